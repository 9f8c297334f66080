//! When programs are built, which, and when they run.

use super::{Desk, FACTORIAL, open};
use crate::terminal::watching::falls_asleep;

#[test]
fn nothing_runs_unasked_and_then_each_save_runs_once() {
    let (desk, mut ide) = open("a.josh", "bash(\"echo 1 >> runs\");\n");
    ide.sees("built in").keys("End").text(" ").keys("Ctrl-S").sees("Saved");
    falls_asleep(&mut ide);
    assert_eq!(desk.read("runs"), "");
    ide.keys("Alt-Shift-A").sees("run on save").text(" ").keys("Ctrl-S").sees("exited");
    falls_asleep(&mut ide);
    assert_eq!(desk.read("runs"), "1\n");
    desk.write("a.josh", "bash(\"echo 2 >> runs\");\n");
    ide.until("a second run", |_| desk.read("runs") == "1\n2\n").quit();
    assert!(!desk.open(&["a.josh"]).sees("built in").contents().contains("run on save"));
}

#[test]
fn an_import_that_appears_or_changes_outside_makes_a_build() {
    let (desk, mut ide) = open("a.sal", "helper\nvoid main int answer\n");
    ide.sees("not built").keys("Alt-Shift-A").sees("run on save");
    desk.write("helper.sal", "void answer int 41\n");
    ide.sees("Result #1: 41").sees("built in");
    desk.write("helper.sal", "void answer int 42\n");
    ide.sees("Result #1: 42");
}

#[test]
fn a_newer_change_cancels_a_build_that_is_under_way() {
    let (desk, mut ide) = open("a.josh", "");
    ide.keys("Alt-Shift-A").sees("run on save").sees_no("building");
    let function =
        |number| format!("int f{number}(int x) {{ return x * {number} + f{}(x - 1); }}\n", number + 1);
    let functions: String = (0..8_000).map(function).collect();
    let tail = "int f8000(int x) { return x; }\nbash(\"echo stale >> runs\");\nechoi(f0(1));\n";
    desk.write("a.josh", functions + tail);
    ide.sees("building");
    desk.write("a.josh", "bash(\"echo fresh >> runs\");\n");
    ide.until("a run", |_| !desk.read("runs").is_empty()).sees("exited");
    assert_eq!(desk.read("runs"), "fresh\n");
}

#[test]
fn with_a_library_in_front_the_program_that_imports_it_is_built_run_and_debugged() {
    let desk = Desk::with("main.sal", "helper\nvoid main int answer\n");
    desk.write("helper.sal", "void answer int\n  41\n");
    let mut ide = desk.open(&["main.sal"]);
    ide.sees("built in").keys("Ctrl-W Ctrl-O").enter("helper.sal").sees("main.sal built in");
    ide.keys("Down End Backspace").text("2").keys("Ctrl-R").sees("Result #1: 42").sees("exited");
    ide.keys("F9 F5").pauses_at("2:3").sees("answer()");
    // What ran was the text on the screen, which is still the user's to save.
    assert_eq!(desk.read("helper.sal"), "void answer int\n  41\n");
}

#[test]
fn a_stop_in_another_file_opens_it() {
    let (desk, mut ide) = open("main.sal", "helper\nvoid main int answer\n");
    desk.write("helper.sal", "void answer int\n  41\n");
    ide.sees("built in").keys("F11").pauses_at("2:15").keys("F11").pauses_at("2:3").sees("helper.sal ×");
}

#[test]
fn a_program_that_cannot_be_built_says_why() {
    let (_desk, mut ide) = open("a.sal", "void answer int 41\n");
    ide.keys("Ctrl-R").sees("Cannot run a.sal: there is no `main`").sees("a program needs a function");
    ide.text("oops ").sees("1 error").keys("F5").sees("Cannot run a.sal").sees_row(&["✗ a.sal:1:1", "oops"]);
}

#[test]
fn a_buffer_without_a_file_is_debugged() {
    let desk = Desk::new();
    let mut ide = desk.open(&["--lang", "sally"]);
    ide.keys("Ctrl-N Alt-1 Alt-1").paste(FACTORIAL).keys("Up Up Up F9 F5").pauses_at("3:6").sees("$1 = 5");
}
