//! Find and replace, in a file and across the folder.

mod bar;
mod folder;

use std::ops::Range;

use super::buffer::Reveal;
use super::view::Decorations;
use super::view::status::counted;
use super::{Buffer, BufferId, Ide};
use crate::editor::Cursor;
use crate::editor::search::{Pattern, Query};
use bar::Bar;

/// Matches are counted and coloured up to here; stepping goes on past it.
const MOST_MATCHES: usize = 20_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    File,
    Folder,
}

#[derive(Default)]
pub struct Search {
    query: Query,
    replacement: String,
    scan: Option<Scan>,
}

/// One version of a buffer in one piece, and where a query matches it.
struct Scan {
    of: (BufferId, u64),
    text: String,
    query: Query,
    bytes: Vec<Range<usize>>,
}

pub fn decorate(ide: &Ide, buffer: &Buffer, lines: Range<usize>, decorations: &mut Decorations) {
    let is_open = ide.find_popup::<Bar>().is_some();
    let Some(scan) =
        ide.search.scan.as_ref().filter(|scan| is_open && scan.of == (buffer.id, buffer.document.version()))
    else {
        return;
    };
    let text = buffer.text();
    let first = scan.bytes.partition_point(|bytes| bytes.end <= text.line_to_byte(lines.start));
    let shown =
        scan.bytes[first..].iter().take_while(|bytes| bytes.start < text.line_to_byte(lines.end)).take(2_000);
    decorations.ranges.extend(
        shown.map(|bytes| (text.byte_to_char(bytes.start)..text.byte_to_char(bytes.end), ide.theme().found)),
    );
}

impl Ide {
    /// Starts from what is selected, if that is part of one line.
    pub fn open_search(&mut self, reach: Reach, replaces: bool) {
        if let Some(buffer) = self.buffer() {
            let selected = buffer.text().slice(buffer.document.selection().primary().range());
            if (1..200).contains(&selected.len_chars())
                && selected.len_lines() == 1
                && self.match_number().is_none()
            {
                let text = selected.to_string();
                self.search.query.text = if self.search.query.is_regex { regex::escape(&text) } else { text };
            }
        }
        self.remember_jump();
        let bar = Bar::new(self, reach, replaces);
        self.popup(bar);
        if reach == Reach::File {
            self.scan();
        }
    }

    pub fn find_again(&mut self, forwards: bool) {
        let Some(selected) = self.buffer().map(|buffer| buffer.document.selection().primary().range()) else {
            return;
        };
        if self.search.query.text.is_empty() {
            self.open_search(Reach::File, false);
        } else if !self.select_match(selected.clone(), forwards, Some(selected))
            && self.find_popup::<Bar>().is_none()
        {
            self.inform(format!("No match for `{}`", self.search.query.text));
        }
    }

    /// Brings the scan up to date with the buffer and the query, and gives the pattern if there is one.
    fn scan(&mut self) -> Option<Pattern> {
        let (query, earlier) = (self.search.query.clone(), self.search.scan.take());
        let pattern = query.compile().ok().filter(|_| !query.text.is_empty());
        let buffer = self.buffer()?;
        let of = (buffer.id, buffer.document.version());
        let text =
            earlier.filter(|scan| scan.of == of).map_or_else(|| buffer.text().to_string(), |scan| scan.text);
        let bytes = pattern.iter().flat_map(|pattern| pattern.matches(&text)).take(MOST_MATCHES).collect();
        self.search.scan = Some(Scan { of, text, query, bytes });
        pattern
    }

    /// Selects the first match after a range, or the last before it, going round the end. False if there is none.
    fn select_match(&mut self, from: Range<usize>, forwards: bool, except: Option<Range<usize>>) -> bool {
        let (Some(pattern), Some(scan), Some(buffer)) = (self.scan(), &self.search.scan, self.buffer())
        else {
            return false;
        };
        let text = buffer.text();
        let in_bytes = |range: Range<usize>| text.char_to_byte(range.start)..text.char_to_byte(range.end);
        let (from, except) = (in_bytes(from), except.map(in_bytes));
        let beyond =
            (scan.bytes.len() == MOST_MATCHES).then(|| pattern.matches(&scan.text).skip(MOST_MATCHES));
        let all = scan.bytes.iter().cloned().chain(beyond.into_iter().flatten());
        let found = {
            let mut others = all.filter(|bytes| Some(bytes) != except.as_ref());
            match forwards {
                true => others.find(|bytes| bytes.start >= from.end),
                false => others.max_by_key(|bytes| (bytes.start < from.start, bytes.start)),
            }
        };
        let found = found.or(scan.bytes.first().cloned());
        let Some(range) = found.map(|bytes| text.byte_to_char(bytes.start)..text.byte_to_char(bytes.end))
        else {
            return false;
        };
        self.edit(|document| document.select(Cursor::over(range)));
        self.reveal(Reveal::Middle);
        true
    }

    /// Which match is selected, from 1.
    fn match_number(&self) -> Option<usize> {
        let (buffer, scan) = (self.buffer()?, self.search.scan.as_ref()?);
        let (text, selected) = (buffer.text(), buffer.document.selection().primary().range());
        let selected = text.char_to_byte(selected.start)..text.char_to_byte(selected.end);
        let index = scan
            .bytes
            .binary_search_by_key(&(selected.start, selected.end), |bytes| (bytes.start, bytes.end))
            .ok()?;
        (scan.of == (buffer.id, buffer.document.version()) && scan.query == self.search.query)
            .then_some(index + 1)
    }

    /// Replaces the selected match and selects the next, or replaces all as one step.
    fn replace_matches(&mut self, all: bool) {
        let (Some(pattern), replacement) = (self.scan(), self.search.replacement.clone()) else { return };
        let Some(document) = self.buffer_mut().map(|buffer| &mut buffer.document) else { return };
        let selected = document.selection().primary().range();
        let (transaction, count) =
            pattern.replace(document.text(), &replacement, document.line_ending(), |range| {
                all || *range == selected
            });
        let after = transaction.map(selected.end, crate::editor::Stick::Right);
        document.edit(transaction);
        if all {
            self.scan();
            self.inform(format!("Replaced {}", counted(count, "match")));
        } else {
            self.select_match(after..after, true, (count > 0).then_some(after..after));
        }
    }
}
