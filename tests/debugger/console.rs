//! `shoal debug` on a terminal, a command at a time.

use crate::support::{Project, SHOAL};
use crate::terminal::harness::Terminal;

/// The line editor turns bracketed paste on when it takes the terminal, and off when it gives it back.
const EDITING_STARTS: &str = "\x1b[?2004h";
const EDITING_ENDS: &str = "\x1b[?2004l\r\n";

pub struct Console {
    pub terminal: Terminal,
    pub project: Project,
    /// How much of the terminal's output came before the reply to the last command.
    start: usize,
}

impl Console {
    /// The source is saved as `main.EXTENSION`.
    pub fn on(extension: &str, source: &str) -> Console {
        let name = format!("main.{extension}");
        Console::open(Project::with(&name, source), &name)
    }

    pub fn open(project: Project, file: &str) -> Console {
        let mut command = project.command("setsid");
        command.args(["--ctty", SHOAL, "debug", file]).env("TERM", "xterm");
        let mut console = Console { terminal: Terminal::start(command, (160, 50)), project, start: 0 };
        console.reply();
        console
    }

    /// Does not wait for the reply.
    pub fn send(&mut self, command: &str) -> &mut Console {
        self.enter(&format!("{command}\r"))
    }

    /// Sends keys that end a line, and waits until the editor has let go of the terminal.
    #[track_caller]
    pub fn enter(&mut self, keys: &str) -> &mut Console {
        let typed = self.terminal.output.len();
        let end = |terminal: &Terminal| {
            terminal.output[typed..]
                .windows(EDITING_ENDS.len())
                .position(|own| own == EDITING_ENDS.as_bytes())
        };
        let terminal =
            self.terminal.text(keys).until("the line to be taken", |terminal| end(terminal).is_some());
        self.start = typed + end(terminal).unwrap() + EDITING_ENDS.len();
        self
    }

    /// Waits for the program to print something after the last command.
    #[track_caller]
    pub fn awaits(&mut self, text: &str) -> &mut Terminal {
        let start = self.start;
        self.terminal.until(text, |terminal| since(terminal, start).contains(text))
    }

    /// Waits for the prompt, and gives all that came since the last command.
    #[track_caller]
    pub fn reply(&mut self) -> String {
        let start = self.start;
        let terminal =
            self.terminal.until("the prompt", |terminal| since(terminal, start).contains(EDITING_STARTS));
        since(terminal, start).split(EDITING_STARTS).next().unwrap().trim_end().to_owned()
    }

    #[track_caller]
    pub fn ask(&mut self, command: &str) -> String {
        self.send(command).reply()
    }

    /// Each line is a command and, after `=>`, the parts of its reply in order, between `|`. A part must not end in the
    /// middle of a word or a number. A command with no parts must not fail.
    #[track_caller]
    pub fn script(&mut self, script: &str) -> &mut Console {
        for line in script.lines().map(str::trim).filter(|line| !line.is_empty()) {
            let (command, parts) = line.split_once(" => ").unwrap_or((line, ""));
            self.send(command.trim()).replies(parts);
        }
        self
    }

    #[track_caller]
    pub fn replies(&mut self, parts: &str) -> &mut Console {
        let reply = self.reply();
        assert!(!parts.is_empty() || !reply.starts_with("error"), "{}", self.terminal.contents());
        let mut rest = reply.as_str();
        for part in parts.split(" | ").map(str::trim).filter(|part| !part.is_empty()) {
            let mut after = rest.match_indices(part).map(|(start, _)| &rest[start + part.len()..]);
            let is_whole = |after: &&str| {
                !(part.ends_with(char::is_alphanumeric) && after.starts_with(char::is_alphanumeric))
            };
            let Some(after) = after.find(is_whole) else {
                panic!("expected {part:?} at the end of:\n{}", self.terminal.contents())
            };
            rest = after;
        }
        self
    }

    pub fn file(&self, name: &str) -> String {
        std::fs::read_to_string(self.project.path(name)).unwrap_or_default()
    }
}

fn since(terminal: &Terminal, start: usize) -> String {
    String::from_utf8_lossy(terminal.output.get(start..).unwrap_or_default()).replace("\r\n", "\n")
}
