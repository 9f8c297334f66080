//! What an executable tells a debugger: DWARF 4, a few attributes of our own in it, and the [`Notes`] section.
//!
//! Addresses are offsets from where the image is loaded. Every function of the program keeps a frame pointer, the
//! frame base is `rbp`, and the outermost frame's saved `rbp` is zero. Functions that the compiler made up are
//! `DW_AT_artificial` and have no lines.
//!
//! # Statement sites
//!
//! A debug build has [`SITE`], a five-byte no-op, before each statement. There the frame is complete and every variable
//! is in memory. A debugger may replace it by anything that keeps all registers but the flags and `r15`. Generated code
//! never uses `r15`, and copies it to [`symbol::CLOCK`] before each call into the runtime, so it can count statements.

#[path = "../runtime/recorder/journal.rs"]
pub mod journal;

use serde::{Deserialize, Serialize};

pub const NOTES_SECTION: &str = ".shoal";
/// The section of the program's own code. The runtime's is `.text`.
pub const CODE_SECTION: &str = ".text.program";
/// The first four bytes of the notes, little-endian. It covers all that this module describes.
pub const FORMAT_VERSION: u32 = 1;
pub const SITE: [u8; 5] = [0x0f, 0x1f, 0x44, 0x00, 0x00];

/// Symbols of the runtime.
pub mod symbol {
    /// Called once a run-time error is certain, before it is reported. Its arguments are an address within the
    /// program's failing instruction or call, that frame's `rbp`, and the message's address and length.
    pub const FAULT_HOOK: &str = "shoal_fault_hook";
    pub const CLOCK: &str = "shoal_clock";
    /// See [`super::journal::Own`].
    pub const RECORDER: &str = "shoal_recorder";
    /// What has been printed but not yet written: a 64-bit length, then the bytes.
    pub const OUTPUT: &str = "shoal_output";
}

/// The offsets of the 64-bit words in a region's record, which lies in the frame of its block. The region's first
/// objects come straight after the record, and the rest lie in chunks.
pub mod region {
    /// Where the next object goes: in the newest chunk or, if there is none, after the record.
    pub const CURSOR: u32 = 0;
    pub const LIMIT: u32 = 8;
    /// The newest chunk, or zero.
    pub const CHUNKS: u32 = 16;
    /// Counts the regions that have been entered, in a debug build. It tells the executions of one block apart.
    pub const SERIAL: u32 = 24;
    pub const RECORD_BYTES: u32 = 32;

    /// In a chunk's header: the chunk before it, or zero.
    pub const OLDER_CHUNK: u32 = 0;
    /// How many bytes were used in the chunk before it or, if there is none, after the record.
    pub const USED_BEFORE: u32 = 16;
    pub const CHUNK_HEADER_BYTES: u32 = 32;
}

/// Attributes for what DWARF has no word for.
pub mod attribute {
    use gimli::DwAt;

    /// On each type of the program: the number that [`super::OperandNote::type_index`] knows it by.
    pub const TYPE_INDEX: DwAt = DwAt(0x3500);
    /// On each type of the program: a [`super::ShapeCode`].
    pub const SHAPE: DwAt = DwAt(0x3501);
    /// On a member that its record does not own: a [`super::RoleCode`].
    pub const ROLE: DwAt = DwAt(0x3502);
    /// On a class, the address that its instances begin with. On a handle, that of its table.
    pub const TABLE: DwAt = DwAt(0x3503);
    /// On a handle: the lowest valid one, and how many there are.
    pub const FIRST: DwAt = DwAt(0x3504);
    pub const COUNT: DwAt = DwAt(0x3505);
    /// On each case of a tagged word.
    pub const MASK: DwAt = DwAt(0x3506);
    pub const PATTERN: DwAt = DwAt(0x3507);
    /// On a variable or parameter: it is visible where [`super::Mark::declared`] is greater.
    pub const ORDER: DwAt = DwAt(0x3508);
    /// A flag on a function or lexical block that counts towards the ages of objects.
    pub const HAS_AGE: DwAt = DwAt(0x3509);
    /// On a function or lexical block: the frame offset of its region's record.
    pub const REGION: DwAt = DwAt(0x350a);
    /// On a function: the frame offset of a 64-bit count of the frames that tail calls have replaced by this one.
    pub const ELIDED_FRAMES: DwAt = DwAt(0x350b);
    /// On a lexical block or function that has an age: the line where it ends.
    pub const END_LINE: DwAt = DwAt(0x350c);
    /// The name as the source spells it, where `DW_AT_name` had to differ: `$1` is `arg1`, as gdb owns `$1`, and a
    /// tuple's nameless first component is `_1`.
    pub const SOURCE_NAME: DwAt = gimli::DW_AT_description;
}

