//! A replay that runs in the background while the user looks at a stop, so that a first step back has little to do.
//!
//! A program that rewrites much memory has few checkpoints, as each costs a copy of that memory.

use nix::libc::SIGSTOP;

use super::{Halt, Tracee};
use crate::Result;
use crate::process::{self, Alarm, Status};

pub struct Scout {
    tracee: Tracee,
    /// The moments of the checkpoint that it is a copy of, and of the site that it is going to.
    pub start: u64,
    pub goal: u64,
    is_running: bool,
}

impl Scout {
    /// It starts out held.
    pub fn new(mut tracee: Tracee, goal: u64) -> Result<Scout> {
        tracee.aim_at(goal)?;
        Ok(Scout { start: tracee.moment, tracee, goal, is_running: false })
    }

    pub fn has_arrived(&self) -> bool {
        self.tracee.moment == self.goal && matches!(self.tracee.halt, Halt::Site(_))
    }

    pub fn into_tracee(self) -> Tracee {
        self.tracee
    }

    pub fn release(&mut self) -> Result<()> {
        if !self.is_running && !self.has_arrived() {
            self.tracee.process.resume(0, false)?;
            self.is_running = true;
        }
        Ok(())
    }

    /// It must not run beside the program, which may write over the part of the journal that it reads.
    pub fn hold(&mut self) -> Result<()> {
        if self.is_running {
            process::interrupt(self.tracee.process.id());
        }
        self.wait(|tracee| tracee.process.wait())
    }

    /// Waits until it has arrived, or the alarm rings.
    pub fn finish(&mut self, alarm: &Alarm) -> Result<()> {
        self.release()?;
        self.wait(|tracee| alarm.wait(&mut tracee.process))
    }

    fn wait(&mut self, status: impl Fn(&mut Tracee) -> Result<Status>) -> Result<()> {
        while std::mem::take(&mut self.is_running) {
            let status = status(&mut self.tracee)?;
            if status != Status::Stopped(SIGSTOP) {
                self.tracee.note_arrival(status)?;
                self.release()?;
            }
        }
        Ok(())
    }
}
