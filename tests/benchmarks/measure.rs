//! Running and timing commands. Times are in milliseconds.

use std::io::{BufRead, BufReader, Lines, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Instant;

pub const SHOAL: &str = env!("CARGO_BIN_EXE_shoal");

/// A scratch folder, which is also the home of whatever runs in it.
pub struct Bench {
    folder: tempfile::TempDir,
}

impl Bench {
    pub fn new() -> Bench {
        Bench { folder: tempfile::tempdir().unwrap() }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn command(&self, words: &[&str]) -> Command {
        let mut command =
            Command::new(words[0].strip_prefix("./").map_or(words[0].into(), |name| self.path(name)));
        command.args(&words[1..]).current_dir(self.path("")).env_clear();
        command.env("PATH", std::env::var_os("PATH").unwrap_or_default()).env("HOME", self.path("home"));
        command
    }

    /// The output of a command that must succeed.
    pub fn run(&self, words: &[&str]) -> String {
        let output =
            self.command(words).output().unwrap_or_else(|error| panic!("cannot run {}: {error}", words[0]));
        assert!(output.status.success(), "{words:?} failed: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8_lossy(&output.stdout).into_owned()
    }

    /// The median time of each command. They take turns, so that a busy moment slows them all.
    pub fn race<const COUNT: usize>(&self, rounds: usize, commands: [&[&str]; COUNT]) -> [f64; COUNT] {
        medians((0..rounds).map(|_| commands.map(|words| time(|| _ = self.run(words)))).collect())
    }

    pub fn converse(&self, words: &[&str]) -> Conversation {
        let mut child = self.command(words).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        Conversation { lines: BufReader::new(child.stdout.take().unwrap()).lines(), child }
    }
}

/// A running command whose lines are read as they come.
pub struct Conversation {
    child: Child,
    lines: Lines<BufReader<ChildStdout>>,
}

impl Conversation {
    pub fn say(&mut self, lines: &str) {
        writeln!(self.child.stdin.as_ref().unwrap(), "{lines}").unwrap();
    }

    /// Reads up to a line that holds `text`.
    pub fn hear(&mut self, text: &str) {
        let mut heard = Vec::new();
        let found = self.lines.by_ref().map_while(Result::ok).any(|line| heard.push_mut(line).contains(text));
        assert!(found, "expected {text:?} in {heard:#?}");
    }

    pub fn peak_megabytes(&self) -> f64 {
        megabytes(&self.child, "VmHWM:")
    }
}

impl Drop for Conversation {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

pub fn megabytes(process: &Child, field: &str) -> f64 {
    status_number(&std::fs::read_to_string(format!("/proc/{}/status", process.id())).unwrap(), field) / 1024.0
}

/// A field of a `status` file under /proc.
pub fn status_number(status: &str, field: &str) -> f64 {
    let value = status.lines().find_map(|line| line.strip_prefix(field)).unwrap();
    value.trim().trim_end_matches(" kB").parse().unwrap()
}

pub fn time(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64() * 1e3
}

pub fn percentile(mut values: Vec<f64>, percent: usize) -> f64 {
    values.sort_by(f64::total_cmp);
    values[(values.len() - 1) * percent / 100]
}

pub fn median(values: Vec<f64>) -> f64 {
    percentile(values, 50)
}

/// That of each place in the rounds.
pub fn medians<const COUNT: usize>(rounds: Vec<[f64; COUNT]>) -> [f64; COUNT] {
    std::array::from_fn(|index| median(rounds.iter().map(|round| round[index]).collect()))
}

pub fn worst(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, f64::max)
}

pub fn milliseconds(time: f64) -> String {
    format!("{time:.*} ms", if time < 1.0 { 2 } else { usize::from(time < 100.0) })
}
