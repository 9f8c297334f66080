//! 32-bit numbers: to text and back, and their powers.

use super::{digits, strings};
use crate::text::Text;
use crate::{fault, output};

/// As C's `%f`, except that a NaN never has a sign.
pub fn six_decimals(value: f32) -> String {
    if value.is_nan() { "nan".into() } else { format!("{value:.6}") }
}

pub fn truth(value: bool) -> &'static [u8] {
    if value { b"true" } else { b"false" }
}

/// An optional sign, digits, and maybe a point and more digits. Either run of digits may be empty.
pub struct Decimal<'a> {
    /// All of it.
    pub text: &'a str,
    pub sign: &'a str,
    pub whole: &'a str,
    pub fraction: Option<&'a str>,
}

impl Decimal<'_> {
    /// As much of the start of `bytes` as has this form.
    fn leading(bytes: &[u8]) -> Decimal<'_> {
        let digits =
            |from: usize| from + bytes[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        let sign = usize::from(matches!(bytes.first(), Some(b'+' | b'-')));
        let point = digits(sign);
        let end = if bytes.get(point) == Some(&b'.') { digits(point + 1) } else { point };
        let text = std::str::from_utf8(&bytes[..end]).unwrap_or_default();
        Decimal { text, sign: &text[..sign], whole: &text[sign..point], fraction: text.get(point + 1..) }
    }

    /// If that is all of `bytes`, and has a digit.
    pub fn exactly(bytes: &[u8]) -> Option<Decimal<'_>> {
        let has_digit = bytes.iter().any(u8::is_ascii_digit);
        Some(Decimal::leading(bytes)).filter(|decimal| has_digit && decimal.text.len() == bytes.len())
    }

    /// The whole part, or something beyond 32 bits if it is larger.
    fn truncated(&self) -> i64 {
        let magnitude =
            self.whole.bytes().fold(0, |value, digit| (value * 10 + i64::from(digit - b'0')).min(1 << 40));
        if self.sign == "-" { -magnitude } else { magnitude }
    }
}

fn integer(text: &[u8], decimal: Option<Decimal>) -> i32 {
    let value = decimal.unwrap_or_else(|| refuse(text, "is not a whole number")).truncated();
    i32::try_from(value).unwrap_or_else(|_| refuse(text, "does not fit in 32 bits"))
}

fn float(text: &[u8], decimal: Option<Decimal>) -> f32 {
    let value = decimal.and_then(|decimal| decimal.text.parse::<f32>().ok());
    let value = value.unwrap_or_else(|| refuse(text, "is not a number"));
    if value.is_finite() { value } else { refuse(text, "is too large for a single-precision number") }
}

fn refuse(text: &[u8], why: &str) -> ! {
    fault::fail(format_args!("{} {why}", strings::quoted(text)))
}

export! {
    fn shoal_integer_to_text(value: i32) -> &'static Text {
        strings::new(output::decimal(value.into(), &mut [0; 20]))
    }

    fn shoal_boolean_to_text(value: bool) -> &'static Text {
        strings::new(truth(value))
    }

    fn shoal_float_to_fixed_text(value: f32) -> &'static Text {
        strings::new(six_decimals(value).as_bytes())
    }

    fn shoal_float_to_shortest_text(value: f32) -> &'static Text {
        strings::new(digits::plain(value).as_bytes())
    }

    /// A sign and digits, and nothing else.
    fn shoal_parse_integer_strictly(text: Option<&Text>) -> i32 {
        let text = strings::present(text);
        integer(text, Decimal::exactly(text).filter(|decimal| decimal.fraction.is_none()))
    }

    /// A digit must come before the point.
    fn shoal_parse_float_strictly(text: Option<&Text>) -> f32 {
        let text = strings::present(text);
        float(text, Decimal::exactly(text).filter(|decimal| !decimal.whole.is_empty()))
    }

    /// Drops white space and any fraction.
    fn shoal_parse_integer_trimmed(text: &Text) -> i32 {
        integer(text.bytes(), Decimal::exactly(strings::trim(text.bytes())))
    }

    fn shoal_parse_float_trimmed(text: &Text) -> f32 {
        float(text.bytes(), Decimal::exactly(strings::trim(text.bytes())))
    }

    /// Never fails: reads what digits there are, and clamps.
    fn shoal_parse_leading_integer(text: &Text) -> i32 {
        Decimal::leading(strings::trim(text.bytes())).truncated().clamp(i32::MIN.into(), i32::MAX.into()) as i32
    }

    fn shoal_truncate_checked(value: f32) -> i32 {
        if !(-2_147_483_648.0..2_147_483_648.0).contains(&value) {
            fault::fail(format_args!("{} does not fit in a 32-bit integer", digits::plain(value)));
        }
        value as i32
    }

    fn shoal_byte_checked(value: i32) -> u8 {
        u8::try_from(value).unwrap_or_else(|_| fault::fail(format_args!("{value} is not a byte, from 0 to 255")))
    }

    fn shoal_power_wrapping(base: i32, exponent: i32) -> i32 {
        let refuse = |_| fault::fail(format_args!("the exponent of an integer cannot be negative, but is {exponent}"));
        base.wrapping_pow(u32::try_from(exponent).unwrap_or_else(refuse))
    }

    /// The true power, truncated and clamped.
    fn shoal_power_clamped(base: i32, exponent: i32) -> i32 {
        match base {
            0 if exponent < 0 => i32::MAX,
            _ if exponent < 0 && base.unsigned_abs() > 1 => 0,
            _ => base.saturating_pow(exponent.unsigned_abs()),
        }
    }

    fn shoal_power_single(base: f32, exponent: f32) -> f32 {
        base.powf(exponent)
    }

    fn shoal_power_double(base: f64, exponent: f64) -> f64 {
        base.powf(exponent)
    }
}
