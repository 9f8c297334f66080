//! `shoal debug`.

mod prompt;

use std::io::{IsTerminal, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use shoal_debugger::{Debugger, Event, Image, Launch, Reason, Reply, Stream, Streams};
use shoal_engine::diagnostic::printable;
use shoal_engine::lang::Language;
use shoal_engine::source::Disk;
use shoal_engine::{Compiler, Profile, Report, Request};

use super::arguments::{MessageFormat, ProgramCall};
use super::{SOURCE_ERRORS, reporting};
use prompt::Prompt;

/// A source to build, or an executable to read, as often as it is asked for.
pub struct Debuggee {
    path: PathBuf,
    language: Option<&'static Language>,
    compiler: Compiler,
}

impl Debuggee {
    pub fn new(path: &Path, language: Option<&'static Language>) -> Debuggee {
        Debuggee { path: path.into(), language, compiler: Compiler::default() }
    }

    /// None if the source has errors, which `show` is given.
    pub fn load(&mut self, show: impl FnOnce(&Report)) -> Result<Option<Image>> {
        let path = &self.path;
        let mut start = [0; 4];
        let is_executable = path.is_file()
            && std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && Image::is_executable(&start);
        let bytes = if is_executable {
            Some(std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?)
        } else {
            let build = self
                .compiler
                .build(Request { path, language: self.language, loader: &Disk }, Profile::Debug)?;
            show(&build.report);
            build.executable
        };
        let image = bytes.map(|bytes| Image::load(bytes, &Disk)).transpose();
        image.with_context(|| format!("cannot debug {}", path.display()))
    }
}

pub fn debug(program: &ProgramCall, language: Option<&'static Language>) -> Result<ExitCode> {
    let mut debuggee = Debuggee::new(program.file(), language);
    let show = |report: &Report| reporting::show(report, MessageFormat::Human);
    let Some(image) = debuggee.load(show)? else { return Ok(SOURCE_ERRORS.into()) };
    let is_interactive = std::io::stdin().is_terminal();
    let input = if is_interactive { Stream::Inherited } else { Stream::Null };
    let streams = Streams { input, output: Stream::Inherited, error: Stream::Inherited, own_terminal: false };
    let launch = Launch { arguments: program.arguments().to_vec(), streams, ..Launch::default() };
    let mut debugger = Debugger::new(image, launch, move |event| match event {
        Event::Log(message) => _ = writeln!(std::io::stdout(), "{message}"),
        // The terminal has echoed the Ctrl-C.
        Event::Stopped(stop) if is_interactive && stop.reason == Reason::Paused => {
            _ = writeln!(std::io::stdout())
        }
        _ => {}
    });
    debugger.rebuild = Some(Box::new(move || {
        let image = debuggee.load(show).map_err(|error| format!("{error:#}"))?;
        image.ok_or_else(|| "the program has errors, so the old build goes on".into())
    }));

    let (remote, mut signals) =
        (debugger.remote(), signal_hook::iterator::Signals::new([signal_hook::consts::SIGINT])?);
    std::thread::spawn(move || signals.forever().for_each(|_| remote.pause()));
    match converse(&mut debugger, is_interactive) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(error).context("the console failed")
        }
        _ => Ok(ExitCode::SUCCESS),
    }
}

fn converse(debugger: &mut Debugger, is_interactive: bool) -> std::io::Result<()> {
    let (mut prompt, mut console) = (Prompt::new()?, std::io::stdout());
    if is_interactive {
        writeln!(
            console,
            "`break LINE` and `run`, or `start`. `help` lists the commands, and Ctrl-C pauses."
        )?;
    }
    while let Some(line) = prompt.read()? {
        let reply = debugger.command(&line);
        if debugger.take_unfinished_line() {
            writeln!(console)?;
        }
        match reply {
            Ok(Reply::Quit) => return Ok(()),
            Ok(Reply::Text(text)) if text.is_empty() => {}
            Ok(Reply::Text(text)) => writeln!(console, "{text}")?,
            Err(error) => writeln!(std::io::stderr(), "error: {}", printable(&error.to_string()))?,
        }
    }
    Ok(())
}
