//! Walks the program's frames by their frame pointers, for a run-time error's report.

use std::collections::VecDeque;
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
    pub fn places(self) -> impl Iterator<Item = &'static Place> {
        self.of_program().flat_map(|frame| with_inlined(Place::of(frame.address)))
    }
}

/// The place and the calls that it was inlined at, less those that are not in the source.
fn with_inlined(place: &'static Place) -> impl Iterator<Item = &'static Place> {
    std::iter::successors(Some(place), |place| place.inlined_at()).filter(|place| place.is_in_source())
}

pub fn location(place: &Place) -> String {
    format!("{}:{}:{}", place.file(), place.line, place.column)
}

/// Calls that follow one another.
#[derive(Clone, Copy)]
struct Run {
    place: &'static Place,
    count: usize,
    /// Whether they are one frame's calls at several places, and not repeats of one.
    is_mixed: bool,
}

impl Run {
    fn of_frame(address: usize) -> Option<Run> {
        let place = with_inlined(Place::of(address)).next()?;
        let is_mixed = with_inlined(place).any(|outer| !outer.is_same_source(place));
        Some(Run { place, count: with_inlined(place).count(), is_mixed })
    }

    fn unmixed(self) -> Vec<Run> {
        let single = |place| Run { place, count: 1, is_mixed: false };
        if self.is_mixed { with_inlined(self.place).map(single).collect() } else { vec![self] }
    }
}

/// Joins repeats, and keeps so many runs at each end. Also gives the number of calls in between.
fn ends(runs: impl Iterator<Item = Run>, kept: usize) -> (Vec<Run>, usize) {
    let (mut first, mut last, mut left_out) = (Vec::new(), VecDeque::<Run>::new(), 0);
    for run in runs {
        match last.back_mut() {
            Some(latest) if !latest.is_mixed && !run.is_mixed && latest.place.is_same_source(run.place) => {
                latest.count += run.count
            }
            _ => last.push_back(run),
        }
        if last.len() > kept
            && let Some(oldest) = last.pop_front()
        {
            if first.len() < kept { first.push(oldest) } else { left_out += oldest.count }
        }
    }
    first.extend(last);
    (first, left_out)
}

/// One line a call. Repeats are counted, and the middle of a long stack is left out.
pub fn backtrace(innermost: Frame) -> String {
    const KEPT_AT_EACH_END: usize = 10;
    const REMEMBERED: usize = 1024;
    // A full stack repeats a few addresses tens of millions of times, each with many inlined calls. So answers
    // are remembered, and frames are taken apart only near the ends, where any two hold a change of place.
    let mut known = vec![(0, None); REMEMBERED];
    let frames = innermost.of_program().filter_map(|Frame { address, .. }| {
        let entry = &mut known[address % REMEMBERED];
        if entry.0 != address {
            *entry = (address, Run::of_frame(address));
        }
        entry.1
    });
    let (frames, far) = ends(frames, 3 * KEPT_AT_EACH_END);
    let (runs, near) = ends(frames.into_iter().flat_map(Run::unmixed), KEPT_AT_EACH_END);
    let left_out = far + near;
    let mut text = String::new();
    for (index, Run { place, count, .. }) in runs.into_iter().enumerate() {
        if index == KEPT_AT_EACH_END && left_out > 0 {
            _ = writeln!(text, "  ... {left_out} more calls");
        }
        let repeats = if count > 1 { format!(" ({count} times)") } else { String::new() };
        _ = writeln!(text, "  in {} at {}{repeats}", place.function(), location(place));
    }
    text
}
