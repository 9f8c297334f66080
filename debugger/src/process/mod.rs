//! Traced processes. Only this module knows the operating system; a process is used from the thread that made it.

#[cfg_attr(all(target_arch = "x86_64", target_os = "linux"), path = "linux.rs")]
#[cfg_attr(not(all(target_arch = "x86_64", target_os = "linux")), path = "unsupported.rs")]
mod platform;

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

pub use platform::{Process, Registers, anonymous_file, await_end, tether};

use crate::{Ending, Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// About to receive this signal.
    Stopped(i32),
    Ended(Ending),
}

/// A process's memory, its code included.
#[derive(Clone)]
pub struct Memory(Arc<File>);

impl Memory {
    pub fn read(&self, address: u64, bytes: &mut [u8]) -> Result<()> {
        self.0.read_exact_at(bytes, address).map_err(|_| Error::Memory(address))
    }

    /// As many bytes as come before the end of the mapping.
    pub fn read_up_to(&self, address: u64, count: usize) -> Vec<u8> {
        let mut bytes = vec![0; count];
        let read = self.0.read_at(&mut bytes, address).unwrap_or(0);
        bytes.truncate(read);
        bytes
    }

    pub fn words(&self, address: u64, count: usize) -> Result<Vec<u64>> {
        let mut bytes = vec![0; count * 8];
        self.read(address, &mut bytes)?;
        Ok(words(&bytes).collect())
    }

    pub fn word(&self, address: u64) -> Result<u64> {
        Ok(self.words(address, 1)?[0])
    }

    pub fn write(&self, address: u64, bytes: &[u8]) -> Result<()> {
        Ok(self.0.write_all_at(bytes, address)?)
    }

    pub fn set_word(&self, address: u64, word: u64) -> Result<()> {
        self.write(address, &word.to_le_bytes())
    }
}

pub fn words(bytes: &[u8]) -> impl Iterator<Item = u64> {
    bytes.as_chunks().0.iter().copied().map(u64::from_le_bytes)
}

/// Wakes the tracing thread from any other, by stopping the process that it waits for.
#[derive(Default)]
pub struct Alarm(Mutex<AlarmState>);

#[derive(Default)]
struct AlarmState {
    running: Option<i32>,
    has_rung: bool,
}

impl Alarm {
    fn state(&self) -> MutexGuard<'_, AlarmState> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn ring(&self) {
        let mut state = self.state();
        state.has_rung = true;
        state.running.into_iter().for_each(interrupt);
    }

    /// Call this before looking at what the alarm may have rung for.
    pub fn reset(&self) {
        self.state().has_rung = false;
    }

    /// Waits for a running process to stop or end, or for the alarm.
    pub fn wait(&self, process: &mut Process) -> Result<Status> {
        let mut state = self.state();
        state.running = Some(process.id());
        if std::mem::take(&mut state.has_rung) {
            interrupt(process.id());
        }
        drop(state);
        // The status is collected only once nobody can signal the id, which may then pass to another process.
        process.await_change();
        self.state().running = None;
        process.wait()
    }
}

pub fn interrupt(id: i32) {
    _ = kill(Pid::from_raw(id), Signal::SIGSTOP);
}
