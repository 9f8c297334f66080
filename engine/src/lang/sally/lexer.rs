//! Words. White space is every byte up to 32, and a word's first character says what it is.

use crate::source::{SourceFile, Span};
use crate::syntax::Cursor;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Integer(i32),
    Character(u8),
    Parameter(u32),
    TypeVariable(u32),
    Name,
    Void,
    Int,
    Char,
    Like,
    Type,
    Proto,
    Do,
    The,
    As,
    If,
    Arrow,
    /// Reported only if it is the first fault in its definition.
    Malformed(Flaw),
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    UnclosedComment,
    NotDigits,
    TooLarge,
    NotAscii,
    Parameter,
    TypeVariable,
}

impl Flaw {
    pub fn message(self) -> &'static str {
        match self {
            Flaw::UnclosedComment => "this comment is never closed by a second `\"`",
            Flaw::NotDigits => "a word that starts with a digit must be all digits",
            Flaw::TooLarge => "this number is larger than the largest int, 2147483647",
            Flaw::NotAscii => "a character literal must be ASCII",
            Flaw::Parameter => "`$` must be followed by the number of a parameter, from 1",
            Flaw::TypeVariable => "a backtick must be followed by the number of a type variable",
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Word {
    pub kind: Kind,
    pub span: Span,
}

/// Ends with [`Kind::End`].
pub fn words(file: &SourceFile) -> Vec<Word> {
    let mut cursor = Cursor::new(file);
    let mut words: Vec<Word> = Vec::with_capacity(file.text.len() / 4);
    loop {
        cursor.eat_while(|character| character <= ' ');
        let start = cursor.offset();
        if cursor.eat("\"") {
            if !cursor.skip_past("\"") {
                words.push(Word {
                    kind: Kind::Malformed(Flaw::UnclosedComment),
                    span: Span::new(file.id, start, start + 1),
                });
            }
            continue;
        }
        match cursor.eat_while(|character| character > ' ') {
            "" => break,
            text => words.push(Word { kind: classify(text), span: cursor.span_from(start) }),
        }
    }
    let span = words.last().map_or(Span::new(file.id, 0, 0), |last| last.span.after());
    words.push(Word { kind: Kind::End, span });
    words
}

pub fn classify(text: &str) -> Kind {
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let number = || text[1..].parse::<u32>().ok().filter(|_| is_digits(&text[1..]));
    match text.as_bytes() {
        [b'0'..=b'9', ..] if !is_digits(text) => Kind::Malformed(Flaw::NotDigits),
        [b'0'..=b'9', ..] => text.parse().map_or(Kind::Malformed(Flaw::TooLarge), Kind::Integer),
        [b'\''] => Kind::Character(b' '),
        [b'\'', byte @ 0..0x80, ..] => Kind::Character(*byte),
        [b'\'', ..] => Kind::Malformed(Flaw::NotAscii),
        [b'$', ..] => {
            number().filter(|&number| number > 0).map_or(Kind::Malformed(Flaw::Parameter), Kind::Parameter)
        }
        [b'`', ..] => number().map_or(Kind::Malformed(Flaw::TypeVariable), Kind::TypeVariable),
        b"void" => Kind::Void,
        b"int" => Kind::Int,
        b"char" => Kind::Char,
        b"like" => Kind::Like,
        b"type" => Kind::Type,
        b"proto" => Kind::Proto,
        b"do" => Kind::Do,
        b"the" => Kind::The,
        b"as" => Kind::As,
        b"if" => Kind::If,
        b"->" => Kind::Arrow,
        _ => Kind::Name,
    }
}