macro_rules! codes {
    ($(#[$documentation:meta])* $name:ident { $($(#[$variant_documentation:meta])* $variant:ident,)* }) => {
        $(#[$documentation])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name { $($(#[$variant_documentation])* $variant,)* }

        impl $name {
            pub fn from_code(code: u8) -> Option<$name> {
                [$($name::$variant,)*].get(usize::from(code)).copied()
            }
        }
    };
}

codes! {
    /// How to read a type; see [`crate::ir::debug::Shape`]. New codes go at the end.
    ShapeCode {
        Void,
        Null,
        Signed,
        Unsigned,
        Float,
        Boolean,
        Character,
        SignedCharacter,
        Address,
        Alias,
        Reference,
        Record,
        Tuple,
        Closure,
        /// A structure of `length` and `elements`, which is an array or a pointer. So are the next two.
        Text,
        List,
        Map,
        /// A structure of `present` and `value`.
        Optional,
        Code,
        Handle,
        /// A union of its cases, in order.
        Tagged,
    }
}

codes! {
    /// See [`crate::ir::debug::Role`].
    RoleCode {
        Owned,
        Shared,
        Borrowed,
        Parent,
    }
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Notes {
    pub language: String,
    /// In the order of the line table's files. The first is the main file.
    pub files: Vec<FileNote>,
    /// The address where the program starts.
    pub entry: u32,
    /// The texts that [`OperandNote::waiting`] indexes.
    pub labels: Vec<String>,
    /// Those that are in the source, in address order.
    pub functions: Vec<FunctionNotes>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct FileNote {
    /// The path as diagnostics show it. The line table has the absolute one.
    pub name: String,
    /// The [`fingerprint`] of the text that was compiled.
    pub fingerprint: u64,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct FunctionNotes {
    pub address: u32,
    /// One for each of the function's rows in the line table, in order.
    pub marks: Vec<Mark>,
    pub operands: Vec<OperandNote>,
}

/// Describes the code from `offset` up to the next mark.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Mark {
    pub offset: u32,
    /// How many characters to highlight from the row's line and column. They may run over several lines.
    pub width: u32,
    /// How many of the function's variables have been declared.
    pub declared: u32,
    /// The top of the operand stack, in [`FunctionNotes::operands`].
    pub operands: Option<u32>,
    /// Present if the code begins with a statement site.
    pub site: Option<Site>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Site {
    /// The mark of the nearest site that every path to this one passes. A line is entered at each of its sites that
    /// has no other of them in this chain, and a function at each site that has no chain. Such a site is
    /// reached at most once in each call.
    pub dominator: Option<u32>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct OperandNote {
    pub below: Option<u32>,
    pub type_index: u32,
    pub frame_offset: i32,
    pub waiting: u32,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum NotesError {
    #[error("its debug information has format {0}, and this shoal reads format {FORMAT_VERSION}")]
    Version(u32),
    #[error("its debug information is damaged")]
    Damaged,
}

impl Notes {
    pub fn to_bytes(&self) -> Vec<u8> {
        postcard::to_extend(self, FORMAT_VERSION.to_le_bytes().to_vec()).expect("notes hold only plain data")
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Notes, NotesError> {
        let (version, rest) = bytes.split_first_chunk().ok_or(NotesError::Damaged)?;
        match u32::from_le_bytes(*version) {
            FORMAT_VERSION => postcard::from_bytes(rest).map_err(|_| NotesError::Damaged),
            other => Err(NotesError::Version(other)),
        }
    }
}

/// Tells whether a source has changed since it was compiled. It is FNV-1a over eight bytes at a time, spelt out
/// because it is stored and so must never change.
pub fn fingerprint(text: &str) -> u64 {
    let mix = |hash: u64, word: u64| (hash ^ word).wrapping_mul(0x100_0000_01b3).rotate_left(29);
    let (words, tail) = text.as_bytes().as_chunks();
    let hash = words.iter().copied().map(u64::from_le_bytes).fold(0xcbf2_9ce4_8422_2325, mix);
    tail.iter().copied().map(u64::from).fold(hash, mix)
}
