//! Arithmetic, comparisons, conversions and type tests.

use smallvec::smallvec;

use super::descriptors::CLASS_NUMBER;
use super::function::Lowering;
use super::*;

impl Lowering<'_, '_, '_> {
    pub(super) fn binary(&mut self, operator: Operator, left: NodeId, right: NodeId, span: Span) -> Value {
        if let Operator::And | Operator::Or = operator {
            return self.short_circuit(operator == Operator::And, left, right);
        }
        let of = self.typed[left].of;
        let (left, right) = (self.expression(left), self.expression(right));
        let is_signed = self.typed.types.is_signed(of);
        let by_sign = |signed, unsigned| if is_signed { signed } else { unsigned };
        let operation = match operator {
            Operator::Add => Binary::Add,
            Operator::Subtract => Binary::Subtract,
            Operator::Multiply => Binary::Multiply,
            Operator::Divide => by_sign(Binary::Divide, Binary::DivideUnsigned),
            Operator::Remainder if of.is_floating() => {
                let operands = [left[0], right[0]]
                    .map(|operand| self.builder.convert(Conversion::Signed, Scalar::F64, operand));
                let remainder = self.builder.runtime_value("shoal_mathematics_fmod", &operands, Scalar::F64);
                return self.builder.convert(Conversion::Signed, self.builder.scalar(left[0]), remainder);
            }
            Operator::Remainder => by_sign(Binary::Remainder, Binary::RemainderUnsigned),
            Operator::BitAnd => Binary::And,
            Operator::BitOr => Binary::Or,
            Operator::BitXor => Binary::Xor,
            Operator::ShiftLeft => Binary::ShiftLeft,
            Operator::ShiftRight => by_sign(Binary::ShiftRight, Binary::ShiftRightUnsigned),
            Operator::Equal => return self.equal(of, &left, &right),
            Operator::NotEqual if left.len() == 1 && !self.typed.types.has_strings(of) => {
                return self.builder.compare(Comparison::NotEqual, left[0], right[0]);
            }
            Operator::NotEqual => {
                let equal = self.equal(of, &left, &right);
                return self.builder.compare_with(Comparison::Equal, equal, 0);
            }
            _ => return self.order(operator, of, left[0], right[0]),
        };
        if let Operator::Divide | Operator::Remainder = operator {
            self.builder.at(span);
        }
        self.builder.binary(operation, left[0], right[0])
    }

    fn short_circuit(&mut self, is_and: bool, left: NodeId, right: NodeId) -> Value {
        let (rest, done, left) = (self.builder.block(), self.builder.block(), self.scalar(left));
        let result = self.builder.local_from(left);
        self.builder.branch(left, if is_and { rest } else { done }, if is_and { done } else { rest });
        self.builder.switch_to(rest);
        let right = self.scalar(right);
        self.builder.set(result, right);
        self.builder.fall_into(done);
        self.builder.get(result)
    }

    pub(super) fn order(&mut self, operator: Operator, of: Type, mut left: Value, mut right: Value) -> Value {
        if of == Type::STRING {
            (left, right) = (
                self.builder.runtime_value("shoal_text_compare", &[left, right], Scalar::I32),
                self.builder.zero(Scalar::I32),
            );
        }
        let (signed, unsigned) = match operator {
            Operator::Less => (Comparison::Less, Comparison::LessUnsigned),
            Operator::LessOrEqual => (Comparison::LessOrEqual, Comparison::LessOrEqualUnsigned),
            Operator::Greater => (Comparison::Greater, Comparison::GreaterUnsigned),
            _ => (Comparison::GreaterOrEqual, Comparison::GreaterOrEqualUnsigned),
        };
        self.builder.compare(
            if of == Type::STRING || self.typed.types.is_signed(of) { signed } else { unsigned },
            left,
            right,
        )
    }

    fn equal(&mut self, of: Type, left: &[Value], right: &[Value]) -> Value {
        match *self.typed.types.seen(of) {
            Shape::Null | Shape::Never | Shape::Tuple(_) => {
                let mut all = self.builder.integer(Scalar::BOOLEAN, 1);
                for ((of, left), (_, right)) in
                    self.components(of, left).into_iter().zip(self.components(of, right))
                {
                    let equal = self.equal(of, &left, &right);
                    all = self.builder.binary(Binary::And, all, equal);
                }
                all
            }
            Shape::Optional(payload) if !self.module.is_address(payload) => {
                let alike = self.builder.compare(Comparison::Equal, left[0], right[0]);
                let (is_null, same) = (
                    self.builder.compare_with(Comparison::Equal, left[0], 0),
                    self.equal(payload, &left[1..], &right[1..]),
                );
                let agree = self.builder.binary(Binary::Or, is_null, same);
                self.builder.binary(Binary::And, alike, agree)
            }
            Shape::String | Shape::Optional(Type::STRING) => {
                self.builder.runtime_value("shoal_text_equal", &[left[0], right[0]], Scalar::BOOLEAN)
            }
            _ => self.builder.compare(Comparison::Equal, left[0], right[0]),
        }
    }

    /// The scalars of an optional's payload. Its first scalar is zero if it has none.
    fn payload<'v>(&self, payload: Type, values: &'v [Value]) -> &'v [Value] {
        &values[usize::from(!self.module.is_address(payload))..]
    }

    pub(super) fn wrap(&mut self, payload: Type, mut values: Values) -> Values {
        if !self.module.is_address(payload) {
            values.insert(0, self.builder.integer(Scalar::BOOLEAN, 1));
        }
        values
    }

    pub(super) fn unwrap(
        &mut self,
        optional: Type,
        values: &[Value],
        span: Span,
        message: &'static str,
    ) -> Values {
        self.fail_unless(values[0], span, message);
        self.payload(self.typed.types.payload(optional).unwrap_or(optional), values).into()
    }

    pub(super) fn fail_unless(&mut self, value: Value, span: Span, message: &'static str) {
        let is_zero = self.builder.compare_with(Comparison::Equal, value, 0);
        self.builder.at(span);
        self.builder.fail_if(is_zero, message);
    }

    /// An integer or a `char` as 64 bits.
    pub(super) fn widen(&mut self, of: Type, value: Value) -> Value {
        self.builder.convert(self.conversion(of), Scalar::I64, value)
    }

    fn conversion(&self, of: Type) -> Conversion {
        if self.typed.types.is_signed(of) { Conversion::Signed } else { Conversion::Unsigned }
    }

    pub(super) fn convert(&mut self, values: Values, from: Type, to: Type, span: Span) -> Values {
        let types = &self.typed.types;
        match (types.seen(from), types.seen(to)) {
            _ if from == to => values,
            (Shape::Never | Shape::Null, _) => self.zeros(to),
            (&Shape::Optional(inner), &Shape::Optional(target))
                if types.optional_depth(from) >= types.optional_depth(to) =>
            {
                let mut converted = self.convert(self.payload(inner, &values).into(), inner, target, span);
                if !self.module.is_address(target) {
                    converted.insert(0, values[0]);
                }
                converted
            }
            (_, &Shape::Optional(target)) => {
                let converted = self.convert(values, from, target, span);
                self.wrap(target, converted)
            }
            (Shape::Tuple(_), Shape::Tuple(targets)) => {
                let pairs = self.components(from, &values).into_iter().zip(targets.iter());
                pairs
                    .flat_map(|((from, values), target)| self.convert(values, from, target.1, span))
                    .collect()
            }
            (Shape::Integer(_), Shape::Char) => {
                let code = self.widen(from, values[0]);
                // Moving the surrogates to just below zero leaves one range to check.
                let moved = self.builder.binary_with(Binary::Xor, code, 0xd800);
                let moved = self.builder.binary_with(Binary::Subtract, moved, 0x800);
                let is_invalid =
                    self.builder.compare_with(Comparison::GreaterOrEqualUnsigned, moved, 0x11_0000 - 0x800);
                self.builder.at(span);
                self.builder.fail_if(is_invalid, "bad cast: this number is not a Unicode scalar");
                smallvec![self.builder.convert(Conversion::Unsigned, Scalar::I32, code)]
            }
            _ if types.is_number(to) => {
                let conversion = self.conversion(if from.is_floating() { to } else { from });
                smallvec![self.builder.convert(conversion, self.module.layout(to).parts[0].1, values[0])]
            }
            _ => values,
        }
    }

    /// Whether an object that is not null is an instance of a class.
    pub(super) fn is_instance(&mut self, object: Value, class: ClassId) -> Value {
        let (first, count) = self.module.class_numbers(class);
        self.builder.info().is_tied = true;
        let descriptor = self.builder.load_from(Memory::Field, POINTER, object, 0);
        let number = self.builder.load_from(Memory::Constant, Scalar::I64, descriptor, CLASS_NUMBER);
        let distance = self.builder.binary_with(Binary::Subtract, number, first.into());
        self.builder.compare_with(Comparison::LessUnsigned, distance, count.into())
    }

    /// `x is wanted`, and the scalars of the `wanted` that it then holds.
    pub(super) fn instance_test(&mut self, of: Type, values: Values, wanted: Type) -> (Value, Values) {
        let test = match (self.typed.holds(of, wanted), self.typed.types.payload(of)) {
            (Catches::Always, _) => self.builder.integer(Scalar::BOOLEAN, 1),
            (Catches::IfInstanceOf(class), _) => self.is_instance(values[0], class),
            (Catches::Never, None) => self.builder.zero(Scalar::BOOLEAN),
            (Catches::Never, Some(payload)) => {
                let (is_present, inner) = (
                    self.builder.compare_with(Comparison::NotEqual, values[0], 0),
                    self.payload(payload, &values).into(),
                );
                if self.typed.holds(payload, wanted) == Catches::Always {
                    return (is_present, inner);
                }
                let (result, rest, done) =
                    (self.builder.local_from(is_present), self.builder.block(), self.builder.block());
                self.builder.branch(is_present, rest, done);
                self.builder.switch_to(rest);
                let (test, inner) = self.instance_test(payload, inner, wanted);
                self.builder.set(result, test);
                self.builder.fall_into(done);
                return (self.builder.get(result), inner);
            }
        };
        (test, values)
    }

    pub(super) fn downcast(&mut self, value: NodeId, target: Type, span: Span) -> Values {
        let (values, wanted) = (self.expression(value), self.typed.types.innermost(target));
        let (holds, values) = self.instance_test(self.typed[value].of, values, wanted);
        if wanted == target {
            self.fail_unless(holds, span, "bad cast: the object is not an instance of that class");
            return values;
        }
        let (present, null) = (self.convert(values, wanted, target, span), self.zeros(target));
        present
            .into_iter()
            .zip(null)
            .map(|(present, null)| self.builder.select(holds, present, null))
            .collect()
    }
}
