//! Sakana's grammar. An error loses at most the fish that it is in.

use super::lexer::{self, KEYWORDS, Kind};
use super::tree::{Body, Entry, Expression, Fish, Form, Function, OPERATORS, Step, Tree};
use crate::diagnostic::{Diagnostic, Diagnostics, Reported};
use crate::lang::managed::boxing;
use crate::source::{SourceFile, Span};
use crate::syntax::{Id, Parsed, Parser, TokenKind, Tokens};

const SEND: (Kind, Kind) = (Kind::OpenSend, Kind::CloseSend);
const RETURN: (Kind, Kind) = (Kind::OpenReturn, Kind::CloseReturn);

pub fn parse(file: &SourceFile, diagnostics: &mut Diagnostics) -> Tree {
    let tokens = lexer::lex(file, diagnostics);
    let count = |kinds: [Kind; 2]| tokens.iter().filter(|token| kinds.contains(&token.kind)).count();
    let is_balanced = count([SEND.0, RETURN.0]) == count([SEND.1, RETURN.1]);
    let mut parser = Grammar { is_balanced, ..Grammar::new(Tokens::new(file, tokens, diagnostics)) };
    parser.program(file.whole());
    parser.tree
}

pub struct Grammar<'a> {
    pub tokens: Tokens<'a, Kind>,
    pub tree: Tree,
    /// Whether as many fish close as open. If not, which belong to what is only a guess.
    is_balanced: bool,
    /// Whether the current top-level part has had a syntax error.
    is_damaged: bool,
}

impl<'a> Parser<'a> for Grammar<'a> {
    type Kind = Kind;

    fn tokens(&mut self) -> &mut Tokens<'a, Kind> {
        &mut self.tokens
    }
}

/// A sub-function follows an opening fish, so any other `fish` starts a new top-level one.
fn at_top_level(tokens: &Tokens<Kind>) -> bool {
    tokens.at_end() || (tokens.at(Kind::Fish) && ![SEND.0, RETURN.0].contains(&tokens.previous().kind))
}

fn at_closer(tokens: &Tokens<Kind>) -> bool {
    tokens.at(SEND.1) || tokens.at(RETURN.1)
}

