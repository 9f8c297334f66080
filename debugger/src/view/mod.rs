//! What a stopped program looks like: its stack, its variables and their values. All of it is read on demand.

pub(crate) mod arithmetic;
mod assign;
mod disassembly;
mod evaluate;
mod regions;
mod show;
mod stack;
mod values;
mod variables;

use std::cell::RefCell;
use std::ops::Range;

use rustc_hash::FxHashMap;
use shoal_engine::image::journal::Own;

pub use disassembly::Instruction;
pub(crate) use evaluate::parse;
pub(crate) use regions::RegionMap;
pub use show::Detail;
pub use stack::Frame;
pub(crate) use stack::RawFrame;
pub use values::{Run, Value};
pub use variables::{Block, Children, Operand, OperandStack, Variable};

use crate::machine::{Layout, Tracee};
use crate::process::{Memory, Registers};
use crate::{Error, Image, Result};

const PAGE_BYTES: u64 = 4096;

pub struct View {
    pub(crate) layout: Layout,
    pub(crate) registers: Registers,
    memory: Memory,
    moment: u64,
    pages: RefCell<FxHashMap<u64, Box<[u8]>>>,
    stack: RefCell<stack::Walk>,
    /// The memory that has been read, while someone wants to know.
    trace: RefCell<Option<Vec<Range<u64>>>>,
}

impl View {
    pub(crate) fn of(tracee: &Tracee) -> Result<View> {
        if tracee.is_gone() {
            return Err(Error::Ended);
        }
        let view = View {
            layout: tracee.layout.clone(),
            registers: tracee.process.registers()?,
            memory: tracee.memory().clone(),
            moment: tracee.moment,
            pages: RefCell::default(),
            stack: RefCell::default(),
            trace: RefCell::default(),
        };
        let effect_base = if tracee.is_in_runtime() { tracee.recorder(Own::Frame)? } else { 0 };
        view.stack.replace(view.begin_walk(&tracee.halt, effect_base));
        Ok(view)
    }

    pub fn image(&self) -> &Image {
        &self.layout.image
    }

    /// How many statements the program has reached.
    pub fn moment(&self) -> u64 {
        self.moment
    }

    /// Where in the process an address of the image is.
    pub fn address(&self, offset: u32) -> u64 {
        self.layout.address(offset)
    }

    pub fn read(&self, address: u64, bytes: &mut [u8]) -> Result<()> {
        const MOST_PAGES: usize = 4096;
        let end = address.checked_add(bytes.len() as u64).ok_or(Error::Memory(address))?;
        let mut pages = self.pages.borrow_mut();
        let mut next = address;
        while next < end {
            let (start, within) = (next - next % PAGE_BYTES, (next % PAGE_BYTES) as usize);
            if !pages.contains_key(&start) {
                let mut page = vec![0; PAGE_BYTES as usize];
                self.memory.read(start, &mut page).map_err(|_| Error::Memory(address))?;
                if pages.len() >= MOST_PAGES {
                    pages.clear();
                }
                pages.insert(start, page.into());
            }
            let count = (PAGE_BYTES as usize - within).min((end - next) as usize);
            bytes[(next - address) as usize..][..count].copy_from_slice(&pages[&start][within..][..count]);
            next += count as u64;
        }
        self.trace.borrow_mut().iter_mut().for_each(|trace| trace.push(address..end));
        Ok(())
    }

    pub fn bytes(&self, address: u64, count: usize) -> Result<Vec<u8>> {
        let mut bytes = vec![0; count];
        self.read(address, &mut bytes).map(|()| bytes)
    }

    pub fn word(&self, address: u64) -> Result<u64> {
        let mut bytes = [0; 8];
        self.read(address, &mut bytes).map(|()| u64::from_le_bytes(bytes))
    }

    /// Also gives the memory that `action` read, as addresses and their bytes.
    pub(crate) fn traced<Output>(&self, action: impl FnOnce() -> Output) -> (Output, Vec<(u64, Vec<u8>)>) {
        self.trace.replace(Some(Vec::new()));
        let output = action();
        let mut ranges = self.trace.take().unwrap_or_default();
        ranges.sort_by_key(|range| range.start);
        ranges.dedup_by(|next, kept| {
            let touches = next.start <= kept.end;
            kept.end = if touches { kept.end.max(next.end) } else { kept.end };
            touches
        });
        let with_bytes = |range: Range<u64>| {
            Some((range.start, self.bytes(range.start, (range.end - range.start) as usize).ok()?))
        };
        (output, ranges.into_iter().filter_map(with_bytes).collect())
    }
}

/// Of up to eight bytes.
pub(crate) fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte))
}
