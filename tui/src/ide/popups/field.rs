//! One line of editable text.

use crossterm::event::{KeyCode, KeyModifiers};
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::text::Span;

use crate::editor::layout::{Layout, glyphs};
use crate::editor::motion::Motion;
use crate::editor::typing::{self, Clip, Indentation};
use crate::editor::{Cursor, Document};
use crate::ide::theme::Theme;
use crate::ide::view::Canvas;
use crate::ide::{Ide, Input};

const LAYOUT: Layout = Layout { tab_width: 1, wrap: None };
const INDENTATION: Indentation = Indentation { tabs: false, width: 1 };

#[derive(Default)]
pub struct Field {
    document: Document,
    /// Shown while it is empty.
    pub placeholder: String,
}

impl Field {
    /// The text starts out selected, so typing replaces it.
    pub fn new(text: &str) -> Field {
        let mut document = Document::new(text.lines().next().unwrap_or_default());
        document.select(Cursor::over(0..document.text().len_chars()));
        Field { document, placeholder: String::new() }
    }

    pub fn text(&self) -> String {
        self.document.text().to_string()
    }

    /// Leaves the cursor at the end.
    pub fn set_text(&mut self, text: &str) {
        self.document = Field::new(text).document;
        self.document.select(Cursor::at(self.document.head()));
    }

    /// Whether the input was one that a field understands.
    pub fn input(&mut self, ide: &Ide, input: &Input) -> bool {
        let document = &mut self.document;
        let paste = |document: &mut Document, text: &str| {
            typing::paste(
                document,
                &Clip {
                    text: text.split(['\r', '\n']).next().unwrap_or_default().into(),
                    whole_lines: false,
                },
            );
        };
        let key = match input {
            Input::Key(key) => *key,
            Input::Paste(text) => {
                paste(document, text);
                return true;
            }
            Input::Mouse(_) => return false,
        };
        let by_word = key.modifiers.intersects(KeyModifiers::CONTROL | KeyModifiers::ALT);
        let motion = match key.code {
            KeyCode::Left | KeyCode::Backspace => Some(if by_word { Motion::WordLeft } else { Motion::Left }),
            KeyCode::Right | KeyCode::Delete => Some(if by_word { Motion::WordRight } else { Motion::Right }),
            KeyCode::Home => Some(Motion::Start),
            KeyCode::End => Some(Motion::End),
            _ => None,
        };
        let extend = key.modifiers.contains(KeyModifiers::SHIFT);
        match (key.character(), motion, ide.settings.keymap.command(key).map(|command| command.name)) {
            (Some(character), ..) => typing::type_character(document, character, INDENTATION, &[]),
            (_, Some(motion), _) if matches!(key.code, KeyCode::Backspace | KeyCode::Delete) => {
                typing::delete(document, motion, INDENTATION)
            }
            (_, Some(motion), _) => {
                document.move_cursors(|text, cursor| motion.apply(text, LAYOUT, cursor, extend))
            }
            (.., Some("select-all")) => document.select(Cursor::over(0..document.text().len_chars())),
            (.., Some("paste")) => paste(document, &ide.clipboard_contents().text),
            (.., Some("undo")) => _ = document.undo(),
            (.., Some("redo")) => _ = document.redo(),
            _ if key.is("Ctrl-U") => typing::delete(document, Motion::Start, INDENTATION),
            _ => return false,
        }
        document.take_changes();
        true
    }

    /// On the first row of an area, scrolled so that the cursor shows.
    pub fn draw(&self, canvas: &mut Canvas, area: Rect, has_focus: bool, theme: &Theme) {
        if area.is_empty() {
            return;
        }
        let (text, selected) = (self.text(), self.document.selection().primary().range());
        let column = LAYOUT.column(self.document.text(), self.document.head());
        let left = (column + 1).saturating_sub(area.width.into());
        if text.is_empty() {
            canvas.line(area, Span::styled(&self.placeholder, theme.line_number));
        }
        let shown = glyphs(&text, 1).skip_while(|glyph| glyph.column < left);
        for glyph in shown.take_while(|glyph| glyph.column + glyph.width <= left + usize::from(area.width)) {
            let style =
                if has_focus && selected.contains(&glyph.offset) { theme.selection } else { Style::new() };
            canvas.glyph(area.x + (glyph.column - left) as u16, area.y, &glyph, style);
        }
        if has_focus {
            canvas.cursor = Some(Position::new(area.x + (column - left) as u16, area.y));
        }
    }
}
