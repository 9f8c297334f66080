//! How a language writes values and reads the expressions typed at the debugger, as data.

mod expression;
mod shown;

pub use expression::{BinaryOperator, Expression, UnaryOperator};
pub use shown::Shown;

#[derive(Debug)]
pub struct Notation {
    /// False, then true.
    pub booleans: [&'static str; 2],
    pub null: &'static str,
    /// Between the items of a list, tuple or record.
    pub separator: &'static str,
    pub tuple: [&'static str; 2],
    /// What opens and closes a record's members, after its type's name.
    pub record: [&'static str; 2],
    /// Between a member's name and its value; none if members are written without names.
    pub member: Option<&'static str>,
    /// Before the name of a function that is a value.
    pub function: &'static str,
    /// Writes a number, which was single precision if the flag is set.
    pub float: fn(f64, bool) -> String,
    pub character: fn(i64) -> String,
    /// Reads one expression, or says what is wrong with it.
    pub parse: fn(&str) -> Result<Expression, String>,
    pub rules: Rules,
}

/// Where languages differ in what an expression means.
#[derive(Debug)]
pub struct Rules {
    /// Whether a reference whose type has this name can be set to null.
    pub may_be_null: fn(&str) -> bool,
    /// Whether `==` on records and lists asks if they are the same one, and not if they are alike.
    pub compares_identity: bool,
    /// Whether null stands for zero beside a number or another null, and for no items beside a list.
    pub null_is_zero: bool,
    /// Whether a value other than a boolean or an integer is true; none if it cannot be a condition.
    pub truth: fn(&Shown) -> Option<bool>,
}

impl Rules {
    pub const STRICT: Rules =
        Rules { may_be_null: |_| false, compares_identity: false, null_is_zero: false, truth: |_| None };
}

/// The shortest text that reads back as the same number.
pub fn shortest_float(value: f64, single: bool) -> String {
    if single { format!("{:?}", value as f32) } else { format!("{value:?}") }
}

/// A character between single quotes, escaped as in C.
pub fn quoted_character(code: i64) -> String {
    match u32::try_from(code).ok().and_then(char::from_u32) {
        Some(character) => quote(character.encode_utf8(&mut [0; 4]).as_bytes(), '\''),
        None => code.to_string(),
    }
}

/// Bytes between quotes, with nothing left in them that a terminal would obey.
pub fn quote(bytes: &[u8], mark: char) -> String {
    let mut text = String::from(mark);
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                '\t' | '\r' | '\n' | '\0' | '\\' => text.extend(character.escape_debug()),
                _ if character == mark => text.extend(['\\', mark]),
                _ if character.is_control() => text += &format!("\\x{:02x}", character as u32),
                _ => text.push(character),
            }
        }
        text.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02x}")));
    }
    text.push(mark);
    text
}
