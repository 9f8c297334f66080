//! Where source text comes from. Front ends do no I/O of their own, so unsaved buffers compile too.

use std::collections::HashMap;
use std::io::{ErrorKind, Read};
use std::path::{Component, Path, PathBuf};

use super::{Doubt, NotText, decode};
use crate::limits;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LoadError {
    #[error("there is no such file")]
    Missing,
    #[error("it is a folder")]
    Folder,
    #[error("it is not a regular file")]
    Special,
    #[error("it is larger than the file size limit of {} MB", limits::FILE_BYTES >> 20)]
    TooLarge,
    #[error(transparent)]
    NotText(#[from] NotText),
    #[error("{0}")]
    Unreadable(String),
}

impl From<std::io::Error> for LoadError {
    fn from(error: std::io::Error) -> LoadError {
        match error.kind() {
            ErrorKind::NotFound | ErrorKind::NotADirectory | ErrorKind::InvalidFilename => LoadError::Missing,
            ErrorKind::PermissionDenied => LoadError::Unreadable("permission denied".into()),
            _ => LoadError::Unreadable(error.to_string()),
        }
    }
}

pub trait Loader: Sync {
    fn load(&self, path: &Path) -> Result<String, LoadError>;

    /// Whether the encoding of a file that was loaded may have been guessed wrongly.
    fn doubt(&self, _path: &Path) -> Option<Doubt> {
        None
    }

    /// The same for every path that reaches one file.
    fn identity(&self, path: &Path) -> PathBuf {
        identity(path)
    }

    /// The other spelling of a missing file, if one differs only in the letter case of its extension.
    fn respell(&self, path: &Path) -> Option<PathBuf> {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let (stem, extension) = (path.file_stem()?, path.extension()?);
        let names = std::fs::read_dir(folder).ok()?.flatten().map(|entry| PathBuf::from(entry.file_name()));
        let same = |name: &PathBuf| {
            name.file_stem() == Some(stem)
                && name.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
        };
        Some(path.with_file_name(names.filter(same).min()?))
    }
}

/// The absolute path with its links resolved, as far as it exists.
pub fn identity(path: &Path) -> PathBuf {
    if let Ok(real) = path.canonicalize() {
        return real;
    }
    let mut resolved = PathBuf::new();
    for component in std::path::absolute(path).as_deref().unwrap_or(path).components() {
        if component == Component::ParentDir {
            resolved.pop();
        } else {
            resolved.push(component);
            resolved = resolved.canonicalize().unwrap_or(resolved);
        }
    }
    resolved
}

/// Files as they are saved.
pub struct Disk;

impl Disk {
    /// A source file's bytes, within the size limit.
    pub fn read(path: &Path) -> Result<Vec<u8>, LoadError> {
        // Looking first keeps us from blocking on a pipe or a device.
        let metadata = std::fs::metadata(path)?;
        if !metadata.is_file() {
            return Err(if metadata.is_dir() { LoadError::Folder } else { LoadError::Special });
        }
        if metadata.len() > limits::FILE_BYTES {
            return Err(LoadError::TooLarge);
        }
        let mut bytes = Vec::with_capacity(metadata.len() as usize + 1);
        std::fs::File::open(path)?.take(limits::FILE_BYTES).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

impl Loader for Disk {
    fn load(&self, path: &Path) -> Result<String, LoadError> {
        Ok(decode(&Disk::read(path)?)?.text)
    }

    fn doubt(&self, path: &Path) -> Option<Doubt> {
        Doubt::about(&Disk::read(path).ok()?)
    }
}

/// Texts in memory, in front of the disk.
#[derive(Clone, Debug, Default)]
pub struct Overlay {
    texts: HashMap<PathBuf, String>,
}

impl Overlay {
    pub fn insert(&mut self, path: impl AsRef<Path>, text: impl Into<String>) {
        self.texts.insert(identity(path.as_ref()), text.into());
    }

    pub fn with(mut self, path: impl AsRef<Path>, text: impl Into<String>) -> Overlay {
        self.insert(path, text);
        self
    }
}

impl Loader for Overlay {
    fn load(&self, path: &Path) -> Result<String, LoadError> {
        self.texts.get(&identity(path)).map_or_else(|| Disk.load(path), |text| Ok(text.clone()))
    }
}
