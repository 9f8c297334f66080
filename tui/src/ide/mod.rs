//! The IDE: one state, [`Ide`], changed by events in `update.rs` and drawn by `view/`.
//!
//! A feature adds its commands to `commands.rs`, its panes, status segments, hints, decorations and observers to
//! `registry.rs`, and a field here for its state. Slow work goes through [`event::Mailbox`].

mod analysis;
mod assist;
mod background;
mod buffer;
mod clipboard;
mod commands;
mod docks;
mod editing;
mod event;
mod files;
mod folder_state;
mod highlight;
mod keymap;
mod meanings;
mod mouse;
mod navigation;
mod panes;
mod popups;
mod recovery;
mod registry;
mod saving;
mod search;
mod settings;
mod tabs;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
mod update;
mod view;
mod watching;
mod welcome;
mod workbench;
mod writing;

use std::collections::BTreeMap;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::{anyhow, bail};
use shoal_engine::lang::Language;
use shoal_engine::source::identity;

use crate::config::Folders;
use buffer::{Buffer, BufferId};
use event::{Event, Inbox, Input, Mailbox, Timers};
use registry::Notice;
use terminal::Terminal;

/// The exit status after a panic, as for any Rust program.
const PANICKED: u8 = 101;

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub targets: Vec<Target>,
    /// For the files named here, and for those whose extension names no language.
    pub language: Option<&'static Language>,
}

/// A file or folder to open, and a place in it counted from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Target {
    pub path: PathBuf,
    pub line: Option<u32>,
    pub column: Option<u32>,
}

impl Target {
    /// Reads `PATH[:LINE[:COL]]`. A file whose name really ends like that is taken as it is.
    pub fn parse(argument: &Path) -> Target {
        let (mut path, mut numbers) = (argument, Vec::new());
        while numbers.len() < 2
            && !path.exists()
            && let Some((rest, number)) =
                path.to_str().and_then(|text| text.trim_end_matches(':').rsplit_once(':'))
            && let Ok(number) = number.parse()
        {
            path = Path::new(rest);
            numbers.push(number);
        }
        Target { path: path.into(), line: numbers.pop(), column: numbers.pop() }
    }
}

pub struct Ide {
    /// The open folder, with its links resolved.
    root: PathBuf,
    folders: Folders,
    language: Option<&'static Language>,
    mailbox: Mailbox,
    timers: Timers,
    settings: settings::Settings,
    /// Those with a tab, and those kept only for their breakpoints.
    buffers: BTreeMap<BufferId, Buffer>,
    /// One, or two when the editor is split.
    sides: Vec<tabs::Side>,
    side: usize,
    docks: docks::Docks,
    /// The last one is on top and has the keys.
    popups: Vec<Box<dyn popups::Popup>>,
    message: Option<update::Message>,
    mouse: mouse::Mouse,
    clipboard: clipboard::Clipboard,
    /// Escape sequences to send with the next frame.
    terminal_requests: String,
    analyzer: analysis::Analyzer,
    assist: assist::Assist,
    jumps: navigation::Jumps,
    search: search::Search,
    panes: panes::State,
    welcome: welcome::Welcome,
    recovery: recovery::Recovery,
    watching: watching::Watching,
    writing: Option<writing::Writing>,
    workbench: workbench::Workbench,
    /// What is remembered about this folder from one run to the next.
    folder_state: folder_state::FolderState,
    is_done: bool,
}

