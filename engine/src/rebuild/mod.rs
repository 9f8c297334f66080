//! Rebuilds a program whose edits lie inside functions, without reading the other functions again.
//!
//! The front end is given an excerpt: the edited functions, a stub for each one that they mention, and whatever text
//! is in no function. If all that the excerpt says of its functions agrees with the last build, the edited ones are
//! spliced into that build's IR. On any doubt the answer is none, and the caller builds the whole program.

mod alignment;
mod excerpt;
mod shifts;
mod splice;
#[cfg(test)]
mod tests;

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::compiler::{self, Report, Request};
use crate::ir::{Data, Function, FunctionId, Outline, Profile, Program, Separable, Symbol};
use crate::lang::{Compilation, Goal, Language};
use crate::source::{FileId, Loader, SourceFile, Sources, Span};
use alignment::{Found, Versions};
use excerpt::{Excerpt, Whole};
use shifts::{Shifts, moved};
use splice::Splice;

/// A debug build that had nothing to report. Its functions need not have their bodies any more.
pub struct Base {
    pub program: Program,
    pub report: Report,
    /// For each function of the outline: its id if it has a stub, and what earlier splices added for it.
    functions: Vec<(Option<FunctionId>, Vec<Symbol>)>,
}

/// The edited functions, compiled and found to fit their base.
pub struct Patch {
    sources: Sources,
    /// From the base's texts, and from the excerpt's, to those.
    base_shifts: Vec<Shifts>,
    excerpt_shifts: Vec<Shifts>,
    excerpt: Program,
    /// Each function that both have, by its id in the excerpt and in the base.
    shared: Vec<(FunctionId, FunctionId)>,
    /// By their places in the base's outline, each as the excerpt's has it.
    edited: Vec<(usize, Separable)>,
}

/// Each file, and the part of the outline that is in it.
fn by_file<'a>(
    sources: &'a Sources,
    outline: &'a Outline,
) -> impl Iterator<Item = (&'a SourceFile, Range<usize>)> {
    let first_in = |file: u32| outline.functions.partition_point(|function| function.name.file.0 < file);
    sources.files().iter().map(move |file| (&**file, first_in(file.id.0)..first_in(file.id.0 + 1)))
}

/// Sorts a program's outline, and gives the id of each function of it that has a stub. One that was compiled more
/// than once loses its stub.
fn identify(program: &mut Program) -> Vec<Option<FunctionId>> {
    let mut named: FxHashMap<Span, Option<FunctionId>> = FxHashMap::default();
    for (id, function) in (0..).map(FunctionId).zip(&program.functions) {
        if let Some(name) = function.info.span {
            named.entry(name).and_modify(|known| *known = None).or_insert(Some(id));
        }
    }
    program.outline.functions.sort_by_key(|function| function.extent);
    let identify = |function: &mut Separable| {
        let id = named.get(&function.name).copied().flatten();
        function.stub.take_if(|_| id.is_none());
        id.filter(|_| function.stub.is_some())
    };
    program.outline.functions.iter_mut().map(identify).collect()
}

impl Base {
    pub fn new(mut program: Program, report: Report) -> Base {
        let functions = identify(&mut program).into_iter().map(|id| (id, Vec::new())).collect();
        Base { program, report, functions }
    }

    /// Compiles what has changed, unless that takes an excerpt of more than `most_bytes`.
    pub fn prepare(&self, request: Request, most_bytes: usize) -> Option<Patch> {
        let (outline, language) = (&self.program.outline, self.report.language);
        let asked = (request.path, request.language.or_else(|| Language::of_path(request.path))?);
        if asked != (&self.report.sources.file(FileId::MAIN).path, language) {
            return None;
        }
        let sources = self.reload(request.loader)?;
        let versions = || {
            by_file(&sources, outline).zip(self.report.sources.files()).map(|((new, indices), old)| {
                let functions = &outline.functions[indices.clone()];
                (Versions { old: &old.text, new: &new.text, functions, language }, indices)
            })
        };
        let found: Option<Vec<_>> = versions().map(|(versions, _)| versions.find_functions()).collect();
        let mut found: Vec<Found> = found?.concat();
        if found.iter().zip(&self.functions).any(|(found, (id, _))| found.is_edited && id.is_none()) {
            return None;
        }

        let excerpt = Whole { sources: &sources, language, outline, found: &found }.excerpt(request.loader);
        let mut program = self.compile(request, (excerpt.bytes() <= most_bytes).then_some(&excerpt)?)?;
        let (ids, Excerpt { kept, shifts: excerpt_shifts, .. }) = (identify(&mut program), excerpt);
        if program.outline.summary != outline.summary || ids.len() != kept.len() {
            return None;
        }
        let (mut shared, mut edited) = (Vec::new(), Vec::new());
        for ((index, new), id) in kept.into_iter().zip(&program.outline.functions).zip(ids) {
            let (old, found) = (&outline.functions[index], &mut found[index]);
            let extent = moved(&excerpt_shifts, new.extent);
            let heading = |function: &Separable| function.body_start - function.extent.start;
            if (extent.file, extent.start as usize, heading(new))
                != (old.extent.file, found.start, heading(old))
            {
                return None;
            }
            if let Some(base_id) = self.functions[index].0 {
                shared.push((id.filter(|_| new.summary == old.summary)?, base_id));
            }
            if found.is_edited {
                found.end = extent.end as usize;
                edited.push((index, new.clone()));
            }
        }
        let base_shifts =
            versions().map(|(versions, indices)| versions.shifts(&found[indices])).collect::<Option<_>>()?;
        Some(Patch { sources, base_shifts, excerpt_shifts, excerpt: program, shared, edited })
    }

