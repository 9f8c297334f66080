//! The editing commands, on the buffer that has the cursor.

use std::ops::Range;

use super::theme::Theme;
use super::{Buffer, Ide, Input};
use crate::editor::brackets::Matcher;
use crate::editor::motion::{self, Motion};
use crate::editor::search::Query;
use crate::editor::text::Text;
use crate::editor::typing::{self, Clip, Indentation};
use crate::editor::{Cursor, Document, Selection, lines};

/// The bracket at a position and its partner, if that is within some lines.
pub fn bracket_pair(
    buffer: &mut Buffer,
    position: usize,
    reach: usize,
    theme: &Theme,
) -> Option<[Range<usize>; 2]> {
    let (text, pairs) = (buffer.text().clone(), buffer.brackets());
    let mut highlighter = buffer.highlighter();
    let mut quoted = |line| {
        highlighter.as_mut().map(|highlighter| highlighter.quoted(&text, line, theme)).unwrap_or_default()
    };
    Matcher { text: &text, pairs, quoted: &mut quoted }.pair_at(position, reach)
}

impl Ide {
    pub fn edit(&mut self, edit: impl FnOnce(&mut Document)) {
        self.edit_indented(|document, _| edit(document));
    }

    pub fn edit_indented(&mut self, edit: impl FnOnce(&mut Document, Indentation)) {
        let indentation = self.buffer().map(|buffer| buffer.indentation(&self.settings.config.editor));
        if let (Some(buffer), Some(indentation)) = (self.buffer_mut(), indentation) {
            edit(&mut buffer.document, indentation);
        }
    }

    /// A paste, or a key that is bound to no command.
    pub fn text_input(&mut self, input: Input) {
        let brackets = self.buffer().map(Buffer::brackets).unwrap_or_default();
        match input {
            Input::Paste(text) => {
                self.edit(|document| typing::paste(document, &Clip { text, whole_lines: false }))
            }
            Input::Key(key) if let Some(character) = key.character() => {
                self.edit_indented(|document, indentation| {
                    typing::type_character(document, character, indentation, brackets)
                });
                self.complete_after(character);
            }
            _ => return,
        }
        self.reveal_cursor();
    }

    pub fn move_cursors(&mut self, motion: Motion, extend: bool) {
        let layout = self.layout(self.side);
        self.edit(|document| {
            document.move_cursors(|text, cursor| motion.apply(text, layout, cursor, extend))
        });
    }

    /// Moves the view and the cursors together, by a screen less one row.
    pub fn move_page(&mut self, direction: isize, extend: bool) {
        let rows = direction * (self.sides[self.side].text_area.height.max(2) as isize - 1);
        self.scroll(self.side, rows);
        self.move_cursors(Motion::Rows(rows), extend);
        self.reveal_cursor();
    }

    pub fn scroll(&mut self, side: usize, rows: isize) {
        let layout = self.layout(side);
        if let Some(buffer) = self.sides[side].buffer().and_then(|id| self.buffers.get_mut(&id)) {
            buffer.scroll[side].top = layout.step(buffer.text(), buffer.scroll[side].top, rows);
            buffer.scroll[side].reveal = super::buffer::Reveal::No;
        }
    }

    pub fn delete(&mut self, motion: Motion) {
        self.edit_indented(|document, indentation| typing::delete(document, motion, indentation));
    }

    pub fn new_line(&mut self) {
        let brackets = self.buffer().map(Buffer::brackets).unwrap_or_default();
        self.edit_indented(|document, indentation| typing::new_line(document, indentation, brackets));
    }

    /// Indents the lines of a selection that spans several, and otherwise types up to the next stop.
    pub fn tab(&mut self) {
        let layout = self.layout(self.side);
        self.edit_indented(|document, indentation| {
            let line = |position| document.text().char_to_line(position);
            match document.selection().cursors().iter().any(|cursor| line(cursor.anchor) != line(cursor.head))
            {
                true => lines::indent(document, indentation),
                false => typing::tab(document, indentation, layout),
            }
        });
    }

    pub fn undo(&mut self) {
        if self.buffer_mut().is_some_and(|buffer| !buffer.document.undo()) {
            self.inform("Nothing to undo");
        }
    }

