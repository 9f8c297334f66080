//! A lexer's place in a file.

use crate::diagnostic::Diagnostic;
use crate::source::{FileId, SourceFile, Span};

#[derive(Clone)]
pub struct Cursor<'a> {
    text: &'a str,
    file: FileId,
    offset: usize,
}

impl<'a> Cursor<'a> {
    /// At the start of the program, past any `#!` line.
    pub fn new(file: &'a SourceFile) -> Cursor<'a> {
        Cursor { text: &file.text, file: file.id, offset: file.code_start() }
    }

    pub fn offset(&self) -> usize {
        self.offset
    }

    #[inline]
    pub fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    #[inline]
    pub fn peek(&self) -> Option<char> {
        match *self.text.as_bytes().get(self.offset)? {
            byte @ 0..0x80 => Some(char::from(byte)),
            _ => self.rest().chars().next(),
        }
    }

    pub fn peek_second(&self) -> Option<char> {
        self.rest().chars().nth(1)
    }

    #[inline]
    pub fn advance(&mut self) -> Option<char> {
        let character = self.peek()?;
        self.offset += character.len_utf8();
        Some(character)
    }

    #[inline]
    pub fn eat(&mut self, expected: &str) -> bool {
        let found = self.text.as_bytes()[self.offset..].starts_with(expected.as_bytes());
        if found {
            self.offset += expected.len();
        }
        found
    }

    #[inline]
    pub fn eat_while(&mut self, mut wanted: impl FnMut(char) -> bool) -> &'a str {
        let start = self.offset;
        while let Some(character) = self.peek().filter(|&character| wanted(character)) {
            self.offset += character.len_utf8();
        }
        self.text_from(start)
    }

    /// Moves past the next `closer`. Without one, moves to the end and returns false.
    pub fn skip_past(&mut self, closer: &str) -> bool {
        let found = self.rest().find(closer);
        self.offset = found.map_or(self.text.len(), |distance| self.offset + distance + closer.len());
        found.is_some()
    }

    #[inline]
    pub fn span_from(&self, start: usize) -> Span {
        Span::new(self.file, start, self.offset)
    }

    #[inline]
    pub fn text_from(&self, start: usize) -> &'a str {
        &self.text[start..self.offset]
    }
}

/// The name of a character that arrives by pasting and looks like another, and what to type instead.
pub fn name_character(character: char) -> Option<(&'static str, &'static str)> {
    Some(match character {
        '\u{a0}' | '\u{2007}' | '\u{202f}' => ("a no-break space", "replace it with an ordinary space"),
        '\u{2000}'..='\u{200a}' | '\u{205f}' | '\u{3000}' => {
            ("a typographic space", "replace it with an ordinary space")
        }
        '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{ad}' => ("an invisible character", "delete it"),
        '\u{feff}' => ("a byte order mark", "delete it"),
        '“' | '”' | '„' => ("a curly quote", "replace it with a straight `\"`"),
        '‘' | '’' | '‚' => ("a curly quote", "replace it with a straight `'`"),
        '‐' | '‑' | '–' | '—' | '−' => ("a typographic dash", "replace it with `-`"),
        '…' => ("an ellipsis", "replace it with three full stops"),
        _ => return None,
    })
}

/// The error for a character that starts no token.
pub fn stray_character(span: Span, character: char) -> Diagnostic {
    let code = character as u32;
    match name_character(character) {
        Some((name, hint)) => {
            Diagnostic::error(span, format!("{name} (U+{code:04X}) cannot stand here")).hint(hint)
        }
        None if character.is_control() => {
            Diagnostic::error(span, format!("stray control character U+{code:04X}"))
        }
        None => Diagnostic::error(span, format!("stray character `{character}`")),
    }
}
