//! Small changes to a text, made token by token so that many of the results still parse. The fuzzer uses this too.

use std::ops::Range;

use fastrand::Rng;

#[rustfmt::skip]
const NUMBERS: &[&str] = &[
    "0", "1", "2", "-1", "63", "64", "255", "256", "0.0", "1.5", "1e308", "0x7f", "2147483647", "2147483648", "4294967295",
    "9223372036854775807", "9223372036854775808", "99999999999999999999999",
];
#[rustfmt::skip]
const MARKS: &[&str] = &[
    "(", ")", "[", "]", "{", "}", "<", ">", ",", ".", ";", ":", "=", "==", "!=", "<=", "+", "-", "*", "/", "%", "&", "|", "^", "!",
    "?", "&&", "||", "<<", ">>", "+=", "++", "->", "=>", "...", "$", "@", "`", "'", "\"", "\\", "#", "\n", "\r", "\t", "é", "漢",
    "\u{301}", "\u{a0}", "“", "\u{1b}[2J", "\u{9b}", "\"\"", "[]", "()",
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    Word,
    Number,
    Quoted,
    Mark,
}

struct Token {
    class: Class,
    range: Range<usize>,
}

fn tokens(text: &str) -> Vec<Token> {
    let (mut tokens, mut start) = (Vec::new(), 0);
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let run = |within: fn(char) -> bool| rest.len() - rest.trim_start_matches(within).len();
        let (class, length) = match first {
            '0'..='9' => (Class::Number, run(|own| own.is_ascii_digit() || own == '.')),
            '"' => (Class::Quoted, rest[1..].find('"').map_or(1, |end| end + 2)),
            _ if first.is_alphabetic() => (Class::Word, run(|own| own.is_alphanumeric() || own == '_')),
            _ => (Class::Mark, first.len_utf8()),
        };
        if !first.is_whitespace() {
            tokens.push(Token { class, range: start..start + length });
        }
        start += length;
    }
    tokens
}

/// A token, a call, a bracketed group or a line.
fn piece(text: &str, tokens: &[Token], random: &mut Rng) -> Range<usize> {
    let index = random.usize(..tokens.len());
    let Range { start, end } = tokens[index].range;
    if random.u8(..3) == 0 {
        let line_start = text[..start].rfind('\n').map_or(0, |offset| offset + 1);
        return line_start..text[end..].find('\n').map_or(text.len(), |offset| end + offset + 1);
    }
    let mut open = 0;
    for (distance, token) in tokens[index..].iter().enumerate() {
        match &text[token.range.clone()] {
            "(" | "[" | "{" => open += 1,
            ")" | "]" | "}" if open == 1 => return start..token.range.end,
            ")" | "]" | "}" if open > 1 => open -= 1,
            _ if open == 0 && distance > 0 => break,
            _ => {}
        }
    }
    start..end
}

/// `text` with one change. New parts come from `donor`, which may be the same text, and from `words`.
pub fn mutate(text: &str, donor: &str, words: &[&str], random: &mut Rng) -> String {
    let (own, others) = (tokens(text), tokens(donor));
    let (Some(token), false) = (random.choice(&own), others.is_empty()) else { return donor.into() };
    let (place, gift) = (piece(text, &own, random), &donor[piece(donor, &others, random)]);
    let list = match token.class {
        Class::Number => NUMBERS,
        Class::Word if !words.is_empty() => words,
        _ => MARKS,
    };
    let (range, new) = match random.u8(..10) {
        0..3 => {
            let alike: Vec<&Token> = others.iter().filter(|other| other.class == token.class).collect();
            (token.range.clone(), random.choice(alike).map_or("", |other| &donor[other.range.clone()]))
        }
        3 | 4 => (token.range.clone(), list[random.usize(..list.len())]),
        5 => (token.range.end..token.range.end, MARKS[random.usize(..MARKS.len())]),
        6 => (place, ""),
        7 => (place.start..place.start, gift),
        _ => (place, gift),
    };
    [&text[..range.start], new, &text[range.end..]].concat()
}
