//! Tells when files change, once for each save, however the editor made it.
//!
//! It watches folders, since saving by rename replaces the file that a watch would be on. An event only prompts a
//! look: a file has changed if its time or its bytes have, so reads, permission bits and repeated events say nothing.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, Weak};
use std::time::{Duration, Instant, SystemTime};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use notify::event::{AccessKind, AccessMode, ModifyKind, RenameMode};
use notify::{Config, Event, EventKind, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher as _};
use shoal_engine::source::Disk;

/// How long a file that is gone or half written gets to become whole.
const SETTLING: Duration = Duration::from_millis(100);
const POLLING: Duration = Duration::from_millis(300);

#[derive(Debug, PartialEq, Eq)]
pub enum Notice {
    /// Files that changed, appeared or went, and folders whose list of names did.
    Changed(Vec<PathBuf>),
    /// The system will not notify us, for this reason. Changes are still seen, a little later.
    Polling(String),
}

pub struct Watcher {
    state: Arc<Mutex<State>>,
}

type Backend = Box<dyn notify::Watcher + Send>;

enum Message {
    Event(notify::Result<Event>),
    Refused(notify::Error),
}

struct State {
    /// None once we poll.
    backend: Option<Backend>,
    messages: Sender<Message>,
    stamps: BTreeMap<PathBuf, Stamp>,
    /// Those of the stamped paths that are folders to be listed.
    folders: BTreeSet<PathBuf>,
    subscriptions: BTreeSet<PathBuf>,
}

#[derive(PartialEq, Eq)]
struct Stamp {
    modified: Option<SystemTime>,
    contents: u64,
}

impl Stamp {
    fn of(path: &Path, is_folder: bool) -> Stamp {
        let mut hasher = DefaultHasher::new();
        if is_folder {
            let entries = std::fs::read_dir(path).into_iter().flatten().flatten();
            entries.map(|entry| entry.file_name()).collect::<BTreeSet<_>>().hash(&mut hasher);
            return Stamp { modified: None, contents: hasher.finish() };
        }
        Disk::read(path).ok().hash(&mut hasher);
        Stamp {
            modified: path.metadata().and_then(|metadata| metadata.modified()).ok(),
            contents: hasher.finish(),
        }
    }
}

impl Watcher {
    /// `notify` is called on another thread.
    pub fn new(notify: impl Fn(Notice) + Send + 'static) -> Watcher {
        let connect = |messages: Sender<Message>| -> notify::Result<Backend> {
            // By default every opening of a file in a watched folder would wake us, our own included.
            let config =
                Config::default().with_event_kinds(EventKindMask::CORE | EventKindMask::ACCESS_CLOSE);
            Ok(Box::new(RecommendedWatcher::new(
                move |event| _ = messages.send(Message::Event(event)),
                config,
            )?))
        };
        Watcher::with_backend(connect, notify)
    }

    fn with_backend(
        connect: impl FnOnce(Sender<Message>) -> notify::Result<Backend>,
        notify: impl Fn(Notice) + Send + 'static,
    ) -> Watcher {
        let (messages, receiver) = crossbeam_channel::unbounded();
        let backend = connect(messages.clone()).map_err(|error| messages.send(Message::Refused(error))).ok();
        let (stamps, folders, subscriptions) = Default::default();
        let state = Arc::new(Mutex::new(State { backend, messages, stamps, folders, subscriptions }));
        let weak = Arc::downgrade(&state);
        std::thread::spawn(move || serve(&weak, &receiver, notify));
        Watcher { state }
    }

    /// Replaces what is watched. The paths are absolute and need not exist. Any change after this returns is reported.
    pub fn watch(&self, files: &[PathBuf], folders: &[PathBuf]) {
        let mut state = lock(&self.state);
        let mut known = std::mem::take(&mut state.stamps);
        state.folders = folders.iter().cloned().collect();
        let paths: BTreeSet<PathBuf> = files.iter().chain(folders).cloned().collect();
        state.subscribe(&paths);
        for path in paths {
            let stamp =
                known.remove(&path).unwrap_or_else(|| Stamp::of(&path, state.folders.contains(&path)));
            state.stamps.insert(path, stamp);
        }
    }
}

