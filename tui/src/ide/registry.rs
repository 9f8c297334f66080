//! Where features plug into the IDE. Commands are in `commands.rs`.

use std::ops::Range;

use super::buffer::{Buffer, BufferId};
use super::panes::{self, Pane};
use super::view::{Decorations, Hint, Segment, status};
use super::{Ide, analysis, assist, folder_state, meanings, recovery, search, watching, workbench};

/// In the order of their tabs, or from the top of their dock.
pub static PANES: &[&dyn Pane] = &[
    &panes::Tree,
    &panes::Problems,
    &workbench::panes::Output,
    &workbench::panes::Console,
    &workbench::panes::BREAKPOINTS,
    &workbench::panes::Machine,
    &panes::Results,
    &workbench::panes::VARIABLES,
    &workbench::panes::WATCHES,
    &workbench::panes::TYPE_STACK,
    &workbench::panes::OBJECT_AGES,
    &workbench::panes::CallStack,
];

/// The parts of the status line, from the left.
pub static STATUS: &[fn(&Ide) -> Vec<Segment>] =
    &[workbench::segments, status::problems, status::warnings, status::document];

/// The hint bar, after what the focused pane asks for. What does not fit is left out.
pub static HINTS: &[fn(&Ide) -> Vec<Hint>] = &[workbench::hints, status::editor_hints];

/// Adds to the look of a buffer, given the lines that are on the screen.
pub type Decorator = fn(&Ide, &Buffer, Range<usize>, &mut Decorations);

/// Later ones draw over earlier ones.
pub static DECORATORS: &[Decorator] =
    &[meanings::decorate, assist::decorate, analysis::decorate, workbench::decorate, search::decorate];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notice {
    /// The first frame is on the screen.
    Started,
    Edited(BufferId),
    Saved(BufferId),
    /// The buffer's `analysis` is new.
    Analyzed(BufferId),
    /// An event has been handled, so anything may have changed. Observers must be quick.
    Settled,
    /// We are about to exit: on request, on a signal or after a panic.
    Ending,
}

pub static OBSERVERS: &[fn(&mut Ide, Notice)] = &[
    recovery::observe,
    analysis::observe,
    assist::observe,
    panes::observe,
    watching::observe,
    workbench::observe,
    folder_state::observe,
];
