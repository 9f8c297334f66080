//! The IDE and Neovim, each through the same pseudo-terminal and emulator, on the same C-like text.

use std::fs::File;
use std::io::{Read, Write};
use std::num::NonZeroU16;
use std::os::fd::AsFd;
use std::process::Child;
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags, poll};
use nix::pty::{Winsize, openpty};

use crate::Row;
use crate::measure::{Bench, SHOAL, medians, megabytes, milliseconds, percentile, status_number, time};
use crate::sources::{C, Template, josh};

const ROWS: u16 = 40;
const COLUMNS: u16 = 120;
const TURNS: usize = 25;
const WORDS_IN_A_TURN: usize = 4;
const IDLE_SECONDS: u64 = 5;

/// It is told how many letters have been typed.
type Save<'a> = &'a dyn Fn(&mut Session, usize);

struct Session {
    child: Child,
    terminal: File,
    emulator: vt100::Parser,
}

impl Session {
    fn start(bench: &Bench, words: &[&str]) -> Session {
        let pair =
            openpty(&Winsize { ws_row: ROWS, ws_col: COLUMNS, ws_xpixel: 0, ws_ypixel: 0 }, None).unwrap();
        let slave = || pair.slave.try_clone().unwrap();
        let mut command = bench.command(&[&["setsid", "-c"], words].concat());
        command.env("TERM", "xterm-256color").stdin(slave()).stdout(slave()).stderr(slave());
        let emulator =
            vt100::Parser::new(NonZeroU16::new(ROWS).unwrap(), NonZeroU16::new(COLUMNS).unwrap(), 0);
        Session { child: command.spawn().unwrap(), terminal: pair.master.into(), emulator }
    }

    /// Tells whether anything came in time.
    fn read(&mut self, milliseconds: u16) -> bool {
        let is_ready =
            poll(&mut [PollFd::new(self.terminal.as_fd(), PollFlags::POLLIN)], milliseconds).unwrap() > 0;
        if is_ready {
            let mut bytes = [0; 1 << 14];
            let count = self.terminal.read(&mut bytes).unwrap();
            self.emulator.process(&bytes[..count]);
        }
        is_ready
    }

    fn until(&mut self, holds: impl Fn(&vt100::Screen) -> bool) {
        while !holds(self.emulator.screen()) {
            assert!(self.read(20_000), "the screen is stuck at:\n{}", self.emulator.screen().contents());
        }
    }

    /// Waits until `return` has another colour than the name after it.
    fn until_highlighted(&mut self) {
        self.until(|screen| {
            (0..).zip(screen.rows(0, COLUMNS)).any(|(row, line)| {
                let column = line.find("return x").map(|start| line[..start].chars().count() as u16);
                let ink = |column: u16| screen.cell(row, column).map(vt100::Cell::fgcolor);
                column.is_some_and(|column| ink(column) != ink(column + 7))
            })
        });
    }

    fn pass(&mut self, duration: Duration) {
        let end = Instant::now() + duration;
        while let Some(left) = end.checked_duration_since(Instant::now()) {
            self.read(left.as_millis() as u16 + 1);
        }
    }

    fn send(&mut self, keys: &str) {
        self.terminal.write_all(keys.as_bytes()).unwrap();
    }

    /// Types and deletes letters at a brisk pace, and gives each key's time. `save` is called once in each
    /// word, with one letter or two typed, so that it never has the same text twice in a row.
    fn typing_times(&mut self, save: Save) -> Vec<f64> {
        const WORD: usize = 10;
        let mut times = Vec::new();
        for word in 0..WORDS_IN_A_TURN {
            let keys =
                (1..=WORD).map(|count| ("Q", count)).chain((0..WORD).rev().map(|count| ("\x7f", count)));
            for (key, count) in keys {
                times.push(time(|| {
                    self.send(key);
                    self.until(|screen| {
                        let (row, _) = screen.cursor_position();
                        let is_typed = |column: &u16| {
                            screen.cell(row, *column).is_some_and(|cell| cell.contents() == "Q")
                        };
                        (0..COLUMNS).filter(is_typed).count() == count
                    });
                }));
                if (key, count) == ("Q", 1 + word % 2) {
                    save(self, count);
                }
                self.pass(Duration::from_millis(30));
            }
        }
        times
    }

    /// Waits until it has no work left, which would get in the way of the next to be timed.
    fn settle(&mut self) {
        let mut before = None;
        while before.replace(self.wake_ups()) != before || self.is_running() {
            self.pass(Duration::from_millis(800));
        }
    }

    /// The `status` file of each of its threads, and of its children's.
    fn statuses(&self) -> impl Iterator<Item = String> {
        let id = self.child.id();
        let children = std::fs::read_to_string(format!("/proc/{id}/task/{id}/children")).unwrap_or_default();
        let processes: Vec<u32> = children.split_whitespace().flat_map(str::parse).chain([id]).collect();
        let threads =
            processes.into_iter().flat_map(|id| std::fs::read_dir(format!("/proc/{id}/task"))).flatten();
        threads.flatten().filter_map(|thread| std::fs::read_to_string(thread.path().join("status")).ok())
    }

    fn is_running(&self) -> bool {
        self.statuses().any(|status| status.contains("State:\tR"))
    }

