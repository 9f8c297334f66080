//! The first steps that a newcomer is told to take, key for key.

use super::{Desk, open};
use crate::support::repository;

/// The tutorial's block of text in a language.
fn block(language: &str) -> String {
    let page = std::fs::read_to_string(repository("docs/tutorial.md")).unwrap();
    let (_, rest) = page.split_once(&format!("```{language}\n")).unwrap();
    rest.split_once("```").unwrap().0.to_owned()
}

#[test]
fn the_welcome_page_starts_with_a_sample_whose_advice_fits_80_by_24() {
    let mut desk = Desk::new();
    desk.size = (80, 24);
    let mut ide = desk.open(&[]);
    ide.keys("Enter").sees("factorial.sal").sees("no problems");
    let sample = std::fs::read_to_string(repository("samples/sally/factorial.sal")).unwrap();
    sample.lines().for_each(|line| _ = ide.sees(line));
    ide.keys("Ctrl-G").enter("6").keys("F9 F5").pauses_at("6:6");
    ide.keys("F11").pauses_at("6:3").keys("Shift-F10").pauses_at("6:6").sees("in the past");
}

#[test]
fn a_type_stack() {
    let (_desk, mut ide) = open("fact.sal:3", &block("sally"));
    ide.keys("End Backspace").text("'x").sees("1 error").keys("F8").is_at("3:3").sees("error: ");
    ide.keys("Ctrl-Z Ctrl-Z").sees("no problems").keys("Ctrl-G").enter("3:26");
    ide.keys("Shift-F9 F5").pauses_at("3:26").pane_shows(
        "Type stack",
        &["factorial($1=3)", "┃ int 1 sub, arg 2", "┃ int 3 sub, arg 1", "┃ int 3 mul, arg 1"],
    );
    ide.keys("F11").pane_shows("Type stack", &["factorial($1=3)", "┃ int 2 factorial, arg 1"]);
    ide.keys("F11").pauses_at("3:6").keys("F5").pauses_at("3:26").keys("F5").sees("Call stack 3");
    ide.keys("Shift-F10").sees("in the past").keys("F9 F5").sees("Result #1: 6");
}

#[test]
fn object_ages_and_who_changed_this() {
    let (_desk, mut ide) = open("net.scaly:5", &block("scaly"));
    ide.keys("F9 F5")
        .pauses_on(5)
        .sees(" 0  top level")
        .sees(" 1  block at line 10")
        .sees(" 2  body of hatch");
    ide.keys("F10").pauses_on(13).sees("net[0] Fish(name=\"cod\")");
    ide.keys("F10").pauses_on(10).sees_row(&["line 10", "recycled"]).keys("Shift-F5").sees("Stopped");
    ide.keys("Ctrl-G").enter("13").keys("End Enter").text("favourite = passing");
    ide.sees("`passing` does not live").keys("F8").sees("hint: declare `passing` in an outer block");
    ide.keys("Ctrl-K").sees("no problems").keys("Alt-4");
    ide.paste(&block("text")).sees("next pasted line").keys("Enter Enter Enter").pauses_on(15);
    ide.keys("Enter Enter").pauses_on(12).sees("net.length: 1 -> 2");
}
