//! The fewest digits that tell a float from its neighbours. The engine includes this file too, so that the
//! debugger writes a number as the program would.

use std::cmp::Ordering;

/// Without an exponent, and with a digit on each side of the point.
pub fn plain(value: f32) -> String {
    match value.to_string() {
        _ if value.is_nan() => "nan".into(),
        text if value.is_finite() && !text.contains('.') => text + ".0",
        text => text,
    }
}

/// Plain from 0.1 up to ten million, and with an exponent elsewhere, as Haskell's `show` has it.
pub fn scientific(value: f64) -> String {
    let sign = if value.is_sign_negative() { "-" } else { "" };
    let (digits, point) = match value.abs() {
        _ if value.is_nan() => return "NaN".into(),
        f64::INFINITY => return format!("{sign}Infinity"),
        whole if whole < 1e7 && whole.fract() == 0.0 => return format!("{sign}{}.0", whole as u32),
        magnitude => shortest_digits(magnitude),
    };
    let or_zero = |digits: &str| if digits.is_empty() { "0".to_owned() } else { digits.to_owned() };
    match point {
        // A number that is not whole has digits after its point.
        0..=7 => format!("{sign}{}.{}", or_zero(&digits[..point as usize]), &digits[point as usize..]),
        _ => format!("{sign}{}.{}e{}", &digits[..1], or_zero(&digits[1..]), point - 1),
    }
}

/// The digits and the `k` for which a positive number is 0.DIGITS times ten to the `k`. Unlike the usual
/// printers, this never picks a number that lies exactly half way to a neighbour.
fn shortest_digits(value: f64) -> (String, i32) {
    let (biased, fraction) = ((value.to_bits() >> 52) as i32, value.to_bits() & ((1 << 52) - 1));
    let (mantissa, exponent) =
        if biased == 0 { (fraction, -1074) } else { (fraction | 1 << 52, biased - 1075) };
    // In quarters of the last place: the number, and half the way to each neighbour.
    let half_down = if fraction == 0 && biased > 1 { 1 } else { 2 };
    let mut point = value.log10().floor() as i32 - 1;
    let [mut rest, mut up, mut down] =
        [4 * mantissa, 2, half_down].map(|n| Natural::scaled(n, exponent - 2, -point));
    let mut one = Natural::scaled(1, 2 - exponent, point);
    while rest.plus(&up).compare(&one).is_gt() {
        one.multiply(10);
        point += 1;
    }
    let mut digits = String::new();
    loop {
        [&mut rest, &mut up, &mut down].into_iter().for_each(|number| number.multiply(10));
        let mut digit = b'0';
        while rest.compare(&one).is_ge() {
            rest.subtract(&one);
            digit += 1;
        }
        let (low, high) = (rest.compare(&down).is_lt(), rest.plus(&up).compare(&one).is_gt());
        let rounds_up = high && (!low || rest.plus(&rest).compare(&one).is_ge());
        digits.push(char::from(digit + u8::from(rounds_up)));
        if low || high {
            return (digits, point);
        }
    }
}

/// In base two to the 32nd, lowest digit first, without leading zeros.
struct Natural(Vec<u32>);

impl Natural {
    /// `value` times powers of two and ten. A negative power counts as none.
    fn scaled(value: u64, twos: i32, tens: i32) -> Natural {
        let mut number = Natural(vec![value as u32, (value >> 32) as u32]);
        for (base, mut power) in [(2_u32, twos), (10, tens)] {
            while power > 0 {
                number.multiply(base.pow(power.min(9) as u32));
                power -= 9;
            }
        }
        number.trim();
        number
    }

    fn trim(&mut self) {
        while self.0.pop_if(|top| *top == 0).is_some() {}
    }

    /// Replaces each digit by what `step` makes of it and its position, and carries.
    fn update(&mut self, step: impl Fn(i128, usize) -> i128) {
        self.0.push(0);
        let mut carry = 0;
        for (position, digit) in self.0.iter_mut().enumerate() {
            carry += step(i128::from(*digit), position);
            *digit = carry as u32;
            carry >>= 32;
        }
        self.trim();
    }

    fn digit(&self, position: usize) -> i128 {
        self.0.get(position).map_or(0, |&digit| digit.into())
    }

    fn multiply(&mut self, factor: u32) {
        self.update(|digit, _| digit * i128::from(factor));
    }

    fn subtract(&mut self, smaller: &Natural) {
        self.update(|digit, position| digit - smaller.digit(position));
    }

    fn plus(&self, other: &Natural) -> Natural {
        let mut sum = Natural(vec![0; self.0.len().max(other.0.len())]);
        sum.update(|_, position| self.digit(position) + other.digit(position));
        sum
    }

    fn compare(&self, other: &Natural) -> Ordering {
        self.0.len().cmp(&other.0.len()).then_with(|| self.0.iter().rev().cmp(other.0.iter().rev()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edges_of_the_format() {
        for (value, text) in [
            (0.1, "0.1"),
            (0.099, "9.9e-2"),
            (-0.0, "-0.0"),
            (9_999_999.5, "9999999.5"),
            (1e7, "1.0e7"),
            (1e22, "1.0e22"),
            (1e23, "9.999999999999999e22"),
            (5e-324, "5.0e-324"),
            (f64::MIN_POSITIVE, "2.2250738585072014e-308"),
            (f64::MAX, "1.7976931348623157e308"),
            (f64::NEG_INFINITY, "-Infinity"),
        ] {
            assert_eq!(scientific(value), text);
        }
        assert_eq!(
            [1e10, -0.0, 1e-7, f32::INFINITY].map(plain),
            ["10000000000.0", "-0.0", "0.0000001", "inf"]
        );
    }

    #[test]
    fn what_is_written_reads_back() {
        let mut random = fastrand::Rng::with_seed(4);
        for _ in 0..300 {
            for value in [f64::from_bits(random.u64(..f64::MAX.to_bits())), random.f64() * 1e7] {
                assert_eq!(scientific(value).parse(), Ok(value));
            }
        }
    }
}
