//! Literals, names, members and operators.

use super::Checker;
use crate::diagnostic::Diagnostic;
use crate::lang::josh::tree::{self, Form, Items};
use crate::lang::managed::counted;
use crate::lang::managed::tree::{Arguments, Expression, Kind, Storage, Variable};
use crate::lang::managed::types::Type;
use crate::notation::BinaryOperator::{self, *};
use crate::source::Span;
use crate::syntax::Id;

impl Checker<'_> {
    pub(super) fn expression(&mut self, id: Id<tree::Expression>) -> Id<Expression> {
        let tree::Expression { ref form, span } = self.tree.expressions[id];
        let checked = match *form {
            Form::Invalid => self.base.invalid(span),
            Form::Integer(value) => self.base.node(Kind::Integer(value), Type::INTEGER, span),
            Form::Float(value) => self.base.node(Kind::Float(value.into()), Type::FLOAT, span),
            Form::Boolean(value) => self.base.node(Kind::Integer(value.into()), Type::BOOLEAN, span),
            Form::Character(value) => self.base.node(Kind::Integer(value.into()), Type::CHARACTER, span),
            Form::Text(ref bytes) => self.base.node(Kind::Text(bytes.clone()), Type::TEXT, span),
            Form::Name(name) => match self.base.variables.find(self.text(name)) {
                Some(&variable) => self.read(variable, name),
                None => self.function_value(name),
            },
            Form::List(ref items) => self.list(items),
            Form::Record(name, ref items) => self.record(name, items),
            Form::Index(sequence, brackets, index) => {
                let (sequence, index) = (self.expression(sequence), self.typed(index, Type::INTEGER));
                let element = self.element_type(sequence, "an index picks from");
                self.base.node(Kind::Element(sequence, index), element, brackets)
            }
            Form::Member(owner, dot, name) => self.member(owner, dot, name),
            Form::Call(callee, ref arguments) => self.call(callee, arguments),
            Form::Negate(symbol, operand) => {
                self.prefix(Kind::Negate, &[Type::INTEGER, Type::FLOAT], symbol, operand)
            }
            Form::Not(symbol, operand) => self.prefix(Kind::Not, &[Type::BOOLEAN], symbol, operand),
            Form::Binary(operator, symbol, left, right) => {
                let (left, right) = (self.expression(left), self.expression(right));
                self.binary(operator, symbol, left, right)
            }
            Form::Assign(target, value) => self.assign(target, value, span),
        };
        // Until now its span was only that of its operator.
        self.base.module.expressions[checked].span = span;
        self.base.record_type(checked);
        checked
    }

    pub(super) fn typed(&mut self, id: Id<tree::Expression>, wanted: Type) -> Id<Expression> {
        let value = self.expression(id);
        self.expect(value, wanted);
        value
    }

    pub(super) fn all(&mut self, items: &Items) -> Arguments {
        items.items.iter().map(|&item| self.expression(item)).collect()
    }

    pub(super) fn read(&mut self, variable: Id<Variable>, name: Span) -> Id<Expression> {
        let storage = &mut self.base.module.variables[variable].storage;
        if self.function.is_some() && *storage == Storage::PrivateGlobal {
            *storage = Storage::Global;
        }
        self.base.read(variable, name)
    }

    /// Of a list or a string. `user` starts the error for anything else.
    pub(super) fn element_type(&mut self, sequence: Id<Expression>, user: &str) -> Type {
        match self.known_type(sequence) {
            Type::ERROR => Type::ERROR,
            Type::TEXT => Type::CHARACTER,
            of => self.base.module.types.element(of).unwrap_or_else(|| {
                let message = format!("{user} a list or a string, not `{}`", self.base.type_name(sequence));
                self.base.findings.error(self.base.span_of(sequence), message);
                Type::ERROR
            }),
        }
    }

    fn list(&mut self, syntax: &Items) -> Id<Expression> {
        let (items, mut element) = (self.all(syntax), Type::OPEN);
        for &item in &items {
            element = self.expect(item, element);
            if element == Type::VOID {
                return self
                    .base
                    .reject(Diagnostic::error(self.base.span_of(item), "an element cannot be `void`"));
            }
        }
        items.iter().for_each(|&item| self.settle(item, element));
        let of = self.list_of(element);
        self.base.node(Kind::Sequence(items), of, syntax.span)
    }

    fn record(&mut self, name: Span, syntax: &Items) -> Id<Expression> {
        let (of, values) = (self.record_named(name), self.all(syntax));
        let Some(record) = self.base.module.types.record(of) else { return self.base.invalid(name) };
        let count = self.base.module.types.records[record].fields.len();
        if values.len() == count {
            for (index, &value) in values.iter().enumerate() {
                self.expect(value, self.base.module.types.records[record].fields[index].of);
            }
        } else if !self.base.any_invalid(&values) {
            let message = format!(
                "`{}` has {}, but is given {}",
                self.text(name),
                counted(count, "field"),
                values.len()
            );
            self.base.findings.error(name, message);
        }
        self.base.node(Kind::Construct((0..).zip(values.into_iter().map(Some)).collect()), of, name)
    }

    fn member(&mut self, owner: Id<tree::Expression>, dot: Span, name: Option<Span>) -> Id<Expression> {
        let owner = self.expression(owner);
        let (of, types) = (self.known_type(owner), &self.base.module.types);
        let (record, is_sequence) = (types.record(of), of == Type::TEXT || types.element(of).is_some());
        let length = self.length.filter(|_| is_sequence);
        self.base.member_access(
            dot,
            name,
            record.map_or(length.map(|length| length.0), |record| types.records[record].namespace),
        );
        let Some(name) = name.filter(|_| of != Type::ERROR) else { return self.base.invalid(dot) };
        let text = self.text(name);
        let error = match record.map(|record| (record, self.base.field(record, name))) {
            Some((_, Some((index, of)))) => return self.base.node(Kind::Field(owner, index), of, name),
            Some((record, None)) => self.base.missing_field(record, "field", name),
            None if is_sequence && text == "length" => {
                self.base.findings.refer(name, length.map(|length| length.1));
                return self.base.node(Kind::Length(owner), Type::INTEGER, name);
            }
            None => {
                let error = Diagnostic::error(
                    name,
                    format!("`{}` has no field `{text}`", self.base.type_name(owner)),
                );
                match self.library.contains_key(text) {
                    true => {
                        error.hint(format!("`{text}` is a function; pass the value as its first argument"))
                    }
                    false if is_sequence => error.hint("its only field is `length`"),
                    false => error,
                }
            }
        };
        self.base.reject(error)
    }

    fn prefix(
        &mut self,
        kind: fn(Id<Expression>) -> Kind,
        allowed: &[Type],
        symbol: Span,
        operand: Id<tree::Expression>,
    ) -> Id<Expression> {
        let operand = self.expression(operand);
        let of = self.base.type_of(operand);
        if of == Type::ERROR || allowed.contains(&of) {
            self.base.node(kind(operand), of, symbol)
        } else {
            self.base.wrong_operand(symbol, operand)
        }
    }

    pub(super) fn binary(
        &mut self,
        operator: BinaryOperator,
        symbol: Span,
        left: Id<Expression>,
        right: Id<Expression>,
    ) -> Id<Expression> {
        let types = [left, right].map(|side| self.base.type_of(side));
        let Some(of) = self.unify(types[0], types[1]) else {
            // Text is the likelier aim of a mixture, and then a float.
            let wanted = [Type::TEXT, Type::FLOAT]
                .into_iter()
                .find(|wanted| types.contains(wanted))
                .unwrap_or(types[0]);
            let hint = types.into_iter().find_map(|found| self.conversion_hint(found, wanted));
            return self.base.reject(Diagnostic { hint, ..self.base.wrong_operands(symbol, left, right) });
        };
        self.settle(left, of);
        self.settle(right, of);
        let is_number = of == Type::INTEGER || of == Type::FLOAT;
        let is_allowed = match operator {
            _ if of == Type::ERROR || self.known_type(left) == Type::ERROR => {
                return self.base.invalid(symbol);
            }
            And | Or => of == Type::BOOLEAN,
            Equal | NotEqual => is_number || self.is_comparable(of),
            Less | LessOrEqual | Greater | GreaterOrEqual => {
                is_number || of == Type::CHARACTER || of == Type::TEXT
            }
            Add => is_number || of == Type::TEXT,
            Remainder => of == Type::INTEGER,
            _ => is_number,
        };
        if is_allowed {
            let result = if operator.comparison().is_some() { Type::BOOLEAN } else { of };
            return self.base.node(Kind::Binary(operator, left, right), result, symbol);
        }
        let error = self.base.wrong_operands(symbol, left, right);
        self.base.reject(match operator {
            Equal | NotEqual if of != Type::VOID => error.note("functions cannot be compared"),
            Add if self.base.module.types.element(of).is_some() => error.hint("join lists with `concat`"),
            _ => error,
        })
    }

    /// Why it cannot be assigned to, unless it can.
    fn refusal(&self, target: Id<Expression>) -> Option<&'static str> {
        match self.base.module.expressions[target].kind {
            Kind::Variable(_) | Kind::Invalid => None,
            Kind::Element(sequence, _) => {
                (self.base.type_of(sequence) == Type::TEXT).then_some("a string cannot be changed")
            }
            Kind::Field(owner, _) => self.refusal(owner),
            Kind::Length(_) => Some("`length` is read-only"),
            _ => Some("only a variable, a list's element or a field of one can be assigned"),
        }
    }

    fn assign(
        &mut self,
        target: Id<tree::Expression>,
        value: Id<tree::Expression>,
        span: Span,
    ) -> Id<Expression> {
        let target = self.expression(target);
        let of = match self.refusal(target) {
            Some(message) => {
                self.base.findings.error(self.base.span_of(target), message);
                Type::ERROR
            }
            None => self.base.type_of(target),
        };
        let value = self.typed(value, of);
        self.base.node(Kind::Assign { target, operator: None, value }, of, span)
    }
}
