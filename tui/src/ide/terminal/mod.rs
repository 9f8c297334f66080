//! The real terminal: its modes, its input, and the signals that end us.

mod decoder;
mod paint;
mod rxvt;
#[cfg(test)]
mod tests;

use std::io::{self, IsTerminal, Write};
use std::os::fd::AsFd;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use anyhow::{Context, ensure};
use crossterm::terminal::{disable_raw_mode, enable_raw_mode};
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, poll};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use rustix::termios::{SpecialCodeIndex, tcgetattr};
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGWINCH, SIGXFSZ};
use signal_hook::iterator::Signals;

use super::event::{Event, Mailbox};
use super::theme::Depth;
use decoder::{Decoder, Dialect};

/// The alternate screen, bracketed paste, no wrapping at the margin, a bar for a cursor, and distinct codes for
/// chords (kitty's protocol and xterm's, at the level where Alt-C no longer types `ã`). Nothing is asked of the
/// terminal, so nothing is waited for.
const ENTER: &str = "\x1b[?1049h\x1b[?2004h\x1b[?7l\x1b[6 q\x1b[>5u\x1b[>4;2m\x1b[m";
const LEAVE: &str = "\x1b[>4m\x1b[<u\x1b[m\x1b[0 q\x1b[?7h\x1b[?2004l\x1b[?2026l\x1b[?1049l\x1b[?25h";
/// Buttons and drags, but not bare motion, which would wake us for nothing.
const MOUSE_ON: &str = "\x1b[?1000h\x1b[?1002h\x1b[?1006h";
const MOUSE_OFF: &str = "\x1b[?1006l\x1b[?1002l\x1b[?1000l";
/// How long Esc waits to see whether it starts a sequence.
const ESCAPE_MILLISECONDS: u8 = 25;

/// Owns the terminal until it is dropped, by a panic too.
pub struct Terminal {
    /// What is on the screen; empty when that is unknown.
    shown: Buffer,
    /// The colours that it was fitted to.
    depth: Depth,
    cursor: Option<Position>,
    has_mouse: bool,
    /// What the interface's thread panicked with, to print once the screen is restored.
    panic: Arc<Mutex<Option<String>>>,
}

impl Terminal {
    pub fn open(mailbox: &Mailbox) -> anyhow::Result<Terminal> {
        ensure!(
            io::stdin().is_terminal() && io::stdout().is_terminal(),
            "the IDE needs a terminal; in a script, use `shoal run`, `shoal check` or `shoal debug`"
        );
        forward_signals(mailbox.clone()).context("cannot handle signals")?;
        let (panic, interface) = (Arc::new(Mutex::new(None)), std::thread::current().id());
        let terminal = Terminal {
            shown: Buffer::default(),
            depth: Depth::True,
            cursor: None,
            has_mouse: false,
            panic: panic.clone(),
        };
        // Printing would scramble the screen. Other threads' panics are reported by whoever catches them.
        std::panic::set_hook(Box::new(move |information| {
            if std::thread::current().id() == interface
                && let Ok(mut panic) = panic.lock()
            {
                let trace = std::backtrace::Backtrace::capture();
                let is_traced = trace.status() == std::backtrace::BacktraceStatus::Captured;
                *panic =
                    Some(if is_traced { format!("{information}\n{trace}") } else { information.to_string() });
            }
        }));
        enable_raw_mode().and_then(|()| send(ENTER.as_bytes())).context("cannot set up the terminal")?;
        let mailbox = mailbox.clone();
        std::thread::spawn(move || forward_input(&mailbox));
        Ok(terminal)
    }

    pub fn area(&self) -> Rect {
        match crossterm::terminal::window_size() {
            Ok(size) if size.columns > 0 && size.rows > 0 => {
                Rect::new(0, 0, size.columns.min(2000), size.rows.min(1000))
            }
            _ => Rect::new(0, 0, 80, 24),
        }
    }

    /// Makes the next frame a whole one.
    pub fn forget_screen(&mut self) {
        self.shown = Buffer::default();
    }

    /// Sets the modes again, as a shell has had the terminal while we were stopped.
    pub fn resume(&mut self) -> io::Result<()> {
        // crossterm does nothing if it believes the terminal to be raw already.
        disable_raw_mode().and_then(|()| enable_raw_mode())?;
        self.forget_screen();
        self.has_mouse = false;
        send([MOUSE_OFF, LEAVE, ENTER].concat().as_bytes())
    }

