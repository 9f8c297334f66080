//! Takes any text through all that the engine does with a program, short of running it. The fuzzer uses this too.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use shoal_engine::analysis::Project;
use shoal_engine::diagnostic::{Format, render};
use shoal_engine::lang::Language;
use shoal_engine::source::{FileId, LineColumn, LoadError, Loader};
use shoal_engine::{Analysis, Compiler, Profile, Report, Request, analyze};

/// Files in memory. No import can reach the disk.
#[derive(Clone, Default)]
pub struct Memory(BTreeMap<PathBuf, String>);

impl Memory {
    pub fn with(mut self, path: impl AsRef<Path>, text: &str) -> Memory {
        self.0.insert(self.identity(path.as_ref()), text.into());
        self
    }
}

impl Loader for Memory {
    fn load(&self, path: &Path) -> Result<String, LoadError> {
        self.0.get(&self.identity(path)).cloned().ok_or(LoadError::Missing)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        Path::new("/memory").join(path)
    }

    fn respell(&self, _: &Path) -> Option<PathBuf> {
        None
    }
}

/// Whether a program is free of errors. With a generator, this also shows an error and asks the editor's questions.
pub fn analyse(path: &Path, files: &Memory, random: Option<&mut Rng>) -> bool {
    let request = Request { path, language: None, loader: files };
    let analysis = analyze(request).expect("the main file is there");
    let is_sound = is_sound(&analysis.report);
    let Some(random) = random else { return is_sound };
    show(&analysis.report, random);
    analysis.names();
    analysis.outline();
    let file = analysis.report.sources.file(FileId::MAIN);
    let anywhere = file.line_column(file.text.floor_char_boundary(random.usize(..=file.text.len())) as u32);
    for place in [anywhere, file.line_column(file.whole().end)] {
        ask(&analysis, place);
    }
    if random.u8(..16) == 0 {
        _ = Project { request, others: &[] }.rename(anywhere, "renamed");
    }
    is_sound
}

/// Builds a program in both profiles, which must agree on whether it is one. True if it is.
pub fn build(path: &Path, files: &Memory, compilers: &mut [Compiler; 2], random: &mut Rng) -> bool {
    let request = Request { path, language: Language::of_path(path), loader: files };
    let [debug, release] = [Profile::Debug, Profile::Release].map(|profile| {
        let build = compilers[profile as usize].build(request, profile).expect("the main file is there");
        show(&build.report, random);
        assert_eq!(build.executable.is_some(), is_sound(&build.report), "{profile:?}");
        build.executable.is_some()
    });
    assert_eq!(debug, release, "only one profile builds");
    debug
}

fn is_sound(report: &Report) -> bool {
    for diagnostic in &report.diagnostics {
        assert!(!diagnostic.message.contains("internal compiler error"), "{}", diagnostic.message);
        for span in diagnostic.related.iter().map(|(span, _)| *span).chain([diagnostic.span]) {
            // This panics unless the span is whole characters of its file.
            report.sources.text(span);
        }
    }
    report.error_count() == 0
}

fn show(report: &Report, random: &mut Rng) {
    let Some(diagnostic) = random.choice(&report.diagnostics) else { return };
    for format in [Format::Human { colour: false, width: random.usize(40..120) }, Format::Short, Format::Json]
    {
        let shown = render(diagnostic, &report.sources, format);
        assert!(!shown.contains(|own: char| own.is_control() && own != '\n'), "unsafe to print: {shown:?}");
    }
}

fn ask(analysis: &Analysis, place: LineColumn) {
    analysis.completions(place);
    analysis.hover(place);
    analysis.signature(place);
    analysis.stack_at(place);
    analysis.age_at(place);
    analysis.definition(place);
    analysis.references(place);
}
