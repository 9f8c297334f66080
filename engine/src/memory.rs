//! Makes the compiler's memory cheap to touch for the first time.
//!
//! glibc grows a thread's heap a page at a time, with a system call and a fault for each. That is a fifth of a cold build.

/// Roughly what a front end and its IR take.
const BYTES_FOR_EACH_OF_SOURCE: usize = 100;
/// A smaller heap is not worth a huge page, and a larger one might use up a limit on address space.
const WORTHWHILE: std::ops::RangeInclusive<usize> = 4 << 20..=300 << 20;
/// glibc maps a larger block by itself, whatever it has seen before.
const LARGEST_BLOCK: usize = 31 << 20;

/// A block at the end of the heap, which is never touched. It keeps glibc from giving back the room before it.
#[must_use]
#[derive(Default)]
pub(crate) struct Room {
    _end: Vec<u8>,
}

/// Grows this thread's heap at once, and asks for huge pages behind it. Under another allocator it does no harm.
pub(crate) fn prepare(source_bytes: usize) -> Room {
    let bytes = (source_bytes * BYTES_FOR_EACH_OF_SOURCE).min(*WORTHWHILE.end());
    if !WORTHWHILE.contains(&bytes) {
        return Room::default();
    }
    let size = bytes.min(LARGEST_BLOCK);
    // Freeing this teaches glibc to take smaller blocks from the heap.
    drop(block(size));
    let mut blocks: Vec<Vec<u8>> =
        (0..=bytes.div_ceil(size)).map_while(|_| block(size - (1 << 20))).collect();
    Room { _end: blocks.pop().unwrap_or_default() }
}

fn block(bytes: usize) -> Option<Vec<u8>> {
    let mut block = Vec::new();
    block.try_reserve_exact(bytes).ok()?;
    ask_for_huge_pages(block.spare_capacity_mut());
    Some(block)
}

#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn ask_for_huge_pages(block: &mut [std::mem::MaybeUninit<u8>]) {
    let skipped = block.as_ptr().align_offset(rustix::param::page_size());
    let pages = &mut block[skipped..];
    // SAFETY: the block is ours, and this advice changes the contents of no page.
    _ = unsafe {
        rustix::mm::madvise(pages.as_mut_ptr().cast(), pages.len(), rustix::mm::Advice::LinuxHugepage)
    };
}

#[cfg(not(target_os = "linux"))]
fn ask_for_huge_pages(_: &mut [std::mem::MaybeUninit<u8>]) {}
