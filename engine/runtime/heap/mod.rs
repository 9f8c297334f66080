//! The collected heap: mark and sweep, with size classes, lazy sweeping, and nothing ever moved.
//!
//! Programs have no stack maps, so any word on the stack, in a callee-saved register, among the roots or in a
//! scanned object keeps alive the object that its low 48 bits point into.

mod mark;
mod pages;

use std::ops::Range;

use pages::{CLASS_BYTES, GRANULE, PAGE_BYTES, Pages, Sweep};

use crate::global::Global;
use crate::{fault, stack};

/// One for each size class, without pointers and then with them.
const RUN_COUNT: usize = 2 * CLASS_BYTES.len();
/// Small enough that short-lived objects stay in the processor's cache.
const LEAST_BUDGET: usize = 1 << 20;

/// Free cells that lie side by side. A program takes them from the front without calling the runtime.
#[derive(Clone, Copy)]
#[repr(C)]
struct Run {
    next: usize,
    end: usize,
}

const USED_UP: Run = Run { next: 0, end: 0 };

export! {
    static RUNS as "shoal_heap_runs": Global<[Run; RUN_COUNT]> = Global::new([USED_UP; RUN_COUNT]);
}

static ROOTS: Global<(usize, usize)> = Global::new((0, 0));
static HEAP: Global<Option<Heap>> = Global::new(None);

struct Heap {
    pages: Pages,
    sweeps: [Sweep; RUN_COUNT],
    /// Bytes that may be handed out before the next collection.
    budget: usize,
    /// Collect at every allocation and poison what is freed, to expose a pointer that the collector cannot see.
    always: bool,
}

/// Memory that lives while something points into it. If it is `scanned` it may hold pointers, and starts as zeros.
#[inline]
pub fn allocate(bytes: usize, scanned: bool) -> *mut u8 {
    let class = match bytes {
        0..=256 => bytes.saturating_sub(1) / GRANULE,
        _ => CLASS_BYTES.partition_point(|&size| size < bytes),
    };
    let Some(&size) = CLASS_BYTES.get(class) else {
        return with_heap(|heap| heap.large(bytes, scanned)) as *mut u8;
    };
    let index = 2 * class + usize::from(scanned);
    let mut run = RUNS.with(|runs| runs[index]);
    if run.next == run.end {
        run = with_heap(|heap| heap.next_run(index));
    }
    RUNS.with(|runs| runs[index] = Run { next: run.next + size, ..run });
    run.next as *mut u8
}

/// Keeps an object alive up to here. Without this the optimiser might hold only an address outside it.
#[inline]
pub fn keep_alive<Object: ?Sized>(object: &Object) {
    std::hint::black_box(std::ptr::from_ref(object));
}

export! {
    fn shoal_heap_allocate(bytes: usize, scanned: bool) -> *mut u8 {
        allocate(bytes, scanned)
    }

    /// The program's globals.
    fn shoal_heap_set_roots(start: usize, bytes: usize) {
        ROOTS.set((start, start + bytes));
    }
}

#[cold]
#[inline(never)]
fn with_heap<Output>(action: impl Fn(&mut Heap) -> Option<Output>) -> Output {
    HEAP.with(|heap| {
        let heap = heap.get_or_insert_with(Heap::new);
        if heap.budget == 0 {
            heap.collect();
        }
        let output = action(heap).or_else(|| {
            heap.collect();
            action(heap)
        });
        output.unwrap_or_else(|| fault::fail("out of memory"))
    })
}

impl Heap {
    fn new() -> Heap {
        let pages = Pages::reserve().unwrap_or_else(|| fault::fail("out of memory for the heap"));
        let always = std::env::var_os("SHOAL_COLLECT_ALWAYS").is_some_and(|value| value == "1");
        Heap { pages, sweeps: std::array::from_fn(|_| Sweep::default()), budget: LEAST_BUDGET, always }
    }

    fn next_run(&mut self, index: usize) -> Option<Run> {
        let (size, scanned) = (CLASS_BYTES[index / 2], index % 2 == 1);
        let mut cells = loop {
            match self.sweeps[index].next_free(&self.pages) {
                Some(cells) => break cells,
                None => self.sweeps[index].add(self.pages.take_for_cells(index / 2, scanned)?),
            }
        };
        if self.always {
            cells.end = cells.start + size;
        }
        self.hand_out(&cells, scanned);
        Some(Run { next: cells.start, end: cells.end })
    }

    fn large(&mut self, bytes: usize, scanned: bool) -> Option<usize> {
        let memory = self.pages.take_for_object(bytes.div_ceil(PAGE_BYTES), scanned)?;
        self.hand_out(&memory, scanned);
        Some(memory.start)
    }

    fn hand_out(&mut self, memory: &Range<usize>, scanned: bool) {
        self.budget = if self.always { 0 } else { self.budget.saturating_sub(memory.len()) };
        if scanned {
            // SAFETY: this memory is the heap's, and no object lives in it.
            unsafe { std::ptr::write_bytes(memory.start as *mut u8, 0, memory.len()) };
        }
    }

    #[inline(never)]
    fn collect(&mut self) {
        let mut registers = [0_usize; 5];
        let top: usize;
        // SAFETY: this writes only the array. A register that this function has reused was saved in its frame.
        unsafe {
            std::arch::asm!(
                "mov [{array}], rbx",
                "mov [{array} + 8], r12",
                "mov [{array} + 16], r13",
                "mov [{array} + 24], r14",
                "mov [{array} + 32], r15",
                "mov {top}, rsp",
                array = in(reg) registers.as_mut_ptr(),
                top = out(reg) top,
            );
        }
        let (saved, (start, end)) = (registers.as_ptr_range(), ROOTS.get());
        let roots = [saved.start as usize..saved.end as usize, top..stack::bounds().end, start..end];
        // The next collection costs about as much as this one, so let that much be allocated first.
        let work = roots.iter().map(Range::len).sum::<usize>();
        // SAFETY: each of these is readable and aligned.
        let live = unsafe { mark::mark(&mut self.pages, &roots) };
        self.budget = LEAST_BUDGET.max(live + work);
        if self.always {
            self.pages.poison_unmarked();
        }
        RUNS.set([USED_UP; RUN_COUNT]);
        self.sweeps.iter_mut().for_each(Sweep::clear);
        self.pages.reclaim(self.budget, |class, scanned, page| {
            self.sweeps[2 * class + usize::from(scanned)].add(page)
        });
    }
}
