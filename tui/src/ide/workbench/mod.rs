//! Building, running and debugging programs, and the panes that show them.
//!
//! Three kinds of thread work for it: the builder's, the debugger's, and those of the program's terminal. Each
//! reports through the mailbox, so the interface never waits for one.

mod breakpoints;
mod builder;
mod builds;
pub mod commands;
mod debugging;
mod decorations;
mod drift;
mod inspection;
mod nodes;
mod order;
pub mod panes;
mod prompts;
mod running;
mod status;
mod stops;
mod terminal;

pub use breakpoints::FunctionBreakpoint;
pub use decorations::decorate;
use shoal_debugger::{Ending, Reason};
pub use status::{hints, segments};

use super::{Ide, Notice};
use debugging::Debugging;
use inspection::{Inspection, Scene};

#[derive(Default)]
pub struct Workbench {
    builds: builds::Builds,
    run: Run,
    /// Counts the runs, so that late news of an earlier one can be dropped.
    run_number: u64,
    /// That of the latest run. It stays to be read after the program has gone.
    terminal: Option<terminal::Terminal>,
    /// Present while the Output pane has the focus only because the program is running.
    lender: Option<running::Lender>,
    panes: panes::State,
}

#[derive(Default)]
enum Run {
    #[default]
    None,
    Plain(running::Process),
    Ended(Ending),
    Debugged(Box<Debugging>),
}

/// What the program is doing, as the user is told.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Activity {
    Idle,
    Running,
    Paused,
    Exited(Ending),
}

impl Workbench {
    fn debugging(&self) -> Option<&Debugging> {
        match &self.run {
            Run::Debugged(debugging) => Some(debugging),
            _ => None,
        }
    }

    fn debugging_mut(&mut self) -> Option<&mut Debugging> {
        match &mut self.run {
            Run::Debugged(debugging) => Some(debugging),
            _ => None,
        }
    }

    /// What was seen at the last stop, unless the program has been running for a noticeable time since.
    fn inspection(&self) -> Option<&Inspection> {
        self.debugging().filter(|debugging| !debugging.is_away)?.inspection.as_ref()
    }

    /// The chosen frame of a paused program.
    fn scene(&self) -> Option<&Scene> {
        self.inspection()?.scene.as_ref()
    }

    fn activity(&self) -> Activity {
        match (&self.run, self.inspection().map(|inspection| &inspection.stop.reason)) {
            (Run::Ended(ending), _) | (_, Some(Reason::Ended(ending))) => Activity::Exited(*ending),
            (_, Some(_)) => Activity::Paused,
            (Run::Debugged(debugging), _) if debugging.has_launched => Activity::Running,
            (Run::Plain(_), _) => Activity::Running,
            _ => Activity::Idle,
        }
    }

    /// Whether a program is running or paused under the debugger.
    fn is_debugging(&self) -> bool {
        self.debugging().is_some() && matches!(self.activity(), Activity::Running | Activity::Paused)
    }
}

pub fn observe(ide: &mut Ide, notice: Notice) {
    match notice {
        Notice::Saved(id) => ide.rebuild_after_save(id),
        Notice::Settled => {
            ide.build_front_program();
            ide.attend_to_debugger();
        }
        Notice::Ending => ide.workbench.run = Run::None,
        _ => {}
    }
}
