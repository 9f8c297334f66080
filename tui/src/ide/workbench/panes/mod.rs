//! The panes that show a program.

mod ages;
mod breakpoints;
mod call_stack;
mod console;
mod listing;
mod machine;
mod output;
mod type_stack;
mod variables;

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

pub use ages::OBJECT_AGES;
pub use breakpoints::BREAKPOINTS;
pub use call_stack::CallStack;
pub use console::{Console, Voice};
pub use machine::Machine;
pub use output::Output;
use shoal_engine::lang::Inspector;
pub use type_stack::TYPE_STACK;
pub use variables::{VARIABLES, WATCHES};

use super::inspection::Wishes;
use super::nodes::Node;
use crate::ide::panes::{List, Pane};
use crate::ide::view::Decorations;
use crate::ide::{Buffer, Ide};

#[derive(Default)]
pub struct State {
    pub output: output::State,
    console: console::State,
    pub call_stack: call_stack::State,
    machine: machine::State,
    /// By the pane's name.
    lists: HashMap<&'static str, List>,
    /// The paths of the nodes, in any pane, that are not folded as they were at first.
    toggled: BTreeSet<String>,
}

/// Marks in the source what an inspector is showing.
pub fn decorate_inspected(ide: &Ide, buffer: &Buffer, lines: Range<usize>, decorations: &mut Decorations) {
    if ide.is_visible(&OBJECT_AGES) {
        ages::decorate(ide, buffer, lines, decorations);
    }
}

impl Ide {
    pub(super) fn wishes(&self) -> Wishes {
        let panes = &self.workbench.panes;
        let (frames, reach) = panes.call_stack.wishes();
        Wishes {
            unfolded: panes.toggled.clone(),
            watches: self.folder_state.stored.watches.clone(),
            frames,
            reach,
            machine_code: self.is_visible(&Machine),
        }
    }

    /// Whether a value is not what it was at the stop before.
    pub(super) fn has_changed(&self, node: &Node) -> bool {
        let earlier =
            self.workbench.debugging().and_then(|debugging| debugging.previous.as_ref()?.scene.as_ref());
        earlier.zip(self.workbench.scene()).is_some_and(|(earlier, later)| earlier.differs(later, node))
    }

    /// That of the program being debugged, or else of the file in front.
    fn inspector(&self) -> Option<Inspector> {
        match self.workbench.debugging() {
            Some(debugging) if self.workbench.is_debugging() => debugging.program.language.inspector,
            _ => self.buffer()?.language?.inspector,
        }
    }

    /// Focuses the first of some panes that has something to show or, from one of them, the next or the editor.
    pub(super) fn focus_available(&mut self, panes: &[&'static dyn Pane]) {
        let focused = panes.iter().position(|pane| self.docks.has_focus(*pane));
        match panes[focused.map_or(0, |index| index + 1)..].iter().find(|pane| pane.is_available(self)) {
            Some(pane) => self.focus_pane(*pane),
            None if focused.is_some() => self.focus_editor(),
            None => self.inform("That pane has nothing to show just now"),
        }
    }
}
