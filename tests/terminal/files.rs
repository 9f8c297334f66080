//! Tabs, the split, the tree, the picker, and making and renaming files.

use super::harness::Desk;

#[test]
fn tabs_switch_and_ask_before_closing_unsaved_text() {
    let desk = Desk::with("a.txt", "first");
    desk.write("b.txt", "second\nline");
    let mut ide = desk.open(&["a.txt", "b.txt:2:3"]);
    ide.sees("first").keys("Ctrl-PageDown").sees("second").is_at("2:3");
    ide.text("!").keys("Ctrl-W").sees("b.txt has unsaved changes").keys("c").sees_no("unsaved").sees("li!ne");
    ide.keys("Ctrl-W d")
        .sees("first")
        .sees_no("b.txt")
        .text("!")
        .keys("Ctrl-W s")
        .sees("Try a sample")
        .quit();
    assert_eq!((desk.read("a.txt"), desk.read("b.txt")), ("!first".into(), "second\nline".into()));
}

#[test]
fn a_split_shows_one_text_with_a_cursor_on_each_side() {
    let desk = Desk::with("a.txt", "one\ntwo\n");
    desk.write("b.txt", "other");
    let mut ide = desk.open(&["a.txt"]);
    ide.keys("Ctrl-\\ Down").text("2").until("both sides", |ide| ide.contents().matches("2two").count() == 2);
    ide.keys("Alt-W").is_at("1:1").keys("Alt-W").is_at("2:2");
    ide.keys("Ctrl-O").text("b.t").keys("Tab Enter").sees_row(&["1  one", "│", "1  other"]);
    ide.keys("Ctrl-\\").sees_no("│").sees_row(&["a.txt •", "b.txt"]).sees("other");
}

#[test]
fn the_picker_matches_loosely_and_honours_ignore_files() {
    let desk = Desk::with("deep/er/notes.txt", "found it");
    desk.write("build/notes.txt", "");
    desk.write("other.txt", "");
    desk.write(".gitignore", "build/\n");
    let mut ide = desk.open(&["other.txt"]);
    ide.keys("Ctrl-P").sees("2/2").sees("deep/er/notes.txt").sees_no("build");
    ide.text("dpnt").sees("1/2").keys("Enter").sees("found it");
}

#[test]
fn the_tree_unfolds_opens_creates_renames_and_follows_the_disk() {
    let desk = Desk::with("lib/inner.txt", "inside");
    let mut ide = desk.open(&["."]);
    ide.sees("▸ lib").keys("Right").sees("inner.txt").keys("Down Enter").sees("inside");
    desk.write("lib/later.txt", "");
    ide.sees("later.txt").keys("Ctrl-B n").text("made.txt").keys("Enter").sees("Saved lib/made.txt");
    ide.keys("Ctrl-B Home r").text("source").keys("Enter").sees("▾ source");
    ide.keys("Esc").text("x").keys("Ctrl-S").sees("Saved source/made.txt");
    ide.keys("Ctrl-B Ctrl-B").sees_no("▾ source");
    assert!(desk.read("source/made.txt") == "x" && !desk.path("lib").exists());
}

#[test]
fn a_new_file_is_named_when_saved_and_replaces_nothing_unasked() {
    let desk = Desk::with("taken.txt", "precious");
    let mut ide = desk.open(&[]);
    ide.keys("Ctrl-N")
        .text("void main ")
        .keys("Ctrl-S")
        .text("taken.txt")
        .keys("Enter")
        .sees("exists already");
    ide.keys("Enter Ctrl-S").text("new/a.sal").keys("Enter").sees("Saved new/a.sal").sees("Sally");
    ide.keys("Alt-Shift-S").text("copy.txt").keys("Enter").sees("Saved copy.txt");
    ide.command("rename-file").text("taken.txt").keys("Enter").sees("taken.txt exists already");
    ide.command("rename-file").text("moved.txt").keys("Enter").sees("Renamed copy.txt to moved.txt").quit();
    let texts = ["taken.txt", "new/a.sal", "copy.txt", "moved.txt"].map(|name| desk.read(name));
    assert_eq!(texts, ["precious", "void main ", "", "void main "]);
}

#[test]
fn tabs_cursors_and_breakpoints_come_back_for_the_folder() {
    let desk = Desk::with("a.txt", "one\ntwo\n");
    desk.write("b.txt", "three\nfour\n");
    desk.write("closed.txt", "five\n");
    let mut ide = desk.open(&["closed.txt", "a.txt", "b.txt"]);
    ide.keys("F9 Ctrl-W Down F9 Ctrl-\\ Ctrl-O").text("b.txt:2:4").keys("Enter").is_at("2:4").quit();

    desk.write("closed.txt", "added\nmeanwhile\nfive\n");
    let mut ide = desk.open(&[]);
    ide.is_at("2:4").sees_row(&["●", "two", "│", "four"]).sees_no("five");
    ide.keys("Ctrl-O").text("closed.txt").keys("Enter").sees_row(&["●", "five"]).quit();
    assert_eq!(std::fs::read_dir(desk.path("")).unwrap().count(), 3, "the project is left clean");
}

#[test]
fn damaged_state_is_ignored_and_another_versions_is_left_alone() {
    let desk = Desk::with("a.txt", "one");
    desk.open(&["a.txt"]).quit();
    let path =
        std::fs::read_dir(desk.home.path("state/shoal/folders")).unwrap().next().unwrap().unwrap().path();
    let newer = std::fs::read_to_string(&path).unwrap().replace("\"version\": 1", "\"version\": 2");
    std::fs::write(&path, &newer).unwrap();
    desk.open(&[]).sees("Try a sample").quit();
    assert_eq!(std::fs::read_to_string(&path).unwrap(), newer);
    std::fs::write(&path, "{\"files\": [").unwrap();
    desk.open(&[]).sees("Try a sample").quit();
}

#[test]
fn a_file_that_cannot_be_edited_gets_one_message() {
    let desk = Desk::with("a.sal", b"\x7fELF\0\0\0\0\x01");
    let refused = desk.shoal(&["a.sal"]);
    assert_eq!(
        (refused.status, refused.stderr.as_str()),
        (Some(2), "shoal: cannot open a.sal: it is a binary file, not text\n")
    );
    desk.open(&[]).keys("Ctrl-O").text("a.sal").keys("Enter").sees("Cannot open a.sal: it is a binary file");
    desk.open(&["missing.sal"]).sees("missing.sal is a new file");
    assert!(desk.shoal(&["b.sal"]).stderr.contains("the IDE needs a terminal"));
}
