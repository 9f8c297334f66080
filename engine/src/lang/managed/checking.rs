//! The steps of checking that do not depend on a language's rules.

use super::Findings;
use super::tree::{Expression, Function, Kind, Module, Storage, Variable};
use super::types::{Dialect, Field, Record, Type};
use crate::analysis::{Definition, DefinitionKind, Namespace, Visibility};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::{Id, Scopes};

pub struct Checking<'a> {
    pub module: Module,
    pub findings: Findings<'a>,
    pub variables: Scopes<'a, Id<Variable>>,
}

impl<'a> Checking<'a> {
    pub fn new(dialect: &'static Dialect, findings: Findings<'a>) -> Checking<'a> {
        Checking { module: Module::new(dialect), findings, variables: Scopes::default() }
    }

    pub fn node(&mut self, kind: Kind, of: Type, span: Span) -> Id<Expression> {
        self.focused(kind, of, span, span)
    }

    pub fn focused(&mut self, kind: Kind, of: Type, span: Span, focus: Span) -> Id<Expression> {
        self.module.expressions.add(Expression { kind, of, span, focus })
    }

    pub fn invalid(&mut self, span: Span) -> Id<Expression> {
        self.node(Kind::Invalid, Type::ERROR, span)
    }

    /// Reports the error, and gives something to stand for the expression.
    pub fn reject(&mut self, error: Diagnostic) -> Id<Expression> {
        let span = error.span;
        self.findings.report(error);
        self.invalid(span)
    }

    pub fn type_of(&self, expression: Id<Expression>) -> Type {
        self.module.expressions[expression].of
    }

    pub fn span_of(&self, expression: Id<Expression>) -> Span {
        self.module.expressions[expression].span
    }

    pub fn type_name(&self, expression: Id<Expression>) -> String {
        self.module.types.name(self.type_of(expression))
    }

    pub fn record_type(&mut self, expression: Id<Expression>) {
        let Expression { of, span, .. } = self.module.expressions[expression];
        if let Some(facts) = self.findings.facts.as_mut().filter(|_| of != Type::ERROR) {
            facts.types.push((span, self.module.types.name(of)));
        }
    }

    pub fn mismatch(&self, value: Id<Expression>, wanted: Type) -> Diagnostic {
        let (wanted, found) = (self.module.types.name(wanted), self.type_name(value));
        let error = Diagnostic::error(self.span_of(value), format!("expected `{wanted}`, found `{found}`"));
        if wanted == found { error.note("these are two different types with one name") } else { error }
    }

    pub fn wrong_operand(&mut self, operator: Span, operand: Id<Expression>) -> Id<Expression> {
        let message =
            format!("`{}` cannot be used on `{}`", self.findings.text(operator), self.type_name(operand));
        self.reject(Diagnostic::error(operator, message))
    }

    pub fn wrong_operands(&self, operator: Span, left: Id<Expression>, right: Id<Expression>) -> Diagnostic {
        let (symbol, left, right) =
            (self.findings.text(operator), self.type_name(left), self.type_name(right));
        Diagnostic::error(operator, format!("`{symbol}` cannot be used on `{left}` and `{right}`"))
    }

    /// A variable that is not in scope yet. Completion offers it within `visible`.
    pub fn variable(&mut self, name: Span, of: Type, kind: DefinitionKind, visible: Span) -> Id<Variable> {
        let (text, types) = (self.findings.text(name), &self.module.types);
        let definition = self.findings.define(|| {
            Definition::new(
                text,
                kind,
                name,
                format!("{} {text}", types.name(of)),
                Visibility::Within(visible),
            )
        });
        let storage = if kind == DefinitionKind::Global { Storage::PrivateGlobal } else { Storage::Local };
        self.module.variables.add(Variable { span: name, of, storage, definition })
    }

    pub fn bring_into_scope(&mut self, variable: Id<Variable>) {
        self.variables.declare(self.findings.text(self.module.variables[variable].span), variable);
    }

    /// Like [`Checking::bring_into_scope`], but it is an error if the innermost block has the name already.
    pub fn bring_into_scope_once(&mut self, variable: Id<Variable>, what: &str) {
        let name = self.module.variables[variable].span;
        if let Some(&first) = self.variables.find_in_block(self.findings.text(name)) {
            self.findings.repeated(what, name, self.module.variables[first].span);
        }
        self.bring_into_scope(variable);
    }

    /// Opens a function's outermost block, with the last of its parameters under these names.
    pub fn enter_function(&mut self, function: Id<Function>, names: impl Iterator<Item = Span>, body: Span) {
        self.variables.enter();
        for name in names {
            let Function { parameter_types, parameters, .. } = &self.module.functions[function];
            let parameter =
                self.variable(name, parameter_types[parameters.len()], DefinitionKind::Parameter, body);
            self.bring_into_scope_once(parameter, "a parameter");
            self.module.functions[function].parameters.push(parameter);
        }
    }

    pub fn read(&mut self, variable: Id<Variable>, span: Span) -> Id<Expression> {
        let Variable { of, definition, .. } = self.module.variables[variable];
        self.findings.refer(span, definition);
        self.node(Kind::Variable(variable), of, span)
    }

    /// `int width, int height`, for a signature.
    pub fn parameter_list(&self, types: &[Type], names: impl Iterator<Item = &'a str>) -> String {
        let each =
            types.iter().zip(names).map(|(&of, name)| format!("{} {name}", self.module.types.name(of)));
        each.collect::<Vec<_>>().join(", ")
    }

    pub fn any_invalid(&self, expressions: &[Id<Expression>]) -> bool {
        expressions.iter().any(|&expression| self.type_of(expression) == Type::ERROR)
    }

    /// Whether the function called `name` is given the `wanted` number of arguments. If not, that is an error.
    pub fn has_count(&mut self, name: Span, wanted: usize, arguments: &[Id<Expression>]) -> bool {
        if arguments.len() != wanted && !self.any_invalid(arguments) {
            self.findings.wrong_count(name, wanted, arguments.len());
        }
        arguments.len() == wanted
    }

    pub fn new_record(&mut self, name: &str, definition: impl FnOnce() -> Definition) -> Id<Record> {
        let (fields, by_name, layout) = Default::default();
        let definition = self.findings.define(definition);
        let namespace = self.findings.facts.as_mut().map(|facts| facts.new_namespace());
        self.module.types.records.add(Record {
            name: name.into(),
            fields,
            by_name,
            layout,
            definition,
            namespace,
        })
    }

    pub fn add_field(&mut self, record: Id<Record>, what: &str, name: Span, of: Type, sizes: Vec<i32>) {
        let (text, types) = (self.findings.text(name), &mut self.module.types);
        let definition = types.records[record].namespace.and_then(|namespace| {
            let (detail, visibility) = (format!("{} {text}", types.name(of)), Visibility::Member(namespace));
            self.findings.define(|| Definition::new(text, DefinitionKind::Field, name, detail, visibility))
        });
        let Record { fields, by_name, .. } = &mut types.records[record];
        let first = *by_name.entry(text.into()).or_insert(fields.len() as u32);
        match fields.get(first as usize) {
            Some(first) => self.findings.repeated(what, name, first.name),
            None => fields.push(Field { name, of, sizes, offset: 0, first_part: 0, definition }),
        }
    }

    pub fn lay_out(&mut self, record: Id<Record>, span: Span) {
        if !self.module.types.lay_out(record) {
            let (name, limit) = (&self.module.types.records[record].name, crate::limits::VALUE_WORDS);
            self.findings.error(span, format!("`{name}` passes the limit of {limit} words in one value"));
        }
    }

    /// The number and type of the field that `name` names.
    pub fn field(&mut self, record: Id<Record>, name: Span) -> Option<(u32, Type)> {
        let record = &self.module.types.records[record];
        let index = *record.by_name.get(self.findings.text(name))?;
        self.findings.refer(name, record.fields[index as usize].definition);
        Some((index, record.fields[index as usize].of))
    }

    pub fn missing_field(&self, record: Id<Record>, what: &str, name: Span) -> Diagnostic {
        let (record, text) = (&self.module.types.records[record], self.findings.text(name));
        let names = record.fields.iter().map(|field| self.findings.text(field.name));
        Diagnostic::error(name, format!("`{}` has no {what} `{text}`", record.name)).suggest(text, names)
    }

    /// Tells completion which members can follow `operator`.
    pub fn member_access(&mut self, operator: Span, name: Option<Span>, namespace: Option<Namespace>) {
        if let (Some(facts), Some(namespace)) = (&mut self.findings.facts, namespace) {
            facts.member_accesses.push((operator.after().to(name.unwrap_or(operator)), namespace));
        }
    }
}
