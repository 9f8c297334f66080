//! Where things are in the running program: the image, and the two mappings that the debugger adds just below it.

use std::ops::Range;
use std::sync::Arc;

use crate::Image;

const STUB_BYTES: u64 = 256 << 20;
const DATA_BYTES: u64 = 64 << 20;

/// Offsets in the data mapping.
pub mod slot {
    /// `rax`, `rcx`, `rdx` and `rsi`, then the address after the site, while a stub runs.
    pub const SAVED: u64 = 0;
    pub const LINK: u64 = 32;
    pub const SAVED_VECTORS: u64 = 64;
    pub const TEMPORARIES: u64 = 128;
    /// For each probe: how many more matches it may let pass, and `r15` at the last that it did.
    pub const TALLIES: u64 = 4096;
    /// What a function has returned.
    pub const RESULT: u64 = 16 << 20;
    /// Text that the user has assigned to variables.
    pub const TEXTS: u64 = 32 << 20;
}

#[derive(Clone)]
pub struct Layout {
    pub image: Arc<Image>,
    pub base: u64,
}

impl Layout {
    /// How the stubs' mapping starts: a breakpoint for stubs to stop at, one to return to, and the gate.
    pub const PREAMBLE: [u8; 5] = [0xcc, 0xcc, 0x0f, 0x05, 0xcc];

    pub fn address(&self, offset: u32) -> u64 {
        self.base + u64::from(offset)
    }

    pub fn offset(&self, address: u64) -> Option<u32> {
        address.checked_sub(self.base)?.try_into().ok()
    }

    /// Whether an address is in the program's own code, as opposed to the runtime's.
    pub fn is_program(&self, address: u64) -> bool {
        self.offset(address).is_some_and(|offset| self.image.code.contains(&offset))
    }

    pub fn stubs(&self) -> Range<u64> {
        self.base - STUB_BYTES..self.base
    }

    pub fn data(&self) -> Range<u64> {
        self.stubs().start - DATA_BYTES..self.stubs().start
    }

    pub fn slot(&self, offset: u64) -> u64 {
        self.data().start + offset
    }

    /// Where a diverted function returns to.
    pub fn return_trap(&self) -> u64 {
        self.stubs().start + 1
    }

    /// A system call and a breakpoint.
    pub fn gate(&self) -> u64 {
        self.stubs().start + 2
    }
}
