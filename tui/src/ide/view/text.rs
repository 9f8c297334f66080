//! A buffer's text, with its gutter and scrollbar.

use std::ops::Range;

use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::text::Span;
use ropey::Rope;

use super::canvas::{Canvas, row, split_columns};
use crate::editor::breakpoint::BreakpointOptions;
use crate::editor::layout::{Layout, Row, glyphs};
use crate::editor::text::Text;
use crate::ide::buffer::{Reveal, Scroll};
use crate::ide::editing::bracket_pair;
use crate::ide::highlight::Token;
use crate::ide::mouse::Target;
use crate::ide::registry::DECORATORS;
use crate::ide::theme::Theme;
use crate::ide::{Buffer, Ide};

/// Rows kept between the cursor and the edge of the screen.
const SCROLL_MARGIN: usize = 3;
/// How many lines away a bracket's partner is still looked for while drawing.
const BRACKET_REACH: usize = 60;
/// With less room than this, a note would be cut to nothing.
const SHORTEST_NOTE: u16 = 8;

/// What features add to the look of a buffer. Lines count from 0, and ranges are positions in the document.
#[derive(Default)]
pub struct Decorations {
    /// Laid over a stretch of text; an empty range covers one cell.
    pub ranges: Vec<(Range<usize>, Style)>,
    /// Laid under a whole line.
    pub lines: Vec<(usize, Style)>,
    /// One cell in the gutter, beside the breakpoint's. The last for a line is shown.
    pub marks: Vec<(usize, Span<'static>)>,
    /// Shown after the end of a line.
    pub notes: Vec<(usize, Span<'static>)>,
}

/// One row of the screen: the columns of a line that it shows.
struct Strip {
    row: Row,
    columns: Range<usize>,
    area: Rect,
}

pub fn draw(ide: &mut Ide, canvas: &mut Canvas, area: Rect, side: usize) {
    let (theme, Some(id)) = (ide.theme(), ide.sides[side].buffer()) else { return };
    let text = ide.buffers[&id].text().clone();
    let digits = text.len_lines().ilog10().max(2) as u16 + 1;
    let (gutter, rest) = split_columns(area, if area.width < 16 { 0 } else { digits + 4 });
    let (body, scrollbar) = split_columns(rest, rest.width.saturating_sub(1));
    ide.sides[side].text_area = body;
    let (layout, is_focused) = (ide.layout(side), side == ide.side && ide.docks.focus.is_none());
    let Some(buffer) = ide.buffers.get_mut(&id).filter(|_| !body.is_empty()) else { return };
    canvas.targets.extend([
        (gutter, Target::Gutter(side)),
        (body, Target::Text(side)),
        (scrollbar, Target::Scrollbar(side)),
    ]);

    let head = buffer.document.selection_in(side).primary().head;
    let (head_row, head_column) = layout.locate(&text, head);
    follow(&mut buffer.scroll[side], &text, layout, (head_row, head_column), body);
    let scroll = buffer.scroll[side];
    let strips = strips(&text, layout, scroll, body);
    let lines = scroll.top.line..strips.last().map_or(0, |strip| strip.row.line) + 1;
    let tokens = buffer
        .highlighter()
        .map(|highlighter| highlighter.lines(&text, lines.clone(), &theme))
        .unwrap_or_default();
    let brackets = (is_focused && lines.contains(&head_row.line))
        .then(|| bracket_pair(buffer, head, BRACKET_REACH, &theme));
    if let Some(work) = buffer.highlighter().and_then(|highlighter| highlighter.catch_up(&text)) {
        ide.mailbox.spawn(work, move |ide, states| {
            if let Some(highlighter) = ide.buffers.get_mut(&id).and_then(Buffer::highlighter) {
                highlighter.caught_up(states);
            }
        });
    }

    let (buffer, mut decorations) = (&ide.buffers[&id], Decorations::default());
    let selection = buffer.document.selection_in(side);
    if side == ide.side && selection.primary().is_empty() {
        decorations.lines.push((head_row.line, theme.current_line));
    }
    let bracket_style = theme.related.patch(theme.accent).bold();
    decorations.ranges.extend(brackets.into_iter().flatten().flatten().map(|range| (range, bracket_style)));
    for breakpoint in buffer.document.breakpoints.iter().filter(|breakpoint| breakpoint.is_column) {
        let color = if breakpoint.options.enabled { theme.error } else { theme.muted };
        decorations.ranges.push((breakpoint.position..breakpoint.position, color.reversed()));
    }
    DECORATORS.iter().for_each(|decorate| decorate(ide, buffer, lines.clone(), &mut decorations));
    for cursor in selection.touching(text.line_to_char(lines.start)..text.line_to_char(lines.end)) {
        decorations.ranges.extend((!cursor.is_empty()).then(|| (cursor.range(), theme.selection)));
        decorations.ranges.extend(
            (*cursor != selection.primary()).then(|| (cursor.head..cursor.head, theme.accent.reversed())),
        );
    }

    for (index, strip) in strips.iter().enumerate() {
        for (_, style) in decorations.lines.iter().filter(|(line, _)| *line == strip.row.line) {
            canvas.tint(row(area, index), *style);
        }
        if strip.row.part == 0 {
            let is_current = side == ide.side && strip.row.line == head_row.line;
            draw_gutter(canvas, row(gutter, index), buffer, strip.row.line, is_current, &decorations, &theme);
        }
        let tokens = tokens.get(strip.row.line - lines.start).map_or(&[][..], |tokens| tokens);
        draw_strip(canvas, strip, &text, tokens, layout, &decorations);
        if is_focused
            && strip.row == head_row
            && let Some(column) = head_column.checked_sub(scroll.left)
        {
            canvas.caret =
                (column < body.width.into()).then(|| Position::new(body.x + column as u16, strip.area.y));
            canvas.cursor = canvas.caret;
        }
    }
    draw_scrollbar(canvas, scrollbar, buffer, lines, &theme);
}

/// Keeps the scroll position inside the text and, if asked, the cursor on the screen.
fn follow(scroll: &mut Scroll, text: &Rope, layout: Layout, (row, column): (Row, usize), area: Rect) {
    let (height, width) = (usize::from(area.height), usize::from(area.width));
    let above = |row: Row, rows: usize| layout.step(text, row, -(rows as isize));
    let margin = SCROLL_MARGIN.min((height - 1) / 2);
    scroll.top = above(scroll.top, 0);
    let reveal = std::mem::replace(&mut scroll.reveal, Reveal::No);
    if reveal != Reveal::No {
        let (earliest, latest) =
            (above(layout.step(text, row, margin as isize), height - 1), above(row, margin));
        let is_in_view = (earliest..=latest).contains(&scroll.top);
        let wanted = if reveal == Reveal::Middle && !is_in_view {
            above(layout.step(text, row, (height / 2) as isize), height - 1)
        } else {
            scroll.top
        };
        scroll.top = wanted.max(earliest).min(latest);
        let margin = (width / 4).min(6);
        let least = (column + margin + 1).saturating_sub(width);
        scroll.left = if least == 0 { 0 } else { scroll.left.max(least).min(column.saturating_sub(margin)) };
    }
    if layout.wrap.is_some() {
        scroll.left = 0;
    }
}

fn strips(text: &Rope, layout: Layout, scroll: Scroll, area: Rect) -> Vec<Strip> {
    let parts = |line| {
        layout
            .parts(text, line)
            .into_iter()
            .enumerate()
            .map(move |(part, columns)| (Row { line, part }, columns))
    };
    let rows = (scroll.top.line..text.len_lines()).flat_map(parts).skip(scroll.top.part);
    let strip = |((row, columns), area): ((Row, Range<usize>), Rect)| Strip {
        row,
        columns: columns.start + scroll.left..columns.end,
        area,
    };
    rows.zip(area.rows()).map(strip).collect()
}

fn draw_strip(
    canvas: &mut Canvas,
    strip: &Strip,
    text: &Rope,
    tokens: &[Token],
    layout: Layout,
    decorations: &Decorations,
) {
    let (line, area) = (text.line_range(strip.row.line), strip.area);
    let limit = strip.columns.end.min(strip.columns.start + usize::from(area.width));
    let touches = |(range, _): &&(Range<usize>, Style)| range.start <= line.end && range.end >= line.start;
    let ranges: Vec<_> = decorations.ranges.iter().filter(touches).collect();
    let overlay = |position: usize, base: Style| {
        let covering =
            ranges.iter().filter(|(range, _)| range.start == position || range.contains(&position));
        covering.fold(base, |style, (_, over)| style.patch(*over))
    };
    let (content, mut end, mut tokens) =
        (std::borrow::Cow::from(text.slice(line.clone())), 0, tokens.iter().peekable());
    for glyph in glyphs(&content, layout.tab_width) {
        end = glyph.column + glyph.width;
        if end > limit {
            return;
        }
        while tokens.next_if(|token| token.end <= glyph.offset).is_some() {}
        if let Some(column) = glyph.column.checked_sub(strip.columns.start) {
            let style = overlay(
                line.start + glyph.offset,
                tokens.peek().map(|token| token.style).unwrap_or_default(),
            );
            canvas.glyph(area.x + column as u16, area.y, &glyph, style);
        }
    }
    let Some(column) = end.checked_sub(strip.columns.start) else { return };
    let (ending, mut rest) = split_columns(split_columns(area, column as u16).1, 1);
    canvas.tint(ending, overlay(line.end, Style::new()));
    for (_, note) in decorations.notes.iter().filter(|(line, _)| *line == strip.row.line) {
        if rest.width >= SHORTEST_NOTE {
            rest = canvas.line(split_columns(rest, 2).1, note.clone());
        }
    }
}

pub fn breakpoint_symbol(options: &BreakpointOptions, theme: &Theme) -> Span<'static> {
    match options {
        BreakpointOptions { enabled: false, .. } => Span::styled("○", theme.muted),
        BreakpointOptions { log: Some(_), .. } => Span::styled("◆", theme.information),
        BreakpointOptions { condition: None, ignore_count: 0, temporary: false, .. } => {
            Span::styled("●", theme.error)
        }
        _ => Span::styled("◉", theme.error),
    }
}

fn draw_gutter(
    canvas: &mut Canvas,
    area: Rect,
    buffer: &Buffer,
    line: usize,
    is_current: bool,
    decorations: &Decorations,
    theme: &Theme,
) {
    let range = std::cell::LazyCell::new(|| buffer.text().line_range(line));
    let breakpoint = buffer
        .document
        .breakpoints
        .iter()
        .find(|breakpoint| (range.start..=range.end).contains(&breakpoint.position));
    let symbol =
        breakpoint.map_or(Span::raw(" "), |breakpoint| breakpoint_symbol(&breakpoint.options, theme));
    let mark = decorations
        .marks
        .iter()
        .rfind(|(own, _)| *own == line)
        .map_or(Span::raw(" "), |(_, mark)| mark.clone());
    let rest = canvas.line(area, vec![symbol, mark]);
    canvas.line_right(
        rest,
        Span::styled(format!("{}  ", line + 1), if is_current { theme.accent } else { theme.line_number }),
    );
}

fn draw_scrollbar(canvas: &mut Canvas, area: Rect, buffer: &Buffer, shown: Range<usize>, theme: &Theme) {
    let (total, height) = (buffer.text().len_lines(), usize::from(area.height));
    if shown.len() >= total {
        return;
    }
    for index in shown.start * height / total..(shown.end * height).div_ceil(total) {
        canvas.repeat(row(area, index), '▐', theme.border);
    }
    for problem in &buffer.findings.problems {
        if let Some(range) = &problem.range {
            let index = buffer.text().char_to_line(range.start) * height / total;
            canvas.repeat(row(area, index), '▐', theme.severity(problem.severity));
        }
    }
}
