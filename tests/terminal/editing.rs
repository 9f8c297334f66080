//! Typing, moving, selecting and the line commands.

use std::os::unix::fs::PermissionsExt;

use super::harness::Desk;

/// Opens a file that holds `before`, presses keys, saves, and expects `after`. `«text»` is typed as it stands.
#[track_caller]
pub fn check(name: &str, before: &str, script: &str, after: &str) {
    let desk = Desk::with(name, before);
    desk.configure("[editor]\nauto_complete = false");
    let mut ide = desk.open(&[name]);
    for (index, part) in
        script.split(['«', '»']).enumerate().filter(|(_, part)| !part.trim_matches(' ').is_empty())
    {
        if index % 2 == 0 {
            ide.keys(part.trim())
        } else {
            ide.text(part)
        };
    }
    ide.keys("Ctrl-S").sees("Saved").quit();
    assert_eq!(desk.read(name), after, "after {script}");
}

#[test]
fn text_is_typed_and_saved() {
    check("a.txt", "one\n", "End «, two» Enter «three»", "one, two\nthree\n");
}

#[test]
fn cursors_move_by_words_lines_and_pages() {
    let desk = Desk::with("a.txt", format!("  one two.three\nx\n{}", "a longer line\n".repeat(100)));
    let mut ide = desk.open(&["a.txt"]);
    ide.keys("Ctrl-Right Ctrl-Right").is_at("1:10").keys("Down").is_at("2:2").keys("Down").is_at("3:10");
    ide.keys("Ctrl-Left").is_at("3:3").keys("PageDown").is_at("28:3").keys("PageUp").is_at("3:3");
    ide.keys("Ctrl-End").is_at("103:1").sees_no("two.three").keys("Ctrl-Home End Home").is_at("1:3");
    ide.keys("Home").is_at("1:1").keys("Ctrl-G").text("50:4").keys("Enter").is_at("50:4");
    ide.keys("Alt-Left").is_at("1:1").keys("Alt-Right").is_at("50:4");
    ide.keys("Ctrl-G").text("soon").keys("Enter").sees("`soon` is not a line");
}

#[test]
fn typing_replaces_the_selection() {
    check("a.txt", "one two\nthree\n", "Ctrl-Right Shift-Down Shift-End «!»", "one!\n");
    check("a.txt", "one two three", "End Alt-Backspace Home Ctrl-Delete", " two ");
    check("a.txt", "one\ntwo\nthree", "Ctrl-L Ctrl-L Delete", "three");
}

#[test]
fn undo_takes_back_a_word_at_a_time() {
    check("a.txt", "", "«one two three» Ctrl-Z", "one two");
    check("a.txt", "", "«one two» Ctrl-Z Ctrl-Z Ctrl-Y", "one");
    check("a.txt", "abcd", "End Backspace Backspace Backspace Ctrl-Z «!»", "abcd!");
    let desk = Desk::with("a.txt", "");
    desk.open(&["a.txt"]).text("x").sees("a.txt •").keys("Ctrl-Z").sees_no("•").quit();
}

#[test]
fn several_cursors_type_together() {
    check("a.txt", "a\nb\nc\n", "Alt-Shift-Down Alt-Shift-Down «- » Esc «!»", "- a\n- b\n- !c\n");
    check("a.txt", "ab abc ab ab", "Ctrl-D Ctrl-D «x»", "x abc x ab");
    check("a.txt", "ab abc ab ab", "Alt-L «xy» Backspace", "x abc x x");
    check("a.txt", "a\nb", "Alt-Shift-Down Shift-End Ctrl-C End Ctrl-V", "aa\nbb");
}

#[test]
fn indentation_follows_brackets_and_the_file() {
    check("a.txt", "", "«if {» Enter «a» Enter «b» Enter «}»", "if {\n    a\n    b\n}");
    check("a.txt", "x\n\ty {}", "Down End Left Enter «z»", "x\n\ty {\n\t\tz\n\t}");
    check("a.txt", "a\n  b\nc", "Ctrl-A Tab", "  a\n    b\n  c");
    check("a.txt", "a\n  b\n    c", "Down Shift-Tab Down Home Home Home Backspace", "a\nb\n  c");
}

