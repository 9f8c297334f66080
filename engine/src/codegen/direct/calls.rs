//! Calls, tail calls, parameters and results.

use smallvec::SmallVec;

use super::Emitter;
use super::frame::{ARGUMENTS, RESULTS, Seat, Seating};
use super::joins::Moves;
use super::registers::{FLOAT_SCRATCH, Held, Place, SCRATCH};
use super::x86::{Arithmetic, Operand, R10, R15, RBP, RSP, Register};
use crate::codegen::Target;
use crate::ir::{Call, Callee, Scalar, Value};

/// No argument goes there.
const CALLEE_ADDRESS: Register = R10;

impl Emitter<'_> {
    pub(super) fn receive_parameters(&mut self, seating: &Seating) {
        for (value, &seat) in (0..).map(Value).zip(&seating.seats) {
            match seat {
                Seat::Register(register) => self.define(value, register),
                Seat::Stack(offset) => {
                    self.places[value.index()] = Place::Frame(self.frame.parameters() + offset)
                }
            }
        }
    }

    pub(super) fn call(&mut self, Call { callee, arguments, results }: &Call, may_return: bool) {
        let is_c = matches!(callee, Callee::Runtime(_) | Callee::Foreign(_));
        let (passed, returned) = (self.seating(arguments, ARGUMENTS), self.seating(results, RESULTS));
        self.frame.reserve_outgoing(passed.stack_bytes + returned.stack_bytes);
        if may_return {
            self.save_all_that_outlive_this();
        }
        let target = self.pass(*callee, arguments, &passed);
        if is_c {
            self.widen_for_c(arguments, &passed);
            self.code.store(Scalar::I64, Operand::Symbol(Target::Clock, 0), R15);
        }
        self.code.call(target);
        if !is_c && passed.stack_bytes > 0 {
            self.code.combine_with(Arithmetic::Subtract, Scalar::I64, RSP, passed.stack_bytes);
        }

        self.held = Held::default();
        for (&value, &seat) in results.iter().zip(&returned.seats) {
            match seat {
                _ if !self.is_used(value) => {}
                Seat::Register(register) => self.define(value, register),
                Seat::Stack(offset) => {
                    let (scalar, home) = (self.body.scalar(value), self.home(value));
                    let carrier = if scalar.is_float() { FLOAT_SCRATCH } else { SCRATCH };
                    self.code.load(scalar, carrier, Operand::Memory(RSP, passed.stack_bytes + offset));
                    self.code.store(scalar, home, carrier);
                }
            }
        }
    }

    pub(super) fn tail_call(&mut self, callee: Callee, arguments: &[Value]) {
        assert!(
            matches!(callee, Callee::Function(_) | Callee::Indirect(_)),
            "a tail call must stay within the program"
        );
        // Arguments are first laid out as for a call, since their places may still hold parameters that are needed.
        let passed = self.seating(arguments, ARGUMENTS);
        self.frame.reserve_outgoing(passed.stack_bytes);
        let target = self.pass(callee, arguments, &passed);
        self.frame.hand_over(&mut self.code, passed.stack_bytes);
        self.code.tail_call(target);
    }

    pub(super) fn return_values(&mut self, values: &[Value]) {
        let seating = self.seating(values, RESULTS);
        let moves = self.seat_on_stack(values, &seating, RBP, self.frame.results());
        self.shuffle(&moves);
        self.code.leave_frame();
        self.code.return_dropping(self.frame.argument_bytes);
    }

    fn seating(&self, values: &[Value], integers: &[Register]) -> Seating {
        Seating::of(values.iter().map(|&value| self.body.scalar(value)), integers)
    }

    /// Gives what to call.
    fn pass(&mut self, callee: Callee, arguments: &[Value], seating: &Seating) -> Operand {
        let mut moves = self.seat_on_stack(arguments, seating, RSP, 0);
        let target = match callee {
            Callee::Function(link) | Callee::Runtime(link) => Operand::Symbol(Target::Link(link), 0),
            Callee::Indirect(address) | Callee::Foreign(address) => {
                moves.push((CALLEE_ADDRESS, address));
                CALLEE_ADDRESS.into()
            }
        };
        self.shuffle(&moves);
        target
    }

    /// Stores those that go on the stack, and gives the others.
    fn seat_on_stack(&mut self, values: &[Value], seating: &Seating, base: Register, start: i32) -> Moves {
        let mut moves = Moves::new();
        for (&value, &seat) in values.iter().zip(&seating.seats) {
            self.in_use = 0;
            match seat {
                Seat::Register(register) => moves.push((register, value)),
                Seat::Stack(offset) => self.store(Operand::Memory(base, start + offset), value),
            }
        }
        moves
    }

    /// Puts each value in its register, as if all at once. What the registers are said to hold is then out of date.
    pub(super) fn shuffle(&mut self, moves: &[(Register, Value)]) {
        let held = moves.iter().filter_map(|&(to, value)| Some((to, self.held.find(value)?)));
        let mut pending: SmallVec<[(Register, Register); 8]> = held.filter(|(to, from)| to != from).collect();
        while let Some(&(first, _)) = pending.first() {
            let is_safe = |&(to, _): &(Register, Register)| pending.iter().all(|&(_, from)| from != to);
            let (to, from) = match pending.iter().position(is_safe) {
                Some(index) => pending.swap_remove(index),
                // Only cycles are left. Moving one register aside opens its cycle.
                None => {
                    let aside = if first.is_float() { FLOAT_SCRATCH } else { SCRATCH };
                    pending.iter_mut().filter(|(_, from)| *from == first).for_each(|(_, from)| *from = aside);
                    (aside, first)
                }
            };
            self.code.load(Scalar::I64, to, from);
        }
        for &(to, value) in moves {
            if self.held.find(value).is_none() {
                self.fetch(to, value);
            }
        }
    }

    fn widen_for_c(&mut self, arguments: &[Value], seating: &Seating) {
        for (&value, &seat) in arguments.iter().zip(&seating.seats) {
            let scalar = self.body.scalar(value);
            match seat {
                _ if scalar.bytes() >= 4 => {}
                Seat::Register(register) => self.code.extend(scalar, false, register, register),
                Seat::Stack(offset) => {
                    self.code.extend(scalar, false, SCRATCH, Operand::Memory(RSP, offset));
                    self.code.store(Scalar::I64, Operand::Memory(RSP, offset), SCRATCH);
                }
            }
        }
    }
}
