//! Breaking, stepping, and the panes that follow.

use super::{ENDLESS, FACTORIAL, SUMS, open};
use crate::terminal::watching::falls_asleep;

#[test]
fn a_program_is_edited_saved_stopped_stepped_and_finished() {
    let (desk, mut ide) = open("fact.sal:5", FACTORIAL);
    ide.sees("built in").keys("End Backspace").text("3").keys("Ctrl-S").sees("Saved");
    assert!(desk.read("fact.sal").ends_with("factorial 3\n"));
    ide.keys("Up Up F9").sees("●").keys("F5").pauses_at("3:6").sees("breakpoint 1");
    ide.pane_shows("Variables", &["$1 = 3 int"]).pane_shows("Type stack", &["factorial($1=3)", "┊ empty"]);
    ide.keys("F11").pauses_at("3:3").pane_shows("Type stack", &["factorial($1=3)", "┃ int 3 if, condition"]);
    ide.keys("F11 F11 F11 F11").pauses_at("3:26");
    let stack = ["factorial($1=3)", "┃ int 1 sub, arg 2", "┃ int 3 sub, arg 1", "┃ int 3 mul, arg 1"];
    ide.pane_shows("Type stack", &stack).pane_shows("Call stack", &["▶ factorial($1=3) +1 elided 3:26"]);
    assert!(ide.cell("sub $1 1").unwrap().inverse() && !ide.cell("mul $1").unwrap().inverse());
    ide.keys("F9 F5").sees_row(&["exited", "status 0"]).sees_no("Variables");
    ide.sees("Result #1: 6").quit();
}

#[test]
fn a_call_stack_follows_the_chosen_frame() {
    let (_desk, mut ide) = open("fact.sal:3", FACTORIAL);
    ide.keys("Alt-4").enter("break factorial if $1 == 3").sees("breakpoint 1").enter("run").pauses_at("3:6");
    ide.keys("Alt-7 Down").pauses_at("3:16").pane_shows("Variables", &["$1 = 4 int"]);
    ide.pane_shows(
        "Type stack",
        &["factorial($1=4)", "┃ int 3 factorial, arg 1", "┃ int 4 mul, arg 1", "factorial($1=5)"],
    );
    ide.click_on("factorial($1=5)").pane_shows("Variables", &["$1 = 5 int"]);
    ide.keys("Alt-PageUp").pane_shows("Variables", &["$1 = 4 int"]);
}

#[test]
fn every_motion_has_a_key_that_is_no_function_key() {
    let (_desk, mut ide) = open("sums.josh:7", SUMS);
    ide.keys("Alt-N").pauses_on(5).keys("Down Down Home Alt-U").pauses_on(7);
    ide.keys("Alt-I").pauses_on(2).pane_shows("Variables", &["x = 1 int"]);
    ide.keys("Alt-O").pauses_on(7).sees("returned 1").keys("Alt-N").pauses_on(8);
    ide.keys("Alt-B Alt-C").sees("total ⇒ 5").keys("Alt-Shift-R").sees("total = 1");
    ide.keys("Alt-K").sees("Stopped").sees_no("Variables");
    ide.until("the processes to go", |ide| ide.children().is_empty());
}

#[test]
fn stepping_over_a_recursive_call_stays_in_its_frame() {
    let (_desk, mut ide) = open("fact.sal:3:16", FACTORIAL);
    ide.keys("Shift-F9 F5").pauses_at("3:16").keys("F5").sees("$1 = 4").keys("Shift-F9 F10").pauses_at("3:9");
    ide.pane_shows("Type stack", &["factorial($1=4)", "┃ int 6 mul, arg 2", "┃ int 4 mul, arg 1"]);
    ide.keys("Shift-F11").pane_shows("Variables", &["$1 = 5 int"]);
}

#[test]
fn an_endless_loop_is_paused_and_then_nothing_wakes_up() {
    let (_desk, mut ide) = open("loop.josh", ENDLESS);
    ide.keys("F5").sees(" running ").sees("F6/Alt-P pause").keys("F10").sees("pause it first");
    ide.keys("Alt-P").sees(" paused ").sees("F10/Alt-N over").sees("turns = ");
    falls_asleep(&mut ide);
    // Ctrl-C in the program's terminal pauses it too.
    ide.keys("F5").sees(" running ").keys("Ctrl-C").sees(" paused ").quit();
}

#[test]
fn a_million_frames_show_and_the_last_can_be_reached() {
    let deep = "stdlib\nint down int\n  if $1 add 1 down sub $1 1\n  0\nvoid main int add 0 down 999998\n";
    let (_desk, mut ide) = open("deep.sal:4", deep);
    ide.keys("F9 F5")
        .pauses_at("4:3")
        .pane_shows("Call stack 1000+", &["▶ down($1=0) 4:3", "down($1=1) 3:15"]);
    ide.keys("Alt-7 End").sees("Call stack 1000000").sees_row(&["▷ main()", "5:21"]).sees("down($1=999998)");
    ide.keys("Up").pane_shows("Variables", &["$1 = 999998 int"]).keys("Home").pauses_at("4:3");
}

#[test]
fn the_console_has_a_history_and_completion_and_follows_the_keys() {
    let (_desk, mut ide) = open("sums.josh", SUMS);
    ide.click_on("Console").enter("frobnicate").sees("there is no command `frobnicate`");
    ide.text("tbr")
        .keys("Tab")
        .enter("8")
        .enter("run")
        .pauses_on(8)
        .enter("p total + 10")
        .sees("total + 10 = 11");
    ide.keys("F10 F10 F10").sees("total ⇒ 5").keys("Up Enter").sees("total + 10 = 15");
    ide.enter("quit").sees("Stopped").sees_no("Variables");
}
