//! Find and replace.

use super::editing::check;
use super::harness::Desk;

#[test]
fn matches_are_found_as_one_types_counted_and_stepped_through() {
    let desk = Desk::with("a.txt", "größe fish\nFish\nselfish\n");
    let mut ide = desk.open(&["a.txt"]);
    ide.keys("Ctrl-F")
        .text("fish")
        .sees("1 of 3")
        .is_at("1:11")
        .keys("Enter")
        .sees("2 of 3")
        .keys("Up Up")
        .sees("3 of 3");
    ide.keys("Alt-W").sees("1 of 2").keys("Alt-C").sees("1 of 1").text("y").sees("no matches");
    ide.keys("Backspace Alt-C Esc").sees_no("Find").keys("F3").is_at("2:5").keys("Shift-F3").is_at("1:11");
    ide.keys("Ctrl-F Alt-R").text("(").sees("unclosed group");
}

#[test]
fn matches_are_replaced_one_by_one_or_all_in_one_step() {
    check("a.txt", "a a a", "Ctrl-H «a» Tab «$1aa» Enter Down Enter", "$1aa a $1aa");
    check(
        "a.txt",
        "x=1\r\ny=22\r\n",
        r"Ctrl-H Alt-R «^(\w)=(\d+)$» Tab «$2th\n$1» Alt-A",
        "1th\r\nx\r\n22th\r\ny\r\n",
    );
    check("a.txt", "a\nb", "Ctrl-H Alt-R «$» Tab «;» Enter Enter", "a;\nb;");
    check("a.txt", "a a a", "Ctrl-H «a» Tab «b» Alt-A Ctrl-Z", "a a a");
}

#[test]
fn the_folder_is_searched_with_unsaved_text_and_without_ignored_files() {
    let desk = Desk::with("a.txt", "");
    desk.write("deep/b.txt", "hay\r\nhay needle42 hay\r\n");
    desk.write("ignored.txt", "needle1");
    desk.write(".ignore", "ignored.txt");
    let mut ide = desk.open(&["a.txt"]);
    ide.text("needle7").keys("Alt-F Alt-R").text(r"needle(\d+)").keys("Enter").sees("2 matches in 2 files");
    ide.sees_row(&["deep/b.txt:2", "hay needle42 hay"]).keys("Down Enter").is_at("2:5");
    ide.keys("Alt-Shift-F Tab")
        .text("pin$1")
        .keys("Enter")
        .sees("Replace 2 matches")
        .keys("Enter")
        .sees("Replaced 2");
    ide.keys("Alt-S").sees_no("•").quit();
    assert_eq!(
        ["a.txt", "deep/b.txt", "ignored.txt"].map(|name| desk.read(name)),
        ["pin7", "hay\r\nhay pin42 hay\r\n", "needle1"]
    );
}