    pub fn redo(&mut self) {
        if self.buffer_mut().is_some_and(|buffer| !buffer.document.redo()) {
            self.inform("Nothing to redo");
        }
    }

    pub fn toggle_comment(&mut self) {
        let language = self.buffer().and_then(|buffer| buffer.language);
        match language
            .and_then(|language| language.line_comment.map(|open| (open, "")).or(language.block_comment))
        {
            Some((open, close)) => self.edit(|document| lines::toggle_comment(document, open, close)),
            None => self.inform("This file has no language, so it has no comments"),
        }
    }

    pub fn select_all(&mut self) {
        self.edit(|document| document.select(Cursor::over(0..document.text().len_chars())));
    }

    /// Each further use takes one more line.
    pub fn select_line(&mut self) {
        self.edit(|document| {
            document.move_cursors(|text, cursor| {
                let [first, last] =
                    [cursor.range().start, cursor.range().end].map(|end| text.char_to_line(end));
                Cursor::over(text.line_to_char(first)..text.line_to_char(last + 1))
            });
        });
    }

    /// Back to one cursor, and from there to no selection.
    pub fn collapse_selection(&mut self) {
        self.edit(|document| match document.selection().cursors() {
            [only] => document.select(Cursor::at(only.head)),
            _ => document.select(document.selection().primary()),
        });
    }

    pub fn add_cursor(&mut self, rows: isize) {
        let layout = self.layout(self.side);
        self.edit(|document| {
            let cursors = document.selection().cursors();
            let edge = cursors[if rows < 0 { 0 } else { cursors.len() - 1 }];
            let added = Motion::Rows(rows).apply(document.text(), layout, edge, false);
            let row = |cursor: Cursor| layout.locate(document.text(), cursor.head).0;
            if row(added) != row(edge) {
                document.select(document.selection().with(added));
            }
        });
    }

    /// Selects the word under the cursor; with a selection, adds its next occurrence. Or adds all at once.
    pub fn select_occurrences(&mut self, all: bool) {
        self.edit(|document| {
            let had_selection = !document.selection().primary().is_empty();
            if !had_selection {
                document.move_cursors(|text, cursor| Cursor::over(motion::word_at(text, cursor.head)));
            }
            let (text, selection) = (document.text(), document.selection());
            let own = selection.primary().range();
            let whole_word = motion::word_at(text, own.end) == own;
            let query =
                Query { text: text.slice(own.clone()).into(), is_regex: false, match_case: true, whole_word };
            let (Ok(pattern), true) = (query.compile(), !own.is_empty() && (had_selection || all)) else {
                return;
            };
            let whole = text.to_string();
            let found = pattern
                .matches(&whole)
                .map(|bytes| text.byte_to_char(bytes.start)..text.byte_to_char(bytes.end));
            let is_new = |range: &Range<usize>| {
                selection.touching(range.clone()).iter().all(|cursor| cursor.range() != *range)
            };
            let others: Vec<_> = found.filter(is_new).map(Cursor::over).collect();
            if all {
                document.select(Selection::new(
                    [&[selection.primary()], selection.cursors(), &others].concat(),
                    0,
                ));
            } else if let Some(next) = others.iter().find(|other| other.anchor >= own.end).or(others.first())
            {
                document.select(selection.with(*next));
            }
        });
    }

    pub fn go_to_bracket(&mut self) {
        const REACH: usize = 5_000;
        let Some(buffer) = self.sides[self.side].buffer().and_then(|id| self.buffers.get_mut(&id)) else {
            return;
        };
        match bracket_pair(buffer, buffer.document.head(), REACH, &self.settings.theme) {
            Some([_, partner]) => buffer.document.select(Cursor::at(partner.start)),
            None => self.inform("No matching bracket here"),
        }
    }

    /// On the cursor's line, or at the start of its word.
    pub fn toggle_breakpoint(&mut self, at_column: bool) {
        let Some(buffer) = self.buffer_mut() else { return };
        let belongs = buffer
            .language
            .map_or(char::is_alphanumeric as fn(char) -> bool, |language| language.is_name_character);
        let place =
            buffer.text().line_column(buffer.text().run_around(buffer.document.head(), belongs).start);
        buffer.document.toggle_breakpoint(place.line, at_column.then_some(place.column));
    }
}
