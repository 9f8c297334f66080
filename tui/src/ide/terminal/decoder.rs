//! Bytes from the terminal, to keys, clicks and pastes.
//!
//! crossterm's reader is not used: it types the tail of a sequence it does not know, takes Shift-F3 for a
//! cursor report, lacks xterm's `modifyOtherKeys`, and spins when the terminal closes.

use crossterm::event::{KeyCode, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};

use super::rxvt;
use crate::config::Key;
use crate::ide::Input;

const ESCAPE: u8 = 0x1b;
pub const CONTROL_H: u8 = 0x08;
const PASTE_START: &[u8] = b"\x1b[200~";
const PASTE_END: &[u8] = b"\x1b[201~";

/// How many bytes were used and what they meant, or none if more must come first.
type Step = Option<(usize, Option<Input>)>;

/// What the bytes alone cannot tell.
#[derive(Clone, Copy, Default)]
pub struct Dialect {
    /// The Backspace key sends what is elsewhere Ctrl-H.
    pub erases_with_control_h: bool,
    pub is_rxvt: bool,
}

#[derive(Default)]
pub struct Decoder {
    dialect: Dialect,
    pending: Vec<u8>,
    /// How much of an unfinished paste has been searched for its end.
    searched: usize,
}

impl Decoder {
    pub fn new(dialect: Dialect) -> Decoder {
        Decoder { dialect, ..Decoder::default() }
    }

    pub fn feed(&mut self, bytes: &[u8]) -> Vec<Input> {
        self.pending.extend_from_slice(bytes);
        let (mut inputs, mut used) = (Vec::new(), 0);
        while let Some((length, input)) = self.step(used) {
            used += length;
            inputs.extend(input);
        }
        self.pending.drain(..used);
        inputs
    }

    /// Whether what has come is a key if nothing follows soon, such as Esc, or else the start of a sequence.
    pub fn is_undecided(&self) -> bool {
        matches!(
            self.pending[..],
            [ESCAPE] | [ESCAPE, ESCAPE | b'[' | b'O'] | [ESCAPE, b']' | b'P' | b'_' | b'^' | b'X', ..]
        )
    }

    /// Nothing followed.
    pub fn decide(&mut self) -> Option<Input> {
        match std::mem::take(&mut self.pending)[..] {
            [ESCAPE] | [ESCAPE, ESCAPE] => key(KeyCode::Esc, KeyModifiers::NONE),
            [ESCAPE, letter] => key(KeyCode::Char(letter.into()), KeyModifiers::ALT),
            _ => None,
        }
    }

    fn step(&mut self, from: usize) -> Step {
        let bytes = &self.pending[from..];
        if let Some(body) = bytes.strip_prefix(PASTE_START) {
            let start = std::mem::replace(&mut self.searched, body.len()).saturating_sub(PASTE_END.len());
            let end =
                start + body[start..].windows(PASTE_END.len()).position(|window| window == PASTE_END)?;
            self.searched = 0;
            let text = String::from_utf8_lossy(&body[..end]).into_owned();
            return Some((PASTE_START.len() + end + PASTE_END.len(), Some(Input::Paste(text))));
        }
        self.in_dialect(bytes).unwrap_or_else(|| in_common(bytes))
    }

    /// None if the dialect has no meaning of its own for what comes next.
    fn in_dialect(&self, bytes: &[u8]) -> Option<Step> {
        let Dialect { erases_with_control_h, is_rxvt } = self.dialect;
        match *bytes {
            [CONTROL_H, ..] if erases_with_control_h => {
                Some(Some((1, key(KeyCode::Backspace, KeyModifiers::NONE))))
            }
            [ESCAPE, CONTROL_H, ..] if erases_with_control_h => {
                Some(Some((2, key(KeyCode::Backspace, KeyModifiers::ALT))))
            }
            _ if !is_rxvt => None,
            // Alt puts an escape before the key's own sequence.
            [ESCAPE, ESCAPE] => Some(None),
            [ESCAPE, ESCAPE, b'[' | b'O', ..] => {
                let inner = self.in_dialect(&bytes[1..]).unwrap_or_else(|| in_common(&bytes[1..]));
                Some(inner.map(|(length, input)| match input {
                    Some(Input::Key(own)) => (length + 1, key(own.code, own.modifiers | KeyModifiers::ALT)),
                    other => (length + 1, other),
                }))
            }
            _ => rxvt::as_xterm(bytes)
                .map(|(length, parameters, last)| Some((length, sequence(b'[', &parameters, last)))),
        }
    }
}

