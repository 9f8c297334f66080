//! The engine's front door: check, analyse or build one program.

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use crate::analysis::Facts;
use crate::diagnostic::{Diagnostic, Severity};
use crate::ir::{Profile, Program};
use crate::lang::{Compilation, Goal, LANGUAGES, Language};
use crate::rebuild::Base;
use crate::source::{FileId, LoadError, Loader, SourceFile, Sources, Span};
use crate::{codegen, link, memory, passes, threads};

/// Which program to work on, and where its text comes from.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub path: &'a Path,
    /// By default, the one that the extension names.
    pub language: Option<&'static Language>,
    pub loader: &'a dyn Loader,
}

/// Why work on a program could not begin.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum OpenError {
    #[error("cannot read {}: {cause}", path.display())]
    Load { path: PathBuf, cause: LoadError },
    #[error("cannot tell the language of {}: name it {}, or pass --lang", path.display(), known_extensions())]
    UnknownLanguage { path: PathBuf },
    #[error("shoal builds programs on x86-64 Linux only; here it can edit and check them")]
    UnsupportedPlatform,
    #[error("cannot start the compiler's thread: {0}")]
    NoThread(String),
}

fn known_extensions() -> String {
    let all =
        LANGUAGES.iter().flat_map(|language| language.extensions).map(|extension| format!(".{extension}"));
    all.collect::<Vec<_>>().join(", ")
}

#[derive(Clone, Debug)]
pub struct Report {
    pub language: &'static Language,
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
    /// The files to watch, as absolute paths. Some may not exist yet.
    pub dependencies: Vec<PathBuf>,
}

impl Report {
    /// Whether compiling again would read the same text.
    pub fn is_current(&self, loader: &dyn Loader) -> bool {
        self.dependencies.iter().all(|path| {
            let text = loader.load(path).ok().map(|text| SourceFile::snippet(&text).text);
            text.as_ref() == self.sources.find(&loader.identity(path)).map(|file| &file.text)
        })
    }

    pub fn error_count(&self) -> usize {
        self.diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error).count()
    }
}

#[derive(Clone, Debug)]
pub struct Analysis {
    pub report: Report,
    pub facts: Facts,
}

#[derive(Debug)]
pub struct Build {
    pub report: Report,
    /// The ELF file; none if there were errors or the build was cancelled.
    pub executable: Option<Vec<u8>>,
    /// Whether only the edited functions were read.
    pub is_patched: bool,
}

pub fn check(request: Request) -> Result<Report, OpenError> {
    Ok(compile(request, Compilation::new(Goal::Check, request.loader), |_, _, _| None::<()>)?.0.report)
}

pub fn analyze(request: Request) -> Result<Analysis, OpenError> {
    Ok(compile(request, Compilation::new(Goal::Analyze, request.loader), |_, _, _| None::<()>)?.0)
}

/// Builds programs. Keep one for rebuilds: it remembers the functions that have not changed.
#[derive(Default)]
pub struct Compiler {
    cache: codegen::Cache,
    last: Option<Linked>,
}

/// A build that later ones can patch.
struct Linked {
    base: Base,
    receivers: passes::Receivers,
    code: codegen::Code,
}

/// A program of fewer bytes than this is rebuilt whole, which takes no longer than writing its executable.
const SMALLEST_PATCHED: usize = 8 << 10;

impl Compiler {
    pub fn build(&mut self, request: Request, profile: Profile) -> Result<Build, OpenError> {
        self.build_unless(request, profile, &AtomicBool::new(false))
    }

    /// For a process that is about to end or be replaced, which frees memory sooner than the compiler can.
    pub fn build_and_leak(request: Request, profile: Profile) -> Result<Build, OpenError> {
        let mut compilation = Compilation::new(Goal::Build(profile), request.loader);
        compilation.is_last = true;
        let (build, parts) =
            build_whole(request, compilation, Box::leak(Box::default()), &AtomicBool::new(false))?;
        std::mem::forget(parts);
        Ok(build)
    }

    /// Gives up soon after `cancelled` is set.
    pub fn build_unless(
        &mut self,
        request: Request,
        profile: Profile,
        cancelled: &AtomicBool,
    ) -> Result<Build, OpenError> {
        if profile == Profile::Debug
            && self.last.is_some()
            && let Ok(Ok(Some(build))) = threads::with_deep_stack(|| self.patch(request))
        {
            return Ok(build);
        }
        let compilation = Compilation::new(Goal::Build(profile), request.loader);
        let (build, parts) = build_whole(request, compilation, &mut self.cache, cancelled)?;
        let report = &build.report;
        let is_worth_keeping = profile == Profile::Debug
            && report.diagnostics.is_empty()
            && report.sources.bytes() >= SMALLEST_PATCHED;
        match parts {
            Some((mut program, receivers, code)) if is_worth_keeping => {
                threads::discard(program.take_bodies());
                let base = Base::new(program, report.clone());
                threads::discard(self.last.replace(Linked { base, receivers, code }));
            }
            Some(parts) => threads::discard(parts),
            None => {}
        }
        Ok(build)
    }

