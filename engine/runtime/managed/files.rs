//! Files and folders. Paths and patterns are data: no shell ever sees them.

use std::ffi::{CString, OsStr, c_char, c_int};
use std::io::{Error, ErrorKind, Result};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::strings;
use crate::effects::{self, Effect};
use crate::global::Global;
use crate::output;
use crate::text::Text;

/// Kept here and not by the system, so that a replayed change of folder takes effect too.
static FOLDER: Global<Option<PathBuf>> = Global::new(None);

pub fn folder() -> PathBuf {
    FOLDER.with(|folder| folder.clone()).unwrap_or_else(|| ".".into())
}

/// Performs an effect that may fail. If it does, this explains on standard error that it cannot do `what`.
pub fn attempt(
    effect: Effect,
    what: impl FnOnce() -> String,
    action: impl FnOnce() -> Result<Vec<u8>>,
) -> Option<Vec<u8>> {
    let mut outcome = effects::perform(effect, || {
        let outcome = action();
        let succeeded = outcome.is_ok();
        let mut bytes = outcome.unwrap_or_else(|error| error.to_string().into_bytes());
        bytes.push(succeeded.into());
        bytes
    });
    if outcome.pop() == Some(1) {
        return Some(outcome);
    }
    let cause = String::from_utf8_lossy(&outcome);
    let cause = cause.split(" (os error").next().unwrap_or_default();
    output::complain(&format!("cannot {}: {cause}\n", what()));
    None
}

fn on_path(
    effect: Effect,
    verb: &str,
    path: &[u8],
    action: impl FnOnce(&Path) -> Result<Vec<u8>>,
) -> Option<Vec<u8>> {
    // Joined to the folder, an empty path would name the folder itself.
    let full = if path.is_empty() { PathBuf::new() } else { folder().join(OsStr::from_bytes(path)) };
    attempt(effect, || format!("{verb} {}", strings::quoted(path)), || action(&full))
}

fn text_or_nothing(outcome: Option<Vec<u8>>) -> &'static Text {
    strings::new(&outcome.unwrap_or_default())
}

fn as_lines<'a>(lines: impl Iterator<Item = &'a [u8]>) -> Vec<u8> {
    lines.flat_map(|line| [line, b"\n"]).collect::<Vec<_>>().concat()
}

fn list(folder: &Path) -> Result<Vec<u8>> {
    let names = std::fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name().into_vec()));
    let mut names = names.collect::<Result<Vec<_>>>()?;
    names.sort();
    Ok(as_lines(names.iter().map(Vec::as_slice).filter(|name| !name.starts_with(b"."))))
}

/// The C library's `regex_t`, with room to spare.
#[repr(C)]
struct Pattern([usize; 16]);

const REG_NOSUB: c_int = 8;
const REG_STARTEND: c_int = 4;

unsafe extern "C" {
    fn regcomp(compiled: *mut Pattern, pattern: *const c_char, flags: c_int) -> c_int;
    fn regexec(
        compiled: *mut Pattern,
        text: *const u8,
        matches: usize,
        bounds: *mut [c_int; 2],
        flags: c_int,
    ) -> c_int;
    fn regerror(code: c_int, compiled: *const Pattern, message: *mut u8, room: usize) -> usize;
    fn regfree(compiled: *mut Pattern);
}

fn search(pattern: &[u8], file: &Path) -> Result<Vec<u8>> {
    let (source, contents) = (CString::new(pattern)?, std::fs::read(file)?);
    let (mut compiled, mut message) = (Pattern([0; 16]), [0; 128]);
    // SAFETY: `compiled` is used only once it is filled in and freed once; each line is passed with its bounds.
    unsafe {
        let code = regcomp(&mut compiled, source.as_ptr(), REG_NOSUB);
        if code != 0 {
            let length =
                regerror(code, &compiled, message.as_mut_ptr(), message.len()).clamp(1, message.len()) - 1;
            let why = String::from_utf8_lossy(&message[..length]);
            return Err(Error::other(format!("the pattern {} is wrong: {why}", strings::quoted(pattern))));
        }
        let found = as_lines(strings::lines(&contents).filter(|line| {
            regexec(&mut compiled, line.as_ptr(), 0, &mut [0, line.len() as c_int], REG_STARTEND) == 0
        }));
        regfree(&mut compiled);
        Ok(found)
    }
}

export! {
    fn shoal_file_read(path: &Text) -> &'static Text {
        text_or_nothing(on_path(Effect::Looks, "read", path.bytes(), |path| std::fs::read(path)))
    }

    /// The lines that match a POSIX basic regular expression.
    fn shoal_file_search(pattern: &Text, path: &Text) -> &'static Text {
        text_or_nothing(on_path(Effect::Looks, "search", path.bytes(), |path| search(pattern.bytes(), path)))
    }

    fn shoal_file_remove(path: &Text) -> bool {
        on_path(Effect::Changes, "remove", path.bytes(), |path| std::fs::remove_file(path).map(|()| Vec::new())).is_some()
    }

    /// Hands the path to the desktop's opener, without waiting for that to end.
    fn shoal_file_open(path: &Text) -> bool {
        let open = |path: &Path| {
            // A whole path cannot be taken for an option or an address.
            let mut opener = Command::new("xdg-open");
            let started = opener.arg(path.canonicalize()?).stdin(Stdio::null()).stdout(Stdio::null()).spawn();
            started.map(|_| Vec::new()).map_err(|error| Error::other(format!("xdg-open did not start: {error}")))
        };
        on_path(Effect::Changes, "open", path.bytes(), open).is_some()
    }

    fn shoal_folder_list(path: &Text) -> &'static Text {
        text_or_nothing(on_path(Effect::Looks, "list", path.bytes(), list))
    }

    fn shoal_folder_enter(path: &Text) -> bool {
        let resolve = |path: &Path| match path.canonicalize()? {
            // Looking up `.` in it shows that we may enter.
            real if real.is_dir() => real.join(".").metadata().map(|_| real.into_os_string().into_vec()),
            _ => Err(ErrorKind::NotADirectory.into()),
        };
        let entered = on_path(Effect::Looks, "enter", path.bytes(), resolve);
        entered.map(|real| FOLDER.with(|folder| *folder = Some(OsStr::from_bytes(&real).into()))).is_some()
    }
}
