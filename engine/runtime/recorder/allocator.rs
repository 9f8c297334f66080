//! Keeps the runtime's allocations the same in a replay as in the first run.
//!
//! Effects use the C library's allocator, and a replay skips them. So under the debugger everything else is allocated
//! here, in blocks whose sizes are powers of two.

use std::alloc::{GlobalAlloc, Layout, System};

use crate::global::Global;
use crate::system;

const ARENA_BYTES: usize = 256 << 30;

struct Arena {
    start: usize,
    next: usize,
    end: usize,
    is_in_use: bool,
    /// For each size, the first free block. A free block begins with the address of the next.
    free: [usize; 64],
}

static ARENA: Global<Arena> =
    Global::new(Arena { start: 0, next: 0, end: 0, is_in_use: false, free: [0; 64] });

/// Enough to report that there is no more memory.
static RESERVE: Global<[u8; 1 << 20]> = Global::new([0; _]);

struct Allocator;

#[cfg_attr(not(test), global_allocator)]
#[used]
static ALLOCATOR: Allocator = Allocator;

/// Without the address space for it, replays may place things differently, but still compute the same.
pub fn prepare() {
    if let Some(start) = system::reserve(ARENA_BYTES) {
        ARENA.with(|arena| {
            *arena = Arena { start, next: start, end: start + ARENA_BYTES, is_in_use: true, free: [0; 64] }
        });
    }
}

pub fn with_system<Output>(action: impl FnOnce() -> Output) -> Output {
    let was_in_use = ARENA.with(|arena| std::mem::take(&mut arena.is_in_use));
    let output = action();
    ARENA.with(|arena| arena.is_in_use = was_in_use);
    output
}

/// Ends the program with a run-time error if the system refused a block, where Rust would abort it.
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        let reserve = RESERVE.with(|bytes| bytes.as_mut_ptr_range());
        ARENA.with(|arena| {
            if arena.start == 0 {
                (arena.start, arena.next, arena.end) =
                    (reserve.start as usize, reserve.start as usize, reserve.end as usize);
            }
            arena.is_in_use = true;
        });
        crate::fault::fail("out of memory");
    }
    block
}

fn size_class(layout: Layout) -> usize {
    layout.size().max(layout.align()).max(16).next_power_of_two().ilog2() as usize
}

fn is_ours(block: *mut u8) -> bool {
    ARENA.with(|arena| (arena.start..arena.end).contains(&(block as usize)))
}

impl Arena {
    fn take(&mut self, layout: Layout) -> *mut u8 {
        let class = size_class(layout);
        let block = self.free[class];
        if block != 0 {
            // SAFETY: `dealloc` wrote this word, and the block has been free since.
            self.free[class] = unsafe { *(block as *const usize) };
            return block as *mut u8;
        }
        let block = self.next.next_multiple_of(1 << class);
        if block.saturating_add(1 << class) > self.end {
            return std::ptr::null_mut();
        }
        self.next = block + (1 << class);
        block as *mut u8
    }
}

// SAFETY: a block is aligned to its size, which is at least the layout's size and alignment, and has one owner.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let own = ARENA.with(|arena| arena.is_in_use.then(|| arena.take(layout)));
        // SAFETY: the caller's promises are those that `System` asks for.
        own.unwrap_or_else(|| granted(unsafe { System.alloc(layout) }))
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if is_ours(block) {
            let next =
                ARENA.with(|arena| std::mem::replace(&mut arena.free[size_class(layout)], block as usize));
            // SAFETY: the block is ours again, and has room for a word.
            unsafe { block.cast::<usize>().write(next) }
        } else {
            // SAFETY: `System` allocated it.
            unsafe { System.dealloc(block, layout) }
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller promises that the block is live and that the new layout is valid.
        unsafe {
            if !is_ours(block) {
                return granted(System.realloc(block, layout, size));
            }
            let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                self.dealloc(block, layout);
            }
            moved
        }
    }
}
