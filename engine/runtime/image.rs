//! The program that the linker appended. The engine's `link` module writes these layouts.

use std::ops::Range;

use crate::global::Global;
use crate::text::Text;

/// Addresses here are offsets from the start of the image.
#[derive(Clone, Copy)]
#[repr(C)]
struct Header {
    entry: u32,
    code_start: u32,
    code_end: u32,
    /// The addresses of 64-bit words that need the image's own address added.
    relocations: u32,
    relocation_count: u32,
    /// Sorted by address. The places that others were inlined at follow them.
    places: u32,
    place_count: u32,
}

/// Where in the source a function, call or check is.
#[repr(C)]
pub struct Place {
    address: u32,
    pub line: u32,
    pub column: u32,
    file: u32,
    /// Zero if the compiler made the function up.
    function: u32,
    /// What a check says when it fails.
    message: u32,
    /// The index of the call that this code was inlined at, or zero.
    inlined_at: u32,
}

export! {
    // Not zero, so that it takes up space in the file for the linker to fill.
    static HEADER as "shoal_header": Global<Header> = Global::new(Header {
        entry: u32::MAX, code_start: 0, code_end: 0, relocations: 0, relocation_count: 0, places: 0, place_count: 0,
    });
    /// See "Statement sites" in the engine's `image` module.
    pub static CLOCK as "shoal_clock": Global<u64> = Global::new(0);
}

// Notes of different alignments each get a program header, which the linker turns into one that loads a segment.
std::arch::global_asm!(
    ".pushsection .note.shoal.code, \"a\", @note",
    ".balign 16",
    ".long 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0",
    ".popsection",
    ".pushsection .note.shoal.data, \"a\", @note",
    ".balign 8",
    ".long 0, 4, 0, 0, 0, 0",
    ".popsection",
);

fn address(offset: u32) -> usize {
    unsafe extern "C" {
        static __ehdr_start: u8;
    }
    (&raw const __ehdr_start) as usize + offset as usize
}

fn table<Entry>(offset: u32, count: u32) -> &'static [Entry] {
    // SAFETY: the linker wrote an aligned table of this length there.
    unsafe { std::slice::from_raw_parts(address(offset) as *const Entry, count as usize) }
}

pub fn entry() -> usize {
    address(HEADER.get().entry)
}

pub fn code() -> Range<usize> {
    address(HEADER.get().code_start)..address(HEADER.get().code_end)
}

/// The program's static data, which lies between its code and its tables.
pub fn data() -> Range<usize> {
    code().end..address(HEADER.get().places)
}

pub fn relocate() {
    let header = HEADER.get();
    for &offset in table::<u32>(header.relocations, header.relocation_count) {
        let word = address(offset) as *mut usize;
        // SAFETY: the linker lists only words of the program's writable data.
        unsafe { word.write_unaligned(word.read_unaligned() + address(0)) };
    }
}

impl Place {
    /// The last place at or before an address in the program's code.
    pub fn of(code_address: usize) -> &'static Place {
        let places: &[Place] = table(HEADER.get().places, HEADER.get().place_count);
        &places[places.partition_point(|place| address(place.address) <= code_address) - 1]
    }

    pub fn inlined_at(&self) -> Option<&'static Place> {
        table(HEADER.get().places, self.inlined_at + 1).last().filter(|_| self.inlined_at != 0)
    }

    /// Inlining gives one place in the source several entries.
    pub fn is_same_source(&self, other: &Place) -> bool {
        (self.file, self.line, self.column) == (other.file, other.line, other.column)
    }

    pub fn file(&self) -> &'static str {
        text(self.file).unwrap_or_default()
    }

    pub fn is_in_source(&self) -> bool {
        self.function != 0
    }

    pub fn function(&self) -> &'static str {
        text(self.function).unwrap_or_default()
    }

    pub fn message(&self) -> Option<&'static str> {
        text(self.message)
    }
}

fn text(offset: u32) -> Option<&'static str> {
    let text: &Text = table(offset, 1).first().filter(|_| offset != 0)?;
    std::str::from_utf8(text.bytes()).ok()
}