    fn reload(&self, loader: &dyn Loader) -> Option<Sources> {
        let mut sources = Sources::default();
        for old in self.report.sources.files() {
            let file = sources.add(old.path.clone(), old.identity.clone(), loader.load(&old.path).ok()?);
            if !file.is_ascii && loader.doubt(&file.path).is_some() {
                return None;
            }
        }
        Some(sources)
    }

    /// Gives nothing unless the excerpt has no faults and is made of the same files.
    fn compile(&self, request: Request, excerpt: &Excerpt) -> Option<Program> {
        let request = Request { loader: excerpt, ..request };
        let mut compilation = Compilation::new(Goal::Build(Profile::Debug), excerpt);
        compilation.summaries = excerpt.summaries.clone();
        let (analysis, program) =
            compiler::compile(request, compilation, |program, _, _| Some(program)).ok()?;
        let (new, old) = (analysis.report, &self.report);
        let mut files = new.sources.files().iter().zip(old.sources.files());
        let has_same_files = new.dependencies == old.dependencies
            && new.sources.files().len() == old.sources.files().len()
            && files.all(|(new, old)| (&new.path, &new.identity) == (&old.path, &old.identity));
        program.filter(|_| has_same_files && new.diagnostics.is_empty())
    }

    /// Returns the functions that are gone as well. Only those that are new have bodies to be compiled.
    pub fn apply(mut self, patch: Patch) -> Option<(Base, Vec<FunctionId>)> {
        let mut removed = Vec::new();
        for (index, _) in &patch.edited {
            self.remove(*index, &mut removed)?;
        }
        self.shift(&patch.base_shifts);
        for (index, mut function) in patch.edited {
            let splice = Splice::new(&mut self.program, &patch.excerpt, &patch.excerpt_shifts, &patch.shared);
            self.functions[index].1 = splice.copy(function.extent)?;
            shift_separable(&mut function, &patch.excerpt_shifts);
            self.program.outline.functions[index] = function;
        }
        self.report.sources = patch.sources;
        Some((self, removed))
    }

    /// Empties a function of the outline, those inside it, and what was added for it.
    fn remove(&mut self, index: usize, removed: &mut Vec<FunctionId>) -> Option<()> {
        let (extent, program) = (self.program.outline.functions[index].extent, &mut self.program);
        let inside =
            (0..).map(FunctionId).zip(&program.functions).filter(|(_, function)| function.lies_in(extent));
        let inside: Vec<Symbol> = inside.map(|(id, _)| Symbol::Function(id)).collect();
        for symbol in inside.into_iter().chain(self.functions[index].1.drain(..)) {
            match symbol {
                Symbol::Function(id) if program.functions[id.index()].info.is_tied => return None,
                Symbol::Function(id) => program.define_function(*removed.push_mut(id), Function::default()),
                Symbol::Data(id) => program.data[id.index()] = Data::default(),
                Symbol::Runtime(_) => {}
            }
        }
        Some(())
    }

    fn shift(&mut self, shifts: &[Shifts]) {
        let Program { functions, globals, outline, .. } = &mut self.program;
        let spans = functions.iter_mut().flat_map(|function| function.info.spans());
        spans
            .chain(globals.iter_mut().map(|global| &mut global.span))
            .for_each(|span| *span = moved(shifts, *span));
        outline.functions.iter_mut().for_each(|function| shift_separable(function, shifts));
    }
}

fn shift_separable(function: &mut Separable, shifts: &[Shifts]) {
    let heading = function.body_start - function.extent.start;
    (function.name, function.extent) = (moved(shifts, function.name), moved(shifts, function.extent));
    function.body_start = function.extent.start + heading;
}
