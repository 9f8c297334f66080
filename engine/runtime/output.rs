//! Standard output, buffered, and standard error.

use std::ffi::c_int;
use std::io::IsTerminal;

use crate::global::Global;
use crate::text::Text;
use crate::{effects, fault};

const CAPACITY: usize = 32 << 10;
const STANDARD_OUTPUT: c_int = 1;
const STANDARD_ERROR: c_int = 2;

/// The debugger reads the first two fields, to show at each stop what has been printed.
#[repr(C)]
struct Buffer {
    length: usize,
    bytes: [u8; CAPACITY],
    flushes_lines: bool,
}

export! {
    static BUFFER as "shoal_output": Global<Buffer> =
        Global::new(Buffer { bytes: [0; CAPACITY], length: 0, flushes_lines: false });
}

pub fn prepare() {
    BUFFER.with(|buffer| buffer.flushes_lines = std::io::stdout().is_terminal());
}

#[inline]
pub fn write(bytes: &[u8]) {
    let must_flush = BUFFER.with(|buffer| {
        let room = buffer.bytes.get_mut(buffer.length..buffer.length + bytes.len())?;
        room.copy_from_slice(bytes);
        buffer.length += bytes.len();
        Some(buffer.flushes_lines && bytes.contains(&b'\n'))
    });
    match must_flush {
        Some(false) => {}
        Some(true) => flush(),
        None => {
            flush();
            send(STANDARD_OUTPUT, bytes);
        }
    }
}

pub fn flush() {
    // Emptied first, so that failing to write does not try again.
    BUFFER.with(|buffer| send(STANDARD_OUTPUT, &buffer.bytes[..std::mem::take(&mut buffer.length)]));
}

/// Earlier output comes first.
pub fn write_error(bytes: &[u8]) {
    flush();
    send(STANDARD_ERROR, bytes);
}

/// Writes a message of the runtime's own. It may quote the program's data, which must not command the terminal.
pub fn complain(message: &str) {
    let mut text = String::with_capacity(message.len());
    for character in message.chars() {
        if character.is_control() && character != '\n' {
            text.extend(character.escape_debug());
        } else {
            text.push(character);
        }
    }
    write_error(text.as_bytes());
}

fn send(file: c_int, bytes: &[u8]) {
    if !bytes.is_empty()
        && let Err(error) = effects::write_output(file, bytes)
        && file == STANDARD_OUTPUT
    {
        fault::fail(format_args!("cannot write the output: {error}"));
    }
}

/// The decimal digits of a number, with its sign, at the end of `room`.
pub fn decimal(value: i64, room: &mut [u8; 20]) -> &[u8] {
    let (mut rest, mut start) = (value.unsigned_abs(), room.len());
    loop {
        start -= 1;
        room[start] = b'0' + (rest % 10) as u8;
        rest /= 10;
        if rest == 0 {
            break;
        }
    }
    if value < 0 {
        start -= 1;
        room[start] = b'-';
    }
    &room[start..]
}

export! {
    fn shoal_write_byte(byte: u32) {
        write(&[byte as u8]);
    }

    fn shoal_write_text(text: &Text) {
        write(text.bytes());
    }

    fn shoal_write_integer(value: i64) {
        write(decimal(value, &mut [0; 20]));
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn decimals_match_std() {
        for value in [0, 7, -1, 10, i64::MAX, i64::MIN] {
            assert_eq!(super::decimal(value, &mut [0; 20]), value.to_string().as_bytes());
        }
    }
}
