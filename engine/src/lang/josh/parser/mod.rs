//! Programs and statements. An error loses at most the statement that it is in.

mod declaration;
mod expression;

use rustc_hash::FxHashSet;

use super::lexer::{self, Kind};
use super::tree::{Action, Block, Expression, Form, Loop, Statement, Tree};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::lang::managed::Lexed;
use crate::source::SourceFile;
use crate::syntax::{Id, Parsed, Parser, Tokens};

pub fn parse(file: &SourceFile, diagnostics: &mut Diagnostics) -> Tree {
    let tokens = lexer::lex(file, diagnostics);
    let named = tokens.windows(2).filter(|pair| pair[0].kind == Kind::Record);
    let records = named.map(|pair| &file.text[pair[1].span.range()]).collect();
    let (lengths, tokens) = (group_lengths(&tokens), Tokens::new(file, tokens, diagnostics));
    let mut parser = Grammar { lengths, records, ..Grammar::new(tokens) };
    parser.program();
    parser.tree
}

/// For each `(` or `[` that is closed, the number of tokens up to and including its closer; for the rest, zero.
fn group_lengths(tokens: &Lexed<Kind>) -> Vec<u32> {
    let (mut lengths, mut open) = (vec![0; tokens.len()], Vec::new());
    for (index, token) in tokens.iter().enumerate() {
        match token.kind {
            Kind::OpenRound | Kind::OpenSquare => open.push(index),
            Kind::CloseRound | Kind::CloseSquare => {
                _ = open.pop().map(|opener| lengths[opener] = (index + 1 - opener) as u32)
            }
            _ => {}
        }
    }
    lengths
}

pub struct Grammar<'a> {
    pub tokens: Tokens<'a, Kind>,
    pub tree: Tree,
    /// See [`group_lengths`].
    lengths: Vec<u32>,
    /// Every name that follows `record` somewhere.
    records: FxHashSet<&'a str>,
    /// How many statements are around this place.
    depth: usize,
}

impl<'a> Parser<'a> for Grammar<'a> {
    type Kind = Kind;

    fn tokens(&mut self) -> &mut Tokens<'a, Kind> {
        &mut self.tokens
    }
}

