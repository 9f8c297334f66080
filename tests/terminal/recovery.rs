//! Unsaved text after a kill or a closed terminal.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;

use nix::sys::signal::Signal;

use super::harness::{Desk, Terminal};

fn entries(desk: &Desk) -> Vec<PathBuf> {
    let children = |folder| fs::read_dir(folder).into_iter().flatten().flatten().map(|child| child.path());
    let all = children(desk.home.path("state/shoal/recovery")).flat_map(children);
    all.filter(|path| path.extension().is_some_and(|extension| extension == "json")).collect()
}

#[track_caller]
fn journalled<'a>(ide: &'a mut Terminal, desk: &Desk, text: &str) -> &'a mut Terminal {
    ide.until("the journal", |_| {
        entries(desk).iter().flat_map(fs::read_to_string).any(|entry| entry.contains(text))
    })
}

#[test]
fn text_comes_back_after_a_kill_until_it_is_saved() {
    let desk = Desk::with("a.txt", "saved");
    let mut ide = desk.open(&["a.txt"]);
    ide.text("un").keys("Ctrl-N").text("nameless");
    journalled(journalled(&mut ide, &desk, "nameless"), &desk, "unsaved").signal(Signal::SIGKILL).ends();
    assert!(
        entries(&desk).iter().all(|path| path.metadata().unwrap().mode() & 0o77 == 0),
        "only the owner reads them"
    );

    desk.open(&["a.txt"]).sees("a.txt, an untitled").keys("l").quit();
    let mut ide = desk.open(&["a.txt"]);
    ide.keys("r")
        .sees("nameless")
        .keys("Ctrl-W d")
        .sees("unsaved")
        .sees("a.txt •")
        .keys("Ctrl-S")
        .sees("Saved")
        .quit();
    assert_eq!((desk.read("a.txt"), entries(&desk)), ("unsaved".into(), Vec::new()));
}

#[test]
fn when_the_terminal_closes_we_end_and_the_last_key_is_kept() {
    let desk = Desk::with("a.txt", "");
    desk.open(&["a.txt"]).text("last words").sees("last words").hang_up().ends();
    desk.open(&[]).sees("Recover unsaved text").keys("Enter").sees("last words");
}

#[test]
fn recovered_text_does_not_overwrite_a_newer_file_silently() {
    let desk = Desk::with("a.txt", "old");
    desk.open(&["a.txt"]).text("my ").sees("my old").signal(Signal::SIGTERM).ends();
    desk.write("a.txt", "newer");
    desk.open(&["a.txt"])
        .keys("r")
        .sees("my old")
        .sees("changed on disk")
        .keys("Ctrl-S")
        .sees("Another program");
}

#[test]
fn a_running_instances_text_is_not_offered_and_discarded_text_is_gone() {
    let desk = Desk::with("a.txt", "text");
    let mut first = desk.open(&["a.txt"]);
    journalled(first.text("mine "), &desk, "mine");
    desk.open(&["a.txt"]).text("!").sees_row(&["1", "!"]).sees_no("Recover").keys("Ctrl-Q d").ends();
    first.signal(Signal::SIGKILL).ends();
    desk.open(&["a.txt"]).sees("Recover").keys("d").sees("cannot be brought back").keys("y").quit();
    assert_eq!(entries(&desk), Vec::<PathBuf>::new());
}
