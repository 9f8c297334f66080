//! Following the disk: open files and their imports, the configuration, the themes and the tree.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crossbeam_channel::Sender;
use shoal_engine::source::LoadError;

use super::buffer::OnDisk;
use super::event::Mailbox;
use super::{BufferId, Ide, Notice};
use crate::editor::file::{self, Contents};
use crate::watcher::{self, Watcher};

#[derive(Clone, Default, PartialEq, Eq)]
struct Watched {
    files: BTreeSet<PathBuf>,
    folders: BTreeSet<PathBuf>,
}

#[derive(Default)]
pub struct Watching {
    watched: Watched,
    /// To the thread that owns the watcher, since starting to watch a file reads it.
    requests: Option<Sender<Watched>>,
}

pub fn observe(ide: &mut Ide, notice: Notice) {
    match notice {
        Notice::Started => ide.watching.requests = Some(start(ide.mailbox.clone())),
        Notice::Settled => ide.update_watches(),
        _ => {}
    }
}

fn start(mailbox: Mailbox) -> Sender<Watched> {
    let (sender, requests) = crossbeam_channel::unbounded::<Watched>();
    std::thread::spawn(move || {
        let notices = mailbox.clone();
        let watcher = Watcher::new(move |notice| match notice {
            watcher::Notice::Changed(paths) => {
                notices.post(move |ide| paths.iter().for_each(|path| ide.changed_on_disk(path)))
            }
            watcher::Notice::Polling(reason) => notices.post(|ide| ide.fail(reason)),
        });
        let mut known = Watched::default();
        for wanted in requests {
            watcher.watch(&Vec::from_iter(wanted.files.clone()), &Vec::from_iter(wanted.folders.clone()));
            // What has just been added may have changed between being read and being watched.
            let added: Vec<_> =
                (wanted.files.difference(&known.files).chain(wanted.folders.difference(&known.folders)))
                    .cloned()
                    .collect();
            mailbox.post(move |ide| added.iter().for_each(|path| ide.changed_on_disk(path)));
            known = wanted;
        }
    });
    sender
}

impl Ide {
    fn update_watches(&mut self) {
        let Some(requests) = &self.watching.requests else { return };
        let mut wanted = Watched {
            files: self.settings.sources.iter().map(|(path, _)| path.clone()).collect(),
            folders: [self.folders.themes()].into(),
        };
        for buffer in self.buffers.values() {
            wanted.files.extend(buffer.path.clone());
            wanted.files.extend(
                buffer.findings.analysis.iter().flat_map(|analysis| analysis.report.dependencies.clone()),
            );
        }
        if self.docks.left.is_open {
            wanted.folders.extend(self.panes.tree.unfolded.iter().chain([&self.root]).cloned());
        }
        if wanted != self.watching.watched {
            let _ = requests.send(wanted.clone());
            self.watching.watched = wanted;
        }
    }

    fn changed_on_disk(&mut self, path: &Path) {
        let mut analyses = self.buffers.values().flat_map(|buffer| &buffer.findings.analysis);
        let is_import = analyses.any(|analysis| analysis.report.dependencies.iter().any(|own| own == path));
        if is_import && self.find_buffer(path).is_none() {
            self.outdate_analyses(path);
        }
        self.compare_with_disk(path);
    }

    fn compare_with_disk(&mut self, path: &Path) {
        if self.settings.sources.iter().any(|(own, _)| own == path) || path == self.folders.themes() {
            self.reload_configuration();
        }
        if path == self.root || self.panes.tree.unfolded.contains(path) {
            self.panes.tree.is_current = false;
        }
        let Some(id) = self.find_buffer(path) else { return };
        let (base, path) = (self.buffers[&id].base, path.to_owned());
        self.mailbox.spawn(
            move || (stamp(&path), file::read(&path), path),
            move |ide, (stamped, contents, path)| match ide
                .buffers
                .get(&id)
                .filter(|buffer| buffer.path.as_ref() == Some(&path))
            {
                // A save or another change may have overtaken the reading.
                Some(buffer) if buffer.base != base || stamp(&path) != stamped => {
                    ide.compare_with_disk(&path)
                }
                Some(_) => ide.reconcile(id, contents),
                None => {}
            },
        );
    }

    fn reconcile(&mut self, id: BufferId, contents: Result<Contents, LoadError>) {
        let Some(buffer) = self.buffers.get_mut(&id) else { return };
        let (name, before) = (buffer.name(), buffer.on_disk);
        match contents {
            Ok(contents) if Some(contents.fingerprint) == buffer.base => buffer.on_disk = OnDisk::Same,
            Ok(contents) if !buffer.document.is_modified() || *buffer.text() == contents.text => {
                buffer.reload(contents);
                self.mention(format!("Reloaded {name}, which changed on disk"));
            }
            Err(LoadError::Missing) if buffer.base.is_none() || before == OnDisk::Deleted => {}
            Err(LoadError::Missing) if !self.sides.iter().any(|side| side.tabs.contains(&id)) => {
                _ = self.buffers.remove(&id)
            }
            Err(LoadError::Missing) => {
                buffer.on_disk = OnDisk::Deleted;
                self.fail(format!(
                    "{name} was deleted on disk; its text is kept here, and saving brings it back"
                ));
            }
            _ => {
                buffer.on_disk = OnDisk::Changed;
                if before != OnDisk::Changed {
                    self.fail(format!(
                        "{name} changed on disk; your text is kept, and saving asks which one wins"
                    ));
                }
            }
        }
        if self.buffers.get(&id).is_some_and(|buffer| buffer.on_disk != before) {
            self.journal_soon(id);
        }
    }
}

pub fn stamp(path: &Path) -> Option<(std::time::SystemTime, u64)> {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}
