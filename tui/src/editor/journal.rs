//! Copies of unsaved text, which outlive a crash.
//!
//! Each running instance has a folder of entries and holds a lock on it. An unlocked folder is an orphan.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use super::file::{self, Fingerprint};

const VERSION: u32 = 1;

#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Entry {
    /// The folder that was open.
    #[serde(with = "crate::stored_path")]
    pub folder: PathBuf,
    /// Empty for a buffer that was never saved.
    #[serde(with = "crate::stored_path")]
    pub path: PathBuf,
    /// The file that the text was an edit of.
    pub base: Option<Fingerprint>,
    pub text: String,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    version: u32,
    entry: Entry,
}

pub struct Journal {
    folder: PathBuf,
    lock: Option<File>,
}

impl Journal {
    /// Nothing is created until there is something to keep.
    pub fn new(root: &Path) -> Journal {
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        Journal { folder: root.join(format!("{:020}-{}", now.as_nanos(), std::process::id())), lock: None }
    }

    pub fn keep(&mut self, key: u64, entry: Entry) -> io::Result<()> {
        if self.lock.is_none() {
            file::create_private_folder(&self.folder)?;
            let lock = File::open(&self.folder)?;
            lock.lock()?;
            self.lock = Some(lock);
        }
        file::write_private(&self.path(key), &serde_json::to_vec(&Stored { version: VERSION, entry })?)
    }

    pub fn forget(&mut self, key: u64) {
        let _ = fs::remove_file(self.path(key));
    }

    fn path(&self, key: u64) -> PathBuf {
        self.folder.join(format!("{key}.json"))
    }
}

impl Drop for Journal {
    fn drop(&mut self) {
        // This fails, as it should, while entries remain.
        let _ = fs::remove_dir(&self.folder);
    }
}

/// An entry whose instance is gone.
#[derive(Debug)]
pub struct Orphan {
    pub entry: Entry,
    stored_at: PathBuf,
}

impl Orphan {
    /// Oldest first. Entries in another version's format are left alone.
    pub fn all(root: &Path) -> Vec<Orphan> {
        let children =
            |folder: &Path| fs::read_dir(folder).into_iter().flatten().flatten().map(|child| child.path());
        let is_abandoned =
            |folder: &PathBuf| File::open(folder).is_ok_and(|lock| lock.try_lock_shared().is_ok());
        let mut paths: Vec<_> =
            children(root).filter(is_abandoned).flat_map(|folder| children(&folder)).collect();
        paths.sort();
        let read = |stored_at: PathBuf| {
            let Stored { version, entry } = serde_json::from_slice(&fs::read(&stored_at).ok()?).ok()?;
            (version == VERSION).then_some(Orphan { entry, stored_at })
        };
        paths.into_iter().filter_map(read).collect()
    }

    pub fn discard(&self) {
        let _ = fs::remove_file(&self.stored_at);
        let _ = self.stored_at.parent().map(fs::remove_dir);
    }
}
