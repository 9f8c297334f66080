//! A frame being drawn. Everything is clipped to its area, and no text can carry an escape sequence through.

use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::{Margin, Position, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use shoal_engine::diagnostic::printable;
use unicode_width::UnicodeWidthStr;

use crate::editor::layout::{Glyph, glyphs};
use crate::ide::mouse::Target;
use crate::ide::theme::Theme;

pub struct Canvas {
    cells: Buffer,
    /// Where the terminal's cursor goes; it is hidden if none.
    pub cursor: Option<Position>,
    /// Where the editor's cursor is, for popups that sit beside it.
    pub caret: Option<Position>,
    pub targets: Vec<(Rect, Target)>,
}

/// The cells that a text takes on a canvas.
pub fn width(text: &str) -> usize {
    glyphs(text, 1).map(|glyph| glyph.width).sum()
}

pub fn line_width(line: &Line) -> u16 {
    line.spans.iter().map(|span| width(&span.content)).sum::<usize>().min(10_000) as u16
}

/// One row of an area; empty if the area has no such row.
pub fn row(area: Rect, index: usize) -> Rect {
    match u16::try_from(index) {
        Ok(index) if index < area.height => Rect { y: area.y + index, height: 1, ..area },
        _ => Rect { height: 0, ..area },
    }
}

/// An area without some columns at each side.
pub fn padded(area: Rect, columns: u16) -> Rect {
    area.inner(Margin::new(columns, 0))
}

/// The first rows of an area, and the rest.
pub fn split_rows(area: Rect, count: u16) -> (Rect, Rect) {
    let height = count.min(area.height);
    (Rect { height, ..area }, Rect { y: area.y + height, height: area.height - height, ..area })
}

/// The first columns of an area, and the rest.
pub fn split_columns(area: Rect, count: u16) -> (Rect, Rect) {
    let width = count.min(area.width);
    (Rect { width, ..area }, Rect { x: area.x + width, width: area.width - width, ..area })
}

/// Breaks text into lines of at most a width, at spaces where it can.
pub fn wrap(text: &str, columns: u16) -> Vec<String> {
    let mut lines = Vec::new();
    for mut rest in text.lines() {
        while let Some(over) =
            glyphs(rest, 1).find(|glyph| glyph.column > 0 && glyph.column + glyph.width > columns.into())
        {
            let limit = rest.char_indices().nth(over.offset).map_or(rest.len(), |(byte, _)| byte);
            let end = if over.text == " " {
                limit
            } else {
                rest[..limit].rfind(' ').filter(|&space| space > 0).unwrap_or(limit)
            };
            lines.push(rest[..end].to_owned());
            rest = rest[end..].trim_start();
        }
        lines.push(rest.to_owned());
    }
    lines
}

impl Canvas {
    pub fn new(area: Rect, style: Style) -> Canvas {
        let mut blank = Cell::EMPTY;
        blank.set_style(style);
        Canvas { cells: Buffer::filled(area, blank), cursor: None, caret: None, targets: Vec::new() }
    }

    /// Blanks an area.
    pub fn fill(&mut self, area: Rect, style: Style) {
        let area = area.intersection(self.cells.area);
        for y in area.top()..area.bottom() {
            // Half of a wide character would push the rest of the row aside.
            if let Some(cell) = area.x.checked_sub(1).and_then(|x| self.cells.cell_mut((x, y)))
                && cell.symbol().len() > 1
                && cell.symbol().width() > 1
            {
                cell.set_char(' ');
            }
            for x in area.left()..area.right() {
                let cell = &mut self.cells[(x, y)];
                cell.reset();
                cell.set_style(style);
            }
        }
    }

    /// Lays a style over what is there.
    pub fn tint(&mut self, area: Rect, style: Style) {
        self.cells.set_style(area, style);
    }

    /// Fills an area with one character, such as that of a rule.
    pub fn repeat(&mut self, area: Rect, symbol: char, style: Style) {
        for position in area.intersection(self.cells.area).positions() {
            self.cells[position].set_char(symbol).set_style(style);
        }
    }

    pub fn glyph(&mut self, x: u16, y: u16, glyph: &Glyph, style: Style) {
        if glyph.width > 1 {
            self.tint(Rect::new(x, y, glyph.width as u16, 1), style);
        }
        let Some(cell) = self.cells.cell_mut((x, y)) else { return };
        cell.set_style(style);
        match glyph.text.as_bytes() {
            [b' '..=b'~'] => cell.set_symbol(glyph.text),
            [b'\t'] => cell.set_char(' '),
            _ => match printable(glyph.text) {
                shown if shown.width() == glyph.width => cell.set_symbol(&shown),
                _ => cell.set_char('\u{fffd}'),
            },
        };
    }

    /// Writes on the first row of an area, ending in `…` if it does not fit. Returns what is left of the row.
    pub fn line<'a>(&mut self, area: Rect, line: impl Into<Line<'a>>) -> Rect {
        let (line, mut rest) = (line.into(), row(area, 0));
        let mut all = line
            .spans
            .iter()
            .flat_map(|span| glyphs(&span.content, 1).map(|glyph| (glyph, span.style)))
            .peekable();
        while let Some((glyph, style)) = all.next().filter(|_| !rest.is_empty()) {
            let fits = glyph.width + usize::from(all.peek().is_some()) <= rest.width.into();
            let glyph = if fits { glyph } else { Glyph { text: "…", width: 1, ..glyph } };
            self.glyph(rest.x, rest.y, &glyph, line.style.patch(style));
            rest = split_columns(rest, if fits { glyph.width as u16 } else { rest.width }).1;
        }
        rest
    }

    /// Writes at the right end of an area's first row, if it fits. Returns what is left of the row.
    pub fn line_right<'a>(&mut self, area: Rect, line: impl Into<Line<'a>>) -> Rect {
        let line = line.into();
        let Some(spare) = area.width.checked_sub(line_width(&line)) else { return area };
        let (rest, taken) = split_columns(area, spare);
        self.line(taken, line);
        rest
    }

    /// Like [`Canvas::line`], and clicking the text hits a target.
    pub fn button<'a>(&mut self, area: Rect, line: impl Into<Line<'a>>, target: Target) -> Rect {
        let rest = self.line(area, line);
        self.targets.push((Rect { width: area.width - rest.width, ..row(area, 0) }, target));
        rest
    }

    /// Draws the box of a popup, and returns its inside.
    pub fn frame(&mut self, area: Rect, title: &str, theme: &Theme) -> Rect {
        let area = area.intersection(self.cells.area);
        self.fill(area, theme.popup);
        if area.width < 2 || area.height < 2 {
            return Rect::default();
        }
        for (index, [left, middle, right]) in (0..area.height).map(|index| match index {
            0 => (index, ['╭', '─', '╮']),
            _ if index == area.height - 1 => (index, ['╰', '─', '╯']),
            _ => (index, ['│', ' ', '│']),
        }) {
            let edge = row(area, index.into());
            self.repeat(split_columns(edge, 1).0, left, theme.line_number);
            self.repeat(padded(edge, 1), middle, if middle == ' ' { theme.popup } else { theme.line_number });
            self.repeat(split_columns(edge, area.width - 1).1, right, theme.line_number);
        }
        if !title.is_empty() {
            self.line(padded(area, 2), Span::styled(format!(" {title} "), theme.accent.bold()));
        }
        area.inner(Margin::new(1, 1))
    }

    pub fn into_cells(self) -> Buffer {
        self.cells
    }
}
