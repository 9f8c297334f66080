//! Calls, and functions as values.

use super::{Checker, Provided};
use crate::diagnostic::Diagnostic;
use crate::lang::josh::library::Rule;
use crate::lang::josh::tree::{self, Items};
use crate::lang::managed::tree::{Arguments, Expression, Function, Kind, Statement, Storage, Variable};
use crate::lang::managed::types::{Form, Type};
use crate::source::Span;
use crate::syntax::Id;

impl Checker<'_> {
    pub(super) fn call(&mut self, callee: Id<tree::Expression>, syntax: &Items) -> Id<Expression> {
        let tree::Expression { ref form, span: name } = self.tree.expressions[callee];
        let text = self.text(name);
        let variable =
            self.base.variables.find(text).map(|&variable| self.base.module.variables[variable].of);
        let is_callable =
            |of| of == Type::ERROR || matches!(self.base.module.types.form(of), Form::Function(..));
        if !matches!(*form, tree::Form::Name(bare) if bare == name) || variable.is_some_and(is_callable) {
            return self.apply(callee, syntax);
        }
        let (arguments, span) = (self.all(syntax), name.to(syntax.span));
        if let Some(&id) = self.functions.get(text) {
            let function = &self.base.module.functions[id];
            let (parameters, result) =
                (smallvec::SmallVec::<[Type; 8]>::from_slice(&function.parameter_types), function.result);
            self.base.findings.refer(name, function.definition);
            self.base.findings.call(syntax.span, function.definition);
            self.pass(name, &arguments, parameters.into_iter());
            return self.base.node(Kind::Call(id, arguments), result, span);
        }
        let Some(&Provided { entry, definition, .. }) = self.library.get(text) else {
            return if variable.is_some() {
                self.apply(callee, syntax)
            } else {
                self.unknown("function", name)
            };
        };
        self.base.findings.refer(name, definition);
        self.base.findings.call(syntax.span, definition);
        match entry.rule {
            Rule::Plain { result, parameters, operation } => {
                self.pass(name, &arguments, parameters.iter().map(|parameter| parameter.0));
                self.base.node(Kind::Library(operation, arguments), result, span)
            }
            Rule::Generic(generic, _) => {
                self.generic(generic, name, arguments, span).unwrap_or_else(|| self.base.invalid(span))
            }
        }
    }

    pub(super) fn pass(
        &mut self,
        name: Span,
        arguments: &[Id<Expression>],
        parameters: impl ExactSizeIterator<Item = Type>,
    ) {
        if self.base.has_count(name, parameters.len(), arguments) {
            arguments
                .iter()
                .zip(parameters)
                .for_each(|(&argument, wanted)| _ = self.expect(argument, wanted));
        }
    }

    /// A call of a function value.
    fn apply(&mut self, callee: Id<tree::Expression>, syntax: &Items) -> Id<Expression> {
        let (callee, mut arguments) = (self.expression(callee), self.all(syntax));
        let node = &self.base.module.expressions[callee];
        let (name, span) = (node.span, node.focus.to(syntax.span));
        let Form::Function(parameters, result) = self.base.module.types.form(node.of).clone() else {
            let error =
                Diagnostic::error(name, format!("this is `{}`, not a function", self.base.type_name(callee)));
            return if node.of == Type::ERROR { self.base.invalid(span) } else { self.base.reject(error) };
        };
        let kind = match node.kind {
            Kind::Field(owner, index)
                if arguments.len() + 1 == parameters.len() && parameters[0] == self.base.type_of(owner) =>
            {
                arguments.insert(0, owner);
                self.pass(name, &arguments, parameters.into_iter());
                Kind::ApplyField(index, arguments)
            }
            _ => {
                self.pass(name, &arguments, parameters.into_iter());
                arguments.insert(0, callee);
                Kind::Apply(arguments)
            }
        };
        self.base.node(kind, result, span)
    }

    pub(super) fn function_value(&mut self, name: Span) -> Id<Expression> {
        let text = self.text(name);
        let id = match (self.functions.get(text), self.library.get(text)) {
            (Some(&id), _) | (_, Some(&Provided { wrapper: Some(id), .. })) => id,
            (_, Some(&provided)) => {
                let Some(id) = self.wrap(provided, name) else {
                    let error = Diagnostic::error(
                        name,
                        format!("`{text}` has no single type, so it cannot be a value"),
                    );
                    return self.base.reject(error.hint("call it from a function of your own, and use that"));
                };
                self.library.insert(provided.entry.name, Provided { wrapper: Some(id), ..provided });
                id
            }
            _ => return self.unknown("name", name),
        };
        let function = &self.base.module.functions[id];
        self.base.findings.refer(name, function.definition);
        let of =
            self.base.module.types.intern(Form::Function(function.parameter_types.clone(), function.result));
        self.base.node(Kind::Function(id), of, name)
    }

    /// Makes up a function that only calls the library's, to have an address.
    fn wrap(&mut self, Provided { entry, definition, .. }: Provided, span: Span) -> Option<Id<Function>> {
        let Rule::Plain { result, parameters, operation } = entry.rule else { return None };
        let types = parameters.iter().map(|parameter| parameter.0).collect();
        let (mut function, mut arguments) =
            (Function::new(entry.name.into(), None, types, result), Arguments::new());
        for &(of, _) in parameters {
            let variable = self.base.module.variables.add(Variable {
                span,
                of,
                storage: Storage::Local,
                definition: None,
            });
            function.parameters.push(variable);
            arguments.push(self.base.read(variable, span));
        }
        let call = self.base.node(Kind::Library(operation, arguments), result, span);
        function.body.statements.push(Statement::Return(Some(call), span));
        Some(self.base.module.functions.add(Function { definition, ..function }))
    }

    fn unknown(&mut self, what: &str, name: Span) -> Id<Expression> {
        if !self.base.findings.is_worth_reporting(name) {
            return self.base.invalid(name);
        }
        let text = self.text(name);
        let error = Diagnostic::error(name, format!("unknown {what} `{text}`"));
        let declared_later = self.tree.statements.iter().find_map(|statement| match statement.action {
            tree::Action::Declare(variable, _) if self.text(variable.name) == text => Some(variable.name),
            _ => None,
        });
        let known =
            || self.base.variables.names().chain(self.functions.keys().chain(self.library.keys()).copied());
        let error = match (text, declared_later) {
            (_, Some(place)) => error.related(place, "top-level statements see it only after this"),
            _ if self.records.find(text).is_some() => {
                error.hint(format!("a record is made with braces: `{text}{{...}}`"))
            }
            ("print" | "println" | "printf", _) => error.hint("use `echo`, `echoi` or `echof`"),
            ("len" | "length" | "size", _) => error.hint("the length of a list or string is `value.length`"),
            _ => error.suggest(text, known().chain(["true", "false"])),
        };
        self.base.reject(error)
    }
}
