//! Keeping each buffer's analysis in step with its text, on another thread, and showing the problems it finds.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use ratatui::text::Span;
use ropey::Rope;
use shoal_engine::analysis::Location;
use shoal_engine::diagnostic::{Diagnostic, Severity};
use shoal_engine::source::{FileId, Overlay};
use shoal_engine::{Analysis, Request};

use super::meanings::Meanings;
use super::popups::Tooltip;
use super::view::Decorations;
use super::{Buffer, BufferId, Ide, Notice};
use crate::editor::Transaction;
use crate::editor::text::Text;

/// Typing must pause this long before the text is analysed, so that half a word is not called an error.
const PAUSE: Duration = Duration::from_millis(150);
/// A question about a text smaller than this does not wait for the pause.
const SMALL_BYTES: usize = 100_000;

#[derive(Clone, Debug)]
pub struct Problem {
    pub severity: Severity,
    pub message: String,
    /// The label, related places, notes and hint, a line each.
    pub details: Vec<String>,
    /// Its place in the buffer that was analysed, mapped through later edits; none if it is in another file.
    pub range: Option<Range<usize>>,
    location: Location,
    related: Vec<Range<usize>>,
}

#[derive(Default)]
pub struct Findings {
    /// The latest one, which may be of an earlier text; see [`Buffer::current_analysis`].
    pub analysis: Option<Arc<Analysis>>,
    pub problems: Vec<Problem>,
    pub meanings: Meanings,
    /// The version of the document that `analysis` is of.
    version: Option<u64>,
    /// Whether an analysis has been started since the buffer, or a file it imports, last changed.
    is_requested: bool,
}

impl Findings {
    pub fn map(&mut self, change: &Transaction) {
        self.meanings.map(change);
        for problem in &mut self.problems {
            for range in problem.range.iter_mut().chain(&mut problem.related) {
                *range = change.map_range(range);
            }
        }
    }

    pub fn worst(&self) -> Option<Severity> {
        self.problems
            .iter()
            .map(|problem| problem.severity)
            .min_by_key(|&severity| severity != Severity::Error)
    }
}

impl Buffer {
    /// The analysis, if it is of the text as it stands.
    pub fn current_analysis(&self) -> Option<&Arc<Analysis>> {
        self.findings.analysis.as_ref().filter(|_| self.findings.version == Some(self.document.version()))
    }
}

type Question = Box<dyn FnOnce(&mut Ide, &Arc<Analysis>)>;

#[derive(Default)]
pub struct Analyzer {
    is_running: bool,
    is_pausing: bool,
    /// Waits for the analysis of a buffer, with the cursor where it was asked.
    question: Option<(BufferId, usize, Question)>,
}

/// The unsaved texts at one moment. It is cheap to take, and can go to another thread.
pub struct Snapshot(pub Vec<(PathBuf, Rope)>);

impl Snapshot {
    pub fn overlay(&self) -> Overlay {
        self.0.iter().fold(Overlay::default(), |overlay, (path, text)| overlay.with(path, text))
    }
}

pub fn symbol(severity: Severity) -> &'static str {
    if severity == Severity::Error { "✗" } else { "!" }
}

pub fn observe(ide: &mut Ide, notice: Notice) {
    match notice {
        Notice::Edited(id) => {
            ide.outdate_analyses(&ide.analysis_path(&ide.buffers[&id]));
            ide.buffers.entry(id).and_modify(|buffer| buffer.findings.is_requested = false);
            ide.analyzer.is_pausing = true;
            ide.timers.restart("analysis", PAUSE, |ide| ide.analyzer.is_pausing = false);
        }
        Notice::Saved(id) => ide.outdate_analyses(&ide.analysis_path(&ide.buffers[&id])),
        Notice::Settled => ide.analyze_next(),
        _ => {}
    }
}

pub fn decorate(ide: &Ide, buffer: &Buffer, lines: Range<usize>, decorations: &mut Decorations) {
    let (theme, mut noted) = (ide.theme(), Vec::new());
    let is_typing = ide.analyzer.is_pausing || ide.is_completing();
    for problem in &buffer.findings.problems {
        let is_being_typed = |range: &&Range<usize>| is_typing && range.end == buffer.document.head();
        let Some(range) = problem.range.as_ref().filter(|range| !is_being_typed(range)) else { continue };
        let (line, color) = (buffer.text().char_to_line(range.start), theme.severity(problem.severity));
        let on_first_line = |range: &Range<usize>| {
            let end = buffer.text().line_range(buffer.text().char_to_line(range.start)).end;
            range.start..range.end.min(end).max(range.start)
        };
        decorations.ranges.extend(
            problem.related.iter().map(|range| (on_first_line(range), theme.information.underlined())),
        );
        decorations.ranges.push((on_first_line(range), color.underlined()));
        if lines.contains(&line) && !noted.contains(&line) {
            noted.push(line);
            decorations.marks.push((line, Span::styled(symbol(problem.severity), color)));
            if ide.settings.config.editor.inline_problems {
                decorations.notes.push((line, Span::styled(problem.message.clone(), color.italic())));
            }
        }
    }
}

