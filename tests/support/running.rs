//! A process that keeps running while a test reads its lines.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use crossbeam_channel::Receiver;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Running {
    child: Child,
    lines: Receiver<String>,
}

impl Running {
    pub fn start(command: &mut Command) -> Running {
        let mut child =
            command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let (stdout, (sender, lines)) = (child.stdout.take().unwrap(), crossbeam_channel::unbounded());
        std::thread::spawn(move || {
            BufReader::new(stdout).lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        Running { child, lines }
    }

    /// The next line of standard output must start so.
    #[track_caller]
    pub fn says(&self, start: &str) {
        let line =
            self.lines.recv_timeout(PATIENCE).unwrap_or_else(|error| panic!("no line {start:?}: {error}"));
        assert!(line.starts_with(start), "expected {start:?}, got {line:?}");
    }

    /// Waits until the process has one child, which is not `other`.
    pub fn child_other_than(&self, other: Option<u32>) -> u32 {
        let (id, deadline) = (self.child.id(), Instant::now() + PATIENCE);
        loop {
            let children = std::fs::read_to_string(format!("/proc/{id}/task/{id}/children")).unwrap();
            match children.trim().parse() {
                Ok(child) if Some(child) != other => return child,
                _ => assert!(Instant::now() < deadline, "the children are {children:?}"),
            }
            std::thread::yield_now();
        }
    }

    /// Asks it to end, and returns how it did with the lines that were still unread.
    pub fn terminate(mut self) -> (ExitStatus, Vec<String>) {
        kill(Pid::from_raw(self.child.id() as i32), Signal::SIGTERM).unwrap();
        (self.child.wait().unwrap(), self.lines.iter().collect())
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
