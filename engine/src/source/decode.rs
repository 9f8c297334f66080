//! Bytes as people save them, to text and back.

use encoding_rs::WINDOWS_1252;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    #[default]
    Utf8,
    Utf16LittleEndian,
    Utf16BigEndian,
    /// Also covers Latin-1. Every byte has a character, so any file round-trips.
    Windows1252,
}

/// A file's text, line endings untouched, and what it takes to write the same bytes again.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decoded {
    pub text: String,
    pub encoding: Encoding,
    pub byte_order_mark: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NotText {
    #[error("it is a binary file, not text")]
    Binary,
    #[error("it is a binary file, not text: there is a zero byte on line {0}")]
    ZeroByte(usize),
    #[error("it is marked as {0} but is not valid {0}")]
    Damaged(&'static str),
    #[error("it is UTF-32; save it as UTF-8")]
    Utf32,
}

/// Why a file that was read as Windows-1252, for want of a mark, is probably something else.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// It is UTF-8 but for a few bytes. This is the first of them.
    StrayByte { line: u32, byte: u8 },
    /// It has whole words outside ASCII, as Russian, Greek or Chinese text does.
    OtherScript { line: u32 },
}

impl Doubt {
    pub fn about(bytes: &[u8]) -> Option<Doubt> {
        const SHORTEST_WORD: usize = 4;
        if decode(bytes).ok()?.encoding != Encoding::Windows1252 {
            return None;
        }
        let line_with = |wanted: &dyn Fn(&[u8]) -> bool| {
            (1..).zip(bytes.split(|&byte| byte == b'\n')).find(|(_, line)| wanted(line))
        };
        let (mut valid, mut invalid) = (0, 0);
        for chunk in bytes.utf8_chunks() {
            valid += chunk.valid().chars().filter(|character| !character.is_ascii()).count();
            invalid += chunk.invalid().len();
        }
        if valid >= invalid {
            let (line, text) = line_with(&|line| str::from_utf8(line).is_err())?;
            return Some(Doubt::StrayByte { line, byte: text.utf8_chunks().next()?.invalid()[0] });
        }
        // A row of one dash or dot is no word.
        let is_word = |run: &[u8]| run.len() >= SHORTEST_WORD && run.iter().any(|&byte| byte != run[0]);
        let (line, _) = line_with(&|line| line.split(u8::is_ascii).any(is_word))?;
        Some(Doubt::OtherScript { line })
    }
}

impl Encoding {
    pub fn name(self) -> &'static str {
        match self {
            Encoding::Utf8 => "UTF-8",
            Encoding::Utf16LittleEndian => "UTF-16LE",
            Encoding::Utf16BigEndian => "UTF-16BE",
            Encoding::Windows1252 => "Windows-1252",
        }
    }

    /// The bytes for `text`, or the first character that this encoding lacks.
    pub fn encode(self, text: &str, byte_order_mark: bool) -> Result<Vec<u8>, char> {
        let mark = if byte_order_mark { "\u{feff}" } else { "" };
        let units = || mark.encode_utf16().chain(text.encode_utf16());
        match self {
            Encoding::Utf8 => Ok([mark, text].concat().into_bytes()),
            Encoding::Utf16LittleEndian => Ok(units().flat_map(u16::to_le_bytes).collect()),
            Encoding::Utf16BigEndian => Ok(units().flat_map(u16::to_be_bytes).collect()),
            Encoding::Windows1252 => {
                let lacks = |character: &char| WINDOWS_1252.encode(character.encode_utf8(&mut [0; 4])).2;
                match text.chars().filter(|character| !character.is_ascii()).find(lacks) {
                    Some(missing) => Err(missing),
                    None => Ok(WINDOWS_1252.encode(text).0.into_owned()),
                }
            }
        }
    }
}

