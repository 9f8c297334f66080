use std::path::Path;

use shoal_engine::source::{LineColumn, Overlay, SourceFile};
use shoal_engine::{Analysis, Request, analyze};

/// The analysis of a text, and the place of the `‸` in it.
fn at_cursor(marked: &str) -> (Analysis, LineColumn) {
    let place = SourceFile::snippet(marked).line_column(marked.find('‸').unwrap() as u32);
    let (path, text) = (Path::new("a.scaly"), marked.replace('‸', ""));
    (analyze(Request { path, language: None, loader: &Overlay::default().with(path, text) }).unwrap(), place)
}

const CLASSES: &str = "class Base(id: int) { method show() { } } class Box(n: int) extends Base { function make() { } method show() { } }\n";

#[test]
fn completion_offers_what_follows_a_dot() {
    for (marked, expected) in [
        ("function f(b: Box&) { println(b.‸", &["id", "n", "show"][..]),
        ("Box.‸", &["make"]),
        ("scope A { let x = 1 function g() { } } A.‸", &["g", "x"]),
        ("let t = (left = [1], 2) t.‸", &["left"]),
        ("function unused(x) { [Box(1, 2)].‸ }", &["length", "pop", "push"]),
    ] {
        let (analysis, place) = at_cursor(&format!("{CLASSES}{marked}"));
        let mut names: Vec<String> =
            analysis.completions(place).items.into_iter().map(|item| item.name).collect();
        names.sort();
        assert_eq!(names, expected, "{marked}");
    }
}

#[test]
fn an_override_is_renamed_with_the_method_it_overrides() {
    let (analysis, place) = at_cursor(&format!("{CLASSES}Box(1, 2).sh‸ow()"));
    assert_eq!(analysis.references(place).len(), 3);
}

#[test]
fn each_item_has_a_static_age() {
    for (marked, depth, description) in [
        ("let ‸top = Box(1, 2)", Some(0), "the top level"),
        ("{ {\nlet b = Box(1, 2) println(‸b) } }", Some(2), "the block at line 2"),
        ("function f(b: Box) { let ‸own = b }", Some(1), "the function's body"),
        ("function f(b: Box[]) { for (‸e in b) { } }", None, "the age of the parameter `b`"),
        ("function f(b: Box&3) { let ‸own: Box@b = b }", None, "the age of the tag 3"),
        ("function f(): Box { let ‸made = Box(1, 2) nope() made }", None, "the age of the result"),
    ] {
        let (analysis, place) = at_cursor(&format!("{CLASSES}{marked}"));
        let age = analysis.age_at(place).unwrap_or_else(|| panic!("no age in {marked}"));
        assert_eq!((age.depth, age.description.as_str()), (depth, description), "{marked}");
    }
}
