//! Panes: the views that live in docks. Each is a unit type, listed in `registry.rs`, with its state in [`Ide`].

mod list;
mod problems;
mod results;
mod tree;

pub use list::{List, Step};
pub use problems::Problems;
use ratatui::layout::Rect;
pub use results::{Found, Results};
pub use tree::Tree;

use super::view::{Canvas, Hint};
use super::{Ide, Input, Notice};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dock {
    Left,
    /// Its panes are tabs, of which one shows.
    Bottom,
    /// Its panes are stacked, and it takes no room while none is available.
    Right,
}

pub trait Pane: Sync {
    /// Tells it from the others.
    fn name(&self) -> &'static str;

    fn dock(&self) -> Dock;

    fn title(&self, _ide: &Ide) -> String {
        self.name().into()
    }

    /// Whether it belongs in its dock just now.
    fn is_available(&self, _ide: &Ide) -> bool {
        true
    }

    /// The rows that it would like in a stack.
    fn height(&self, _ide: &Ide) -> u16 {
        u16::MAX
    }

    /// The area is not empty, and its background is drawn.
    fn draw(&self, ide: &mut Ide, canvas: &mut Canvas, area: Rect);

    /// Gets pastes and the keys of no global command while it has the focus, and the mouse, counted from the
    /// corner of its area. Returns whether it used the input; an unused Esc goes back to the editor.
    fn input(&self, ide: &mut Ide, input: &Input) -> bool;

    /// Shown first while it has the focus.
    fn hints(&self, _ide: &Ide) -> Vec<Hint> {
        vec![Hint::Key("↑↓", "choose"), Hint::Key("Enter", "go there"), Hint::Key("Esc", "editor")]
    }
}

#[derive(Default)]
pub struct State {
    pub tree: tree::State,
    problems: List,
    results: results::State,
}

pub fn observe(ide: &mut Ide, notice: Notice) {
    if notice == Notice::Settled {
        ide.read_tree_if_needed();
    }
}
