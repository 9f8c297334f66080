//! Text to tokens.

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::source::SourceFile;
use crate::syntax::{self, Cursor, TokenKind, stray_character};

pub type Token = syntax::Token<Kind>;

macro_rules! kinds {
    (
        keywords { $($keyword:ident $word:literal)* }
        punctuation { $($mark:ident $character:literal)* }
        others { $($other:ident $description:literal)* }
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Kind { $($keyword,)* $($mark,)* $($other,)* }

        pub const KEYWORDS: &[&str] = &[$($word),*];

        fn word_kind(word: &str) -> Kind {
            match word {
                $($word => Kind::$keyword,)*
                "_" => Kind::Wildcard,
                _ => Kind::Name,
            }
        }

        fn punctuation_kind(character: char) -> Option<Kind> {
            match character {
                $($character => Some(Kind::$mark),)*
                _ => None,
            }
        }

        impl TokenKind for Kind {
            const END: Kind = Kind::End;
            const INVALID: Kind = Kind::Invalid;

            fn describe(self) -> &'static str {
                match self {
                    $(Kind::$keyword => concat!("`", $word, "`"),)*
                    $(Kind::$mark => concat!("`", $character, "`"),)*
                    $(Kind::$other => $description,)*
                }
            }
        }
    };
}

kinds! {
    keywords {
        Using "using" Let "let" Mutable "mutable" Var "var" Thread "thread" Set "set" Class "class"
        Extends "extends" Constructor "constructor" Method "method" Function "function" This "this"
        Sizeof "sizeof" Catch "catch" Throws "throws" As "as" Is "is" If "if" Else "else" Switch "switch"
        Case "case" Default "default" For "for" In "in" While "while" Do "do" Break "break"
        Continue "continue" Return "return" Throw "throw" OperatorWord "operator" Scope "scope"
        External "external" Intrinsic "intrinsic" New "new"
    }
    punctuation {
        Semicolon ';' OpenBrace '{' CloseBrace '}' OpenParenthesis '(' CloseParenthesis ')' OpenBracket '['
        CloseBracket ']' Dot '.' Comma ',' Colon ':' Question '?' Exclamation '!' At '@' Hash '#' Dollar '$'
        Backtick '`'
    }
    others {
        Name "a name" Wildcard "`_`" Operator "an operator" Integer "a number" Float "a number"
        Text "a string" Character "a character" Assign "`=`" Move "`=!`" Swap "`<=>`" Arrow "`->`"
        Update "an assignment" End "the end of the file" Invalid "an invalid token"
    }
}

pub fn is_name_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn is_operator_character(character: char) -> bool {
    matches!(character, '+' | '-' | '*' | '/' | '=' | '%' | '&' | '|' | '^' | '~' | '<' | '>')
}

fn escaped(letter: char) -> Option<char> {
    Some(match letter {
        't' => '\t',
        'r' => '\r',
        'n' => '\n',
        '0' => '\0',
        '\\' | '"' | '\'' => letter,
        _ => return None,
    })
}

/// What a string or character literal stands for, given with its quotes.
pub fn unquote(literal: &str) -> String {
    let mut characters = literal[1..literal.len() - 1].chars();
    let mut text = String::with_capacity(literal.len());
    while let Some(character) = characters.next() {
        text.extend(if character == '\\' { characters.next().and_then(escaped) } else { Some(character) });
    }
    text
}

/// The tokens of some code, with a space only between two words or numbers: how a function prints.
pub fn compact(code: &str) -> String {
    let file = SourceFile::snippet(code);
    let (mut text, mut after_word) = (String::new(), false);
    for token in lex(&file, &mut Diagnostics::default()) {
        let spelling = &file.text[token.span.range()];
        let is_word = spelling.starts_with(is_name_character);
        if is_word && after_word {
            text.push(' ');
        }
        text.push_str(spelling);
        after_word = is_word;
    }
    text
}

pub fn lex(file: &SourceFile, diagnostics: &mut Diagnostics) -> Vec<Token> {
    let mut lexer = Lexer { cursor: Cursor::new(file), diagnostics };
    let mut tokens: Vec<Token> = Vec::with_capacity(file.text.len() / 4);
    loop {
        lexer.skip_blanks();
        let start = lexer.cursor.offset();
        let Some(first) = lexer.cursor.peek() else { return tokens };
        let kind = match first {
            '0'..='9' => lexer.number(tokens.last().is_some_and(|last| last.kind == Kind::Dot)),
            '"' | '\'' => lexer.quoted(first),
            _ if is_name_character(first) => word_kind(lexer.cursor.eat_while(is_name_character)),
            _ if is_operator_character(first) => lexer.operator(),
            '!' if lexer.cursor.eat("!=") => Kind::Operator,
            _ => {
                lexer.cursor.advance();
                punctuation_kind(first)
                    .unwrap_or_else(|| lexer.refuse(stray_character(lexer.cursor.span_from(start), first)))
            }
        };
        tokens.push(Token { kind, span: lexer.cursor.span_from(start) });
    }
}

