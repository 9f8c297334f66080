//! The choice and the scroll position of a list.

use crossterm::event::{KeyCode, MouseEvent, MouseEventKind};
use ratatui::layout::Rect;
use ratatui::style::Style;

use crate::ide::Input;
use crate::ide::mouse::WHEEL_ROWS;
use crate::ide::view::Canvas;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Moved,
    /// By Enter or a click.
    Taken,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct List {
    pub chosen: usize,
    top: usize,
    /// The wheel has moved the view, which may leave the choice out of it.
    is_adrift: bool,
    area: Rect,
}

impl List {
    pub fn choose(&mut self, index: usize) {
        (self.chosen, self.is_adrift) = (index, false);
    }

    /// How many rows down an input goes.
    pub fn distance(input: &Input, page: u16) -> Option<isize> {
        match input {
            Input::Key(key) => match key.plain()? {
                KeyCode::Up => Some(-1),
                KeyCode::Down => Some(1),
                KeyCode::PageUp => Some(-(page.max(1) as isize)),
                KeyCode::PageDown => Some(page.max(1) as isize),
                KeyCode::Home => Some(isize::MIN),
                KeyCode::End => Some(isize::MAX),
                _ => None,
            },
            Input::Mouse(event) if event.kind == MouseEventKind::ScrollUp => Some(-WHEEL_ROWS),
            Input::Mouse(event) if event.kind == MouseEventKind::ScrollDown => Some(WHEEL_ROWS),
            _ => None,
        }
    }

    /// For a list of `count` items that starts at the top of its pane. None if the input is not for a list.
    pub fn input(&mut self, input: &Input, count: usize) -> Option<Step> {
        match (input, List::distance(input, self.area.height)) {
            (Input::Mouse(_), Some(rows)) => {
                (self.top, self.is_adrift) = (self.top.saturating_add_signed(rows), true)
            }
            (_, Some(rows)) => {
                self.choose(self.chosen.saturating_add_signed(rows).min(count.saturating_sub(1)))
            }
            (Input::Key(key), None) if key.is("Enter") => return Some(Step::Taken),
            (Input::Mouse(MouseEvent { kind: MouseEventKind::Down(_), row, .. }), None) => {
                self.chosen = Some(self.top + usize::from(*row)).filter(|&index| index < count)?;
                return Some(Step::Taken);
            }
            _ => return None,
        }
        Some(Step::Moved)
    }

    /// The same for a popup, whose mouse events count from the corner of the screen.
    pub fn screen_input(&mut self, input: &Input, count: usize) -> Option<Step> {
        match input {
            Input::Mouse(event) if !self.area.contains((event.column, event.row).into()) => None,
            Input::Mouse(event) => {
                self.input(&Input::Mouse(MouseEvent { row: event.row - self.area.y, ..*event }), count)
            }
            _ => self.input(input, count),
        }
    }

    /// Marks the chosen row with a style, and gives the index and the area of each item in view.
    pub fn rows(
        &mut self,
        canvas: &mut Canvas,
        area: Rect,
        count: usize,
        choice: Style,
    ) -> Vec<(usize, Rect)> {
        let height = usize::from(area.height);
        (self.area, self.chosen) = (area, self.chosen.min(count.saturating_sub(1)));
        if !self.is_adrift {
            self.top = self.top.max((self.chosen + 1).saturating_sub(height)).min(self.chosen);
        }
        self.top = self.top.min(count.saturating_sub(height));
        let rows: Vec<_> = (self.top..count).zip(area.rows()).collect();
        rows.iter().filter(|(index, _)| *index == self.chosen).for_each(|(_, row)| canvas.tint(*row, choice));
        rows
    }
}
