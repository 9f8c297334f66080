//! Reading a file, and writing it so that a failure at any moment leaves one whole text.

use std::fs::{self, DirBuilder, File, Metadata, Permissions};
use std::io::ErrorKind::{InvalidInput, NotFound, PermissionDenied, ReadOnlyFilesystem, ResourceBusy};
use std::io::{self, Write};
use std::os::unix::fs::{DirBuilderExt, FileExt, MetadataExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use nix::unistd::{AccessFlags, access};
use ropey::Rope;
use rustix::fs::{XattrFlags, fremovexattr, fsetxattr, getxattr, listxattr};
use serde::{Deserialize, Serialize};
use shoal_engine::source::{Decoded, Disk, Encoding, LoadError, decode};
use tempfile::NamedTempFile;

/// Tells one content from another, and is the same in every run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fingerprint(pub u64);

impl Fingerprint {
    pub fn of(bytes: &[u8]) -> Fingerprint {
        let mix = |hash: u64, word: u64| (hash ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
        let (words, rest) = bytes.as_chunks();
        let words = words.iter().copied().map(u64::from_le_bytes).chain(rest.iter().copied().map(u64::from));
        Fingerprint(words.fold(bytes.len() as u64, mix))
    }

    /// That of a file; none if there is no file.
    pub fn on_disk(path: &Path) -> Result<Option<Fingerprint>, LoadError> {
        match Disk::read(path) {
            Err(LoadError::Missing) => Ok(None),
            bytes => Ok(Some(Fingerprint::of(&bytes?))),
        }
    }
}

/// What it takes to turn a document's text back into its file's bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Format {
    pub encoding: Encoding,
    pub byte_order_mark: bool,
    /// Every line ends in a lone carriage return, which the document holds as a line feed.
    pub carriage_returns: bool,
}

impl Format {
    /// The bytes, or the first character that the encoding lacks.
    pub fn encode(self, text: &Rope) -> Result<Vec<u8>, char> {
        let text = text.to_string();
        let text = if self.carriage_returns { text.replace('\n', "\r") } else { text };
        self.encoding.encode(&text, self.byte_order_mark)
    }
}

pub struct Contents {
    pub text: String,
    pub format: Format,
    pub fingerprint: Fingerprint,
}

pub fn read(path: &Path) -> Result<Contents, LoadError> {
    let bytes = Disk::read(path)?;
    let Decoded { text, encoding, byte_order_mark } = decode(&bytes)?;
    let carriage_returns = !text.contains('\n') && text.contains('\r');
    let text = if carriage_returns { text.replace('\r', "\n") } else { text };
    let format = Format { encoding, byte_order_mark, carriage_returns };
    Ok(Contents { text, format, fingerprint: Fingerprint::of(&bytes) })
}

/// Replaces a file's bytes, keeping its links, owner, mode and attributes.
///
/// Where a new file cannot stand in for the old one, the old bytes wait in `backups` while it is overwritten.
pub fn write(path: &Path, bytes: &[u8], backups: &Path) -> io::Result<()> {
    let target = follow_links(path)?;
    let folder = folder_of(&target);
    let original = match fs::metadata(&target) {
        Err(error) if error.kind() == NotFound => {
            fs::create_dir_all(folder)?;
            return put_in_place(temporary(folder, 0o666)?, bytes, &target);
        }
        original => original?,
    };
    if !original.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    // Renaming over a read-only file would succeed.
    access(&target, AccessFlags::W_OK)?;
    if original.nlink() == 1 {
        match stand_in(&target, &original).and_then(|file| put_in_place(file, bytes, &target)) {
            // The folder is closed to us, the owner is another, or the file is a mount of its own.
            Err(error)
                if matches!(
                    error.kind(),
                    PermissionDenied | ReadOnlyFilesystem | ResourceBusy | InvalidInput
                ) => {}
            written => return written,
        }
    }
    overwrite(&target, bytes, backups)
}

/// Writes one of our own files, whole or not at all, where only its owner can read it.
pub fn write_private(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let folder = folder_of(path);
    create_private_folder(folder)?;
    put_in_place(temporary(folder, 0o600)?, bytes, path)
}

pub fn create_private_folder(path: &Path) -> io::Result<()> {
    DirBuilder::new().recursive(true).mode(0o700).create(path)
}

/// Unlike `canonicalize`, this also follows a link to a file that does not exist yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..64 {
        let Ok(next) = fs::read_link(&path) else { return Ok(path) };
        path = path.with_file_name(next);
    }
    Err(nix::errno::Errno::ELOOP.into())
}

