//! Diagnostics, completion, navigation and renaming, as the IDE shows them.

use super::harness::Desk;

const LIBRARY: &str = "stdlib\nint twice int add $1 $1\n";
const MAIN: &str = "stdlib double\nint half int div $1 2\nvoid main int twice half 8\n";

fn project() -> Desk {
    let desk = Desk::with("main.sal", MAIN);
    desk.write("double.sal", LIBRARY);
    desk
}

#[test]
fn diagnostics_follow_the_buffer_and_lead_to_their_place() {
    let desk = project();
    let mut ide = desk.open(&["main.sal:3:21"]);
    ide.sees("no problems")
        .keys("Delete Ctrl-Home")
        .sees_row(&["✗", "twice alf 8", "unknown name `alf`"])
        .sees("1 error");
    assert!(ide.cell("alf 8").unwrap().underline());
    ide.keys("F8")
        .is_at("3:21")
        .sees("hint: did you mean `half`?")
        .keys("Ctrl-Home Alt-2")
        .sees_row(&["main.sal:3:21", "unknown name"]);
    ide.keys("Enter").is_at("3:21").text("h").sees("no problems").sees_no("✗");
    assert_eq!(desk.read("main.sal"), MAIN);
}

#[test]
fn unsaved_text_counts_for_the_files_that_import_it() {
    let desk = project();
    let mut ide = desk.open(&["double.sal:2:5", "main.sal"]);
    ide.sees("no problems").text("x").keys("Alt-2").sees_row(&["main.sal:3:15", "unknown name `twice`"]);
}

#[test]
fn a_file_without_a_name_is_analysed_in_the_language_given() {
    let desk = Desk::new();
    desk.open(&["--lang", "sally"])
        .keys("Ctrl-N Alt-V")
        .text("void main int nothing ")
        .sees("unknown name `nothing`");
}

#[test]
fn the_declaration_under_the_cursor_is_shown_and_gone_to() {
    let desk = project();
    let mut ide = desk.open(&["main.sal:3:16"]);
    ide.sees_row(&["no problems", "int twice int"]).keys("Alt-Q").sees("│ int twice int");
    ide.keys("F12").sees("add $1 $1").is_at("2:5").keys("Alt-Left").is_at("3:16");
    ide.keys("Ctrl-T").sees_row(&["half", "int half int"]).text("hal").keys("Enter").is_at("2:5");
}

#[test]
fn names_are_coloured_by_what_they_are() {
    let desk = Desk::with("a.sal", "int int pair type\npair same pair $1\n");
    let mut ide = desk.open(&["a.sal"]);
    let color = |ide: &super::harness::Terminal, text| ide.cell(text).unwrap().fgcolor();
    ide.until("a type's colour", |ide| color(ide, "pair same") == color(ide, "int int"));
}

#[test]
fn completion_opens_while_typing_without_taking_the_enter_key() {
    let desk = project();
    let mut ide = desk.open(&["main.sal:4"]);
    ide.text("void other int tw").sees_row(&["ƒ twice", "int twice int"]).keys("Tab").sees("other int twice");
    ide.text(" mu").sees("ƒ mul").keys("Enter").is_at("5:1").sees_no("ƒ mul");
    ide.keys("Ctrl-Space").sees("ƒ half").text("hlf").keys("Enter").sees("5  half");
}

#[test]
fn members_are_offered_after_a_dot() {
    let desk = Desk::with("a.josh", "record Point { int across; int down }\nPoint p = Point{1, 2};\n");
    let mut ide = desk.open(&["a.josh:3"]);
    ide.text("echoi(p.")
        .sees("· across")
        .sees("· down")
        .keys("Down Enter")
        .text(");")
        .sees("echoi(p.down);")
        .sees("no problems");
}

#[test]
fn references_and_renaming_reach_the_programs_that_import_a_file() {
    let desk = project();
    desk.write("unrelated.sal", "void twice int 2\n");
    let mut ide = desk.open(&["double.sal:2:6"]);
    ide.keys("Shift-F12").sees("2 references to twice").sees_row(&["main.sal:3", "twice half 8"]).keys("Esc");
    ide.keys("F2").sees("Rename symbol").text("half").keys("Enter").sees("Cannot rename");
    ide.keys("F2").sees("Rename symbol").text("doubled").keys("Enter").sees("Renamed 2 places in 2 files");
    ide.keys("Alt-S").sees_no("•").quit();
    let renamed = [LIBRARY, MAIN].map(|text| text.replace("twice", "doubled"));
    assert_eq!([desk.read("double.sal"), desk.read("main.sal")], renamed);
    assert_eq!(desk.read("unrelated.sal"), "void twice int 2\n");
}
