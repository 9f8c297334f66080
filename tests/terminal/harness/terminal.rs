//! One running program and its screen. Every wait is for a condition, and fails with a picture of the screen.

use std::fs::File;
use std::io::{ErrorKind, Read, Write};
use std::num::NonZeroU16;
use std::os::fd::AsFd;
use std::os::unix::fs::OpenOptionsExt;
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

use nix::fcntl::OFlag;
use nix::poll::{PollFd, PollFlags, poll};
use nix::pty::{PtyMaster, grantpt, posix_openpt, ptsname_r, unlockpt};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use rustix::termios::{LocalModes, OptionalActions, Winsize, tcgetattr, tcsetattr, tcsetwinsize};

use super::keys::encode;

/// Only a test that is about to fail waits this long.
const PATIENCE: Duration = Duration::from_secs(30);
const FRAME_START: &[u8] = b"\x1b[?2026h";
const FRAME_END: &[u8] = b"\x1b[?2026l";

pub struct Terminal {
    child: Child,
    /// None once the terminal has been closed.
    master: Option<PtyMaster>,
    parser: vt100::Parser,
    /// Every byte that the program has written.
    pub output: Vec<u8>,
    /// How many of them the emulator has seen. It sees whole frames only.
    parsed: usize,
}

impl Terminal {
    pub fn start(mut command: Command, (columns, rows): (u16, u16)) -> Terminal {
        let master =
            posix_openpt(OFlag::O_RDWR | OFlag::O_NOCTTY | OFlag::O_CLOEXEC | OFlag::O_NONBLOCK).unwrap();
        grantpt(&master).and_then(|()| unlockpt(&master)).unwrap();
        set_size(&master, columns, rows);
        let name = ptsname_r(&master).unwrap();
        let slave = || {
            File::options().read(true).write(true).custom_flags(OFlag::O_NOCTTY.bits()).open(&name).unwrap()
        };
        let child = command.stdin(slave()).stdout(slave()).stderr(slave()).spawn().unwrap();
        let parser = vt100::Parser::new(NonZeroU16::new(rows).unwrap(), NonZeroU16::new(columns).unwrap(), 0);
        Terminal { child, master: Some(master), parser, output: Vec::new(), parsed: 0 }
    }

    pub fn screen(&self) -> &vt100::Screen {
        self.parser.screen()
    }

    pub fn rows(&self) -> Vec<String> {
        self.screen().rows(0, self.screen().size().1.get()).map(|row| row.trim_end().to_owned()).collect()
    }

    pub fn contents(&self) -> String {
        self.rows().join("\n")
    }

    /// The column and row, from 0, at which a text first shows.
    pub fn find(&self, text: &str) -> Option<(u16, u16)> {
        self.rows().iter().zip(0..).find_map(|(line, row)| {
            Some((unicode_width::UnicodeWidthStr::width(&line[..line.find(text)?]) as u16, row))
        })
    }

    /// Waits for a text, and gives its column and row.
    #[track_caller]
    pub fn locate(&mut self, text: &str) -> (u16, u16) {
        self.sees(text).find(text).unwrap()
    }

    /// The cell at which a text first shows.
    pub fn cell(&self, text: &str) -> Option<&vt100::Cell> {
        self.find(text).and_then(|(column, row)| self.screen().cell(row, column))
    }

    /// Whether the terminal is in line mode with echo, as a shell leaves it.
    pub fn is_cooked(&self) -> bool {
        tcgetattr(self.master.as_ref().unwrap())
            .unwrap()
            .local_modes
            .contains(LocalModes::ICANON | LocalModes::ECHO)
    }

    /// Does to the terminal what a shell does when its job is stopped.
    pub fn take_over_as_a_shell(&mut self) -> &mut Terminal {
        let master = self.master.as_ref().unwrap();
        let mut settings = tcgetattr(master).unwrap();
        settings.local_modes |= LocalModes::ICANON | LocalModes::ECHO;
        tcsetattr(master, OptionalActions::Now, &settings).unwrap();
        self.parser.process(b"\x1b[?2004l\x1b[2J");
        self
    }

    pub fn pid(&self) -> Pid {
        Pid::from_raw(self.child.id() as i32)
    }

    /// Waits for a condition, which may also be about files or processes.
    #[track_caller]
    pub fn until(&mut self, what: &str, mut holds: impl FnMut(&mut Terminal) -> bool) -> &mut Terminal {
        let deadline = Instant::now() + PATIENCE;
        while !holds(self) {
            assert!(
                Instant::now() < deadline,
                "waited in vain for {what}; the screen shows:\n{}",
                self.contents()
            );
            self.exchange(&[]);
        }
        self
    }

    #[track_caller]
    pub fn sees(&mut self, text: &str) -> &mut Terminal {
        self.until(&format!("`{text}`"), |terminal| terminal.contents().contains(text))
    }

    #[track_caller]
    pub fn sees_no(&mut self, text: &str) -> &mut Terminal {
        self.until(&format!("`{text}` to go"), |terminal| !terminal.contents().contains(text))
    }

