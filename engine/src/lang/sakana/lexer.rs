//! Sakana's tokens.

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::lang::managed::{Lexed, token_kinds};
use crate::source::{SourceFile, Span};
use crate::syntax::{Cursor, Token, name_character, stray_character};

token_kinds! {
    keywords { Fish = "fish", Fin = "fin", Swim = "swim", True = "True", False = "False", }
    symbols { OpenSend = ">(", CloseSend = ")>", OpenReturn = "<(", CloseReturn = ")<", }
    others { Operator = "an operator", Number = "a number", Text = "a string", }
}

fn is_letter(character: char) -> bool {
    character.is_alphabetic() || character == '_' || character == '\''
}

pub fn is_name_character(character: char) -> bool {
    is_letter(character) || character == '.'
}

fn is_digit(character: char) -> bool {
    character.is_ascii_digit()
}

pub fn lex(file: &SourceFile, diagnostics: &mut Diagnostics) -> Lexed<Kind> {
    let (mut cursor, mut tokens) = (Cursor::new(file), Vec::with_capacity(file.text.len() / 3));
    loop {
        cursor.eat_while(|character| character.is_whitespace() && name_character(character).is_none());
        let (start, Some(first)) = (cursor.offset(), cursor.peek()) else { return tokens };
        let mut unclosed = |what: &str, length: usize, closer: &str| {
            let error = Diagnostic::error(
                Span::new(file.id, start, start + length),
                format!("this {what} is never closed"),
            );
            diagnostics.report(error.hint(format!("end it with `{closer}`")));
            Kind::Invalid
        };
        let kind = if let Some(fish) = Kind::eat_symbol(&mut cursor) {
            fish
        } else if is_letter(first) {
            name(&mut cursor, diagnostics)
        } else if is_digit(first) || (first == '-' && cursor.peek_second().is_some_and(is_digit)) {
            cursor.eat("-");
            cursor.eat_while(is_digit);
            cursor.eat(".");
            cursor.eat_while(is_digit);
            Kind::Number
        } else if cursor.eat("\"") {
            if cursor.skip_past("\"") { Kind::Text } else { unclosed("string", 1, "\"") }
        } else if cursor.eat("/*") {
            if cursor.skip_past("*/") {
                continue;
            }
            unclosed("comment", 2, "*/")
        } else if ["==", "/=", "<=", ">=", "+", "-", "*", "/", "^", "<", ">"]
            .iter()
            .any(|operator| cursor.eat(operator))
        {
            Kind::Operator
        } else {
            stray(&mut cursor, first, diagnostics)
        };
        tokens.push(Token { kind, span: cursor.span_from(start) });
    }
}

fn name(cursor: &mut Cursor, diagnostics: &mut Diagnostics) -> Kind {
    let start = cursor.offset();
    loop {
        cursor.eat_while(is_letter);
        // A number can never follow a name, so digits here were meant as part of it.
        let digits = cursor.offset();
        if !cursor.eat_while(is_digit).is_empty() {
            let error = Diagnostic::error(cursor.span_from(digits), "a name cannot have digits");
            diagnostics.report(error.hint("use letters, `_` or `'`, as in `step'`"));
        } else if !(cursor.peek() == Some('.')
            && cursor.peek_second().is_some_and(is_letter)
            && cursor.eat("."))
        {
            return Kind::of_word(cursor.text_from(start));
        }
    }
}

fn stray(cursor: &mut Cursor, character: char, diagnostics: &mut Diagnostics) -> Kind {
    let start = cursor.offset();
    cursor.advance();
    let error = stray_character(cursor.span_from(start), character);
    diagnostics.report(match character {
        '(' => error.hint("a fish opens with `>(` or `<(`"),
        ')' => error.hint("a send fish closes with `)>`, and a return fish with `)<`"),
        '=' => error.hint("compare with `==`; bind a name in a `swim` with `>(name <(value)<)>`"),
        '!' => error.hint("\"not equal\" is `/=`"),
        '.' => error.hint("a number starts with a digit, and a dot in a name has letters on both sides"),
        '#' => error.hint("a comment is written `/* like this */`"),
        _ => error,
    });
    Kind::Invalid
}

/// The text that a string token stands for.
pub fn string_value(token: &str) -> Vec<u8> {
    let (mut rest, mut bytes) = (&token.as_bytes()[1..token.len() - 1], Vec::new());
    loop {
        let (byte, after) = match rest {
            [] => return bytes,
            [b'\\', b'n', after @ ..] => (Some(b'\n'), after),
            [b'\\', b't', after @ ..] => (Some(b'\t'), after),
            [b'\\', b'r', after @ ..] => (Some(b'\r'), after),
            [b'\t' | b'\n', after @ ..] => (None, after),
            [byte, after @ ..] => (Some(*byte), after),
        };
        bytes.extend(byte);
        rest = after;
    }
}
