//! What can happen to the IDE: input, the results of background work, and timers.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::Thread;
use std::time::{Duration, Instant};

use crossterm::event::MouseEvent;

use super::{Ide, background};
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
    Timer(fn(&mut Ide)),
    Call(Call),
}

pub type Call = Box<dyn FnOnce(&mut Ide) + Send>;

/// How other threads reach the IDE.
#[derive(Clone)]
pub struct Mailbox {
    sender: Sender<Event>,
    interface: Thread,
}

/// The events that have come for the interface's thread.
///
/// It waits by parking. A channel's own waiting takes a lock that the sender holds while it wakes us, so a sender that
/// lost its core at that moment would stall the interface. crossbeam's also yields first, which gives a build our turn.
pub struct Inbox(Receiver<Event>);

impl Inbox {
    pub fn take(&self) -> Option<Event> {
        self.0.try_recv().ok()
    }

    /// Gives none if the deadline comes first.
    pub fn wait(&self, deadline: Option<Instant>) -> Option<Event> {
        loop {
            match (self.take(), deadline) {
                (Some(event), _) => return Some(event),
                (None, Some(deadline)) => {
                    std::thread::park_timeout(deadline.checked_duration_since(Instant::now())?)
                }
                (None, None) => std::thread::park(),
            }
        }
    }
}

impl Mailbox {
    /// Call it on the interface's thread.
    pub fn new() -> (Mailbox, Inbox) {
        let (sender, receiver) = mpsc::channel();
        (Mailbox { sender, interface: std::thread::current() }, Inbox(receiver))
    }

    /// Once the IDE has ended, events go nowhere.
    pub fn send(&self, event: Event) {
        let _ = self.sender.send(event);
        self.interface.unpark();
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
        background::spawn(move || match catch_unwind(AssertUnwindSafe(work)) {
            Ok(output) => mailbox.post(|ide| done(ide, output)),
            Err(_) => mailbox.post(|ide| ide.fail("Background work failed; this is a bug in shoal")),
        });
    }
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
        Some(Event::Timer(self.0.swap_remove(index).call))
    }
}
