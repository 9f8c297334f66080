//! Under the debugger, records each effect the first time and replays it ever after.
//!
//! A replay must leave memory exactly as the first run did, down to the stale words on the stack that the collector
//! reads. So all that differs between the two happens aside: on another stack, and with another allocator.

mod allocator;
pub mod journal;

use std::ffi::c_int;

use crate::global::Global;
use crate::system;
use journal::{Own, Ring, Shared};

const STACK_BYTES: usize = 8 << 20;

export! {
    static OWN as "shoal_recorder": Global<[u64; 5]> = Global::new([0; 5]);
}

/// Zero if there is no debugger.
static JOURNAL: Global<usize> = Global::new(0);
static STACK_END: Global<usize> = Global::new(0);

unsafe extern "C" {
    fn close(file: c_int) -> c_int;
    fn atexit(action: extern "C" fn()) -> c_int;
}

/// A word that the debugger also reads and writes.
struct Word(*mut u64);

impl Word {
    fn get(&self) -> u64 {
        // SAFETY: `own` and `shared` give only addresses in `OWN` and in the mapped journal.
        unsafe { self.0.read_volatile() }
    }

    fn set(&self, value: u64) {
        // SAFETY: as for `get`.
        unsafe { self.0.write_volatile(value) }
    }

    fn add(&self, amount: usize) {
        self.set(self.get() + amount as u64);
    }
}

fn own(word: Own) -> Word {
    Word(word.address(&raw const OWN as u64) as *mut u64)
}

fn shared(word: Shared) -> Word {
    Word((JOURNAL.get() as u64 + word.offset()) as *mut u64)
}

pub fn prepare() {
    const MAP_SHARED: c_int = 1;
    let file = own(Own::File).get() as c_int;
    if file == 0 {
        return;
    }
    let protection = system::PROT_READ | system::PROT_WRITE;
    // SAFETY: the debugger passed this descriptor for this purpose, and a new mapping overlaps nothing.
    let journal = unsafe {
        system::mmap(std::ptr::null_mut(), journal::BYTES as usize, protection, MAP_SHARED, file, 0)
    };
    let Some(stack) = system::reserve(STACK_BYTES).filter(|_| journal as isize != -1) else {
        crate::fault::fail("out of memory for the debugger's journal")
    };
    // SAFETY: nothing else uses the descriptor, and the function takes nothing.
    unsafe {
        close(file);
        // Its counts can be read only while the process is still there.
        atexit(call_debugger);
    }
    JOURNAL.set(journal as usize);
    STACK_END.set(stack + STACK_BYTES);
    allocator::prepare();
}

#[inline]
pub fn is_on() -> bool {
    JOURNAL.get() != 0
}

/// `action` runs only if what it gave is not in the ring already.
pub fn result(ring: Ring, changes_the_world: bool, action: impl FnOnce() -> Vec<u8>) -> Vec<u8> {
    aside(|| {
        let cursor = own(Own::Cursor(ring));
        let mut fresh = None;
        if cursor.get() == shared(Shared::End(ring)).get() {
            live(|| {
                shared(Shared::Changes).add(changes_the_world.into());
                let bytes = fresh.insert(allocator::with_system(action));
                append(ring, &(bytes.len() as u64).to_le_bytes());
                append(ring, bytes);
            });
        }
        let was_live = fresh.is_some();
        // Checkpoints must be close enough in the ring that some outlast its being written over.
        let part = |position: u64| position / (ring.capacity() / 8);
        if was_live && part(cursor.get()) != part(shared(Shared::End(ring)).get()) {
            call_debugger();
        }
        let bytes = fresh.as_deref().map_or_else(|| recorded(ring, cursor.get()), <[u8]>::to_vec);
        cursor.add(8 + bytes.len());
        if matches!(ring, Ring::Input) && shared(Shared::EchoesInput).get() != 0 {
            // Input that an earlier run recorded was never typed at this one's terminal.
            transcribe(&bytes, |unseen| if was_live { Ok(()) } else { system::write_all(1, unseen) }).ok();
        }
        bytes
    })
}

