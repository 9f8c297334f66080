//! Where a line's graphemes fall on a grid of cells, with or without wrapping.

use std::ops::Range;

use ropey::Rope;
use shoal_engine::diagnostic::printable;
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

use super::text::Text;

#[derive(Clone, Copy, Debug)]
pub struct Glyph<'a> {
    pub text: &'a str,
    /// Characters before it on its line.
    pub offset: usize,
    pub column: usize,
    pub width: usize,
}

/// The cells that a grapheme takes. One that would take none gets a cell, so it can be seen and deleted.
pub fn grapheme_width(grapheme: &str) -> usize {
    if grapheme.len() == 1 { 1 } else { printable(grapheme).width().max(1) }
}

pub fn glyphs(line: &str, tab_width: usize) -> impl Iterator<Item = Glyph<'_>> {
    let (mut rest, mut offset, mut column) = (line, 0, 0);
    std::iter::from_fn(move || {
        // Two ASCII characters in a row never join, which spares segmenting almost all source text.
        let text = match rest.as_bytes() {
            [] => return None,
            [0..128] | [0..128, 0..128, ..] => &rest[..1],
            _ => rest.graphemes(true).next()?,
        };
        let width = if text == "\t" { tab_width - column % tab_width } else { grapheme_width(text) };
        let glyph = Glyph { text, offset, column, width };
        rest = &rest[text.len()..];
        offset += if text.len() == 1 { 1 } else { text.chars().count() };
        column += width;
        Some(glyph)
    })
}

/// One row of the screen: a line, and which of its wrapped parts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Row {
    pub line: usize,
    pub part: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub tab_width: usize,
    /// The width to wrap lines at.
    pub wrap: Option<usize>,
}

impl Layout {
    /// The columns of each part of a line. Lines break after a space where they can.
    pub fn parts(self, text: &Rope, line: usize) -> Vec<Range<usize>> {
        let (mut parts, mut start, mut after_space) = (Vec::new(), 0, 0);
        if let Some(width) = self.wrap {
            for glyph in glyphs(&text.line_text(line), self.tab_width) {
                while glyph.column + glyph.width > start + width && glyph.column > start {
                    let end = if after_space > start { after_space } else { glyph.column };
                    parts.push(start..end);
                    start = end;
                }
                if matches!(glyph.text, " " | "\t") {
                    after_space = glyph.column + glyph.width;
                }
            }
        }
        parts.push(start..usize::MAX);
        parts
    }

    /// The column of a position on its unwrapped line.
    pub fn column(self, text: &Rope, position: usize) -> usize {
        let start = text.line_to_char(text.char_to_line(position));
        let before: std::borrow::Cow<str> = text.slice(start..position).into();
        glyphs(&before, self.tab_width).last().map_or(0, |glyph| glyph.column + glyph.width)
    }

    /// The row of a position, and its column within that row.
    pub fn locate(self, text: &Rope, position: usize) -> (Row, usize) {
        let (line, column) = (text.char_to_line(position), self.column(text, position));
        let parts = self.parts(text, line);
        let part = parts.partition_point(|part| part.end <= column);
        (Row { line, part }, column - parts[part].start)
    }

    /// The position of the grapheme that covers a column of a row, or else of the row's end.
    pub fn position(self, text: &Rope, row: Row, column: usize) -> usize {
        let line = row.line.min(text.last_line());
        let (parts, range) = (self.parts(text, line), text.line_range(line));
        let part = &parts[row.part.min(parts.len() - 1)];
        let column = part.start.saturating_add(column).min(part.end - 1);
        let content = text.line_text(line);
        let covering = glyphs(&content, self.tab_width).find(|glyph| column < glyph.column + glyph.width);
        covering.map_or(range.end, |glyph| range.start + glyph.offset)
    }

    /// The row some way down (or up) from another, stopping at the ends of the text.
    pub fn step(self, text: &Rope, from: Row, distance: isize) -> Row {
        let mut line = from.line.min(text.last_line());
        if self.wrap.is_none() {
            return Row { line: line.saturating_add_signed(distance).min(text.last_line()), part: 0 };
        }
        let count = |line| self.parts(text, line).len() as isize;
        let mut part = (from.part as isize).min(count(line) - 1) + distance;
        while part < 0 && line > 0 {
            line -= 1;
            part += count(line);
        }
        while part >= count(line) && line < text.last_line() {
            part -= count(line);
            line += 1;
        }
        Row { line, part: part.clamp(0, count(line) - 1) as usize }
    }
}
