//! The docks around the editor: which are open, how large they are, and what has the focus.

use std::collections::HashMap;

use super::Ide;
use super::panes::{Dock, Pane, Problems};
use super::registry::PANES;

#[derive(Clone, Copy)]
pub struct DockState {
    pub is_open: bool,
    /// Its width or height, once the user has chosen one.
    pub chosen_size: Option<u16>,
    /// As last drawn.
    pub size: u16,
}

pub struct Docks {
    pub left: DockState,
    pub bottom: DockState,
    pub right: DockState,
    /// The pane of the bottom dock whose tab is chosen.
    pub bottom_pane: &'static dyn Pane,
    /// The heights that the user has given to panes of the right dock, by name.
    pub heights: HashMap<&'static str, u16>,
    /// The left side's share of a split editor, in hundredths.
    pub split: u16,
    /// None while the editor has it.
    pub focus: Option<&'static dyn Pane>,
}

impl Default for Docks {
    fn default() -> Docks {
        let closed = DockState { is_open: false, chosen_size: None, size: 0 };
        let right = DockState { is_open: true, ..closed };
        Docks {
            left: closed,
            bottom: closed,
            right,
            bottom_pane: &Problems,
            heights: HashMap::new(),
            split: 50,
            focus: None,
        }
    }
}

impl Docks {
    pub fn state(&mut self, dock: Dock) -> &mut DockState {
        match dock {
            Dock::Left => &mut self.left,
            Dock::Bottom => &mut self.bottom,
            Dock::Right => &mut self.right,
        }
    }

    pub fn has_focus(&self, pane: &dyn Pane) -> bool {
        self.focus.is_some_and(|focus| focus.name() == pane.name())
    }
}

impl Ide {
    /// The panes of a dock that have something to show.
    pub fn panes_in(&self, dock: Dock) -> Vec<&'static dyn Pane> {
        PANES.iter().copied().filter(|pane| pane.dock() == dock && pane.is_available(self)).collect()
    }

    pub fn is_visible(&self, pane: &dyn Pane) -> bool {
        pane.is_available(self)
            && match pane.dock() {
                Dock::Left => self.docks.left.is_open,
                Dock::Bottom => self.docks.bottom.is_open && self.docks.bottom_pane.name() == pane.name(),
                Dock::Right => self.docks.right.is_open,
            }
    }

    /// Brings a pane into view, leaving the focus where it is.
    pub fn show_pane(&mut self, pane: &'static dyn Pane) {
        self.docks.state(pane.dock()).is_open = true;
        if pane.dock() == Dock::Bottom {
            self.docks.bottom_pane = pane;
        }
        self.reveal_cursor();
    }

    pub fn focus_pane(&mut self, pane: &'static dyn Pane) {
        self.show_pane(pane);
        self.docks.focus = Some(pane);
    }

    pub fn focus_editor(&mut self) {
        self.docks.focus = None;
    }

    /// Focuses a pane, or closes its dock if it has the focus already.
    pub fn toggle_pane(&mut self, pane: &'static dyn Pane) {
        if self.docks.has_focus(pane) {
            self.docks.state(pane.dock()).is_open = false;
        } else {
            self.focus_pane(pane);
        }
    }

    pub fn toggle_bottom_dock(&mut self) {
        self.docks.bottom.is_open ^= true;
        self.reveal_cursor();
    }

    pub fn next_bottom_pane(&mut self) {
        let panes = self.panes_in(Dock::Bottom);
        let current = panes.iter().position(|pane| self.is_visible(*pane));
        self.focus_pane(current.map_or(self.docks.bottom_pane, |index| panes[(index + 1) % panes.len()]));
    }

    /// Through the sides of the editor and then the panes that are in view.
    pub fn cycle_focus(&mut self, step: isize) {
        let panes: Vec<_> = PANES.iter().copied().filter(|pane| self.is_visible(*pane)).collect();
        let focused = panes.iter().position(|pane| self.docks.has_focus(*pane));
        let current = focused.map_or(self.side, |index| self.sides.len() + index);
        let next = (current as isize + step).rem_euclid((self.sides.len() + panes.len()) as isize) as usize;
        match next.checked_sub(self.sides.len()) {
            Some(index) => self.focus_pane(panes[index]),
            None => self.focus_side(next),
        }
    }

    pub fn resize_focused(&mut self, change: i16) {
        match self.docks.focus {
            Some(pane) => {
                let state = self.docks.state(pane.dock());
                state.chosen_size = Some(state.size.saturating_add_signed(change));
            }
            None => {
                let change = if self.side == 0 { 2 * change } else { -2 * change };
                self.docks.split = self.docks.split.saturating_add_signed(change).clamp(10, 90);
            }
        }
    }

    /// Takes the focus, and the bottom dock's choice, from a pane that has gone.
    pub fn settle_docks(&mut self) {
        if !self.docks.bottom_pane.is_available(self) {
            self.docks.bottom_pane = &Problems;
        }
        self.docks.focus = self.docks.focus.filter(|pane| self.is_visible(*pane));
    }
}
