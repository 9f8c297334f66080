//! Arrays that grow in their region.

use super::{Address, Region, bytes_of};
use crate::fault::fail;

/// Programs see a length as 32 signed bits.
pub const LONGEST: usize = i32::MAX as usize;

#[repr(C)]
pub struct List {
    pub length: usize,
    pub capacity: usize,
    pub elements: Address,
    /// The instance that is the parent of its elements, or null.
    pub owner: Address,
}

pub fn checked_length(length: usize) -> usize {
    if length > LONGEST {
        fail(format_args!("out of memory: a length cannot pass {LONGEST}"))
    } else {
        length
    }
}

impl List {
    /// Its elements are left for the caller to write.
    pub fn new(region: &mut Region, length: usize, stride: usize) -> &'static mut List {
        let (list, elements) =
            (region.allocate(size_of::<List>()), region.allocate(bytes_of(checked_length(length), stride)));
        list.write(List { length, capacity: length, elements, owner: Address::NULL });
        list.object()
    }

    pub fn addresses(&self, stride: usize) -> impl Iterator<Item = Address> + use<> {
        let elements = self.elements;
        (0..self.length).map(move |index| elements.plus(index * stride))
    }

    pub fn grow(&mut self, region: &mut Region, stride: usize) {
        let capacity = (2 * self.capacity).clamp(4, LONGEST).max(checked_length(self.capacity + 1));
        self.elements =
            region.enlarge(self.elements, bytes_of(self.capacity, stride), bytes_of(capacity, stride));
        self.capacity = capacity;
    }
}

export! {
    fn shoal_region_list_grow(region: &mut Region, list: &mut List, stride: usize) {
        list.grow(region, stride);
    }

    /// `count` integers of `stride` bytes, from `first` on.
    fn shoal_region_list_range(region: &mut Region, first: u64, count: usize, stride: usize) -> &'static List {
        let list = List::new(region, count, stride);
        for (address, distance) in list.addresses(stride).zip(0..) {
            address.slice(stride).copy_from_slice(&first.wrapping_add(distance).to_le_bytes()[..stride]);
        }
        list
    }
}
