//! The heap's address space, in pages that each hold cells of one size or a part of one large object.

use std::collections::BTreeSet;
use std::ffi::{c_int, c_long};
use std::ops::Range;

use crate::system;

pub const PAGE_BYTES: usize = 16 << 10;
pub const GRANULE: usize = 16;
/// Compiled code relies on the first sixteen being the multiples of the granule.
pub const CLASS_BYTES: [usize; 32] = [
    16, 32, 48, 64, 80, 96, 112, 128, 144, 160, 176, 192, 208, 224, 240, 256, 320, 384, 448, 512, 640, 768,
    1024, 1248, 1632, 2048, 2336, 2720, 3264, 4096, 5456, 8192,
];
const MARK_WORDS: usize = PAGE_BYTES / GRANULE / 64;
const POISON: u8 = 0xdb;

unsafe extern "C" {
    safe fn sysconf(name: c_int) -> c_long;
}

const PHYSICAL_PAGES: c_int = 85;
const MADV_DONTNEED: c_int = 4;

#[derive(Clone, Copy)]
enum Content {
    Free,
    /// Multiplying by `reciprocal` and dropping 32 bits divides an offset by the size of a cell.
    Cells {
        class: u8,
        count: u16,
        bytes: u16,
        reciprocal: u32,
    },
    /// The first page of a large object, which holds its mark.
    Object {
        pages: u32,
    },
    Rest {
        first: u32,
    },
}

#[derive(Clone)]
struct Page {
    content: Content,
    scanned: bool,
    marks: [u64; MARK_WORDS],
}

impl Page {
    const FREE: Page = Page { content: Content::Free, scanned: false, marks: [0; MARK_WORDS] };

    fn marked_count(&self) -> usize {
        self.marks.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// The first cell from `from` on whose mark is `wanted`, or else `count`.
    fn find(&self, from: usize, count: usize, wanted: bool) -> usize {
        let mut cell = from;
        while cell < count {
            let word = if wanted { self.marks[cell / 64] } else { !self.marks[cell / 64] } >> (cell % 64);
            if word != 0 {
                return count.min(cell + word.trailing_zeros() as usize);
            }
            cell = (cell / 64 + 1) * 64;
        }
        count
    }
}

pub struct Pages {
    base: usize,
    capacity: usize,
    /// Those beyond its end are free.
    table: Vec<Page>,
    /// The length and first page of each free stretch within the table.
    free: BTreeSet<(usize, usize)>,
    /// How many pages the system may have given memory to.
    touched: usize,
}

impl Pages {
    /// Stays short of the machine's memory, so that a runaway program ends with an error instead of being killed.
    pub fn reserve() -> Option<Pages> {
        let physical =
            usize::try_from(sysconf(PHYSICAL_PAGES)).map_or(1 << 32, |pages| pages * system::PAGE_BYTES);
        let mut capacities = (0..12).map(|halvings| (physical / 4 * 3 / PAGE_BYTES) >> halvings);
        let (base, capacity) =
            capacities.find_map(|pages| Some((system::reserve(pages * PAGE_BYTES)?, pages)))?;
        Some(Pages { base, capacity, table: Vec::new(), free: BTreeSet::new(), touched: 0 })
    }

    fn address(&self, page: usize) -> usize {
        self.base + page * PAGE_BYTES
    }

    /// The shortest free stretch that is long enough, or else new pages.
    fn take(&mut self, count: usize) -> Option<usize> {
        if let Some(&(length, first)) = self.free.range((count, 0)..).next() {
            self.free.remove(&(length, first));
            if length > count {
                self.free.insert((length - count, first + count));
            }
            return Some(first);
        }
        let first = self.table.len();
        (count <= self.capacity - first).then(|| {
            self.table.resize(first + count, Page::FREE);
            self.touched = self.touched.max(first + count);
            first
        })
    }

    pub fn take_for_cells(&mut self, class: usize, scanned: bool) -> Option<usize> {
        let (page, bytes) = (self.take(1)?, CLASS_BYTES[class]);
        let (count, reciprocal) = ((PAGE_BYTES / bytes) as u16, (1_usize << 32).div_ceil(bytes) as u32);
        let content = Content::Cells { class: class as u8, count, bytes: bytes as u16, reciprocal };
        self.table[page] = Page { content, scanned, ..Page::FREE };
        Some(page)
    }

    pub fn take_for_object(&mut self, count: usize, scanned: bool) -> Option<Range<usize>> {
        let first = self.take(count)?;
        self.table[first] = Page { content: Content::Object { pages: count as u32 }, scanned, ..Page::FREE };
        for page in &mut self.table[first + 1..first + count] {
            page.content = Content::Rest { first: first as u32 };
        }
        Some(self.address(first)..self.address(first + count))
    }

    pub fn clear_marks(&mut self) {
        self.table.iter_mut().for_each(|page| page.marks = [0; MARK_WORDS]);
    }

    /// If `address` is within an object that has no mark, marks it and gives its memory and whether it is scanned.
    #[inline]
    pub fn mark(&mut self, address: usize) -> Option<(Range<usize>, bool)> {
        let offset = address.wrapping_sub(self.base);
        let mut index = offset / PAGE_BYTES;
        if let Content::Rest { first } = self.table.get(index)?.content {
            index = first as usize;
        }
        let start = self.address(index);
        let page = &mut self.table[index];
        let (cell, bytes) = match page.content {
            Content::Cells { count, bytes, reciprocal, .. } => {
                let cell = (offset % PAGE_BYTES * reciprocal as usize) >> 32;
                (cell < count.into()).then_some((cell, usize::from(bytes)))?
            }
            Content::Object { pages } => (0, pages as usize * PAGE_BYTES),
            Content::Free | Content::Rest { .. } => return None,
        };
        let (word, bit) = (&mut page.marks[cell / 64 % MARK_WORDS], 1 << (cell % 64));
        (*word & bit == 0).then(|| {
            *word |= bit;
            (start + cell * bytes..start + (cell + 1) * bytes, page.scanned)
        })
    }

