//! What there is to say about a place: its type, the call around it, its stack and its age.

use super::{AgeFact, Definition, DefinitionKind, StackFact};
use crate::Analysis;
use crate::source::{FileId, LineColumn, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hover<'a> {
    /// A declaration, or an expression's type.
    pub detail: &'a str,
    pub documentation: Option<&'a str>,
}

#[derive(Clone, Copy, Debug)]
pub struct OutlineItem<'a> {
    pub definition: &'a Definition,
    pub place: LineColumn,
    /// How many other items enclose it.
    pub depth: usize,
}

impl Analysis {
    /// The declaration of the name at a place, or else the type of the expression there.
    pub fn hover(&self, place: LineColumn) -> Option<Hover<'_>> {
        if let Some((_, definition)) = self.symbol(place) {
            return Some(Hover {
                detail: &definition.detail,
                documentation: definition.documentation.as_deref(),
            });
        }
        let (_, detail) = self.narrowest(place, &self.facts.types, |(span, _)| *span)?;
        Some(Hover { detail, documentation: None })
    }

    /// What the innermost call calls, if a place is among its arguments.
    pub fn signature(&self, place: LineColumn) -> Option<&Definition> {
        let offset = self.offset(place);
        let around = self.facts.calls.iter().filter(|(span, _)| span.touches(FileId::MAIN, offset));
        around.min_by_key(|(span, _)| span.range().len()).map(|(_, id)| self.facts.definition(*id))
    }

    /// The operand stacks of the application at a place, or else of the last one before it in its declaration.
    pub fn stack_at(&self, place: LineColumn) -> Option<&StackFact> {
        self.narrowest(place, &self.facts.stacks, |stack| stack.span).or_else(|| {
            let offset = self.offset(place);
            let main = self.report.sources.file(FileId::MAIN);
            let extents = self.facts.definitions.iter().filter_map(|definition| definition.extent);
            let around =
                extents.filter(|extent| extent.touches(FileId::MAIN, offset)).map(|extent| extent.start);
            let from = around.min().unwrap_or(main.line_span(place.line).start);
            let earlier = |stack: &&StackFact| {
                stack.span.file == FileId::MAIN && (from..offset).contains(&stack.span.start)
            };
            self.facts.stacks.iter().filter(earlier).max_by_key(|stack| stack.span.start)
        })
    }

    /// The static age of the item or expression at a place.
    pub fn age_at(&self, place: LineColumn) -> Option<&AgeFact> {
        self.narrowest(place, &self.facts.ages, |age| age.span)
    }

    /// What the file declares, locals apart, in order.
    pub fn outline(&self) -> Vec<OutlineItem<'_>> {
        let definitions = self.facts.definitions.iter();
        let mut declared: Vec<_> = definitions
            .filter(|definition| {
                !matches!(definition.kind, DefinitionKind::Variable | DefinitionKind::Parameter)
            })
            .filter_map(|definition| {
                Some((definition.span.filter(|span| span.file == FileId::MAIN)?, definition))
            })
            .collect();
        declared.sort_by_key(|(span, _)| *span);
        declared.dedup_by_key(|(span, _)| *span);
        let mut enclosing: Vec<Span> = Vec::new();
        let mut items = Vec::with_capacity(declared.len());
        for (span, definition) in declared {
            enclosing.retain(|extent| extent.end > span.start);
            items.push(OutlineItem {
                definition,
                place: self.report.sources.line_column(span),
                depth: enclosing.len(),
            });
            enclosing.extend(definition.extent);
        }
        items
    }
}
