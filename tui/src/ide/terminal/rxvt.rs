//! rxvt's own sequences for keys with Shift and Ctrl.

const SHIFT: u8 = 1;
const CONTROL: u8 = 4;

/// If the bytes start with one: its length, and the parameters and last byte that xterm has for the same key.
pub fn as_xterm(bytes: &[u8]) -> Option<(usize, String, u8)> {
    let (length, number, held, last) = match *bytes.strip_prefix(b"\x1b")? {
        [b'[', arrow @ b'a'..=b'd', ..] => (3, 1, SHIFT, arrow.to_ascii_uppercase()),
        [b'O', arrow @ b'a'..=b'd', ..] => (3, 1, CONTROL, arrow.to_ascii_uppercase()),
        [b'[', ref rest @ ..] => {
            let end = rest.iter().position(|byte| !byte.is_ascii_digit())?;
            let number: u8 = std::str::from_utf8(&rest[..end]).ok()?.parse().ok()?;
            let held = match rest[end] {
                b'~' => 0,
                b'$' => SHIFT,
                b'^' => CONTROL,
                b'@' => SHIFT | CONTROL,
                _ => return None,
            };
            // Shift turns F3 to F10 into F13 to F20.
            let shifted = [(25, 13), (26, 14), (28, 15), (29, 17), (31, 18), (32, 19), (33, 20), (34, 21)];
            match shifted.into_iter().find(|&(own, _)| own == number) {
                Some((_, plain)) => (end + 3, plain, held | SHIFT, b'~'),
                None => (end + 3, number, held, b'~'),
            }
        }
        _ => return None,
    };
    Some((length, format!("{number};{}", held + 1), last))
}
