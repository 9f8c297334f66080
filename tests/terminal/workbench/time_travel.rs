//! Going backwards, and edit and resume.

use super::{SUMS, open};

#[test]
fn going_backwards_shows_the_values_and_the_output_of_that_moment() {
    let (_desk, mut ide) = open("sums.josh:8", SUMS);
    ide.keys("F5").sees("sum 55").sees("exited").keys("F10").sees("The program has ended");
    ide.keys("F9 Alt-Shift-C")
        .pauses_on(8)
        .sees("in the past")
        .sees("total = 55")
        .sees("sum 30")
        .sees_no("sum 55");
    ide.keys("Alt-Shift-I").pauses_on(2).sees("x = 5").keys("Alt-Shift-U").pauses_on(7).sees("total = 30");
    ide.keys("Shift-F6").pauses_on(8).sees_no("sum 30").keys("Shift-F10").pauses_on(7).sees("total ⇒ 14");
    ide.keys("Down F9 F5").sees("exited").sees("sum 55");
    assert_eq!(ide.contents().matches("sum 30").count(), 1);
}

#[test]
fn setting_a_variable_in_the_past_starts_a_new_future() {
    let (_desk, mut ide) = open("sums.josh:8", SUMS);
    ide.keys("F5").sees("sum 55").sees("exited").keys("F9 Shift-F6 Shift-F6").sees("total ⇒ 30");
    ide.keys("F9 Alt-5 =")
        .enter("1000")
        .sees("total ⇒ 1000")
        .sees_no("in the past")
        .sees("sum 14")
        .sees_no("sum 30");
    ide.keys("F5").sees("sum 1025").sees("exited");
    assert!(ide.contents().contains("sum 14") && !ide.contents().contains("sum 55"), "{}", ide.contents());
}

#[test]
fn a_run_time_error_is_stepped_back_from_to_whoever_caused_it() {
    let text = "int divisor = 2;\ndivisor = divisor - 2;\necho(\"dividing\");\nechoi(10 / divisor);\n";
    let (_desk, mut ide) = open("zero.josh", text);
    ide.keys("F5").pauses_on(4).sees("run-time error").sees_row(&["echoi(", "division by zero"]);
    ide.keys("Alt-Shift-Y").enter("divisor").sees("when divisor changes");
    ide.keys("Shift-F6").pauses_on(2).sees("divisor: 2 -> 0");
}

#[test]
fn edit_and_resume_returns_to_the_same_hit_with_the_same_input() {
    let text = "string word = input(0);\nfor (i in range(0, 5)) {\n    int size = word.length * i;\n    echoi(size);\n}\n";
    let (_desk, mut ide) = open("a.josh:4", text);
    ide.keys("F9 F5")
        .sees(" running ")
        .enter("fish")
        .pauses_on(4)
        .keys("F5")
        .sees("size ⇒ 4")
        .keys("F5")
        .sees("size ⇒ 8");
    ide.keys("Esc Up End Left").text(" * 100").keys("End Enter").text("int more = size + 1;");
    ide.sees("F7/Alt-R resume edited")
        .keys("Alt-R")
        .pauses_on(5)
        .sees("size = 800")
        .sees("more = 801")
        .sees_no("edited");
}

#[test]
fn edit_and_resume_asks_before_it_repeats_an_effect() {
    let (desk, mut ide) = open("a.josh:2", "bash(\"echo x >> marks\");\nechoi(1);\n");
    ide.keys("F9 F5").pauses_on(2).keys("End Left Left").text("2").keys("F7").sees("a second time");
    ide.keys("Enter").sees_no("a second time").sees("edited");
    assert_eq!(desk.read("marks"), "x\n");
    ide.keys("F7").sees("a second time").keys("r").sees_no("edited").pauses_on(2);
    ide.until("the effect", |_| desk.read("marks") == "x\nx\n");
}