    /// Waits for one row to hold all of some texts.
    #[track_caller]
    pub fn sees_row(&mut self, texts: &[&str]) -> &mut Terminal {
        let has_all = |row: &String| texts.iter().all(|text| row.contains(text));
        self.until(&format!("a row with {texts:?}"), |terminal| terminal.rows().iter().any(has_all))
    }

    /// Waits for the status line to give the cursor's place as `LINE:COLUMN`.
    #[track_caller]
    pub fn is_at(&mut self, place: &str) -> &mut Terminal {
        let ending = format!(" {place}");
        self.until(&format!("the cursor at {place}"), |terminal| {
            terminal.rows().iter().nth_back(1).unwrap().ends_with(&ending)
        })
    }

    /// Presses keys, whose names are separated by spaces.
    pub fn keys(&mut self, names: &str) -> &mut Terminal {
        self.text(&names.split(' ').map(encode).collect::<String>())
    }

    /// Sends bytes as they are.
    pub fn text(&mut self, text: &str) -> &mut Terminal {
        let mut rest = text.as_bytes();
        self.until("the input to be read", |terminal| {
            rest = &rest[terminal.exchange(rest)..];
            rest.is_empty()
        })
    }

    pub fn paste(&mut self, text: &str) -> &mut Terminal {
        self.text(&format!("\x1b[200~{text}\x1b[201~"))
    }

    /// Runs a command from the palette.
    pub fn command(&mut self, name: &str) -> &mut Terminal {
        self.keys("Ctrl-E").text(name).keys("Enter")
    }

    /// Reports a press of an xterm button: 0 is the left one, 8 adds Alt, 32 drags, and 64 and 65 are the wheel.
    pub fn mouse(&mut self, button: u8, (column, row): (u16, u16)) -> &mut Terminal {
        self.text(&format!("\x1b[<{button};{};{}M", column + 1, row + 1))
    }

    pub fn click(&mut self, point: (u16, u16)) -> &mut Terminal {
        self.mouse(0, point).release(point)
    }

    #[track_caller]
    pub fn click_on(&mut self, text: &str) -> &mut Terminal {
        let point = self.locate(text);
        self.click(point)
    }

    pub fn drag(&mut self, from: (u16, u16), to: (u16, u16)) -> &mut Terminal {
        self.mouse(0, from).mouse(32, to).release(to)
    }

    fn release(&mut self, (column, row): (u16, u16)) -> &mut Terminal {
        self.text(&format!("\x1b[<0;{};{}m", column + 1, row + 1))
    }

    pub fn resize(&mut self, columns: u16, rows: u16) -> &mut Terminal {
        self.parser.screen_mut().set_size(NonZeroU16::new(rows).unwrap(), NonZeroU16::new(columns).unwrap());
        set_size(self.master.as_ref().unwrap(), columns, rows);
        self
    }

    pub fn signal(&mut self, signal: Signal) -> &mut Terminal {
        kill(self.pid(), signal).unwrap();
        self
    }

    /// As when its window is closed.
    pub fn hang_up(&mut self) -> &mut Terminal {
        self.master = None;
        self
    }

    /// Waits for the program to end, and reads its last words.
    #[track_caller]
    pub fn ends(&mut self) -> ExitStatus {
        self.until("the program to end", |terminal| terminal.child.try_wait().unwrap().is_some());
        self.exchange(&[]);
        self.child.wait().unwrap()
    }

    #[track_caller]
    pub fn quit(&mut self) {
        assert!(self.keys("Ctrl-Q").ends().success(), "{}", self.contents());
    }

    /// Waits briefly for the terminal, reads all that it has, and returns how many bytes it took of `input`.
    fn exchange(&mut self, input: &[u8]) -> usize {
        let events =
            if input.is_empty() { PollFlags::POLLIN } else { PollFlags::POLLIN | PollFlags::POLLOUT };
        let mut waited: Vec<_> =
            self.master.iter().map(|master| PollFd::new(master.as_fd(), events)).collect();
        _ = poll(&mut waited, 10u8);
        let Some(master) = &mut self.master else { return 0 };
        // Reading ends in an error either way: there is nothing more just now, or the program has gone.
        if master.read_to_end(&mut self.output).is_err_and(|error| error.kind() != ErrorKind::WouldBlock) {
            _ = poll(&mut [], 5u8);
        }
        let fresh = &self.output[self.parsed..];
        let last = |mark: &[u8]| fresh.windows(mark.len()).rposition(|window| window == mark);
        let whole = last(FRAME_START).filter(|&start| Some(start) > last(FRAME_END)).unwrap_or(fresh.len());
        self.parser.process(&fresh[..whole]);
        self.parsed += whole;
        master.write(input).unwrap_or(0)
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

fn set_size(master: &PtyMaster, columns: u16, rows: u16) {
    tcsetwinsize(master, Winsize { ws_row: rows, ws_col: columns, ws_xpixel: 0, ws_ypixel: 0 }).unwrap();
}