    pub fn poison_unmarked(&self) {
        // SAFETY: this is given only memory of the heap that no live object lies in.
        let poison = |memory: Range<usize>| unsafe {
            std::ptr::write_bytes(memory.start as *mut u8, POISON, memory.len())
        };
        for (index, page) in self.table.iter().enumerate() {
            match page.content {
                Content::Cells { .. } => {
                    let mut sweep = Sweep { waiting: vec![index], cell: 0 };
                    std::iter::from_fn(|| sweep.next_free(self)).for_each(poison);
                }
                Content::Object { pages } if page.marks[0] == 0 => {
                    poison(self.address(index)..self.address(index + pages as usize));
                }
                _ => {}
            }
        }
    }

    /// Frees the pages that have no marks, and names those that have room. The `spare` bytes will be needed soon.
    pub fn reclaim(&mut self, spare: usize, mut has_room: impl FnMut(usize, bool, usize)) {
        self.free.clear();
        let (mut index, mut first_free) = (0, 0);
        while let Some(page) = self.table.get(index) {
            let marked = page.marked_count();
            let end = match page.content {
                Content::Object { pages } => index + pages as usize,
                Content::Cells { class, count, .. } if 0 < marked && marked < count.into() => {
                    has_room(class.into(), page.scanned, index);
                    index + 1
                }
                _ => index + 1,
            };
            if marked == 0 {
                self.table[index..end].iter_mut().for_each(|page| page.content = Content::Free);
            } else {
                if first_free < index {
                    self.free.insert((index - first_free, first_free));
                }
                first_free = end;
            }
            index = end;
        }
        self.table.truncate(first_free);
        self.give_back(first_free + spare / PAGE_BYTES);
    }

    /// Returns the memory of the pages from `first` on to the system, if that is most of the heap.
    fn give_back(&mut self, first: usize) {
        const WORTH_KEEPING: usize = (32 << 20) / PAGE_BYTES;
        if self.touched > 2 * first + WORTH_KEEPING {
            // SAFETY: these pages are the heap's, and free.
            unsafe {
                system::madvise(self.address(first), (self.touched - first) * PAGE_BYTES, MADV_DONTNEED)
            };
            self.touched = first;
        }
    }
}

/// Finds the free cells of one size class as they are needed. It reads only marks, never the dead objects.
#[derive(Default)]
pub struct Sweep {
    /// Pages with free cells. The last is being swept.
    waiting: Vec<usize>,
    cell: usize,
}

impl Sweep {
    /// No page may be half swept.
    pub fn add(&mut self, page: usize) {
        self.waiting.push(page);
    }

    pub fn clear(&mut self) {
        self.waiting.clear();
        self.cell = 0;
    }

    pub fn next_free(&mut self, pages: &Pages) -> Option<Range<usize>> {
        loop {
            let index = *self.waiting.last()?;
            let page = &pages.table[index];
            let Content::Cells { count, bytes, .. } = page.content else {
                unreachable!("only cells are swept")
            };
            let first = page.find(self.cell, count.into(), false);
            self.cell = page.find(first, count.into(), true);
            if first < self.cell {
                let address = |cell: usize| pages.address(index) + cell * usize::from(bytes);
                return Some(address(first)..address(self.cell));
            }
            self.waiting.pop();
            self.cell = 0;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_of_a_cell_leads_to_that_cell() {
        let mut pages = Pages::reserve().unwrap();
        for (class, bytes) in CLASS_BYTES.into_iter().enumerate() {
            let page = pages.take_for_cells(class, true).unwrap();
            let start = pages.address(page);
            for offset in 0..PAGE_BYTES {
                pages.table[page].marks = [0; MARK_WORDS];
                let cell = start + offset / bytes * bytes;
                let expected = (cell + bytes <= start + PAGE_BYTES).then_some((cell..cell + bytes, true));
                assert_eq!(pages.mark(start + offset), expected);
            }
        }
    }

    #[test]
    fn sweeping_gives_the_gaps_between_marked_cells() {
        let mut pages = Pages::reserve().unwrap();
        let (mut sweep, base) = (Sweep::default(), pages.base);
        pages.take_for_cells(0, false).unwrap();
        for cell in [0, 63, 64, 700] {
            pages.mark(base + cell * GRANULE);
        }
        pages.reclaim(0, |_, _, page| sweep.add(page));
        let cells = |gap: Range<usize>| (gap.start - base) / GRANULE..(gap.end - base) / GRANULE;
        let gaps: Vec<_> = std::iter::from_fn(|| sweep.next_free(&pages)).map(cells).collect();
        assert_eq!(gaps, [1..63, 65..700, 701..1024]);
    }

    #[test]
    fn dead_neighbours_merge_and_are_poisoned() {
        let mut pages = Pages::reserve().unwrap();
        let [first, _, kept] = [2, 3, 2].map(|count| pages.take_for_object(count, false).unwrap());
        assert_eq!(pages.mark(kept.end - 1), Some((kept.clone(), false)));
        pages.poison_unmarked();
        // SAFETY: both addresses are in the heap's mapping.
        assert_eq!([first.start, kept.start].map(|address| unsafe { *(address as *const u8) }), [POISON, 0]);
        pages.reclaim(0, |_, _, _| {});
        assert_eq!(pages.mark(first.start), None);
        assert_eq!(pages.take_for_object(5, true), Some(first.start..kept.start));
    }
}
