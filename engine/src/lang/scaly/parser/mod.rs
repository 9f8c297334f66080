//! Tokens to a syntax tree. This file has statements and declarations.
//!
//! In the rules, `~` means that the next token touches the one before it, and `^` that it is on the same line.

mod control;
mod expressions;
mod types;

use rustc_hash::FxHashSet;

use super::lexer::{Kind, Token};
use super::tree::*;
use crate::diagnostic::{Diagnostic, Reported};
use crate::source::{SourceFile, Span};
use crate::syntax::{self, Parsed, Parser as _, Tokens};

struct Parser<'a, 'p> {
    text: &'a str,
    tokens: Tokens<'p, Kind>,
    generics: &'p FxHashSet<&'p str>,
    /// Whether the statement in hand had an error that the parser carried on from.
    stumbled: bool,
}

impl<'p> syntax::Parser<'p> for Parser<'_, 'p> {
    type Kind = Kind;

    fn tokens(&mut self) -> &mut Tokens<'p, Kind> {
        &mut self.tokens
    }
}

/// file = { statement | ";" }
pub fn parse<'a, 'p>(
    file: &'a SourceFile,
    tokens: Tokens<'p, Kind>,
    generics: &'p FxHashSet<&'p str>,
) -> Vec<Statement<'a>> {
    let mut parser = Parser { text: &file.text, tokens, generics, stumbled: false };
    let mut statements = parser.sequence(Parser::statement);
    while !parser.tokens.at_end() {
        parser.tokens.report(Diagnostic::error(parser.tokens.peek().span, "this `}` closes nothing"));
        parser.tokens.advance();
        statements.extend(parser.sequence(Parser::statement));
    }
    statements
}

