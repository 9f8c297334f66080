//! Operators and the library, with only the checks that the operands' kinds make necessary.

use super::Lowering;
use super::values::{Known, scalar};
use crate::ir::{Binary, Comparison, Conversion, Scalar, Unary, Value};
use crate::lang::sakana::kinds::Kinds;
use crate::lang::sakana::library::Entry;
use crate::lang::sakana::tree::{Expression, Form, OPERATORS};
use crate::notation::BinaryOperator;
use crate::source::Span;
use crate::syntax::Id;

impl Lowering<'_> {
    pub(super) fn operate(
        &mut self,
        operator: BinaryOperator,
        ids: &[Id<Expression>; 2],
        head: Span,
        kinds: Kinds,
    ) -> Value {
        let operands = self.operands(ids, head);
        let (left, right) = (operands[0], operands[1]);
        let is_square = operator == BinaryOperator::Power
            && matches!(self.tree.expressions[ids[1]].form, Form::Number(2.0));
        let both = (left.kinds == right.kinds).then_some(left.kinds);
        let known = match (both, operator.comparison()) {
            _ if left.kinds.or(right.kinds).is_within(Kinds::NUMERIC) => {
                match [left, right].map(|side| self.number(side)) {
                    [base, _] if is_square => self.on_numbers(BinaryOperator::Multiply, [base, base]),
                    numbers => self.on_numbers(operator, numbers),
                }
            }
            (Some(Kinds::BOOLEAN), Some(comparison)) => {
                return self.code.compare(comparison, left.value, right.value);
            }
            (Some(Kinds::TEXT), Some(comparison)) => {
                let order =
                    self.code.runtime_value("shoal_text_compare", &[left.value, right.value], Scalar::I32);
                return self.code.compare_with(comparison, order, 0);
            }
            (Some(Kinds::TEXT), None) if operator == BinaryOperator::Add => {
                return self.code.runtime_value(
                    "shoal_text_concatenate",
                    &[left.value, right.value],
                    Scalar::POINTER,
                );
            }
            _ => {
                let slow = |this: &mut Self| {
                    let index = OPERATORS.iter().position(|&known| known == operator).unwrap_or_default();
                    let index = this.code.integer(Scalar::I32, index as i64);
                    let [left, right] = [left, right].map(|side| this.convert(side, Kinds::ALL));
                    Known {
                        value: this.code.runtime_value(
                            "shoal_dynamic_operate",
                            &[index, left, right],
                            Scalar::I64,
                        ),
                        kinds: Kinds::ALL,
                    }
                };
                return self.if_numbers(
                    [left, right],
                    kinds,
                    |this, numbers| this.on_numbers(operator, numbers),
                    slow,
                );
            }
        };
        self.convert(known, kinds)
    }

    fn on_numbers(&mut self, operator: BinaryOperator, [left, right]: [Value; 2]) -> Known {
        let value = match (operator.comparison(), operator.arithmetic()) {
            (Some(comparison), _) => {
                return Known { value: self.code.compare(comparison, left, right), kinds: Kinds::BOOLEAN };
            }
            (_, Some(operation)) => self.code.binary(operation, left, right),
            _ => self.code.runtime_value("shoal_power_double", &[left, right], Scalar::F64),
        };
        Known { value, kinds: Kinds::NUMBER }
    }

    /// Goes the `fast` way if all the operands turn out to be Nums, and otherwise the `slow` way.
    fn if_numbers<const COUNT: usize>(
        &mut self,
        operands: [Known; COUNT],
        kinds: Kinds,
        fast: impl FnOnce(&mut Self, [Value; COUNT]) -> Known,
        slow: impl FnOnce(&mut Self) -> Known,
    ) -> Value {
        if !operands.iter().all(|operand| operand.kinds.meets(Kinds::NUMBER)) {
            let known = slow(self);
            return self.convert(known, kinds);
        }
        let (result, other, after) =
            (self.code.local(scalar(kinds)), self.code.cold_block(), self.code.block());
        self.require_numbers(operands.into_iter(), other);
        let finish = |this: &mut Self, known: Known, next| {
            let value = this.convert(known, kinds);
            this.code.set(result, value);
            this.code.jump(after);
            this.code.switch_to(next);
        };
        let numbers = operands.map(|operand| self.convert(operand, Kinds::NUMBER));
        let known = fast(self, numbers);
        finish(self, known, other);
        let known = slow(self);
        finish(self, known, after);
        self.code.get(result)
    }

    pub(super) fn library(&mut self, entry: &Entry, operand: Option<Known>) -> Value {
        let Some(name) = entry.runtime else { return self.floor(operand.expect("`floor` has a parameter")) };
        let argument = operand.map(|operand| self.convert(operand, Kinds::ALL));
        if entry.result != Kinds::NULL {
            return self.code.runtime_value(name, argument.as_slice(), scalar(entry.result));
        }
        self.code.runtime(name, argument.as_slice());
        self.null()
    }

    fn floor(&mut self, operand: Known) -> Value {
        /// From here on every double is whole.
        const ALL_WHOLE: f64 = (1_u64 << 52) as f64;
        let number = if operand.kinds.is_within(Kinds::NUMERIC) {
            self.number(operand)
        } else {
            let as_number = |value| Known { value, kinds: Kinds::NUMBER };
            self.if_numbers(
                [operand],
                Kinds::NUMBER,
                |_, [number]| as_number(number),
                |this| {
                    let boxed = this.convert(operand, Kinds::ALL);
                    as_number(this.code.runtime_value("shoal_dynamic_number", &[boxed], Scalar::F64))
                },
            )
        };
        // Going through an integer also turns a negative zero into zero.
        let truncated = self.code.convert(Conversion::Signed, Scalar::I64, number);
        let back = self.code.convert(Conversion::Signed, Scalar::F64, truncated);
        let is_above = self.code.compare(Comparison::Greater, back, number);
        let excess = self.code.convert(Conversion::Unsigned, Scalar::I64, is_above);
        let whole = self.code.binary(Binary::Subtract, truncated, excess);
        let floor = self.code.convert(Conversion::Signed, Scalar::F64, whole);
        let (magnitude, limit) =
            (self.code.unary(Unary::Absolute, number), self.code.float(Scalar::F64, ALL_WHOLE));
        let is_small = self.code.compare(Comparison::Less, magnitude, limit);
        self.code.select(is_small, floor, number)
    }
}
