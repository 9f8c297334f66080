//! The program's command-line arguments.

use std::ffi::{CStr, c_char, c_int};

use crate::global::Global;
use crate::output;

static ARGUMENTS: Global<&[&[u8]]> = Global::new(&[]);

/// # Safety
///
/// `values` holds `count` C strings that last as long as the process.
pub unsafe fn keep(count: c_int, values: *const *const c_char) {
    // SAFETY: the caller promises it.
    let argument = |index: usize| unsafe { CStr::from_ptr(*values.add(index)) }.to_bytes();
    ARGUMENTS.set(Vec::leak((1..count as usize).map(argument).collect()));
}

/// Without the program's own name.
pub fn all() -> &'static [&'static [u8]] {
    ARGUMENTS.get()
}

fn refuse(message: &str) -> ! {
    output::complain(&format!("{message}\n"));
    std::process::exit(1)
}

fn parse_number(text: &[u8], or_character: bool) -> Option<i32> {
    let number = std::str::from_utf8(text).ok().and_then(|text| text.parse().ok());
    number.or(match text {
        [byte] | [b'\'', byte] if or_character && byte.is_ascii() => Some(i32::from(*byte)),
        _ => None,
    })
}

export! {
    fn shoal_require_arguments(count: u32) {
        if all().len() < count as usize {
            refuse(&format!("{count} values needed"));
        }
    }

    /// A 32-bit decimal or, if allowed, an ASCII character that may follow a `'`.
    fn shoal_number_argument(index: u32, or_character: bool) -> i32 {
        let text = all()[index as usize];
        parse_number(text, or_character).unwrap_or_else(|| {
            let wanted = if or_character { "a 32-bit whole number or one ASCII character" } else { "a 32-bit whole number" };
            refuse(&format!("argument {} must be {wanted}, but is {:?}", index + 1, String::from_utf8_lossy(text)))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::parse_number;

    #[test]
    fn numbers_come_before_characters() {
        let parsed =
            ["7", "'7", "-", "'", "+5", "-2147483648"].map(|text| parse_number(text.as_bytes(), true));
        assert_eq!(parsed, [7, 55, 45, 39, 5, i32::MIN].map(Some));
        for text in ["", "a", "2147483648", "1.0", " 1"] {
            assert_eq!(parse_number(text.as_bytes(), false), None, "{text:?}");
        }
    }
}
