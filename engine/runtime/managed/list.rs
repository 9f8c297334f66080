//! Sequences that grow. Programs index, append and pop them inline.

use std::cmp::Ordering;

use super::{Elements, clamped, copy_pieces, strings};
use crate::heap;
use crate::text::Text;

#[repr(C)]
pub struct List {
    length: usize,
    elements: *mut u8,
    capacity: usize,
}

impl List {
    /// Its elements are zeros if they are scanned, and otherwise yet to be written.
    fn new(elements: Elements, length: usize) -> &'static mut List {
        let storage = elements.allocate(0, length);
        let list = heap::allocate(size_of::<List>(), true).cast::<List>();
        // SAFETY: the allocation is new, aligned and large enough.
        unsafe {
            list.write(List { length, elements: storage, capacity: length });
            &mut *list
        }
    }

    fn from_pieces(elements: Elements, pieces: &[&[u8]]) -> &'static mut List {
        let list =
            List::new(elements, pieces.iter().map(|piece| piece.len()).sum::<usize>() / elements.bytes);
        // SAFETY: the list is new, and as long as the pieces together.
        unsafe { copy_pieces(pieces, list.elements) };
        list
    }

    /// `Item` is the type of the elements, and `item` may allocate.
    fn from_fn<Item>(length: usize, scanned: bool, mut item: impl FnMut(usize) -> Item) -> &'static List {
        let list = List::new(Elements::new(size_of::<Item>() as u32, scanned), length);
        for index in 0..length {
            // SAFETY: the index is within the list. The write is volatile so that the collector sees it at once.
            unsafe { list.elements.cast::<Item>().add(index).write_volatile(item(index)) };
        }
        heap::keep_alive(list);
        list
    }

    pub(super) fn of_texts(pieces: &[&[u8]]) -> &'static List {
        List::from_fn(pieces.len(), true, |index| strings::new(pieces[index]))
    }

    fn bytes(&self, elements: Elements) -> &[u8] {
        // SAFETY: the storage holds `length` elements.
        unsafe { std::slice::from_raw_parts(self.elements, self.length * elements.bytes) }
    }

    /// # Safety
    ///
    /// `Item` is the type of the elements.
    unsafe fn sorted<Item>(&self, scanned: bool, order: impl Fn(&Item, &Item) -> Ordering) -> &'static List {
        let elements = Elements::new(size_of::<Item>() as u32, scanned);
        let copy = List::from_pieces(elements, &[self.bytes(elements)]);
        // SAFETY: the caller promises the type, and nothing else refers to the copy.
        unsafe { std::slice::from_raw_parts_mut(copy.elements.cast(), copy.length) }.sort_by(order);
        copy
    }
}

export! {
    /// Makes room for at least one more element.
    fn shoal_list_grow(list: &mut List, bytes: u32, scanned: bool) {
        let elements = Elements::new(bytes, scanned);
        let capacity = (2 * list.length).clamp(4, i32::MAX as usize).max(list.length + 1);
        let storage = elements.allocate(0, capacity);
        // SAFETY: the new storage is larger than the old. Clearing the old, which may share the list's own cell,
        // keeps it from holding dead objects alive.
        unsafe {
            copy_pieces(&[list.bytes(elements)], storage);
            list.elements.write_bytes(0, if scanned { list.length * elements.bytes } else { 0 });
        }
        (list.elements, list.capacity) = (storage, capacity);
    }

    fn shoal_list_zeroed(length: u32, bytes: u32, scanned: bool) -> &'static List {
        let list = List::new(Elements::new(bytes, scanned), length as usize);
        if !scanned {
            // SAFETY: this is the size of the new storage.
            unsafe { list.elements.write_bytes(0, list.length * bytes as usize) };
        }
        list
    }

    fn shoal_list_concatenate(left: &List, right: &List, bytes: u32, scanned: bool) -> &'static List {
        let elements = Elements::new(bytes, scanned);
        List::from_pieces(elements, &[left.bytes(elements), right.bytes(elements)])
    }

    fn shoal_list_between(list: &List, from: i32, to: i32, bytes: u32, scanned: bool) -> &'static List {
        let elements = Elements::new(bytes, scanned);
        List::from_pieces(elements, &[elements.slice(list.bytes(elements), clamped(from, to, list.length))])
    }

    fn shoal_list_range(from: i32, to: i32) -> &'static List {
        let length = (i64::from(to) - i64::from(from)).max(0) as usize;
        List::from_fn(length, false, |index| from.wrapping_add(index as i32))
    }

    fn shoal_list_sort_integers(list: &List) -> &'static List {
        // SAFETY: programs pass a list of this type.
        unsafe { list.sorted(false, i32::cmp) }
    }

    fn shoal_list_sort_bytes(list: &List) -> &'static List {
        // SAFETY: programs pass a list of this type.
        unsafe { list.sorted(false, u8::cmp) }
    }

    /// NaNs go last.
    fn shoal_list_sort_floats(list: &List) -> &'static List {
        let order = |left: &f32, right: &f32| left.partial_cmp(right).unwrap_or(left.is_nan().cmp(&right.is_nan()));
        // SAFETY: programs pass a list of this type.
        unsafe { list.sorted(false, order) }
    }

    fn shoal_list_sort_texts(list: &List) -> &'static List {
        // SAFETY: programs pass a list of this type.
        unsafe { list.sorted(true, |left: &&Text, right: &&Text| left.bytes().cmp(right.bytes())) }
    }

    fn shoal_list_join_texts(list: &List, separator: &Text) -> &'static Text {
        // SAFETY: programs pass a list of text.
        let texts: &[&Text] = unsafe { std::slice::from_raw_parts(list.elements.cast(), list.length) };
        let pieces: Vec<&[u8]> = texts.iter().flat_map(|text| [separator.bytes(), text.bytes()]).skip(1).collect();
        let joined = strings::from_pieces(&pieces);
        // The collector does not look in `pieces`.
        heap::keep_alive(list);
        heap::keep_alive(separator);
        joined
    }
}
