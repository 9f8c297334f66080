//! Josh's tokens.

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::lang::managed::{Lexed, token_kinds};
use crate::source::SourceFile;
use crate::syntax::{Cursor, Token, stray_character};

token_kinds! {
    keywords {
        And = "and", Bool = "bool", Break = "break", Char = "char", Continue = "continue", Else = "else",
        False = "false", Float = "float", For = "for", If = "if", In = "in", Int = "int", Not = "not", Or = "or",
        Record = "record", Return = "return", String = "string", True = "true", Void = "void", While = "while",
    }
    symbols {
        OpenRound = "(", CloseRound = ")", Semicolon = ";", Comma = ",", EqualEqual = "==", Equal = "=",
        OpenCurly = "{", CloseCurly = "}", OpenSquare = "[", CloseSquare = "]", Dot = ".",
        Plus = "+", Minus = "-", Star = "*", Slash = "/", Percent = "%",
        LessEqual = "<=", Less = "<", GreaterEqual = ">=", Greater = ">", BangEqual = "!=",
    }
    others { Integer = "an integer", Fraction = "a number", Character = "a character", Text = "a string", }
}

pub const COMMENT_HINT: &str = "a comment is written `{| like this |}`";

pub fn is_name_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

fn is_digit(character: char) -> bool {
    character.is_ascii_digit()
}

pub fn lex(file: &SourceFile, diagnostics: &mut Diagnostics) -> Lexed<Kind> {
    let (mut cursor, mut tokens) = (Cursor::new(file), Vec::with_capacity(file.text.len() / 4));
    loop {
        cursor.eat_while(|character| character.is_ascii_whitespace());
        let start = cursor.offset();
        let kind = match cursor.peek() {
            None => return tokens,
            Some('a'..='z' | 'A'..='Z' | '_') => Kind::of_word(cursor.eat_while(is_name_character)),
            Some(first @ ('0'..='9' | '.')) if first != '.' || cursor.peek_second().is_some_and(is_digit) => {
                cursor.eat_while(is_digit);
                let has_point = cursor.eat(".");
                cursor.eat_while(is_digit);
                if has_point { Kind::Fraction } else { Kind::Integer }
            }
            Some(mark @ ('"' | '\'')) => quoted(&mut cursor, mark, diagnostics),
            Some('{') if cursor.eat("{|") => {
                let opening = cursor.span_from(start);
                if cursor.skip_past("|}") {
                    continue;
                }
                diagnostics.report(
                    Diagnostic::error(opening, "this comment is never closed").hint("end it with `|}`"),
                );
                Kind::Invalid
            }
            Some('/' | '#') if cursor.eat("//") || cursor.eat("#") => {
                let error = Diagnostic::error(
                    cursor.span_from(start),
                    format!("`{}` starts no comment", cursor.text_from(start)),
                );
                diagnostics.report(error.hint(COMMENT_HINT));
                cursor.skip_past("\n");
                continue;
            }
            Some(first) => Kind::eat_symbol(&mut cursor).unwrap_or_else(|| {
                cursor.eat_while(|character| character == first);
                let hint = match first {
                    '&' | '|' | '!' => Some("the logical operators are `and`, `or` and `not`".into()),
                    '`' | '$' => Some("run a command with `bash(\"...\")`".into()),
                    _ => None,
                };
                let error = stray_character(cursor.span_from(start), first);
                diagnostics.report(Diagnostic { hint: hint.or(error.hint), ..error });
                Kind::Invalid
            }),
        };
        tokens.push(Token { kind, span: cursor.span_from(start) });
    }
}

fn escaped(letter: char) -> Option<char> {
    match letter {
        '\\' | '\'' | '"' => Some(letter),
        'n' => Some('\n'),
        'r' => Some('\r'),
        't' => Some('\t'),
        _ => None,
    }
}

/// A string or a character.
fn quoted(cursor: &mut Cursor, mark: char, diagnostics: &mut Diagnostics) -> Kind {
    let start = cursor.offset();
    cursor.advance();
    let opening = cursor.span_from(start);
    loop {
        cursor.eat_while(|character| character != mark && character != '\\' && character != '\n');
        let backslash = cursor.offset();
        if !cursor.eat("\\") {
            break;
        }
        if cursor.peek() != Some('\n') && cursor.advance().is_some_and(|letter| escaped(letter).is_none()) {
            let error = Diagnostic::error(
                cursor.span_from(backslash),
                format!("unknown escape `{}`", cursor.text_from(backslash)),
            );
            diagnostics.report(error.hint(r#"the escapes are \\ \' \" \n \r \t; write \\ for a backslash"#));
        }
    }
    if cursor.peek() != Some(mark) {
        let what = if mark == '"' { "string" } else { "character" };
        diagnostics.report(
            Diagnostic::error(opening, format!("this {what} is not closed on its line"))
                .hint(format!("end it with `{mark}`")),
        );
        return Kind::Invalid;
    }
    cursor.advance();
    if mark == '"' {
        return Kind::Text;
    }
    if quoted_value(cursor.text_from(start)).len() != 1 {
        let error = Diagnostic::error(cursor.span_from(start), "a `char` is exactly one ASCII character");
        diagnostics.report(error.hint("a string goes between double quotes"));
        return Kind::Invalid;
    }
    Kind::Character
}

/// The bytes that a string or character token stands for.
pub fn quoted_value(token: &str) -> Vec<u8> {
    let mut characters = token[1..token.len() - 1].chars();
    let next = || match characters.next()? {
        '\\' => characters.next().map(|letter| escaped(letter).unwrap_or(letter)),
        plain => Some(plain),
    };
    std::iter::from_fn(next).collect::<String>().into_bytes()
}
