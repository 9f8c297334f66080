//! What floats over the editor and takes its keys for a while.

mod dialog;
mod field;
mod help;
mod picker;
mod prompt;
mod tooltip;

use std::any::Any;

use crossterm::event::MouseEventKind;
pub use dialog::Dialog;
pub use field::Field;
pub use help::Help;
pub use picker::{Item, Picker, emphasized, rank};
pub use prompt::Prompt;
use ratatui::layout::{Position, Rect};
pub use tooltip::Tooltip;

use super::commands::Scope;
use super::view::{Canvas, Hint};
use super::{Ide, Input};

/// What became of an input, and of the popup.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Used,
    /// Used, and the popup closes.
    Done,
    /// The input goes on to what is underneath.
    Ignored,
    /// The popup closes, and the input goes on.
    Dismissed,
}

pub trait Popup: Any {
    fn input(&mut self, ide: &mut Ide, input: &Input) -> Outcome;

    /// `screen` is all but the status line and the hint bar.
    fn draw(&mut self, ide: &Ide, canvas: &mut Canvas, screen: Rect);

    /// While there are any, they replace the usual ones.
    fn hints(&self) -> Vec<Hint>;

    /// Called after every event; false closes the popup.
    fn refresh(&mut self, _ide: &Ide) -> bool {
        true
    }
}

impl Ide {
    pub fn popup(&mut self, popup: impl Popup) {
        self.popups.push(Box::new(popup));
    }

    pub fn find_popup<Kind: Popup>(&self) -> Option<&Kind> {
        self.popups.iter().find_map(|popup| (&**popup as &dyn Any).downcast_ref())
    }

    pub fn find_popup_mut<Kind: Popup>(&mut self) -> Option<&mut Kind> {
        self.popups.iter_mut().find_map(|popup| (&mut **popup as &mut dyn Any).downcast_mut())
    }

    /// The usual answer of a popup over `area` to an input that it has no use for: Esc, a click elsewhere and
    /// the key of a global command close it.
    pub fn unclaimed(&self, input: &Input, area: Rect) -> Outcome {
        match input {
            Input::Key(key) if key.is("Esc") => Outcome::Done,
            Input::Key(key)
                if self
                    .settings
                    .keymap
                    .command(*key)
                    .is_some_and(|command| command.scope == Scope::Global) =>
            {
                Outcome::Dismissed
            }
            _ if clicked(input).is_some_and(|position| !area.contains(position)) => Outcome::Dismissed,
            _ => Outcome::Used,
        }
    }
}

pub fn clicked(input: &Input) -> Option<Position> {
    match input {
        Input::Mouse(event) if matches!(event.kind, MouseEventKind::Down(_)) => {
            Some(Position::new(event.column, event.row))
        }
        _ => None,
    }
}

/// A box in the middle of the screen's width, near its top.
pub fn near_top(screen: Rect, width: u16, height: u16) -> Rect {
    let (width, height) = (width.min(screen.width), height.min(screen.height));
    Rect::new(
        screen.x + (screen.width - width) / 2,
        screen.y + (screen.height - height).min(2),
        width,
        height,
    )
}

/// A box below a point, or above it if there is more room there.
pub fn beside(screen: Rect, point: Position, width: u16, height: u16) -> Rect {
    let (above, below) = (point.y.saturating_sub(screen.y), screen.bottom().saturating_sub(point.y + 1));
    let (width, is_below) = (width.min(screen.width), height <= below || below >= above);
    let height = height.min(if is_below { below } else { above });
    Rect::new(
        point.x.min(screen.right() - width),
        if is_below { point.y + 1 } else { point.y - height },
        width,
        height,
    )
}
