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
use crate::measure::{Bench, SHOAL, median, milliseconds, percentile, status_number, time};
use crate::sources::{C, josh};

const ROWS: u16 = 40;
const COLUMNS: u16 = 120;
const IDLE_SECONDS: u64 = 5;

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

    /// Types and deletes letters at a brisk pace, sending `now_and_then` between words. Gives each key's time.
    fn typing_times(&mut self, now_and_then: &str) -> Vec<f64> {
        const WORD: usize = 10;
        let mut times = Vec::new();
        for _ in 0..20 {
            for (key, count) in
                (1..=WORD).map(|count| ("Q", count)).chain((0..WORD).rev().map(|count| ("\x7f", count)))
            {
                times.push(time(|| {
                    self.send(key);
                    self.until(|screen| {
                        let (row, _) = screen.cursor_position();
                        (0..COLUMNS)
                            .filter(|&column| {
                                screen.cell(row, column).is_some_and(|cell| cell.contents() == "Q")
                            })
                            .count()
                            == count
                    });
                }));
                if count == WORD {
                    self.send(now_and_then);
                }
                self.pass(Duration::from_millis(30));
            }
        }
        times
    }

    fn wake_ups(&self) -> f64 {
        let threads = std::fs::read_dir(format!("/proc/{}/task", self.child.id())).unwrap();
        let status = |thread: std::fs::DirEntry| format!("{}/status", thread.path().display());
        threads.flatten().map(|thread| status_number(&status(thread), "voluntary_ctxt_switches:")).sum()
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

pub fn measure(bench: &Bench) -> Vec<Row> {
    let josh = josh();
    let write = |functions: usize| {
        [josh, &C].map(|template| bench.write(template.file, &template.program(functions, 0)))
    };
    let neovim = ["nvim", "--clean", "-n", C.file];
    let started = |words: &[&str]| {
        _ = std::fs::remove_dir_all(bench.path("home"));
        let start = Instant::now();
        let mut session = Session::start(bench, words);
        session.until_highlighted();
        (start.elapsed().as_secs_f64() * 1e3, session)
    };

    write(1_000);
    let rounds: Vec<[f64; 2]> =
        (0..21).map(|_| [started(&[SHOAL, josh.file]).0, started(&neovim).0]).collect();
    let [our_start, their_start] =
        [0, 1].map(|index| median(rounds.iter().map(|round| round[index]).collect()));

    write(10_000);
    let typing = |words: &[&str], first: &str, now_and_then: &str| {
        let (_, mut session) = started(words);
        session.send(first);
        session.pass(Duration::from_secs(2));
        percentile(session.typing_times(now_and_then), 99)
    };
    let middle = format!("{}:50003:10", josh.file);
    let ours = [typing(&[SHOAL, &middle], "", ""), typing(&[SHOAL, &middle], "", "\x13")];
    let theirs = typing(&neovim, "50003G9li", "");
    let theirs_building = {
        write(10_000);
        let mut watch =
            bench.converse(&["sh", "-c", "exec nice \"$0\" watch $1 2>/dev/null", SHOAL, josh.file]);
        watch.hear("ok");
        let saving =
            ["nvim", "--clean", "-n", "+set filetype=c", "+inoremap <C-S> <Cmd>write<CR>", josh.file];
        typing(&saving, "50003G9li", "\x13")
    };

    let sample = concat!(env!("CARGO_MANIFEST_DIR"), "/samples/sally/factorial.sal");
    let mut idle = Session::start(bench, &[SHOAL, sample]);
    idle.until(|screen| screen.contents().contains("factorial 5"));
    idle.pass(Duration::from_secs(3));
    let before = idle.wake_ups();
    idle.pass(Duration::from_secs(IDLE_SECONDS));
    let (wake_ups, megabytes) = (
        idle.wake_ups() - before,
        status_number(&format!("/proc/{}/status", idle.child.id()), "VmRSS:") / 1024.0,
    );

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
        against("key to frame, p99, 100,000 lines", ours[0], theirs, "at most 1x", 1.0),
        against(
            "the same while saving and building, beside a Neovim that does neither",
            ours[1],
            theirs,
            "at most 1x",
            1.0,
        ),
        against(
            "the same, beside a Neovim that saves for `shoal watch`",
            ours[1],
            theirs_building,
            "at most 1x",
            1.0,
        ),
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
