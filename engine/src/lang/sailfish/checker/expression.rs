//! Literals, names, attributes and operators.

use super::Checker;
use crate::diagnostic::Diagnostic;
use crate::lang::managed::tree::{Arguments, Expression, Kind, Storage};
use crate::lang::managed::types::{Form as Shape, Record, Type};
use crate::lang::sailfish::tree::{self, Form, Prefix};
use crate::notation::BinaryOperator::{self, *};
use crate::source::Span;
use crate::syntax::Id;

fn is_float(of: Type) -> bool {
    of == Type::FLOAT || of == Type::DOUBLE
}

fn is_number(of: Type) -> bool {
    of == Type::INTEGER || is_float(of)
}

impl Checker<'_> {
    pub(super) fn expression(&mut self, id: Id<tree::Expression>) -> Id<Expression> {
        let tree::Expression { ref form, span } = self.tree.expressions[id];
        let checked = match *form {
            Form::Invalid | Form::Index(..) => self.base.invalid(span),
            Form::Integer(value) => self.base.node(Kind::Integer(value), Type::INTEGER, span),
            Form::Float(value) => self.base.node(Kind::Float(value), Type::DOUBLE, span),
            Form::Text(ref bytes) => self.base.node(Kind::Text(bytes.clone()), Type::TEXT, span),
            Form::Boolean(value) => self.base.node(Kind::Integer(value.into()), Type::BOOLEAN, span),
            Form::Empty => self.base.node(Kind::Integer(0), Type::OPEN, span),
            Form::Own => match self.own.filter(|_| self.tree.type_keyword.is_some()) {
                Some(own) => self.base.read(own, span),
                None => {
                    self.base.reject(Diagnostic::error(span, "`own` exists only in the methods of a type"))
                }
            },
            Form::Name(name) => self.name(name),
            Form::Call(name, ref arguments) => self.call(name, arguments, span),
            Form::List(ref items) => self.list(items),
            Form::New { .. } => self.construct(id, None),
            Form::Attribute { object, operator, name } => self.attribute(object, operator, name, span),
            Form::Method { object, operator, name, ref arguments } => {
                self.method(object, operator, name, arguments, span)
            }
            Form::Prefix(prefix, symbol, operand) => self.prefix(prefix, symbol, operand, span),
            Form::Binary(operator, symbol, left, right) => {
                let (left, right) = (self.expression(left), self.expression(right));
                self.binary(operator, symbol, left, right, span)
            }
            Form::Assign(operator, symbol, target, value) => {
                let (target, value) = (self.expression(target), self.expression(value));
                self.assign(operator, symbol, target, value, span)
            }
        };
        self.base.module.expressions[checked].span = span;
        self.base.record_type(checked);
        checked
    }

    /// The value as a `wanted`, if it can be one. This rounds or widens a `flt`, and gives `empty` and `[]` a type.
    pub(super) fn fit(&mut self, value: Id<Expression>, wanted: Type) -> Option<Id<Expression>> {
        let (types, node) = (&self.base.module.types, &mut self.base.module.expressions[value]);
        match (node.of, types.form(wanted)) {
            (found, _) if found == wanted || found == Type::ERROR || wanted == Type::ERROR => {
                return Some(value);
            }
            (found, _) if is_float(found) && is_float(wanted) && !matches!(node.kind, Kind::Float(_)) => {
                let span = node.span;
                return Some(self.base.node(Kind::Convert(value), wanted, span));
            }
            (Type::DOUBLE, Shape::Basic(Type::FLOAT))
            | (Type::OPEN, Shape::Basic(Type::TEXT) | Shape::Object(_)) => {}
            (found, Shape::Array(_)) if types.is_open(found) => node.kind = Kind::Sequence(Arguments::new()),
            _ => return None,
        }
        node.of = wanted;
        Some(value)
    }

    /// Like [`Checker::fit`], but a mismatch is an error at the token that wanted the value.
    pub(super) fn convert(&mut self, value: Id<Expression>, wanted: Type, token: Span) -> Id<Expression> {
        self.fit(value, wanted).unwrap_or_else(|| {
            let mut error = self.base.mismatch(value, wanted);
            error.related.push((error.span, format!("this is `{}`", self.base.type_name(value))));
            error.hint = conversion_hint(self.base.type_of(value), wanted).map(String::from);
            self.base.reject(Diagnostic { span: token, ..error })
        })
    }

    /// For a place that gives `[]` no type.
    pub(super) fn settled(&mut self, value: Id<Expression>) -> Id<Expression> {
        let of = self.base.type_of(value);
        if of == Type::OPEN || !self.base.module.types.is_open(of) {
            return value;
        }
        let error = Diagnostic::error(self.base.span_of(value), "nothing here tells the type of this `[]`");
        self.base.reject(error.hint("to ask whether a list has no items, compare it with `empty`"))
    }

    fn name(&mut self, name: Span) -> Id<Expression> {
        let text = self.text(name);
        if let Some(&variable) = self.base.variables.find(text) {
            return self.base.read(variable, name);
        }
        if self.base.findings.is_worth_reporting(name) {
            let error = Diagnostic::error(name, format!("unknown variable `{text}`"));
            let record = self.units[self.file].record.map(|record| &self.base.module.types.records[record]);
            self.base.findings.report(match text {
                _ if record.is_some_and(|record| record.by_name.contains_key(text)) => {
                    error.hint(format!("the attribute is `own.{text}`"))
                }
                _ if self.units[self.file].functions.contains_key(text)
                    || self.library.contains_key(text) =>
                {
                    error.hint("a function is not a value; call it with parentheses")
                }
                "this" | "self" if record.is_some() => error.hint("did you mean `own`?"),
                "null" | "NULL" | "nil" => error.hint("did you mean `empty`?"),
                _ => error
                    .suggest(text, self.base.variables.names().chain(["true", "false", "empty", "return"])),
            });
        }
        self.base.invalid(name)
    }

    fn list(&mut self, syntax: &tree::Arguments) -> Id<Expression> {
        let mut items: Arguments = syntax.items.iter().map(|&item| self.expression(item)).collect();
        let first_typed = items.iter().copied().find(|&item| self.base.type_of(item) != Type::OPEN);
        let element = match first_typed.map(|item| (item, self.base.type_of(item))) {
            _ if !syntax.is_whole => Type::ERROR,
            None if items.is_empty() => Type::OPEN,
            None => Type::TEXT,
            Some((_, Type::DOUBLE)) => Type::FLOAT,
            Some((_, of @ (Type::INTEGER | Type::FLOAT | Type::TEXT | Type::BOOLEAN | Type::ERROR))) => of,
            Some((item, _)) => {
                let message = format!("a list cannot hold `{}`", self.base.type_name(item));
                let error = Diagnostic::error(self.base.span_of(item), message);
                return self.base.reject(error.note("the items of a list are `int`, `flt`, `str` or `bool`"));
            }
        };
        for item in &mut items {
            *item = self.fit(*item, element).unwrap_or_else(|| {
                self.base
                    .reject(self.base.mismatch(*item, element).note("the items of a list all have one type"))
            });
        }
        let of = self.base.module.types.intern(Shape::Array(element));
        self.base.node(Kind::Sequence(items), of, syntax.span)
    }

    /// The user type of what stands before `.` or `...`.
    pub(super) fn receiver(&mut self, object: Id<Expression>, operator: Span) -> Option<Id<Record>> {
        let of = self.base.type_of(object);
        let record = self.base.module.types.record(of);
        if record.is_none() && of != Type::ERROR {
            let message = format!(
                "`{}` needs a value of a user type, not `{}`",
                self.text(operator),
                self.base.type_name(object)
            );
            self.base.findings.error(operator, message);
        }
        record
    }

    fn attribute(
        &mut self,
        object: Id<tree::Expression>,
        operator: Span,
        name: Option<Span>,
        span: Span,
    ) -> Id<Expression> {
        let object = self.expression(object);
        let Some(record) = self.receiver(object, operator) else { return self.base.invalid(span) };
        self.base.member_access(operator, name, self.base.module.types.records[record].namespace);
        let Some(name) = name else { return self.base.invalid(span) };
        if let Some((index, of)) = self.base.field(record, name) {
            return self.base.focused(Kind::Field(object, index), of, span, operator.to(name));
        }
        if self.base.findings.is_worth_reporting(name) {
            let (text, error) = (self.text(name), self.base.missing_field(record, "attribute", name));
            let is_method = self.unit_of(record).functions.contains_key(text);
            self.base.findings.report(if is_method {
                error.hint(format!("call a method with three dots: `...{text}()`"))
            } else {
                error
            });
        }
        self.base.invalid(span)
    }

    fn prefix(
        &mut self,
        prefix: Prefix,
        symbol: Span,
        operand: Id<tree::Expression>,
        span: Span,
    ) -> Id<Expression> {
        let operand = self.expression(operand);
        match (prefix, self.base.type_of(operand)) {
            (_, Type::ERROR) => operand,
            (Prefix::Not, Type::BOOLEAN) => self.base.node(Kind::Not(operand), Type::BOOLEAN, span),
            (Prefix::Negate, of) if is_number(of) => self.base.node(Kind::Negate(operand), of, span),
            (Prefix::Step(operator), of) if is_number(of) => {
                let one = self.base.node(
                    if is_float(of) { Kind::Float(1.0) } else { Kind::Integer(1) },
                    of,
                    symbol,
                );
                self.assign(Some(operator), symbol, operand, one, span)
            }
            _ => self.base.wrong_operand(symbol, operand),
        }
    }

    fn binary(
        &mut self,
        operator: BinaryOperator,
        symbol: Span,
        left: Id<Expression>,
        right: Id<Expression>,
        span: Span,
    ) -> Id<Expression> {
        let (left, right) = (self.settled(left), self.settled(right));
        if self.base.any_invalid(&[left, right]) {
            return self.base.invalid(span);
        }
        let (types, is_equality) =
            ([left, right].map(|side| self.base.type_of(side)), matches!(operator, Equal | NotEqual));
        let of = if types[0] == Type::OPEN || types[1] == Type::DOUBLE { types[1] } else { types[0] };
        if is_equality && types.contains(&Type::OPEN) && self.base.module.types.element(of).is_some() {
            let list = if types[0] == of { left } else { right };
            let [length, zero] =
                [Kind::Length(list), Kind::Integer(0)].map(|kind| self.base.node(kind, Type::INTEGER, span));
            return self.base.node(Kind::Binary(operator, length, zero), Type::BOOLEAN, span);
        }
        let is_allowed = match operator {
            And | Or => of == Type::BOOLEAN,
            Equal | NotEqual => of != Type::VOID && of != Type::OPEN,
            Less | LessOrEqual | Greater | GreaterOrEqual => is_number(of) || of == Type::TEXT,
            Remainder => of == Type::INTEGER,
            _ => is_number(of),
        };
        match is_allowed.then(|| self.fit(left, of).zip(self.fit(right, of))).flatten() {
            Some((left, right)) => {
                let result = if operator.comparison().is_some() { Type::BOOLEAN } else { of };
                self.base.focused(Kind::Binary(operator, left, right), result, span, symbol)
            }
            None => self.reject_operands(symbol, left, right),
        }
    }

    fn reject_operands(
        &mut self,
        symbol: Span,
        left: Id<Expression>,
        right: Id<Expression>,
    ) -> Id<Expression> {
        let hint = match [left, right].map(|side| self.base.type_of(side)) {
            [Type::TEXT, Type::TEXT] if self.text(symbol).starts_with('+') => {
                Some("join strings with `concatStr`")
            }
            [Type::INTEGER, other] | [other, Type::INTEGER] => conversion_hint(Type::INTEGER, other),
            _ => None,
        };
        self.base.reject(Diagnostic {
            hint: hint.map(String::from),
            ..self.base.wrong_operands(symbol, left, right)
        })
    }

    fn assign(
        &mut self,
        operator: Option<BinaryOperator>,
        symbol: Span,
        target: Id<Expression>,
        value: Id<Expression>,
        span: Span,
    ) -> Id<Expression> {
        let (of, given) = (self.base.type_of(target), self.base.type_of(value));
        let refusal = match self.base.module.expressions[target].kind {
            _ if of == Type::ERROR => return target,
            Kind::Variable(variable) if self.base.module.variables[variable].storage != Storage::Local => {
                Some("`own` cannot be assigned")
            }
            Kind::Variable(_) | Kind::Field(..) => None,
            _ => Some("only a variable or an attribute can be changed"),
        };
        if let Some(message) = refusal {
            return self.base.reject(Diagnostic::error(symbol, message));
        }
        let value = match operator {
            None => self.convert(value, of, symbol),
            Some(_)
                if given == Type::ERROR
                    || (is_number(of) && of == given)
                    || (is_float(of) && is_float(given)) =>
            {
                value
            }
            Some(_) => return self.reject_operands(symbol, target, value),
        };
        self.base.focused(Kind::Assign { target, operator, value }, of, span, symbol)
    }
}

fn conversion_hint(found: Type, wanted: Type) -> Option<&'static str> {
    Some(match (found, wanted) {
        (Type::INTEGER, Type::FLOAT | Type::DOUBLE) => {
            "convert the `int` with `intToFlt`, or write it with a point"
        }
        (Type::FLOAT | Type::DOUBLE, Type::INTEGER) => "convert the `flt` with `fltToInt`",
        (Type::INTEGER, Type::TEXT) => "convert the `int` with `intToStr`",
        (Type::FLOAT | Type::DOUBLE, Type::TEXT) => "convert the `flt` with `fltToStr`",
        (Type::BOOLEAN, Type::TEXT) => "convert the `bool` with `boolToStr`",
        _ => return None,
    })
}
