//! `shoal watch`.

use std::io::Write;
use std::process::{Child, ExitCode};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use anyhow::{Context, Result};
use shoal_engine::diagnostic::printable;
use shoal_engine::lang::Language;
use shoal_engine::source::{Disk, identity};
use shoal_engine::{Build, Compiler, Request};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use super::arguments::{MessageFormat, WatchOptions};
use super::{build, reporting};
use crate::launch::{self, MemoryExecutable};
use crate::watcher::{Notice, Watcher};

enum Event {
    Changed,
    Signal(i32),
}

/// The program's latest run, which must not outlive us.
#[derive(Default)]
struct Run(Option<Child>);

impl Drop for Run {
    fn drop(&mut self) {
        self.0.iter_mut().for_each(launch::end);
    }
}

pub fn watch(options: &WatchOptions, language: Option<&'static Language>) -> Result<ExitCode> {
    let (sender, events) = crossbeam_channel::unbounded();
    let is_stale = Arc::new(AtomicBool::new(false));
    let raise = {
        let is_stale = is_stale.clone();
        move |event: Event| {
            // In this order, so that whenever the flag is set an event is still to be received.
            is_stale.store(true, Ordering::Relaxed);
            _ = sender.send(event);
        }
    };
    let (mut signals, raise_signal) =
        (signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGHUP])?, raise.clone());
    std::thread::spawn(move || signals.forever().map(Event::Signal).for_each(raise_signal));
    let watcher = Watcher::new(move |notice| match notice {
        Notice::Changed(_) => raise(Event::Changed),
        Notice::Polling(why) => _ = writeln!(std::io::stderr(), "shoal: {}", printable(&why)),
    });

    let path = options.program.file();
    let (mut compiler, mut run, mut is_first) = (Compiler::default(), Run::default(), true);
    let mut watched = vec![identity(path)];
    watcher.watch(&watched, &[]);
    loop {
        let started = Instant::now();
        let request = Request { path, language, loader: &Disk };
        let status = match compiler.build_unless(request, options.profile.get(), &is_stale) {
            Err(error) if is_first => return Err(error.into()),
            Err(error) => Some(format!("failed: {error}")),
            Ok(build) => {
                // A file that was read before it was watched may have changed in between.
                if watched != build.report.dependencies {
                    watched = build.report.dependencies.clone();
                    watcher.watch(&watched, &[]);
                    if !build.report.is_current(&Disk) {
                        continue;
                    }
                }
                if is_stale.load(Ordering::Relaxed) {
                    None
                } else {
                    conclude(options, &build, started, &mut run)?
                }
            }
        };
        is_first = false;
        if status.is_some_and(|line| !announce(&line)) {
            return Ok(ExitCode::SUCCESS);
        }

        for event in std::iter::once(events.recv()?).chain(events.try_iter()) {
            if let Event::Signal(number) = event {
                return Ok(ExitCode::from(128 + number as u8));
            }
        }
        // Only now, or an event taken above could leave it set and cancel a build that nothing would restart.
        is_stale.store(false, Ordering::Relaxed);
    }
}

/// Tells whether anyone is still reading.
fn announce(line: &str) -> bool {
    writeln!(std::io::stdout(), "{}", printable(line)).is_ok()
}

/// Acts on a finished build. Returns its status line, unless that had to come before the program's output.
fn conclude(
    options: &WatchOptions,
    build: &Build,
    started: Instant,
    run: &mut Run,
) -> Result<Option<String>> {
    let path = options.program.file();
    reporting::show(&build.report, MessageFormat::Human);
    let Some(bytes) = &build.executable else {
        let count = build.report.error_count();
        return Ok(Some(format!(
            "failed {}: {count} error{}",
            path.display(),
            if count == 1 { "" } else { "s" }
        )));
    };
    if let Some(output) = &options.output {
        build::write_executable(output, bytes, &build.report)?;
    }
    let status = format!("ok {} in {:.1} ms", path.display(), started.elapsed().as_secs_f64() * 1e3);
    if !options.run {
        return Ok(Some(status));
    }
    *run = Run(None);
    if !announce(&status) {
        return Ok(Some(status));
    }
    let executable = MemoryExecutable::new(path, bytes)?;
    let child = executable.command().args(options.program.arguments()).spawn();
    run.0 = Some(child.context("cannot start the program")?);
    Ok(None)
}