impl Ide {
    fn new(options: Options, folders: Folders, mailbox: Mailbox) -> anyhow::Result<Ide> {
        let (directories, files): (Vec<_>, Vec<_>) =
            options.targets.iter().partition(|target| target.path.is_dir());
        let current = identity(Path::new("."));
        let root = match (&directories[..], files.first().map(|file| identity(&file.path))) {
            ([_, _, ..], _) => bail!("only one folder can be open at a time"),
            ([directory], _) => identity(&directory.path),
            ([], Some(file)) if !file.starts_with(&current) => file.parent().unwrap_or(&current).into(),
            ([], _) => current,
        };
        let mut ide = Ide {
            language: options.language,
            timers: Timers::default(),
            settings: settings::Settings::load(&folders),
            buffers: BTreeMap::new(),
            sides: vec![tabs::Side::default()],
            side: 0,
            docks: docks::Docks::default(),
            popups: Vec::new(),
            message: None,
            mouse: mouse::Mouse::default(),
            clipboard: clipboard::Clipboard::default(),
            terminal_requests: String::new(),
            analyzer: analysis::Analyzer::default(),
            assist: assist::Assist::default(),
            jumps: navigation::Jumps::default(),
            search: search::Search::default(),
            panes: panes::State::default(),
            welcome: welcome::Welcome::default(),
            recovery: recovery::Recovery::new(&folders, &mailbox),
            watching: watching::Watching::default(),
            writing: None,
            workbench: workbench::Workbench::default(),
            folder_state: folder_state::FolderState::load(&folders, &root),
            is_done: false,
            root,
            folders,
            mailbox,
        };
        ide.docks.left.is_open = files.is_empty();
        ide.restore_folder_state();
        for target in &files {
            let id = ide
                .load(&target.path)
                .map_err(|cause| anyhow!("cannot open {}: {cause}", target.path.display()))?;
            ide.show(id);
            if !target.path.exists() {
                ide.inform(format!("{} is a new file", target.path.display()));
            }
            if options.language.is_some() {
                ide.set_language(options.language);
            }
            if let Some(line) = target.line {
                ide.go_to_line(line, target.column);
            }
        }
        if let Some(first) = files.first().and_then(|first| ide.find_buffer(&identity(&first.path))) {
            ide.show(first);
        }
        if ide.buffer().is_none() && !directories.is_empty() {
            ide.focus_pane(&panes::Tree);
        }
        ide.report_configuration();
        ide.offer_recovery();
        Ok(ide)
    }

    fn serve(&mut self, terminal: &mut Terminal, events: &Inbox) -> std::io::Result<()> {
        /// A flood of events is handled for this long at most between frames.
        const BATCH: Duration = Duration::from_millis(12);
        self.present(terminal)?;
        self.update(Event::Call(Box::new(|ide| ide.notify(Notice::Started))));
        while !self.is_done {
            self.present(terminal)?;
            let mut next = self.timers.take_due().or_else(|| events.wait(self.timers.next_due()));
            let started = Instant::now();
            while let Some(event) = next {
                match event {
                    Event::Resized => terminal.forget_screen(),
                    Event::Continued => terminal.resume()?,
                    _ => {}
                }
                // A click is aimed by what the last frame showed where.
                if matches!(event, Event::Input(Input::Mouse(_))) && self.mouse.is_outdated {
                    self.present(terminal)?;
                }
                self.update(event);
                next = (started.elapsed() < BATCH && !self.is_done).then(|| events.take()).flatten();
            }
        }
        Ok(())
    }

    fn present(&mut self, terminal: &mut Terminal) -> std::io::Result<()> {
        let (frame, cursor) = self.draw(terminal.area());
        let requests = std::mem::take(&mut self.terminal_requests);
        terminal.show(frame, self.theme().depth, cursor, self.settings.config.mouse, &requests)
    }
}

/// Runs the IDE until the user quits, a signal ends it or the terminal closes.
pub fn run(options: Options) -> anyhow::Result<ExitCode> {
    background::separate_heaps();
    let (mailbox, events) = Mailbox::new();
    // The first file's syntax compiles while the configuration, the theme and the text are read.
    if let Some(language) = options.language.or_else(|| Language::of_path(&options.targets.first()?.path)) {
        std::thread::spawn(|| highlight::syntax_of(language));
    }
    let mut ide = Ide::new(options, Folders::from_environment(), mailbox.clone())?;
    ide.clipboard.uses_desktop = true;
    let mut terminal = Terminal::open(&mailbox)?;
    background::hurry_this_thread();
    // A failed write means that the terminal has closed, which is an ordinary end.
    let served = catch_unwind(AssertUnwindSafe(|| ide.serve(&mut terminal, &events)));
    ide.wind_up_writing();
    ide.notify(Notice::Ending);
    drop(terminal);
    if served.is_ok() {
        return Ok(ExitCode::SUCCESS);
    }
    let advice = "This is a bug in shoal. Unsaved text will be offered back when you open this folder again.";
    _ = writeln!(std::io::stderr(), "{advice}");
    Ok(ExitCode::from(PANICKED))
}