impl<'a> Grammar<'a> {
    pub fn new(tokens: Tokens<'a, Kind>) -> Grammar<'a> {
        Grammar { tokens, tree: Tree::default(), is_balanced: true, is_damaged: false }
    }

    fn extent(&self, first: Span) -> Span {
        if self.is_damaged { self.tokens.open_span_from(first) } else { self.tokens.span_from(first) }
    }

    fn add(&mut self, form: Form, head: Span) -> Id<Expression> {
        self.tree.expressions.add(Expression { form, head, span: self.extent(head) })
    }

    /// program = { decl } [ return | expr ]
    fn program(&mut self, whole: Span) {
        let nowhere = Span { end: whole.start, ..whole };
        let nothing =
            self.tree.expressions.add(Expression { form: Form::Null, head: nowhere, span: nowhere });
        self.tree.functions.add(Function {
            name: nowhere,
            extent: whole,
            entries: Vec::new(),
            body: Body::Expression(nothing),
        });
        let mut has_block = false;
        while !self.tokens.at_end() {
            let (first, position) = (self.tokens.peek().span, self.tokens.position());
            if has_block {
                let error = Diagnostic::error(first, "nothing can follow the program's block");
                self.tokens.report(match self.tokens.peek().kind {
                    Kind::Fish => error.hint("move this function above the block"),
                    Kind::CloseSend | Kind::CloseReturn => error.hint("this closes a fish that is not open"),
                    _ => error.hint("to do several things, use `swim >(first)> >(second)> <(last)<`"),
                });
            }
            let outcome = if self.tokens.at(Kind::Fish) {
                self.declaration().map(|function| {
                    self.tree.functions[Tree::PROGRAM].entries.push(Entry::Function(function))
                })
            } else if has_block {
                Err(Reported)
            } else {
                self.block().map(|block| {
                    let program = &mut self.tree.functions[Tree::PROGRAM];
                    (program.name, program.body, has_block) = (first, Body::Expression(block), true);
                })
            };
            if outcome.is_err() || (self.is_damaged && has_block) {
                self.tokens.skip_until(&[], |tokens| tokens.position() > position && at_top_level(tokens));
            }
            if std::mem::take(&mut self.is_damaged) || outcome.is_err() {
                self.tree.damaged.push(self.tokens.span_from(first));
            }
        }
    }

    /// return | expr
    pub fn block(&mut self) -> Parsed<Id<Expression>> {
        if self.tokens.at(RETURN.0) { self.value(RETURN) } else { self.expression() }
    }

    /// Reads a fish and what is in it. That is none if the fish is empty, and an error if it could not be read.
    fn fish<Content>(
        &mut self,
        (open, close): (Kind, Kind),
        content: impl FnOnce(&mut Self) -> Parsed<Content>,
    ) -> Parsed<Parsed<Option<Content>>> {
        let opener = self.tokens.expect(open)?.span;
        let content = if at_closer(&self.tokens) { Ok(None) } else { self.nested(content).map(Some) };
        if content.is_ok() && self.tokens.eat(close) {
            return Ok(content);
        }
        let kind = if open == SEND.0 { "send" } else { "return" };
        let error = self
            .tokens
            .expectation(close.describe())
            .related(opener, format!("this {kind} fish is still open"));
        self.tokens.report(error.hint(format!(
            "a {kind} fish opens with {} and closes with {}",
            open.describe(),
            close.describe()
        )));
        self.is_damaged = true;
        if self.is_balanced || content.is_err() {
            self.tokens.skip_until(&[SEND, RETURN], |tokens| at_closer(tokens) || at_top_level(tokens));
        }
        if self.tokens.at(close) || (self.is_balanced && at_closer(&self.tokens)) {
            self.tokens.advance();
        }
        Ok(content)
    }

    /// decl = "fish" ID { ">(" [ ID | decl ] ")>" } body
    fn declaration(&mut self) -> Parsed<Id<Function>> {
        let (keyword, name, mut entries) =
            (self.tokens.advance().span, self.tokens.expect_name(Kind::Name, KEYWORDS)?, Vec::new());
        while self.tokens.at(SEND.0) {
            let entry = self.fish(SEND, |this| match this.tokens.at(Kind::Fish) {
                true => this.declaration().map(Entry::Function),
                false => this.tokens.expect_name(Kind::Name, KEYWORDS).map(Entry::Parameter),
            })?;
            entries.extend(entry.ok().flatten());
        }
        let body = self.body()?;
        Ok(self.tree.functions.add(Function { name, extent: self.extent(keyword), entries, body }))
    }

    /// body = return | swim | "<(" decl ")<"
    fn body(&mut self) -> Parsed<Body> {
        match (self.tokens.peek().kind, self.tokens.peek_ahead(1).kind) {
            (Kind::OpenReturn, Kind::Fish) => {
                self.fish(RETURN, Self::declaration)??.map(Body::Function).ok_or(Reported)
            }
            (Kind::OpenReturn, _) => self.value(RETURN).map(Body::Expression),
            (Kind::Swim, _) => self.expression().map(Body::Expression),
            _ => {
                let error = self.tokens.expectation("the function's body");
                Err(self.tokens.report(error.hint("a body is a return fish, `<(...)<`, or a `swim`")))
            }
        }
    }

    /// send = ">(" [ expr ] ")>", and return = "<(" [ expr ] ")<"
    fn value(&mut self, fins: (Kind, Kind)) -> Parsed<Id<Expression>> {
        let opener = self.tokens.peek().span;
        let form = match self.fish(fins, Self::expression)? {
            Ok(Some(expression)) => return Ok(expression),
            Ok(None) => Form::Null,
            Err(_) => Form::Invalid(Fish::new()),
        };
        Ok(self.add(form, self.tokens.span_from(opener)))
    }

    fn sends(&mut self) -> Parsed<Fish> {
        std::iter::from_fn(|| self.tokens.at(SEND.0).then(|| self.value(SEND))).collect()
    }

    /// expr = NUMBER | STRING | "True" | "False" | swim | OPERATOR send send | "fin" send send send | ID { send }
    fn expression(&mut self) -> Parsed<Id<Expression>> {
        let (kind, head) = (self.tokens.peek().kind, self.tokens.peek().span);
        if at_closer(&self.tokens)
            || matches!(kind, Kind::Fish | Kind::OpenSend | Kind::OpenReturn | Kind::Invalid | Kind::End)
        {
            let error = self.tokens.expectation("an expression");
            return Err(self.tokens.report(match kind {
                Kind::Fish => {
                    error.hint("a sub-function goes in a send fish among the function's parameters")
                }
                Kind::OpenSend => error.hint("send fish follow a name, an operator, `fin` or `swim`"),
                _ => error,
            }));
        }
        self.tokens.advance();
        let text = self.tokens.text(head);
        let form = match kind {
            Kind::Number => Form::Number(text.parse().unwrap_or_default()),
            Kind::Text => Form::Text(lexer::string_value(text)),
            Kind::True | Kind::False => Form::Boolean(kind == Kind::True),
            Kind::Swim => self.swim()?,
            Kind::Name => Form::Name(self.sends()?),
            _ => {
                let operator = boxing::OPERATORS
                    .iter()
                    .position(|&spelling| spelling == text)
                    .map(|index| OPERATORS[index]);
                let fish = self.sends()?;
                match (operator, &fish[..]) {
                    (Some(operator), &[left, right]) => Form::Operator(operator, [left, right]),
                    (None, &[condition, then, otherwise]) => Form::Fin([condition, then, otherwise]),
                    _ => self.wrong_count(head, fish),
                }
            }
        };
        Ok(self.add(form, head))
    }

    fn wrong_count(&mut self, head: Span, fish: Fish) -> Form {
        let text = self.tokens.text(head);
        let (wanted, example) = if text == "fin" {
            ("three", ">(condition)> >(then)> >(otherwise)>")
        } else {
            ("two", ">(left)> >(right)>")
        };
        // Where fish are missing or a character is stray, that is the error to show.
        if self.is_balanced && !self.is_damaged && !self.tokens.at(Kind::Invalid) {
            let error = Diagnostic::error(
                head,
                format!("`{text}` takes {wanted} send fish, but is given {}", fish.len()),
            );
            self.tokens.diagnostics.report(error.hint(format!("write `{text} {example}`")));
        }
        Form::Invalid(fish)
    }

    /// swim = "swim" { send | ">(" ID return ")>" } return
    fn swim(&mut self) -> Parsed<Form> {
        let mut steps = Vec::new();
        while self.tokens.at(SEND.0) {
            if [1, 2].map(|ahead| self.tokens.peek_ahead(ahead).kind) == [Kind::Name, RETURN.0] {
                let binding = self.fish(SEND, |this| {
                    Ok(Step { name: Some(this.tokens.advance().span), value: this.value(RETURN)? })
                })?;
                steps.extend(binding.ok().flatten());
            } else {
                steps.push(Step { name: None, value: self.value(SEND)? });
            }
        }
        if self.tokens.at(RETURN.0) {
            return Ok(Form::Swim(steps, self.value(RETURN)?));
        }
        self.is_damaged = true;
        self.tokens.report(
            self.tokens.expectation("a return fish").hint("a `swim` ends with one; `<()<` gives Null"),
        );
        Ok(Form::Swim(steps, self.add(Form::Invalid(Fish::new()), self.tokens.previous().span)))
    }
}
