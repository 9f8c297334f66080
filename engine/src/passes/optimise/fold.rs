//! Integer arithmetic at compile time, exactly as the machine does it. Bits above a scalar's width are zero.

use crate::ir::{Binary, Comparison, Scalar};

/// None for a division by zero.
pub fn binary(operation: Binary, scalar: Scalar, left: u64, right: u64) -> Option<u64> {
    let (signed_left, signed_right) = (scalar.signed(left), scalar.signed(right));
    let count = right % u64::from(8 * scalar.bytes());
    let bits = match operation {
        Binary::Add => left.wrapping_add(right),
        Binary::Subtract => left.wrapping_sub(right),
        Binary::Multiply => left.wrapping_mul(right),
        Binary::Divide => (right != 0).then(|| signed_left.wrapping_div(signed_right) as u64)?,
        Binary::Remainder => (right != 0).then(|| signed_left.wrapping_rem(signed_right) as u64)?,
        Binary::DivideUnsigned => left.checked_div(right)?,
        Binary::RemainderUnsigned => left.checked_rem(right)?,
        Binary::And => left & right,
        Binary::Or => left | right,
        Binary::Xor => left ^ right,
        Binary::ShiftLeft => left << count,
        Binary::ShiftRight => (signed_left >> count) as u64,
        Binary::ShiftRightUnsigned => left >> count,
    };
    Some(scalar.truncate(bits))
}

/// A set of the five ways that two integers can stand to each other, as signed and as unsigned numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Orders(u8);

impl Orders {
    pub const ANY: Orders = Orders(0b11111);
    pub const EQUAL: Orders = Orders(0b00100);

    /// From the lowest bit: less both ways, less only signed, equal, less only unsigned, greater both ways.
    pub fn where_holds(comparison: Comparison) -> Orders {
        Orders(match comparison {
            Comparison::Equal => 0b00100,
            Comparison::NotEqual => 0b11011,
            Comparison::Less => 0b00011,
            Comparison::LessOrEqual => 0b00111,
            Comparison::Greater => 0b11000,
            Comparison::GreaterOrEqual => 0b11100,
            Comparison::LessUnsigned => 0b01001,
            Comparison::LessOrEqualUnsigned => 0b01101,
            Comparison::GreaterUnsigned => 0b10010,
            Comparison::GreaterOrEqualUnsigned => 0b10110,
            Comparison::Unordered => 0,
        })
    }

    pub fn between(scalar: Scalar, left: u64, right: u64) -> Orders {
        Orders(match (scalar.signed(left) < scalar.signed(right), left < right) {
            _ if left == right => 0b00100,
            (true, true) => 0b00001,
            (true, false) => 0b00010,
            (false, true) => 0b01000,
            (false, false) => 0b10000,
        })
    }

    /// With the two integers exchanged.
    pub fn swapped(self) -> Orders {
        Orders(self.0.reverse_bits() >> 3)
    }

    pub fn others(self) -> Orders {
        Orders(self.0 ^ Orders::ANY.0)
    }

    pub fn and(self, other: Orders) -> Orders {
        Orders(self.0 & other.0)
    }

    /// Whether the comparison holds, if these orders settle that.
    pub fn decide(self, comparison: Comparison) -> Option<bool> {
        match self.and(Orders::where_holds(comparison)) {
            Orders(0) => Some(false),
            holding => (holding == self).then_some(true),
        }
    }
}

/// For integers, the comparison that holds when this one does not.
pub fn negated(comparison: Comparison) -> Comparison {
    use Comparison::*;
    let all = [
        Equal,
        NotEqual,
        Less,
        LessOrEqual,
        Greater,
        GreaterOrEqual,
        LessUnsigned,
        LessOrEqualUnsigned,
        GreaterUnsigned,
        GreaterOrEqualUnsigned,
    ];
    let wanted = Orders::where_holds(comparison).others();
    all.into_iter().find(|&other| Orders::where_holds(other) == wanted).expect("integers are always ordered")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn orders_agree_with_comparing_every_pair_of_bytes() {
        for (left, right) in (0..=255_u8).flat_map(|left| (0..=255_u8).map(move |right| (left, right))) {
            let orders = Orders::between(Scalar::I8, left.into(), right.into());
            assert_eq!(orders.swapped(), Orders::between(Scalar::I8, right.into(), left.into()));
            for (comparison, holds) in [
                (Comparison::Equal, left == right),
                (Comparison::Less, (left as i8) < right as i8),
                (Comparison::Greater, left as i8 > right as i8),
                (Comparison::LessUnsigned, left < right),
                (Comparison::GreaterUnsigned, left > right),
            ] {
                assert_eq!(
                    (orders.decide(comparison), orders.decide(negated(comparison))),
                    (Some(holds), Some(!holds))
                );
            }
        }
    }

    #[test]
    fn the_least_integer_over_minus_one_wraps() {
        assert_eq!(binary(Binary::Divide, Scalar::I32, 0x8000_0000, 0xffff_ffff), Some(0x8000_0000));
        assert_eq!(binary(Binary::Divide, Scalar::I64, 1 << 63, u64::MAX), Some(1 << 63));
        assert_eq!(binary(Binary::Remainder, Scalar::I32, 1, 0), None);
    }
}
