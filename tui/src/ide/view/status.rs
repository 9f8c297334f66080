//! The status line, messages, and the hint bar.

use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use shoal_engine::diagnostic::Severity;
use shoal_engine::source::Encoding;

use super::canvas::{Canvas, line_width, padded, row, split_columns, split_rows, width, wrap};
use crate::ide::Ide;
use crate::ide::buffer::OnDisk;
use crate::ide::mouse::Target;
use crate::ide::registry::{HINTS, STATUS};

pub struct Segment {
    pub text: String,
    pub style: Style,
    pub is_right: bool,
    /// Run by a click.
    pub command: Option<&'static str>,
}

impl Segment {
    pub fn left(text: impl Into<String>, style: Style) -> Segment {
        Segment { text: text.into(), style, is_right: false, command: None }
    }

    pub fn right(text: impl Into<String>, style: Style) -> Segment {
        Segment { is_right: true, ..Segment::left(text, style) }
    }

    pub fn running(self, command: &'static str) -> Segment {
        Segment { command: Some(command), ..self }
    }
}

#[derive(Clone, Copy)]
pub enum Hint {
    /// A command's name and a word for it; its key comes from the keymap.
    Command(&'static str, &'static str),
    /// A key that a pane or popup reads itself, and a word for it.
    Key(&'static str, &'static str),
}

pub fn counted(count: usize, noun: &str) -> String {
    let ending = if noun.ends_with("ch") { "es" } else { "s" };
    format!("{count} {noun}{}", if count == 1 { "" } else { ending })
}

pub fn problems(ide: &Ide) -> Vec<Segment> {
    let (theme, problems) = (ide.theme(), ide.problems());
    let count = |severity| problems.iter().filter(|(_, problem)| problem.severity == severity).count();
    let found = [Severity::Error, Severity::Warning].into_iter().filter(|&severity| count(severity) > 0);
    let mut segments: Vec<_> = found
        .map(|severity| {
            Segment::left(counted(count(severity), severity.name()), theme.severity(severity).bold())
        })
        .collect();
    if segments.is_empty() && ide.buffer().is_some_and(|buffer| buffer.findings.analysis.is_some()) {
        segments.push(Segment::left("✓ no problems", theme.success));
    }
    segments.into_iter().map(|segment| segment.running("toggle-problems")).collect()
}

/// What stays wrong until the user acts.
pub fn warnings(ide: &Ide) -> Vec<Segment> {
    let style = ide.theme().warning.bold();
    let disk = match ide.buffer().map(|buffer| buffer.on_disk) {
        Some(OnDisk::Changed) => Some(Segment::left("changed on disk", style).running("save")),
        Some(OnDisk::Deleted) => Some(Segment::left("deleted on disk", style).running("save")),
        _ => None,
    };
    let mistake = ide.settings.mistakes.first().map(|mistake| format!("config.toml:{}", mistake.line));
    disk.into_iter()
        .chain(mistake.map(|text| Segment::left(text, style).running("open-configuration")))
        .collect()
}

pub fn document(ide: &Ide) -> Vec<Segment> {
    let (Some(buffer), muted) = (ide.buffer(), ide.theme().muted) else {
        return vec![Segment::left(ide.root.to_string_lossy(), ide.theme().muted)];
    };
    let (format, place) = (buffer.format, buffer.place());
    let unusual = [
        match buffer.document.selection().cursors() {
            [only] => (!only.is_empty()).then(|| format!("{} selected", only.range().len())),
            several => Some(counted(several.len(), "cursor")),
        },
        (format.encoding != Encoding::Utf8).then(|| format.encoding.name().into()),
        format.byte_order_mark.then(|| "BOM".into()),
        (buffer.document.line_ending() == "\r\n").then(|| "CRLF".into()),
    ];
    let language = buffer.language.map_or("Plain text", |language| language.name);
    let always = [
        Segment::right(language, muted).running("choose-language"),
        Segment::right(format!("{}:{}", place.line, place.column), Style::new()).running("go-to-line"),
    ];
    unusual.into_iter().flatten().map(|text| Segment::right(text, muted)).chain(always).collect()
}

