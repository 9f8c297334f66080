//! Statements, whether a body returns, and which calls are tail calls.

use super::Checker;
use crate::analysis::DefinitionKind;
use crate::diagnostic::Diagnostic;
use crate::lang::managed::tree::{Block, Expression, Kind, Module, Statement};
use crate::lang::managed::types::Type;
use crate::lang::sailfish::tree::{self, Form};
use crate::source::Span;
use crate::syntax::Id;

impl Checker<'_> {
    /// Checks the current function's body, whose outermost block has been entered.
    pub(super) fn body(&mut self, name: Span, syntax: &tree::Block) {
        let mut body = self.rest_of_block(syntax);
        let result = self.base.module.functions[self.function].result;
        if result == Type::VOID {
            self.mark_tail_calls(&mut body, true);
        } else if self.function != Module::ENTRY && result != Type::ERROR && !self.returns(syntax) {
            let (text, result) = (self.text(name), self.base.module.types.name(result));
            let error = Diagnostic::error(name, format!("`{text}` can end without returning its `{result}`"));
            self.base.findings.report(
                error.hint("end it with a `return`, or with a `Tree` whose last condition is `true`"),
            );
        }
        self.base.module.functions[self.function].body = body;
    }

    /// What has a syntax error is given the benefit of the doubt.
    fn returns(&self, block: &tree::Block) -> bool {
        let always = |condition: Id<tree::Expression>| {
            matches!(self.tree.expressions[condition].form, Form::Boolean(true) | Form::Invalid)
        };
        let returns = |statement: &tree::Statement| match statement {
            tree::Statement::Return { .. } => true,
            tree::Statement::Tree(branches) => {
                let mut returning = branches.items.iter().take_while(|(_, body)| self.returns(body));
                !branches.is_whole || returning.any(|&(condition, _)| always(condition))
            }
            _ => false,
        };
        !block.is_whole || block.items.iter().any(returns)
    }

    fn is_call(&self, expression: Id<Expression>) -> bool {
        matches!(self.base.module.expressions[expression].kind, Kind::Call(..) | Kind::Method(..))
    }

    /// In a `void` function. `is_last` says that the function ends when the block does.
    fn mark_tail_calls(&self, block: &mut Block, mut is_last: bool) {
        for statement in block.statements.iter_mut().rev() {
            match statement {
                Statement::Evaluate(call)
                    if is_last && self.is_call(*call) && self.base.type_of(*call) == Type::VOID =>
                {
                    *statement = Statement::TailCall(*call, self.base.span_of(*call));
                }
                Statement::Choose(branches) => {
                    branches.iter_mut().for_each(|(_, body)| self.mark_tail_calls(body, is_last))
                }
                _ => {}
            }
            is_last = matches!(statement, Statement::Return(None, _));
        }
    }

    /// Checks the statements of a block that has been entered, and leaves it.
    fn rest_of_block(&mut self, block: &tree::Block) -> Block {
        let (mut statements, mut first_return) = (Vec::with_capacity(block.items.len()), None);
        for statement in &block.items {
            let checked = match *statement {
                tree::Statement::Declare { variable, equals, value, span } => {
                    self.declaration(variable, equals, value, span, block.span)
                }
                tree::Statement::Return { keyword, value, span } => {
                    if let Some(first) = first_return.replace(keyword) {
                        let error = Diagnostic::error(keyword, "this block already has a `return`");
                        self.base.findings.report(error.related(first, "nothing after this one runs"));
                    }
                    self.leave(keyword, value, span)
                }
                tree::Statement::Tree(ref branches) => Statement::Choose(
                    branches.items.iter().map(|(condition, body)| self.branch(*condition, body)).collect(),
                ),
                tree::Statement::Evaluate(expression) => Statement::Evaluate(self.discarded(expression)),
            };
            statements.push(checked);
        }
        self.base.variables.leave();
        Block { statements, span: block.span, end: Some(Span { start: block.span.end - 1, ..block.span }) }
    }

    fn discarded(&mut self, expression: Id<tree::Expression>) -> Id<Expression> {
        let checked = self.expression(expression);
        if self.base.type_of(checked) == Type::OPEN { checked } else { self.settled(checked) }
    }

    fn branch(
        &mut self,
        condition: Id<tree::Expression>,
        body: &tree::Block,
    ) -> (Option<Id<Expression>>, Block) {
        let condition = self.expression(condition);
        if self.fit(condition, Type::BOOLEAN).is_none() {
            self.base
                .findings
                .report(self.base.mismatch(condition, Type::BOOLEAN).note("a condition is a `bool`"));
        }
        self.base.variables.enter();
        (Some(condition), self.rest_of_block(body))
    }

    fn declaration(
        &mut self,
        syntax: tree::Variable,
        equals: Span,
        value: Id<tree::Expression>,
        span: Span,
        block: Span,
    ) -> Statement {
        let of = self.resolve(syntax.of);
        let variable = self.base.variable(syntax.name, of, DefinitionKind::Variable, span.after().to(block));
        let value = match self.tree.expressions[value].form {
            Form::New { .. } => self.construct(value, Some(variable)),
            _ => self.expression(value),
        };
        let value = self.convert(value, of, equals);
        self.base.bring_into_scope_once(variable, "a variable in this block");
        Statement::Declare { variable, value, span }
    }

    fn leave(&mut self, keyword: Span, value: Option<Id<tree::Expression>>, span: Span) -> Statement {
        let (result, in_start) =
            (self.base.module.functions[self.function].result, self.function == Module::ENTRY);
        let value = match value.map(|value| self.expression(value)) {
            None if in_start => self.base.node(Kind::Integer(0), result, span),
            None => {
                if result != Type::VOID && result != Type::ERROR {
                    let result = self.base.module.types.name(result);
                    self.base
                        .findings
                        .error(keyword, format!("this `return` needs a value of type `{result}`"));
                }
                return Statement::Return(None, span);
            }
            Some(value) => self.convert(value, result, keyword),
        };
        if !in_start && self.is_call(value) {
            Statement::TailCall(value, span)
        } else {
            Statement::Return(Some(value), span)
        }
    }
}
