//! The runtime: an ordinary executable that the linker appends a program to.
//!
//! It has one thread, and never calls back into the program. It behaves the same each time it runs from the same
//! state, apart from what passes through [`effects`].

#![cfg_attr(not(test), no_main)]
#![allow(unsafe_code)]
#![cfg(all(target_arch = "x86_64", target_os = "linux"))]

#[macro_use]
mod export;

mod arguments;
mod effects;
mod fault;
mod foreign;
mod global;
mod heap;
mod image;
mod input;
mod managed;
mod output;
mod recorder;
mod regions;
mod stack;
mod system;
mod text;
mod trace;

use std::ffi::{c_char, c_int};

/// Taking C's `main` keeps std from ignoring `SIGPIPE`, so a closed pipe ends a program quietly.
#[cfg_attr(not(test), unsafe(export_name = "main"))]
unsafe extern "C" fn start(count: c_int, values: *const *const c_char) -> c_int {
    // SAFETY: these are the arguments of C's `main`.
    unsafe { arguments::keep(count, values) };
    image::relocate();
    recorder::prepare();
    output::prepare();
    regions::prepare();
    fault::catch_signals();
    stack::run(image::entry())
}

#[used]
static START: unsafe extern "C" fn(c_int, *const *const c_char) -> c_int = start;

export! {
    fn shoal_exit(status: c_int) -> ! {
        output::flush();
        std::process::exit(status)
    }
}
