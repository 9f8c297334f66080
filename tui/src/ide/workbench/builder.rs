//! The thread that owns the compiler, and watches the files of the program that it built last.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crossbeam_channel::Sender;
use shoal_debugger::Image;
use shoal_engine::ir::Profile;
use shoal_engine::lang::Language;
use shoal_engine::{Compiler, Report, Request};

use crate::ide::analysis::Snapshot;
use crate::ide::background;
use crate::ide::event::Mailbox;
use crate::watcher::{Notice, Watcher};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Program {
    /// The main file.
    pub path: PathBuf,
    pub language: &'static Language,
}

pub struct Job {
    pub program: Program,
    /// Texts that stand in for their files.
    pub unsaved: Snapshot,
    pub is_for_debugger: bool,
    pub cancelled: Arc<AtomicBool>,
}

pub struct Built {
    pub report: Report,
    /// None if there were errors.
    pub product: Option<Product>,
    pub duration: Duration,
}

pub enum Product {
    Executable(Vec<u8>),
    Image(Box<Image>),
}

pub fn start(mailbox: Mailbox) -> Sender<Job> {
    let (sender, jobs) = crossbeam_channel::unbounded::<Job>();
    background::spawn(move || {
        let notices = mailbox.clone();
        // The editor's own watcher tells the user if the system makes us poll.
        let watcher = Watcher::new(move |notice| {
            if let Notice::Changed(paths) = notice {
                notices.post(move |ide| ide.rebuild_after_change(&paths));
            }
        });
        let mut builder = Builder { compiler: Compiler::default(), watcher, watched: Vec::new() };
        for job in jobs.iter().filter(|job| !job.cancelled.load(Ordering::Relaxed)) {
            let mut outcome = builder.build(&job);
            mailbox.post(move |ide| {
                if !job.cancelled.load(Ordering::Relaxed) {
                    ide.conclude_build(&job.program, &mut outcome);
                }
                background::discard((job, outcome));
            });
        }
    });
    sender
}

struct Builder {
    compiler: Compiler,
    watcher: Watcher,
    watched: Vec<PathBuf>,
}

impl Builder {
    fn build(&mut self, job: &Job) -> Result<Built, String> {
        let (Program { path, language }, loader) = (&job.program, job.unsaved.overlay());
        if !self.watched.contains(path) {
            self.watch(std::slice::from_ref(path));
        }
        // Messages name files as they are named here.
        let folder = std::env::current_dir().unwrap_or_default();
        let path = path.strip_prefix(folder).unwrap_or(path);
        loop {
            let (request, started) =
                (Request { path, language: Some(language), loader: &loader }, Instant::now());
            let build = self.compiler.build_unless(request, Profile::Debug, &job.cancelled);
            let (build, duration) = (build.map_err(|error| error.to_string())?, started.elapsed());
            // A file that was read before it was watched may have changed in between.
            if self.watch(&build.report.dependencies) && !build.report.is_current(&loader) {
                continue;
            }
            let product = match build.executable {
                Some(bytes) if job.is_for_debugger => Some(Product::Image(Box::new(
                    Image::load(bytes, &loader).map_err(|error| error.to_string())?,
                ))),
                bytes => bytes.map(Product::Executable),
            };
            return Ok(Built { report: build.report, product, duration });
        }
    }

    /// Whether these are not the files that were being watched.
    fn watch(&mut self, files: &[PathBuf]) -> bool {
        let is_new = self.watched != files;
        if is_new {
            self.watched = files.to_vec();
            self.watcher.watch(files, &[]);
        }
        is_new
    }
}