impl Ide {
    /// The path that the engine knows a buffer by. One that has no file gets a stand-in in the open folder.
    pub fn analysis_path(&self, buffer: &Buffer) -> PathBuf {
        buffer.path.clone().unwrap_or_else(|| self.root.join(format!("untitled {}", buffer.id.0)))
    }

    pub fn buffer_analyzed_as(&self, path: &Path) -> Option<BufferId> {
        self.buffers.values().find(|buffer| self.analysis_path(buffer) == path).map(|buffer| buffer.id)
    }

    /// The current buffer, and every other that its file does not match.
    pub fn snapshot(&self) -> Snapshot {
        let current = self.buffer().map(|buffer| buffer.id);
        let differs =
            |buffer: &&Buffer| Some(buffer.id) == current || buffer.is_unsaved() || buffer.base.is_none();
        Snapshot(
            self.buffers
                .values()
                .filter(differs)
                .map(|buffer| (self.analysis_path(buffer), buffer.text().clone()))
                .collect(),
        )
    }

    /// Has every buffer that depends on a file analysed again.
    pub fn outdate_analyses(&mut self, changed: &Path) {
        for findings in self.buffers.values_mut().map(|buffer| &mut buffer.findings) {
            // One whose first analysis is still running may turn out to depend on it.
            let depends =
                |analysis: &Arc<Analysis>| analysis.report.dependencies.iter().any(|path| path == changed);
            findings.is_requested &= !findings.analysis.as_ref().is_none_or(depends);
        }
    }

    /// Calls `question` once the current buffer's analysis is up to date, unless the cursor has moved by then.
    pub fn with_analysis(&mut self, question: impl FnOnce(&mut Ide, &Arc<Analysis>) + 'static) {
        self.absorb_edits();
        match self.buffer() {
            Some(buffer) if let Some(analysis) = buffer.current_analysis().cloned() => {
                question(self, &analysis)
            }
            Some(buffer) if buffer.language.is_some() => {
                self.analyzer.question = Some((buffer.id, buffer.document.head(), Box::new(question)));
            }
            _ => self.inform("This file is in none of shoal's languages"),
        }
    }

    fn analyze_next(&mut self) {
        let is_small = self.buffer().is_some_and(|buffer| buffer.text().len_bytes() < SMALL_BYTES);
        let is_hurried = is_small && self.analyzer.question.is_some();
        if self.analyzer.is_running || (self.analyzer.is_pausing && !is_hurried) {
            return;
        }
        let tabs = self.sides.iter().flat_map(|side| &side.tabs).map(|id| &self.buffers[id]);
        let is_due = |buffer: &&Buffer| buffer.language.is_some() && !buffer.findings.is_requested;
        let Some(buffer) = self.buffer().into_iter().chain(tabs).find(is_due) else { return };
        let (id, language, version) = (buffer.id, buffer.language, buffer.document.version());
        let (path, text, snapshot) = (self.analysis_path(buffer), buffer.text().clone(), self.snapshot());
        self.buffers.entry(id).and_modify(|buffer| buffer.findings.is_requested = true);
        self.analyzer.is_running = true;
        let work = move || {
            let loader = &snapshot.overlay().with(&path, &text);
            let analysis = shoal_engine::analyze(Request { path: &path, language, loader }).ok()?;
            Some(Findings {
                problems: analysis
                    .report
                    .diagnostics
                    .iter()
                    .map(|found| problem(found, &analysis, &text))
                    .collect(),
                meanings: Meanings::new(&analysis, &text),
                analysis: Some(Arc::new(analysis)),
                version: Some(version),
                is_requested: true,
            })
        };
        // Whatever goes wrong with one analysis, the next must still start.
        self.mailbox.spawn(
            move || catch_unwind(AssertUnwindSafe(work)).ok().flatten(),
            move |ide, findings| {
                ide.analyzer.is_running = false;
                findings.into_iter().for_each(|findings| ide.accept(id, findings));
            },
        );
    }

