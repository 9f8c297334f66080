//! Runs a program that was just built, without putting it in a file system, and ends it with all that it started.

use std::fs::File;
use std::io::Write;
use std::os::fd::AsRawFd;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};

use anyhow::{Context, Result};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

pub struct MemoryExecutable {
    file: File,
    name: PathBuf,
}

impl MemoryExecutable {
    /// The process will go by the name of its source.
    pub fn new(source: &Path, bytes: &[u8]) -> Result<MemoryExecutable> {
        let file = anonymous_file().and_then(|mut file| file.write_all(bytes).map(|()| file));
        Ok(MemoryExecutable { file: file.context("cannot hold the program in memory")?, name: source.into() })
    }

    /// Good for as long as this value lives.
    pub fn command(&self) -> Command {
        let mut command = Command::new(format!("/proc/self/fd/{}", self.file.as_raw_fd()));
        command.arg0(&self.name);
        command
    }
}

#[cfg(target_os = "linux")]
fn anonymous_file() -> std::io::Result<File> {
    use nix::sys::memfd::{MFdFlags, memfd_create};
    Ok(memfd_create("shoal program", MFdFlags::MFD_CLOEXEC)?.into())
}

#[cfg(not(target_os = "linux"))]
fn anonymous_file() -> std::io::Result<File> {
    Err(std::io::ErrorKind::Unsupported.into())
}

/// Kills a child and its descendants, and reaps it. They cannot have a process group of their own, which would be
/// simpler, since only the terminal's foreground group may read from it.
pub fn end(child: &mut Child) {
    fn end_tree(process: Pid) {
        // Stopped, it starts no more children and reaps none, so their ids stay theirs.
        _ = kill(process, Signal::SIGSTOP);
        let children =
            std::fs::read_to_string(format!("/proc/{process}/task/{process}/children")).unwrap_or_default();
        children.split_whitespace().filter_map(|id| id.parse().ok()).map(Pid::from_raw).for_each(end_tree);
        _ = kill(process, Signal::SIGKILL);
    }
    if matches!(child.try_wait(), Ok(None)) {
        end_tree(Pid::from_raw(child.id() as i32));
        _ = child.wait();
    }
}
