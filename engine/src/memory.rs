//! Makes the compiler's memory cheap to touch for the first time.
//!
//! glibc grows a thread's heap a page at a time, with a system call and a fault for each. That is a fifth of a cold build.

/// Roughly what a front end and its IR take.
const BYTES_FOR_EACH_OF_SOURCE: usize = 100;
/// A smaller heap is not worth a huge page. glibc maps a larger block by itself, whatever it has seen before.
const WORTHWHILE: std::ops::RangeInclusive<usize> = 4 << 20..=30 << 20;

/// Grows this thread's heap at once, and asks for huge pages behind it. Under another allocator it does no harm.
pub(crate) fn prepare(source_bytes: usize) {
    let bytes = (source_bytes * BYTES_FOR_EACH_OF_SOURCE).min(*WORTHWHILE.end());
    if !WORTHWHILE.contains(&bytes) {
        return;
    }
    // Freeing the first block teaches glibc to take such sizes from the heap, and to keep them there.
    for bytes in [bytes, bytes - (1 << 20)] {
        let mut block = Vec::<u8>::new();
        if block.try_reserve_exact(bytes).is_ok() {
            ask_for_huge_pages(block.spare_capacity_mut());
        }
    }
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
