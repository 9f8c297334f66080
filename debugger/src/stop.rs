//! Why and where the program stopped.

use std::fmt;

use crate::{BreakpointId, Location};

#[derive(Clone, Debug, PartialEq)]
pub struct Stop {
    pub reason: Reason,
    /// None once the program has ended, as is the function.
    pub location: Option<Location>,
    pub function: Option<String>,
    /// How many statements the program has reached, counting the one it is at.
    pub moment: u64,
    /// Whether the program has been further than this.
    pub in_past: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Reason {
    Entry,
    Step,
    /// A function has finished, with this value if it is known.
    Returned(Option<String>),
    Breakpoint(BreakpointId),
    /// A breakpoint's condition could not be evaluated.
    BadCondition {
        id: BreakpointId,
        message: String,
    },
    /// Going forwards, the change has just happened. Going backwards, it is about to.
    Changed {
        id: BreakpointId,
        expression: String,
        old: String,
        new: String,
    },
    /// A watchpoint has been deleted, as its variable is out of scope.
    OutOfScope {
        id: BreakpointId,
        expression: String,
    },
    Paused,
    /// A run-time error.
    Fault(String),
    HistoryStart(HistoryLimit),
    Ended(Ending),
}

/// Why history goes no further back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HistoryLimit {
    ProgramStart,
    Barrier,
    JournalFull,
    Assignment,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Exited(i32),
    /// By this signal.
    Killed(i32),
}

impl Ending {
    /// As a shell would report it.
    pub fn status(self) -> i32 {
        match self {
            Ending::Exited(status) => status,
            Ending::Killed(signal) => 128 + signal,
        }
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Ending::Exited(status) => write!(formatter, "exited with status {status}"),
            Ending::Killed(number) => match nix::sys::signal::Signal::try_from(number) {
                Ok(signal) => write!(formatter, "killed by {signal}"),
                Err(_) => write!(formatter, "killed by signal {number}"),
            },
        }
    }
}

impl fmt::Display for HistoryLimit {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            HistoryLimit::ProgramStart => "the program starts here",
            HistoryLimit::Barrier => "a barrier: an external call before this cannot be replayed",
            HistoryLimit::JournalFull => "earlier input and effects no longer fit in the log",
            HistoryLimit::Assignment => "a variable was set in the middle of a statement",
        })
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Reason::Entry => write!(formatter, "started"),
            Reason::Step => write!(formatter, "step"),
            Reason::Returned(None) => write!(formatter, "returned"),
            Reason::Returned(Some(value)) => write!(formatter, "returned {value}"),
            Reason::Breakpoint(id) => write!(formatter, "breakpoint {id}"),
            Reason::BadCondition { id, message } => {
                write!(formatter, "breakpoint {id} (its condition failed: {message})")
            }
            Reason::Changed { id, expression, old, new } => {
                write!(formatter, "watchpoint {id} ({expression}: {old} -> {new})")
            }
            Reason::OutOfScope { id, expression } => {
                write!(formatter, "watchpoint {id} deleted ({expression} is out of scope)")
            }
            Reason::Paused => write!(formatter, "paused"),
            Reason::Fault(message) => write!(formatter, "run-time error: {message}"),
            Reason::HistoryStart(limit) => write!(formatter, "start of history ({limit})"),
            Reason::Ended(ending) => write!(formatter, "{ending}"),
        }
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}", self.reason)?;
        match (&self.function, &self.location) {
            (Some(function), Some(location)) => write!(formatter, " in {function} at {location}"),
            _ => Ok(()),
        }
    }
}
