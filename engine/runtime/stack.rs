//! The program's own stack, which is far deeper than a thread's.

use std::ops::Range;

use crate::global::Global;
use crate::system::{self, PROT_NONE, PROT_READ, PROT_WRITE};

/// A million frames of a kilobyte each.
const BYTES: usize = 1 << 30;
/// The upper half is lent to a runtime function that runs out of stack, so that it can finish.
const GUARD_BYTES: usize = 2 << 20;

/// Below this depth the stack takes huge pages, as a recursion that got so far would spend its time on page faults.
const SHALLOW_BYTES: usize = 4 << 20;

static BOUNDS: Global<(usize, usize)> = Global::new((0, 0));
static GUARD_IS_LENT: Global<bool> = Global::new(false);

/// The whole stack, guard included. It grows down from the end.
pub fn bounds() -> Range<usize> {
    let (start, end) = BOUNDS.get();
    start..end
}

pub fn is_guard(address: usize) -> bool {
    (bounds().start..bounds().start + GUARD_BYTES).contains(&address)
}

/// The part of the stack that can be read now.
pub fn accessible() -> Range<usize> {
    bounds().start + if GUARD_IS_LENT.get() { GUARD_BYTES / 2 } else { GUARD_BYTES }..bounds().end
}

pub fn guard_is_lent() -> bool {
    GUARD_IS_LENT.get()
}

pub fn lend_guard() {
    GUARD_IS_LENT.set(true);
    // SAFETY: these pages belong to the stack's own mapping.
    unsafe { system::mprotect(bounds().start + GUARD_BYTES / 2, GUARD_BYTES / 2, PROT_READ | PROT_WRITE) };
}

/// Runs the program and exits with its result.
pub fn run(entry: usize) -> ! {
    // Under a limit on address space, a shallower stack is better than none.
    let mut sizes = (0..8).map(|halvings| BYTES >> halvings);
    let fits = |bytes: usize| Some((system::reserve(bytes)?, bytes));
    let Some((start, bytes)) = sizes.find_map(fits) else {
        crate::fault::fail("out of memory for the stack")
    };
    BOUNDS.set((start, start + bytes));
    // SAFETY: the mapping is ours, and `entry` is a function that takes nothing and gives a status.
    unsafe {
        system::mprotect(start, GUARD_BYTES, PROT_NONE);
        system::madvise(start, bytes - SHALLOW_BYTES, system::MADV_HUGEPAGE);
        enter(entry, start + bytes)
    }
}

/// The zero frame pointer and the undefined return address end every walk of the stack.
#[unsafe(naked)]
unsafe extern "C" fn enter(entry: usize, stack_end: usize) -> ! {
    std::arch::naked_asm!(
        ".cfi_startproc",
        ".cfi_undefined rip",
        "mov rsp, rsi",
        "xor ebp, ebp",
        "call rdi",
        // Returning leaves the program as a call to the runtime does, so the debugger needs the time of it too.
        "mov [rip + {clock}], r15",
        "mov edi, eax",
        "call {exit}",
        ".cfi_endproc",
        clock = sym crate::image::CLOCK,
        exit = sym crate::shoal_exit,
    )
}