#[test]
fn lines_are_moved_duplicated_and_deleted() {
    check("a.txt", "a\nb\nc", "Alt-Down Alt-Down Alt-Down «>»", "b\nc\n>a");
    check("a.txt", "a\r\nb\r\nc", "Down Shift-Down Shift-End Alt-Up", "b\r\nc\r\na");
    check("a.txt", "a\nb", "End Alt-D «2»", "a\na2\nb");
    check("a.txt", "a\nb\nc", "Ctrl-K Down Ctrl-K", "b");
}

#[test]
fn comments_toggle_in_the_language_of_the_file() {
    check("a.sal", "  one\n\n  two\n", "Ctrl-A Ctrl-/", "  \" one \"\n\n  \" two \"\n");
    check("a.sal", "  one\n", "Ctrl-/ Ctrl-/", "  one\n");
    check(
        "a.fish",
        "  one\n    two\n# three",
        "Shift-Down Shift-End Ctrl-/ Ctrl-End Ctrl-/",
        "  # one\n  #   two\nthree",
    );
    check("a.josh", "one", "Ctrl-/", "{| one |}");
}

#[test]
fn the_cursor_jumps_between_brackets() {
    check("a.txt", "f(a(b),\n c) d", "Right Ctrl-] «!»", "f(a(b),\n c!) d");
    check("a.skn", "<(f >(\")<\")> /* )< */\n)<", "Ctrl-] «!»", "<(f >(\")<\")> /* )< */\n!)<");
}

#[test]
fn copying_reaches_the_terminals_clipboard() {
    check("a.txt", "a\nb\n", "Ctrl-X Down Ctrl-V", "b\na\n");
    let desk = Desk::with("a.txt", "hello");
    let mut ide = desk.open(&["a.txt"]);
    ide.keys("Ctrl-A Ctrl-C");
    ide.until("OSC 52", |ide| String::from_utf8_lossy(&ide.output).contains("\x1b]52;c;aGVsbG8=\x07"));
}

#[test]
fn a_desktops_clipboard_is_written_and_read() {
    let mut desk = Desk::with("a.txt", "mine");
    desk.home.write("bin/xclip", "#!/bin/sh\nif [ \"$3\" ]; then cat ~/clip; else cat > ~/clip; fi\n");
    std::fs::set_permissions(desk.home.path("bin/xclip"), PermissionsExt::from_mode(0o755)).unwrap();
    desk.home.write("clip", "theirs ");
    desk.environment.extend([
        ("DISPLAY", "stand-in".into()),
        ("PATH", format!("{}:/usr/bin:/bin", desk.home.path("bin").display())),
    ]);
    let mut ide = desk.open(&["a.txt"]);
    ide.keys("Ctrl-V").sees("theirs mine").keys("Shift-End Ctrl-C");
    ide.until("the copy", |_| std::fs::read(desk.home.path("clip")).unwrap() == b"mine");
}

#[test]
fn soft_wrap_breaks_at_spaces_and_the_cursor_follows_rows() {
    let desk = Desk::with("a.txt", format!("{}finally\nnext", "word ".repeat(20)));
    let mut ide = desk.open(&["a.txt"]);
    ide.sees("word").sees_no("finally").keys("Alt-Z").sees("  word word finally");
    ide.keys("Down").is_at("1:91").keys("Down").is_at("2:1");
    ide.keys("Alt-Z Up End").sees("finally").sees_no("next");
}

#[test]
fn a_breakpoint_follows_its_statement() {
    let desk = Desk::with("a.txt", "one\ntwo\nthree\n");
    let mut ide = desk.open(&["a.txt:2"]);
    ide.keys("F9").sees_row(&["●", "2  two"]).keys("Enter").sees_row(&["●", "3  two"]);
    ide.keys("Alt-Down").sees_row(&["●", "4  two"]).keys("Ctrl-K").sees_no("two");
    ide.keys("Ctrl-Z Ctrl-Z Ctrl-Z").sees_row(&["●", "2  two"]).sees_no("•");
    desk.write("a.txt", "new\nlines\none\n  two\nthree\n");
    ide.sees_row(&["●", "4    two"]).keys("Alt-B").sees_no("●");
}