fn lock(state: &Mutex<State>) -> MutexGuard<'_, State> {
    state.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

impl State {
    /// Subscribes to the nearest folder above each path that exists.
    fn subscribe(&mut self, paths: &BTreeSet<PathBuf>) {
        let nearest = |path: &PathBuf| {
            path.ancestors()
                .skip(usize::from(!self.folders.contains(path)))
                .find(|folder| folder.is_dir())
                .map(PathBuf::from)
        };
        // A folder may come or go between being looked for and being subscribed to, so look until nothing has.
        while let Some(backend) = &mut self.backend {
            let wanted: BTreeSet<PathBuf> = paths.iter().filter_map(nearest).collect();
            if wanted == self.subscriptions {
                return;
            }
            for folder in self.subscriptions.extract_if(.., |folder| !wanted.contains(folder)) {
                _ = backend.unwatch(&folder);
            }
            for folder in &wanted - &self.subscriptions {
                match backend.watch(&folder, RecursiveMode::NonRecursive) {
                    Ok(()) => _ = self.subscriptions.insert(folder),
                    Err(error) if matches!(error.kind, notify::ErrorKind::PathNotFound) => {}
                    Err(error) => {
                        self.backend = None;
                        _ = self.messages.send(Message::Refused(error));
                        return;
                    }
                }
            }
        }
    }

    /// Drops subscriptions that may be to folders that no longer have these names. The next look renews them.
    fn unsubscribe(&mut self, is_doubtful: impl Fn(&PathBuf) -> bool) {
        let Some(backend) = &mut self.backend else { return };
        for folder in self.subscriptions.extract_if(.., is_doubtful) {
            _ = backend.unwatch(&folder);
        }
    }

    /// The stamped paths that an event may concern.
    fn suspects(&mut self, event: &notify::Result<Event>) -> Vec<PathBuf> {
        let Some(event) = event.as_ref().ok().filter(|event| !event.need_rescan()) else {
            self.unsubscribe(|_| true);
            return self.stamps.keys().cloned().collect();
        };
        // A subscription dies with its folder or one above it, even if another of that name takes its place.
        if matches!(event.kind, EventKind::Remove(_) | EventKind::Modify(ModifyKind::Name(_))) {
            self.unsubscribe(|folder| event.paths.iter().any(|touched| folder.starts_with(touched)));
        }
        let concerns = |path: &&PathBuf| {
            event.paths.iter().any(|touched| {
                path.starts_with(touched) || (touched.parent() == Some(path) && self.folders.contains(*path))
            })
        };
        self.stamps.keys().filter(concerns).cloned().collect()
    }

    fn changed_among(&mut self, suspects: Vec<PathBuf>) -> Vec<PathBuf> {
        self.subscribe(&self.stamps.keys().cloned().collect());
        let has_changed = |path: &PathBuf| {
            let now = Stamp::of(path, self.folders.contains(path));
            self.stamps.get_mut(path).is_some_and(|stamp| std::mem::replace(stamp, now) != *stamp)
        };
        suspects.into_iter().filter(has_changed).collect()
    }
}

/// Whether the event says that a file is whole, so there is no need to wait.
fn is_final(event: &notify::Result<Event>) -> bool {
    let is_closed = EventKind::Access(AccessKind::Close(AccessMode::Write));
    event.as_ref().is_ok_and(|event| {
        event.kind == is_closed || event.kind == EventKind::Modify(ModifyKind::Name(RenameMode::To))
    })
}

