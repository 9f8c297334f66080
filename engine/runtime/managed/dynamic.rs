//! Values that carry their kind. Programs work on numbers inline, and come here for the rest.

use std::cmp::Ordering;

use super::boxing::{BOOLEAN, NULL, OPERATORS, TAG_BITS, TEXT};
use super::numbers::Decimal;
use super::{digits, strings, terminal};
use crate::text::Text;
use crate::{arguments, fault, output};

#[derive(Clone, Copy)]
enum Value {
    Number(f64),
    Null,
    Boolean(bool),
    /// Always valid UTF-8.
    Text(&'static Text),
}

impl Value {
    fn unbox(word: u64) -> Value {
        match word & TAG_BITS {
            NULL => Value::Null,
            BOOLEAN => Value::Boolean(word & 1 == 1),
            // SAFETY: the rest of a word with this tag is the address of text.
            TEXT => Value::Text(unsafe { &*((word & !TAG_BITS) as *const Text) }),
            _ => Value::Number(f64::from_bits(word)),
        }
    }

    fn boxed(self) -> u64 {
        match self {
            Value::Number(number) => number.to_bits(),
            Value::Null => NULL,
            Value::Boolean(truth) => BOOLEAN | u64::from(truth),
            Value::Text(text) => TEXT | std::ptr::from_ref(text) as u64,
        }
    }

    fn kind(self) -> &'static str {
        match self {
            Value::Number(_) => "a Num",
            Value::Null => "Null",
            Value::Boolean(_) => "a Boolean",
            Value::Text(_) => "a String",
        }
    }

    /// Null counts as zero.
    fn number(self) -> Option<f64> {
        match self {
            Value::Number(number) => Some(number),
            Value::Null => Some(0.0),
            _ => None,
        }
    }

    fn print(self, line: impl FnOnce(&[u8])) {
        match self {
            Value::Number(number) => line(digits::scientific(number).as_bytes()),
            Value::Null => line(b""),
            Value::Boolean(truth) => line(if truth { b"True" } else { b"False" }),
            Value::Text(text) => line(text.bytes()),
        }
    }
}

fn operate(symbol: &str, left: Value, right: Value) -> Option<Value> {
    let order = match (left, right) {
        (Value::Text(left), Value::Text(right)) if symbol == "+" => {
            return strings::shoal_text_concatenate(Some(left), Some(right)).map(Value::Text);
        }
        (Value::Text(left), Value::Text(right)) => Some(left.bytes().cmp(right.bytes())),
        (Value::Boolean(left), Value::Boolean(right)) => Some(left.cmp(&right)),
        _ => {
            let (left, right) = (left.number()?, right.number()?);
            match symbol {
                "+" => return Some(Value::Number(left + right)),
                "-" => return Some(Value::Number(left - right)),
                "*" => return Some(Value::Number(left * right)),
                "/" => return Some(Value::Number(left / right)),
                "^" => return Some(Value::Number(left.powf(right))),
                _ => left.partial_cmp(&right),
            }
        }
    };
    Some(Value::Boolean(match symbol {
        "==" => order.is_some_and(Ordering::is_eq),
        "/=" => order.is_none_or(Ordering::is_ne),
        "<" => order.is_some_and(Ordering::is_lt),
        "<=" => order.is_some_and(Ordering::is_le),
        ">" => order.is_some_and(Ordering::is_gt),
        ">=" => order.is_some_and(Ordering::is_ge),
        _ => return None,
    }))
}

fn parse(text: &str) -> Option<Value> {
    Some(match text.as_bytes() {
        b"True" => Value::Boolean(true),
        b"False" => Value::Boolean(false),
        [b'"', inner @ .., b'"'] => Value::Text(strings::new(inner)),
        bytes => {
            let decimal =
                Decimal::exactly(bytes).filter(|decimal| decimal.sign != "+" && !decimal.whole.is_empty())?;
            Value::Number(decimal.text.parse().ok()?)
        }
    })
}

fn valid_text(bytes: &[u8]) -> &'static Text {
    strings::new(String::from_utf8_lossy(bytes).as_bytes())
}

export! {
    fn shoal_dynamic_operate(operator: u32, left: u64, right: u64) -> u64 {
        let (symbol, left, right) = (OPERATORS[operator as usize], Value::unbox(left), Value::unbox(right));
        let refuse = || fault::fail(format_args!("`{symbol}` cannot be used on {} and {}", left.kind(), right.kind()));
        operate(symbol, left, right).unwrap_or_else(refuse).boxed()
    }

    fn shoal_dynamic_is_true(value: u64) -> bool {
        match Value::unbox(value) {
            Value::Number(number) => number == 1.0,
            Value::Null => false,
            Value::Boolean(truth) => truth,
            Value::Text(text) => {
                text.bytes().first().is_some_and(u8::is_ascii_graphic)
                    || !String::from_utf8_lossy(text.bytes()).trim_start().is_empty()
            }
        }
    }

    /// For an operand that has to be a number.
    fn shoal_dynamic_number(value: u64) -> f64 {
        let value = Value::unbox(value);
        value.number().unwrap_or_else(|| fault::fail(format_args!("this needs a Num, but is given {}", value.kind())))
    }

    fn shoal_dynamic_print(value: u64) {
        Value::unbox(value).print(terminal::print_line);
    }

    fn shoal_dynamic_print_error(value: u64) {
        Value::unbox(value).print(|line| output::write_error(&[line, b"\n"].concat()));
    }

    fn shoal_dynamic_parse(value: u64) -> u64 {
        let text = match Value::unbox(value) {
            Value::Text(text) => text.bytes(),
            other => fault::fail(format_args!("only a String can be read, but this is {}", other.kind())),
        };
        let refuse = || fault::fail(format_args!("{} is not a Num, a Boolean or a String in quotes", strings::quoted(text)));
        parse(String::from_utf8_lossy(text).trim()).unwrap_or_else(refuse).boxed()
    }

    fn shoal_dynamic_input_line() -> &'static Text {
        match &crate::input::line()[..] {
            [] => fault::fail("there is no more input to read"),
            [line @ .., b'\n'] | line => valid_text(line),
        }
    }

    fn shoal_dynamic_arguments() -> &'static Text {
        valid_text(&arguments::all().join(&b' '))
    }
}
