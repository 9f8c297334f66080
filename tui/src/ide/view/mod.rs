//! Drawing the IDE's state as a frame.

pub mod canvas;
mod docks;
pub mod status;
mod tabs;
mod text;

pub use canvas::Canvas;
use canvas::{split_columns, split_rows};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
pub use status::{Hint, Segment};
pub use text::{Decorations, breakpoint_symbol};

use super::Ide;
use super::mouse::Target;

impl Ide {
    /// The frame, and where the terminal's cursor goes.
    pub fn draw(&mut self, area: Rect) -> (Buffer, Option<Position>) {
        let theme = self.theme();
        let mut canvas = Canvas::new(area, theme.editor);
        let (main, bars) = split_rows(area, area.height.saturating_sub(if area.height < 8 { 1 } else { 2 }));
        let editor = docks::draw(self, &mut canvas, main);
        if self.sides.len() == 2 {
            let (left, rest) =
                split_columns(editor, (u32::from(editor.width) * u32::from(self.docks.split) / 100) as u16);
            let (divider, right) = split_columns(rest, 1);
            canvas.repeat(divider, '│', theme.border);
            canvas.targets.push((divider, Target::Split(editor)));
            self.draw_side(&mut canvas, left, 0);
            self.draw_side(&mut canvas, right, 1);
        } else {
            self.draw_side(&mut canvas, editor, 0);
        }
        let mut popups = std::mem::take(&mut self.popups);
        popups.iter_mut().for_each(|popup| popup.draw(self, &mut canvas, main));
        self.popups = popups;
        status::draw(self, &mut canvas, bars);
        (self.mouse.targets, self.mouse.is_outdated) = (std::mem::take(&mut canvas.targets), false);
        let cursor = canvas.cursor.filter(|cursor| area.contains(*cursor));
        (canvas.into_cells(), cursor)
    }

    fn draw_side(&mut self, canvas: &mut Canvas, area: Rect, side: usize) {
        if self.sides[side].tabs.is_empty() {
            return self.draw_welcome(canvas, area);
        }
        let (bar, body) = split_rows(area, u16::from(area.height > 2));
        tabs::draw(self, canvas, bar, side);
        text::draw(self, canvas, body, side);
    }
}