    /// Sends what differs from the last frame in one write, after `requests` such as one to copy text.
    pub fn show(
        &mut self,
        frame: Buffer,
        depth: Depth,
        cursor: Option<Position>,
        mouse: bool,
        requests: &str,
    ) -> io::Result<()> {
        let mut changes = String::new();
        if frame.area != self.shown.area || depth != self.depth {
            (self.shown, self.depth) = (Buffer::empty(frame.area), depth);
            changes += "\x1b[2J";
        }
        paint::difference(&self.shown, &frame, depth, &mut changes);
        if changes.is_empty() && cursor == self.cursor && mouse == self.has_mouse && requests.is_empty() {
            return Ok(());
        }
        let mut output = String::from(requests);
        if mouse != std::mem::replace(&mut self.has_mouse, mouse) {
            output += if mouse { MOUSE_ON } else { MOUSE_OFF };
        }
        output += "\x1b[?2026h\x1b[?25l";
        output += &changes;
        if let Some(Position { x, y }) = cursor {
            paint::move_to(x, y, &mut output);
            output += "\x1b[?25h";
        }
        output += "\x1b[?2026l";
        let sent = send(output.as_bytes());
        (self.shown, self.cursor) = (frame, cursor);
        sent
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = send([MOUSE_OFF, LEAVE].concat().as_bytes());
        let _ = disable_raw_mode();
        if let Some(panic) = self.panic.lock().ok().and_then(|mut panic| panic.take()) {
            let _ = writeln!(io::stderr(), "shoal {panic}");
        }
    }
}

fn send(bytes: &[u8]) -> io::Result<()> {
    let mut output = io::stdout().lock();
    output.write_all(bytes)?;
    output.flush()
}

fn forward_signals(mailbox: Mailbox) -> io::Result<()> {
    // Handled, a file size limit makes a save fail instead of ending us.
    signal_hook::flag::register(SIGXFSZ, Arc::new(AtomicBool::new(false)))?;
    let mut signals = Signals::new([SIGWINCH, SIGCONT, SIGTERM, SIGHUP, SIGINT, SIGQUIT])?;
    let is_ending = AtomicBool::new(false);
    std::thread::spawn(move || {
        for signal in signals.forever() {
            match signal {
                SIGWINCH => mailbox.send(Event::Resized),
                SIGCONT => mailbox.send(Event::Continued),
                // A second SIGTERM ends us even if the first found the interface stuck on a blocked terminal.
                SIGTERM if is_ending.swap(true, Ordering::Relaxed) => {
                    let _ = disable_raw_mode();
                    let _ = signal_hook::low_level::emulate_default_handler(signal);
                }
                _ => mailbox.send(Event::Terminated),
            }
        }
    });
    Ok(())
}

fn dialect() -> Dialect {
    let erase = tcgetattr(io::stdin()).map(|settings| settings.special_codes[SpecialCodeIndex::VERASE]);
    Dialect {
        erases_with_control_h: erase == Ok(decoder::CONTROL_H),
        is_rxvt: std::env::var("TERM").is_ok_and(|name| name.starts_with("rxvt")),
    }
}

fn forward_input(mailbox: &Mailbox) {
    super::background::hurry_this_thread();
    let (input, mut decoder, mut bytes) = (io::stdin(), Decoder::new(dialect()), vec![0; 1 << 16]);
    loop {
        let patience = decoder.is_undecided().then_some(ESCAPE_MILLISECONDS);
        let inputs = match poll(&mut [PollFd::new(input.as_fd(), PollFlags::POLLIN)], patience) {
            Ok(0) => Ok(decoder.decide().into_iter().collect()),
            ready => match ready.and_then(|_| nix::unistd::read(&input, &mut bytes)) {
                Ok(0) => Err(Errno::EIO),
                count => count.map(|count| decoder.feed(&bytes[..count])),
            },
        };
        match inputs {
            Ok(inputs) => inputs.into_iter().for_each(|input| mailbox.send(Event::Input(input))),
            Err(Errno::EINTR | Errno::EAGAIN) => {}
            Err(_) => return mailbox.send(Event::Terminated),
        }
    }
}
