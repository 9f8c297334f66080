//! All that a front end is given, and all that it hands back besides the program.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexSet;

use crate::analysis::Facts;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::ir::{Profile, Summaries};
use crate::source::{Doubt, FileId, LoadError, Loader, SourceFile, Sources};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    Check,
    /// Check, and record facts for the editor.
    Analyze,
    /// Check, and lower. A file that is only a library is an error here.
    Build(Profile),
}

pub struct Compilation<'a> {
    pub goal: Goal,
    pub sources: Sources,
    pub diagnostics: Diagnostics,
    /// Present when the goal is [`Goal::Analyze`].
    pub facts: Option<Facts>,
    /// What is already known of functions, when the text is an excerpt of a larger program.
    pub summaries: Summaries,
    /// The identity of every file asked for, found or not: a change to any of them changes the result.
    pub(crate) dependencies: IndexSet<PathBuf>,
    /// Whether the process ends with this build.
    pub(crate) is_last: bool,
    loader: &'a dyn Loader,
}

impl<'a> Compilation<'a> {
    pub(crate) fn new(goal: Goal, loader: &'a dyn Loader) -> Compilation<'a> {
        let facts = (goal == Goal::Analyze).then(Facts::default);
        let (sources, diagnostics, summaries) = Default::default();
        Compilation {
            goal,
            sources,
            diagnostics,
            facts,
            summaries,
            dependencies: IndexSet::new(),
            is_last: false,
            loader,
        }
    }

    pub fn main_file(&self) -> Arc<SourceFile> {
        self.sources.file(FileId::MAIN).clone()
    }

    /// The profile to lower for, if lowering is wanted and nothing is wrong.
    pub fn lowering(&self) -> Option<Profile> {
        match self.goal {
            Goal::Build(profile) if !self.diagnostics.has_errors() => Some(profile),
            _ => None,
        }
    }

    /// Whether a later build may be patched from this one, and so need its outline.
    pub(crate) fn may_be_patched(&self) -> bool {
        self.goal == Goal::Build(Profile::Debug) && !self.is_last
    }

    /// Frees a front end's trees, unless the process is about to. That is up to a sixth of a build.
    pub(crate) fn release<Trees>(&self, trees: Trees) {
        if self.is_last {
            std::mem::forget(trees);
        }
    }

    /// Loads a path that is relative to the folder of `beside`. One file has one id, however it is reached.
    pub fn import(&mut self, beside: FileId, path: &str) -> Result<Arc<SourceFile>, LoadError> {
        let path = self.sources.file(beside).path.parent().unwrap_or(Path::new("")).join(path);
        match self.load(&path) {
            // Respelling reads the whole folder, which is not worth it for an error that will not be shown.
            Err(LoadError::Missing) if !self.diagnostics.is_full() => {
                self.load(&self.loader.respell(&path).ok_or(LoadError::Missing)?)
            }
            loaded => loaded,
        }
    }

    pub(crate) fn load(&mut self, path: &Path) -> Result<Arc<SourceFile>, LoadError> {
        let identity = self.loader.identity(path);
        if let Some(file) = self.sources.find(&identity) {
            return Ok(file.clone());
        }
        // If the path is a link, pointing it elsewhere is a change too.
        let link = path
            .parent()
            .zip(path.file_name())
            .map(|(folder, name)| self.loader.identity(&Path::new(".").join(folder)).join(name));
        self.dependencies.extend([Some(identity.clone()), link].into_iter().flatten());
        let file = self.sources.add(path.to_owned(), identity, self.loader.load(path)?);
        if !file.is_ascii
            && let Some(doubt) = self.loader.doubt(path)
        {
            self.diagnostics.report(misread(&file, doubt));
        }
        Ok(file)
    }
}

fn misread(file: &SourceFile, doubt: Doubt) -> Diagnostic {
    let (line, message, hint) = match doubt {
        Doubt::StrayByte { line, byte } => (
            line,
            format!(
                "the byte 0x{byte:02X} on this line is not UTF-8, so the whole file was read as Windows-1252"
            ),
            "type that character again in an editor that is set to UTF-8",
        ),
        Doubt::OtherScript { line } => (
            line,
            "the file is not UTF-8 and was read as Windows-1252, but this looks like another code page"
                .into(),
            "save it as UTF-8",
        ),
    };
    Diagnostic::warning(file.line_span(line), message).hint(hint)
}
