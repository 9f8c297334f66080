//! Expressions, by precedence climbing.

use super::Grammar;
use crate::lang::josh::lexer::{COMMENT_HINT, Kind, quoted_value};
use crate::lang::josh::tree::{Expression, Form, Items};
use crate::lang::managed::{Operators, integer_literal};
use crate::notation::BinaryOperator;
use crate::source::Span;
use crate::syntax::{Id, Parsed, Parser};

impl Grammar<'_> {
    pub(super) fn add(&mut self, form: Form, first: Span) -> Id<Expression> {
        self.tree.expressions.add(Expression { form, span: self.tokens.span_from(first) })
    }

    /// expr = binary [ "=" expr ]
    pub fn expression(&mut self) -> Parsed<Id<Expression>> {
        let (first, target) = (self.tokens.peek().span, self.binary(0)?);
        if !self.tokens.eat(Kind::Equal) {
            return Ok(target);
        }
        let value = self.nested(Self::expression)?;
        Ok(self.add(Form::Assign(target, value), first))
    }

    /// unary = "-" unary | "not" equality | postfix
    fn unary(&mut self, negated: bool) -> Parsed<Id<Expression>> {
        let first = self.tokens.peek().span;
        let form = if self.tokens.eat(Kind::Minus) {
            Form::Negate(first, self.nested(|this| this.unary(true))?)
        } else if self.tokens.eat(Kind::Not) {
            Form::Not(first, self.nested(|this| this.binary(BinaryOperator::Equal.precedence()))?)
        } else {
            return self.postfix(negated);
        };
        Ok(self.add(form, first))
    }

    /// postfix = primary { "[" expr "]" | "." ID | "(" [exprs] ")" }
    fn postfix(&mut self, negated: bool) -> Parsed<Id<Expression>> {
        let (first, mut operand) = (self.tokens.peek().span, self.primary(negated)?);
        while matches!(self.tokens.peek().kind, Kind::OpenSquare | Kind::Dot | Kind::OpenRound) {
            self.tokens.deepen()?;
            let form = match self.tokens.peek().kind {
                Kind::Dot => Form::Member(operand, self.tokens.advance().span, self.name().ok()),
                Kind::OpenRound => Form::Call(operand, self.items(Kind::CloseRound)),
                _ => {
                    let (opener, index) = (self.tokens.advance().span, self.expression()?);
                    Form::Index(
                        operand,
                        opener.to(self.tokens.expect_closing(Kind::CloseSquare, opener)?.span),
                        index,
                    )
                }
            };
            operand = self.add(form, first);
        }
        Ok(operand)
    }

    /// primary = literal | ID | "(" expr ")" | "[" [exprs] "]" | ID "{" [exprs] "}"
    fn primary(&mut self, negated: bool) -> Parsed<Id<Expression>> {
        let (kind, span) = (self.tokens.peek().kind, self.tokens.peek().span);
        let single = match kind {
            Kind::Integer => Form::Integer(integer_literal(&mut self.tokens, span, negated)),
            Kind::Fraction => Form::Float(self.tokens.text(span).parse().unwrap_or_default()),
            Kind::Character => Form::Character(quoted_value(self.tokens.text(span))[0]),
            Kind::Text => Form::Text(quoted_value(self.tokens.text(span))),
            Kind::True | Kind::False => Form::Boolean(kind == Kind::True),
            Kind::Name if self.tokens.peek_ahead(1).kind != Kind::OpenCurly => Form::Name(span),
            Kind::Name | Kind::OpenSquare => {
                let form = self.nested(|this| match this.tokens.eat(Kind::Name) {
                    true => Ok(Form::Record(span, this.items(Kind::CloseCurly))),
                    false => Ok(Form::List(this.items(Kind::CloseSquare))),
                })?;
                return Ok(self.add(form, span));
            }
            Kind::OpenRound => {
                let (_, inner) = (self.tokens.advance(), self.nested(Self::expression)?);
                self.tree.expressions[inner].span =
                    span.to(self.tokens.expect_closing(Kind::CloseRound, span)?.span);
                return Ok(inner);
            }
            _ => {
                let error = self.tokens.expectation("an expression");
                let error = match (self.tokens.previous().kind, kind) {
                    (Kind::Plus | Kind::Minus | Kind::Star | Kind::Slash, Kind::Equal)
                    | (Kind::Plus, Kind::Plus) => error.hint("write the assignment out, as in `i = i + 1`"),
                    (_, Kind::Slash) => error.hint(COMMENT_HINT),
                    _ => error,
                };
                return Err(self.tokens.report(error));
            }
        };
        self.tokens.advance();
        Ok(self.add(single, span))
    }

    /// exprs = expr { "," expr }, between brackets. After an error it keeps what it has, for the editor's sake.
    fn items(&mut self, close: Kind) -> Items {
        let (opener, mut items) = (self.tokens.advance().span, smallvec::SmallVec::new());
        let mut read_all = || {
            while if items.is_empty() { !self.tokens.at(close) } else { self.tokens.eat(Kind::Comma) } {
                items.push(self.expression()?);
            }
            self.tokens.expect_closing(close, opener)
        };
        if let Ok(closer) = read_all() {
            return Items { items, span: opener.to(closer.span) };
        }
        let brackets = [
            (Kind::OpenRound, Kind::CloseRound),
            (Kind::OpenSquare, Kind::CloseSquare),
            (Kind::OpenCurly, Kind::CloseCurly),
        ];
        self.tokens.skip_until(&brackets, |tokens| {
            tokens.at(close)
                || !tokens.on_same_line()
                || matches!(tokens.peek().kind, Kind::Semicolon | Kind::CloseCurly)
        });
        let span = if self.tokens.eat(close) {
            self.tokens.span_from(opener)
        } else {
            self.tokens.open_span_from(opener)
        };
        items.push(self.add(Form::Invalid, opener));
        Items { items, span }
    }
}

impl<'a> Operators<'a> for Grammar<'a> {
    type Node = Id<Expression>;

    fn operand(&mut self) -> Parsed<Id<Expression>> {
        self.unary(false)
    }

    fn combine(
        &mut self,
        operator: BinaryOperator,
        symbol: Span,
        [left, right]: [Id<Expression>; 2],
        first: Span,
    ) -> Id<Expression> {
        self.add(Form::Binary(operator, symbol, left, right), first)
    }
}
