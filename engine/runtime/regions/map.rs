//! Dictionaries that keep their keys in the order of insertion: a list of entries, and a hash table of places in it.

use super::descriptor::{Descriptor, kind};
use super::list::List;
use super::{Address, Region, bytes_of};
use crate::text::Text;

/// All zeros is an empty one.
#[repr(C)]
pub struct Map {
    /// With the entries that have been removed, until it fills up.
    pub list: List,
    live: usize,
    /// Two slots for each entry that there is room for. Each is zero, or one more than an entry's index.
    table: Address,
    last_serial: u32,
}

/// What comes before each value.
#[derive(Clone, Copy)]
#[repr(C)]
struct Entry {
    /// An integer, or the address of a text.
    key: usize,
    /// Zero once it is removed.
    hash: u32,
    /// Rises along the list, so a loop finds its place again after the removed entries are squeezed out.
    serial: u32,
}

/// The bytes of an entry with its value, plus one if the keys are texts.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Form(usize);

impl Form {
    pub fn of(map: &Descriptor) -> Form {
        let has_texts = map.other.is_some_and(|key| key.kind == kind::TEXT);
        Form(size_of::<Entry>() + map.inner().bytes.next_multiple_of(8) + usize::from(has_texts))
    }

    fn stride(self) -> usize {
        self.0 & !1
    }

    fn text(self, key: usize) -> Option<&'static Text> {
        (self.0 & 1 == 1).then(|| &*Address(key).object())
    }

    /// Never zero, and the same in every run.
    #[inline]
    fn hash(self, key: usize) -> u32 {
        let mix = |state: u64, word: u64| {
            let product = u128::from(state ^ word) * 0x9e37_79b9_7f4a_7c15;
            product as u64 ^ (product >> 64) as u64
        };
        let hash = self.text(key).map_or(key as u64, |text| {
            let (words, rest) = text.bytes().as_chunks::<8>();
            let last = rest.iter().fold(rest.len() as u64, |word, &byte| word << 8 | u64::from(byte));
            words.iter().fold(mix(0, last), |state, word| mix(state, u64::from_le_bytes(*word)))
        });
        mix(0x243f_6a88_85a3_08d3, hash) as u32 | 1 << 31
    }
}

impl Map {
    fn entry(&self, form: Form, index: usize) -> &'static mut Entry {
        self.list.elements.plus(index * form.stride()).object()
    }

    fn slots(&self) -> &'static mut [u32] {
        self.table.slice(2 * self.list.capacity)
    }

    /// The addresses of each key and its value.
    pub fn pairs(&self, form: Form) -> impl Iterator<Item = (Address, Address)> + use<> {
        let live = self.list.addresses(form.stride()).filter(|entry| entry.read::<Entry>().hash != 0);
        live.map(|entry| (entry, entry.plus(size_of::<Entry>())))
    }

    /// Gives a bitwise copy storage of its own.
    pub fn unshare(&mut self, region: &mut Region, form: Form) {
        self.list.elements = region.duplicate(self.list.elements, self.list.capacity * form.stride());
        self.table = region.duplicate(self.table, size_of_val(self.slots()));
    }

    #[inline]
    fn find(&self, form: Form, key: usize, hash: u32) -> Option<&'static mut Entry> {
        let (slots, mut slot) = (self.slots(), hash as usize);
        loop {
            slot &= slots.len().wrapping_sub(1);
            let entry = self.entry(form, (*slots.get(slot)? as usize).checked_sub(1)?);
            let same_text = || {
                form.text(key)
                    .zip(form.text(entry.key))
                    .is_some_and(|(left, right)| left.bytes() == right.bytes())
            };
            if entry.hash == hash && (entry.key == key || same_text()) {
                return Some(entry);
            }
            slot += 1;
        }
    }

    fn link(&mut self, hash: u32, index: usize) {
        let slots = self.slots();
        let mut slot = hash as usize & (slots.len() - 1);
        while slots[slot] != 0 {
            slot = (slot + 1) & (slots.len() - 1);
        }
        slots[slot] = index as u32 + 1;
    }

    /// Squeezes out the removed entries, and grows unless that frees half of the room.
    #[cold]
    fn make_room(&mut self, region: &mut Region, form: Form) {
        if self.live < self.list.length {
            for (index, (entry, _)) in self.pairs(form).enumerate() {
                let place = Address::of(self.entry(form, index));
                if place != entry {
                    place.copy_from(entry, form.stride());
                }
            }
            self.list.length = self.live;
        }
        if 2 * self.live >= self.list.capacity {
            let old_bytes = size_of_val(self.slots());
            self.list.grow(region, form.stride());
            self.table = region.enlarge(self.table, old_bytes, bytes_of(self.list.capacity, 8));
        }
        self.slots().fill(0);
        (0..self.live).for_each(|index| self.link(self.entry(form, index).hash, index));
    }
}

export! {
    /// The entry, or null.
    fn shoal_region_map_find(map: &Map, form: Form, key: usize) -> Address {
        map.find(form, key, form.hash(key)).map_or(Address::NULL, |entry| Address::of(entry))
    }

    fn shoal_region_map_get(map: &Map, form: Form, key: usize) -> Address {
        map.find(form, key, form.hash(key)).map(|entry| Address::of(entry)).unwrap_or_else(|| match form.text(key) {
            Some(text) => crate::fault::fail(format_args!("missing key: {:?}", String::from_utf8_lossy(text.bytes()))),
            None => crate::fault::fail("missing key"),
        })
    }

    /// The entry, which is added with a value of zeros if need be.
    fn shoal_region_map_insert(map: &mut Map, form: Form, key: usize, region: &mut Region) -> Address {
        let hash = form.hash(key);
        if let Some(entry) = map.find(form, key, hash) {
            return Address::of(entry);
        }
        if map.list.length == map.list.capacity {
            map.make_room(region, form);
        }
        let (index, key) = (map.list.length, form.text(key).map_or(key, |text| Address::of(region.keep_text(text)).0));
        let entry = Address::of(map.entry(form, index));
        (map.list.length, map.live, map.last_serial) = (index + 1, map.live + 1, map.last_serial.wrapping_add(1));
        entry.write(Entry { key, hash, serial: map.last_serial });
        entry.plus(size_of::<Entry>()).slice::<u64>((form.stride() - size_of::<Entry>()) / 8).fill(0);
        map.link(hash, index);
        entry
    }

    /// The entry that was removed, or null.
    fn shoal_region_map_remove(map: &mut Map, form: Form, key: usize) -> Address {
        let Some(entry) = map.find(form, key, form.hash(key)) else { return Address::NULL };
        entry.hash = 0;
        map.live -= 1;
        Address::of(entry)
    }

    /// A cursor is an entry's serial number above one more than its index. It is zero at the start and at the end.
    fn shoal_region_map_next(map: &Map, form: Form, cursor: u64) -> u64 {
        let (serial, mut index) = ((cursor >> 32) as u32, (cursor as u32 as usize).min(map.list.length));
        while index > 0 && map.entry(form, index - 1).serial.wrapping_sub(serial) as i32 > 0 {
            index -= 1;
        }
        let live = (index..map.list.length).find(|&index| map.entry(form, index).hash != 0);
        live.map_or(0, |index| u64::from(map.entry(form, index).serial) << 32 | (index as u64 + 1))
    }
}
