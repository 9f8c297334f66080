//! Files that change on disk while they are open.

use std::fs;
use std::time::{Duration, Instant};

use super::harness::{Desk, Terminal};
use crate::support::SHOAL;

#[test]
fn a_clean_buffer_reloads_a_modified_one_reports_and_a_deleted_one_keeps_its_text() {
    let desk = Desk::with("a.txt", "first");
    let mut ide = desk.open(&["a.txt"]);
    desk.write("a.txt", "second");
    ide.sees("second").sees_no("•").keys("Home").text("my ").sees("my second");
    desk.write("a.txt", "third");
    ide.sees("a.txt changed on disk")
        .sees("my second")
        .keys("Ctrl-S r")
        .sees("third")
        .sees_no("changed on disk");
    fs::remove_file(desk.path("a.txt")).unwrap();
    ide.sees("deleted on disk").sees("third").keys("Ctrl-Q").sees("unsaved changes").keys("s").ends();
    assert_eq!(desk.read("a.txt"), "third");
}

#[test]
fn three_saves_by_rename_are_all_seen() {
    let desk = Desk::with("a.txt", "start");
    let mut ide = desk.open(&["a.txt"]);
    for text in ["save one", "save two", "save three"] {
        fs::rename(desk.path("a.txt"), desk.path("a.txt~")).unwrap();
        desk.write("a.txt", text);
        fs::remove_file(desk.path("a.txt~")).unwrap();
        ide.sees(text).sees_no("•");
    }
}

#[test]
fn diagnostics_follow_an_import_that_appears_and_changes() {
    let desk = Desk::with("a.sal", "helper\nvoid main int answer\n");
    let mut ide = desk.open(&["a.sal"]);
    ide.sees("error");
    desk.write("helper.sal", "void answer int 42\n");
    ide.sees("no problems");
    desk.write("helper.sal", "void reply int 42\n");
    ide.sees("unknown name `answer`");
}

/// How often the threads of a process have gone to sleep or been interrupted.
fn switches(ide: &Terminal) -> String {
    let threads = fs::read_dir(format!("/proc/{}/task", ide.pid())).unwrap().flatten();
    let statuses: String =
        threads.filter_map(|thread| fs::read_to_string(thread.path().join("status")).ok()).collect();
    statuses.lines().filter(|line| line.contains("ctxt_switches")).collect()
}

#[test]
fn after_a_save_nothing_wakes_up() {
    let desk = Desk::with("a.sal", "void main int 1\n");
    let mut ide = desk.open(&[".", "a.sal"]);
    ide.keys("Ctrl-B Esc End").text("2").keys("Ctrl-S").sees("Saved").sees("no problems");
    falls_asleep(&mut ide);
}

pub fn falls_asleep(ide: &mut Terminal) {
    let mut last = (switches(ide), Instant::now());
    ide.until("two seconds without a wake-up", |ide| {
        if switches(ide) != last.0 {
            last = (switches(ide), Instant::now());
        }
        last.1.elapsed() > Duration::from_secs(2)
    });
}

#[test]
fn without_inotify_there_is_a_message_and_then_polling() {
    // With just enough descriptors for all else, the system refuses an inotify instance as it does at its limit.
    let desk = Desk::with("a.txt", "first");
    let mut ide = desk.open_with("sh", &["-c", "ulimit -n 7; exec \"$0\" a.txt", SHOAL]);
    ide.sees("polling for changes");
    desk.write("a.txt", "second");
    ide.sees("second");
}
