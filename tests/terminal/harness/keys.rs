//! The bytes that xterm sends for a key, named as in docs/keys.md.

pub fn encode(name: &str) -> String {
    let (mut key, mut held) = (name, 0);
    for (prefix, bit) in [("Ctrl-", 4), ("Alt-", 2), ("Shift-", 1)] {
        if let Some(rest) = key.strip_prefix(prefix) {
            (key, held) = (rest, held | bit);
        }
    }
    let sequence = |number: u32, last: char| match (held, last) {
        (0, '~') => format!("\x1b[{number}~"),
        (0, 'P'..='S') => format!("\x1bO{last}"),
        (0, _) => format!("\x1b[{last}"),
        _ => format!("\x1b[{number};{}{last}", held + 1),
    };
    let character = match key {
        "Up" => return sequence(1, 'A'),
        "Down" => return sequence(1, 'B'),
        "Right" => return sequence(1, 'C'),
        "Left" => return sequence(1, 'D'),
        "End" => return sequence(1, 'F'),
        "Home" => return sequence(1, 'H'),
        "Delete" => return sequence(3, '~'),
        "PageUp" => return sequence(5, '~'),
        "PageDown" => return sequence(6, '~'),
        "Tab" if held == 1 => return "\x1b[Z".into(),
        // Alone, its byte would join whatever is sent next.
        "Esc" => return "\x1b[27u".into(),
        "Tab" => '\t',
        "Enter" => '\r',
        "Backspace" => '\x7f',
        "Space" => ' ',
        _ => match key.strip_prefix('F').and_then(|number| number.parse::<u8>().ok()) {
            Some(number @ 1..=4) => return sequence(1, char::from(b'O' + number)),
            Some(number) => return sequence([15, 17, 18, 19, 20, 21, 23, 24][usize::from(number) - 5], '~'),
            None => key.parse().unwrap_or_else(|_| panic!("`{name}` is not a key")),
        },
    };
    let character = match (held & 5, character) {
        (5, _) => return format!("\x1b[27;{};{}~", held + 1, u32::from(character)),
        (4, '/') => '\x1f',
        (4, _) => char::from(character as u8 & 0x1f),
        (0, _) if held != 0 => character.to_ascii_lowercase(),
        _ => character,
    };
    format!("{}{character}", if held & 2 == 0 { "" } else { "\x1b" })
}
