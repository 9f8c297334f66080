//! Keys as real terminals send them.

use crossterm::event::{KeyCode, KeyModifiers};

use super::{Decoder, Dialect};
use crate::config::Key;
use crate::ide::{Input, commands};

#[path = "../../../../tests/terminal/harness/keys.rs"]
mod xterm;

fn decode(bytes: impl AsRef<[u8]>) -> Vec<Input> {
    decode_in(Dialect::default(), bytes)
}

/// The same whether the bytes come at once or one at a time.
fn decode_in(dialect: Dialect, bytes: impl AsRef<[u8]>) -> Vec<Input> {
    let [whole, piecemeal] = [usize::MAX, 1].map(|size| {
        let mut decoder = Decoder::new(dialect);
        let mut inputs: Vec<_> = bytes.as_ref().chunks(size).flat_map(|chunk| decoder.feed(chunk)).collect();
        inputs.extend(decoder.is_undecided().then(|| decoder.decide()).flatten());
        inputs
    });
    assert_eq!(whole, piecemeal);
    whole
}

fn keys(names: &str) -> Vec<Input> {
    names.split(' ').map(|name| Input::Key(name.parse().unwrap())).collect()
}

/// What the kitty protocol sends for a chord, with the flags that we ask for.
fn kitty(key: Key) -> Option<String> {
    let bits = [KeyModifiers::SHIFT, KeyModifiers::ALT, KeyModifiers::CONTROL]
        .map(|modifier| u8::from(key.modifiers.contains(modifier)));
    let held = 1 + bits[0] + 2 * bits[1] + 4 * bits[2];
    Some(match key.code {
        KeyCode::Char('>') => format!("\x1b[46:62;{}u", held + 1),
        KeyCode::Char(letter) if bits[0] == 1 => {
            format!("\x1b[{}:{};{held}u", letter as u8, letter.to_ascii_uppercase() as u8)
        }
        KeyCode::Char(character) => format!("\x1b[{};{held}u", character as u8),
        KeyCode::Enter => format!("\x1b[13;{held}u"),
        KeyCode::Tab => format!("\x1b[9;{held}u"),
        KeyCode::Backspace => format!("\x1b[127;{held}u"),
        KeyCode::F(3) => format!("\x1b[13;{held}~"),
        _ => return None,
    })
}

#[test]
fn every_default_key_arrives_under_the_kitty_protocol() {
    for name in commands::all().flat_map(|command| command.keys) {
        let bytes = kitty(name.parse().unwrap()).unwrap_or_else(|| xterm::encode(name));
        assert_eq!(decode(bytes), keys(name), "{name}");
    }
}

#[test]
fn every_bound_command_has_a_key_that_a_plain_terminal_passes_on() {
    let arrives = |name: &&str| {
        let bytes = xterm::encode(name);
        !name.parse::<Key>().unwrap().is_function_key()
            && !bytes.starts_with("\x1b[27;")
            && decode(bytes) == keys(name)
    };
    for command in commands::all().filter(|command| !command.keys.is_empty()) {
        assert!(command.keys.iter().any(arrives), "{}", command.name);
    }
}

#[test]
fn the_dialects_of_terminals_are_understood() {
    for (bytes, names) in [
        ("\x1b[1~\x1b[4~\x1bOH\x1bOF\x1b[7~\x1b[8~", "Home End Home End Home End"),
        ("\x1bOA\x1b[1;5C\x1b[1;4B\x1b[Z", "Up Ctrl-Right Alt-Shift-Down Shift-Tab"),
        ("\x1bOP\x1b[11~\x1b[[A\x1b[P\x1bO2Q", "F1 F1 F1 F1 Shift-F2"),
        ("\x1b[1;2R\x1b[15;5~\x1b[23;2~", "Shift-F3 Ctrl-F5 Shift-F11"),
        ("\x1f\x1c\x1d\0\x08\x1b\x7f", "Ctrl-/ Ctrl-\\ Ctrl-] Ctrl-Space Ctrl-H Alt-Backspace"),
        ("\x1b[27;6;80~\x1b[80;6u\x1b[27;5;47~", "Ctrl-Shift-P Ctrl-Shift-P Ctrl-/"),
        ("\x1b[115;133u\x1b[1099::115;5u\x1b[57414u\x1b[115;5:3u", "Ctrl-S Ctrl-S Enter"),
        ("\x1b[27;3;99~\x1b[27;4;78~\x1b[27;4;62~\x1b[27;3;127~", "Alt-C Alt-Shift-N Alt-> Alt-Backspace"),
        ("\x1b[27;2;65~\x1b[27;2;32~\x1b[27;5;32~\x1b[27;5;8~", "Shift-A Space Ctrl-Space Ctrl-Backspace"),
        // With Caps Lock, and on a keyboard whose slash needs Shift.
        ("\x1b[27;5;90~\x1b[27;6;47~", "Ctrl-Z Ctrl-/"),
        ("\x1b\x1b", "Esc Esc"),
        ("\x1bP", "Alt-Shift-P"),
        ("\x1bO", "Alt-Shift-O"),
        ("é魚", "é 魚"),
    ] {
        assert_eq!(decode(bytes), keys(names), "{bytes:?}");
    }
}

#[test]
fn rxvt_has_sequences_of_its_own() {
    for (bytes, names) in [
        ("\x1b[7$x\x1b[23$y\x1b[3^\x1b[23@", "Shift-Home x Shift-F11 y Ctrl-Delete Ctrl-Shift-F11"),
        ("\x1b[25~\x1b[28~\x1b[34~\x1b[15^\x1b[11~", "Shift-F3 Shift-F5 Shift-F10 Ctrl-F5 F1"),
        (
            "\x1b[a\x1bOd\x1b\x1b[A\x1b\x1b[b\x1b\x1b[6~",
            "Shift-Up Ctrl-Left Alt-Up Alt-Shift-Down Alt-PageDown",
        ),
        ("\x1bc\x1b\x1bc\x1b", "Alt-C Esc Alt-C Esc"),
    ] {
        assert_eq!(
            decode_in(Dialect { is_rxvt: true, ..Dialect::default() }, bytes),
            keys(names),
            "{bytes:?}"
        );
    }
}

#[test]
fn control_h_is_backspace_where_the_terminal_erases_with_it() {
    let dialect = Dialect { erases_with_control_h: true, ..Dialect::default() };
    assert_eq!(decode_in(dialect, "\x08\x1b\x08\x1b[27;5;104~"), keys("Backspace Alt-Backspace Ctrl-H"));
}

#[test]
fn unknown_sequences_are_swallowed_whole() {
    let replies = [
        "\x1b[>1;4000;0c",
        "\x1b[?2026;2$y",
        "\x1b]11;rgb:00/00/00\x1b\\",
        "\x1b]52;c;eA==\x07",
        "\x1bP>|x\x1b\\",
    ];
    for unknown in
        replies.into_iter().chain(["\x1b[999~", "\x1b[12;40R", "\x1b[I", "\x1bOz", "\x1b[<99999999999;0;0M"])
    {
        assert_eq!(decode(format!("a{unknown}b")), keys("a b"), "{unknown:?}");
    }
    assert_eq!(decode(b"a\xff\xc3b"), keys("a b"));
}

#[test]
fn a_paste_is_never_read_as_keys() {
    assert_eq!(
        decode("\x1b[200~\x11\x1b[A\r\x1b[201~a"),
        [Input::Paste("\x11\x1b[A\r".into()), keys("a").remove(0)]
    );
}
