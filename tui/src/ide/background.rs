//! Keeping other work out of the way of the threads that a key passes through.

use std::sync::LazyLock;
use std::sync::mpsc::{self, Sender};

use rustix::process::{Resource, getrlimit};

/// Starts a thread that gives way to the interface's. Threads and processes that it starts do so too.
pub fn spawn(work: impl FnOnce() + Send + 'static) {
    type Work = Box<dyn FnOnce() + Send>;
    const NICENESS: i32 = 10;
    // Starting a thread maps memory, which can mean waiting for a build to unmap its own. So another thread does it.
    static STARTER: LazyLock<Sender<Work>> = LazyLock::new(|| {
        let (sender, works) = mpsc::channel::<Work>();
        std::thread::spawn(move || {
            // Elsewhere, this would apply to the whole process.
            if cfg!(target_os = "linux") {
                _ = rustix::process::nice(NICENESS);
            }
            works.into_iter().for_each(|work| _ = std::thread::spawn(work));
        });
        sender
    });
    STARTER.send(Box::new(work)).expect("threads can be started");
}

/// Frees what other threads made. It may be large, and a build may be holding the lock of the heap that it is in.
pub fn discard(value: impl Send + 'static) {
    spawn(move || drop(value));
}

/// Has every thread allocate from a heap of its own. Past eight for each core, glibc would have them share.
///
/// Each takes 64 MB of address space, so nothing changes where that is limited or the user has chosen a number.
pub fn separate_heaps() {
    let is_chosen = std::env::var_os("MALLOC_ARENA_MAX").is_some()
        || std::env::var("GLIBC_TUNABLES").is_ok_and(|tunables| tunables.contains("arena_max"));
    if is_chosen || getrlimit(Resource::As).current.is_some() {
        return;
    }
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    #[allow(unsafe_code)]
    // SAFETY: this sets a limit that glibc reads when it makes a heap.
    unsafe {
        nix::libc::mallopt(nix::libc::M_ARENA_MAX, 256);
    }
}

/// Tells the scheduler that this thread works in short bursts, so that it takes a core from a build as soon as it wakes.
/// Linux heeds that from 6.12 on.
pub fn hurry_this_thread() {
    #[cfg(target_os = "linux")]
    #[allow(unsafe_code)]
    // SAFETY: the attributes are plain numbers, and the kernel reads and writes no more of them than their size.
    unsafe {
        use nix::libc::{
            SCHED_FLAG_RESET_ON_FORK, SCHED_OTHER, SYS_sched_getattr, SYS_sched_setattr, sched_attr, syscall,
        };
        /// About what a frame takes.
        const SLICE_NANOSECONDS: u64 = 700_000;
        let mut own: sched_attr = std::mem::zeroed();
        let is_known = syscall(SYS_sched_getattr, 0, &raw mut own, size_of::<sched_attr>(), 0) == 0;
        if is_known && own.sched_policy == SCHED_OTHER as u32 {
            (own.sched_runtime, own.sched_flags) = (SLICE_NANOSECONDS, SCHED_FLAG_RESET_ON_FORK as u64);
            syscall(SYS_sched_setattr, 0, &raw const own, 0);
        }
    }
}
