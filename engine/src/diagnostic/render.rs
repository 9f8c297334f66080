//! Diagnostics as text for people, editors and scripts.

use std::borrow::Cow;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use serde_json::json;

use super::{Diagnostic, Severity};
use crate::source::{Sources, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// With the source line and a caret, cut to `width` columns.
    Human { colour: bool, width: usize },
    /// `FILE:LINE:COL: error: message`.
    Short,
    /// One object on one line.
    Json,
}

/// One diagnostic, without a final line ending.
pub fn render(diagnostic: &Diagnostic, sources: &Sources, format: Format) -> String {
    match format {
        Format::Human { colour, width } => human(diagnostic, sources, colour, width),
        Format::Short => {
            let place = sources.line_column(diagnostic.span);
            let (path, severity) = (path(sources, diagnostic.span), diagnostic.severity.name());
            format!("{path}:{}:{}: {severity}: {}", place.line, place.column, sentence(&diagnostic.message))
        }
        Format::Json => {
            let related = diagnostic.related.iter().map(|(span, text)| json_place(sources, *span, text));
            let mut object = json_place(sources, diagnostic.span, &diagnostic.message);
            object["severity"] = diagnostic.severity.name().into();
            object["label"] = json!(diagnostic.label);
            object["related"] = related.collect();
            object["notes"] = json!(diagnostic.notes);
            object["hint"] = json!(diagnostic.hint);
            escape_controls(&object.to_string())
        }
    }
}

/// Text with each control character replaced by a visible one, so that it cannot command a terminal.
pub fn printable(text: &str) -> Cow<'_, str> {
    if text.chars().all(|character| picture(character).is_none()) {
        return Cow::Borrowed(text);
    }
    text.chars().map(|character| picture(character).unwrap_or(character)).collect()
}

fn picture(character: char) -> Option<char> {
    match character {
        '\0'..='\x1f' => char::from_u32(0x2400 + character as u32),
        '\x7f' => Some('␡'),
        '\u{80}'..='\u{9f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => Some('\u{fffd}'),
        _ => None,
    }
}

/// JSON needs only the first 32 control characters escaped, but terminals obey others too.
fn escape_controls(json: &str) -> String {
    let mut escaped = String::with_capacity(json.len());
    for character in json.chars() {
        match picture(character) {
            Some(_) => escaped += &format!("\\u{:04x}", character as u32),
            None => escaped.push(character),
        }
    }
    escaped
}

/// A message quotes names from the source, which can be of any length.
fn sentence(text: &str) -> String {
    const KEPT_AT_EACH_END: usize = 200;
    let text = printable(text);
    let length = text.chars().count();
    if length <= 2 * KEPT_AT_EACH_END {
        return text.into_owned();
    }
    let (head, tail) = (text.chars().take(KEPT_AT_EACH_END), text.chars().skip(length - KEPT_AT_EACH_END));
    head.chain(['…']).chain(tail).collect()
}

fn path(sources: &Sources, span: Span) -> String {
    printable(&sources.file(span.file).path.to_string_lossy()).into_owned()
}

fn json_place(sources: &Sources, span: Span, message: &str) -> serde_json::Value {
    let file = sources.file(span.file);
    let (start, end) = (file.line_column(span.start), file.line_column(span.end));
    json!({
        "file": file.path.to_string_lossy(), "line": start.line, "column": start.column,
        "end_line": end.line, "end_column": end.column, "message": message,
    })
}

