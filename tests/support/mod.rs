//! What the end-to-end tests share: a scratch folder to run shoal in, and a way to state what a program should do.

mod case;
mod running;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use shoal_engine::lang::Language;

pub use case::{Case, program};
pub use running::Running;

pub const SHOAL: &str = env!("CARGO_BIN_EXE_shoal");

/// A folder of the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The samples that are programs. Libraries and type files have a capital or lie in a folder further down.
pub fn samples() -> Vec<PathBuf> {
    let list = |folder: PathBuf| std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files = list(repository("samples")).filter(|path| path.is_dir()).flat_map(list);
    let is_program = |path: &PathBuf| {
        Language::of_path(path).is_some()
            && !path.file_name().unwrap().to_string_lossy().starts_with(char::is_uppercase)
    };
    let mut programs: Vec<PathBuf> = files.filter(is_program).collect();
    programs.sort();
    assert!(!programs.is_empty());
    programs
}

/// A scratch folder, removed when this is dropped.
pub struct Project {
    folder: tempfile::TempDir,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Finished {
    /// None if a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Project {
    pub fn new() -> Project {
        Project { folder: tempfile::tempdir().expect("a scratch folder") }
    }

    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Project {
        let project = Project::new();
        project.write(name, contents);
        project
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }

    /// A command that will run in this folder.
    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.folder.path()).env_remove("RUST_BACKTRACE");
        command
    }

    pub fn shoal(&self, arguments: &[&str]) -> Finished {
        finish(self.command(SHOAL).args(arguments), "")
    }
}

/// Runs a command to its end, with `input` on its standard input.
pub fn finish(command: &mut Command, input: impl AsRef<[u8]>) -> Finished {
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
    let output = std::thread::scope(|scope| {
        // The program need not read it all.
        scope.spawn(move || _ = stdin.write_all(input));
        child.wait_with_output().unwrap()
    });
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Finished { status: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
}

/// Whether an outside tool is installed. A test that needs a missing one says so and passes, except in CI.
pub fn has_tool(name: &str) -> bool {
    let found = Command::new(name).arg("--version").output().is_ok();
    assert!(found || std::env::var_os("CI").is_none(), "{name} must be installed in CI");
    if !found {
        // Not `eprintln!`, whose output the test runner hides.
        _ = writeln!(std::io::stderr(), "skipping a test: {name} is not installed");
    }
    found
}
