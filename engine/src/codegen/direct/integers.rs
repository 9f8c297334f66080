//! Arithmetic and comparisons of integers. Each operation gives the register that its result is in.

use super::Emitter;
use super::registers::SCRATCH;
use super::x86::{Arithmetic, Aside, Condition, Operand, RAX, RBP, RCX, RDX, Register, Shift, Single};
use crate::ir::{Binary, Comparison, Scalar, Unary, Value};

fn arithmetic(operation: Binary) -> Option<Arithmetic> {
    Some(match operation {
        Binary::Add => Arithmetic::Add,
        Binary::Subtract => Arithmetic::Subtract,
        Binary::And => Arithmetic::And,
        Binary::Or => Arithmetic::Or,
        Binary::Xor => Arithmetic::Xor,
        _ => return None,
    })
}

impl Emitter<'_> {
    /// Does `left = left + right`, or the like, on the frame itself. Tells whether it could.
    pub(super) fn update_in_frame(
        &mut self,
        operation: Binary,
        offset: i32,
        left: Value,
        right: Value,
    ) -> bool {
        let scalar = self.body.scalar(left);
        let Some(operation) =
            arithmetic(operation).filter(|_| !scalar.is_float() && self.lies_at(left, offset))
        else {
            return false;
        };
        match self.immediate(right) {
            Some(immediate) => {
                self.code.combine_with(operation, scalar, Operand::Memory(RBP, offset), immediate)
            }
            None => {
                let from = self.register(right);
                self.code.combine_into(operation, scalar, Operand::Memory(RBP, offset), from);
            }
        }
        true
    }

    pub(super) fn integer_unary(&mut self, operation: Unary, value: Value) -> Register {
        let (scalar, to) = (self.body.scalar(value), self.copy_of(value));
        match operation {
            Unary::Negate => self.code.single(Single::Negate, scalar, to),
            Unary::Not => self.code.single(Single::Not, scalar, to),
            Unary::Absolute => {
                self.code.load(scalar, SCRATCH, to);
                self.code.single(Single::Negate, scalar, to);
                self.code.move_if(Condition::SIGN, to, SCRATCH);
            }
            Unary::SquareRoot => panic!("only floats have square roots"),
        }
        to
    }

    pub(super) fn integer_binary(
        &mut self,
        operation: Binary,
        mut left: Value,
        mut right: Value,
    ) -> Register {
        let is_better_swapped =
            self.immediate(left).is_some() || self.is_expendable(right) && !self.is_expendable(left);
        if operation.identity().is_some() && is_better_swapped && self.immediate(right).is_none() {
            (left, right) = (right, left);
        }
        match operation {
            _ if let Some(operation) = arithmetic(operation) => self.combine(operation, left, right),
            Binary::Multiply => self.multiply(left, right),
            Binary::ShiftLeft => self.shift(Shift::Left, left, right),
            Binary::ShiftRight => self.shift(Shift::Right, left, right),
            Binary::ShiftRightUnsigned => self.shift(Shift::RightUnsigned, left, right),
            _ => self.divide(operation, left, right),
        }
    }

    fn combine(&mut self, operation: Arithmetic, left: Value, right: Value) -> Register {
        let scalar = self.body.scalar(left);
        if let Some(immediate) = self.immediate(right) {
            let to = self.copy_of(left);
            self.code.combine_with(operation, scalar, to, immediate);
            return to;
        }
        let (from, to) = (self.operand(right), self.copy_of(left));
        self.code.combine(operation, scalar, to, from);
        to
    }

    /// An operand of which at least 32 bits can be read.
    fn whole_operand(&mut self, value: Value) -> Operand {
        if self.body.scalar(value).bytes() < 4 { self.register(value).into() } else { self.operand(value) }
    }

    fn multiply(&mut self, left: Value, right: Value) -> Register {
        let scalar = self.body.scalar(left);
        match self.immediate(right) {
            Some(factor @ 1..) if factor.count_ones() == 1 => {
                let to = self.copy_of(left);
                self.code.shift(Shift::Left, scalar, to, Some(factor.ilog2()));
                to
            }
            Some(factor) => {
                let (from, to) = (self.whole_operand(left), self.result(scalar));
                self.code.multiply_with(scalar, to, from, factor);
                to
            }
            None => {
                let (from, to) = (self.whole_operand(right), self.copy_of(left));
                self.code.multiply(scalar, to, from);
                to
            }
        }
    }

    fn shift(&mut self, shift: Shift, value: Value, count: Value) -> Register {
        let scalar = self.body.scalar(value);
        let mask = 8 * scalar.bytes() - 1;
        let known = self.known_integer(count).map(|count| count as u32 & mask);
        if known.is_none() {
            self.claim(&[RCX], count, value);
            // The processor takes a count modulo 32 at the least.
            if scalar.bytes() < 4 {
                self.code.combine_with(Arithmetic::And, Scalar::I32, RCX, mask as i32);
            }
        }
        let to = self.copy_of(value);
        if known != Some(0) {
            self.code.shift(shift, scalar, to, known);
        }
        to
    }

    fn divide(&mut self, operation: Binary, left: Value, right: Value) -> Register {
        let is_signed = matches!(operation, Binary::Divide | Binary::Remainder);
        let is_remainder = matches!(operation, Binary::Remainder | Binary::RemainderUnsigned);
        let (scalar, known) = (self.body.scalar(left), self.known_integer(right));
        if let Some(divisor) = known.filter(|divisor| is_signed && divisor.unsigned_abs() > 1) {
            let to = self.quotient_by_constant(left, divisor);
            if is_remainder {
                self.code.constant(SCRATCH, divisor.wrapping_neg() as u64);
                self.code.multiply(scalar, to, SCRATCH);
                let dividend = self.operand(left);
                self.code.combine(Arithmetic::Add, scalar, to, dividend);
            }
            return to;
        }

        self.claim(&[RAX, RDX], left, right);
        let divisor = if scalar.bytes() < 4 {
            let from = self.operand(right);
            self.code.extend(scalar, is_signed, SCRATCH, from);
            self.code.extend(scalar, is_signed, RAX, RAX);
            SCRATCH
        } else {
            self.copy_of(right)
        };
        let size = if scalar == Scalar::I64 { scalar } else { Scalar::I32 };
        if known.is_none_or(|divisor| divisor == 0) {
            self.code.test(size, divisor);
            self.code.turn_aside(Condition::EQUAL, Aside::Trap(Binary::BY_ZERO));
        }
        if is_signed {
            // The processor traps on the least integer over -1, so that is done as its negation over 1.
            self.code.combine_with(Arithmetic::Compare, size, divisor, -1);
            self.code.turn_aside(Condition::EQUAL, Aside::Negate(size, [RAX, divisor]));
            self.code.spread_sign(size);
        } else {
            self.code.constant(RDX, 0);
        }
        self.code.single(if is_signed { Single::Divide } else { Single::DivideUnsigned }, size, divisor);
        if is_remainder { RDX } else { RAX }
    }

    /// Multiplies by the reciprocal, as in Granlund and Montgomery's "Division by invariant integers using
    /// multiplication". The dividend's own register is left alone.
    fn quotient_by_constant(&mut self, dividend: Value, divisor: i64) -> Register {
        let (scalar, magnitude) = (self.body.scalar(dividend), divisor.unsigned_abs());
        let bits = (magnitude - 1).ilog2() + 1;
        let reciprocal = |width: u32| ((1u128 << (width + bits - 1)) / u128::from(magnitude) + 1) as u64;
        let to = match i32::try_from(magnitude - 1)
            .ok()
            .filter(|_| magnitude.is_power_of_two() && scalar.bytes() >= 4)
        {
            Some(bias) => {
                let (from, to) = (self.register(dividend), self.fresh(scalar));
                self.code.load_address(to, Operand::Memory(from, bias));
                self.code.test(scalar, from);
                self.code.move_if(!Condition::SIGN, to, from);
                self.code.shift(Shift::Right, scalar, to, Some(bits));
                to
            }
            None => {
                let to = if scalar == Scalar::I64 {
                    self.claim(&[RAX, RDX], dividend, dividend);
                    self.code.load(scalar, SCRATCH, RAX);
                    // The reciprocal's top bit reads as a sign, which adding the dividend makes up for.
                    self.code.constant(RDX, reciprocal(64));
                    self.code.single(Single::MultiplyWide, scalar, RDX);
                    self.code.combine(Arithmetic::Add, scalar, RDX, SCRATCH);
                    self.code.shift(Shift::Right, scalar, RDX, Some(bits - 1));
                    RDX
                } else {
                    let (from, to) = (self.operand(dividend), self.fresh(scalar));
                    self.code.extend(scalar, true, SCRATCH, from);
                    self.code.constant(to, reciprocal(32));
                    self.code.multiply(Scalar::I64, to, SCRATCH);
                    self.code.shift(Shift::Right, Scalar::I64, to, Some(31 + bits));
                    to
                };
                // That rounded down, so a negative quotient is one too low.
                self.code.shift(Shift::Right, Scalar::I64, SCRATCH, Some(63));
                self.code.combine(Arithmetic::Subtract, Scalar::I64, to, SCRATCH);
                to
            }
        };
        if divisor < 0 {
            self.code.single(Single::Negate, Scalar::I64, to);
        }
        to
    }

    /// Gives the state of the flags in which the comparison holds.
    pub(super) fn compare_integers(
        &mut self,
        comparison: Comparison,
        left: Value,
        right: Value,
    ) -> Condition {
        let scalar = self.body.scalar(left);
        if let Some(immediate) = self.immediate(right) {
            let left = self.operand(left);
            self.code.combine_with(Arithmetic::Compare, scalar, left, immediate);
        } else {
            let (right, left) = (self.operand(right), self.register(left));
            self.code.combine(Arithmetic::Compare, scalar, left, right);
        }
        match comparison {
            Comparison::Equal => Condition::EQUAL,
            Comparison::NotEqual => !Condition::EQUAL,
            Comparison::Less => Condition::LESS,
            Comparison::LessOrEqual => !Condition::GREATER,
            Comparison::Greater => Condition::GREATER,
            Comparison::GreaterOrEqual => !Condition::LESS,
            Comparison::LessUnsigned => Condition::BELOW,
            Comparison::LessOrEqualUnsigned => !Condition::ABOVE,
            Comparison::GreaterUnsigned => Condition::ABOVE,
            Comparison::GreaterOrEqualUnsigned => !Condition::BELOW,
            Comparison::Unordered => panic!("integers are always ordered"),
        }
    }
}