/// `write` gets the part of the bytes that has not been written before, if there is one.
pub fn output(bytes: &[u8], write: impl FnOnce(&[u8]) -> std::io::Result<()>) -> std::io::Result<()> {
    aside(|| transcribe(bytes, write).inspect_err(|_| shared(Shared::Barriers).add(1)))
}

fn transcribe(bytes: &[u8], write: impl FnOnce(&[u8]) -> std::io::Result<()>) -> std::io::Result<()> {
    let cursor = own(Own::Cursor(Ring::Output));
    let seen = shared(Shared::End(Ring::Output)).get().saturating_sub(cursor.get());
    let mut outcome = Ok(());
    if let Some(unseen) = bytes.get(seen as usize..).filter(|unseen| !unseen.is_empty()) {
        live(|| {
            outcome = write(unseen);
            append(Ring::Output, unseen);
        });
    }
    cursor.add(bytes.len());
    outcome
}

pub fn barrier() {
    shared(Shared::Barriers).add(1);
    shared(Shared::Changes).add(1);
    if let Some(fewer) = shared(Shared::BarrierStops).get().checked_sub(1) {
        shared(Shared::BarrierStops).set(fewer);
        call_debugger();
    }
}

/// It takes over if another process is in the middle of an effect, and otherwise makes a checkpoint soon.
extern "C" fn call_debugger() {
    // SAFETY: the debugger is there, and resumes the process after the breakpoint or drops it.
    unsafe { std::arch::asm!("int3") };
}

fn live(action: impl FnOnce()) {
    if shared(Shared::Pending).get() != 0 {
        call_debugger();
    }
    shared(Shared::Pending).set(1);
    action();
    shared(Shared::Pending).set(0);
}

fn append(ring: Ring, bytes: &[u8]) {
    for (offset, part) in ring.pieces(shared(Shared::End(ring)).get(), bytes.len()) {
        let (from, to) = (&bytes[part], (JOURNAL.get() + offset as usize) as *mut u8);
        // SAFETY: each piece lies within its ring.
        unsafe { to.copy_from_nonoverlapping(from.as_ptr(), from.len()) };
    }
    shared(Shared::End(ring)).add(bytes.len());
}

fn recorded(ring: Ring, position: u64) -> Vec<u8> {
    let copy = |position: u64, bytes: &mut [u8]| {
        for (offset, part) in ring.pieces(position, bytes.len()) {
            let (from, to) = ((JOURNAL.get() + offset as usize) as *const u8, &mut bytes[part]);
            // SAFETY: each piece lies within its ring.
            unsafe { from.copy_to_nonoverlapping(to.as_mut_ptr(), to.len()) };
        }
    };
    let mut length = [0; 8];
    copy(position, &mut length);
    let mut bytes = vec![0; u64::from_le_bytes(length) as usize];
    copy(position + 8, &mut bytes);
    bytes
}

/// Runs `action` on the recorder's own stack.
fn aside<Output>(action: impl FnOnce() -> Output) -> Output {
    extern "C" fn enter(action: &mut &mut dyn FnMut(), frame: u64) {
        own(Own::Frame).set(frame);
        action();
        own(Own::Frame).set(0);
    }
    let (mut action, mut output) = (Some(action), None);
    // SAFETY: the stack is mapped, and is not in use, as effects do not nest.
    unsafe {
        switch(&mut (&mut (|| output = action.take().map(|action| action())) as _), enter, STACK_END.get())
    };
    output.expect("the action has run")
}

/// Afterwards, the registers that a call may change are zero, as they could be pushed on the program's stack.
#[unsafe(naked)]
unsafe extern "C" fn switch(
    action: &mut &mut dyn FnMut(),
    enter: extern "C" fn(&mut &mut dyn FnMut(), u64),
    stack_end: usize,
) {
    std::arch::naked_asm!(
        "push rbp",
        "mov rbp, rsp",
        "mov rsp, rdx",
        "mov rax, rsi",
        "mov rsi, rbp",
        "call rax",
        ".irp name, eax, ecx, edx, esi, edi, r8d, r9d, r10d, r11d",
        "xor \\name, \\name",
        ".endr",
        "leave",
        "ret",
    )
}
