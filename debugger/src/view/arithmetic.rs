//! Numbers in the debugger's expressions. Arithmetic follows the operands' types, and a literal takes the other's.

use std::cmp::Ordering;

use shoal_engine::ir::debug::{Shape, Type};
use shoal_engine::notation::{BinaryOperator, Expression, Shown, UnaryOperator};

use crate::Result;
use crate::error::invalid;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Boolean,
    Character,
    Integer { bytes: u32, signed: bool },
    Float { single: bool },
}

/// Integers are extended to 64 bits, and floats are kept as doubles.
#[derive(Clone, Copy, Debug)]
pub struct Number {
    pub kind: Kind,
    pub bits: u64,
    pub is_literal: bool,
}

impl Kind {
    pub const LONG: Kind = Kind::Integer { bytes: 8, signed: true };
    pub const UNSIGNED_LONG: Kind = Kind::Integer { bytes: 8, signed: false };

    /// With whether it is stored with a sign.
    pub fn of(described: &Type) -> Option<(Kind, bool)> {
        let bytes = described.bytes;
        Some(match described.shape {
            Shape::Signed => (Kind::Integer { bytes, signed: true }, true),
            Shape::Unsigned => (Kind::Integer { bytes, signed: false }, false),
            Shape::Address => (Kind::UNSIGNED_LONG, false),
            Shape::Float => (Kind::Float { single: bytes == 4 }, false),
            Shape::Boolean => (Kind::Boolean, false),
            Shape::Character => (Kind::Character, false),
            Shape::SignedCharacter => (Kind::Character, true),
            _ => return None,
        })
    }

    /// The bytes and the signedness that it is calculated with, unless it is a float.
    pub fn width(self) -> Option<(u32, bool)> {
        match self {
            Kind::Boolean => Some((1, false)),
            Kind::Character => Some((4, true)),
            Kind::Integer { bytes, signed } => Some((bytes, signed)),
            Kind::Float { .. } => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Kind::Boolean => "a boolean",
            Kind::Character => "a character",
            Kind::Integer { .. } => "an integer",
            Kind::Float { .. } => "a floating-point number",
        }
    }
}

fn wrap(bits: u64, bytes: u32, signed: bool) -> u64 {
    let unused = 64 - 8 * bytes.clamp(1, 8);
    if signed { ((bits << unused) as i64 >> unused) as u64 } else { bits << unused >> unused }
}

pub fn is_comparison(operator: BinaryOperator) -> bool {
    use BinaryOperator::*;
    matches!(operator, Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual)
}

/// Whether a comparison holds. Things that have no order are only unequal.
pub fn satisfies(operator: BinaryOperator, order: Option<Ordering>) -> bool {
    match operator {
        BinaryOperator::Equal => order.is_some_and(Ordering::is_eq),
        BinaryOperator::Less => order.is_some_and(Ordering::is_lt),
        BinaryOperator::LessOrEqual => order.is_some_and(Ordering::is_le),
        BinaryOperator::Greater => order.is_some_and(Ordering::is_gt),
        BinaryOperator::GreaterOrEqual => order.is_some_and(Ordering::is_ge),
        _ => !order.is_some_and(Ordering::is_eq),
    }
}

impl Number {
    pub fn new(kind: Kind, bits: u64) -> Number {
        Number { kind, bits, is_literal: false }
    }

    pub fn boolean(value: bool) -> Number {
        Number::new(Kind::Boolean, value.into())
    }

    /// None if the expression is not a literal number, character or boolean, or is too large.
    pub fn literal(expression: &Expression) -> Option<Number> {
        let (kind, bits) = match *expression {
            Expression::Integer(value) => match i64::try_from(value) {
                Ok(value) => (Kind::LONG, value as u64),
                Err(_) => (Kind::UNSIGNED_LONG, value.try_into().ok()?),
            },
            Expression::Float(value) => (Kind::Float { single: false }, value.to_bits()),
            Expression::Boolean(value) => (Kind::Boolean, value.into()),
            Expression::Character(code) => (Kind::Character, wrap(code.into(), 4, true)),
            _ => return None,
        };
        Some(Number { kind, bits, is_literal: true })
    }

    pub fn from_memory(kind: Kind, bits: u64, bytes: u32, signed: bool) -> Number {
        Number::new(
            kind,
            match kind {
                Kind::Float { single: true } => f64::from(f32::from_bits(bits as u32)).to_bits(),
                Kind::Boolean => (bits != 0).into(),
                _ => wrap(bits, bytes, signed),
            },
        )
    }

    pub fn integer(self) -> Option<i128> {
        let (_, signed) = self.kind.width().filter(|_| self.kind != Kind::Boolean)?;
        Some(if signed { (self.bits as i64).into() } else { self.bits.into() })
    }

    pub fn float(self) -> f64 {
        self.integer().map_or(f64::from_bits(self.bits), |integer| integer as f64)
    }

    pub fn shown(self) -> Shown {
        match self.kind {
            Kind::Boolean => Shown::Boolean(self.bits != 0),
            Kind::Character => Shown::Character(self.bits as i64),
            Kind::Integer { .. } => Shown::Integer(self.integer().unwrap_or(0)),
            Kind::Float { single } => Shown::Float { value: self.float(), single },
        }
    }

    pub fn fits(self, bytes: u32, signed: bool) -> bool {
        let narrowed = Number::new(Kind::Integer { bytes, signed }, wrap(self.bits, bytes, signed));
        narrowed.integer() == self.integer()
    }

