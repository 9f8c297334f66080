//! A parser's place among tokens, with the error reporting and recovery that every grammar needs.

use crate::diagnostic::{Diagnostic, Diagnostics, Reported};
use crate::limits;
use crate::source::{SourceFile, Span};

pub type Parsed<T> = Result<T, Reported>;

pub trait TokenKind: Copy + Eq {
    /// The end of the file.
    const END: Self;
    /// Text that the lexer has already reported.
    const INVALID: Self;

    /// How a message names the kind: "`(`", "a name".
    fn describe(self) -> &'static str;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token<Kind> {
    pub kind: Kind,
    pub span: Span,
}

pub struct Tokens<'a, Kind> {
    text: &'a str,
    tokens: Vec<Token<Kind>>,
    index: usize,
    depth: usize,
    last_error_at: Option<usize>,
    pub diagnostics: &'a mut Diagnostics,
}

impl<'a, Kind: TokenKind> Tokens<'a, Kind> {
    /// Appends the end token, placed just after the last real one so that errors there name a line with code.
    pub fn new(file: &'a SourceFile, mut tokens: Vec<Token<Kind>>, diagnostics: &'a mut Diagnostics) -> Self {
        let span = tokens.last().map_or(Span::new(file.id, 0, 0), |last| last.span.after());
        tokens.push(Token { kind: Kind::END, span });
        Tokens { text: &file.text, tokens, index: 0, depth: 0, last_error_at: None, diagnostics }
    }

    #[inline]
    pub fn peek(&self) -> Token<Kind> {
        self.tokens[self.index]
    }

    #[inline]
    pub fn peek_ahead(&self, distance: usize) -> Token<Kind> {
        self.tokens[(self.index + distance).min(self.tokens.len() - 1)]
    }

    /// The token last consumed.
    pub fn previous(&self) -> Token<Kind> {
        self.tokens[self.index.saturating_sub(1)]
    }

    /// From `first` to the end of the token last consumed.
    pub fn span_from(&self, first: Span) -> Span {
        first.to(self.previous().span)
    }

    /// From `first` up to the next token or the end of the text. What was left unclosed is still being typed there.
    pub fn open_span_from(&self, first: Span) -> Span {
        let end = if self.at_end() { self.text.len() as u32 } else { self.peek().span.start };
        first.to(Span { end, ..first })
    }

    /// How many tokens have been consumed.
    pub fn position(&self) -> usize {
        self.index
    }

