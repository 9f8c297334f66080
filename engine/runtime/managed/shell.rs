//! Runs shell commands.

use std::ffi::{OsStr, c_int, c_short};
use std::io::{IsTerminal, PipeWriter, Read, Result, Write};
use std::os::fd::AsRawFd;
use std::os::unix::ffi::OsStrExt;
use std::process::{Child, Command, Stdio};

use super::{files, strings};
use crate::effects::Effect;
use crate::text::Text;
use crate::{input, output, recorder, system};

#[repr(C)]
struct Interest {
    /// Ignored if negative.
    file: c_int,
    wanted: c_short,
    happened: c_short,
}

const READABLE: c_short = 1;
const WRITABLE: c_short = 4;
/// A pipe that is writable takes this much without blocking.
const CHUNK_BYTES: usize = 4096;

unsafe extern "C" {
    fn poll(interests: *mut Interest, count: usize, milliseconds: c_int) -> c_int;
}

/// What the command wrote, if that is captured. `unread` is the input that the program has read ahead; it is the command's to read
/// first, and afterwards holds what the command left.
fn run(script: &[u8], captures: bool, unread: &mut Vec<u8>) -> Result<Vec<u8>> {
    let mut command = Command::new("bash");
    command
        .args(["-c", "--"])
        .arg(OsStr::from_bytes(script))
        .current_dir(files::folder())
        .stdout(if captures { Stdio::piped() } else { Stdio::inherit() });
    // A terminal is read a line at a time, and an interactive command must have the terminal itself.
    if unread.is_empty() || std::io::stdin().is_terminal() {
        return Ok(command.spawn()?.wait_with_output()?.stdout);
    }
    let (mut reader, writer) = std::io::pipe()?;
    let captured = relay(command.stdin(reader.try_clone()?).spawn()?, writer, unread)?;
    let mut left = Vec::new();
    reader.read_to_end(&mut left)?;
    unread.splice(..0, left);
    Ok(captured)
}

/// Feeds the child `unread` and then our own input, and gathers its output, until it has ended.
fn relay(mut child: Child, writer: PipeWriter, unread: &mut Vec<u8>) -> Result<Vec<u8>> {
    let (mut writer, mut from_child, mut captured) = (Some(writer), child.stdout.take(), Vec::new());
    while from_child.is_some() || child.try_wait()?.is_none() {
        let feed = match &writer {
            Some(_) if unread.is_empty() => (0, READABLE),
            Some(writer) => (writer.as_raw_fd(), WRITABLE),
            None => (-1, 0),
        };
        let output = (from_child.as_ref().map_or(-1, AsRawFd::as_raw_fd), READABLE);
        let mut interests = [feed, output].map(|(file, wanted)| Interest { file, wanted, happened: 0 });
        // Once the child has closed its output, nothing wakes us when it ends.
        let patience = if from_child.is_some() { -1 } else { 1 };
        // SAFETY: the pointer and count are those of one array.
        system::retry(|| unsafe { poll(interests.as_mut_ptr(), interests.len(), patience) } as isize)?;
        if interests[1].happened != 0 && !read_some(output.0, &mut captured) {
            from_child = None;
        }
        match &mut writer {
            Some(_) if interests[0].happened == 0 => {}
            Some(_) if unread.is_empty() => writer = writer.filter(|_| read_some(0, unread)),
            Some(writer) => drop(unread.drain(..writer.write(&unread[..unread.len().min(CHUNK_BYTES)])?)),
            None => {}
        }
    }
    Ok(captured)
}

/// False at the end of the file.
fn read_some(file: c_int, bytes: &mut Vec<u8>) -> bool {
    let mut chunk = [0; CHUNK_BYTES];
    // SAFETY: the pointer and length are those of one array.
    let count =
        system::retry(|| unsafe { system::read(file, chunk.as_mut_ptr().cast(), chunk.len()) }).unwrap_or(0);
    bytes.extend(&chunk[..count]);
    count > 0
}

fn perform(script: &Text, captures: bool) -> &'static Text {
    output::flush();
    // The outcome is the length of the output, the output, and the input that is still unread.
    let outcome = files::attempt(
        Effect::Changes,
        || "run bash".into(),
        || {
            let mut unread = input::read_ahead();
            let captured = run(script.bytes(), captures, &mut unread)?;
            Ok([&captured.len().to_le_bytes(), &captured[..], &unread].concat())
        },
    );
    let Some((length, rest)) = outcome.as_deref().and_then(<[u8]>::split_first_chunk) else {
        return strings::new(b"");
    };
    let (captured, unread) = rest.split_at(usize::from_le_bytes(*length));
    input::set_read_ahead(unread.to_vec());
    strings::new(captured)
}

export! {
    fn shoal_shell_run(script: &Text) -> &'static Text {
        perform(script, true)
    }

    /// The command writes to our output as it goes, unless a replay may have to give that output again.
    fn shoal_shell_show(script: &Text) {
        output::write(perform(script, recorder::is_on()).bytes());
    }
}
