//! Regions: bump allocators that are recycled whole, and the values that programs keep in them.
//!
//! A region's record lies in the frame of the block that owns it, and the first objects go straight after the record.
//! More come from chunks. The engine's `image::region` describes both for the compiler and the debugger.

mod chunks;
mod copy;
mod descriptor;
mod list;
mod map;
mod print;
mod texts;
mod thrown;

use crate::global::Global;
use chunks::Chunk;

#[repr(C)]
pub struct Region {
    cursor: usize,
    limit: usize,
    /// The newest first.
    chunks: Option<&'static mut Chunk>,
    /// Tells apart the executions of a block. Only debug builds set it.
    serial: u64,
}

static LAST_SERIAL: Global<u64> = Global::new(0);

export! {
    /// A new region's limit is masked by this. It is zero when memory is poisoned, so that nothing lies in frames.
    static MASK as "shoal_region_mask": Global<usize> = Global::new(usize::MAX);
}

pub fn prepare() {
    if std::env::var_os("SHOAL_POISON").is_some_and(|value| value == "1") {
        MASK.set(0);
    }
}

fn is_poisoning() -> bool {
    MASK.get() == 0
}

fn out_of_memory() -> ! {
    crate::fault::fail("out of memory")
}

/// The bytes of `count` things, as a region hands them out.
fn bytes_of(count: usize, each: usize) -> usize {
    count
        .checked_mul(each)
        .filter(|&bytes| bytes < 1 << 46)
        .unwrap_or_else(|| out_of_memory())
        .next_multiple_of(8)
}

/// An address in a region, a frame or the program's data. The compiler sees to it that what is there is alive, and has
/// the type that the runtime is told.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Address(usize);

impl Address {
    const NULL: Address = Address(0);

    fn of<Value>(value: &Value) -> Address {
        Address(std::ptr::from_ref(value) as usize)
    }

    fn plus(self, bytes: usize) -> Address {
        Address(self.0 + bytes)
    }

    fn read<Value: Copy>(self) -> Value {
        // SAFETY: see the type. Every value is aligned to its own size.
        unsafe { (self.0 as *const Value).read() }
    }

    fn write<Value>(self, value: Value) {
        // SAFETY: as for `read`.
        unsafe { (self.0 as *mut Value).write(value) }
    }

    fn slice<Item>(self, count: usize) -> &'static mut [Item] {
        // An empty collection may have no address at all.
        if count == 0 {
            return &mut [];
        }
        // SAFETY: as for `read`.
        unsafe { std::slice::from_raw_parts_mut(self.0 as *mut Item, count) }
    }

    fn object<Object>(self) -> &'static mut Object {
        &mut self.slice(1)[0]
    }

    fn copy_from(self, source: Address, bytes: usize) {
        self.slice::<u8>(bytes).copy_from_slice(source.slice(bytes));
    }
}

impl Region {
    /// With no room of its own, for a record that is not in a frame.
    const EMPTY: Region = Region { cursor: 0, limit: 0, chunks: None, serial: 0 };

    /// `bytes` is a multiple of 8.
    #[inline]
    fn allocate(&mut self, bytes: usize) -> Address {
        if self.cursor + bytes > self.limit {
            self.add_chunk(bytes);
        }
        self.cursor += bytes;
        Address(self.cursor - bytes)
    }

    fn duplicate(&mut self, source: Address, bytes: usize) -> Address {
        let copy = self.allocate(bytes.next_multiple_of(8));
        copy.copy_from(source, bytes);
        copy
    }

    /// Where the room that is now being filled starts.
    fn start(&self) -> usize {
        match &self.chunks {
            Some(chunk) => chunk.start(),
            None if self.cursor == 0 => 0,
            None => Address::of(self).0 + size_of::<Region>(),
        }
    }

    #[cold]
    fn add_chunk(&mut self, bytes: usize) {
        let used = self.cursor - self.start();
        let chunk = Chunk::after(self.chunks.take(), used, bytes);
        (self.cursor, self.limit) = (chunk.start(), chunk.end());
        self.chunks = Some(chunk);
    }

    /// Gives an allocation more bytes. Nothing else may point into it, since it may move.
    fn enlarge(&mut self, old: Address, old_bytes: usize, bytes: usize) -> Address {
        if old.0 + old_bytes == self.cursor && old.0 >= self.start() && old.0 + bytes <= self.limit {
            self.cursor = old.0 + bytes;
            return old;
        }
        self.enlarge_chunk(old, old_bytes, bytes).unwrap_or_else(|| {
            let new = self.allocate(bytes);
            new.copy_from(old, old_bytes);
            new
        })
    }
}

export! {
    fn shoal_region_enter(record: Address, room: usize) {
        let start = record.0 + size_of::<Region>();
        LAST_SERIAL.set(LAST_SERIAL.get() + 1);
        record.write(Region { cursor: start, limit: (start + room) & MASK.get(), chunks: None, serial: LAST_SERIAL.get() });
    }

    fn shoal_region_leave(region: &mut Region) {
        chunks::recycle(region.chunks.take());
    }

    fn shoal_region_allocate(region: &mut Region, bytes: usize) -> Address {
        region.allocate(bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn allocations_keep_their_contents_as_a_region_grows() {
        let mut region = Region::EMPTY;
        let mut growing = (region.allocate(8), 8);
        growing.0.write(7_u64);
        let mut small = Vec::new();
        for number in 0..20_u64 {
            small.push(region.duplicate(Address::of(&number), 8));
            growing = (region.enlarge(growing.0, growing.1, 2 * growing.1), 2 * growing.1);
            growing.0.plus(growing.1 - 8).write(number);
        }
        assert!(small.iter().map(|address| address.read::<u64>()).eq(0..20));
        assert!((0..20).all(|number| growing.0.plus((16 << number) - 8).read::<u64>() == number));
        assert_eq!(growing.0.read::<u64>(), 7);

        shoal_region_leave(&mut region);
        let mut next = Region::EMPTY;
        assert_eq!(next.allocate(8).0 + 8, small[0].0, "the first chunk is used again");
    }
}