pub fn decode(bytes: &[u8]) -> Result<Decoded, NotText> {
    let (marked, body) = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => return Err(NotText::Utf32),
        [0xef, 0xbb, 0xbf, body @ ..] => (Some(Encoding::Utf8), body),
        [0xff, 0xfe, body @ ..] => (Some(Encoding::Utf16LittleEndian), body),
        [0xfe, 0xff, body @ ..] => (Some(Encoding::Utf16BigEndian), body),
        body => (None, body),
    };
    let encoding = marked.unwrap_or_else(|| guess(body));
    let text = match encoding {
        Encoding::Utf8 => std::str::from_utf8(body).ok().map(str::to_owned),
        Encoding::Utf16LittleEndian => decode_utf16(body, u16::from_le_bytes),
        Encoding::Utf16BigEndian => decode_utf16(body, u16::from_be_bytes),
        Encoding::Windows1252 => Some(WINDOWS_1252.decode_without_bom_handling(body).0.into_owned()),
    };
    match text {
        None if marked.is_some() => Err(NotText::Damaged(encoding.name())),
        Some(text) if !looks_binary(&text, encoding) => {
            Ok(Decoded { text, encoding, byte_order_mark: marked.is_some() })
        }
        // One zero in a file of many lines is an accident, which can be mended if it can be found.
        Some(text) if text.matches('\0').count() == 1 && text.contains('\n') => {
            Err(NotText::ZeroByte(text.split('\0').next().unwrap_or_default().split('\n').count()))
        }
        _ => Err(NotText::Binary),
    }
}

/// Source code is mostly ASCII, so unmarked UTF-16 shows as zeros in every other byte.
fn guess(bytes: &[u8]) -> Encoding {
    let sample = &bytes[..bytes.len().min(1024)];
    let mostly_zero = |first: usize| {
        sample.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count() * 4 > sample.len()
    };
    if mostly_zero(1) {
        Encoding::Utf16LittleEndian
    } else if mostly_zero(0) {
        Encoding::Utf16BigEndian
    } else if std::str::from_utf8(bytes).is_ok() {
        Encoding::Utf8
    } else {
        Encoding::Windows1252
    }
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (pairs, []) = bytes.as_chunks() else { return None };
    char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<_, _>>().ok()
}

fn looks_binary(text: &str, encoding: Encoding) -> bool {
    // Any bytes decode as Windows-1252, so there the share of control characters has to tell.
    let controls =
        || text.chars().filter(|character| character.is_control() && !character.is_whitespace()).count();
    text.contains('\0') || (encoding == Encoding::Windows1252 && controls() * 32 > text.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_round_trips() {
        let text = "größe “x”\r\nend";
        for (encoding, marks) in [
            (Encoding::Utf8, &[false, true][..]),
            (Encoding::Utf16LittleEndian, &[false, true]),
            (Encoding::Utf16BigEndian, &[false, true]),
            (Encoding::Windows1252, &[false]),
        ] {
            for &byte_order_mark in marks {
                let bytes = encoding.encode(text, byte_order_mark).unwrap();
                assert_eq!(decode(&bytes), Ok(Decoded { text: text.into(), encoding, byte_order_mark }));
            }
        }
    }

    #[test]
    fn an_unlikely_guess_is_doubted() {
        assert_eq!(Doubt::about("größe Привет".as_bytes()), None);
        assert_eq!(Doubt::about(b"\x93gr\xf6\xdfe\x94 \x97\x97\x97\x97 gro\xdf\x94"), None);
        assert_eq!(Doubt::about(b"\xc3\xa9\ncaf\xe9"), Some(Doubt::StrayByte { line: 2, byte: 0xe9 }));
        assert_eq!(Doubt::about(b"\n\n\xcf\xf0\xe8\xe2\xe5\xf2"), Some(Doubt::OtherScript { line: 3 }));
    }

    #[test]
    fn what_is_not_text_is_refused() {
        assert_eq!(decode(b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0"), Err(NotText::Binary));
        assert_eq!(decode(b"\x89\x01\x02\x03\xff\x04"), Err(NotText::Binary));
        assert_eq!(decode(b"one\ntwo\0\nthree"), Err(NotText::ZeroByte(2)));
        assert_eq!(decode(b"\xff\xfea\0b"), Err(NotText::Damaged("UTF-16LE")));
        assert_eq!(Encoding::Windows1252.encode("a→", false), Err('→'));
    }
}
