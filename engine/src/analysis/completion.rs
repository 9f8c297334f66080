//! The names that can be written at a place.

use rustc_hash::FxHashSet;

use super::{Definition, DefinitionKind, Visibility};
use crate::Analysis;
use crate::source::{FileId, LineColumn};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    pub name: String,
    /// None for a keyword.
    pub kind: Option<DefinitionKind>,
    pub detail: String,
    pub documentation: Option<String>,
}

#[derive(Clone, Debug)]
pub struct Completions {
    /// Where the name being typed starts.
    pub start: LineColumn,
    /// Whether it follows a member operator.
    pub are_members: bool,
    /// The nearest first. They are not narrowed by what has been typed, which is the editor's to match.
    pub items: Vec<Completion>,
}

impl Analysis {
    pub fn completions(&self, place: LineColumn) -> Completions {
        let (language, file) = (self.report.language, self.report.sources.file(FileId::MAIN));
        let offset = self.offset(place);
        let start = file.text[..offset as usize].trim_end_matches(language.is_name_character).len() as u32;
        let access = self.narrowest(place, &self.facts.member_accesses, |(span, _)| *span);
        let namespaces: Vec<_> = (self.facts.member_accesses.iter())
            .filter(|(span, _)| access.is_some_and(|(own, _)| own == span))
            .map(|(_, namespace)| *namespace)
            .collect();

        // Smaller is nearer: the innermost scope, then the program's own names, then the library's.
        let distance = |definition: &Definition, visibility: &Visibility| match *visibility {
            Visibility::Member(namespace) => namespaces.contains(&namespace).then_some(0),
            _ if access.is_some() => None,
            Visibility::Within(scope) => scope.touches(FileId::MAIN, offset).then(|| scope.range().len()),
            Visibility::Everywhere => Some(usize::MAX - usize::from(definition.span.is_some())),
        };
        let mut visible: Vec<_> = (self.facts.definitions.iter())
            .filter(|definition| {
                definition.span.is_none_or(|span| (span.file, span.start) != (FileId::MAIN, start))
            })
            .filter_map(|definition| {
                let nearest = definition
                    .visibility
                    .iter()
                    .filter_map(|visibility| distance(definition, visibility))
                    .min();
                Some((nearest?, definition))
            })
            .collect();
        visible.sort_by_key(|(distance, definition)| (*distance, &definition.name));

        let names = visible.into_iter().map(|(_, definition)| Completion {
            name: definition.name.clone(),
            kind: Some(definition.kind),
            detail: definition.detail.clone(),
            documentation: definition.documentation.clone(),
        });
        let keywords = language.keywords.iter().filter(|_| access.is_none()).map(|keyword| Completion {
            name: keyword.to_string(),
            kind: None,
            detail: "keyword".into(),
            documentation: None,
        });
        let mut seen = FxHashSet::default();
        let items = names.chain(keywords).filter(|item| seen.insert(item.name.clone())).collect();
        Completions { start: file.line_column(start), are_members: access.is_some(), items }
    }
}
