//! Finds what is reachable, with a stack of its own so that a chain of millions is no deeper than one link.

use std::ops::Range;

use super::pages::Pages;

/// A boxed value keeps its tag above these.
const ADDRESS_BITS: usize = (1 << 48) - 1;
/// Long stretches are scanned a piece at a time, which keeps the pending ones few.
const PIECE_BYTES: usize = 4 << 10;

/// Marks all that the words in `roots` lead to, and gives its size in bytes.
///
/// # Safety
///
/// The roots are readable and aligned to words.
pub unsafe fn mark(pages: &mut Pages, roots: &[Range<usize>]) -> usize {
    pages.clear_marks();
    let (mut pending, mut live) = (roots.to_vec(), 0);
    while let Some(mut memory) = pending.pop() {
        if memory.len() > PIECE_BYTES {
            pending.push(memory.start + PIECE_BYTES..memory.end);
            memory.end = memory.start + PIECE_BYTES;
        }
        for address in memory.step_by(size_of::<usize>()) {
            // SAFETY: this is in a root or in the heap. The read is volatile since the word may never have been written.
            let word = unsafe { (address as *const usize).read_volatile() };
            if let Some((object, scanned)) = pages.mark(word & ADDRESS_BITS) {
                live += object.len();
                if scanned {
                    pending.push(object);
                }
            }
        }
    }
    live
}

#[cfg(test)]
mod tests {
    use super::super::pages::PAGE_BYTES;
    use super::*;

    #[test]
    fn tagged_and_interior_pointers_count_but_only_in_scanned_objects() {
        let mut pages = Pages::reserve().unwrap();
        let [outer, plain, hidden] =
            [true, false, true].map(|scanned| pages.take_for_object(1, scanned).unwrap());
        let root = [0xfffb << 48 | (outer.start + 100)];
        // SAFETY: the objects are writable, and the root is an array of words.
        let live = unsafe {
            *((outer.end - 8) as *mut usize) = plain.start;
            *(plain.start as *mut usize) = hidden.start;
            mark(&mut pages, &[0..0, root.as_ptr() as usize..root.as_ptr() as usize + 8])
        };
        assert_eq!(live, 2 * PAGE_BYTES);
        assert_eq!(
            [outer, plain, hidden].map(|object| pages.mark(object.start).is_none()),
            [true, true, false]
        );
    }
}
