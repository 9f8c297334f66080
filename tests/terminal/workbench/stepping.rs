//! Breaking, stepping, and the panes that follow.

use super::{FACTORIAL, open};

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
