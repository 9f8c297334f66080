//! Runs the real binary on a pseudo-terminal, and reads its screen through a terminal emulator.
//!
//! ```text
//! let desk = Desk::with("a.sal", "stdlib\n");
//! let mut ide = desk.open(&["a.sal"]);
//! ide.keys("End Enter").text("void main").keys("Ctrl-S").sees("Saved a.sal");
//! ```

mod keys;
mod terminal;

use std::ops::Deref;
use std::process::Command;

pub use terminal::Terminal;

use crate::support::{Project, SHOAL};

/// A project folder, and a home of its own for the configuration and the state.
pub struct Desk {
    project: Project,
    pub home: Project,
    /// Columns and rows.
    pub size: (u16, u16),
    pub environment: Vec<(&'static str, String)>,
}

impl Deref for Desk {
    type Target = Project;

    fn deref(&self) -> &Project {
        &self.project
    }
}

impl Desk {
    pub fn new() -> Desk {
        let environment = vec![("TERM", "xterm-256color".into()), ("COLORTERM", "truecolor".into())];
        Desk { project: Project::new(), home: Project::new(), size: (100, 30), environment }
    }

    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Desk {
        let desk = Desk::new();
        desk.write(name, contents);
        desk
    }

    /// By renaming, so that the IDE never sees the file empty and goes back to its defaults.
    pub fn configure(&self, text: impl AsRef<[u8]>) {
        self.home.write("config/shoal/next", text);
        let path = self.home.path("config/shoal/next");
        std::fs::rename(&path, path.with_file_name("config.toml")).unwrap();
    }

    /// The text of a file of the project; empty if there is none.
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    /// Starts the IDE, and waits for its first frame.
    pub fn open(&self, arguments: &[&str]) -> Terminal {
        self.open_with(SHOAL, arguments)
    }

    /// The same through another program, such as a shell that sets a limit first.
    pub fn open_with(&self, program: &str, arguments: &[&str]) -> Terminal {
        let mut terminal = Terminal::start(self.in_session(program, arguments), self.size);
        terminal.until("the first frame", |terminal| !terminal.contents().trim().is_empty());
        terminal
    }

    /// A command that will have the pseudo-terminal as its controlling terminal, and so be told when it closes.
    fn in_session(&self, program: &str, arguments: &[&str]) -> Command {
        let mut command = self.command("setsid");
        command.arg("-c").arg(program).args(arguments).env_clear();
        command.env("PATH", std::env::var_os("PATH").unwrap_or_default()).env("HOME", self.home.path(""));
        for (variable, folder) in
            [("XDG_CONFIG_HOME", "config"), ("XDG_STATE_HOME", "state"), ("XDG_DATA_HOME", "data")]
        {
            command.env(variable, self.home.path(folder));
        }
        command.envs(self.environment.clone());
        command
    }
}
