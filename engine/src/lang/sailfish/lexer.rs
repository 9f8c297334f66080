//! Sailfish's tokens.

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::lang::managed::{Lexed, token_kinds};
use crate::source::SourceFile;
use crate::syntax::{Cursor, Token, stray_character};

token_kinds! {
    keywords {
        And = "and", Bool = "bool", Dec = "dec", Empty = "empty", False = "false", Flt = "flt", Fun = "fun",
        Import = "import", Int = "int", New = "new", Or = "or", Own = "own", Return = "return", Start = "start",
        Str = "str", Tree = "Tree", True = "true", Uat = "Uat", Ufn = "Ufn", Void = "void",
    }
    symbols {
        OpenRound = "(", CloseRound = ")", OpenCurly = "{", CloseCurly = "}", Bar = "|", Comma = ",",
        Ellipsis = "...", Dot = ".", EqualEqual = "==", Equal = "=", OpenSquare = "[", CloseSquare = "]", Colon = ":",
        PlusPlus = "++", PlusEqual = "+=", Plus = "+", MinusMinus = "--", MinusEqual = "-=", Minus = "-",
        StarStar = "**", StarEqual = "*=", Star = "*", SlashEqual = "/=", Slash = "/", Percent = "%",
        LessEqual = "<=", Less = "<", GreaterEqual = ">=", Greater = ">", BangEqual = "!=", Bang = "!",
    }
    others { Integer = "an integer", Float = "a number", Text = "a string", }
}

pub fn is_name_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

pub fn lex(file: &SourceFile, diagnostics: &mut Diagnostics) -> Lexed<Kind> {
    let (mut cursor, mut tokens) = (Cursor::new(file), Vec::with_capacity(file.text.len() / 4));
    loop {
        cursor.eat_while(|character| character.is_ascii_whitespace() || character == '\x0b');
        let start = cursor.offset();
        let kind = match cursor.peek() {
            None => return tokens,
            Some('#') => {
                cursor.skip_past("\n");
                continue;
            }
            Some(';') => {
                cursor.eat_while(|character| character == ';');
                let error = Diagnostic::error(cursor.span_from(start), "Sailfish has no `;`");
                diagnostics.report(error.hint("delete it: statements need nothing between them"));
                continue;
            }
            Some('a'..='z' | 'A'..='Z') => Kind::of_word(cursor.eat_while(is_name_character)),
            Some('0'..='9') => number(&mut cursor),
            Some('"') => string(&mut cursor, diagnostics),
            Some(first) => {
                Kind::eat_symbol(&mut cursor).unwrap_or_else(|| stray(&mut cursor, first, diagnostics))
            }
        };
        tokens.push(Token { kind, span: cursor.span_from(start) });
    }
}

fn number(cursor: &mut Cursor) -> Kind {
    cursor.eat_while(|character| character.is_ascii_digit());
    if !cursor.eat(".") {
        return Kind::Integer;
    }
    cursor.eat_while(|character| character.is_ascii_digit());
    Kind::Float
}

fn string(cursor: &mut Cursor, diagnostics: &mut Diagnostics) -> Kind {
    let start = cursor.offset();
    cursor.advance();
    let opening = cursor.span_from(start);
    loop {
        match cursor.advance() {
            Some('"') => return Kind::Text,
            Some('\\') => _ = cursor.advance(),
            Some(_) => {}
            None => {
                diagnostics.report(
                    Diagnostic::error(opening, "this string is never closed").hint("end it with `\"`"),
                );
                return Kind::Invalid;
            }
        }
    }
}

fn stray(cursor: &mut Cursor, first: char, diagnostics: &mut Diagnostics) -> Kind {
    let start = cursor.offset();
    cursor.eat_while(|character| character == first);
    let error = stray_character(cursor.span_from(start), first);
    diagnostics.report(match first {
        '&' => error.hint("the logical operators are `and` and `or`"),
        '\'' => error.hint("strings go between double quotes"),
        '_' => error.hint("a name starts with a letter"),
        '^' => error.hint("a power is written `a ** b`"),
        _ => error,
    });
    Kind::Invalid
}

/// The bytes that a string token stands for.
pub fn string_value(token: &str) -> Vec<u8> {
    let (mut rest, mut bytes) = (&token.as_bytes()[1..token.len() - 1], Vec::new());
    while let [first, after @ ..] = rest {
        rest = after;
        match first {
            b'\\' => rest = &rest[escape(rest, &mut bytes)..],
            _ => bytes.push(*first),
        }
    }
    bytes.truncate(bytes.iter().position(|&byte| byte == 0).unwrap_or(bytes.len()));
    bytes
}

/// Decodes what follows a backslash, and gives its length.
fn escape(text: &[u8], bytes: &mut Vec<u8>) -> usize {
    let digits = |from: usize, most: usize, radix: u32| {
        let values = text.iter().skip(from).take(most).map_while(|&digit| char::from(digit).to_digit(radix));
        values.fold((0, 0), |(value, count), digit| (value * radix + digit, count + 1))
    };
    let (byte, length) = match (text[0], digits(0, 3, 8), digits(1, 2, 16), digits(1, 4, 16)) {
        (_, (value, count @ 1..), ..) => (value as u8, count),
        (b'x', _, (value, count @ 1..), _) => (value as u8, count + 1),
        (b'u', .., (value, 4)) => {
            let character = char::from_u32(value).unwrap_or(char::REPLACEMENT_CHARACTER);
            bytes.extend(character.encode_utf8(&mut [0; 4]).bytes());
            return 5;
        }
        (letter, ..) => {
            let named = b"ntrabfve".iter().position(|&name| name == letter);
            (named.map_or(letter, |index| b"\n\t\r\x07\x08\x0c\x0b\x1b"[index]), 1)
        }
    };
    bytes.push(byte);
    length
}
