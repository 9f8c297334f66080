//! What can happen to the IDE: input, the results of background work, and timers.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender};
use crossterm::event::MouseEvent;

use super::Ide;
use crate::config::Key;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Input {
    Key(Key),
    Paste(String),
    Mouse(MouseEvent),
}

pub enum Event {
    Input(Input),
    Resized,
    /// We were stopped by a signal, and go on.
    Continued,
    /// A signal asked us to end, or the terminal closed.
    Terminated,
    Call(Box<dyn FnOnce(&mut Ide) + Send>),
}

/// How other threads reach the IDE.
#[derive(Clone)]
pub struct Mailbox(Sender<Event>);

impl Mailbox {
    pub fn new() -> (Mailbox, Receiver<Event>) {
        let (sender, receiver) = crossbeam_channel::unbounded();
        (Mailbox(sender), receiver)
    }

    /// Once the IDE has ended, events go nowhere.
    pub fn send(&self, event: Event) {
        let _ = self.0.send(event);
    }

    /// Has the interface's thread make a call, and then draw.
    pub fn post(&self, call: impl FnOnce(&mut Ide) + Send + 'static) {
        self.send(Event::Call(Box::new(call)));
    }

    /// Does `work` on a thread of its own, and gives the result to `done` on the interface's.
    pub fn spawn<Output: Send + 'static>(
        &self,
        work: impl FnOnce() -> Output + Send + 'static,
        done: impl FnOnce(&mut Ide, Output) + Send + 'static,
    ) {
        let mailbox = self.clone();
        spawn_in_background(move || match catch_unwind(AssertUnwindSafe(work)) {
            Ok(output) => mailbox.post(|ide| done(ide, output)),
            Err(_) => mailbox.post(|ide| ide.fail("Background work failed; this is a bug in shoal")),
        });
    }
}

/// Starts a thread that gives way to the interface's. Threads and processes that it starts do so too.
pub fn spawn_in_background(work: impl FnOnce() + Send + 'static) {
    const NICENESS: i32 = 10;
    std::thread::spawn(move || {
        // Elsewhere, this would apply to the whole process.
        if cfg!(target_os = "linux") {
            _ = rustix::process::nice(NICENESS);
        }
        work();
    });
}

struct Timer {
    name: &'static str,
    due: Instant,
    call: fn(&mut Ide),
}

/// Calls that are due later. While there are none, the IDE sleeps until an event comes.
#[derive(Default)]
pub struct Timers(Vec<Timer>);

impl Timers {
    /// Leaves a running timer of this name as it is.
    pub fn start(&mut self, name: &'static str, delay: Duration, call: fn(&mut Ide)) {
        if !self.0.iter().any(|timer| timer.name == name) {
            self.0.push(Timer { name, due: Instant::now() + delay, call });
        }
    }

    /// Replaces a running timer of this name.
    pub fn restart(&mut self, name: &'static str, delay: Duration, call: fn(&mut Ide)) {
        self.0.retain(|timer| timer.name != name);
        self.start(name, delay, call);
    }

    pub fn next_due(&self) -> Option<Instant> {
        self.0.iter().map(|timer| timer.due).min()
    }

    pub fn take_due(&mut self) -> Option<Event> {
        let index = self.0.iter().position(|timer| timer.due <= Instant::now())?;
        Some(Event::Call(Box::new(self.0.swap_remove(index).call)))
    }
}
