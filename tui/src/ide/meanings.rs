//! Colouring names by what the analysis says they are, which a syntax file can only guess.

use std::ops::Range;

use shoal_engine::Analysis;
use shoal_engine::analysis::DefinitionKind;

use super::view::Decorations;
use super::{Buffer, Ide};
use crate::editor::text::Text;
use crate::editor::{Stick, Transaction};

/// After this many edits with no new analysis, the names are forgotten.
const MOST_CHANGES: usize = 100;

/// The names of one analysis. Only those on the screen are mapped through the edits made since.
#[derive(Default)]
pub struct Meanings {
    /// In order, with the scope that a theme knows each by.
    names: Vec<(Range<usize>, &'static str)>,
    /// Each with its inverse.
    changes: Vec<(Transaction, Transaction)>,
}

impl Meanings {
    /// `text` is the one that was analysed.
    pub fn new(analysis: &Analysis, text: &ropey::Rope) -> Meanings {
        let names = analysis.names().into_iter().filter_map(|name| {
            let scope = match name.definition.kind {
                DefinitionKind::Type => "entity.name.type",
                DefinitionKind::Function | DefinitionKind::Method if name.is_declaration => {
                    "entity.name.function"
                }
                DefinitionKind::Function | DefinitionKind::Method if name.definition.span.is_some() => {
                    "variable.function"
                }
                DefinitionKind::Parameter => "variable.parameter",
                _ => return None,
            };
            let start = text.position_of(name.place.line, name.place.column);
            Some((start..start + name.definition.name.chars().count(), scope))
        });
        Meanings { names: names.collect(), changes: Vec::new() }
    }

    pub fn map(&mut self, change: &Transaction) {
        if self.changes.len() == MOST_CHANGES {
            *self = Meanings::default();
        } else if !self.names.is_empty() {
            self.changes.push((change.clone(), change.inverted()));
        }
    }
}

pub fn decorate(ide: &Ide, buffer: &Buffer, lines: Range<usize>, decorations: &mut Decorations) {
    const MOST_SHOWN: usize = 2_000;
    let (Meanings { names, changes }, text) = (&buffer.findings.meanings, buffer.text());
    let start = changes
        .iter()
        .rfold(text.line_to_char(lines.start), |position, (_, back)| back.map(position, Stick::Left));
    let (end, theme) = (text.line_to_char(lines.end), ide.theme());
    for (old, scope) in names[names.partition_point(|(range, _)| range.end < start)..].iter().take(MOST_SHOWN)
    {
        let range = changes.iter().fold(old.clone(), |range, (change, _)| change.map_range(&range));
        if range.start > end {
            break;
        }
        if range.len() == old.len() {
            decorations.ranges.push((range, theme.scope(scope)));
        }
    }
}