fn temporary(folder: &Path, mode: u32) -> io::Result<NamedTempFile> {
    tempfile::Builder::new().prefix(".shoal-").permissions(Permissions::from_mode(mode)).tempfile_in(folder)
}

/// An empty file beside `target` that the same people can read. It is private until then.
fn stand_in(target: &Path, original: &Metadata) -> io::Result<NamedTempFile> {
    let file = temporary(folder_of(target), original.mode() & 0o600)?;
    fchown(file.as_file(), Some(original.uid()), Some(original.gid()))?;
    copy_attributes(target, file.as_file())?;
    file.as_file().set_permissions(original.permissions())?;
    Ok(file)
}

/// Extended attributes hold access control lists, among other things.
fn copy_attributes(from: &Path, to: &File) -> io::Result<()> {
    const LARGEST: usize = 1 << 16;
    // The new file may have inherited a list from its folder.
    let _ = fremovexattr(to, "system.posix_acl_access");
    let (mut names, mut value) = (vec![0; LARGEST], vec![0; LARGEST]);
    let length = listxattr(from, &mut names).unwrap_or(0);
    for name in names[..length].split(|&byte| byte == 0).filter(|name| !name.is_empty()) {
        let length = getxattr(from, name, &mut value)?;
        // A security label that we may not set is the system's to give.
        fsetxattr(to, name, &value[..length], XattrFlags::empty())
            .or_else(|error| if name.starts_with(b"security.") { Ok(()) } else { Err(error) })?;
    }
    Ok(())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new("/"))
}

fn put_in_place(file: NamedTempFile, bytes: &[u8], target: &Path) -> io::Result<()> {
    let permissions = file.as_file().metadata()?.permissions();
    file.as_file().write_all(bytes)?;
    // Writing clears the set-user and set-group bits.
    if permissions.mode() & 0o6000 != 0 {
        file.as_file().set_permissions(permissions)?;
    }
    file.as_file().sync_all()?;
    file.persist(target)?;
    // Some file systems cannot sync a folder; the file is whole either way.
    let _ = File::open(folder_of(target)).and_then(|folder| folder.sync_all());
    Ok(())
}

fn overwrite(target: &Path, bytes: &[u8], backups: &Path) -> io::Result<()> {
    let old = fs::read(target)?;
    let mut name = std::ffi::OsString::from(format!("{}-", std::process::id()));
    name.push(target.file_name().unwrap_or_default());
    let backup = backups.join(name);
    write_private(&backup, &old)?;
    let fill = |bytes: &[u8]| {
        let file = File::options().write(true).open(target)?;
        file.write_all_at(bytes, 0)?;
        file.set_len(bytes.len() as u64)?;
        file.sync_all()
    };
    let written = fill(bytes);
    if let Err(error) = &written
        && fill(&old).is_err()
    {
        return Err(io::Error::other(format!("{error}; the old text is in {}", backup.display())));
    }
    let _ = fs::remove_file(backup);
    written
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_temporary_file_is_more_readable_than_the_original() {
        let folder = tempfile::tempdir().unwrap();
        let (path, backup) = (folder.path().join("secret"), folder.path().join("backups/copy"));
        for mode in [0o600, 0o640, 0o200] {
            fs::write(&path, "").unwrap();
            fs::set_permissions(&path, Permissions::from_mode(mode)).unwrap();
            let file = stand_in(&path, &path.metadata().unwrap()).unwrap();
            assert_eq!(file.path().metadata().unwrap().mode() & 0o777, mode);
        }
        write_private(&backup, b"secret").unwrap();
        assert_eq!(backup.metadata().unwrap().mode() & 0o77, 0);
    }
}
