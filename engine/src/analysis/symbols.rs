//! Which name is at a place, where it is declared and where it is used.

use std::path::PathBuf;

use rustc_hash::FxHashSet;

use super::{Definition, DefinitionId};
use crate::Analysis;
use crate::source::{FileId, LineColumn, Span};

/// A span in terms that outlive its analysis.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Location {
    /// The file's [identity](crate::source::identity).
    pub path: PathBuf,
    pub start: LineColumn,
    pub end: LineColumn,
}

#[derive(Clone, Copy, Debug)]
pub struct Name<'a> {
    pub place: LineColumn,
    pub definition: &'a Definition,
    pub is_declaration: bool,
}

impl Analysis {
    /// Every mention in the file that spells out what it names, in order.
    pub fn names(&self) -> Vec<Name<'_>> {
        let file = self.report.sources.file(FileId::MAIN);
        let mut mentions: Vec<_> = (self.occurrences().map(|(span, id)| (span, self.facts.definition(id))))
            .filter(|(span, definition)| {
                span.file == FileId::MAIN && file.text.get(span.range()) == Some(&definition.name)
            })
            .collect();
        mentions.sort_by_key(|(span, _)| span.start);
        mentions.dedup_by_key(|(span, _)| span.start);
        // Counting on from the last name keeps a very long line from costing the square of its length.
        let (mut offset, mut place) = (0, LineColumn { line: 1, column: 1 });
        let mut names = Vec::with_capacity(mentions.len());
        for (span, definition) in mentions {
            place = match span.start <= file.line_span(place.line).end {
                true => LineColumn { column: place.column + file.characters(offset, span.start), ..place },
                false => file.line_column(span.start),
            };
            offset = span.start;
            names.push(Name { place, definition, is_declaration: definition.span == Some(span) });
        }
        names
    }

    pub fn location(&self, span: Span) -> Location {
        let file = self.report.sources.file(span.file);
        Location {
            path: file.identity.clone(),
            start: file.line_column(span.start),
            end: file.line_column(span.end),
        }
    }

    /// The name at a place, and what it names.
    pub fn symbol(&self, place: LineColumn) -> Option<(Span, &Definition)> {
        let (span, id) = self.narrowest(place, self.occurrences(), |(span, _)| *span)?;
        Some((span, self.facts.definition(id)))
    }

    /// Where the name at a place is declared; nowhere if it is built in.
    pub fn definition(&self, place: LineColumn) -> Option<Location> {
        Some(self.location(self.symbol(place)?.1.span?))
    }

    /// The declarations and uses of the name at a place, in this program.
    pub fn references(&self, place: LineColumn) -> Vec<Location> {
        let spans = self.symbol(place).map(|(span, _)| self.same_symbol(span)).unwrap_or_default();
        spans.into_iter().map(|span| self.location(span)).collect()
    }

    pub(super) fn offset(&self, place: LineColumn) -> u32 {
        self.report.sources.file(FileId::MAIN).offset(place)
    }

    /// The item with the shortest span at a place. One that only ends there is a last resort.
    pub(super) fn narrowest<Item>(
        &self,
        place: LineColumn,
        items: impl IntoIterator<Item = Item>,
        span: impl Fn(&Item) -> Span,
    ) -> Option<Item> {
        let offset = self.offset(place);
        let here = items.into_iter().filter(|item| span(item).touches(FileId::MAIN, offset));
        here.min_by_key(|item| (span(item).end == offset, span(item).range().len()))
    }

    /// Every declaring name, and then every other mention.
    pub(super) fn occurrences(&self) -> impl Iterator<Item = (Span, DefinitionId)> {
        let declarations = self.facts.definitions.iter().zip(0..);
        let declarations =
            declarations.filter_map(|(definition, id)| Some((definition.span?, DefinitionId(id))));
        declarations.chain(self.facts.references.iter().copied())
    }

    /// All mentions of what is mentioned at a span. Definitions that share a mention count as one: copies of a
    /// generic function, or a method and its override.
    pub(super) fn same_symbol(&self, span: Span) -> Vec<Span> {
        let text = self.report.sources.text(span);
        let alike: Vec<_> =
            self.occurrences().filter(|(other, _)| self.report.sources.text(*other) == text).collect();
        let (mut spans, mut ids) = (FxHashSet::from_iter([span]), FxHashSet::default());
        loop {
            let known = ids.len();
            ids.extend(alike.iter().filter(|(span, _)| spans.contains(span)).map(|(_, id)| *id));
            spans.extend(alike.iter().filter(|(_, id)| ids.contains(id)).map(|(span, _)| *span));
            if ids.len() == known {
                let mut spans: Vec<_> = spans.into_iter().filter(|_| known > 0).collect();
                spans.sort();
                return spans;
            }
        }
    }
}
