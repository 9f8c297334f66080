//! Sequences whose length never changes: a 64-bit length, then the elements.

use super::{Elements, copy_pieces};
use crate::fault;
use crate::text::Text;

#[repr(C)]
pub struct Array {
    length: usize,
}

impl Array {
    #[inline]
    pub(super) fn from_pieces(elements: Elements, pieces: &[&[u8]]) -> &'static Array {
        let length = pieces.iter().map(|piece| piece.len()).sum::<usize>() / elements.bytes;
        let array = elements.allocate(size_of::<Array>(), length).cast::<Array>();
        // SAFETY: the allocation is new, aligned, and large enough for the header and the pieces.
        unsafe {
            array.write(Array { length });
            copy_pieces(pieces, array.add(1).cast());
            &*array
        }
    }

    /// The bytes of the first `count` elements.
    fn first(&self, count: i32, elements: Elements) -> &[u8] {
        if !(0..=self.length as i32).contains(&count) {
            fault::fail(format_args!(
                "cannot take the first {count} items of a list of length {}",
                self.length
            ));
        }
        // SAFETY: an array is only ever seen in place, with its elements after it.
        unsafe {
            std::slice::from_raw_parts(
                std::ptr::from_ref(self).add(1).cast(),
                count as usize * elements.bytes,
            )
        }
    }
}

export! {
    fn shoal_fail_index(index: i64, length: usize) -> ! {
        fault::fail(format_args!("index {index} is out of range: the length is {length}"))
    }

    /// Fills a new sequence from a table in the program.
    fn shoal_copy_constants(elements: *mut u8, table: &Text) {
        // SAFETY: programs pass a sequence of the table's size.
        unsafe { copy_pieces(&[table.bytes()], elements) }
    }

    fn shoal_array_join(
        left: &Array,
        right: &Array,
        from_left: i32,
        from_right: i32,
        bytes: u32,
        scanned: bool,
    ) -> &'static Array {
        let elements = Elements::new(bytes, scanned);
        Array::from_pieces(elements, &[left.first(from_left, elements), right.first(from_right, elements)])
    }

    /// The first `count` elements less the one at `index`; the array itself if that is not among them.
    fn shoal_array_without(array: &'static Array, count: i32, index: i32, bytes: u32, scanned: bool) -> &'static Array {
        if !(0..count).contains(&index) {
            return array;
        }
        let (elements, index) = (Elements::new(bytes, scanned), index as usize);
        let all = array.first(count, elements);
        Array::from_pieces(elements, &[elements.slice(all, 0..index), elements.slice(all, index + 1..count as usize)])
    }
}
