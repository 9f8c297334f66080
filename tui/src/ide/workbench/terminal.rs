//! The program's own terminal: a pseudo-terminal and an emulator. Only the emulator's cells reach the user's screen.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::num::NonZeroU16;
use std::os::fd::OwnedFd;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crossbeam_channel::Sender;
use nix::fcntl::{FcntlArg, FdFlag, fcntl};
use ratatui::layout::Size;
use rustix::termios::{InputModes, OptionalActions, Winsize, tcgetattr, tcsetattr, tcsetwinsize};

const SCROLLBACK_ROWS: usize = 5_000;
/// How much of the latest output is kept as it was written, to lay it out again at another width.
pub const KEPT_BYTES: usize = 256 << 10;
/// The emulator collects a string sequence until it ends, which may be never, so it is renewed this often.
const RENEWAL_BYTES: usize = 32 << 20;

pub struct Screen {
    pub emulator: vt100::Parser,
    size: Size,
    kept: VecDeque<u8>,
    since_renewal: usize,
    /// The interface has been told of a change, and has not yet said that it has looked.
    pub is_announced: bool,
}

fn rows_and_columns(size: Size) -> (NonZeroU16, NonZeroU16) {
    let at_least_two = |count: u16| NonZeroU16::MIN.saturating_add(count.max(2) - 1);
    (at_least_two(size.height), at_least_two(size.width))
}

impl Screen {
    pub fn new(size: Size) -> Screen {
        let (rows, columns) = rows_and_columns(size);
        let emulator = vt100::Parser::new(rows, columns, SCROLLBACK_ROWS);
        Screen { emulator, size, kept: VecDeque::new(), since_renewal: 0, is_announced: false }
    }

    /// Shows only this text, whose lines end as a program ends them.
    pub fn replace(&mut self, text: &[u8]) {
        self.kept = text.split(|&byte| byte == b'\n').collect::<Vec<_>>().join(&b"\r\n"[..]).into();
        self.renew();
    }

    pub fn is_blank(&self) -> bool {
        self.kept.is_empty()
    }

    pub fn resize(&mut self, size: Size) {
        if std::mem::replace(&mut self.size, size) != size {
            self.renew();
        }
    }

    fn feed(&mut self, bytes: &[u8]) {
        self.emulator.process(bytes);
        self.kept.extend(bytes);
        self.kept.drain(..self.kept.len().saturating_sub(KEPT_BYTES));
        self.since_renewal += bytes.len();
        if self.since_renewal > RENEWAL_BYTES {
            self.renew();
        }
    }

    fn renew(&mut self) {
        let kept = self.kept.make_contiguous();
        let mut line_ends = kept.iter().enumerate().filter(|(_, byte)| **byte == b'\n');
        let start =
            line_ends.nth_back(SCROLLBACK_ROWS + usize::from(self.size.height)).map_or(0, |(end, _)| end + 1);
        (self.emulator, self.since_renewal) = (Screen::new(self.size).emulator, 0);
        self.emulator.process(&kept[start..]);
    }
}

#[derive(Clone)]
pub struct SharedScreen(Arc<Mutex<Screen>>);

impl SharedScreen {
    pub fn lock(&self) -> MutexGuard<'_, Screen> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub struct Terminal {
    pub shared: SharedScreen,
    master: Arc<File>,
    size: Size,
    /// To a thread that may wait for the program to read.
    keyboard: Sender<Vec<u8>>,
}

impl Terminal {
    /// Gives the program's side too. `announce` is called on another thread when the screen changes.
    pub fn open(size: Size, announce: impl Fn() + Send + 'static) -> io::Result<(Terminal, OwnedFd)> {
        let pair = nix::pty::openpty(None, None)?;
        for side in [&pair.master, &pair.slave] {
            fcntl(side, FcntlArg::F_SETFD(FdFlag::FD_CLOEXEC))?;
        }
        // So that Backspace takes away a whole character.
        let mut settings = tcgetattr(&pair.slave)?;
        settings.input_modes |= InputModes::IUTF8;
        tcsetattr(&pair.slave, OptionalActions::Now, &settings)?;

        let (keyboard, typed) = crossbeam_channel::unbounded::<Vec<u8>>();
        let shared = SharedScreen(Arc::new(Mutex::new(Screen::new(size))));
        let terminal = Terminal { shared, master: Arc::new(pair.master.into()), size, keyboard };
        terminal.tell_size();
        let master = terminal.master.clone();
        std::thread::spawn(move || typed.iter().try_for_each(|bytes| (&*master).write_all(&bytes)));
        let (master, shared) = (terminal.master.clone(), terminal.shared.clone());
        std::thread::spawn(move || read_output(&master, &shared, announce));
        Ok((terminal, pair.slave))
    }

    pub fn screen(&self) -> MutexGuard<'_, Screen> {
        self.shared.lock()
    }

    pub fn send(&self, bytes: Vec<u8>) {
        _ = self.keyboard.send(bytes);
    }

    pub fn resize(&mut self, size: Size) {
        if std::mem::replace(&mut self.size, size) != size {
            self.screen().resize(size);
            self.tell_size();
        }
    }

    fn tell_size(&self) {
        let (rows, columns) = rows_and_columns(self.size);
        let size = Winsize { ws_row: rows.get(), ws_col: columns.get(), ws_xpixel: 0, ws_ypixel: 0 };
        _ = tcsetwinsize(&*self.master, size);
    }
}

/// Until the last process closes the other side. A program that floods waits for this thread, never for the interface.
fn read_output(mut master: &File, shared: &SharedScreen, announce: impl Fn()) {
    let mut bytes = [0; 4096];
    loop {
        let count = match master.read(&mut bytes) {
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            Ok(0) | Err(_) => return,
            Ok(count) => count,
        };
        let mut screen = shared.lock();
        screen.feed(&bytes[..count]);
        if !std::mem::replace(&mut screen.is_announced, true) {
            announce();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_kept_of_a_flood_is_bounded_and_its_end_survives_a_resize() {
        let mut screen = Screen::new(Size::new(20, 4));
        (0..60_000).for_each(|number| screen.feed(format!("line {number}\r\n").as_bytes()));
        assert_eq!(
            (screen.kept.len(), screen.emulator.screen().scrollback_len()),
            (KEPT_BYTES, SCROLLBACK_ROWS)
        );
        screen.resize(Size::new(0, 0));
        screen.resize(Size::new(30, 3));
        assert_eq!(screen.emulator.screen().contents(), "line 59998\nline 59999");
    }
}
