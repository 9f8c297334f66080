//! Saving, and the questions that keep text from being lost.

use std::path::{Path, PathBuf};

use shoal_engine::lang::Language;
use shoal_engine::source::{LoadError, identity};

use super::buffer::OnDisk;
use super::popups::{Dialog, Prompt};
use super::writing::Write;
use super::{BufferId, Ide, Notice};
use crate::editor::file::{self, Fingerprint, Format};

/// What to do once a save has succeeded, which may be after the user has answered a question.
/// If there is nothing to do, typing goes on while the file is written.
type Then = Option<Box<dyn FnOnce(&mut Ide)>>;

/// An error in the system's words, without its number.
pub fn describe(error: &std::io::Error) -> String {
    error.to_string().split(" (os error").next().unwrap_or_default().to_owned()
}

impl Ide {
    pub fn unsaved_buffers(&self) -> Vec<BufferId> {
        self.buffers.values().filter(|buffer| buffer.is_unsaved()).map(|buffer| buffer.id).collect()
    }

    pub fn save_current(&mut self) {
        if let Some(id) = self.buffer().map(|buffer| buffer.id) {
            self.save(id, None);
        }
    }

    /// Saves buffers in turn, and calls `then` only if all were saved.
    pub fn save_each(&mut self, mut ids: Vec<BufferId>, then: impl FnOnce(&mut Ide) + 'static) {
        let then: Box<dyn FnOnce(&mut Ide)> = Box::new(then);
        match ids.pop() {
            Some(id) => self.save(id, Some(Box::new(|ide| ide.save_each(ids, then)))),
            None => then(self),
        }
    }

    pub fn save_current_as(&mut self) {
        if let Some(id) = self.buffer().map(|buffer| buffer.id) {
            self.save_as(id, None);
        }
    }

    pub fn quit(&mut self) {
        self.settle_unsaved(self.unsaved_buffers(), |ide| {
            ide.unsaved_buffers().into_iter().for_each(|id| ide.discard_changes(id));
            ide.is_done = true;
        });
    }

    /// Calls `then` once the changes to some buffers are saved or given up.
    pub fn settle_unsaved(&mut self, mut ids: Vec<BufferId>, then: impl FnOnce(&mut Ide) + Clone + 'static) {
        ids.retain(|id| self.buffers[id].is_unsaved());
        let names: Vec<_> = ids.iter().map(|id| self.buffers[id].name()).collect();
        let verb = match names.len() {
            0 => return then(self),
            1 => "has",
            _ => "have",
        };
        let discard = then.clone();
        self.popup(
            Dialog::new("Unsaved changes", format!("{} {verb} unsaved changes.", names.join(", ")))
                .choice('s', "Save", move |ide| ide.save_each(ids, then))
                .choice('d', "Discard", discard)
                .or_cancel(),
        );
    }

    /// Goes back to the file's text, so that breakpoints are where they belong in it.
    pub fn discard_changes(&mut self, id: BufferId) {
        if let Some(buffer) = self.buffers.get_mut(&id).filter(|buffer| buffer.is_unsaved()) {
            match buffer.path.as_deref().map(file::read) {
                Some(Ok(contents)) => buffer.reload(contents),
                _ => {
                    (buffer.base, buffer.on_disk) = (None, OnDisk::Same);
                    buffer.document.mark_saved();
                }
            }
            self.absorb_edits();
            self.journal_soon(id);
        }
    }

    pub fn reload(&mut self, id: BufferId) {
        let Some(buffer) = self.buffers.get_mut(&id) else { return };
        let name = buffer.name();
        match buffer.path.as_deref().map_or(Err(LoadError::Missing), file::read) {
            Ok(contents) => {
                buffer.reload(contents);
                self.inform(format!("Reloaded {name}"));
            }
            Err(cause) => self.fail(format!("Cannot reload {name}: {cause}")),
        }
    }

