//! The parts of the C library that std does not wrap, as they are on x86-64 Linux.

use std::ffi::{c_int, c_void};

pub const PROT_NONE: c_int = 0;
pub const PROT_READ: c_int = 1;
pub const PROT_WRITE: c_int = 2;
const MAP_PRIVATE: c_int = 2;
const MAP_FIXED: c_int = 0x10;
const MAP_ANONYMOUS: c_int = 0x20;
const MAP_NORESERVE: c_int = 0x4000;

pub const MADV_HUGEPAGE: c_int = 14;

pub const SIGILL: c_int = 4;
pub const SIGBUS: c_int = 7;
pub const SIGSEGV: c_int = 11;
pub const SA_SIGINFO: c_int = 4;
pub const SA_ONSTACK: c_int = 0x0800_0000;

pub const PAGE_BYTES: usize = 4096;

#[repr(C)]
pub struct SignalAction {
    pub handler: extern "C" fn(c_int, &SignalInfo, &SignalContext),
    pub mask: [u64; 16],
    pub flags: c_int,
    pub restorer: usize,
}

#[repr(C)]
pub struct SignalStack {
    pub base: usize,
    pub flags: c_int,
    pub bytes: usize,
}

/// The start of `siginfo_t`.
#[repr(C)]
pub struct SignalInfo {
    _codes: [c_int; 3],
    pub address: usize,
}

/// The start of `ucontext_t`.
#[repr(C)]
pub struct SignalContext {
    _before: [usize; 8],
    pub r11: usize,
    _others: [usize; 6],
    pub rbp: usize,
    _between: [usize; 4],
    pub rsp: usize,
    pub rip: usize,
}

unsafe extern "C" {
    pub fn mmap(
        at: *mut c_void,
        bytes: usize,
        protection: c_int,
        flags: c_int,
        file: c_int,
        offset: i64,
    ) -> *mut c_void;
    pub fn mprotect(at: usize, bytes: usize, protection: c_int) -> c_int;
    pub fn madvise(at: usize, bytes: usize, advice: c_int) -> c_int;
    pub fn sigaction(signal: c_int, action: &SignalAction, previous: *mut SignalAction) -> c_int;
    pub fn sigaltstack(stack: &SignalStack, previous: *mut SignalStack) -> c_int;
    pub fn read(file: c_int, buffer: *mut c_void, bytes: usize) -> isize;
    pub fn write(file: c_int, buffer: *const c_void, bytes: usize) -> isize;
}

/// The address of fresh zeroed pages, which cost nothing until they are touched.
pub fn reserve(bytes: usize) -> Option<usize> {
    let flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
    // SAFETY: a new anonymous mapping overlaps nothing.
    let address = unsafe { mmap(std::ptr::null_mut(), bytes, PROT_READ | PROT_WRITE, flags, -1, 0) };
    (address as isize != -1).then_some(address as usize)
}

/// Gives pages back but keeps their addresses, so that touching them faults.
///
/// # Safety
///
/// They came from [`reserve`], and nothing uses them any more.
pub unsafe fn forbid(address: usize, bytes: usize) {
    let flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED;
    // SAFETY: the caller promises it.
    unsafe { mmap(address as *mut c_void, bytes, PROT_NONE, flags, -1, 0) };
}

/// Repeats a system call that a signal interrupted.
pub fn retry(mut call: impl FnMut() -> isize) -> std::io::Result<usize> {
    loop {
        match usize::try_from(call()).map_err(|_| std::io::Error::last_os_error()) {
            Err(error) if error.kind() == std::io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

pub fn write_all(file: c_int, mut bytes: &[u8]) -> std::io::Result<()> {
    while !bytes.is_empty() {
        // SAFETY: the pointer and length are those of one slice.
        bytes = &bytes[retry(|| unsafe { write(file, bytes.as_ptr().cast(), bytes.len()) })?..];
    }
    Ok(())
}
