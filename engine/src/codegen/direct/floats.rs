//! Arithmetic and comparisons of floats, and conversions. Each operation gives the register that its result is in.

use super::Emitter;
use super::registers::{FLOAT_SCRATCH, SCRATCH};
use super::x86::{Arithmetic, Condition, Float, Register, Shift, Single};
use crate::ir::{Binary, Comparison, Conversion, Scalar, Unary, Value};

impl Emitter<'_> {
    pub(super) fn float_unary(&mut self, operation: Unary, value: Value) -> Register {
        let (scalar, to) = (self.body.scalar(value), self.copy_of(value));
        let sign = 1 << (8 * scalar.bytes() - 1);
        let (masking, mask) = match operation {
            Unary::Negate => (Arithmetic::Xor, sign),
            Unary::Absolute => (Arithmetic::And, sign - 1),
            Unary::Not => (Arithmetic::Xor, u64::MAX),
            Unary::SquareRoot => {
                self.code.float(Float::SquareRoot, scalar, to, to);
                return to;
            }
        };
        self.code.constant(FLOAT_SCRATCH, mask);
        self.code.float_bits(masking, to, FLOAT_SCRATCH);
        to
    }

    pub(super) fn float_binary(&mut self, operation: Binary, left: Value, right: Value) -> Register {
        let operation = match operation {
            Binary::Add => Float::Add,
            Binary::Subtract => Float::Subtract,
            Binary::Multiply => Float::Multiply,
            Binary::Divide => Float::Divide,
            _ => panic!("{operation:?} is for integers"),
        };
        let (from, to) = (self.operand(right), self.copy_of(left));
        self.code.float(operation, self.body.scalar(left), to, from);
        to
    }

    /// Gives the state of the flags in which the comparison holds.
    pub(super) fn compare_floats(&mut self, comparison: Comparison, left: Value, right: Value) -> Condition {
        // A NaN looks like "below", so "less" is asked as "greater", the other way round.
        let is_less = matches!(comparison, Comparison::Less | Comparison::LessOrEqual);
        let (first, second) = if is_less { (right, left) } else { (left, right) };
        let (second, first) = (self.operand(second), self.register(first));
        self.code.compare_floats(self.body.scalar(left), first, second);
        match comparison {
            Comparison::Less | Comparison::Greater => Condition::ABOVE,
            Comparison::LessOrEqual | Comparison::GreaterOrEqual => !Condition::BELOW,
            Comparison::Unordered => Condition::PARITY,
            Comparison::Equal | Comparison::NotEqual => {
                // A NaN also looks like "equal". The stack pointer is never zero, so testing it undoes that.
                let ordered = self.code.skip(Some(!Condition::PARITY));
                self.code.test(Scalar::POINTER, super::x86::RSP);
                self.code.land(ordered);
                if comparison == Comparison::Equal { Condition::EQUAL } else { !Condition::EQUAL }
            }
            _ => panic!("floats have no unsigned order"),
        }
    }

    pub(super) fn convert(&mut self, conversion: Conversion, wanted: Scalar, value: Value) -> Register {
        let (scalar, is_signed) = (self.body.scalar(value), conversion == Conversion::Signed);
        match (scalar.is_float(), wanted.is_float()) {
            (false, false) if wanted.bytes() <= scalar.bytes() => self.copy_of(value),
            (false, false) => {
                let (from, to) = (self.operand(value), self.result(wanted));
                self.code.extend(scalar, is_signed, to, from);
                to
            }
            (true, true) => {
                let to = self.copy_of(value);
                self.code.float(Float::Resize, scalar, to, to);
                to
            }
            _ if conversion == Conversion::Bits => {
                let (from, to) = (self.register(value), self.result(wanted));
                self.code.transfer(to, from);
                to
            }
            (false, true) => self.round(is_signed, wanted, value),
            (true, false) => self.saturate(is_signed, wanted, value),
        }
    }

    fn round(&mut self, is_signed: bool, wanted: Scalar, value: Value) -> Register {
        let (scalar, from, to) = (self.body.scalar(value), self.operand(value), self.fresh(wanted));
        self.code.extend(scalar, is_signed, SCRATCH, from);
        self.code.round_to_float(wanted, to, SCRATCH);
        if !is_signed && scalar == Scalar::I64 {
            // With its top bit set, convert half of it and double that. Keeping the lowest bit keeps the rounding.
            self.code.test(scalar, SCRATCH);
            let small = self.code.skip(Some(!Condition::SIGN));
            self.code.shift(Shift::RightUnsigned, scalar, SCRATCH, Some(1));
            let even = self.code.skip(Some(!Condition::BELOW));
            self.code.combine_with(Arithmetic::Or, scalar, SCRATCH, 1);
            self.code.land(even);
            self.code.round_to_float(wanted, to, SCRATCH);
            self.code.float(Float::Add, wanted, to, to);
            self.code.land(small);
        }
        to
    }

    fn saturate(&mut self, is_signed: bool, wanted: Scalar, value: Value) -> Register {
        let (scalar, from, to) = (self.body.scalar(value), self.copy_of(value), self.fresh(wanted));
        self.saturate_to_64_bits(scalar, to, from);
        let most = wanted.truncate(u64::MAX) >> u32::from(is_signed);
        if wanted != Scalar::I64 {
            self.clamp(to, Condition::GREATER, most);
        }
        if wanted != Scalar::I64 || !is_signed {
            self.clamp(to, Condition::LESS, if is_signed { !most } else { 0 });
        }
        if wanted == Scalar::I64 && !is_signed {
            // The upper half of the range is converted as its distance from the middle.
            const MIDDLE: u64 = 1 << 63;
            let middle = if scalar == Scalar::F32 {
                (MIDDLE as f32).to_bits().into()
            } else {
                (MIDDLE as f64).to_bits()
            };
            self.code.constant(FLOAT_SCRATCH, middle);
            self.code.compare_floats(scalar, from, FLOAT_SCRATCH);
            let lower_half = self.code.skip(Some(Condition::BELOW));
            self.code.float(Float::Subtract, scalar, from, FLOAT_SCRATCH);
            self.saturate_to_64_bits(scalar, to, from);
            self.code.constant(SCRATCH, MIDDLE);
            self.code.combine(Arithmetic::Or, wanted, to, SCRATCH);
            self.code.land(lower_half);
        }
        to
    }

    fn saturate_to_64_bits(&mut self, scalar: Scalar, to: Register, from: Register) {
        self.code.truncate(scalar, to, from);
        // Only the least integer, which is what a float out of range gives, overflows when one is taken from it.
        self.code.combine_with(Arithmetic::Compare, Scalar::I64, to, 1);
        let in_range = self.code.skip(Some(!Condition::OVERFLOW));
        self.code.constant(FLOAT_SCRATCH, 0);
        self.code.compare_floats(scalar, from, FLOAT_SCRATCH);
        self.code.constant(SCRATCH, 0);
        self.code.move_if(Condition::PARITY, to, SCRATCH);
        let not_positive = self.code.skip(Some(!Condition::ABOVE));
        self.code.single(Single::Not, Scalar::I64, to);
        self.code.land(not_positive);
        self.code.land(in_range);
    }

    fn clamp(&mut self, register: Register, beyond: Condition, bound: u64) {
        self.code.constant(SCRATCH, bound);
        self.code.combine(Arithmetic::Compare, Scalar::I64, register, SCRATCH);
        self.code.move_if(beyond, register, SCRATCH);
    }
}
