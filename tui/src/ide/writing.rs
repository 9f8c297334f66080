//! Writing a buffer to its file, which can go on while the user types.
//!
//! Only typing overtakes a write. Any other input waits for it to end, and the results of other work are held back
//! until then, so the rest of the IDE never sees a save half done.

use std::path::PathBuf;

use crossbeam_channel::Receiver;
use ropey::Rope;
use shoal_engine::source::LoadError;

use super::event::{Call, spawn_in_background};
use super::saving::describe;
use super::{BufferId, Ide};
use crate::editor::file::{self, Fingerprint, Format};

/// A buffer as it was when the user asked.
#[derive(Clone)]
pub struct Write {
    pub id: BufferId,
    pub path: PathBuf,
    /// The document's name for this text.
    pub state: u64,
    text: Rope,
    format: Format,
    base: Option<Fingerprint>,
    replaces: Replace,
    backups: PathBuf,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Replace {
    /// Only what the buffer last read or wrote.
    Known,
    Anything,
}

pub enum Refusal {
    ChangedOnDisk,
    /// The file's encoding lacks this character.
    Lacks(char),
    Failed(String),
}

pub type Outcome = Result<Fingerprint, Refusal>;

impl Write {
    pub fn perform(&self) -> Outcome {
        if self.replaces == Replace::Known {
            match Fingerprint::on_disk(&self.path) {
                Ok(found) if found.is_none() || found == self.base => {}
                Ok(_) | Err(LoadError::TooLarge) => return Err(Refusal::ChangedOnDisk),
                Err(cause) => return Err(Refusal::Failed(cause.to_string())),
            }
        }
        let bytes = self.format.encode(&self.text).map_err(Refusal::Lacks)?;
        file::write(&self.path, &bytes, &self.backups).map_err(|error| Refusal::Failed(describe(&error)))?;
        Ok(Fingerprint::of(&bytes))
    }
}

/// A write that another thread is making.
pub struct Writing {
    write: Write,
    outcome: Receiver<Outcome>,
    held: Vec<Call>,
}

impl Ide {
    pub fn prepare_write(&mut self, id: BufferId, path: PathBuf, replaces: Replace) -> Option<Write> {
        let buffer = self.buffers.get_mut(&id)?;
        let (state, text, backups) = (buffer.document.seal(), buffer.text().clone(), self.folders.backups());
        Some(Write { id, path, state, text, format: buffer.format, base: buffer.base, replaces, backups })
    }

    pub fn start_writing(&mut self, write: Write) {
        let ((sender, outcome), mailbox) = (crossbeam_channel::bounded(1), self.mailbox.clone());
        self.writing = Some(Writing { write: write.clone(), outcome, held: Vec::new() });
        spawn_in_background(move || {
            _ = sender.send(write.perform());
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
        let outcome =
            outcome.recv().unwrap_or_else(|_| Err(Refusal::Failed("this is a bug in shoal".into())));
        self.absorb_edits();
        self.conclude_write(write, outcome, Box::new(|_| {}));
        for call in held {
            self.absorb_edits();
            call(self);
        }
    }

    /// For when we must end at once: the file is left whole, and nothing else is done.
    pub fn abandon_writing(&mut self) {
        self.writing.take().into_iter().for_each(|writing| _ = writing.outcome.recv());
    }
}
