//! The terminal itself: odd input, odd sizes, and being left as it was found.

use nix::sys::signal::Signal;
use vt100::MouseProtocolMode;

use super::editing::check;
use super::harness::{Desk, Terminal};
use crate::support::SHOAL;

#[track_caller]
fn assert_restored(ide: &Terminal) {
    let screen = ide.screen();
    assert!(
        !screen.alternate_screen() && !screen.hide_cursor() && !screen.bracketed_paste() && ide.is_cooked()
    );
    assert_eq!(screen.mouse_protocol_mode(), MouseProtocolMode::None);
    assert!(String::from_utf8_lossy(&ide.output).contains("\x1b[<u"), "the keyboard protocol is popped");
}

#[test]
fn quitting_and_signals_restore_the_terminal() {
    for signal in [None, Some(Signal::SIGTERM), Some(Signal::SIGINT)] {
        let desk = Desk::new();
        let mut ide = desk.open(&[]);
        assert!(ide.screen().alternate_screen() && ide.screen().bracketed_paste() && !ide.is_cooked());
        assert_eq!(ide.screen().mouse_protocol_mode(), MouseProtocolMode::ButtonMotion);
        match signal {
            Some(signal) => ide.signal(signal).ends(),
            None => ide.keys("Ctrl-Q").ends(),
        };
        assert_restored(&ide);
    }
}

#[test]
#[cfg(debug_assertions)]
fn a_panic_restores_the_terminal_and_loses_no_text() {
    let mut desk = Desk::with("a.txt", "");
    desk.environment.push(("SHOAL_PANIC_ON_KEY", "F7".into()));
    let mut ide = desk.open(&["a.txt"]);
    assert_eq!(ide.text("precious").keys("F7").ends().code(), Some(101));
    assert_restored(ide.sees("SHOAL_PANIC_ON_KEY is set").sees("This is a bug in shoal"));
    desk.open(&[]).sees("unsaved changes to a.txt").keys("r").sees("precious");
}

#[test]
fn it_takes_the_terminal_back_after_being_stopped() {
    let desk = Desk::with("a.txt", "text");
    let mut ide = desk.open(&["a.txt"]);
    ide.sees("text").signal(Signal::SIGSTOP).take_over_as_a_shell().signal(Signal::SIGCONT);
    ide.until("its modes", |ide| !ide.is_cooked() && ide.screen().bracketed_paste());
    ide.text("more ").sees("more text").keys("Ctrl-S").sees("Saved").quit();
    assert_restored(&ide);
}

#[test]
fn backspace_is_what_the_terminal_erases_with() {
    let desk = Desk::with("a.txt", "");
    let mut ide = desk.open_with("sh", &["-c", "stty erase '^H' && exec \"$0\" a.txt", SHOAL]);
    ide.text("fisj\x08h").keys("Ctrl-S").sees("Saved");
    assert_eq!(desk.read("a.txt"), "fish");
}

#[test]
fn an_unknown_sequence_inserts_nothing() {
    check(
        "a.txt",
        "",
        "«a\x1b[>1;2c\x1b[99;99z\x1b[?1;2$y\x1b]11;rgb:0/0/0\x07\x1bOz\x1b[57363ub» F7 Alt-Y",
        "ab",
    );
}

#[test]
fn a_lone_escape_byte_is_the_escape_key() {
    let desk = Desk::new();
    desk.open(&[]).keys("Ctrl-E").sees("Commands").text("\x1b").sees_no("Commands");
}

#[test]
fn a_flood_of_keys_is_all_typed() {
    check("a.txt", "", &format!("«{}»", "flood\r".repeat(1_000)), &"flood\n".repeat(1_000));
}

#[test]
fn no_size_crashes_it_and_80_by_24_shows_everything() {
    let desk = Desk::with("a.sal", "void main int nothing\n");
    let mut ide = desk.open(&[".", "a.sal"]);
    for (columns, rows) in [(1, 1), (2, 50), (200, 2), (17, 5), (300, 90)] {
        let before = ide.output.len();
        ide.resize(columns, rows).until("a frame", |ide| ide.output.len() > before);
    }
    ide.resize(80, 24).keys("Alt-2").sees("a.sal:1:15").sees("void main int nothing").is_at("1:1");
    ide.until("the hints", |ide| ide.rows()[23].ends_with("F1/Ctrl-E commands")).quit();
}
