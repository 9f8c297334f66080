//! The system's allocator, less one habit that lets a build hold up the interface.
//!
//! glibc gives each thread a heap with a lock. It resizes a block under the lock of the heap that the block came from,
//! which for a build's large tables takes milliseconds. The interface can be made to wait for that, since the small blocks
//! that it frees become its own to use, whichever heap they are in. So here a block is replaced instead of resized.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};

/// A block of this size is always a mapping of its own, which is resized without a lock or a copy.
const MAPPED_BYTES: usize = 32 << 20;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

struct Allocator;

// SAFETY: every block comes from the system's allocator and goes back to it, with the layout that it was given.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(block, layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        // SAFETY: the caller promises that the block has this layout, and that the new size suits its alignment.
        unsafe {
            if layout.size() >= MAPPED_BYTES {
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
