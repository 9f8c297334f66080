//! Walks the program's frames by their frame pointers, for a run-time error's report.

use std::fmt::Write;

use crate::image::{self, Place};
use crate::stack;

#[derive(Clone, Copy)]
pub struct Frame {
    /// Within the instruction being run, which in an outer frame is a call.
    pub address: usize,
    pub pointer: usize,
}

impl Frame {
    #[inline(always)]
    pub fn current() -> Frame {
        let pointer: usize;
        // SAFETY: this only reads a register, which the runtime is compiled to keep a frame pointer in.
        unsafe { std::arch::asm!("mov {}, rbp", out(reg) pointer, options(nomem, nostack)) };
        Frame { address: 0, pointer }
    }

    pub fn caller(&self) -> Option<Frame> {
        // C code may use the register for anything.
        let inside = stack::accessible().contains(&self.pointer);
        if !inside || !self.pointer.is_multiple_of(16) {
            return None;
        }
        // SAFETY: both words lie in the accessible part of the stack.
        let [pointer, return_address] = unsafe { *(self.pointer as *const [usize; 2]) };
        (pointer > self.pointer).then_some(Frame { address: return_address.wrapping_sub(1), pointer })
    }

    /// This frame and its callers, less those of the runtime.
    pub fn of_program(self) -> impl Iterator<Item = Frame> + Clone {
        let code = image::code();
        std::iter::successors(Some(self), Frame::caller).filter(move |frame| code.contains(&frame.address))
    }

    /// The calls in progress that are written in the source, innermost first.
    pub fn places(self) -> impl Iterator<Item = &'static Place> + Clone {
        // Deep stacks repeat one address millions of times, so the last answer is kept.
        let look_up = |last: &mut Option<(usize, &'static Place)>, frame: Frame| {
            let known = last.filter(|known| known.0 == frame.address);
            Some(last.insert(known.unwrap_or_else(|| (frame.address, Place::of(frame.address)))).1)
        };
        let with_inlined =
            |place: &'static Place| std::iter::successors(Some(place), |place| place.inlined_at());
        self.of_program().scan(None, look_up).flat_map(with_inlined).filter(|place| place.is_in_source())
    }
}

pub fn location(place: &Place) -> String {
    format!("{}:{}:{}", place.file(), place.line, place.column)
}

/// One line a call. Repeats are counted, and the middle of a long stack is left out.
pub fn backtrace(places: impl Iterator<Item = &'static Place>) -> String {
    const KEPT_AT_EACH_END: usize = 10;
    let mut runs: Vec<(&Place, usize)> = Vec::new();
    let mut left_out = 0;
    for place in places {
        match runs.last_mut() {
            Some((last, count)) if last.is_same_source(place) => *count += 1,
            _ => runs.push((place, 1)),
        }
        if runs.len() > 2 * KEPT_AT_EACH_END {
            left_out += runs.remove(KEPT_AT_EACH_END).1;
        }
    }
    let mut text = String::new();
    for (index, (place, count)) in runs.into_iter().enumerate() {
        if index == KEPT_AT_EACH_END && left_out > 0 {
            _ = writeln!(text, "  ... {left_out} more calls");
        }
        let repeats = if count > 1 { format!(" ({count} times)") } else { String::new() };
        _ = writeln!(text, "  in {} at {}{repeats}", place.function(), location(place));
    }
    text
}