fn serve(state: &Weak<Mutex<State>>, messages: &Receiver<Message>, notify: impl Fn(Notice)) {
    let mut due: BTreeMap<PathBuf, Instant> = BTreeMap::new();
    let mut polls = false;
    loop {
        let message = match due.values().min().copied().or(polls.then(|| Instant::now() + POLLING)) {
            Some(deadline) => messages.recv_deadline(deadline),
            None => messages.recv().map_err(|_| RecvTimeoutError::Disconnected),
        };
        let Some(state) = state.upgrade() else { return };
        let (mut state, now) = (lock(&state), Instant::now());
        let mut notices = Vec::new();
        match message {
            Ok(Message::Event(event)) => {
                let deadline = if is_final(&event) { now } else { now + SETTLING };
                for path in state.suspects(&event) {
                    let earliest = due.entry(path).or_insert(deadline);
                    *earliest = deadline.min(*earliest);
                }
            }
            Ok(Message::Refused(error)) => {
                polls = true;
                notices.push(Notice::Polling(explain(&error)));
            }
            Err(RecvTimeoutError::Timeout) if polls => {
                due.extend(state.stamps.keys().map(|path| (path.clone(), now)))
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return,
        }
        let ripe: Vec<PathBuf> =
            due.extract_if(.., |_, deadline| *deadline <= now).map(|(path, _)| path).collect();
        if !ripe.is_empty() {
            notices.extend(
                Some(state.changed_among(ripe)).filter(|changed| !changed.is_empty()).map(Notice::Changed),
            );
        }
        drop(state);
        notices.into_iter().for_each(&notify);
    }
}

fn explain(error: &notify::Error) -> String {
    let cause = match &error.kind {
        notify::ErrorKind::MaxFilesWatch => {
            "the inotify limit is reached (raise fs.inotify.max_user_watches)".into()
        }
        notify::ErrorKind::Io(error) if error.raw_os_error() == Some(nix::libc::EMFILE) => {
            "the inotify limit is reached (raise fs.inotify.max_user_instances)".into()
        }
        _ => format!("cannot be notified of changes: {error}"),
    };
    format!("{cause}; polling for changes instead")
}

#[cfg(test)]
mod tests {
    use super::*;

    const PATIENCE: Duration = Duration::from_secs(30);

    #[test]
    fn at_the_inotify_limit_it_says_so_and_polls() {
        let folder = tempfile::tempdir().unwrap();
        let files = vec![folder.path().join("a.sal")];
        let (sender, notices) = crossbeam_channel::unbounded();
        let refuse = |_| Err(notify::Error::new(notify::ErrorKind::MaxFilesWatch));
        let watcher = Watcher::with_backend(refuse, move |notice| _ = sender.send(notice));
        watcher.watch(&files, &[]);
        let Notice::Polling(why) = notices.recv_timeout(PATIENCE).unwrap() else { panic!("no message") };
        assert!(why.contains("max_user_watches"), "{why}");
        std::fs::write(&files[0], "new").unwrap();
        assert_eq!(notices.recv_timeout(PATIENCE), Ok(Notice::Changed(files)));
    }

    #[test]
    fn files_deep_in_a_folder_that_was_swapped_for_another_are_still_watched() {
        let root = tempfile::tempdir().unwrap();
        let path = |name: &str| root.path().join(name);
        for (folder, text) in [("library/deep", "old"), ("fresh/deep", "fresh")] {
            std::fs::create_dir_all(path(folder)).unwrap();
            std::fs::write(path(folder).join("a.sal"), text).unwrap();
        }
        let (sender, notices) = crossbeam_channel::unbounded();
        let watcher = Watcher::new(move |notice| _ = sender.send(notice));
        let (file, marker) = (path("library/deep/a.sal"), path("marker"));
        watcher.watch(&[file.clone(), marker], &[]);
        // Held, so that the watcher cannot look while neither folder has the name.
        let state = lock(&watcher.state);
        std::fs::rename(path("library"), path("stale")).unwrap();
        std::fs::rename(path("fresh"), path("library")).unwrap();
        drop(state);
        assert_eq!(notices.recv_timeout(PATIENCE), Ok(Notice::Changed(vec![file.clone()])));
        // More than once, as a look that the renaming prompted may find the first.
        for text in ["first", "second", "third"] {
            std::fs::write(&file, text).unwrap();
            assert_eq!(notices.recv_timeout(PATIENCE), Ok(Notice::Changed(vec![file.clone()])));
        }
    }

    #[test]
    fn a_folder_changes_when_its_names_do() {
        let folder = tempfile::tempdir().unwrap();
        let folders = vec![folder.path().to_owned()];
        let (sender, notices) = crossbeam_channel::unbounded();
        let watcher = Watcher::new(move |notice| _ = sender.send(notice));
        watcher.watch(&[], &folders);
        std::fs::write(folder.path().join("new"), "").unwrap();
        assert_eq!(notices.recv_timeout(PATIENCE), Ok(Notice::Changed(folders)));
    }
}