/// What most terminals agree on.
fn in_common(bytes: &[u8]) -> Step {
    match *bytes {
        [] | [ESCAPE] => None,
        [ESCAPE, ESCAPE, ..] => Some((1, key(KeyCode::Esc, KeyModifiers::NONE))),
        // The Linux console's first five function keys.
        [ESCAPE, b'[', b'[', ref rest @ ..] => {
            let number = (b'A'..=b'E').position(|letter| Some(&letter) == rest.first());
            rest.first()
                .map(|_| (4, number.and_then(|number| key(KeyCode::F(number as u8 + 1), KeyModifiers::NONE))))
        }
        // A mouse report from a terminal without the SGR form.
        [ESCAPE, b'[', b'M', ref rest @ ..] => {
            let [button, column, row] = rest.first_chunk()?.map(|byte| u32::from(byte.saturating_sub(32)));
            Some((6, mouse(button, column, row, button & 0x63 == 3)))
        }
        [ESCAPE, b'[' | b'O', ref rest @ ..] => {
            let end = rest.iter().position(|byte| !(0x20..0x40).contains(byte))?;
            match rest[end] {
                last @ 0x40..0x7f => {
                    Some((end + 3, sequence(bytes[1], &String::from_utf8_lossy(&rest[..end]), last)))
                }
                _ => Some((end + 2, None)),
            }
        }
        // A reply in the form of a string.
        [ESCAPE, b']' | b'P' | b'_' | b'^' | b'X', ref rest @ ..] => {
            let end = rest.iter().position(|&byte| byte == 7 || byte == ESCAPE)?;
            let terminator = if rest[end] == 7 { 1 } else { 2 * usize::from(*rest.get(end + 1)? == b'\\') };
            Some((2 + end + terminator, None))
        }
        [ESCAPE, ref rest @ ..] => {
            character(rest, KeyModifiers::ALT).map(|(length, input)| (length + 1, input))
        }
        _ => character(bytes, KeyModifiers::NONE),
    }
}

fn key(code: KeyCode, modifiers: KeyModifiers) -> Option<Input> {
    Some(Input::Key(Key::new(code, modifiers)))
}

fn character(bytes: &[u8], modifiers: KeyModifiers) -> Step {
    let start = &bytes[..bytes.len().min(4)];
    match start.utf8_chunks().next()?.valid().chars().next() {
        Some(character) => Some((character.len_utf8(), code_point(character.into(), modifiers))),
        None => Some((std::str::from_utf8(start).err()?.error_len()?, None)),
    }
}

fn code_point(number: u32, modifiers: KeyModifiers) -> Option<Input> {
    use KeyCode::*;
    // Keys of the number pad, in the kitty protocol.
    const PAD_TEXT: &[u8] = b"0123456789./*-+\r=,";
    const PAD_MOTION: [KeyCode; 10] = [Left, Right, Up, Down, PageUp, PageDown, Home, End, Insert, Delete];
    let control = |character: u8| key(Char(character.into()), modifiers | KeyModifiers::CONTROL);
    match number {
        0x09 => key(Tab, modifiers),
        0x0d => key(Enter, modifiers),
        0x1b => key(Esc, modifiers),
        0x7f => key(Backspace, modifiers),
        0x00 => control(b' '),
        0x01..=0x1a => control(number as u8 + 0x60),
        0x1c..=0x1e => control(number as u8 + 0x40),
        0x1f => control(b'/'),
        57376..=57387 => key(F((number - 57363) as u8), modifiers),
        57399..=57416 => code_point(PAD_TEXT[number as usize - 57399].into(), modifiers),
        57417..=57426 => key(PAD_MOTION[number as usize - 57417], modifiers),
        0x80..=0x9f | 57344..=57454 => None,
        _ => key(Char(char::from_u32(number)?), modifiers),
    }
}