impl<'a> Parser<'a, '_> {
    fn kind(&self) -> Kind {
        self.tokens.peek().kind
    }

    fn next_text(&self) -> &'a str {
        &self.text[self.tokens.peek().span.range()]
    }

    fn touching(&self, kind: Kind) -> bool {
        self.tokens.at(kind) && self.tokens.touches_previous()
    }

    /// Consumes any token, as a name.
    fn word(&mut self) -> Name<'a> {
        Name { text: self.next_text(), span: self.tokens.advance().span }
    }

    fn name(&mut self) -> Parsed<Name<'a>> {
        if self.tokens.at(Kind::Name) {
            return Ok(self.word());
        }
        let (error, text) = (self.tokens.expectation("a name"), self.next_text());
        Err(self.tokens.report(match self.kind() {
            _ if !text.starts_with(char::is_alphabetic) => error,
            Kind::Operator => {
                error.hint(format!("`{text}` is declared as an operator, so it is one everywhere"))
            }
            _ => error.hint(format!("`{text}` is a keyword")),
        }))
    }

    /// path = NAME { "." NAME }
    fn path(&mut self) -> Parsed<Path<'a>> {
        let mut path = Path::single(self.name()?);
        while self.tokens.eat(Kind::Dot) {
            self.tokens.deepen()?;
            path.0.push(self.name()?);
        }
        Ok(path)
    }

    /// item { "," item }
    fn separated<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.tokens.eat(Kind::Comma) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Items up to a `}`. After an error it goes on at the next line.
    fn sequence<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Vec<T> {
        let outer = std::mem::take(&mut self.stumbled);
        let mut items = Vec::new();
        while !matches!(self.kind(), Kind::CloseBrace | Kind::End) {
            if self.tokens.eat(Kind::Semicolon) {
                continue;
            }
            let start = self.tokens.position();
            let parsed = self.nested(item);
            if std::mem::take(&mut self.stumbled) || parsed.is_err() {
                self.tokens.skip_until(&[(Kind::OpenBrace, Kind::CloseBrace)], |tokens| {
                    match tokens.peek().kind {
                        Kind::CloseBrace | Kind::Semicolon => true,
                        Kind::Else | Kind::Catch | Kind::Operator | Kind::Dot | Kind::Comma => false,
                        Kind::CloseParenthesis | Kind::CloseBracket => false,
                        _ => tokens.position() > start && !tokens.on_same_line(),
                    }
                });
            }
            items.extend(parsed.ok());
        }
        self.stumbled = outer;
        items
    }

    /// "{" { item | ";" } "}"
    fn braced<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<(Vec<T>, Span)> {
        let opener = self.tokens.expect(Kind::OpenBrace)?.span;
        let items = self.sequence(item);
        self.close(Kind::CloseBrace, opener);
        Ok((items, self.tokens.span_from(opener)))
    }

    /// Carries on without a missing closer, so that half-written code is still understood.
    fn close(&mut self, kind: Kind, opener: Span) {
        if self.stumbled {
            self.tokens.eat(kind);
        } else {
            self.stumbled = self.tokens.expect_closing(kind, opener).is_err();
        }
    }

    /// block = "{" { statement | ";" } "}"
    fn block(&mut self) -> Parsed<Block<'a>> {
        self.braced(Self::statement).map(|(statements, span)| Block { statements, span })
    }

    fn statement(&mut self) -> Parsed<Statement<'a>> {
        let start = self.tokens.peek().span;
        let kind = match self.kind() {
            Kind::Let | Kind::Var | Kind::Mutable | Kind::Thread => {
                StatementKind::Binding(Box::new(self.binding()?))
            }
            Kind::Class => StatementKind::Class(Box::new(self.class()?)),
            Kind::External | Kind::Intrinsic => StatementKind::Foreign(Box::new(self.foreign()?)),
            Kind::OpenBrace | Kind::If | Kind::While | Kind::Do | Kind::For | Kind::Switch => {
                let mut control = self.control()?;
                while self.tokens.at(Kind::Catch) {
                    control = self.catch(control)?;
                }
                StatementKind::Expression(control)
            }
            Kind::Function | Kind::OperatorWord if !self.starts_operand() => self.keyword_statement()?,
            Kind::Using
            | Kind::Scope
            | Kind::Set
            | Kind::Return
            | Kind::Break
            | Kind::Continue
            | Kind::Throw => self.keyword_statement()?,
            _ => self.expression_or_assignment()?,
        };
        Ok(Statement { kind, span: self.tokens.span_from(start) })
    }

    /// "using" path | "scope" NAME block | "function" path signature block | "operator" OP operator_signature block
    /// | "set" place [ ":" | "=" ] expression | ( "return" | "break" ) [ ^expression ] | "continue" | "throw" expression
    fn keyword_statement(&mut self) -> Parsed<StatementKind<'a>> {
        let Token { kind, span } = self.tokens.advance();
        Ok(match kind {
            Kind::Using => StatementKind::Using(self.path()?),
            Kind::Scope => StatementKind::Scope(self.name()?, self.block()?),
            Kind::Function => {
                StatementKind::Function(self.path()?, Box::new(self.function(span, Self::signature)?))
            }
            Kind::OperatorWord if self.tokens.at(Kind::Operator) => {
                StatementKind::Operator(self.word(), Box::new(self.function(span, Self::operator_signature)?))
            }
            Kind::OperatorWord => return Err(self.tokens.expected("an operator that is not reserved")),
            Kind::Set => {
                let place = self.place()?;
                let _optional = self.tokens.eat(Kind::Colon) || self.tokens.eat(Kind::Assign);
                StatementKind::Assign(Assignment::Plain, Box::new([place, self.expression()?]))
            }
            Kind::Return => StatementKind::Return(self.expression_on_line()?),
            Kind::Break => StatementKind::Break(self.expression_on_line()?),
            Kind::Throw => StatementKind::Throw(self.expression()?),
            _ => StatementKind::Continue,
        })
    }

    fn expression_on_line(&mut self) -> Parsed<Option<Expression<'a>>> {
        (self.starts_operand() && self.tokens.on_same_line()).then(|| self.expression()).transpose()
    }

    /// place ( "=" | "=!" | "<=>" | "+=" | "-=" | "*=" | "/=" | "%=" ) expression | expression
    fn expression_or_assignment(&mut self) -> Parsed<StatementKind<'a>> {
        let left = self.expression()?;
        let assignment = match self.kind() {
            Kind::Assign => Assignment::Plain,
            Kind::Move => Assignment::Move,
            Kind::Swap => Assignment::Swap,
            Kind::Update => {
                Assignment::Update(Name { text: &self.next_text()[..1], span: self.tokens.peek().span })
            }
            _ => return Ok(StatementKind::Expression(left)),
        };
        self.require_place(&left)?;
        self.tokens.advance();
        let right = self.expression()?;
        if matches!(assignment, Assignment::Move | Assignment::Swap) {
            self.require_place(&right)?;
        }
        Ok(StatementKind::Assign(assignment, Box::new([left, right])))
    }

    fn require_place(&mut self, expression: &Expression) -> Parsed<()> {
        if expression.is_place() {
            return Ok(());
        }
        let error = Diagnostic::error(expression.span, "this is not a place that can be assigned");
        Err(self.tokens.report(error.note("a place is a name or `this`, then any members, indices and `!`")))
    }

    /// binding = ( "let" | "var" | "mutable" | "thread" ) pattern [ ":" type ] [ "=" expression | "=!" place | ^expression ]
    fn binding(&mut self) -> Parsed<Binding<'a>> {
        let Token { kind, span } = self.tokens.advance();
        let keyword = match kind {
            Kind::Let => Keyword::Let,
            Kind::Var => Keyword::Var,
            Kind::Mutable => Keyword::Mutable,
            _ => Keyword::Thread,
        };
        let (pattern, annotation) = (self.pattern()?, self.annotation()?);
        let moves = self.tokens.eat(Kind::Move);
        let value = if moves {
            Some(self.place()?)
        } else if self.tokens.eat(Kind::Assign) {
            Some(self.expression()?)
        } else if self.tokens.at(Kind::Operator) && self.next_text().starts_with('=') {
            return Err(self.tokens.report(self.tokens.expectation("`=`").hint("put a space after `=`")));
        } else {
            self.expression_on_line()?
        };
        Ok(Binding { keyword, pattern, annotation, value, moves, span: self.tokens.span_from(span) })
    }

    /// pattern = path | OP | "_" | "(" pattern { "," pattern } ")"
    fn pattern(&mut self) -> Parsed<Pattern<'a>> {
        match self.kind() {
            Kind::Operator => Ok(Pattern::Operator(self.word())),
            Kind::Wildcard => Ok(Pattern::Wildcard(self.tokens.advance().span)),
            Kind::OpenParenthesis => {
                let opener = self.tokens.advance().span;
                let mut parts = self.separated(|parser| parser.nested(Self::pattern))?;
                self.tokens.expect_closing(Kind::CloseParenthesis, opener)?;
                Ok(if parts.len() == 1 {
                    parts.remove(0)
                } else {
                    Pattern::Tuple(parts, self.tokens.span_from(opener))
                })
            }
            _ => self.path().map(Pattern::Name),
        }
    }

    /// class = "class" path [ "[" NAME { "," NAME } "]" ] [ parameters ] [ "extends" type ] [ "{" { member | ";" } "}" ]
    fn class(&mut self) -> Parsed<Class<'a>> {
        let start = self.tokens.advance().span;
        let path = self.path()?;
        let generics = self.bracketed(Self::name)?;
        let head = self.optional_parameters()?;
        let base = self.tokens.eat(Kind::Extends).then(|| self.written_type()).transpose()?;
        let members = if self.tokens.at(Kind::OpenBrace) { self.braced(Self::member)?.0 } else { Vec::new() };
        Ok(Class { path, generics, head, base, members, span: self.tokens.span_from(start) })
    }

    /// [ "[" item { "," item } "]" ]
    fn bracketed<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        if !self.tokens.at(Kind::OpenBracket) {
            return Ok(Vec::new());
        }
        let opener = self.tokens.advance().span;
        let items = self.separated(item)?;
        self.tokens.expect_closing(Kind::CloseBracket, opener).map(|_| items)
    }

    /// member = binding | "constructor" [ parameters ] block | ( [ "mutable" ] "method" | "function" ) NAME signature block
    fn member(&mut self) -> Parsed<Member<'a>> {
        let start = self.tokens.peek().span;
        let is_mutable = self.tokens.peek_ahead(1).kind == Kind::Method && self.tokens.eat(Kind::Mutable);
        if self.tokens.eat(Kind::Method) {
            return Ok(Member::Method {
                name: self.name()?,
                is_mutable,
                function: self.function(start, Self::signature)?,
            });
        }
        if self.tokens.eat(Kind::Function) {
            return Ok(Member::Function(self.name()?, self.function(start, Self::signature)?));
        }
        match self.kind() {
            Kind::Let | Kind::Var | Kind::Mutable | Kind::Thread => self.binding().map(Member::Binding),
            Kind::Constructor => {
                let signature = |parser: &mut Self| {
                    Ok(Signature { parameters: parser.optional_parameters()?, ..Signature::default() })
                };
                Ok(Member::Constructor(self.word(), self.function(start, signature)?))
            }
            _ => {
                let hint =
                    "a member starts with `let`, `var`, `mutable`, `constructor`, `method` or `function`";
                let note = "a `{` after a class's head is its body, even on the next line, unless a `;` comes between";
                Err(self.tokens.report(self.tokens.expectation("a member").note(note).hint(hint)))
            }
        }
    }

    /// "external" NAME parameters [ result ] | "intrinsic" "function" path parameters result
    fn foreign(&mut self) -> Parsed<Foreign<'a>> {
        let is_intrinsic = self.tokens.advance().kind == Kind::Intrinsic;
        let path = if is_intrinsic {
            self.tokens.expect(Kind::Function)?;
            self.path()?
        } else {
            Path::single(self.name()?)
        };
        let signature =
            Signature { parameters: self.parameters()?, result: self.result()?, ..Signature::default() };
        Ok(Foreign { path, is_intrinsic, signature })
    }

    fn function(
        &mut self,
        start: Span,
        signature: fn(&mut Self) -> Parsed<Signature<'a>>,
    ) -> Parsed<Function<'a>> {
        Ok(Function { signature: signature(self)?, body: self.block()?, span: self.tokens.span_from(start) })
    }

    /// Reports what is missing, and lets the caller carry on.
    fn stumble(&mut self, diagnostic: Diagnostic) -> Reported {
        if std::mem::replace(&mut self.stumbled, true) { Reported } else { self.tokens.report(diagnostic) }
    }
}
