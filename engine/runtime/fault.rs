//! Run-time errors: failed checks, stack overflow, and what the runtime itself refuses.

use std::ffi::c_int;
use std::fmt::Display;

use crate::image::{self, Place};
use crate::system::{self, SignalAction, SignalContext, SignalInfo, SignalStack};
use crate::text::Text;
use crate::trace::{self, Frame};
use crate::{foreign, output, stack};

const EXIT_STATUS: c_int = 70;
const STACK_OVERFLOW: &str = "stack overflow";

/// Ends the program with an error at the call that entered the runtime.
#[cold]
#[inline(never)]
pub fn fail(message: impl Display) -> ! {
    report(Frame::current(), &message.to_string())
}

export! {
    fn shoal_fail(message: &Text) -> ! {
        fail(String::from_utf8_lossy(message.bytes()))
    }

    /// A debugger breaks here; see the engine's `image` module.
    #[inline(never)]
    fn shoal_fault_hook(address: usize, frame_pointer: usize, message: *const u8, length: usize) {
        std::hint::black_box((address, frame_pointer, message, length));
    }
}

fn report(innermost: Frame, message: &str) -> ! {
    output::flush();
    let frame = innermost.of_program().next().unwrap_or(innermost);
    shoal_fault_hook(frame.address, frame.pointer, message.as_ptr(), message.len());
    let blamed = if message == STACK_OVERFLOW { recursive_call(frame) } else { None };
    let heading =
        blamed.or(frame.places().next()).map_or(String::new(), |place| trace::location(place) + ": ");
    output::complain(&format!("{heading}{message}\n{}", trace::backtrace(frame)));
    std::process::exit(EXIT_STATUS)
}

/// The call that happened to cross the limit is seldom at fault. The innermost one that repeats is.
fn recursive_call(frame: Frame) -> Option<&'static Place> {
    let nearest: Vec<&Place> = frame.places().skip(1).take(200).collect();
    let repeats = |(index, place): &(usize, &&Place)| {
        nearest[index + 1..].iter().any(|other| place.is_same_source(other))
    };
    nearest.iter().enumerate().find(repeats).map(|(_, place)| *place)
}

pub fn catch_signals() {
    const HANDLER_STACK_BYTES: usize = 256 << 10;
    let Some(base) = system::reserve(HANDLER_STACK_BYTES) else { fail("out of memory") };
    let action =
        SignalAction { handler, mask: [0; 16], flags: system::SA_SIGINFO | system::SA_ONSTACK, restorer: 0 };
    // SAFETY: the stack is a mapping of its own, and the handler has the signature that `SA_SIGINFO` asks for.
    unsafe {
        system::sigaltstack(
            &SignalStack { base, flags: 0, bytes: HANDLER_STACK_BYTES },
            std::ptr::null_mut(),
        );
        for signal in [system::SIGILL, system::SIGSEGV, system::SIGBUS] {
            system::sigaction(signal, &action, std::ptr::null_mut());
        }
    }
}

extern "C" fn handler(signal: c_int, info: &SignalInfo, context: &SignalContext) {
    let frame = foreign::CALLER.get().unwrap_or(Frame { address: context.rip, pointer: context.rbp });
    let in_program = image::code().contains(&context.rip);
    if signal == system::SIGILL {
        let message = in_program.then(|| Place::of(context.rip).message()).flatten();
        report(frame, message.unwrap_or("illegal instruction"));
    } else if stack::guard_is_lent() {
        report(frame, STACK_OVERFLOW);
    } else if !stack::is_guard(info.address) {
        report(frame, &format!("invalid memory access at {:#x}", info.address));
    } else if in_program {
        report(complete_frame(context), STACK_OVERFLOW);
    } else {
        // Stopping now could leave the output half written and the frames untraceable. So let the runtime
        // finish, and have the program fault as soon as it is returned to.
        stack::lend_guard();
        let code = image::code();
        // SAFETY: the program's code starts on a page and has its pages to itself.
        unsafe {
            system::mprotect(code.start, code.len().next_multiple_of(system::PAGE_BYTES), system::PROT_READ)
        };
    }
}

/// The innermost frame that is whole. A function that overflows has not yet stored its variables, unless it is
/// making a call.
fn complete_frame(context: &SignalContext) -> Frame {
    const PUSH_RBP: u8 = 0x55;
    const CALL: u8 = 0xe8;
    let frame = Frame { address: context.rip, pointer: context.rbp };
    // SAFETY: the program's code is readable, and before `push rbp` the return address is on top of the stack.
    unsafe {
        match *(context.rip as *const u8) {
            PUSH_RBP => Frame { address: *(context.rsp as *const usize) - 1, ..frame },
            CALL => Frame { address: context.rip + 4, ..frame },
            _ => frame.caller().or_else(|| before_move(context)?.caller()).unwrap_or(frame),
        }
    }
}

/// A function whose tail call needs more room first moves its frame down. If that is what overflowed, the frame is
/// still where it was: at the word that is being copied through `r11`.
fn before_move(context: &SignalContext) -> Option<Frame> {
    const FURTHEST_MOVE: usize = 64 << 10;
    let mut pointers = stack::accessible().take(FURTHEST_MOVE).step_by(16);
    // SAFETY: these words lie in the accessible part of the stack.
    let pointer = pointers.find(|&pointer| unsafe { *(pointer as *const usize) } == context.r11)?;
    Some(Frame { address: context.rip, pointer })
}
