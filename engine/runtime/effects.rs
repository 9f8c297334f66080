//! The one door between a program and the world outside it. Under the debugger, what passes is recorded.
//!
//! An action must leave the runtime's own state alone and use no other effect, since a replay skips it.

use std::ffi::c_int;

use crate::recorder::{self, journal::Ring};
use crate::system;

/// The debugger asks before it runs a program again that has done more than look.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    Looks,
    Changes,
}

/// Does something that reads or changes the world, and gives what came of it.
pub fn perform(effect: Effect, action: impl FnOnce() -> Vec<u8>) -> Vec<u8> {
    if recorder::is_on() {
        recorder::result(Ring::Results, effect == Effect::Changes, action)
    } else {
        action()
    }
}

/// Reads standard input. A rebuilt program is given again what this gave.
pub fn read_input(action: impl FnOnce() -> Vec<u8>) -> Vec<u8> {
    if recorder::is_on() { recorder::result(Ring::Input, false, action) } else { action() }
}

pub fn write_output(file: c_int, bytes: &[u8]) -> std::io::Result<()> {
    let write = |bytes: &[u8]| system::write_all(file, bytes);
    if recorder::is_on() { recorder::output(bytes, write) } else { write(bytes) }
}

export! {
    /// Comes before something that cannot pass through [`perform`], such as a call to a C function.
    pub fn shoal_barrier() {
        crate::output::flush();
        if recorder::is_on() {
            recorder::barrier();
        }
    }
}
