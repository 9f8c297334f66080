//! Programs, and parts of shoal, that go wrong.

use nix::sys::ptrace::{self, Options};
use nix::sys::signal::{Signal, kill};
use nix::sys::wait::{WaitPidFlag, WaitStatus, waitpid};
use nix::unistd::Pid;

use super::{Desk, ENDLESS, SUMS, open};
use crate::support::SHOAL;

fn is_alive(process: Pid) -> bool {
    std::fs::read_to_string(format!("/proc/{process}/stat")).is_ok_and(|stat| !stat.contains(") Z "))
}

#[test]
fn no_process_outlives_the_ide_however_it_ends() {
    for (key, signal) in [("F5", Signal::SIGKILL), ("Ctrl-R", Signal::SIGKILL), ("F5", Signal::SIGHUP)] {
        let (_desk, mut ide) = open("loop.josh", ENDLESS);
        ide.keys(key).sees(" running ").until("a process", |ide| !ide.children().is_empty());
        let children = ide.children();
        ide.signal(signal).until("the processes to go", |_| !children.iter().copied().any(is_alive));
    }
}

#[test]
fn a_program_that_is_killed_from_outside_is_reported() {
    let (_desk, mut ide) = open("loop.josh", ENDLESS);
    let kill_all = |ide: &mut super::Terminal| {
        let children = ide.children();
        children.iter().for_each(|&child| _ = kill(child, Signal::SIGKILL));
        ide.until("the processes to go", |_| !children.iter().copied().any(is_alive));
    };
    for key in ["Ctrl-R", "F5"] {
        kill_all(ide.keys(key).sees(" running ").sees_no("exited"));
        // If the leader of its session goes first, it is the hang-up that ends it.
        ide.sees_row(&["exited", "killed by SIG"]);
    }
    kill_all(ide.keys("F5").sees(" running ").keys("F6").sees(" paused "));
    ide.keys("F10").sees_row(&["exited", "killed by SIG"]);
    ide.keys("F5").sees(" running ").quit();
}

#[test]
fn a_program_that_eats_memory_ends_with_an_error_and_leaves_the_ide_answering() {
    let desk = Desk::with("a.josh", "string text = \"0123456789\";\nwhile (true) text = text + text;\n");
    let mut ide =
        desk.open_with("sh", &["-c", "ulimit -v 2000000; MALLOC_ARENA_MAX=1 exec \"$0\" a.josh", SHOAL]);
    ide.keys("Ctrl-R").sees("out of memory").sees_row(&["exited", "status 70"]);
    ide.keys("F5").pauses_on(2).sees("out of memory").sees("text = \"0123").quit();
}

#[test]
fn the_users_limit_on_heaps_is_kept() {
    let desk = Desk::with("a.sal", super::FACTORIAL);
    let mut ide = desk.open_with("sh", &["-c", "MALLOC_ARENA_MAX=1 exec \"$0\" a.sal", SHOAL]);
    ide.sees("built in").sees("no problems");
    // Each further heap is a mapping of 64 MB, most of which has no permissions yet.
    let is_heap = |line: &&str| {
        let mut bounds = line.split([' ', '-']).map(|bound| u64::from_str_radix(bound, 16).unwrap());
        let (start, end) = (bounds.next().unwrap(), bounds.next().unwrap());
        line.contains(" ---p ") && end - start > 32 << 20 && end % (64 << 20) == 0
    };
    let maps = std::fs::read_to_string(format!("/proc/{}/maps", ide.pid())).unwrap();
    assert_eq!(maps.lines().filter(is_heap).count(), 0, "{maps}");
    ide.quit();
}

#[test]
#[cfg(debug_assertions)]
fn a_bug_in_the_compiler_is_a_diagnostic_and_loses_no_text() {
    let mut desk = Desk::with("a.sal", super::FACTORIAL);
    desk.environment.push(("SHOAL_PANIC_IN_COMPILER", "1".into()));
    let mut ide = desk.open(&["a.sal"]);
    ide.sees("not built")
        .paste("\"mine\" ")
        .keys("F5")
        .sees("internal compiler error")
        .sees("a bug in shoal");
    ide.keys("Ctrl-S").sees("Saved").quit();
    assert_eq!(desk.read("a.sal"), format!("\"mine\" {}", super::FACTORIAL));
}

/// Traces a process and all that it starts from now on, as `strace -f` does, until they have all ended.
fn trace(process: Pid, ready: std::sync::mpsc::Sender<()>) {
    let options = Options::PTRACE_O_TRACECLONE | Options::PTRACE_O_TRACEFORK | Options::PTRACE_O_TRACEVFORK;
    ptrace::seize(process, options).unwrap();
    ready.send(()).unwrap();
    while let Ok(status) = waitpid(None, Some(WaitPidFlag::__WALL | WaitPidFlag::__WNOTHREAD)) {
        match status {
            WaitStatus::Stopped(thread, signal) => _ = ptrace::cont(thread, signal),
            WaitStatus::PtraceEvent(thread, ..) => _ = ptrace::cont(thread, None),
            _ => {}
        }
    }
}

#[test]
fn refused_ptrace_says_why_and_what_to_do() {
    let (_desk, mut ide) = open("sums.josh", SUMS);
    let (process, (ready, is_traced)) = (ide.pid(), std::sync::mpsc::channel());
    std::thread::spawn(move || trace(process, ready));
    is_traced.recv().unwrap();
    ide.keys("F5").sees("the system refused ptrace").sees("run it outside strace");
    ide.keys("Ctrl-R").sees("sum 55");
}
