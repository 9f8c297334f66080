//! Types, and the declarations of variables, functions and records.

use super::Grammar;
use crate::diagnostic::Diagnostic;
use crate::lang::josh::lexer::{KEYWORDS, Kind};
use crate::lang::josh::tree::{Action, Function, Record, TypeName, Variable};
use crate::lang::managed::types::Type;
use crate::source::Span;
use crate::syntax::{Id, Parsed, Parser};

fn basic_type(kind: Kind) -> Option<Type> {
    Some(match kind {
        Kind::Int => Type::INTEGER,
        Kind::Float => Type::FLOAT,
        Kind::Bool => Type::BOOLEAN,
        Kind::Char => Type::CHARACTER,
        Kind::String => Type::TEXT,
        Kind::Void => Type::VOID,
        _ => return None,
    })
}

impl Grammar<'_> {
    pub(super) fn name(&mut self) -> Parsed<Span> {
        self.tokens.expect_name(Kind::Name, KEYWORDS)
    }

    /// Of the bracketed group that opens this many tokens ahead; zero if none does.
    pub(super) fn group_length(&self, ahead: usize) -> usize {
        self.lengths.get(self.tokens.position() + ahead).map_or(0, |&length| length as usize)
    }

    /// Whether a type and then a name come next.
    pub(super) fn at_declaration(&self) -> bool {
        let first = self.tokens.peek();
        let mut ahead = match first.kind {
            Kind::Name => 1,
            Kind::OpenSquare => 0,
            kind => return kind == Kind::Record || basic_type(kind).is_some(),
        };
        while self.group_length(ahead) > 0 {
            ahead += self.group_length(ahead);
        }
        // `f(x)` without its `;` would pass for the type of the name that starts the next line.
        let text = self.tokens.text(first.span.to(self.tokens.peek_ahead(ahead).span));
        let could_be_type = first.kind != Kind::Name
            || self.records.contains(self.tokens.text(first.span))
            || !text.contains('\n');
        self.tokens.peek_ahead(ahead).kind == Kind::Name && could_be_type
    }

    /// type = basic | ["record"] ID | "[" type "]" | type "[" expr "]" | type "(" types ")" | type ID "(" params ")"
    fn type_name(&mut self) -> Parsed<Id<TypeName>> {
        self.nested(|this| {
            let first = this.tokens.peek();
            let base = match first.kind {
                Kind::OpenSquare => {
                    let (_, element) = (this.tokens.advance(), this.type_name()?);
                    TypeName::List(
                        element,
                        None,
                        first.span.to(this.tokens.expect_closing(Kind::CloseSquare, first.span)?.span),
                    )
                }
                Kind::Record | Kind::Name => {
                    this.tokens.eat(Kind::Record);
                    TypeName::Record(this.name()?)
                }
                kind => {
                    let basic = basic_type(kind).ok_or_else(|| this.tokens.expected("a type"))?;
                    this.tokens.advance();
                    TypeName::Basic(basic)
                }
            };
            let mut of = this.tree.types.add(base);
            while let Some(wrapped) = this.type_suffix(of, first.span)? {
                this.tokens.deepen()?;
                of = this.tree.types.add(wrapped);
            }
            Ok(of)
        })
    }

    fn type_suffix(&mut self, inner: Id<TypeName>, first: Span) -> Parsed<Option<TypeName>> {
        let next = self.tokens.peek();
        let is_named_function = || {
            let follower = self.tokens.peek_ahead(1 + self.group_length(1)).kind;
            self.tokens.peek_ahead(1).kind == Kind::OpenRound
                && matches!(follower, Kind::Name | Kind::CloseSquare)
        };
        Ok(Some(match next.kind {
            Kind::OpenSquare => {
                self.tokens.advance();
                if self.tokens.at(Kind::CloseSquare) {
                    return Err(self.tokens.report(
                        self.tokens.expectation("a size").hint("a list of any length is written `[int]`"),
                    ));
                }
                let size = self.expression()?;
                TypeName::List(
                    inner,
                    Some(size),
                    first.to(self.tokens.expect_closing(Kind::CloseSquare, next.span)?.span),
                )
            }
            Kind::OpenRound => {
                TypeName::Function(self.parenthesised(Self::type_name)?, inner, self.tokens.span_from(first))
            }
            Kind::Name if is_named_function() => {
                self.tokens.advance();
                self.function_type(inner, first)?
            }
            _ => return Ok(None),
        }))
    }

    fn function_type(&mut self, result: Id<TypeName>, first: Span) -> Parsed<TypeName> {
        let parameters = self.parenthesised(Self::parameter)?.iter().map(|parameter| parameter.of).collect();
        Ok(TypeName::Function(parameters, result, self.tokens.span_from(first)))
    }

    /// "(" [item { "," item }] ")"
    fn parenthesised<Item>(&mut self, item: fn(&mut Self) -> Parsed<Item>) -> Parsed<Vec<Item>> {
        let (opener, mut items) = (self.tokens.expect(Kind::OpenRound)?.span, Vec::new());
        while if items.is_empty() { !self.tokens.at(Kind::CloseRound) } else { self.tokens.eat(Kind::Comma) }
        {
            items.push(self.nested(item)?);
        }
        self.tokens.expect_closing(Kind::CloseRound, opener).map(|_| items)
    }

    /// type ID
    pub(super) fn variable(&mut self) -> Parsed<Variable> {
        let of = self.type_name()?;
        if matches!(self.tokens.peek().kind, Kind::CloseRound | Kind::Comma) {
            let hint = "each parameter or field is a type and a name, as in `string text`";
            return Err(self.tokens.report(self.tokens.expectation("a name").hint(hint)));
        }
        Ok(Variable { of, name: self.name()? })
    }

    /// param = type ID [ "(" [params] ")" ]
    fn parameter(&mut self) -> Parsed<Variable> {
        let (first, variable) = (self.tokens.peek().span, self.variable()?);
        if !self.tokens.at(Kind::OpenRound) {
            return Ok(variable);
        }
        let of = self.function_type(variable.of, first)?;
        Ok(Variable { of: self.tree.types.add(of), ..variable })
    }

    /// decl = type ID [ "=" expr ]
    pub(super) fn declaration(&mut self, variable: Variable) -> Parsed<Action> {
        Ok(Action::Declare(
            variable,
            if self.tokens.eat(Kind::Equal) { Some(self.expression()?) } else { None },
        ))
    }

    /// function = type ID "(" [params] ")" block
    pub(super) fn function(&mut self, Variable { of: result, name }: Variable, first: Span) -> Parsed<()> {
        if self.depth > 0 {
            let error = Diagnostic::error(name, "a function can be defined only at the top level");
            self.tokens
                .diagnostics
                .report(error.hint("move it out, or add the `}` that is missing above it"));
        }
        let (parameters, body) = (self.parenthesised(Self::parameter)?, self.block()?);
        self.tree.functions.push(Function {
            name,
            extent: self.tokens.span_from(first),
            parameters,
            result,
            body,
        });
        Ok(())
    }

    /// record = "record" ID ["="] "{" [ param { sep param } [sep] ] "}" [";"]
    pub(super) fn record(&mut self) -> Parsed<Action> {
        let (_, name, _) = (self.tokens.advance(), self.name()?, self.tokens.eat(Kind::Equal));
        let (opener, mut fields) = (self.tokens.expect(Kind::OpenCurly)?.span, Vec::new());
        while !self.tokens.at(Kind::CloseCurly) && !self.tokens.at_end() {
            let field = self.parameter().and_then(|field| {
                let is_ended = self.tokens.eat(Kind::Comma)
                    || self.tokens.eat(Kind::Semicolon)
                    || self.tokens.at(Kind::CloseCurly);
                if is_ended { Ok(field) } else { Err(self.tokens.expected("`,`, `;` or `}`")) }
            });
            // With a field missing, every use of the record would be wrong too, so all of it is given up.
            fields.push(field.inspect_err(|_| self.skip_rest_of_braces())?);
        }
        self.tokens.expect_closing(Kind::CloseCurly, opener)?;
        self.tokens.eat(Kind::Semicolon);
        Ok(Action::Record(Record { name, fields }))
    }

    fn skip_rest_of_braces(&mut self) {
        self.tokens.skip_until(&[], |tokens| tokens.at(Kind::CloseCurly));
        self.tokens.eat(Kind::CloseCurly);
    }
}
