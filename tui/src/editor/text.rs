//! Lines, graphemes and words of a rope.

use std::borrow::Cow;
use std::ops::Range;

use ropey::Rope;
use shoal_engine::analysis::Location;
use shoal_engine::source::LineColumn;
use unicode_segmentation::UnicodeSegmentation;

/// How far to look for the edge of a grapheme, so that a key costs the same on a line of any length.
const GRAPHEME_REACH: usize = 128;

pub trait Text {
    fn last_line(&self) -> usize;
    /// Without the line ending.
    fn line_range(&self, line: usize) -> Range<usize>;
    /// Without the line ending.
    fn line_text(&self, line: usize) -> Cow<'_, str>;
    fn indentation_end(&self, line: usize) -> usize;
    fn is_blank(&self, line: usize) -> bool;
    fn next_grapheme(&self, position: usize) -> usize;
    fn previous_grapheme(&self, position: usize) -> usize;
    /// The run of characters around a position that pass a test.
    fn run_around(&self, position: usize, belongs: impl Fn(char) -> bool) -> Range<usize>;
    fn line_column(&self, position: usize) -> LineColumn;
    /// The position of a line and column counted from 1, clamped to the line and the text.
    fn position_of(&self, line: u32, column: u32) -> usize;

    fn range_of(&self, Location { start, end, .. }: &Location) -> Range<usize> {
        self.position_of(start.line, start.column)..self.position_of(end.line, end.column)
    }
}

impl Text for Rope {
    fn last_line(&self) -> usize {
        self.len_lines() - 1
    }

    fn line_range(&self, line: usize) -> Range<usize> {
        let (start, next) = (self.line_to_char(line), self.line_to_char(line + 1));
        if line == self.last_line() {
            return start..next;
        }
        start..next - if next - start > 1 && self.char(next - 2) == '\r' { 2 } else { 1 }
    }

    fn line_text(&self, line: usize) -> Cow<'_, str> {
        self.slice(self.line_range(line)).into()
    }

    fn indentation_end(&self, line: usize) -> usize {
        let blanks = self.line(line).chars().take_while(|character| matches!(character, ' ' | '\t'));
        self.line_to_char(line) + blanks.count()
    }

    fn is_blank(&self, line: usize) -> bool {
        self.indentation_end(line) == self.line_range(line).end
    }

    fn next_grapheme(&self, position: usize) -> usize {
        let after: Cow<str> = self.slice(position..self.len_chars().min(position + GRAPHEME_REACH)).into();
        position + after.graphemes(true).next().map_or(0, |grapheme| grapheme.chars().count())
    }

    fn previous_grapheme(&self, position: usize) -> usize {
        let before: Cow<str> = self.slice(position.saturating_sub(GRAPHEME_REACH)..position).into();
        position - before.graphemes(true).next_back().map_or(0, |grapheme| grapheme.chars().count())
    }

    fn run_around(&self, position: usize, belongs: impl Fn(char) -> bool) -> Range<usize> {
        let before = self.chars_at(position).reversed().take_while(|&character| belongs(character)).count();
        position - before
            ..position + self.chars_at(position).take_while(|&character| belongs(character)).count()
    }

    fn line_column(&self, position: usize) -> LineColumn {
        let line = self.char_to_line(position);
        LineColumn { line: line as u32 + 1, column: (position - self.line_to_char(line)) as u32 + 1 }
    }

    fn position_of(&self, line: u32, column: u32) -> usize {
        let range = self.line_range((line.saturating_sub(1) as usize).min(self.last_line()));
        (range.start + column.saturating_sub(1) as usize).min(range.end)
    }
}

pub fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}