    fn accept(&mut self, id: BufferId, mut findings: Findings) {
        let is_current = |buffer: &&mut Buffer| {
            findings.version == Some(buffer.document.version()) && buffer.findings.is_requested
        };
        if let (Some(buffer), Some(analysis)) =
            (self.buffers.get_mut(&id).filter(is_current), findings.analysis.clone())
            && buffer.language == Some(analysis.report.language)
        {
            std::mem::swap(&mut buffer.findings, &mut findings);
            self.answer(id, &analysis);
            self.notify(Notice::Analyzed(id));
        }
        super::background::discard(findings);
    }

    fn answer(&mut self, id: BufferId, analysis: &Arc<Analysis>) {
        if let Some((_, head, question)) = self.analyzer.question.take_if(|(asked, ..)| *asked == id)
            && self.buffer().is_some_and(|buffer| (buffer.id, buffer.document.head()) == (id, head))
        {
            question(self, analysis);
        }
    }

    /// Those of all tabs, each once, by file and place.
    pub fn problems(&self) -> Vec<(Location, &Problem)> {
        let mut problems = Vec::new();
        for buffer in self.buffers.values().filter(|buffer| self.has_tab(buffer.id)) {
            for problem in &buffer.findings.problems {
                let start = problem
                    .range
                    .as_ref()
                    .map_or(problem.location.start, |range| buffer.text().line_column(range.start));
                problems.push((Location { start, end: start, path: problem.location.path.clone() }, problem));
            }
        }
        problems.sort_by(|one, other| (&one.0, &one.1.message).cmp(&(&other.0, &other.1.message)));
        problems.dedup_by(|one, other| (&one.0, &one.1.message) == (&other.0, &other.1.message));
        problems
    }

    pub fn go_to_problem(&mut self, forwards: bool) {
        let go = move |ide: &mut Ide| {
            let (problems, here) =
                (ide.problems(), ide.buffer().map(|buffer| (ide.analysis_path(buffer), buffer.place())));
            let order =
                |(location, _): &(Location, _)| Some((location.path.clone(), location.start)).cmp(&here);
            let (index, count) = match forwards {
                true => {
                    (problems.iter().position(|problem| order(problem).is_gt()).unwrap_or(0), problems.len())
                }
                false => (
                    problems.iter().rposition(|problem| order(problem).is_lt()).unwrap_or(usize::MAX),
                    problems.len(),
                ),
            };
            if count == 0 { ide.inform("No problems") } else { ide.show_problem(index.min(count - 1)) }
        };
        match self.buffer().and_then(|buffer| buffer.language) {
            Some(_) => self.with_analysis(move |ide, _| go(ide)),
            None => go(self),
        }
    }

    /// Goes to one of [`Ide::problems`] and explains it.
    pub fn show_problem(&mut self, index: usize) {
        let shown =
            self.problems().get(index).map(|(location, problem)| (location.clone(), self.explain(problem)));
        if let Some((location, paragraphs)) = shown {
            self.go_to(&location);
            self.popup(Tooltip { paragraphs });
        }
    }

    pub fn explain(&self, problem: &Problem) -> Vec<Span<'static>> {
        let heading = format!("{}: {}", problem.severity.name(), problem.message);
        let heading = Span::styled(heading, self.theme().severity(problem.severity).bold());
        std::iter::once(heading).chain(problem.details.iter().cloned().map(Span::raw)).collect()
    }
}

fn problem(diagnostic: &Diagnostic, analysis: &Analysis, text: &Rope) -> Problem {
    let range = |span: shoal_engine::source::Span| {
        (span.file == FileId::MAIN).then(|| text.range_of(&analysis.location(span)))
    };
    let related = diagnostic.related.iter().map(|(span, text)| {
        let Location { path, start, .. } = analysis.location(*span);
        match path.file_name().filter(|_| span.file != diagnostic.span.file) {
            Some(name) => format!("{}:{}: {text}", name.to_string_lossy(), start.line),
            None => format!("line {}: {text}", start.line),
        }
    });
    let hint = diagnostic.hint.iter().map(|hint| format!("hint: {hint}"));
    Problem {
        severity: diagnostic.severity,
        message: diagnostic.message.chars().take(1_000).collect(),
        details: diagnostic
            .label
            .iter()
            .cloned()
            .chain(related)
            .chain(diagnostic.notes.iter().cloned())
            .chain(hint)
            .collect(),
        range: range(diagnostic.span),
        location: analysis.location(diagnostic.span),
        related: diagnostic.related.iter().filter_map(|(span, _)| range(*span)).collect(),
    }
}
