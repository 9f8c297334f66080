//! Which program to build and when, and what to do with the result.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, SystemTime};

use crossbeam_channel::Sender;
use shoal_engine::Report;
use shoal_engine::diagnostic::{Format, Severity, render};

use super::builder::{self, Built, Job, Product, Program};
use super::order::Order;
use super::panes::Output;
use crate::ide::analysis::Snapshot;
use crate::ide::panes::Problems;
use crate::ide::watching::stamp;
use crate::ide::{Buffer, BufferId, Ide};

pub enum Purpose {
    /// The program has come to the front.
    Look,
    /// One of its files has changed on disk.
    Change,
    Run,
    /// With what the new debugger is to do.
    Debug(Vec<Order>),
    /// Edit and resume.
    Resume,
}

impl Purpose {
    /// Whether the user is waiting for it. Such a build takes in unsaved text, so that what runs is what they see.
    fn is_asked_for(&self) -> bool {
        !matches!(self, Purpose::Look | Purpose::Change)
    }
}

#[derive(Default)]
pub struct Builds {
    jobs: Option<Sender<Job>>,
    /// The one that is being built, or was built last.
    program: Option<Program>,
    pending: Option<(Purpose, Arc<AtomicBool>)>,
    /// How long the last build took, or the first thing that was wrong.
    pub outcome: Option<Result<Duration, String>>,
    /// Each program that has been built, with its files; the latest first.
    history: Vec<(Program, Vec<PathBuf>)>,
    /// How our own saves left files, since the watcher will report those too.
    saves: HashMap<PathBuf, Option<(SystemTime, u64)>>,
    pub runs_on_save: bool,
}

impl Builds {
    pub fn is_busy(&self) -> bool {
        self.pending.is_some()
    }

    /// The orders that wait for a debugger's build.
    pub fn waiting_orders(&mut self) -> Option<&mut Vec<Order>> {
        match &mut self.pending {
            Some((Purpose::Debug(orders), _)) => Some(orders),
            _ => None,
        }
    }

    /// Lets a build that would have started the program merely finish. Returns whether there was one.
    pub fn withdraw_request(&mut self) -> bool {
        let purpose = self.pending.as_mut().map(|(purpose, _)| std::mem::replace(purpose, Purpose::Look));
        purpose.is_some_and(|purpose| purpose.is_asked_for())
    }

    fn cancel(&mut self) -> Option<Purpose> {
        let (purpose, cancelled) = self.pending.take()?;
        cancelled.store(true, Ordering::Relaxed);
        Some(purpose)
    }
}

impl Ide {
    fn program_in(&self, buffer: &Buffer) -> Option<Program> {
        Some(Program { path: self.analysis_path(buffer), language: buffer.language? })
    }

    /// What Run would run: the file in front or, if others import it, the last of them to be built.
    pub(super) fn front_program(&self) -> Option<Program> {
        let builds = &self.workbench.builds;
        let Some(front) = self.buffer().and_then(|buffer| self.program_in(buffer)) else {
            return builds.program.clone();
        };
        let built = builds.history.iter().map(|(program, files)| (program.clone(), &files[..]));
        let open = self.buffers.values().filter_map(|buffer| {
            Some((self.program_in(buffer)?, &buffer.findings.analysis.as_ref()?.report.dependencies[..]))
        });
        let users: Vec<_> = built.chain(open).filter(|(_, files)| files.contains(&front.path)).collect();
        let is_imported = |program: &Program| {
            users.iter().any(|(other, files)| other.path != program.path && files.contains(&program.path))
        };
        let mut importers =
            users.iter().map(|(program, _)| program).filter(|program| program.path != front.path);
        Some(importers.find(|program| !is_imported(program)).cloned().unwrap_or(front))
    }

    pub(super) fn build_front_program(&mut self) {
        let builds = &self.workbench.builds;
        if builds.pending.as_ref().is_none_or(|(purpose, _)| !purpose.is_asked_for())
            && let Some(program) = self.front_program().filter(|front| Some(front) != builds.program.as_ref())
        {
            self.build(program, Purpose::Look);
        }
    }

    pub(super) fn rebuild_after_save(&mut self, id: BufferId) {
        let Some(path) = self.buffers[&id].path.clone() else { return };
        self.build_front_program();
        let builds = &mut self.workbench.builds;
        let is_main = builds.program.as_ref().is_some_and(|program| program.path == path);
        if is_main || builds.history.first().is_some_and(|(_, files)| files.contains(&path)) {
            builds.saves.insert(path.clone(), stamp(&path));
            self.rebuild();
        }
    }