/// xterm's `modifyOtherKeys` names the character that the key would type, after Shift and Caps Lock have acted.
fn other_key(number: u32, modifiers: KeyModifiers) -> Option<Input> {
    match char::from_u32(number)? {
        '\x08' => key(KeyCode::Backspace, modifiers),
        letter if letter.is_ascii_alphabetic() && modifiers.contains(KeyModifiers::CONTROL) => {
            key(KeyCode::Char(letter.to_ascii_lowercase()), modifiers)
        }
        symbol if symbol.is_ascii_graphic() && !symbol.is_ascii_alphabetic() => {
            key(KeyCode::Char(symbol), modifiers - KeyModifiers::SHIFT)
        }
        _ => code_point(number, modifiers),
    }
}

fn sequence(introducer: u8, parameters: &str, last: u8) -> Option<Input> {
    use KeyCode::*;
    let (is_mouse, parameters) =
        parameters.strip_prefix('<').map_or((false, parameters), |rest| (true, rest));
    if !parameters.bytes().all(|byte| matches!(byte, b'0'..=b';')) {
        return None;
    }
    let part = |field: usize, part: usize| {
        parameters.split(';').nth(field)?.split(':').nth(part)?.parse::<u32>().ok()
    };
    if is_mouse {
        return mouse(part(0, 0)?, part(1, 0)?, part(2, 0)?, last == b'm')
            .filter(|_| matches!(last, b'M' | b'm'));
    }
    let is_release = part(1, 1) == Some(3);
    let held = part(1, 0).or(part(0, 0).filter(|_| introducer == b'O')).unwrap_or(1).saturating_sub(1);
    let modifiers =
        flags(held, [KeyModifiers::SHIFT, KeyModifiers::ALT, KeyModifiers::CONTROL, KeyModifiers::SUPER]);
    let code = match (last, part(0, 0).filter(|_| introducer == b'[').unwrap_or(1)) {
        _ if is_release => return None,
        (b'u', number) if !parameters.is_empty() => {
            // The kitty protocol adds the shifted key, and the key's place on a US keyboard.
            return match (part(0, 1), part(0, 2)) {
                (Some(shifted), _) if held & 1 == 1 => code_point(shifted, modifiers - KeyModifiers::SHIFT),
                (_, Some(base)) if number > 0x7f && held & 6 != 0 => code_point(base, modifiers),
                _ => code_point(number, modifiers),
            };
        }
        (b'~', 27) => return other_key(part(2, 0)?, modifiers),
        (b'~', 1 | 7) | (b'H', 1) => Home,
        (b'~', 4 | 8) | (b'F', 1) => End,
        (b'~', 2) => Insert,
        (b'~', 3) => Delete,
        (b'~', 5) => PageUp,
        (b'~', 6) => PageDown,
        (b'~', number @ 11..=15) => F(number as u8 - 10),
        (b'~', number @ 17..=21) => F(number as u8 - 11),
        (b'~', number @ 23..=24) => F(number as u8 - 12),
        (b'A', 1) => Up,
        (b'B', 1) => Down,
        (b'C', 1) => Right,
        (b'D', 1) => Left,
        (b'P'..=b'S', 1) => F(last - b'O'),
        (b'M', 1) if introducer == b'O' => Enter,
        (b'Z', 1) => return key(Tab, modifiers | KeyModifiers::SHIFT),
        _ => return None,
    };
    key(code, modifiers)
}

fn flags<const COUNT: usize>(bits: u32, meanings: [KeyModifiers; COUNT]) -> KeyModifiers {
    meanings
        .into_iter()
        .enumerate()
        .filter(|(bit, _)| bits >> bit & 1 == 1)
        .map(|(_, modifier)| modifier)
        .collect()
}

fn mouse(code: u32, column: u32, row: u32, is_release: bool) -> Option<Input> {
    use MouseEventKind::*;
    let button = [MouseButton::Left, MouseButton::Middle, MouseButton::Right].get(code as usize & 3).copied();
    let kind = match code & !0x1f {
        0 if is_release => Up(button.unwrap_or(MouseButton::Left)),
        0 => Down(button?),
        32 => Drag(button?),
        64 => [ScrollUp, ScrollDown, ScrollLeft, ScrollRight][code as usize & 3],
        _ => return None,
    };
    let modifiers = flags(code >> 2, [KeyModifiers::SHIFT, KeyModifiers::ALT, KeyModifiers::CONTROL]);
    let cell = |number: u32| u16::try_from(number.saturating_sub(1)).ok();
    Some(Input::Mouse(MouseEvent { kind, column: cell(column)?, row: cell(row)?, modifiers }))
}