pub fn editor_hints(ide: &Ide) -> Vec<Hint> {
    let Some(buffer) = ide.buffer().filter(|_| ide.docks.focus.is_none()) else {
        return vec![Hint::Command("open-file", "open"), Hint::Command("quit", "quit")];
    };
    let selection = buffer.document.selection();
    let hints = [
        (selection.cursors().len() > 1, "collapse-selection", "one cursor"),
        (buffer.is_unsaved(), "save", "save"),
        (!buffer.findings.problems.is_empty(), "next-problem", "problem"),
        (!selection.primary().is_empty(), "copy", "copy"),
        (!selection.primary().is_empty(), "select-next-occurrence", "next match"),
        (buffer.language.is_some(), "toggle-breakpoint", "break"),
        (true, "quit", "quit"),
        (true, "open-file", "open"),
        (true, "find", "find"),
        (buffer.language.is_some(), "go-to-definition", "definition"),
        (true, "help", "help"),
    ];
    hints
        .into_iter()
        .filter(|(applies, ..)| *applies)
        .map(|(_, name, word)| Hint::Command(name, word))
        .collect()
}

pub fn draw(ide: &Ide, canvas: &mut Canvas, area: Rect) {
    let (status, hints) = split_rows(area, 1);
    draw_status(ide, canvas, status);
    draw_hints(ide, canvas, hints);
}

fn draw_status(ide: &Ide, canvas: &mut Canvas, area: Rect) {
    let theme = ide.theme();
    canvas.fill(area, theme.popup);
    let (right, left): (Vec<_>, Vec<_>) =
        STATUS.iter().flat_map(|segments| segments(ide)).partition(|segment| segment.is_right);
    let mut rest = area;
    for segment in right.into_iter().rev().chain(left) {
        let text = Span::styled(format!(" {} ", segment.text), segment.style);
        let before = rest;
        rest = if segment.is_right { canvas.line_right(rest, text) } else { canvas.line(rest, text) };
        let x = if segment.is_right { rest.right() } else { before.x };
        let taken = Rect { x, width: before.width - rest.width, ..before };
        canvas.targets.extend(segment.command.map(|command| (taken, Target::Command(command))));
    }
    let (rest, Some(message)) = (padded(rest, 1), &ide.message) else {
        canvas.line(padded(rest, 1), Span::styled(ide.cursor_summary().unwrap_or_default(), theme.muted));
        return;
    };
    let style = if message.is_failure { theme.error } else { Style::new() };
    if width(&message.text) <= rest.width.into() {
        canvas.line(rest, Span::styled(&message.text, style));
        return;
    }
    // A long message rises above the status line, so that it can be read whole.
    let lines = wrap(&message.text, area.width.saturating_sub(2));
    let height = (lines.len().min(4) as u16).min(area.y);
    let banner = Rect { y: area.y - height, height, ..area };
    canvas.fill(banner, theme.popup);
    for (index, line) in lines.iter().enumerate() {
        canvas.line(padded(row(banner, index), 1), Span::styled(line, style));
    }
}

fn draw_hints(ide: &Ide, canvas: &mut Canvas, area: Rect) {
    let theme = ide.theme();
    canvas.fill(area, theme.panel);
    let render = |hint: Hint| {
        let (key, word, command) = match hint {
            Hint::Command(name, word) => (ide.settings.keymap.label(name), word, Some(name)),
            Hint::Key(key, word) => (key.to_owned(), word, None),
        };
        let line = Line::from(vec![
            Span::styled(format!(" {key} "), theme.accent),
            Span::styled(format!("{word} "), theme.muted),
        ]);
        (!key.is_empty()).then_some((line, command))
    };
    let mut rest = area;
    let mut place = |hint: Hint, is_right: bool| {
        let Some((line, command)) = render(hint).filter(|(line, _)| line_width(line) <= rest.width) else {
            return;
        };
        let (first, second) =
            split_columns(rest, if is_right { rest.width - line_width(&line) } else { line_width(&line) });
        let taken;
        (taken, rest) = if is_right { (second, first) } else { (first, second) };
        canvas.line(taken, line);
        canvas.targets.extend(command.map(|command| (taken, Target::Command(command))));
    };
    let mut hints = ide.popups.last().map(|popup| popup.hints()).unwrap_or_default();
    if hints.is_empty() {
        place(Hint::Command("palette", "commands"), true);
        hints.extend(ide.docks.focus.map(|pane| pane.hints(ide)).unwrap_or_default());
        hints.extend(HINTS.iter().flat_map(|hints| hints(ide)));
    }
    hints.into_iter().for_each(|hint| place(hint, false));
}
