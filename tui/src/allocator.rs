//! The system's allocator, less one habit that lets a build hold up the interface.
//!
//! glibc gives each thread a heap with a lock, and a build may hold its own for milliseconds. A small block that is freed
//! stays with the thread that freed it, whichever heap it came from. Resizing it takes that heap's lock, and gives
//! another block of that heap. So here a small block is replaced instead, which takes no lock.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};

/// The largest that glibc lets a thread keep.
const SMALL_BYTES: usize = 1032;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

struct Allocator;

// SAFETY: every block comes from the system's allocator and goes back to it, with the layout that it was given.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on, here and in the next two.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        // SAFETY: the caller promises that the block has this layout, and that the new size suits its alignment.
        unsafe {
            if layout.size() > SMALL_BYTES {
                return System.realloc(block, layout, bytes);
            }
            let replacement = System.alloc(Layout::from_size_align_unchecked(bytes, layout.align()));
            if !replacement.is_null() {
                replacement.copy_from_nonoverlapping(block, layout.size().min(bytes));
                System.dealloc(block, layout);
            }
            replacement
        }
    }
}