struct Lexer<'a> {
    cursor: Cursor<'a>,
    diagnostics: &'a mut Diagnostics,
}

impl Lexer<'_> {
    fn refuse(&mut self, diagnostic: Diagnostic) -> Kind {
        self.diagnostics.report(diagnostic);
        Kind::Invalid
    }

    fn skip_blanks(&mut self) {
        loop {
            self.cursor.eat_while(|character| matches!(character, ' ' | '\t' | '\n' | '\r'));
            let start = self.cursor.offset();
            if self.cursor.eat("//") {
                self.cursor.skip_past("\n");
            } else if self.cursor.eat("/*") {
                self.skip_comment(start);
            } else {
                return;
            }
        }
    }

    fn skip_comment(&mut self, start: usize) {
        let opener = self.cursor.span_from(start);
        let mut depth = 1_usize;
        while depth > 0 {
            if self.cursor.eat("/*") {
                depth += 1;
            } else if self.cursor.eat("*/") {
                depth -= 1;
            } else if self.cursor.advance().is_none() {
                let hint = "comments nest, so each `/*` needs its own `*/`";
                self.refuse(Diagnostic::error(opener, "this comment is never closed").hint(hint));
                return;
            }
        }
    }

    fn digits(&mut self) {
        self.cursor.eat_while(|character| character.is_ascii_digit());
    }

    fn number(&mut self, is_index: bool) -> Kind {
        let start = self.cursor.offset();
        let mut kind = Kind::Integer;
        if is_index {
            self.digits();
        } else if matches!(self.cursor.rest().as_bytes(), [b'0', b'x', digit, ..] if digit.is_ascii_hexdigit())
        {
            self.cursor.eat("0x");
            self.cursor.eat_while(|character| character.is_ascii_hexdigit());
        } else {
            self.digits();
            if self.cursor.eat(".") {
                self.digits();
                kind = Kind::Float;
            }
            let mut ahead = self.cursor.clone();
            if ahead.eat("e") || ahead.eat("E") {
                let _signed = ahead.eat("+") || ahead.eat("-");
                if !ahead.eat_while(|character| character.is_ascii_digit()).is_empty() {
                    self.cursor = ahead;
                    kind = Kind::Float;
                }
            }
        }
        if self.cursor.eat_while(is_name_character).is_empty() {
            return kind;
        }
        let message = format!("`{}` is neither a number nor a name", self.cursor.text_from(start));
        self.refuse(Diagnostic::error(self.cursor.span_from(start), message))
    }

    fn operator(&mut self) -> Kind {
        let start = self.cursor.offset();
        while self.cursor.peek().is_some_and(is_operator_character)
            && !matches!(self.cursor.rest().as_bytes(), [b'/', b'/' | b'*', ..])
        {
            self.cursor.advance();
        }
        match self.cursor.text_from(start) {
            "=" if self.cursor.eat("!") => Kind::Move,
            "=" => Kind::Assign,
            "<=>" => Kind::Swap,
            "->" => Kind::Arrow,
            "+=" | "-=" | "*=" | "/=" | "%=" => Kind::Update,
            _ => Kind::Operator,
        }
    }

    fn quoted(&mut self, quote: char) -> Kind {
        let start = self.cursor.offset();
        self.cursor.advance();
        let opener = self.cursor.span_from(start);
        let (mut kind, what) =
            if quote == '"' { (Kind::Text, "string") } else { (Kind::Character, "character") };
        let mut length = 0;
        loop {
            let here = self.cursor.offset();
            match self.cursor.advance() {
                Some(character) if character == quote => break,
                Some('\\') if self.cursor.advance().and_then(escaped).is_none() => {
                    let error = Diagnostic::error(self.cursor.span_from(here), "this is no escape");
                    kind = self.refuse(error.hint(r#"the escapes are \t \r \n \0 \\ \" and \'"#));
                }
                Some(character) if character != '\n' || quote == '"' => {}
                _ => return self.refuse(Diagnostic::error(opener, format!("this {what} is never closed"))),
            }
            length += 1;
        }
        if kind == Kind::Character && length != 1 {
            let error =
                Diagnostic::error(self.cursor.span_from(start), "a `char` holds exactly one character");
            return self.refuse(error.hint("a string goes between double quotes"));
        }
        kind
    }
}