    /// `kind` is a float if this is one.
    pub fn converted(self, kind: Kind) -> Number {
        let bits = match kind.width() {
            Some((bytes, signed)) => wrap(self.bits, bytes, signed),
            None if kind == (Kind::Float { single: true }) => f64::from(self.float() as f32).to_bits(),
            None => self.float().to_bits(),
        };
        Number { kind, bits, ..self }
    }

    pub fn unary(self, operator: UnaryOperator) -> Result<Number> {
        let bits = match (operator, self.kind) {
            (UnaryOperator::Not, Kind::Boolean) => self.bits ^ 1,
            (UnaryOperator::Not, Kind::Integer { .. }) => !self.bits,
            (UnaryOperator::Negate, Kind::Integer { .. }) => self.bits.wrapping_neg(),
            (UnaryOperator::Negate, Kind::Float { .. }) => self.bits ^ 1 << 63,
            (_, kind) => return Err(invalid!("{} cannot be negated that way", kind.name())),
        };
        Ok(Number { bits, ..self }.converted(self.kind))
    }

    /// The kind that both operands are converted to. It depends on their values only if they are literals.
    pub fn common_kind(self, operator: BinaryOperator, other: Number) -> Result<Kind> {
        use BinaryOperator::*;
        let is_bitwise = matches!(operator, BitAnd | BitOr | BitXor);
        let refuse =
            || Err(invalid!("that operator does not take {} and {}", self.kind.name(), other.kind.name()));
        if self.kind == Kind::Boolean || other.kind == Kind::Boolean {
            let is_allowed = self.kind == other.kind && (is_bitwise || matches!(operator, Equal | NotEqual));
            return if is_allowed { Ok(Kind::Boolean) } else { refuse() };
        }
        let (Some(left), Some(right)) = (self.kind.width(), other.kind.width()) else {
            let typed = |single| {
                [self, other].iter().any(|own| !own.is_literal && own.kind == Kind::Float { single })
            };
            let is_allowed = !is_bitwise && !matches!(operator, ShiftLeft | ShiftRight);
            return if is_allowed {
                Ok(Kind::Float { single: typed(true) && !typed(false) })
            } else {
                refuse()
            };
        };
        let adapts = |own: Number, to: Number, (bytes, signed)| {
            own.is_literal && !to.is_literal && own.fits(bytes, signed)
        };
        let (bytes, signed) = match (left, right) {
            _ if adapts(self, other, right) => right,
            _ if adapts(other, self, left) => left,
            ((first, signed), (second, also)) if signed == also => (first.max(second), signed),
            ((_, true), (8, false)) | ((8, false), (_, true)) => (8, false),
            ((signed, true), (unsigned, _)) | ((unsigned, _), (signed, _)) => {
                (signed.max(2 * unsigned), true)
            }
        };
        Ok(Kind::Integer { bytes, signed })
    }

    pub fn binary(self, operator: BinaryOperator, other: Number) -> Result<Number> {
        use BinaryOperator::*;
        let kind = self.common_kind(operator, other)?;
        let (left, right) = (self.converted(kind), other.converted(kind));
        let is_literal = self.is_literal && other.is_literal;
        let Some((bytes, _)) = kind.width() else {
            let (left, right) = (left.float(), right.float());
            let value = match operator {
                Add => left + right,
                Subtract => left - right,
                Multiply => left * right,
                Divide => left / right,
                Remainder => left % right,
                Power => left.powf(right),
                _ => return Ok(Number::boolean(satisfies(operator, left.partial_cmp(&right)))),
            };
            return Ok(Number { kind, bits: value.to_bits(), is_literal }.converted(kind));
        };
        let whole = |number: Number| number.integer().unwrap_or(number.bits.into());
        let (left, right) = (whole(left), whole(right));
        let places = right as u32 % (8 * bytes);
        let value = match operator {
            Divide | Remainder if right == 0 => return Err(invalid!("division by zero")),
            Add => left + right,
            Subtract => left - right,
            Multiply => left.wrapping_mul(right),
            Divide => left / right,
            Remainder => left % right,
            Power => left.wrapping_pow(
                right.try_into().map_err(|_| invalid!("the exponent {right} is out of range"))?,
            ),
            BitAnd => left & right,
            BitOr => left | right,
            BitXor => left ^ right,
            ShiftLeft => left << places,
            ShiftRight => left >> places,
            _ => return Ok(Number::boolean(satisfies(operator, Some(left.cmp(&right))))),
        };
        Ok(Number { kind, bits: value as u64, is_literal }.converted(kind))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_wraps_at_the_width_of_its_typed_operand() {
        let typed = |bytes, signed, value: i64| Number::new(Kind::Integer { bytes, signed }, value as u64);
        let literal = |value| Number::literal(&Expression::Integer(value)).unwrap();
        for (left, operator, right, expected) in [
            (typed(4, true, i32::MAX.into()), BinaryOperator::Add, literal(1), i32::MIN.into()),
            (typed(4, true, i32::MIN.into()), BinaryOperator::Divide, literal(-1), i32::MIN.into()),
            (typed(1, false, 200), BinaryOperator::Add, literal(100), 44),
            (typed(1, false, 200), BinaryOperator::Add, literal(1000), 1200),
            (typed(1, false, 200), BinaryOperator::Multiply, typed(1, true, -2), -400),
            (literal(-7), BinaryOperator::Remainder, literal(2), -1),
            (typed(4, true, 1), BinaryOperator::ShiftLeft, literal(33), 2),
        ] {
            assert_eq!(
                left.binary(operator, right).unwrap().integer(),
                Some(expected),
                "{left:?} {operator:?}"
            );
        }
    }
}