    pub(super) fn rebuild_after_change(&mut self, paths: &[PathBuf]) {
        if let Some(debugging) = self.workbench.debugging_mut() {
            paths.iter().for_each(|path| debugging.drift.note_change_on_disk(path));
        }
        if paths.iter().any(|path| self.workbench.builds.saves.get(path) != Some(&stamp(path))) {
            self.rebuild();
        }
    }

    fn rebuild(&mut self) {
        let builds = &mut self.workbench.builds;
        let purpose = builds.cancel().filter(Purpose::is_asked_for).unwrap_or(Purpose::Change);
        if let Some(program) = builds.program.clone() {
            self.build(program, purpose);
        }
    }

    pub(super) fn build_in_front(&mut self, purpose: Purpose) {
        match self.front_program() {
            Some(program) => self.build(program, purpose),
            None => self.inform("Open a program first"),
        }
    }

    pub(super) fn build(&mut self, program: Program, purpose: Purpose) {
        let stands_in =
            |buffer: &&Buffer| purpose.is_asked_for() && (buffer.is_unsaved() || buffer.base.is_none());
        let text = |buffer: &Buffer| (self.analysis_path(buffer), buffer.text().clone());
        let unsaved = Snapshot(self.buffers.values().filter(stands_in).map(text).collect());
        let is_for_debugger = matches!(purpose, Purpose::Debug(_) | Purpose::Resume);
        let (builds, cancelled) = (&mut self.workbench.builds, Arc::<AtomicBool>::default());
        builds.cancel();
        if builds.program.replace(program.clone()).as_ref() != Some(&program) {
            builds.outcome = None;
        }
        builds.pending = Some((purpose, cancelled.clone()));
        let jobs = builds.jobs.get_or_insert_with(|| builder::start(self.mailbox.clone()));
        if jobs.send(Job { program, unsaved, is_for_debugger, cancelled }).is_err() {
            (builds.jobs, builds.pending) = (None, None);
            self.fail("The builder failed, which is a bug in shoal; try again");
        }
    }

    /// Takes only what it uses out of the outcome.
    pub(super) fn conclude_build(&mut self, program: &Program, outcome: &mut Result<Built, String>) {
        let builds = &mut self.workbench.builds;
        let Some((purpose, _)) = builds.pending.take() else { return };
        builds.history.retain(|(other, _)| other.path != program.path);
        let Built { report, product, duration } = match outcome {
            Ok(built) => built,
            Err(cause) => {
                builds.outcome = None;
                return if purpose.is_asked_for() {
                    self.fail(format!("Cannot build: {cause}"))
                };
            }
        };
        builds.history.insert(0, (program.clone(), report.dependencies.clone()));
        if product.is_none() {
            let error = report.diagnostics.iter().find(|diagnostic| diagnostic.severity == Severity::Error);
            let message = error.map(|error| error.message.clone()).unwrap_or_default();
            builds.outcome = Some(Err(message.clone()));
            return if purpose.is_asked_for() {
                self.explain_failure(&program.path, &message, report)
            };
        }
        builds.outcome = Some(Ok(*duration));
        let runs_on_save = self.workbench.builds.runs_on_save && !self.workbench.is_debugging();
        match (purpose, product.take()) {
            (Purpose::Run, Some(Product::Executable(bytes))) => {
                self.start_process(program, &bytes);
                self.lend_focus();
            }
            (Purpose::Change, Some(Product::Executable(bytes))) if runs_on_save => {
                self.start_process(program, &bytes)
            }
            (Purpose::Debug(orders), Some(Product::Image(image))) => {
                self.start_debugger(program.clone(), *image, report, orders)
            }
            (Purpose::Resume, Some(Product::Image(image))) => self.resume_with(image, report),
            (_, unused) => *product = unused,
        }
    }

    /// Some errors are found only by a build, such as a missing entry point, and so are not among the problems.
    fn explain_failure(&mut self, path: &Path, message: &str, report: &Report) {
        self.fail(format!("Cannot run {}: {message}", self.display_path(path)));
        if self.problems().iter().any(|(_, problem)| problem.message == message) {
            self.show_pane(&Problems);
        } else if !self.workbench.is_debugging() && self.open_terminal().is_some() {
            let format = Format::Human { colour: true, width: self.workbench.panes.output.size.width.into() };
            let rendered =
                report.diagnostics.iter().map(|diagnostic| render(diagnostic, &report.sources, format));
            let text = rendered.collect::<Vec<_>>().join("\n");
            self.workbench.terminal.iter().for_each(|terminal| terminal.screen().replace(text.as_bytes()));
            self.show_pane(&Output);
        }
    }

    pub(super) fn toggle_run_on_save(&mut self) {
        self.workbench.builds.runs_on_save ^= true;
        self.inform(match self.workbench.builds.runs_on_save {
            true => "The program will run whenever one of its files is saved",
            false => "The program will run only when you ask",
        });
    }
}
