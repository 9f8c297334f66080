//! Immutable text in the heap. Where a language lets text be null, the functions here take an `Option`.

use std::ffi::c_void;

use super::array::Array;
use super::list::List;
use super::{Elements, clamped};
use crate::text::Text;
use crate::{fault, heap};

unsafe extern "C" {
    fn memmem(
        text: *const c_void,
        length: usize,
        wanted: *const c_void,
        wanted_length: usize,
    ) -> *const c_void;
}

/// Every text of one byte, laid out as text is, so that taking a string apart allocates nothing.
static SINGLE_BYTES: [[usize; 2]; 256] = {
    let mut table = [[1, 0]; 256];
    let mut byte = 0;
    while byte < table.len() {
        table[byte][1] = byte;
        byte += 1;
    }
    table
};

#[inline]
pub fn from_pieces(pieces: &[&[u8]]) -> &'static Text {
    // SAFETY: text is laid out as an array of bytes.
    unsafe { &*std::ptr::from_ref(Array::from_pieces(Elements::BYTES, pieces)).cast() }
}

pub fn new(bytes: &[u8]) -> &'static Text {
    match *bytes {
        // SAFETY: the entry is a length and, in the low byte of the next word, the text.
        [byte] => unsafe { &*SINGLE_BYTES[usize::from(byte)].as_ptr().cast() },
        _ => from_pieces(&[bytes]),
    }
}

#[inline]
pub fn present(text: Option<&Text>) -> &[u8] {
    text.unwrap_or_else(|| fault::fail("this string is `empty`, so it has no text")).bytes()
}

/// As in C, which unlike Rust counts the vertical tab.
pub fn is_space(byte: u8) -> bool {
    byte.is_ascii_whitespace() || byte == 0x0b
}

pub fn trim(bytes: &[u8]) -> &[u8] {
    let start = bytes.iter().position(|&byte| !is_space(byte)).unwrap_or(bytes.len());
    &bytes[start..bytes.iter().rposition(|&byte| !is_space(byte)).map_or(start, |last| last + 1)]
}

/// For a message: in quotes, escaped, and cut short.
pub fn quoted(bytes: &[u8]) -> String {
    const LONGEST: usize = 200;
    let more = if bytes.len() > LONGEST { "..." } else { "" };
    format!("{:?}{more}", String::from_utf8_lossy(&bytes[..bytes.len().min(LONGEST)]))
}

pub fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split_inclusive(|&byte| byte == b'\n').map(|line| line.strip_suffix(b"\n").unwrap_or(line))
}

fn find(bytes: &[u8], wanted: &[u8]) -> Option<usize> {
    // SAFETY: each pointer and length are those of one slice.
    let found = unsafe { memmem(bytes.as_ptr().cast(), bytes.len(), wanted.as_ptr().cast(), wanted.len()) };
    (!found.is_null()).then(|| found as usize - bytes.as_ptr() as usize)
}

/// The collector does not look in `pieces`, so the text that they are parts of is kept alive for it.
fn list_of_pieces(text: &Text, pieces: Vec<&[u8]>) -> &'static List {
    let list = List::of_texts(&pieces);
    heap::keep_alive(text);
    list
}

export! {
    /// Null equals only itself.
    fn shoal_text_equal(left: Option<&Text>, right: Option<&Text>) -> bool {
        match (left.map(Text::bytes), right.map(Text::bytes)) {
            (Some([left]), Some([right])) => left == right,
            (left, right) => left == right,
        }
    }

    /// -1, 0 or 1.
    pub fn shoal_text_compare(left: Option<&Text>, right: Option<&Text>) -> i32 {
        present(left).cmp(present(right)) as i32
    }

    pub fn shoal_text_concatenate(left: Option<&'static Text>, right: Option<&'static Text>) -> Option<&'static Text> {
        match [present(left), present(right)] {
            [[], _] => right,
            [_, []] => left,
            pieces => Some(from_pieces(&pieces)),
        }
    }

    fn shoal_text_part(text: Option<&Text>, from: i32, count: i32) -> &'static Text {
        let bytes = present(text);
        let part = bytes.get(from as usize..).and_then(|rest| rest.get(..count as usize));
        new(part.unwrap_or_else(|| {
            fault::fail(format_args!("cannot take {count} bytes from position {from}: the length is {}", bytes.len()))
        }))
    }

    fn shoal_text_between(text: &Text, from: i32, to: i32) -> &'static Text {
        new(&text.bytes()[clamped(from, to, text.bytes().len())])
    }

    fn shoal_text_find(text: &Text, wanted: &Text) -> i32 {
        find(text.bytes(), wanted.bytes()).map_or(-1, |position| position as i32)
    }

    fn shoal_text_of_byte(byte: u32) -> &'static Text {
        new(&[byte as u8])
    }

    fn shoal_text_lower_case(text: &Text) -> &'static Text {
        new(&text.bytes().to_ascii_lowercase())
    }

    fn shoal_text_upper_case(text: &Text) -> &'static Text {
        new(&text.bytes().to_ascii_uppercase())
    }

    fn shoal_text_trim(text: &Text) -> &'static Text {
        new(trim(text.bytes()))
    }

    fn shoal_text_lines(text: &Text) -> &'static List {
        list_of_pieces(text, lines(text.bytes()).collect())
    }

    fn shoal_text_split(text: &Text, separator: &Text) -> &'static List {
        let (mut rest, separator, mut pieces) = (text.bytes(), separator.bytes(), Vec::new());
        if separator.is_empty() {
            fault::fail("cannot split at an empty separator");
        }
        while let Some(position) = find(rest, separator) {
            pieces.push(&rest[..position]);
            rest = &rest[position + separator.len()..];
        }
        pieces.push(rest);
        list_of_pieces(text, pieces)
    }
}
