//! Expressions, by precedence climbing.

use super::Grammar;
use crate::lang::managed::{Operators, integer_literal};
use crate::lang::sailfish::lexer::{Kind, string_value};
use crate::lang::sailfish::tree::{Expression, Form, List, Prefix};
use crate::notation::BinaryOperator::{self, *};
use crate::source::Span;
use crate::syntax::{Id, Parsed, Parser};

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

impl Grammar<'_> {
    pub(super) fn add(&mut self, form: Form, first: Span) -> Id<Expression> {
        let span = self.tokens.span_from(first);
        self.tree.expressions.add(Expression { form, span })
    }

    /// Expr = Binary [("=" | "+=" | "-=" | "*=" | "/=") Expr]
    pub fn expression(&mut self) -> Parsed<Id<Expression>> {
        let (first, target) = (self.tokens.peek().span, self.binary(0)?);
        let operator = match self.tokens.peek().kind {
            Kind::Equal => None,
            Kind::PlusEqual => Some(Add),
            Kind::MinusEqual => Some(Subtract),
            Kind::StarEqual => Some(Multiply),
            Kind::SlashEqual => Some(Divide),
            _ => return Ok(target),
        };
        let (symbol, value) = (self.tokens.advance().span, self.nested(Self::expression)?);
        Ok(self.add(Form::Assign(operator, symbol, target, value), first))
    }

    /// Unary = ("!" | "-" | "++" | "--") Unary | Postfix ["**" Unary]
    fn unary(&mut self, negated: bool) -> Parsed<Id<Expression>> {
        let first = self.tokens.peek().span;
        let prefix = match self.tokens.peek().kind {
            Kind::Bang => Prefix::Not,
            Kind::Minus => Prefix::Negate,
            Kind::PlusPlus => Prefix::Step(Add),
            Kind::MinusMinus => Prefix::Step(Subtract),
            _ => {
                let base = self.postfix(negated)?;
                if !self.tokens.at(Kind::StarStar) {
                    return Ok(base);
                }
                let (symbol, exponent) = (self.tokens.advance().span, self.nested(|this| this.unary(false))?);
                return Ok(self.add(Form::Binary(Power, symbol, base, exponent), first));
            }
        };
        self.tokens.advance();
        let operand = self.nested(|this| this.unary(prefix == Prefix::Negate))?;
        Ok(self.add(Form::Prefix(prefix, first, operand), first))
    }

    /// Postfix = Primary {"." Name | "..." Name Args}
    fn postfix(&mut self, negated: bool) -> Parsed<Id<Expression>> {
        let (first, mut object) = (self.tokens.peek().span, self.primary(negated)?);
        while matches!(self.tokens.peek().kind, Kind::Dot | Kind::Ellipsis) {
            self.tokens.deepen()?;
            let (token, name) = (self.tokens.advance(), self.name().ok());
            let operator = token.span;
            let form = if token.kind == Kind::Dot {
                Form::Attribute { object, operator, name }
            } else {
                let missing =
                    List { items: Vec::new(), span: self.tokens.previous().span.after(), is_whole: false };
                let arguments = Box::new(self.void_or_list(Self::expression).unwrap_or(missing));
                Form::Method { object, operator, name, arguments }
            };
            object = self.add(form, first);
        }
        if self.reads_indexes && self.tokens.eat(Kind::OpenSquare) {
            let index = self.expression()?;
            self.tokens.expect(Kind::CloseSquare)?;
            object = self.add(Form::Index(object, index), first);
        }
        Ok(object)
    }

    /// Primary = literal | "empty" | "own" | Name [Args] | "(" Expr ")" | "[" Expr* "]" | "new" Name "{" Field* "}"
    fn primary(&mut self, negated: bool) -> Parsed<Id<Expression>> {
        let (kind, span) = (self.tokens.peek().kind, self.tokens.peek().span);
        let single = match kind {
            Kind::Integer => Form::Integer(integer_literal(&mut self.tokens, span, negated)),
            Kind::Float => Form::Float(self.tokens.text(span).parse().unwrap_or_default()),
            Kind::Text => Form::Text(string_value(self.tokens.text(span))),
            Kind::True | Kind::False => Form::Boolean(kind == Kind::True),
            Kind::Empty => Form::Empty,
            Kind::Own => Form::Own,
            Kind::Name if self.tokens.peek_ahead(1).kind != Kind::OpenRound => Form::Name(span),
            Kind::OpenRound => return self.nested(Self::group),
            _ => return self.compound(kind).map(|form| self.add(form, span)),
        };
        self.tokens.advance();
        Ok(self.add(single, span))
    }

    fn group(&mut self) -> Parsed<Id<Expression>> {
        let (opener, inner) = (self.tokens.advance().span, self.expression()?);
        self.tokens.expect_closing(Kind::CloseRound, opener)?;
        self.tree.expressions[inner].span = self.tokens.span_from(opener);
        Ok(inner)
    }

    fn compound(&mut self, kind: Kind) -> Parsed<Form> {
        let hint = match (self.tokens.previous().kind, kind) {
            (_, Kind::Name) => {
                return Ok(Form::Call(
                    self.tokens.advance().span,
                    Box::new(self.void_or_list(Self::expression)?),
                ));
            }
            (_, Kind::OpenSquare) => {
                return Ok(Form::List(Box::new(self.list(kind, Kind::CloseSquare, Self::expression)?)));
            }
            (_, Kind::New) => {
                let (keyword, name) = (self.tokens.advance().span, self.name()?);
                let fields = Box::new(self.list(Kind::OpenCurly, Kind::CloseCurly, Self::field)?);
                return Ok(Form::New { keyword, name, fields });
            }
            (Kind::PlusPlus | Kind::MinusMinus, _) => "`++` and `--` go before the variable",
            (_, Kind::Int | Kind::Flt | Kind::Str | Kind::Bool) => {
                "a declaration is written `dec int name = value`"
            }
            (_, Kind::Slash) => "a comment starts with `#`",
            (_, Kind::OpenCurly) => {
                "choices are written `Tree ((| condition | { ... }))`, and loops as recursion"
            }
            _ => return Err(self.tokens.expected("an expression")),
        };
        Err(self.tokens.report(self.tokens.expectation("an expression").hint(hint)))
    }

    /// Field = Name ":" Expr
    fn field(&mut self) -> Parsed<(Span, Id<Expression>)> {
        let name = self.name()?;
        self.tokens.expect(Kind::Colon)?;
        Ok((name, self.expression()?))
    }
}
