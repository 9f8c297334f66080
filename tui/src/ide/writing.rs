//! Writing a buffer to its file, which can go on while the user types.
//!
//! Only typing and timers overtake a write. Any other input waits for it to end, and the results of other work are held
//! back until then, so the rest of the IDE never sees a save half done.

use std::io;
use std::path::PathBuf;

use crossbeam_channel::Receiver;

use super::event::Call;
use super::{BufferId, Ide, background};
use crate::editor::file::{self, Fingerprint};

/// What was true of a buffer when the user asked to save it.
pub struct Write {
    pub id: BufferId,
    pub path: PathBuf,
    /// The document's name for its text.
    pub state: u64,
    pub fingerprint: Fingerprint,
}

/// A write that another thread is making.
pub struct Writing {
    write: Write,
    outcome: Receiver<io::Result<()>>,
    held: Vec<Call>,
}

impl Ide {
    pub fn start_writing(&mut self, write: Write, bytes: Vec<u8>) {
        let (sender, outcome) = crossbeam_channel::bounded(1);
        let (path, backups, mailbox) = (write.path.clone(), self.folders.backups(), self.mailbox.clone());
        self.writing = Some(Writing { write, outcome, held: Vec::new() });
        background::spawn(move || {
            _ = sender.send(file::write(&path, &bytes, &backups));
            // Any call makes the interface look.
            mailbox.post(|_| {});
        });
    }

    /// Makes a call as soon as no write is under way.
    pub fn call_after_writing(&mut self, call: Call) {
        match &mut self.writing {
            Some(writing) if writing.outcome.is_empty() => writing.held.push(call),
            _ => {
                self.finish_writing();
                call(self);
            }
        }
    }

    /// Waits for the write that is under way, if there is one.
    pub fn finish_writing(&mut self) {
        let Some(Writing { write, outcome, held }) = self.writing.take() else { return };
        let outcome = outcome.recv().unwrap_or_else(|_| Err(io::Error::other("this is a bug in shoal")));
        self.conclude_write(write, outcome);
        for call in held {
            self.absorb_edits();
            call(self);
        }
    }

    /// For when we must end at once: waits for the write, and does only what the recovery journal depends on.
    pub fn wind_up_writing(&mut self) {
        if let Some(Writing { write, outcome, .. }) = self.writing.take()
            && matches!(outcome.recv(), Ok(Ok(())))
        {
            self.mark_written(&write);
        }
    }
}