    pub fn text(&self, span: Span) -> &'a str {
        &self.text[span.range()]
    }

    #[inline]
    pub fn at(&self, kind: Kind) -> bool {
        self.peek().kind == kind
    }

    pub fn at_end(&self) -> bool {
        self.at(Kind::END)
    }

    /// Whether nothing stands between the next token and the one before it.
    pub fn touches_previous(&self) -> bool {
        self.previous().span.end == self.peek().span.start
    }

    /// Whether the next token starts on the line where the one before it ends.
    pub fn on_same_line(&self) -> bool {
        let gap = self.previous().span.end as usize..self.peek().span.start as usize;
        self.text.get(gap).is_some_and(|gap| !gap.contains('\n'))
    }

    #[inline]
    pub fn advance(&mut self) -> Token<Kind> {
        let token = self.peek();
        self.index += usize::from(token.kind != Kind::END);
        token
    }

    #[inline]
    pub fn eat(&mut self, kind: Kind) -> bool {
        let found = self.at(kind);
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, kind: Kind) -> Parsed<Token<Kind>> {
        if self.at(kind) { Ok(self.advance()) } else { Err(self.expected(kind.describe())) }
    }

    /// Expects a token of the kind `name`, and says so if one of the `keywords` stands in its place.
    pub fn expect_name(&mut self, name: Kind, keywords: &[&str]) -> Parsed<Span> {
        let text = self.text(self.peek().span);
        if !self.at(name) && keywords.contains(&text) {
            return Err(self.report(self.expectation(name.describe()).note(format!("`{text}` is reserved"))));
        }
        Ok(self.expect(name)?.span)
    }

    /// Expects the bracket that closes the one at `opener`, and points at both if it is missing.
    pub fn expect_closing(&mut self, kind: Kind, opener: Span) -> Parsed<Token<Kind>> {
        if self.at(kind) {
            return Ok(self.advance());
        }
        Err(self.report(self.expectation(kind.describe()).related(opener, "opened here")))
    }

    pub fn expected(&mut self, what: &str) -> Reported {
        self.report(self.expectation(what))
    }

    /// "expected WHAT, found TOKEN", for the caller to add a hint to.
    pub fn expectation(&self, what: &str) -> Diagnostic {
        let span = self.peek().span;
        match self.text(span) {
            _ if self.at_end() => {
                Diagnostic::error(span, format!("expected {what}, found the end of the file"))
            }
            text if text.len() > 30 || text.contains('\n') => {
                Diagnostic::error(span, format!("expected {what}, found {}", self.peek().kind.describe()))
            }
            text => Diagnostic::error(span, format!("expected {what}, found `{text}`")),
        }
    }

    /// Reports a syntax error, unless it follows from the last one or from a token the lexer refused.
    pub fn report(&mut self, diagnostic: Diagnostic) -> Reported {
        let after_invalid =
            self.at(Kind::INVALID) || (self.at_end() && self.previous().kind == Kind::INVALID);
        if self.last_error_at.replace(self.index) != Some(self.index) && !after_invalid {
            self.diagnostics.report(diagnostic);
        }
        Reported
    }

    /// Skips to a token where parsing can go on, passing over whole bracketed groups.
    pub fn skip_until(&mut self, brackets: &[(Kind, Kind)], stop: impl Fn(&Self) -> bool) {
        let mut open = 0_usize;
        while !self.at_end() && (open > 0 || !stop(self)) {
            let kind = self.advance().kind;
            if brackets.iter().any(|pair| pair.0 == kind) {
                open += 1;
            } else if brackets.iter().any(|pair| pair.1 == kind) {
                open = open.saturating_sub(1);
            }
        }
    }

    /// Counts one more level of the tree, until the enclosing [`Parser::nested`] returns. A loop that wraps its
    /// result again on each turn (`a + b + c`, `a.b.c`) calls this, since later passes recurse as deep.
    pub fn deepen(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth <= limits::NESTING {
            return Ok(());
        }
        self.diagnostics.report(Diagnostic::nested_too_deeply(self.peek().span));
        // Recovering inside all those brackets would only repeat the error.
        self.index = self.tokens.len() - 1;
        self.last_error_at = Some(self.index);
        Err(Reported)
    }
}

pub trait Parser<'a>: Sized {
    type Kind: TokenKind;

    fn tokens(&mut self) -> &mut Tokens<'a, Self::Kind>;

    /// Runs a rule that can contain itself, within the nesting limit.
    fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.chain(|parser| parser.tokens().deepen().and_then(|()| rule(parser)))
    }

    /// Runs a rule that is no deeper than its caller, but for the levels that it adds by [`Tokens::deepen`].
    fn chain<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let depth = self.tokens().depth;
        let result = rule(self);
        self.tokens().depth = depth;
        result
    }
}

/// Lexes `text` and has `parse` read it, giving the first error if there is one.
pub fn parse_snippet<Kind: TokenKind, Output>(
    text: &str,
    lex: fn(&SourceFile, &mut Diagnostics) -> Vec<Token<Kind>>,
    parse: impl FnOnce(&SourceFile, Tokens<Kind>) -> Result<Output, String>,
) -> Result<Output, String> {
    let (file, mut diagnostics) = (SourceFile::snippet(text), Diagnostics::default());
    let tokens = lex(&file, &mut diagnostics);
    let output = parse(&file, Tokens::new(&file, tokens, &mut diagnostics));
    match diagnostics.items().first() {
        Some(first) => Err(first.message.replace("the end of the file", "nothing more")),
        None => output,
    }
}