    fn save(&mut self, id: BufferId, then: Then) {
        let Some(buffer) = self.buffers.get(&id) else { return then.into_iter().for_each(|then| then(self)) };
        let Some(path) = buffer.path.clone() else { return self.save_as(id, then) };
        match Fingerprint::on_disk(&path) {
            Ok(found) if found.is_none() || found == buffer.base => self.write(id, path, then),
            Ok(_) | Err(LoadError::TooLarge) => self.popup(
                Dialog::new("Changed on disk", format!("Another program has changed {}.", buffer.name()))
                    .choice('c', "Cancel", |_| {})
                    .choice('o', "Overwrite it", move |ide| ide.write(id, path, then))
                    .choice('r', "Reload it", move |ide| ide.reload(id)),
            ),
            Err(cause) => self.fail(format!("Cannot save {}: {cause}", buffer.name())),
        }
    }

    fn save_as(&mut self, id: BufferId, then: Then) {
        self.show(id);
        let current = self.buffers[&id].path.as_ref().map(|path| self.display_path(path)).unwrap_or_default();
        self.popup(Prompt::path("Save as", &current, move |ide, path| {
            let (path, name) = (identity(&path), ide.display_path(&path));
            match ide.find_buffer(&path) {
                Some(other) if other == id => ide.save(id, then),
                Some(other) if ide.has_tab(other) => ide.fail(format!("{name} is open; close it first")),
                _ if path.exists() => ide.popup(
                    Dialog::new("Replace", format!("{name} exists already."))
                        .choice('c', "Cancel", |_| {})
                        .choice('r', "Replace it", move |ide| ide.write(id, path, then)),
                ),
                _ => ide.write(id, path, then),
            }
        }));
    }

    fn write(&mut self, id: BufferId, path: PathBuf, then: Then) {
        let name = self.display_path(&path);
        let Some(buffer) = self.buffers.get_mut(&id) else { return };
        let bytes = match buffer.format.encode(buffer.text()) {
            Ok(bytes) => bytes,
            Err(character) => {
                let text =
                    format!("{name} is in {}, which has no `{character}`.", buffer.format.encoding.name());
                let convert = move |ide: &mut Ide| {
                    ide.buffers.entry(id).and_modify(|buffer| {
                        buffer.format = Format { encoding: Default::default(), ..buffer.format };
                    });
                    ide.write(id, path, then);
                };
                return self
                    .popup(Dialog::new("Encoding", text).choice('u', "Use UTF-8", convert).or_cancel());
            }
        };
        let write = Write { id, path, state: buffer.document.seal(), fingerprint: Fingerprint::of(&bytes) };
        let Some(then) = then else { return self.start_writing(write, bytes) };
        let outcome = file::write(&write.path, &bytes, &self.folders.backups());
        if self.conclude_write(write, outcome) {
            then(self);
        }
    }

    /// Tells whether it succeeded.
    pub fn conclude_write(&mut self, write: Write, outcome: std::io::Result<()>) -> bool {
        let name = self.display_path(&write.path);
        if let Err(error) = outcome {
            self.fail(format!("Cannot save {name}: {}", describe(&error)));
            return false;
        }
        self.mark_written(&write);
        self.inform(format!("Saved {name}"));
        self.notify(Notice::Saved(write.id));
        true
    }

    pub fn mark_written(&mut self, write: &Write) {
        if let Some(buffer) = self.buffers.get_mut(&write.id) {
            buffer.document.mark_saved_as_of(write.state);
            (buffer.base, buffer.on_disk) = (Some(write.fingerprint), OnDisk::Same);
        }
        self.move_buffer(write.id, &write.path);
    }

    /// Makes a buffer that of another file.
    pub fn move_buffer(&mut self, id: BufferId, path: &Path) {
        self.buffers.retain(|other, buffer| {
            *other == id || buffer.path.as_deref() != Some(path) || {
                self.sides.iter().any(|side| side.tabs.contains(other))
            }
        });
        if let Some(buffer) = self.buffers.get_mut(&id).filter(|buffer| buffer.path.as_deref() != Some(path))
        {
            buffer.path = Some(path.into());
            buffer.set_language(
                Language::of_path(path)
                    .or(buffer.language.filter(|_| path.extension().is_none()))
                    .or(self.language),
            );
        }
    }
}
