//! Starting and ending runs, and running without the debugger.

use std::ffi::OsString;
use std::os::fd::OwnedFd;
use std::os::unix::process::ExitStatusExt;
use std::process::Child;
use std::time::Duration;

use anyhow::Context;
use shoal_debugger::Ending;

use super::builder::Program;
use super::panes::Output;
use super::terminal::Terminal;
use super::{Activity, Run};
use crate::ide::Ide;
use crate::ide::panes::{Dock, Pane};
use crate::ide::popups::Prompt;
use crate::ide::saving::describe;
use crate::launch::{self, MemoryExecutable};

/// Output is drawn at most this often.
const FRAME: Duration = Duration::from_millis(25);

/// What had the focus: a pane, or else the editor.
pub struct Lender(Option<&'static dyn Pane>);

/// Ended, with all that it started, when it is dropped.
pub struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        launch::end(&mut self.0);
    }
}

impl Ide {
    /// Ends any run, and gives the program's side of a new terminal.
    pub(super) fn open_terminal(&mut self) -> Option<OwnedFd> {
        self.end_run();
        let mailbox = self.mailbox.clone();
        let announce = move || {
            mailbox.post(|ide| {
                ide.workbench.panes.output.has_news = true;
                ide.timers.start("output", FRAME, |ide| {
                    ide.workbench.terminal.iter().for_each(|terminal| terminal.screen().is_announced = false)
                })
            })
        };
        let opened = Terminal::open(self.workbench.panes.output.size, announce);
        let (terminal, side) = opened
            .map_err(|error| self.fail(format!("Cannot open a terminal: {}", describe(&error))))
            .ok()?;
        self.workbench.terminal = Some(terminal);
        Some(side)
    }

    pub(super) fn end_run(&mut self) {
        self.workbench.run_number += 1;
        self.workbench.panes.output.past = None;
        // A large process takes longer than a frame to go.
        match std::mem::take(&mut self.workbench.run) {
            Run::Plain(process) => _ = std::thread::spawn(move || drop(process)),
            Run::Debugged(debugging) => {
                let session = debugging.session;
                std::thread::spawn(move || drop(session));
            }
            Run::None | Run::Ended(_) => {}
        }
    }

    pub(super) fn stop(&mut self) {
        let was_active =
            self.workbench.builds.withdraw_request() | (self.workbench.activity() != Activity::Idle);
        self.end_run();
        self.return_focus();
        self.inform(if was_active { "Stopped" } else { "Nothing is running" });
    }

    pub(super) fn start_process(&mut self, program: &Program, executable: &[u8]) {
        let Some(terminal) = self.open_terminal() else { return };
        let child = match self.spawn(program, executable, terminal) {
            Ok(child) => child,
            Err(error) => {
                return self.fail(format!("Cannot run {}: {error:#}", self.display_path(&program.path)));
            }
        };
        let (id, number) = (child.id(), self.workbench.run_number);
        self.workbench.run = Run::Plain(Process(child));
        self.show_pane(&Output);
        self.mailbox.spawn(
            move || shoal_debugger::await_end(id),
            move |ide, ()| {
                if let Run::Plain(Process(child)) = &mut ide.workbench.run
                    && ide.workbench.run_number == number
                    && let Ok(Some(status)) = child.try_wait()
                {
                    let killed = Ending::Killed(status.signal().unwrap_or_default());
                    ide.workbench.run = Run::Ended(status.code().map_or(killed, Ending::Exited));
                    ide.return_focus();
                }
            },
        );
    }

    fn spawn(&self, program: &Program, executable: &[u8], terminal: OwnedFd) -> anyhow::Result<Child> {
        let executable = MemoryExecutable::new(&program.path, executable)?;
        let mut command = executable.command();
        command.args(self.arguments(program)).envs(environment()).current_dir(&self.root);
        command.stdin(terminal.try_clone()?).stdout(terminal.try_clone()?).stderr(terminal);
        shoal_debugger::tether(&mut command, true);
        command.spawn().context("cannot start it")
    }

    /// Sends typing to the program while it runs, unless the user is at work in a pane that Output would cover.
    pub(super) fn lend_focus(&mut self) {
        let focus = self.docks.focus.filter(|pane| self.is_visible(*pane));
        let is_free = self.popups.is_empty() && focus.is_none_or(|pane| pane.dock() != Dock::Bottom);
        if is_free && self.workbench.activity() != Activity::Idle {
            self.focus_pane(&Output);
            self.workbench.lender = Some(Lender(focus));
        }
    }

    pub(super) fn return_focus(&mut self) {
        if let Some(Lender(focus)) = self.workbench.lender.take().filter(|_| self.docks.has_focus(&Output)) {
            self.docks.focus = focus;
        }
    }

    /// As the user typed them.
    pub(super) fn written_arguments(&self, program: &Program) -> &str {
        self.folder_state.file(&program.path).map_or("", |file| &file.arguments)
    }

    pub(super) fn arguments(&self, program: &Program) -> Vec<OsString> {
        shell_words::split(self.written_arguments(program))
            .into_iter()
            .flatten()
            .map(OsString::from)
            .collect()
    }

    pub(super) fn ask_for_arguments(&mut self) {
        match self.front_program() {
            Some(program) => self.prompt_for_arguments(self.written_arguments(&program).to_owned(), program),
            None => self.inform("Open a program first"),
        }
    }

    fn prompt_for_arguments(&mut self, text: String, program: Program) {
        let title = format!("Arguments of {}", self.display_path(&program.path));
        let answer = move |ide: &mut Ide, text: String| match shell_words::split(&text) {
            Ok(_) => ide.folder_state.file_mut(&program.path).arguments = text.trim().into(),
            Err(_) => {
                ide.fail("A quote is never closed");
                ide.prompt_for_arguments(text, program);
            }
        };
        self.popup(Prompt::new(title, &text, answer).placeholder("words, quoted as in a shell"));
    }
}

/// What the program is told about its terminal.
pub fn environment() -> Vec<(OsString, OsString)> {
    vec![("TERM".into(), "xterm-256color".into())]
}
