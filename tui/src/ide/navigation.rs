//! Going to places, and back again.

use std::path::PathBuf;

use shoal_engine::analysis::Location;
use shoal_engine::source::LineColumn;

use super::buffer::Reveal;
use super::popups::Prompt;
use super::{BufferId, Ide};
use crate::editor::Cursor;
use crate::editor::text::Text;

const MOST_JUMPS: usize = 100;

#[derive(Clone, PartialEq, Eq)]
struct Jump {
    buffer: BufferId,
    /// By which the buffer is found again if it was closed.
    path: Option<PathBuf>,
    place: LineColumn,
}

#[derive(Default)]
pub struct Jumps {
    back: Vec<Jump>,
    forward: Vec<Jump>,
}

impl Ide {
    /// Puts the cursor at a line and column counted from 1; without a column, on the line's first word.
    pub fn go_to_line(&mut self, line: u32, column: Option<u32>) {
        self.edit(|document| {
            let (text, position) = (document.text(), document.text().position_of(line, column.unwrap_or(1)));
            let position =
                if column.is_some() { position } else { text.indentation_end(text.char_to_line(position)) };
            document.select(Cursor::at(position));
        });
        self.reveal(Reveal::Middle);
    }

    /// Opens a location's file, which may be the stand-in for an unsaved buffer, and goes there.
    pub fn go_to(&mut self, location: &Location) {
        self.remember_jump();
        match self.buffer_analyzed_as(&location.path) {
            Some(id) => self.show(id),
            None if self.open(&location.path).is_none() => return,
            None => {}
        }
        self.go_to_line(location.start.line, Some(location.start.column));
    }

    pub fn ask_for_line(&mut self) {
        let lines = self.buffer().map_or(1, |buffer| buffer.text().len_lines());
        self.popup(
            Prompt::new("Go to line", "", |ide, answer| {
                let mut numbers = answer.trim().splitn(2, ':').map(|number| number.trim().parse::<u32>());
                match (numbers.next(), numbers.next().transpose()) {
                    (Some(Ok(line)), Ok(column)) => {
                        ide.remember_jump();
                        ide.go_to_line(line, column);
                    }
                    _ => ide.fail(format!("`{answer}` is not a line; write 12, or 12:5 for a column too")),
                }
            })
            .placeholder(format!("1 to {lines}, or line:column")),
        );
    }

    fn here(&self) -> Option<Jump> {
        self.buffer().map(|buffer| Jump {
            buffer: buffer.id,
            path: buffer.path.clone(),
            place: buffer.place(),
        })
    }

    /// Makes the cursor's place the one that going back returns to.
    pub fn remember_jump(&mut self) {
        let here = self.here().filter(|here| self.jumps.back.last() != Some(here));
        self.jumps.back.extend(here);
        self.jumps.back.drain(..self.jumps.back.len().saturating_sub(MOST_JUMPS));
        self.jumps.forward.clear();
    }

    pub fn retrace(&mut self, backwards: bool) {
        let (here, Jumps { back, forward }) = (self.here(), &mut self.jumps);
        let (from, to) = if backwards { (back, forward) } else { (forward, back) };
        let Some(jump) = std::iter::from_fn(|| from.pop()).find(|jump| Some(jump) != here.as_ref()) else {
            return self.inform(if backwards { "Nowhere to go back to" } else { "Nowhere to go forward to" });
        };
        to.extend(here);
        let open = Some(jump.buffer).filter(|id| self.buffers.contains_key(id));
        if let Some(id) = open.or_else(|| self.open(&jump.path?)) {
            self.show(id);
            self.go_to_line(jump.place.line, Some(jump.place.column));
        }
    }
}
