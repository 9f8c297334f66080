//! Breakpoints of each kind, and how they keep their places.

use super::{ENDLESS, SUMS, Terminal, open};

#[test]
fn the_console_and_the_gutter_share_their_breakpoints() {
    let (_desk, mut ide) = open("sums.josh:2", SUMS);
    ide.keys("F9 Alt-4").enter("info breakpoints").sees("sums.josh:2:5");
    ide.enter("break 8 if total > 5").sees("◉   8").enter("disable 1").sees("○   2");
    ide.enter("run").pauses_on(8).sees("total = 14").enter("delete 2").sees_no("◉");
    ide.enter("break square").keys("Alt-8").sees_row(&["●", "in square"]).sees_row(&["○", "sums.josh:2"]);
    // Those from the console outlive its run.
    ide.keys("Shift-F5").sees("Stopped").keys("F5").pauses_on(2).sees("x = 1");
}

#[test]
fn a_breakpoint_has_a_condition_a_count_or_a_single_use() {
    let (_desk, mut ide) = open("sums.josh:7", SUMS);
    ide.keys("Alt-X").enter("Condition").sees("Stop only if").enter("i == 3").sees("◉   7");
    ide.keys("F5").pauses_on(7).sees("total = 5").keys("F9 Down Alt-X").enter("Count").enter("1");
    ide.keys("F5").pauses_on(8).sees("total ⇒ 30").keys("Alt-8").sees_row(&[
        "sums.josh:8",
        "after 1 hit",
        "2 hits",
    ]);
    ide.keys("Delete")
        .sees("None yet")
        .keys("Esc Up Alt-X")
        .enter("Temporary")
        .sees_row(&["sums.josh:7", "once"]);
    ide.keys("F5").pauses_on(7).sees_no("◉").keys("F5").sees("exited");
}

#[test]
fn a_log_point_prints_and_goes_on() {
    let (_desk, mut ide) = open("sums.josh:2", SUMS);
    ide.command("Set a log point")
        .enter("x is {x}")
        .sees("◆   2")
        .keys("F5")
        .sees("exited")
        .sees("Console 5");
    ide.click_on("Console").sees("x is 1").sees("x is 5");
}

#[test]
fn a_bad_condition_is_explained_and_can_be_mended_in_the_pane() {
    let (_desk, mut ide) = open("sums.josh:7", SUMS);
    ide.keys("F11").pauses_on(5).keys("Down Down").command("Set a conditional breakpoint").enter("j == 2");
    ide.sees("A breakpoint will not stop").keys("Alt-8").sees_row(&["if j == 2", "there is no variable `j`"]);
    ide.keys("e Enter").enter("i == 2").sees_no("there is no variable").keys("F5").pauses_on(7).sees("i = 2");
    let (_, row) = ide.locate("sums.josh:7");
    ide.click((1, row)).sees("○▶  7");
}

#[test]
fn a_function_breakpoint_and_a_watchpoint_stop_the_program() {
    let (_desk, mut ide) = open("sums.josh:1:6", SUMS);
    ide.keys("Alt-Shift-K Enter").sees("in square").keys("F5").pauses_on(2).keys("Alt-8 Delete Esc");
    ide.keys("Alt-PageDown").sees("▷ main").keys("Alt-5 b Enter").sees("when total changes");
    ide.keys("F5").sees("total: 0 -> 1").keys("F5").sees("total: 1 -> 5");
}

#[test]
fn a_breakpoint_is_set_while_the_program_runs() {
    let (_desk, mut ide) = open("loop.josh:3", ENDLESS);
    ide.command("Set a conditional breakpoint").enter("turns < 0 and turns > 0").keys("F5").sees(" running ");
    ide.keys("F6").sees(" paused ").keys("F5").sees(" running ");
    let (_, row) = ide.locate("turns = turns + 1");
    ide.click((0, row)).sees_no("◉").click((1, row)).pauses_on(3);
}

#[test]
fn a_breakpoint_stops_on_the_same_statement_after_an_edit_an_undo_and_a_reload() {
    let (desk, mut ide) = open("sums.josh:8", SUMS);
    ide.keys("F9 Ctrl-Home").paste("\n\n").keys("F5").pauses_on(10).sees_row(&["●▶", "echo("]);
    ide.keys("Shift-F5").sees("Stopped").keys("Ctrl-Z F5").pauses_on(8).sees_row(&["●▶", "echo("]);
    ide.keys("Shift-F5").sees("Stopped");
    desk.write("sums.josh", format!("int unused = 1;\n\n\n{SUMS}"));
    ide.sees("Reloaded").keys("F5").pauses_on(11).sees_row(&["●▶", "echo("]);
}

#[test]
fn a_line_has_one_breakpoint_after_its_neighbour_is_deleted_here_or_elsewhere() {
    let (desk, mut ide) = open("sums.josh:8", SUMS);
    let listed = |ide: &Terminal| ide.rows().iter().filter(|row| row.contains(" sums.josh:")).count();
    ide.keys("F9 Up F9 Alt-8").until("two", |ide| listed(ide) == 2);
    ide.keys("Esc Ctrl-K").until("one", |ide| listed(ide) == 1).sees_row(&["sums.josh:7", "echo("]);
    ide.keys("Ctrl-Z").until("two again", |ide| listed(ide) == 2).quit();
    desk.write("sums.josh", SUMS.replace("        total = total + square(i);\n", ""));
    let mut ide = desk.open(&["sums.josh"]);
    assert_eq!(listed(ide.keys("Alt-8").sees_row(&["sums.josh:7", "echo("])), 1);
}

#[test]
fn places_are_mapped_while_a_paused_program_is_edited() {
    let (_desk, mut ide) = open("sums.josh:8", SUMS);
    ide.keys("F9 F5").pauses_on(8).keys("Ctrl-Home").paste("\n\n\n").pauses_on(11).sees("edited");
    ide.keys("Down F9 F5").pauses_on(5).sees_row(&["●▶", "return x * x"]).sees("x = 2");
    ide.keys("Alt-4").enter("break 10").sees_row(&["●  13", "return 0"]);
}

#[test]
fn a_log_point_in_an_endless_loop_leaves_the_ide_answering() {
    let (_desk, mut ide) = open("loop.josh:3", ENDLESS);
    ide.command("Set a log point").enter("turn {turns}").keys("F5").sees(" running ").keys("Alt-4");
    let latest = |row: &String| row.strip_prefix(" turn ")?.split(' ').next()?.parse::<u32>().ok();
    ide.until("a flood", |ide| ide.rows().iter().filter_map(latest).any(|turn| turn > 2_000));
    ide.keys("F6").sees(" paused ").keys("F5").sees(" running ").quit();
}
