//! Text that is wide, long, large or hostile.

use std::os::unix::fs::PermissionsExt;

use super::editing::check;
use super::harness::Desk;

#[test]
fn the_cursor_and_backspace_go_by_graphemes() {
    check("a.txt", "e\u{301}👩‍🔬🇫🇷魚z", "Right «1» Right «2» Right «3» Right «4»", "e\u{301}1👩‍🔬2🇫🇷3魚4z");
    check("a.txt", "ae\u{301}👩‍🔬🇫🇷", "End Backspace Backspace Backspace", "a");
}

#[test]
fn wide_characters_and_tabs_leave_borders_straight_and_clicks_true() {
    let desk = Desk::with("a.txt", format!("魚魚\tx🐟e\u{301}y\n{}\na{0}\n", "魚".repeat(40)));
    let mut ide = desk.open(&["a.txt"]);
    let (column, row) = ide.locate("魚");
    ide.click((column + 3, row))
        .is_at("1:2")
        .click((column + 8, row))
        .is_at("1:4")
        .click((column + 12, row))
        .is_at("1:8");
    let (border, _) = ide.keys("Ctrl-\\").locate("│");
    assert!(
        (0..5).all(|row| ide.screen().cell(row, border).unwrap().contents() == "│"),
        "{}",
        ide.contents()
    );
    let (edge, top) = ide.keys("Ctrl-G").locate("╭");
    assert_eq!(ide.screen().cell(top + 1, edge).unwrap().contents(), "│");
}

#[test]
fn a_megabyte_paste_arrives_unaltered_as_one_undo_step() {
    let (desk, line) = (Desk::with("a.txt", "end"), "  if {\t“é” \x1b[A\x11 }  ");
    let mut ide = desk.open(&["a.txt"]);
    ide.paste(&format!("{line}\r").repeat(45_000)).is_at("45001:1").keys("Ctrl-S").sees("Saved");
    assert!(desk.read("a.txt") == format!("{line}\n").repeat(45_000) + "end");
    ide.keys("Ctrl-Z").is_at("1:1").keys("Ctrl-S").until("the save", |_| desk.read("a.txt") == "end");
}

#[test]
fn a_line_of_a_hundred_thousand_brackets_stays_editable() {
    let brackets = "[".repeat(100_000);
    check("a.sal", &brackets, "«a» End «z» Alt-Z Left Backspace", &format!("a{}z", &brackets[1..]));
}

#[test]
fn the_far_end_of_a_long_file_gets_its_true_colours() {
    let desk =
        Desk::with("a.sal", format!("\"opened\n{}closing\" void main int 7", "int inside\n".repeat(5_000)));
    let mut ide = desk.open(&["a.sal"]);
    let comment = ide.sees("opened").cell("opened").unwrap().fgcolor();
    ide.keys("Ctrl-End")
        .sees("closing")
        .until("the comment's colour", |ide| ide.cell("int inside").unwrap().fgcolor() == comment);
    assert_ne!(ide.cell("void main").unwrap().fgcolor(), comment);
}

#[test]
fn escape_sequences_in_names_and_text_never_reach_the_terminal() {
    let name = "a\x1b]0;TITLE\x07.sal";
    let desk = Desk::with(name, "void main int \x1b]0;TITLE\x07\u{9b}5m\u{202e} 1\n");
    let mut ide = desk.open(&[".", name]);
    ide.sees("a␛]0;TITLE␇.sal").sees("int ␛]0;TITLE␇").sees("error").keys("Alt-2").sees(".sal:1:16");
    ide.keys("Enter Ctrl-P")
        .sees("1/1")
        .keys("Esc Alt-F")
        .text("TITLE")
        .keys("Enter")
        .sees("1 match")
        .keys("Ctrl-S")
        .sees("Saved");
    let output = String::from_utf8_lossy(&ide.output);
    assert!(!output.contains("\x1b]0") && !output.contains(['\x07', '\u{9b}', '\u{202e}']));
}

#[test]
fn opening_a_folder_runs_nothing_from_it() {
    let mut desk = Desk::with("a.josh", "bash(\"touch ran\")\n");
    for name in ["git", "tput", "stty", "xclip", ".git/hooks/post-checkout"] {
        desk.write(name, format!("#!/bin/sh\ntouch {}\n", desk.path("ran").display()));
        std::fs::set_permissions(desk.path(name), PermissionsExt::from_mode(0o755)).unwrap();
    }
    desk.write("config.toml", "[keys]\nx = \"quit\"");
    desk.environment.push(("PATH", ".:/usr/bin:/bin".into()));
    desk.open(&[".", "a.josh"])
        .keys("Ctrl-P")
        .sees("a.josh")
        .keys("Esc x Backspace Ctrl-S")
        .sees("Saved")
        .quit();
    assert!(!desk.path("ran").exists());
}