fn human(diagnostic: &Diagnostic, sources: &Sources, colour: bool, width: usize) -> String {
    let mut marks = vec![(diagnostic.span, diagnostic.label.as_deref(), AnnotationKind::Primary)];
    marks.extend(
        diagnostic.related.iter().map(|(span, text)| (*span, Some(&**text), AnnotationKind::Context)),
    );
    let mut excerpts: Vec<Excerpt> = Vec::new();
    for (span, ..) in &marks {
        let span = Excerpt::shorten(sources, *span);
        if !excerpts.iter_mut().any(|excerpt| excerpt.take_in(sources, span)) {
            excerpts.push(Excerpt::around(sources, span));
        }
    }

    let level = if diagnostic.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
    let mut group = annotate_snippets::Group::with_level(level);
    for (index, excerpt) in excerpts.iter().enumerate() {
        let (text, mut snippet_marks) = (sources.text(excerpt.span), Vec::new());
        // Cleaning changes byte lengths, so an offset is the length of the cleaned text before it.
        let clean = |text: &str| -> String {
            let keep = |character: char| matches!(character, '\n' | '\t');
            text.split_inclusive(keep)
                .flat_map(|piece| {
                    let body = piece.trim_end_matches(keep);
                    [printable(body), Cow::Borrowed(&piece[body.len()..])]
                })
                .collect()
        };
        let offset = |offset: u32| clean(&text[..(offset - excerpt.span.start) as usize]).len();
        marks.retain(|&(span, label, kind)| {
            let span = Excerpt::shorten(sources, span);
            let inside = excerpt.holds(span);
            if inside {
                snippet_marks
                    .push(kind.span(offset(span.start)..offset(span.end)).label(label.map(sentence)));
            }
            !inside
        });
        let first_line = sources.line_column(excerpt.span).line as usize;
        let other_file =
            (index > 0 && excerpt.span.file != diagnostic.span.file).then(|| path(sources, excerpt.span));
        group = group.element(
            Snippet::source(clean(text)).line_start(first_line).path(other_file).annotations(snippet_marks),
        );
    }
    group = group.elements(diagnostic.notes.iter().map(|note| Level::NOTE.message(sentence(note))));
    group = group
        .elements(diagnostic.hint.iter().map(|hint| Level::HELP.with_name("hint").message(sentence(hint))));

    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    let mut heading = render(diagnostic, sources, Format::Short);
    if colour {
        let name = format!(" {}:", diagnostic.severity.name());
        let ink = if diagnostic.severity == Severity::Error { 91 } else { 93 };
        heading =
            format!("\x1b[1m{}\x1b[0m", heading.replacen(&name, &format!("\x1b[{ink}m{name}\x1b[39m"), 1));
    }
    format!("{heading}\n{}", renderer.term_width(width.max(40)).render(&[group]))
}

/// The part of a file that goes to the renderer: whole lines, unless they are enormous.
struct Excerpt {
    span: Span,
}

impl Excerpt {
    const MARGIN: usize = 300;
    const LONGEST: u32 = 20_000;

    /// A span of many pages is marked by its beginning.
    fn shorten(sources: &Sources, span: Span) -> Span {
        let file = sources.file(span.file);
        if span.end - span.start <= Excerpt::LONGEST / 10 {
            return span;
        }
        let line_end = file.line_span(file.line_column(span.start).line).end;
        Span { end: line_end.min(file.text.floor_char_boundary(span.start as usize + 40) as u32), ..span }
    }

    fn around(sources: &Sources, span: Span) -> Excerpt {
        let text = &sources.file(span.file).text;
        let low = text.floor_char_boundary((span.start as usize).saturating_sub(Excerpt::MARGIN));
        let high = text.floor_char_boundary(span.end as usize + Excerpt::MARGIN);
        let start = text[low..span.start as usize].rfind('\n').map_or(low, |offset| low + offset + 1);
        let end = text[span.end as usize..high].find('\n').map_or(high, |offset| span.end as usize + offset);
        Excerpt { span: Span::new(span.file, start, end) }
    }

    fn holds(&self, span: Span) -> bool {
        self.span.touches(span.file, span.start) && span.end <= self.span.end
    }

    fn take_in(&mut self, sources: &Sources, span: Span) -> bool {
        let other = Excerpt::around(sources, span).span;
        let joined =
            Span { start: self.span.start.min(other.start), end: self.span.end.max(other.end), ..other };
        let fits = other.file == self.span.file && joined.end - joined.start <= Excerpt::LONGEST;
        if fits {
            self.span = joined;
        }
        fits
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::FileId;

    fn rendered(text: &str, start: usize, end: usize) -> String {
        let mut sources = Sources::default();
        sources.add("a.sal".into(), "/a.sal".into(), text.into());
        let diagnostic =
            Diagnostic::error(Span::new(FileId::MAIN, start, end), "bad").label("here").hint("mend it");
        render(&diagnostic, &sources, Format::Human { colour: false, width: 100 })
    }

    #[test]
    fn the_line_and_a_caret_are_shown() {
        let expected =
            "a.sal:2:5: error: bad\n  |\n2 | two three\n  |     ^^^^^ here\n  |\n  = hint: mend it";
        assert_eq!(rendered("one\ntwo three\nfour", 8, 13), expected);
    }

    #[test]
    fn long_lines_are_cut_and_escapes_are_disarmed() {
        let text = format!("{}\x1b[2J\u{9b} x{}", "a".repeat(100_000), "b".repeat(100_000));
        let shown = rendered(&text, 100_007, 100_008);
        assert!(shown.lines().all(|line| line.chars().count() <= 110), "{shown}");
        assert!(shown.contains("␛[2J\u{fffd} x"), "{shown}");
    }
}
