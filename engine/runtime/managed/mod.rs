//! The values that live in the collected heap, and the libraries that work on them.

mod array;
mod boxing;
mod digits;
mod dynamic;
mod files;
mod list;
mod numbers;
mod shell;
mod strings;
mod terminal;

use std::ops::Range;

use crate::{fault, heap};

/// What the runtime is told of a sequence's elements.
#[derive(Clone, Copy)]
struct Elements {
    bytes: usize,
    /// Whether they hold pointers.
    scanned: bool,
}

impl Elements {
    const BYTES: Elements = Elements::new(1, false);

    const fn new(bytes: u32, scanned: bool) -> Elements {
        Elements { bytes: bytes as usize, scanned }
    }

    /// Room for `count` of them, after a header.
    #[inline]
    fn allocate(self, header_bytes: usize, count: usize) -> *mut u8 {
        // Programs hold lengths in 32 bits.
        if count > i32::MAX as usize {
            fault::fail(format_args!("a string or list cannot be longer than {}", i32::MAX));
        }
        heap::allocate(header_bytes + count * self.bytes, self.scanned)
    }

    /// The bytes of some of the elements in `all`.
    fn slice(self, all: &[u8], range: Range<usize>) -> &[u8] {
        &all[range.start * self.bytes..range.end * self.bytes]
    }
}

/// Copies the pieces, one after another.
///
/// # Safety
///
/// There is room for them all at `to`, and it overlaps none of them.
#[inline]
unsafe fn copy_pieces(pieces: &[&[u8]], mut to: *mut u8) {
    for piece in pieces {
        // SAFETY: the caller promises it.
        unsafe {
            to.copy_from_nonoverlapping(piece.as_ptr(), piece.len());
            to = to.add(piece.len());
        }
        heap::keep_alive(*piece);
    }
}

/// The positions from `from` up to `to`, both brought within the length.
fn clamped(from: i32, to: i32, length: usize) -> Range<usize> {
    let clamp = |position: i32| (position.max(0) as usize).min(length);
    clamp(from.min(to))..clamp(to)
}
