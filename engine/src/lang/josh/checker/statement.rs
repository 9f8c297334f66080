//! Statements.

use super::Checker;
use crate::analysis::DefinitionKind;
use crate::diagnostic::Diagnostic;
use crate::lang::josh::library::{BASH, COMMANDS};
use crate::lang::josh::tree::{self, Action};
use crate::lang::managed::tree::{Block, Expression, Kind, Operation, Statement};
use crate::lang::managed::types::Type;
use crate::source::Span;
use crate::syntax::Id;

impl<'a> Checker<'a> {
    pub(super) fn block(&mut self, statements: &'a [tree::Statement], span: Span) -> Block {
        self.base.variables.enter();
        self.records.enter();
        let statements =
            statements.iter().filter_map(|statement| self.statement(statement, Some(span))).collect();
        self.records.leave();
        self.base.variables.leave();
        Block { statements, span, end: None }
    }

    /// The statement of a branch or loop, which is a block even without braces.
    fn branch(&mut self, body: &'a tree::Statement) -> Block {
        match &body.action {
            Action::Block(statements) => self.block(statements, body.span),
            _ => self.block(std::slice::from_ref(body), body.span),
        }
    }

    fn loop_body(&mut self, body: &'a tree::Statement) -> Block {
        self.loops += 1;
        let block = self.branch(body);
        self.loops -= 1;
        block
    }

    /// `block` is the one that it lies in; none at the top level. A record's definition leaves nothing to run.
    pub(super) fn statement(
        &mut self,
        statement: &'a tree::Statement,
        block: Option<Span>,
    ) -> Option<Statement> {
        let span = statement.span;
        Some(match statement.action {
            Action::Block(ref statements) => Statement::Block(self.block(statements, span)),
            Action::Declare(variable, value) => self.declaration(variable, value, span, block),
            Action::Evaluate(expression) => {
                let value = self.discarded(expression);
                Statement::Evaluate(match self.base.module.expressions[value].kind {
                    Kind::Library(operation, ref script) if operation == BASH => {
                        let shown = Kind::Library(Operation::Runtime("shoal_shell_show"), script.clone());
                        let Expression { span, focus, .. } = self.base.module.expressions[value];
                        self.base.focused(shown, Type::VOID, span, focus)
                    }
                    Kind::Library(operation, _) if COMMANDS.contains(&operation) => self.base.node(
                        Kind::Library(Operation::Runtime("shoal_write_text"), [value][..].into()),
                        Type::VOID,
                        span,
                    ),
                    _ => value,
                })
            }
            Action::Return(value) => self.leave(value, span),
            Action::Break | Action::Continue if self.loops == 0 => {
                self.base.findings.error(span, format!("`{}` belongs inside a loop", self.text(span)));
                return None;
            }
            Action::Break => Statement::Break(span),
            Action::Continue => Statement::Continue(span),
            Action::If(ref branches) => {
                let branch = |(condition, body): &'a (Option<_>, _)| {
                    (condition.map(|condition| self.condition(condition)), self.branch(body))
                };
                Statement::Choose(branches.iter().map(branch).collect())
            }
            Action::Loop(ref syntax) => self.repeat(syntax, span),
            Action::Each { name, sequence, header, ref body } => self.each(name, sequence, header, body),
            Action::Record(ref record) => {
                self.define_records(&[(record, span)], span.to(block.unwrap_or(self.whole)));
                return None;
            }
        })
    }

    fn discarded(&mut self, expression: Id<tree::Expression>) -> Id<Expression> {
        let value = self.expression(expression);
        self.known_type(value);
        value
    }

    fn condition(&mut self, condition: Id<tree::Expression>) -> Id<Expression> {
        let value = self.expression(condition);
        if self.unify(self.base.type_of(value), Type::BOOLEAN).is_none() {
            let error = self.base.mismatch(value, Type::BOOLEAN);
            self.base.findings.report(match self.tree.expressions[condition].form {
                tree::Form::Assign(..) => error.hint("to compare, write `==`"),
                _ => error.note("a condition is a `bool`"),
            });
        }
        value
    }

    fn declaration(
        &mut self,
        syntax: tree::Variable,
        value: Option<Id<tree::Expression>>,
        span: Span,
        block: Option<Span>,
    ) -> Statement {
        let of = self.stored_type(syntax.of, "a variable", syntax.name);
        let value = match value {
            Some(value) => self.typed(value, of),
            None => {
                let sizes =
                    self.sizes(syntax.of).into_iter().map(|size| self.typed(size, Type::INTEGER)).collect();
                self.base.node(Kind::Zero(sizes), of, span)
            }
        };
        let variable = match block {
            Some(block) => {
                self.base.variable(syntax.name, of, DefinitionKind::Variable, span.after().to(block))
            }
            None => self.base.variable(syntax.name, of, DefinitionKind::Global, self.whole),
        };
        if block.is_some() {
            self.base.bring_into_scope(variable)
        } else {
            self.base.bring_into_scope_once(variable, "a global")
        }
        Statement::Declare { variable, value, span }
    }

    fn leave(&mut self, value: Option<Id<tree::Expression>>, span: Span) -> Statement {
        let result =
            self.function.map_or(Type::ERROR, |function| self.base.module.functions[function].result);
        if self.function.is_none() {
            let error = Diagnostic::error(span, "`return` belongs inside a function");
            self.base.findings.report(error.hint("to give an exit code, return it from `int main()`"));
        } else if value.is_none() && result != Type::VOID && result != Type::ERROR {
            let result = self.base.module.types.name(result);
            self.base.findings.error(span, format!("this `return` needs a value of type `{result}`"));
        }
        Statement::Return(value.map(|value| self.typed(value, result)), span)
    }

    fn repeat(&mut self, syntax: &'a tree::Loop, span: Span) -> Statement {
        self.base.variables.enter();
        let first = syntax.first.as_ref().and_then(|first| match first.action {
            // It is not a whole statement, so a command here prints nothing.
            Action::Evaluate(expression) => Some(Statement::Evaluate(self.discarded(expression))),
            _ => self.statement(first, Some(span)),
        });
        let condition = syntax.condition.map(|condition| self.condition(condition));
        let step = syntax.step.map(|step| self.discarded(step));
        let repeat =
            Statement::Loop { condition, step, body: self.loop_body(&syntax.body), header: syntax.header };
        self.base.variables.leave();
        match first {
            Some(first) => Statement::Block(Block { statements: vec![first, repeat], span, end: None }),
            None => repeat,
        }
    }

    fn each(
        &mut self,
        name: Span,
        sequence: Id<tree::Expression>,
        header: Span,
        body: &'a tree::Statement,
    ) -> Statement {
        let sequence = self.expression(sequence);
        let element = self.element_type(sequence, "`for` walks");
        let variable =
            self.base.variable(name, element, DefinitionKind::Variable, header.after().to(body.span));
        self.base.variables.enter();
        self.base.bring_into_scope(variable);
        let body = self.loop_body(body);
        self.base.variables.leave();
        Statement::Each { variable, sequence, body, header }
    }
}
