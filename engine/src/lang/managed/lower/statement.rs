//! Statements and loops.

use super::{Lowering, function_id};
use crate::ir::{self, Binary, Comparison, Scalar, Value};
use crate::lang::managed::tree::{Block, Expression, Kind, Statement, Variable};
use crate::lang::managed::types::Type;
use crate::notation::BinaryOperator;
use crate::source::Span;
use crate::syntax::Id;

impl Lowering<'_> {
    pub(super) fn stop(&mut self, span: Span) {
        if !self.is_made_up {
            self.code.statement(span);
        }
    }

    /// False if it is plain that nothing runs after them.
    pub(super) fn statements(&mut self, statements: &[Statement]) -> bool {
        statements.iter().all(|statement| self.statement(statement))
    }

    fn block(&mut self, block: &Block) -> bool {
        self.code.enter_scope(block.span);
        let goes_on = self.statements(&block.statements);
        self.code.leave_scope();
        goes_on
    }

    fn statement(&mut self, statement: &Statement) -> bool {
        match *statement {
            Statement::Declare { variable, value, span } => {
                self.stop(span);
                let values = self.expression(value);
                self.declare(variable, &values);
            }
            Statement::Evaluate(expression) => self.evaluate(expression),
            Statement::Block(ref block) => return self.block(block),
            Statement::Choose(ref branches) => return self.choose(branches),
            Statement::Loop { condition, step, ref body, header } => {
                self.repeat(condition, step, body, header)
            }
            Statement::Each { variable, sequence, ref body, header } => {
                self.each(variable, sequence, body, header)
            }
            Statement::Break(span) | Statement::Continue(span) => {
                self.stop(span);
                let &(next, done) = self.loops.last().expect("the checker allows these only in loops");
                self.code.jump(if matches!(statement, Statement::Break(_)) { done } else { next });
                return false;
            }
            Statement::Return(value, span) => {
                self.stop(span);
                let values = value.map(|value| self.expression(value)).unwrap_or_default();
                self.code.return_values(&values);
                return false;
            }
            Statement::TailCall(call, span) => {
                self.stop(span);
                let call = &self.module.expressions[call];
                let (Kind::Call(function, arguments) | Kind::Method(function, arguments)) = &call.kind else {
                    unreachable!("only calls of functions and methods are tail calls")
                };
                let (arguments, callee) =
                    (self.arguments(call, arguments), self.code.callee(function_id(*function)));
                self.code.tail_call(callee, &arguments);
                return false;
            }
        }
        true
    }

    fn evaluate(&mut self, expression: Id<Expression>) {
        self.stop(self.module.expressions[expression].span);
        self.expression(expression);
    }

    fn choose(&mut self, branches: &[(Option<Id<Expression>>, Block)]) -> bool {
        let mut after = None;
        for (index, (condition, body)) in branches.iter().enumerate() {
            let always = |&id: &Id<Expression>| matches!(self.module.expressions[id].kind, Kind::Integer(1));
            let otherwise = match *condition {
                Some(condition) if !always(&condition) => {
                    let is_last = index + 1 == branches.len();
                    let otherwise = after.filter(|_| is_last).unwrap_or_else(|| self.code.block());
                    after = if is_last { Some(otherwise) } else { after };
                    self.test(condition, otherwise);
                    Some(otherwise)
                }
                _ => {
                    condition.inspect(|&condition| self.stop(self.module.expressions[condition].span));
                    None
                }
            };
            if self.block(body) {
                let after = *after.get_or_insert_with(|| self.code.block());
                self.code.jump(after);
            }
            match otherwise {
                Some(otherwise) => self.code.switch_to(otherwise),
                None => break,
            }
        }
        after.inspect(|&after| self.code.switch_to(after)).is_some() || branches.is_empty()
    }

    /// Stops at the condition, and goes on if it holds.
    fn test(&mut self, condition: Id<Expression>, otherwise: ir::Block) {
        self.stop(self.module.expressions[condition].span);
        let then = self.code.block();
        self.branch(condition, then, otherwise);
        self.code.switch_to(then);
    }

    /// Branches on a condition without making a value of its `and`s and `or`s.
    pub(super) fn branch(&mut self, condition: Id<Expression>, then: ir::Block, otherwise: ir::Block) {
        match self.module.expressions[condition].kind {
            Kind::Not(operand) => self.branch(operand, otherwise, then),
            Kind::Binary(operator @ (BinaryOperator::And | BinaryOperator::Or), left, right) => {
                let undecided = self.code.block();
                if operator == BinaryOperator::And {
                    self.branch(left, undecided, otherwise);
                } else {
                    self.branch(left, then, undecided);
                }
                self.code.switch_to(undecided);
                self.branch(right, then, otherwise);
            }
            _ => {
                let value = self.scalar(condition);
                self.code.branch(value, then, otherwise);
            }
        }
    }

    fn repeat(
        &mut self,
        condition: Option<Id<Expression>>,
        step: Option<Id<Expression>>,
        body: &Block,
        header: Span,
    ) {
        let (top, done) = (self.code.block(), self.code.block());
        let next = if step.is_some() { self.code.block() } else { top };
        self.code.fall_into(top);
        match condition {
            Some(condition) => self.test(condition, done),
            None => self.stop(header),
        }
        self.loops.push((next, done));
        self.block(body);
        self.loops.pop();
        if let Some(step) = step {
            self.code.fall_into(next);
            self.evaluate(step);
        }
        self.code.jump(top);
        self.code.switch_to(done);
    }

    fn each(&mut self, variable: Id<Variable>, sequence: Id<Expression>, body: &Block, header: Span) {
        self.stop(header);
        let (of, sequence) = (self.module.expressions[sequence].of, self.scalar(sequence));
        self.for_each_index(of, sequence, |this, index, next, done| {
            this.code.enter_scope(body.span);
            let element = this.element(of, sequence, index);
            this.declare(variable, &element);
            this.loops.push((next, done));
            this.statements(&body.statements);
            this.loops.pop();
            this.code.leave_scope();
            this.code.fall_into(next);
            this.stop(header);
        });
    }

    /// Loops while the index is below the sequence's length. `round` gets the index, a block that it may use to
    /// end the round, and the one after the loop.
    pub(super) fn for_each_index(
        &mut self,
        of: Type,
        sequence: Value,
        round: impl FnOnce(&mut Self, Value, ir::Block, ir::Block),
    ) {
        let [top, body, next, done] = [(); 4].map(|()| self.code.block());
        let zero = self.code.zero(Scalar::I64);
        let counter = self.code.local_from(zero);
        self.code.fall_into(top);
        let (index, length) = (self.code.get(counter), self.length(of, sequence));
        let more = self.code.compare(Comparison::LessUnsigned, index, length);
        self.code.branch(more, body, done);
        self.code.switch_to(body);
        round(self, index, next, done);
        let following = self.code.binary_with(Binary::Add, index, 1);
        self.code.set(counter, following);
        self.code.jump(top);
        self.code.switch_to(done);
    }

    pub(super) fn element_type(&self, sequence: Type) -> Type {
        self.types.element(sequence).unwrap_or(Type::CHARACTER)
    }
}
