//! Variables, watches, inline values, the type stack and the machine code.

use super::{Desk, FACTORIAL, SUMS, open};

const PAIRS: &str = "\
stdlib
int int pair type
`1 `2 first `1 $1
pair left int first as int int $1
void main int
  left as pair 3 4
";

#[test]
fn the_static_type_stack_follows_the_cursor_even_in_a_file_with_errors() {
    let (_desk, mut ide) = open("fact.sal:3:26", &format!("{FACTORIAL}void broken int add 1 nothing\n"));
    let stacks = [
        "sub 3:26",
        "before when it is reached",
        "┃ int mul, arg 1",
        "ready operands done",
        "┃ int sub, arg 2",
        "┃ int sub, arg 1",
        "┃ int mul, arg 1",
        "after when it is done",
        "┃ int factorial, arg 1",
        "┃ int mul, arg 1",
    ];
    ide.sees("1 error").pane_shows("Type stack", &stacks);
    ide.click_on("if $1").pane_shows("Type stack", &["if 3:3", "before when it is reached", "┊ empty"]);
    ide.click_on("nothing")
        .pane_shows("Type stack", &["nothing 6:23", "before when it is reached", "┃ int add, arg 1"]);
    ide.sees("an error is in the way");
}

#[test]
fn named_types_unfold_and_type_variables_say_what_they_stand_for() {
    let (_desk, mut ide) = open("pairs.sal:6:3", PAIRS);
    ide.sees_row(&["pair = int int", "left, arg 1"]).keys("Shift-F9 F5").pauses_at("6:3");
    ide.sees_row(&["┃▸ pair", "= int int", "left, arg 1"]).click_on("▸ pair").sees("▾ pair");
    ide.until("the parts", |ide| ide.pane("Type stack").ends_with(&["┃ int 3".into(), "┃ int 4".into()]));
    ide.keys("Alt-4").enter("break 3").enter("continue").pauses_on(3).sees("`1 is int").sees("`2 is int");
}

#[test]
fn a_large_list_unfolds_in_pages() {
    let (_desk, mut ide) = open("list.josh:2", "[int] numbers = range(0, 25000);\nechoi(numbers[12345]);\n");
    ide.keys("F9 F5").pauses_on(2).keys("Alt-5 Right").sees("▸ [20000…24999]");
    ide.click_on("[10000…19999]").click_on("[12300…12399]").sees("[12301] = 12301");
    ide.click_on("[12301] =").keys("w").pane_shows("Watches", &["numbers[12301] = 12301 int"]);
    ide.keys("Left Left").sees_no("[12302]");
}

#[test]
fn values_show_inline_and_those_that_changed_are_marked() {
    let (_desk, mut ide) = open("sums.josh:7", SUMS);
    ide.keys("F9 F5").pauses_on(7).sees_row(&["square(i);", "total = 0", "i = 1"]);
    ide.keys("F10").pauses_on(8).pane_shows("Variables", &["total ⇒ 1 int", "i = 1 int"]);
    ide.sees_row(&["echo(", "total = 1"]).sees_row(&["square(i);", "i = 1"]);
    assert!(ide.cell("total = 1").unwrap().bold() && !ide.cell("i = 1").unwrap().bold());
}

#[test]
fn a_variable_is_set_and_a_wrong_value_is_refused() {
    let (_desk, mut ide) = open("sums.josh:7", SUMS);
    ide.keys("F9 F5")
        .pauses_on(7)
        .keys("F9 Alt-Shift-V")
        .sees("Set total to")
        .enter("100")
        .sees("total ⇒ 100");
    ide.keys("Alt-5 =").sees("Set total to").enter("\"text\"").sees("string");
    ide.keys("F5").sees("sum 155").sees("exited");
}

#[test]
fn watches_and_arguments_come_back_with_the_folder() {
    let desk =
        Desk::with("a.josh", "int main([string] words) {\n    echo(join(words, \"+\"));\n    return 3;\n}\n");
    let mut ide = desk.open(&["a.josh:2"]);
    ide.keys("Alt-A").enter("one 'two").sees("never closed").keys("End").enter(" three'");
    ide.keys("Alt-Y").enter("words.length * 2").keys("Alt-Y").enter("nothing").keys("F9").sees("●").quit();

    let mut ide = desk.open(&["a.josh"]);
    ide.keys("F5").pauses_on(2).sees("words.length * 2 = 4").sees_row(&["nothing", "there is no"]);
    ide.click_on("nothing").keys("Delete").sees_no("nothing");
    ide.keys("Esc Ctrl-R").sees("one+two three").sees_row(&["exited", "status 3"]);
}

#[test]
fn machine_code_is_interleaved_with_its_source_beside_the_registers() {
    let (_desk, mut ide) = open("sums.josh:2", SUMS);
    ide.keys("F9 F5")
        .pauses_on(2)
        .keys("Alt-Shift-D")
        .sees_row(&["2:5", "return x * x"])
        .sees("imul")
        .sees("rax");
    let current = |ide: &super::Terminal| {
        let row = ide.rows().into_iter().find(|row| row.starts_with(" ▶ ") && !row.contains("return"))?;
        u64::from_str_radix(row.split(' ').nth(2)?, 16).ok()
    };
    let before = current(&ide).unwrap();
    ide.keys("F4").until("the next instruction", |ide| current(ide).is_some_and(|now| now > before));
    ide.keys("Tab End").sees("eflags");
}

#[test]
fn the_wheel_scrolls_each_pane() {
    const UP: u8 = 64;
    const DOWN: u8 = 65;
    let text = "[int] numbers = range(0, 90);\nfor (number in numbers) echoi(number + 100);\nechoi(0);\n";
    let (_desk, mut ide) = open("list.josh:3", text);
    let inside = ide.keys("F9 F5").pauses_on(3).click_on("▸ numbers").locate("[3] = 3");
    ide.mouse(DOWN, inside).sees_no("[1] = 1").sees("[2] = 2");
    let inside = ide.locate("189");
    ide.mouse(UP, inside).sees("↓ 3 more").sees_no("189");
    ide.keys("Alt-4").enter("help").sees("A LOCATION is").mouse(UP, inside).sees_no("A LOCATION is");
    let before = ide.click_on("Machine").locate("3:1  echoi(0)");
    ide.mouse(UP, inside)
        .until("the code to move", |ide| ide.find("3:1  echoi(0)") == Some((before.0, before.1 + 3)));
}

#[test]
fn every_language_stops_steps_and_goes_back_on_a_small_screen() {
    for language in shoal_engine::lang::LANGUAGES {
        let name = format!("main.{}", language.extensions[0]);
        let mut desk = Desk::with(&name, language.starter);
        (desk.size, desk.environment) = ((80, 24), vec![("TERM", "xterm".into())]);
        let mut ide = desk.open(&[&name]);
        ide.keys("Alt-I").sees(" paused ").sees("Variables").sees("Call stack 1").sees("▶");
        ide.keys("Alt-C").sees_row(&["exited", "status 0"]).keys("Alt-Shift-I").sees(" paused ").quit();
    }
}
