//! A key with its modifiers, as bindings name it.

use std::fmt;
use std::str::FromStr;

use crossterm::event::{KeyCode, KeyModifiers};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Key {
    pub code: KeyCode,
    pub modifiers: KeyModifiers,
}

const MODIFIERS: [(&str, KeyModifiers); 4] = [
    ("Ctrl-", KeyModifiers::CONTROL),
    ("Alt-", KeyModifiers::ALT),
    ("Super-", KeyModifiers::SUPER),
    ("Shift-", KeyModifiers::SHIFT),
];

const NAMES: [(&str, KeyCode); 15] = [
    ("Enter", KeyCode::Enter),
    ("Tab", KeyCode::Tab),
    ("Esc", KeyCode::Esc),
    ("Space", KeyCode::Char(' ')),
    ("Backspace", KeyCode::Backspace),
    ("Delete", KeyCode::Delete),
    ("Insert", KeyCode::Insert),
    ("Home", KeyCode::Home),
    ("End", KeyCode::End),
    ("PageUp", KeyCode::PageUp),
    ("PageDown", KeyCode::PageDown),
    ("Up", KeyCode::Up),
    ("Down", KeyCode::Down),
    ("Left", KeyCode::Left),
    ("Right", KeyCode::Right),
];

impl Key {
    /// Gives each key one form: text carries its own case, and a chord has a small letter and Shift.
    pub fn new(code: KeyCode, modifiers: KeyModifiers) -> Key {
        match code {
            KeyCode::Char(character) if (modifiers - KeyModifiers::SHIFT).is_empty() => {
                let character = if modifiers.is_empty() { character } else { character.to_ascii_uppercase() };
                Key { code: KeyCode::Char(character), modifiers: KeyModifiers::NONE }
            }
            KeyCode::Char(letter @ 'A'..='Z') => Key {
                code: KeyCode::Char(letter.to_ascii_lowercase()),
                modifiers: modifiers | KeyModifiers::SHIFT,
            },
            _ => Key { code, modifiers },
        }
    }

    /// The key, if no modifier is held.
    pub fn plain(self) -> Option<KeyCode> {
        self.modifiers.is_empty().then_some(self.code)
    }

    /// The character that it types.
    pub fn character(self) -> Option<char> {
        self.plain()?.as_char()
    }

    pub fn is_function_key(self) -> bool {
        matches!(self.code, KeyCode::F(_))
    }

    /// Whether it is the key with this name, such as `Alt-Enter`.
    pub fn is(self, name: &str) -> bool {
        name.parse() == Ok(self)
    }
}

impl FromStr for Key {
    type Err = String;

    fn from_str(name: &str) -> Result<Key, String> {
        let lower_case = name.to_ascii_lowercase();
        let (mut rest, mut modifiers) = (lower_case.as_str(), KeyModifiers::NONE);
        while let Some((word, after)) = rest.split_once(['-', '+'])
            && let Some((_, modifier)) =
                MODIFIERS.iter().find(|(own, _)| own[..own.len() - 1].eq_ignore_ascii_case(word))
        {
            (rest, modifiers) = (after, modifiers | *modifier);
        }
        let named = NAMES.iter().find(|(own, _)| own.eq_ignore_ascii_case(rest)).map(|(_, code)| *code);
        let number = rest.strip_prefix('f').and_then(|number| number.parse().ok());
        let function = number.filter(|number| (1..=24).contains(number)).map(KeyCode::F);
        match named.or(function).or(rest.parse().ok().map(KeyCode::Char)) {
            Some(code) => Ok(Key::new(code, modifiers)),
            None => Err(format!("`{name}` is not a key; write one like `ctrl-k`, `alt-shift-up` or `f7`")),
        }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        for (name, _) in MODIFIERS.iter().filter(|(_, modifier)| self.modifiers.contains(*modifier)) {
            formatter.write_str(name)?;
        }
        match (NAMES.iter().find(|(_, code)| *code == self.code), self.code) {
            (Some((name, _)), _) => formatter.write_str(name),
            (None, KeyCode::Char(character)) => write!(formatter, "{}", character.to_ascii_uppercase()),
            (None, code) => write!(formatter, "{code}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_read_loosely_and_written_one_way() {
        for (loose, exact) in [
            ("ctrl+s", "Ctrl-S"),
            ("SHIFT-CTRL-p", "Ctrl-Shift-P"),
            ("alt--", "Alt--"),
            ("shift-f11", "Shift-F11"),
            ("ctrl-space", "Ctrl-Space"),
        ] {
            assert_eq!(loose.parse::<Key>().unwrap().to_string(), exact);
        }
        for wrong in ["", "ctrl-", "hyper-x", "f99", "ctrl-esc-x"] {
            assert!(wrong.parse::<Key>().is_err(), "{wrong}");
        }
    }
}
