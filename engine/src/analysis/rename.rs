//! References and renaming across all the programs that share a file.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::{DefinitionKind, Location};
use crate::diagnostic::Severity;
use crate::source::{LineColumn, LoadError, Loader, Span};
use crate::{Analysis, OpenError, Request, analyze};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum RenameError {
    #[error("there is no name here")]
    NoName,
    #[error("`{0}` is built in")]
    BuiltIn(String),
    #[error("`{0}` is not a name that the program chose")]
    Fixed(String),
    #[error("`{0}` is not a name in this language")]
    NotAName(String),
    #[error("`{0}` is a keyword")]
    Keyword(String),
    #[error("that would cause an error: {0}")]
    Breaks(String),
    #[error("`{name}` on line {line} would come to mean something else")]
    Captures { name: String, line: u32 },
    #[error(transparent)]
    Open(#[from] OpenError),
}

/// A file, and others that may import it or what it imports.
#[derive(Clone, Copy)]
pub struct Project<'a> {
    pub request: Request<'a>,
    pub others: &'a [PathBuf],
}

/// Where each name to be replaced starts, by file.
type Mentions = BTreeMap<PathBuf, BTreeSet<u32>>;

/// What a mention refers to: a declaration, or something built in.
type Meaning = Result<(PathBuf, u32), String>;

impl Project<'_> {
    /// The declarations and uses of the name at a place.
    pub fn references(self, place: LineColumn) -> Result<Vec<Location>, OpenError> {
        Ok(locations(&self.programs_using(analyze(self.request)?, place)))
    }

    /// The places to write `name` in, once analysing the result has shown that every name keeps its meaning.
    pub fn rename(self, place: LineColumn, name: &str) -> Result<Vec<Location>, RenameError> {
        let main = analyze(self.request)?;
        let (language, (span, definition)) =
            (main.report.language, main.symbol(place).ok_or(RenameError::NoName)?);
        let old = definition.name.clone();
        let declared = definition.span.ok_or_else(|| RenameError::BuiltIn(old.clone()))?;
        if [span, declared].iter().any(|span| main.report.sources.text(*span) != old) {
            return Err(RenameError::Fixed(old));
        } else if language.keywords.contains(&name) {
            return Err(RenameError::Keyword(name.into()));
        } else if name.is_empty() || !name.chars().all(language.is_name_character) {
            return Err(RenameError::NotAName(name.into()));
        }

        let programs = self.programs_using(main, place);
        let mut mentions = Mentions::new();
        for (program, spans) in &programs {
            for span in spans {
                let path = program.report.sources.file(span.file).identity.clone();
                mentions.entry(path).or_default().insert(span.start);
            }
        }
        let mut loader = Renamed { texts: BTreeMap::new(), behind: self.request.loader };
        for file in programs.iter().flat_map(|(program, _)| program.report.sources.files()) {
            let (mut text, mut copied) = (String::new(), 0);
            for &start in mentions.get(&file.identity).into_iter().flatten() {
                text.extend([&file.text[copied..start as usize], name]);
                copied = start as usize + old.len();
            }
            loader.texts.insert(file.identity.clone(), text + &file.text[copied..]);
        }
        let starts: BTreeMap<&Path, Vec<u32>> = mentions
            .iter()
            .map(|(path, starts)| (path.as_path(), starts.iter().copied().collect()))
            .collect();
        let shift = |path: &Path, offset: u32| {
            let earlier =
                starts.get(path).map_or(0, |starts| starts.partition_point(|&start| start < offset));
            (offset as usize + earlier * name.len() - earlier * old.len()) as u32
        };
        for (before, _) in &programs {
            let path = &before.report.sources.files()[0].path;
            verify(before, &analyze(Request { path, language: Some(language), loader: &loader })?, &shift)?;
        }
        Ok(locations(&programs))
    }

    /// Each program that has the declaration of the name at a place, with its mentions of it.
    fn programs_using(self, main: Analysis, place: LineColumn) -> Vec<(Analysis, Vec<Span>)> {
        let Some((span, definition)) = main.symbol(place) else { return Vec::new() };
        let is_shared = !matches!(definition.kind, DefinitionKind::Variable | DefinitionKind::Parameter);
        let mut programs = Vec::new();
        if let Some(declared) = definition.span.filter(|_| is_shared) {
            let home = &main.report.sources.file(declared.file).identity;
            let own = &main.report.sources.files()[0].identity;
            for path in self.others.iter().filter(|path| self.request.loader.identity(path) != *own) {
                if let Ok(other) = analyze(Request { path, ..self.request })
                    && let Some(file) = other.report.sources.find(home)
                {
                    let spans = other.same_symbol(Span { file: file.id, ..declared });
                    programs.push((other, spans));
                }
            }
        }
        let spans = main.same_symbol(span);
        programs.insert(0, (main, spans));
        programs
    }
}

fn locations(programs: &[(Analysis, Vec<Span>)]) -> Vec<Location> {
    let all = programs.iter().flat_map(|(program, spans)| spans.iter().map(|span| program.location(*span)));
    all.collect::<BTreeSet<_>>().into_iter().collect()
}

fn verify(before: &Analysis, after: &Analysis, shift: &dyn Fn(&Path, u32) -> u32) -> Result<(), RenameError> {
    let start = |analysis: &Analysis, span: Span, shift: &dyn Fn(&Path, u32) -> u32| {
        let path = &analysis.report.sources.file(span.file).identity;
        (path.clone(), shift(path, span.start))
    };
    let unmoved = |_: &Path, offset| offset;
    let known: BTreeSet<_> =
        before.report.diagnostics.iter().map(|old| start(before, old.span, shift)).collect();
    let errors = after.report.diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error);
    if let Some(new) = errors.into_iter().find(|error| !known.contains(&start(after, error.span, &unmoved))) {
        return Err(RenameError::Breaks(new.message.clone()));
    }
    let meaning = |analysis: &Analysis, (span, id), shift: &dyn Fn(&Path, u32) -> u32| -> (_, Meaning) {
        let definition = analysis.facts.definition(id);
        let declared = definition.span.map(|declared| start(analysis, declared, shift));
        (start(analysis, span, shift), declared.ok_or_else(|| definition.name.clone()))
    };
    let mut expected: BTreeMap<_, _> =
        before.occurrences().map(|mention| (meaning(before, mention, shift), Some(mention.0))).collect();
    let captures = |analysis: &Analysis, span| {
        let sources = &analysis.report.sources;
        Err(RenameError::Captures { name: sources.text(span).into(), line: sources.line_column(span).line })
    };
    for mention in after.occurrences() {
        match expected.get_mut(&meaning(after, mention, &unmoved)) {
            Some(unseen) => *unseen = None,
            None => return captures(after, mention.0),
        }
    }
    expected.into_values().flatten().next().map_or(Ok(()), |span| captures(before, span))
}

struct Renamed<'a> {
    texts: BTreeMap<PathBuf, String>,
    behind: &'a dyn Loader,
}

impl Loader for Renamed<'_> {
    fn load(&self, path: &Path) -> Result<String, LoadError> {
        self.texts.get(&self.identity(path)).map_or_else(|| self.behind.load(path), |text| Ok(text.clone()))
    }
}
