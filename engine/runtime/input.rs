//! Standard input, buffered.

use crate::global::Global;
use crate::{effects, output, system};

const CHUNK_BYTES: usize = 16 << 10;

struct Buffer {
    bytes: Vec<u8>,
    consumed: usize,
}

static BUFFER: Global<Buffer> = Global::new(Buffer { bytes: Vec::new(), consumed: 0 });

/// The next byte, left unread; none at the end of input, or if it cannot be read.
#[inline]
pub fn peek() -> Option<u8> {
    let buffered = || BUFFER.with(|buffer| buffer.bytes.get(buffer.consumed).copied());
    buffered().or_else(|| {
        refill();
        buffered()
    })
}

#[inline]
pub fn next() -> Option<u8> {
    peek().inspect(|_| BUFFER.with(|buffer| buffer.consumed += 1))
}

/// What has been read from the system but not yet by the program.
pub fn read_ahead() -> Vec<u8> {
    BUFFER.with(|buffer| buffer.bytes[buffer.consumed..].to_vec())
}

pub fn set_read_ahead(bytes: Vec<u8>) {
    BUFFER.with(|buffer| *buffer = Buffer { bytes, consumed: 0 });
}

/// The next line, with its line break, if it has one. At the end of input it is empty.
pub fn line() -> Vec<u8> {
    let mut line = Vec::new();
    while line.last() != Some(&b'\n')
        && let Some(byte) = next()
    {
        line.push(byte);
    }
    line
}

#[cold]
fn refill() {
    // A prompt must show before we wait.
    output::flush();
    let bytes = effects::read_input(|| {
        let mut bytes = vec![0; CHUNK_BYTES];
        // SAFETY: the pointer and length are those of one vector.
        let count = system::retry(|| unsafe { system::read(0, bytes.as_mut_ptr().cast(), bytes.len()) });
        bytes.truncate(count.unwrap_or(0));
        bytes
    });
    set_read_ahead(bytes);
}

export! {
    /// From 0 to 255, or -1 at the end.
    fn shoal_read_byte() -> i32 {
        next().map_or(-1, i32::from)
    }
}
