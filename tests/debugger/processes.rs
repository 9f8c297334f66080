//! Pausing, killing and being killed, and the API that the panes use from another thread.

use std::io::Write;

use crossbeam_channel::Receiver;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use shoal_debugger::{Breakpoint, Error, Event, Launch, Motion, Reason, Session, Stop, Streams, Target};

use super::Console;
use crate::support::{Project, SHOAL, finish, has_tool};

const SPIN: &str = "echo(\"spinning\");\nint n = 0;\nwhile (true) {\nn = n + 1;\n}";

pub fn descendants(process: Pid) -> Vec<Pid> {
    let threads = std::fs::read_dir(format!("/proc/{process}/task")).into_iter().flatten().flatten();
    let children: String =
        threads.filter_map(|thread| std::fs::read_to_string(thread.path().join("children")).ok()).collect();
    let children = children.split_whitespace().map(|id| Pid::from_raw(id.parse().unwrap()));
    children.flat_map(|child| std::iter::once(child).chain(descendants(child))).collect()
}

fn is_alive(process: &Pid) -> bool {
    std::fs::read_to_string(format!("/proc/{process}/stat")).is_ok_and(|status| !status.contains(") Z"))
}

#[test]
fn a_hot_false_condition_can_be_paused() {
    let mut console = Console::on("josh", SPIN);
    console.script("break 4 if n == 1 and n == 2").send("run").awaits("spinning").text("\x03");
    console.replies("paused in | main.josh").script("reverse-step => step in\ndelete\nnext 3 => step in");
}

#[test]
fn killing_shoal_leaves_no_process_behind() {
    let mut console = Console::on("josh", SPIN);
    console
        .send("run")
        .awaits("spinning")
        .until("checkpoints", |terminal| descendants(terminal.pid()).len() > 5);
    let processes = descendants(console.terminal.pid());
    console.terminal.signal(Signal::SIGKILL).until("all to end", |_| !processes.iter().any(is_alive));
}

#[test]
fn killing_the_program_ends_the_command_that_it_runs() {
    let mut console = Console::on("josh", "bash(\"trap '' INT; echo waiting >&2; sleep 1000; true\");");
    console.send("run").awaits("waiting").text("\x03");
    console.replies("paused");
    let processes = descendants(console.terminal.pid());
    console.script("kill => killed").terminal.until("all to end", |_| !processes.iter().any(is_alive));
}

#[test]
fn a_program_that_is_killed_from_outside_is_reported() {
    let mut console = Console::on("josh", "echo(\"a\");\nbash(\"kill -TERM $PPID\");\necho(\"b\");");
    console.script("run => killed by SIGTERM\nstart");
    descendants(console.terminal.pid())
        .into_iter()
        .for_each(|process| kill(process, Signal::SIGKILL).unwrap());
    console.script(
        "step          => killed by SIGKILL
         reverse-step  => error: cannot go back
         start         => started",
    );
}

#[test]
fn a_stop_signal_from_outside_pauses() {
    Console::on("josh", "bash(\"kill -STOP $PPID\");\necho(\"b\");")
        .script("run => paused in\ncontinue => b | exited with status 0");
}

#[test]
fn a_signal_outlasts_the_making_of_a_checkpoint() {
    // The first calls of C are each followed by a checkpoint, so the signal is likely to come during one.
    let source = "external getpid(): int\nprintln(getpid())\nwhile (true) { getpid() }";
    let mut console = Console::on("scaly", source);
    for _ in 0..20 {
        let id = console.script("break 3").ask("run").lines().next().unwrap().parse().unwrap();
        console.script("delete").send("continue");
        kill(Pid::from_raw(id), Signal::SIGTERM).unwrap();
        console.replies("killed by SIGTERM");
    }
}

#[test]
fn an_abort_in_c_stops_with_the_stack_whole() {
    let source = "external abort()\nfunction give_up(n: int) {\n    abort()\n}\ngive_up(4)";
    Console::on("scaly", source).script(
        "run        => run-time error: aborted in give_up at main.scaly:3:5
         backtrace  => #0  give_up(n=4) | #1  top level
         continue   => killed by SIGABRT",
    );
}

#[test]
fn a_program_that_becomes_another_runs_to_its_end() {
    let source = "external execlp(file: pointer, a: pointer, b: pointer, c: pointer, end: long): int
execlp(\"sh\", \"sh\", \"-c\", \"trap '' INT; echo waiting; read status < pipe; exit $status\", 0)";
    let mut console = Console::on("scaly", source);
    nix::unistd::mkfifo(&console.project.path("pipe"), nix::sys::stat::Mode::S_IRWXU).unwrap();
    console.send("run").awaits("waiting").text("\x03");
    console.replies("paused").send("continue").project.write("pipe", "7\n");
    console.replies("exited with status 7");
}

#[test]
fn refused_ptrace_says_why() {
    if !has_tool("strace") {
        return;
    }
    let project = Project::with("main.josh", SPIN);
    let finished =
        finish(project.command("strace").args(["-f", "-o", "trace", SHOAL, "debug", "main.josh"]), "start");
    assert!(finished.stderr.contains("refused ptrace: shoal is itself being traced"), "{}", finished.stderr);
}

fn next_stop(events: &Receiver<Event>) -> Stop {
    loop {
        if let Event::Stopped(stop) = events.recv_timeout(std::time::Duration::from_secs(60)).unwrap() {
            return stop;
        }
    }
}

#[test]
fn a_session_answers_while_its_program_waits_on_its_own_terminal() {
    let project =
        Project::with("main.josh", "echo(\"name?\");\nstring name = input(0);\necho(name);\nwhile (true) {}");
    let terminal = nix::pty::openpty(None, None).unwrap();
    let mut keyboard = std::fs::File::from(terminal.master);
    let (sender, events) = crossbeam_channel::unbounded();
    let launch = Launch { streams: Streams::terminal(terminal.slave), ..Launch::default() };
    let session =
        Session::new(super::image(&project.path("main.josh")), launch, move |event| _ = sender.send(event))
            .unwrap();
    let output =
        || session.ask(|debugger| String::from_utf8(debugger.output(100).unwrap()).unwrap()).unwrap();
    let resume = |motion| session.send(|debugger| _ = debugger.resume(motion));

    session.send(|debugger| _ = debugger.run());
    assert!(session.ask(|debugger| matches!(debugger.view(), Err(Error::Running))).unwrap());
    let line = Target::Line { file: "main.josh".into(), line: 4, column: None };
    let added = session
        .ask(|debugger| debugger.add_breakpoint(Breakpoint { is_temporary: true, ..Breakpoint::at(line) }));
    keyboard.write_all(b"Ada\n").unwrap();
    assert_eq!(next_stop(&events).reason, Reason::Breakpoint(added.unwrap().unwrap().id));
    assert_eq!(output(), "name?\nAda\nAda\n");

    session.send(|debugger| _ = debugger.command("reverse-step"));
    assert!(next_stop(&events).in_past);
    assert_eq!(output(), "name?\nAda\n");

    resume(Motion::Continue);
    session.pause();
    assert_eq!(next_stop(&events).reason, Reason::Paused);
    resume(Motion::Continue);
    keyboard.write_all(b"\x03").unwrap();
    assert_eq!(next_stop(&events).reason, Reason::Paused);
    resume(Motion::Continue);
    session.kill();
    assert!(events.iter().any(|event| event == Event::Killed));
}
