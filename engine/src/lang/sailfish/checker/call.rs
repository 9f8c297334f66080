//! Calls of functions and methods, and `new`.

use super::{Callable, Checker, Unit};
use crate::diagnostic::Diagnostic;
use crate::lang::managed::tree::{Arguments, Expression, Kind, Variable};
use crate::lang::managed::types::{Record, Type};
use crate::lang::sailfish::tree::{self, Form, TypeName};
use crate::source::Span;
use crate::syntax::Id;

impl<'a> Checker<'a> {
    pub(super) fn unit_of(&self, record: Id<Record>) -> &Unit<'a> {
        let defines_it = |unit: &&Unit| unit.record == Some(record);
        // Records are numbered as the files are, but for the scripts among those.
        self.units[record.index()..].iter().find(defines_it).expect("every user type has a file")
    }

    fn arguments(&mut self, syntax: &tree::Arguments) -> Arguments {
        let mut arguments: Arguments =
            syntax.items.iter().map(|&argument| self.expression(argument)).collect();
        if !syntax.is_whole {
            arguments.push(self.base.invalid(syntax.span));
        }
        arguments
    }

    pub(super) fn call(&mut self, name: Span, syntax: &tree::Arguments, span: Span) -> Id<Expression> {
        let (text, mut arguments, unit) = (self.text(name), self.arguments(syntax), &self.units[self.file]);
        if let Some(&callable) = unit.functions.get(text).filter(|_| unit.record.is_none()) {
            let result = self.pass(callable, 0, name, syntax.span, &mut arguments);
            return self.base.node(Kind::Call(callable.id, arguments), result, span);
        }
        let Some(&(function, definition)) = self.library.get(text) else {
            return self.unknown_function(name);
        };
        self.base.findings.refer(name, definition);
        self.base.findings.call(syntax.span, definition);
        if self.base.has_count(name, function.entry.parameters.len(), &arguments) {
            for (argument, &(slot, _)) in arguments.iter_mut().zip(function.entry.parameters) {
                let wanted = self.slot_type(slot, function.item);
                *argument = self.convert(*argument, wanted, name);
            }
        }
        let result = self.slot_type(function.entry.result, function.item);
        self.base.node(Kind::Library(function.entry.operation, arguments), result, span)
    }

    /// Fits the arguments to the parameters after the first `implicit` ones, and gives the result's type.
    fn pass(
        &mut self,
        callable: Callable,
        implicit: usize,
        name: Span,
        list: Span,
        arguments: &mut Arguments,
    ) -> Type {
        let function = &self.base.module.functions[callable.id];
        let (count, result) = (function.parameter_types.len() - implicit, function.result);
        self.base.findings.refer(name, function.definition);
        self.base.findings.call(list, function.definition);
        if callable.is_whole && self.base.has_count(name, count, arguments) {
            for (index, argument) in arguments.iter_mut().enumerate() {
                let wanted = self.base.module.functions[callable.id].parameter_types[implicit + index];
                *argument = self.convert(*argument, wanted, name);
            }
        }
        result
    }

    fn unknown_function(&mut self, name: Span) -> Id<Expression> {
        if !self.base.findings.is_worth_reporting(name) {
            return self.base.invalid(name);
        }
        let (text, unit) = (self.text(name), &self.units[self.file]);
        let error = Diagnostic::error(name, format!("unknown function `{text}`"));
        let visible = unit.functions.keys().copied().filter(|_| unit.record.is_none());
        self.base.reject(match text {
            _ if unit.functions.contains_key(text) => {
                error.hint(format!("the method is called as `own...{text}()`"))
            }
            _ if self.units[0].record.is_none() && self.units[0].functions.contains_key(text) => {
                error.note("a type file cannot see the script's functions")
            }
            "print" | "println" => error.hint("use `printInt`, `printFlt`, `printStr` or `printBool`"),
            "if" | "while" | "for" => error.hint("choices are written with `Tree`, and loops as recursion"),
            _ => error.suggest(text, visible.chain(self.library.keys().map(String::as_str))),
        })
    }

    pub(super) fn method(
        &mut self,
        object: Id<tree::Expression>,
        operator: Span,
        name: Option<Span>,
        syntax: &tree::Arguments,
        span: Span,
    ) -> Id<Expression> {
        let (object, mut arguments) = (self.expression(object), self.arguments(syntax));
        let Some(record) = self.receiver(object, operator) else { return self.base.invalid(span) };
        self.base.member_access(operator, name, self.unit_of(record).methods);
        let Some(name) = name else { return self.base.invalid(span) };
        let (text, methods) = (self.text(name), &self.unit_of(record).functions);
        if let Some(&callable) = methods.get(text) {
            let result = self.pass(callable, 1, name, syntax.span, &mut arguments);
            arguments.insert(0, object);
            return self.base.focused(Kind::Method(callable.id, arguments), result, span, operator.to(span));
        }
        if !self.base.findings.is_worth_reporting(name) {
            return self.base.invalid(span);
        }
        let record = &self.base.module.types.records[record];
        let error = Diagnostic::error(name, format!("`{}` has no method `{text}`", record.name));
        self.base.reject(match record.by_name.contains_key(text) {
            true => error.hint(format!("reach an attribute with one dot: `.{text}`")),
            false => error.suggest(text, methods.keys().copied()),
        })
    }

    /// A `new` expression. A field whose value is the variable being `declared` is the object itself.
    pub(super) fn construct(
        &mut self,
        id: Id<tree::Expression>,
        declared: Option<Id<Variable>>,
    ) -> Id<Expression> {
        let tree::Expression { form: Form::New { keyword, name, ref fields }, span } =
            self.tree.expressions[id]
        else {
            unreachable!("only `new` constructs")
        };
        let of = self.resolve(TypeName::User(name));
        let record = self.base.module.types.record(of);
        let mut given =
            vec![false; record.map_or(0, |record| self.base.module.types.records[record].fields.len())];
        let (mut values, mut is_whole) = (Vec::with_capacity(given.len()), fields.is_whole);
        for &(attribute, value) in &fields.items {
            let itself = match (declared, &self.tree.expressions[value].form) {
                (Some(variable), &Form::Name(used))
                    if self.text(used) == self.text(self.base.module.variables[variable].span) =>
                {
                    Some(self.base.read(variable, used))
                }
                _ => None,
            };
            let value = itself.unwrap_or_else(|| self.expression(value));
            let Some(record) = record else { continue };
            let error = match self.base.field(record, attribute) {
                Some((index, wanted)) if !std::mem::replace(&mut given[index as usize], true) => {
                    values.push((
                        index,
                        Some(self.convert(value, wanted, keyword)).filter(|_| itself.is_none()),
                    ));
                    continue;
                }
                Some(_) => Diagnostic::error(
                    attribute,
                    format!("the attribute `{}` is given twice", self.text(attribute)),
                ),
                None => self.base.missing_field(record, "attribute", attribute),
            };
            is_whole = false;
            if self.base.findings.is_worth_reporting(attribute) {
                self.base
                    .findings
                    .report(Diagnostic { span: keyword, ..error }.related(attribute, "named here"));
            }
        }
        if let Some(record) = record.filter(|_| is_whole && values.len() < given.len()) {
            let all = self.base.module.types.records[record].fields.iter().zip(given);
            let missing: Vec<&str> =
                all.filter(|(_, given)| !given).map(|(field, _)| self.text(field.name)).collect();
            let error = Diagnostic::error(
                keyword,
                format!("this `{}` lacks `{}`", self.text(name), missing.join("`, `")),
            );
            self.base.findings.report(error.note("`new` gives every attribute a value"));
        }
        self.base.focused(Kind::Construct(values), of, span, keyword)
    }
}