    fn wake_ups(&self) -> f64 {
        self.statuses().map(|status| status_number(&status, "voluntary_ctxt_switches:")).sum()
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

/// The median and the 99th percentile for shoal and for Neovim, and then for each while a build runs.
///
/// They take turns, since the slowest keys are mostly those that come while the machine is held up from outside.
fn key_times(bench: &Bench) -> [[f64; 2]; 4] {
    const FUNCTIONS: usize = 10_000;
    // A name at the top level can take any letters, and changing it has the whole program built again.
    let (line, name) = (5 * FUNCTIONS + 2, "int spare");
    let text = |template: &Template, typed: usize| {
        let middle = format!("int f_{}(", FUNCTIONS / 2 + 1);
        template.program(FUNCTIONS, 0).replacen(
            &middle,
            &format!("{name}{} = 0;\n{middle}", "Q".repeat(typed)),
            1,
        )
    };
    let ours = |file: &str| {
        bench.write(file, &text(josh(), 0));
        Session::start(bench, &[SHOAL, &format!("{file}:{line}:{}", name.len() + 1)])
    };
    let theirs = |before: &str| {
        let mut session =
            Session::start(bench, &["sh", "-c", &format!("{before} exec nvim --clean -n {}", C.file), SHOAL]);
        session.until_highlighted();
        session.send(&format!("{line}G{}li", name.len()));
        session
    };
    bench.write(C.file, &text(&C, 0));
    (0..=2).for_each(|typed| bench.write(&format!("{typed}.josh"), &text(josh(), typed)));
    // Neovim's builds are the same ones, at the same priority. It is spared the saving.
    let replace_watched = |typed: usize| {
        std::fs::hard_link(bench.path(&format!("{typed}.josh")), bench.path("next")).unwrap();
        std::fs::rename(bench.path("next"), bench.path("watched.josh")).unwrap();
    };
    replace_watched(0);
    let watching = "nice \"$0\" watch watched.josh >watch.log &";
    let mut sessions = [ours("typed.josh"), theirs(""), ours("built.josh"), theirs(watching)];
    sessions.iter_mut().for_each(Session::settle);

    let saves: [Save; 4] =
        [&|_, _| {}, &|_, _| {}, &|session, _| session.send("\x13"), &|_, typed| replace_watched(typed)];
    let mut times = [const { Vec::new() }; 4];
    for _ in 0..TURNS {
        for ((session, times), save) in sessions.iter_mut().zip(&mut times).zip(saves) {
            times.extend(session.typing_times(save));
            session.settle();
        }
    }
    let read = |file: &str| std::fs::read_to_string(bench.path(file)).unwrap();
    assert!(read("built.josh") == read("2.josh") && read("watch.log").matches("ok").count() > TURNS);
    sessions[2].until(|screen| screen.contents().contains("built in"));
    times.map(|times| [50, 99].map(|percent| percentile(times.clone(), percent)))
}

pub fn measure(bench: &Bench) -> Vec<Row> {
    let josh = josh();
    let neovim = ["nvim", "--clean", "-n", C.file];
    let started = |words: &[&str]| {
        _ = std::fs::remove_dir_all(bench.path("home"));
        let start = Instant::now();
        let mut session = Session::start(bench, words);
        session.until_highlighted();
        start.elapsed().as_secs_f64() * 1e3
    };

    [josh, &C].iter().for_each(|template| bench.write(template.file, &template.program(1_000, 0)));
    let rounds: Vec<[f64; 2]> = (0..21).map(|_| [started(&[SHOAL, josh.file]), started(&neovim)]).collect();
    let [our_start, their_start] = medians(rounds);

    let [ours, theirs, ours_building, theirs_building] = key_times(bench);

    let sample = concat!(env!("CARGO_MANIFEST_DIR"), "/samples/sally/factorial.sal");
    let mut idle = Session::start(bench, &[SHOAL, sample]);
    idle.until(|screen| screen.contents().contains("factorial 5"));
    idle.pass(Duration::from_secs(3));
    let before = idle.wake_ups();
    idle.pass(Duration::from_secs(IDLE_SECONDS));
    let (wake_ups, megabytes) = (idle.wake_ups() - before, megabytes(&idle.child, "VmRSS:"));

    let against = |work: &str, ours: f64, theirs: f64, target: &'static str, most: f64| {
        let (peer, ratio) = (format!("Neovim {}", milliseconds(theirs)), format!("{:.2}x", ours / theirs));
        Row {
            work: work.into(),
            shoal: milliseconds(ours),
            peer,
            ratio,
            target,
            is_met: ours / theirs <= most,
        }
    };
    vec![
        against(
            "start to first highlighted frame, 10,000 lines",
            our_start,
            their_start,
            "at most 0.5x",
            0.5,
        ),
        against("key to frame, median, 100,000 lines", ours[0], theirs[0], "at most 1x", 1.0),
        against("key to frame, p99", ours[1], theirs[1], "at most 1x", 1.0),
        against("the same, each while a build runs", ours_building[1], theirs_building[1], "at most 1x", 1.0),
        against("the same, while only shoal builds", ours_building[1], theirs[1], "at most 1x", 1.0),
        Row {
            work: format!("idle for {IDLE_SECONDS} s with a sample open"),
            shoal: format!("{wake_ups} wake-ups; {megabytes:.0} MB"),
            peer: String::new(),
            ratio: String::new(),
            target: "none; under 30 MB",
            is_met: wake_ups == 0.0 && megabytes < 30.0,
        },
    ]
}
