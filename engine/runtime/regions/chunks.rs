//! The memory behind regions. Chunks double in size up to a limit, and recycled ones wait in a list for each size.

use std::alloc::{self, Layout};

use super::{Address, Region, is_poisoning, out_of_memory};
use crate::global::Global;
use crate::system;

const SMALLEST: usize = 1 << 7;
/// A larger chunk holds one allocation, and goes back to the system.
const LARGEST: usize = 1 << 18;

/// When memory is poisoned, this many chunks get pages of their own, which fault if they are touched after recycling.
/// That is slow, so later ones are only filled with [`POISON`].
const GUARDED_CHUNKS: usize = 20_000;
const POISON: u8 = 0xdb;

#[repr(C)]
pub struct Chunk {
    older: Option<&'static mut Chunk>,
    /// With this header.
    bytes: usize,
    /// How much of the older chunk was filled or, if there is none, of the room after the region's record.
    used_before: usize,
    is_guarded: bool,
}

static RECYCLED: Global<[Option<&'static mut Chunk>; LARGEST.ilog2() as usize + 1]> =
    Global::new([const { None }; _]);
static GUARDED: Global<usize> = Global::new(0);

fn layout(bytes: usize) -> Layout {
    Layout::from_size_align(bytes, 8).unwrap_or_else(|_| out_of_memory())
}

fn checked(memory: *mut u8) -> Address {
    if memory.is_null() { out_of_memory() } else { Address(memory as usize) }
}

impl Chunk {
    pub fn start(&self) -> usize {
        Address::of(self).0 + size_of::<Chunk>()
    }

    pub fn end(&self) -> usize {
        Address::of(self).0 + self.bytes
    }

    /// A new chunk with at least `room` bytes free.
    pub fn after(older: Option<&'static mut Chunk>, used_before: usize, room: usize) -> &'static mut Chunk {
        let (needed, doubled) = (
            room + size_of::<Chunk>(),
            older.as_ref().map_or(SMALLEST, |older| (2 * older.bytes).min(LARGEST)),
        );
        let bytes = if needed > LARGEST { needed } else { needed.next_power_of_two().max(doubled) };
        let is_guarded = is_poisoning() && GUARDED.get() < GUARDED_CHUNKS;
        let address = if is_guarded {
            GUARDED.set(GUARDED.get() + 1);
            Address(system::reserve(bytes).unwrap_or_else(|| out_of_memory()))
        } else {
            // SAFETY: the size is not zero.
            Chunk::reuse(bytes).unwrap_or_else(|| checked(unsafe { alloc::alloc(layout(bytes)) }))
        };
        address.write(Chunk { older, bytes, used_before, is_guarded });
        address.object()
    }

    fn reuse(bytes: usize) -> Option<Address> {
        RECYCLED.with(|lists| {
            let list = lists.get_mut(bytes.ilog2() as usize).filter(|_| bytes <= LARGEST)?;
            let chunk = list.take()?;
            *list = chunk.older.take();
            Some(Address::of(chunk))
        })
    }
}

pub fn recycle(mut chunks: Option<&'static mut Chunk>) {
    while let Some(chunk) = chunks {
        chunks = chunk.older.take();
        let (address, bytes) = (Address::of(chunk), chunk.bytes);
        if chunk.is_guarded {
            // SAFETY: the pages are the chunk's alone, and its region has ended.
            unsafe { system::forbid(address.0, bytes) };
            continue;
        }
        if is_poisoning() {
            Address(chunk.start()).slice(bytes - size_of::<Chunk>()).fill(POISON);
        }
        if bytes > LARGEST {
            // SAFETY: it was allocated with this layout.
            unsafe { alloc::dealloc(address.0 as *mut u8, layout(bytes)) };
        } else {
            RECYCLED.with(|lists| {
                let list = &mut lists[bytes.ilog2() as usize];
                chunk.older = list.take();
                *list = Some(chunk);
            });
        }
    }
}

impl Region {
    /// Resizes an allocation that has a chunk to itself, so that a large array leaves no smaller copies behind.
    pub(super) fn enlarge_chunk(&mut self, old: Address, old_bytes: usize, bytes: usize) -> Option<Address> {
        if old_bytes + size_of::<Chunk>() <= LARGEST {
            return None;
        }
        let (mut link, mut newer_count) = (&mut self.chunks, None);
        while link.as_ref()?.start() != old.0 {
            let Chunk { older, used_before, .. } = &mut **link.as_mut()?;
            (link, newer_count) = (older, Some(used_before));
        }
        let chunk = link.take_if(|chunk| !chunk.is_guarded && chunk.end() == old.0 + old_bytes)?;
        let total = bytes + size_of::<Chunk>();
        // SAFETY: it was allocated with this layout, and the one link to it is replaced below.
        let chunk: &mut Chunk =
            checked(unsafe { alloc::realloc(Address::of(chunk).0 as *mut u8, layout(chunk.bytes), total) })
                .object();
        chunk.bytes = total;
        let (start, end) = (chunk.start(), chunk.end());
        *link = Some(chunk);
        match newer_count {
            Some(used) => *used = bytes,
            None => (self.cursor, self.limit) = (end, end),
        }
        Some(Address(start))
    }
}