impl<'a> Grammar<'a> {
    pub fn new(tokens: Tokens<'a, Kind>) -> Grammar<'a> {
        Grammar {
            tokens,
            tree: Tree::default(),
            lengths: Vec::new(),
            records: FxHashSet::default(),
            depth: 0,
        }
    }

    /// program = { function | stmt }
    fn program(&mut self) {
        while !self.tokens.at_end() {
            let statement = self.recovering_statement();
            self.tree.statements.extend(statement);
        }
    }

    /// None for a function, which goes straight into the tree, and after an error.
    fn recovering_statement(&mut self) -> Option<Statement> {
        let (first, position) = (self.tokens.peek().span, self.tokens.position());
        self.statement().unwrap_or_else(|_| {
            self.tokens.skip_until(&[(Kind::OpenCurly, Kind::CloseCurly)], |tokens| {
                let has_ended =
                    matches!(tokens.previous().kind, Kind::Semicolon | Kind::CloseCurly | Kind::Invalid);
                tokens.position() > position
                    && (tokens.at(Kind::CloseCurly) || (has_ended && !tokens.on_same_line()))
            });
            self.tree.skipped.push(self.tokens.span_from(first));
            None
        })
    }

    /// block = "{" { stmt } "}"
    fn block(&mut self) -> Parsed<Block> {
        let (opener, mut statements) = (self.tokens.expect(Kind::OpenCurly)?.span, Vec::new());
        while !self.tokens.at(Kind::CloseCurly) && !self.tokens.at_end() {
            statements.extend(self.inside(Self::recovering_statement)?);
        }
        let closer = self.tokens.expect_closing(Kind::CloseCurly, opener);
        Ok(Block {
            statements,
            span: closer.map_or(self.tokens.open_span_from(opener), |closer| opener.to(closer.span)),
        })
    }

    fn inside<Output>(&mut self, rule: fn(&mut Self) -> Output) -> Parsed<Output> {
        self.depth += 1;
        let output = self.nested(|this| Ok(rule(this)));
        self.depth -= 1;
        output
    }

    /// The statement that belongs to an `if`, an `else` or a loop.
    fn body(&mut self) -> Parsed<Statement> {
        let span = self.tokens.peek().span;
        Ok(self.inside(Self::statement)??.unwrap_or(Statement { action: Action::Block(Vec::new()), span }))
    }

    /// stmt = block | decl ";" | expr ";" | "return" [expr] ";" | "break" ";" | "continue" ";" | if | while | for | record
    fn statement(&mut self) -> Parsed<Option<Statement>> {
        let first = self.tokens.peek();
        let action = match first.kind {
            Kind::OpenCurly => Action::Block(self.block()?.statements),
            Kind::If => self.conditional()?,
            Kind::While => {
                self.tokens.advance();
                let (condition, header) = (Some(self.condition()?), self.tokens.span_from(first.span));
                Action::Loop(Box::new(Loop {
                    first: None,
                    condition,
                    step: None,
                    header,
                    body: self.body()?,
                }))
            }
            Kind::For => self.for_loop()?,
            Kind::Record if matches!(self.tokens.peek_ahead(2).kind, Kind::OpenCurly | Kind::Equal) => {
                self.record()?
            }
            _ => {
                let Some(statement) = self.simple_statement()? else { return Ok(None) };
                self.semicolon()?;
                return Ok(Some(statement));
            }
        };
        let is_open = self.tokens.at_end()
            && !matches!(self.tokens.previous().kind, Kind::CloseCurly | Kind::Semicolon);
        let span =
            if is_open { self.tokens.open_span_from(first.span) } else { self.tokens.span_from(first.span) };
        Ok(Some(Statement { action, span }))
    }

    fn simple_statement(&mut self) -> Parsed<Option<Statement>> {
        let first = self.tokens.peek().span;
        let action = if self.tokens.eat(Kind::Break) {
            Action::Break
        } else if self.tokens.eat(Kind::Continue) {
            Action::Continue
        } else if self.tokens.eat(Kind::Return) {
            Action::Return(self.optional_expression(Kind::Semicolon)?)
        } else if self.at_declaration() {
            let variable = self.variable()?;
            if self.tokens.at(Kind::OpenRound) {
                return self.function(variable, first).map(|()| None);
            }
            self.declaration(variable)?
        } else {
            Action::Evaluate(self.expression()?)
        };
        Ok(Some(Statement { action, span: self.tokens.span_from(first) }))
    }

    /// One that is missing at the end of a line or block is reported, and then taken as read.
    fn semicolon(&mut self) -> Parsed<()> {
        if self.tokens.eat(Kind::Semicolon) {
            return Ok(());
        }
        let error = self.tokens.expectation("`;`");
        if self.tokens.on_same_line() && !self.tokens.at(Kind::CloseCurly) && !self.tokens.at_end() {
            return Err(self.tokens.report(error));
        }
        let place = self.tokens.previous().span;
        self.tokens.report(if self.tokens.at_end() {
            error
        } else {
            error.related(place, "add a `;` after this")
        });
        Ok(())
    }

    fn optional_expression(&mut self, follower: Kind) -> Parsed<Option<Id<Expression>>> {
        if self.tokens.at(follower) { Ok(None) } else { self.expression().map(Some) }
    }

    /// "(" expr ")"
    fn condition(&mut self) -> Parsed<Id<Expression>> {
        let (length, position) = (self.group_length(0), self.tokens.position());
        let opener = self.tokens.expect(Kind::OpenRound)?.span;
        let condition = self
            .expression()
            .and_then(|condition| self.tokens.expect_closing(Kind::CloseRound, opener).map(|_| condition));
        if condition.is_ok() || length == 0 {
            return condition;
        }
        self.tokens.skip_until(&[], |tokens| tokens.position() >= position + length);
        Ok(self.add(Form::Invalid, opener))
    }

    /// if = "if" "(" expr ")" stmt [ "else" stmt ]
    fn conditional(&mut self) -> Parsed<Action> {
        let mut branches = Vec::new();
        while self.tokens.eat(Kind::If) {
            branches.push((Some(self.condition()?), self.body()?));
            if !self.tokens.eat(Kind::Else) {
                return Ok(Action::If(branches));
            }
        }
        branches.push((None, self.body()?));
        Ok(Action::If(branches))
    }

    /// for = "for" "(" ID "in" expr ")" stmt | "for" "(" [decl | expr] ";" [expr] ";" [expr] ")" stmt
    fn for_loop(&mut self) -> Parsed<Action> {
        let (keyword, opener) = (self.tokens.advance().span, self.tokens.expect(Kind::OpenRound)?.span);
        let start = self.tokens.peek().span;
        if self.tokens.peek_ahead(1).kind == Kind::In {
            let (name, _, sequence) = (self.name()?, self.tokens.advance(), self.expression()?);
            let header = keyword.to(self.tokens.expect_closing(Kind::CloseRound, opener)?.span);
            return Ok(Action::Each { name, sequence, header, body: Box::new(self.body()?) });
        }
        let first = match self.at_declaration() {
            true => Some(self.variable().and_then(|variable| self.declaration(variable))?),
            false => self.optional_expression(Kind::Semicolon)?.map(Action::Evaluate),
        };
        if self.tokens.at(Kind::In) {
            let error = Diagnostic::error(start, "the variable of a `for` with `in` is a name alone");
            return Err(self.tokens.report(error.hint("it takes the type of the elements: `for (x in xs)`")));
        }
        let first = first.map(|action| Statement { action, span: self.tokens.span_from(start) });
        self.tokens.expect(Kind::Semicolon)?;
        let condition = self.optional_expression(Kind::Semicolon)?;
        self.tokens.expect(Kind::Semicolon)?;
        let step = self.optional_expression(Kind::CloseRound)?;
        let header = keyword.to(self.tokens.expect_closing(Kind::CloseRound, opener)?.span);
        Ok(Action::Loop(Box::new(Loop { first, condition, step, header, body: self.body()? })))
    }
}
