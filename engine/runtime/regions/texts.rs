//! Texts in regions.

use std::ffi::{CStr, c_char};

use super::list::{List, checked_length};
use super::{Address, Region};
use crate::global::Global;
use crate::text::Text;
use crate::{arguments, image, input, output};

/// What a variable that is appended to remembers: its text, while nothing shares that, and the bytes it has room for.
#[repr(C)]
pub struct Buffer {
    text: Address,
    capacity: usize,
}

const HEADER: usize = size_of::<Text>();

fn finish(text: Address, length: usize) -> &'static Text {
    text.write(length);
    text.object()
}

impl Region {
    fn text_room(&mut self, capacity: usize) -> Address {
        self.allocate(HEADER + capacity.next_multiple_of(8))
    }

    pub(super) fn text(&mut self, bytes: &[u8]) -> &'static Text {
        let text = self.text_room(checked_length(bytes.len()));
        text.plus(HEADER).slice(bytes.len()).copy_from_slice(bytes);
        finish(text, bytes.len())
    }

    /// The same text, sure to last as long as this region.
    pub(super) fn keep_text(&mut self, text: &'static Text) -> &'static Text {
        let address = Address::of(text).0;
        let lasts = image::data().contains(&address) || (self.start()..self.cursor).contains(&address);
        if lasts { text } else { self.text(text.bytes()) }
    }

    fn texts<'b>(&mut self, pieces: impl Iterator<Item = &'b [u8]> + Clone) -> &'static List {
        let list = List::new(self, pieces.clone().count(), size_of::<&Text>());
        list.addresses(size_of::<&Text>())
            .zip(pieces)
            .for_each(|(address, piece)| address.write(self.text(piece)));
        list
    }
}

fn encode(character: u32, room: &mut [u8; 4]) -> &[u8] {
    char::from_u32(character).unwrap_or(char::REPLACEMENT_CHARACTER).encode_utf8(room).as_bytes()
}

static LASTING: Global<Region> = Global::new(Region::EMPTY);
static ARGUMENTS: Global<Option<&'static List>> = Global::new(None);

export! {
    fn shoal_region_keep_text(region: &mut Region, text: &'static Text) -> &'static Text {
        region.keep_text(text)
    }

    /// With a buffer, the first part is the variable's text, which grows where it is if it can.
    fn shoal_region_text_join(region: &mut Region, parts: Address, count: usize, buffer: Option<&mut Buffer>) -> &'static Text {
        let mut parts: &[&Text] = parts.slice(count);
        let length = checked_length(parts.iter().map(|part| part.bytes().len()).sum());
        let (text, mut filled) = match buffer {
            Some(buffer) if buffer.text == Address::of(parts[0]) => {
                let filled = parts[0].bytes().len();
                if length > buffer.capacity {
                    let capacity = (2 * length).next_multiple_of(8);
                    *buffer = Buffer { text: region.enlarge(buffer.text, HEADER + buffer.capacity, HEADER + capacity), capacity };
                }
                parts = &parts[1..];
                (buffer.text, filled)
            }
            buffer => {
                let text = region.text_room(length);
                buffer.into_iter().for_each(|buffer| *buffer = Buffer { text, capacity: length.next_multiple_of(8) });
                (text, 0)
            }
        };
        for part in parts.iter().map(|part| part.bytes()) {
            text.plus(HEADER + filled).slice(part.len()).copy_from_slice(part);
            filled += part.len();
        }
        finish(text, length)
    }



    fn shoal_region_text_part(region: &mut Region, text: &Text, from: i64, to: i64) -> &'static Text {
        let bytes = text.bytes();
        region.text(bytes.get(from as usize..to as usize).unwrap_or_else(|| {
            crate::fault::fail(format_args!("index out of range: bytes {from} to {to} of {}", bytes.len()))
        }))
    }

    fn shoal_region_text_split(region: &mut Region, text: &Text, separator: u32) -> &'static List {
        let mut room = [0; 4];
        let (separator, mut rest) = (encode(separator, &mut room), Some(text.bytes()));
        region.texts(std::iter::from_fn(move || {
            let bytes = rest?;
            let end = bytes.windows(separator.len()).position(|window| window[0] == separator[0] && window == separator);
            rest = end.map(|end| &bytes[end + separator.len()..]);
            Some(&bytes[..end.unwrap_or(bytes.len())])
        }))
    }

    /// The character at an offset, with its width above it. A stray byte counts as U+FFFD.
    fn shoal_region_text_decode(text: &Text, offset: usize) -> u64 {
        let (character, width) = match &text.bytes()[offset..] {
            [byte @ 0..0x80, ..] => (char::from(*byte), 1),
            rest => {
                let first = rest[..rest.len().min(4)].utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
                first.map_or((char::REPLACEMENT_CHARACTER, 1), |character| (character, character.len_utf8()))
            }
        };
        (width as u64) << 32 | u64::from(character)
    }

    /// An optional `-` and digits that fit 32 bits, or else the least 64-bit number.
    fn shoal_region_text_to_integer(text: &Text) -> i64 {
        let digits = std::str::from_utf8(text.bytes()).ok().filter(|digits| !digits.starts_with('+'));
        digits.and_then(|digits| digits.parse::<i32>().ok()).map_or(i64::MIN, i64::from)
    }

    fn shoal_region_integer_text(region: &mut Region, value: i64) -> &'static Text {
        region.text(output::decimal(value, &mut [0; 20]))
    }

    fn shoal_region_character_text(region: &mut Region, character: u32) -> &'static Text {
        region.text(encode(character, &mut [0; 4]))
    }

    /// A copy that ends in a zero byte.
    fn shoal_region_text_terminated(region: &mut Region, text: &Text) -> Address {
        let bytes = text.bytes();
        let copy = region.text_room(bytes.len());
        copy.slice(bytes.len()).copy_from_slice(bytes);
        copy.plus(bytes.len()).write(0_u8);
        copy
    }

    fn shoal_region_text_from_pointer(region: &mut Region, pointer: Option<&c_char>) -> &'static Text {
        let pointer = pointer.unwrap_or_else(|| crate::fault::fail("bad cast: a null pointer has no string"));
        // SAFETY: the program vouches for its pointers.
        region.text(unsafe { CStr::from_ptr(pointer) }.to_bytes())
    }

    /// Without its line feed; null at the end of input.
    fn shoal_region_read_line(region: &mut Region) -> Option<&'static Text> {
        let line = input::line();
(!line.is_empty()).then(|| region.text(line.strip_suffix(b"\n").unwrap_or(&line)))
    }

    fn shoal_region_arguments() -> &'static List {
        let list = ARGUMENTS.get().unwrap_or_else(|| LASTING.with(|region| region.texts(arguments::all().iter().copied())));
        ARGUMENTS.set(Some(list));
        list
    }
}
