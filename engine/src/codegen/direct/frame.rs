//! A function's frame, and the calling convention that gives it its shape.
//!
//! From high addresses to low: results that have no register, arguments that have none, the return address, the
//! caller's `rbp`, the slots, temporaries, and room for the arguments and results of calls. A function of the program
//! drops its own arguments, so a tail call can pass more or fewer and the results stay where they are.
//!
//! The debugger reads results, prologues and epilogues, and knows these forms only.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::RangeInclusive;

use smallvec::SmallVec;

use super::survey::Moment;
use super::x86::{
    Arithmetic, Assembler, Condition, Operand, R8, R9, R10, R11, RAX, RBP, RCX, RDI, RDX, RSI, RSP, Register,
    xmm,
};
use crate::ir::{Body, Scalar, Terminator};

pub const WORD_BYTES: i32 = 8;
const STACK_ALIGNMENT: u32 = 16;
/// The saved `rbp` and the return address.
const LINK_BYTES: i32 = 2 * WORD_BYTES;
/// A larger frame is touched at this interval as it is made, so that it cannot step over the stack's guard.
const PROBE_BYTES: i32 = 1 << 16;

/// C has the same.
pub const ARGUMENTS: &[Register] = &[RDI, RSI, RDX, RCX, R8, R9];
pub const RESULTS: &[Register] = &[RAX, RCX, RDX, RSI, RDI, R8, R9, R10];
/// For arguments and results alike.
pub const FLOATS: &[Register] = &[xmm(0), xmm(1), xmm(2), xmm(3), xmm(4), xmm(5), xmm(6), xmm(7)];

#[derive(Clone, Copy)]
pub enum Seat {
    Register(Register),
    /// An offset within the area on the stack.
    Stack(i32),
}

/// Where a list of arguments or results goes.
pub struct Seating {
    pub seats: SmallVec<[Seat; 8]>,
    pub stack_bytes: i32,
}

impl Seating {
    pub fn of(scalars: impl Iterator<Item = Scalar>, integers: &[Register]) -> Seating {
        let (mut integers, mut floats, mut bytes) = (integers.iter(), FLOATS.iter(), 0);
        let seat = |scalar: Scalar| {
            let register = if scalar.is_float() { floats.next() } else { integers.next() };
            register.copied().map(Seat::Register).unwrap_or_else(|| {
                bytes += WORD_BYTES;
                Seat::Stack(bytes - WORD_BYTES)
            })
        };
        Seating { seats: scalars.map(seat).collect(), stack_bytes: aligned(bytes) }
    }
}

fn aligned(bytes: i32) -> i32 {
    (bytes as u32).next_multiple_of(STACK_ALIGNMENT) as i32
}

/// Its offsets are from `rbp`.
pub struct Frame {
    pub slot_offsets: Vec<i32>,
    /// What the caller passed on the stack.
    parameter_bytes: i32,
    /// What is dropped on return. It is more than was passed if a tail call needs the room.
    pub argument_bytes: i32,
    lowest: i32,
    /// Each temporary, by the last moment at which it is taken.
    temporaries: BinaryHeap<Reverse<(Moment, i32)>>,
    outgoing_bytes: i32,
}

impl Frame {
    pub fn new(body: &Body, parameter_bytes: i32) -> Frame {
        let sizes =
            || body.slots.iter().map(|slot| u64::from(slot.bytes).next_multiple_of(WORD_BYTES as u64));
        let lowest = i32::try_from(sizes().sum::<u64>()).ok().filter(|&bytes| bytes < 1 << 30);
        let lowest = -lowest.expect("a function's variables are smaller than the stack");
        let place = |next: &mut i32, bytes: u64| Some(std::mem::replace(next, *next + bytes as i32));
        let passed_on = body.blocks.iter().filter_map(|block| match &block.terminator.1 {
            Terminator::TailCall(_, arguments) => {
                Some(Seating::of(arguments.iter().map(|&value| body.scalar(value)), ARGUMENTS).stack_bytes)
            }
            _ => None,
        });
        Frame {
            slot_offsets: sizes().scan(lowest, place).collect(),
            parameter_bytes,
            argument_bytes: passed_on.fold(parameter_bytes, i32::max),
            lowest,
            temporaries: BinaryHeap::new(),
            outgoing_bytes: 0,
        }
    }

    /// A word that nothing else uses at these moments.
    pub fn temporary(&mut self, needed: RangeInclusive<Moment>) -> i32 {
        if let Some(mut earliest) = self.temporaries.peek_mut()
            && earliest.0.0 < *needed.start()
        {
            earliest.0.0 = *needed.end();
            return earliest.0.1;
        }
        self.lowest -= WORD_BYTES;
        self.temporaries.push(Reverse((*needed.end(), self.lowest)));
        self.lowest
    }

    /// Keeps this much free above `rsp`.
    pub fn reserve_outgoing(&mut self, bytes: i32) {
        self.outgoing_bytes = self.outgoing_bytes.max(bytes);
    }

    /// Where results begin, and arguments end.
    pub fn results(&self) -> i32 {
        LINK_BYTES + self.argument_bytes
    }

    pub fn parameters(&self) -> i32 {
        self.results() - self.parameter_bytes
    }

    /// Ask when the whole body has been compiled.
    pub fn prologue(&self, code: &mut Assembler) {
        code.enter_frame();
        let growth = self.argument_bytes - self.parameter_bytes;
        if growth > 0 {
            code.combine_with(Arithmetic::Subtract, Scalar::I64, RSP, growth);
            code.load(Scalar::I64, RBP, RSP);
            for offset in [0, WORD_BYTES] {
                copy_word(code, Operand::Memory(RSP, offset), Operand::Memory(RSP, growth + offset));
            }
        }
        let bytes = aligned(self.outgoing_bytes - self.lowest);
        if bytes >= PROBE_BYTES {
            code.load_address(R11, Operand::Memory(RSP, -(bytes - bytes % PROBE_BYTES)));
            let again = code.offset() as i32;
            code.combine_with(Arithmetic::Subtract, Scalar::I64, RSP, PROBE_BYTES);
            code.store_immediate(Scalar::I32, Operand::Memory(RSP, 0), 0);
            code.combine(Arithmetic::Compare, Scalar::I64, RSP, R11);
            code.jump(Some(!Condition::EQUAL), true, again - (code.offset() as i32 + 2));
        }
        if bytes % PROBE_BYTES > 0 {
            code.combine_with(Arithmetic::Subtract, Scalar::I64, RSP, bytes % PROBE_BYTES);
        }
    }

    /// Leaves the stack as a call would have that passed the `bytes` now at `rsp`.
    pub fn hand_over(&self, code: &mut Assembler, bytes: i32) {
        for offset in (0..bytes).step_by(WORD_BYTES as usize) {
            copy_word(
                code,
                Operand::Memory(RBP, self.results() - bytes + offset),
                Operand::Memory(RSP, offset),
            );
        }
        code.leave_frame();
        let unused = self.argument_bytes - bytes;
        if unused > 0 {
            copy_word(code, Operand::Memory(RSP, unused), Operand::Memory(RSP, 0));
            code.combine_with(Arithmetic::Add, Scalar::I64, RSP, unused);
        }
    }
}

fn copy_word(code: &mut Assembler, to: Operand, from: Operand) {
    code.load(Scalar::I64, R11, from);
    code.store(Scalar::I64, to, R11);
}
