//! Journalling unsaved text on another thread, and offering it back after a crash.

use std::collections::BTreeSet;
use std::thread::JoinHandle;
use std::time::Duration;

use crossbeam_channel::Sender;

use super::buffer::OnDisk;
use super::event::Mailbox;
use super::popups::Dialog;
use super::saving::describe;
use super::{Buffer, BufferId, Ide, Notice};
use crate::config::Folders;
use crate::editor::journal::{Entry, Journal, Orphan};
use crate::editor::{Cursor, Edit, Transaction};

/// The longest that an edit waits to be journalled, however steadily one types.
const DELAY: Duration = Duration::from_millis(700);

type Task = Box<dyn FnOnce(&mut Journal) -> std::io::Result<()> + Send>;

pub struct Recovery {
    /// The buffers whose entries are out of date.
    due: BTreeSet<BufferId>,
    writer: Option<(Sender<Task>, JoinHandle<()>)>,
}

impl Recovery {
    pub fn new(folders: &Folders, mailbox: &Mailbox) -> Recovery {
        let (sender, tasks) = crossbeam_channel::unbounded::<Task>();
        let (mut journal, mailbox, mut has_failed) =
            (Journal::new(&folders.recovery()), mailbox.clone(), false);
        let thread = std::thread::spawn(move || {
            for task in tasks {
                if let Err(error) = task(&mut journal)
                    && !std::mem::replace(&mut has_failed, true)
                {
                    let text = format!("Cannot keep a copy of unsaved text: {}", describe(&error));
                    mailbox.post(|ide| ide.mention(text));
                }
            }
        });
        Recovery { due: BTreeSet::new(), writer: Some((sender, thread)) }
    }

    /// Has the writing thread do something, in turn. All of it is done before we exit.
    pub fn send(&self, task: impl FnOnce(&mut Journal) -> std::io::Result<()> + Send + 'static) {
        let _ = self.writer.as_ref().map(|(sender, _)| sender.send(Box::new(task)));
    }
}

impl Drop for Recovery {
    fn drop(&mut self) {
        let _ = self.writer.take().map(|(_, thread)| thread).map(JoinHandle::join);
    }
}

pub fn observe(ide: &mut Ide, notice: Notice) {
    match notice {
        Notice::Edited(id) => ide.journal_soon(id),
        Notice::Saved(id) => {
            ide.recovery.due.insert(id);
            ide.write_journal();
        }
        Notice::Ending => {
            ide.recovery.due.extend(ide.buffers.keys());
            ide.write_journal();
        }
        _ => {}
    }
}

impl Ide {
    pub fn journal_soon(&mut self, id: BufferId) {
        self.recovery.due.insert(id);
        self.timers.start("journal", DELAY, Ide::write_journal);
    }

    fn entry(&self, buffer: &Buffer) -> impl FnOnce(&mut Journal) -> std::io::Result<()> + use<> {
        let (key, text, base) = (buffer.id.0, buffer.text().clone(), buffer.base);
        let (folder, path) = (self.root.clone(), buffer.path.clone().unwrap_or_default());
        move |journal| journal.keep(key, Entry { folder, path, base, text: text.to_string() })
    }

    fn write_journal(&mut self) {
        for id in std::mem::take(&mut self.recovery.due) {
            match self.buffers.get(&id).filter(|buffer| buffer.is_unsaved()) {
                Some(buffer) => self.recovery.send(self.entry(buffer)),
                None => self.recovery.send(move |journal| {
                    journal.forget(id.0);
                    Ok(())
                }),
            }
        }
    }

    /// Asks about the text that ended instances left in this folder, or in the files that are open.
    pub fn offer_recovery(&mut self) {
        let mut orphans = Orphan::all(&self.folders.recovery());
        orphans.retain(|Orphan { entry, .. }| {
            entry.folder == self.root
                || entry.path.starts_with(&self.root)
                || self.find_buffer(&entry.path).is_some()
        });
        if orphans.is_empty() {
            return;
        }
        let name = |Orphan { entry, .. }: &Orphan| match entry.path.file_name() {
            Some(_) => self.display_path(&entry.path),
            None => "an untitled file".into(),
        };
        let names: Vec<_> = orphans.iter().map(name).collect();
        let orphans = std::rc::Rc::new(std::cell::RefCell::new(orphans));
        let unwanted = orphans.clone();
        // The question comes unasked, so one letter typed ahead must not be enough to lose the text.
        let confirmation = Dialog::new("Discard unsaved text", "It cannot be brought back afterwards.")
            .choice('k', "Keep it", Ide::offer_recovery)
            .choice('y', "Yes, discard it", move |_| unwanted.take().iter().for_each(Orphan::discard));
        self.popup(
            Dialog::new(
                "Recover unsaved text",
                format!("shoal ended with unsaved changes to {}.", names.join(", ")),
            )
            .choice('r', "Recover", move |ide| {
                orphans.take().into_iter().for_each(|orphan| ide.recover(orphan))
            })
            .choice('d', "Discard", |ide| ide.popup(confirmation))
            .choice('l', "Later", |_| {}),
        );
    }

    /// The text becomes an edit that undo takes back. If its file cannot take it, it gets a buffer of its own.
    fn recover(&mut self, orphan: Orphan) {
        let Entry { path, base, text, .. } = &orphan.entry;
        let own = path
            .file_name()
            .and_then(|_| self.load(path).ok())
            .filter(|id| !self.buffers[id].document.is_modified());
        let id = own.unwrap_or_else(|| self.add(Buffer::new(None, None, self.language)));
        self.show(id);
        self.buffers.entry(id).and_modify(|buffer| {
            let change = Transaction::between(buffer.text(), text);
            buffer
                .document
                .edit(Edit { selection: Some(Cursor::at(change.start()).into()), ..change.into() });
            if buffer.document.is_modified() && buffer.base.is_some() && buffer.base != *base {
                (buffer.base, buffer.on_disk) = (*base, OnDisk::Changed);
            }
        });
        self.inform("Recovered unsaved text");
        // The old entry goes only once the new one is safe.
        let keep = self.entry(&self.buffers[&id]);
        self.recovery.send(move |journal| keep(journal).map(|()| orphan.discard()));
        self.journal_soon(id);
    }
}