    fn patch(&mut self, request: Request) -> Option<Build> {
        let runtime = link::Runtime::embedded()?;
        let base = &self.last.as_ref()?.base;
        // With a larger excerpt, too much would be lost if it did not fit.
        let patch = base.prepare(request, base.report.sources.bytes() / 2)?;
        let Linked { base, mut receivers, mut code } = self.last.take()?;
        let (mut base, removed) = base.apply(patch)?;
        passes::run(&mut base.program, &mut receivers)?;
        code.resize(base.program.functions.len(), None);
        removed.iter().for_each(|id| code[id.index()] = None);
        let edited = codegen::compile(&mut base.program, &mut self.cache, &AtomicBool::new(false))?;
        for (old, new) in code.iter_mut().zip(edited) {
            *old = new.or(old.take());
        }
        base.program.take_bodies();
        let report = base.report.clone();
        let executable = link::executable(runtime, &base.program, &code, &report.sources, report.language);
        self.last = Some(Linked { base, receivers, code });
        Some(Build { report, executable: Some(executable), is_patched: true })
    }
}

/// What an executable was linked from.
type Parts = (Program, passes::Receivers, codegen::Code);

fn build_whole(
    request: Request,
    compilation: Compilation,
    cache: &mut codegen::Cache,
    cancelled: &AtomicBool,
) -> Result<(Build, Option<Parts>), OpenError> {
    let runtime = link::Runtime::embedded().ok_or(OpenError::UnsupportedPlatform)?;
    let back_end = |mut program: Program, sources: &Sources, language: &Language| {
        // Lets tests see what a bug in the compiler would do.
        debug_assert!(std::env::var_os("SHOAL_PANIC_IN_COMPILER").is_none(), "it was asked to fail");
        let mut receivers = passes::Receivers::default();
        passes::run(&mut program, &mut receivers).expect("no function is compiled yet");
        let code = codegen::compile(&mut program, cache, cancelled)?;
        Some((link::executable(runtime, &program, &code, sources, language), (program, receivers, code)))
    };
    let (Analysis { report, .. }, output) = compile(request, compilation, back_end)?;
    let (executable, parts) = output.unzip();
    Ok((Build { report, executable, is_patched: false }, parts))
}

/// Runs the front end and then `back_end`, on a stack deep enough for the nesting limit.
pub(crate) fn compile<Output: Send>(
    request: Request,
    mut compilation: Compilation,
    back_end: impl FnOnce(Program, &Sources, &Language) -> Option<Output> + Send,
) -> Result<(Analysis, Option<Output>), OpenError> {
    let path = request.path;
    let main = compilation.load(path).map_err(|cause| OpenError::Load { path: path.into(), cause })?;
    let language = request.language.or_else(|| Language::of_path(path));
    let language = language.ok_or_else(|| OpenError::UnknownLanguage { path: path.into() })?;

    let work = || {
        let _room = memory::prepare(main.text.len());
        let program = (language.compile)(&mut compilation)?;
        program.oversized().for_each(|error| _ = compilation.diagnostics.report(error));
        if compilation.diagnostics.has_errors() {
            return None;
        }
        back_end(program, &compilation.sources, language)
    };
    let outcome = threads::with_deep_stack(work);
    let start = Span::new(FileId::MAIN, 0, 0);
    let output = outcome.map_err(|error| OpenError::NoThread(error.to_string()))?.unwrap_or_else(|panic| {
        let text =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        let message = format!("internal compiler error: {}", text.unwrap_or("no details"));
        let hint = "this is a bug in shoal, not in your program; please report it with this file";
        compilation.diagnostics.report(Diagnostic::error(start, message).hint(hint));
        None
    });
    if main.text.trim().is_empty() && compilation.diagnostics.items().is_empty() {
        compilation.diagnostics.report(Diagnostic::warning(start, "the file is empty"));
    }

    let Compilation { sources, diagnostics, facts, dependencies, .. } = compilation;
    let dependencies = dependencies.into_iter().collect();
    let report = Report { language, sources, diagnostics: diagnostics.finish(), dependencies };
    Ok((Analysis { report, facts: facts.unwrap_or_default() }, output))
}
