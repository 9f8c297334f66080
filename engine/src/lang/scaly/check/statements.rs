//! Blocks and the statements in them.

use super::super::tree::{Assignment, Expression, Statement, StatementKind};
use super::*;

impl<'a> Checker<'a, '_> {
    pub(super) fn new_block(&mut self, span: Span) -> BlockId {
        self.typed.blocks.push(span);
        BlockId(self.typed.blocks.len() as u32 - 1)
    }

    pub(super) fn void(&mut self, span: Span) -> NodeId {
        self.node(NodeKind::Tuple(Vec::new()), Type::VOID, span)
    }

    /// The statements of a block in a scope of their own, and its value.
    pub(super) fn block_contents(
        &mut self,
        block: &'a tree::Block<'a>,
        want: Want,
    ) -> (Vec<NodeId>, Option<NodeId>) {
        use StatementKind::*;
        let mut nodes = Vec::with_capacity(block.statements.len());
        let declares = |statement: &Statement| {
            matches!(
                statement.kind,
                Using(_) | Scope(..) | Binding(_) | Class(_) | Function(..) | Operator(..) | Foreign(_)
            )
        };
        let value = if block.statements.iter().any(declares) {
            self.in_new_scope(block.span, |checker| {
                checker.hoist(&block.statements, block.span, false);
                checker.statements(&block.statements, want, &mut nodes)
            })
        } else {
            self.statements(&block.statements, want, &mut nodes)
        };
        (nodes, value)
    }

    pub(super) fn block(&mut self, block: &'a tree::Block<'a>, want: Want) -> NodeId {
        let id = self.new_block(block.span);
        let (mut statements, mut value) = self.block_contents(block, want);
        let never_ends = statements.iter().any(|&statement| self.type_of(statement) == Type::NEVER);
        statements.extend(value.take_if(|value| never_ends && self.type_of(*value) == Type::VOID));
        let mut of =
            value.map_or(if never_ends { Type::NEVER } else { Type::VOID }, |value| self.type_of(value));
        if let Want::Type(wanted) = want {
            if value.is_none() && !self.converts(of, wanted) {
                let end = Span { start: block.span.end.saturating_sub(1), ..block.span };
                let message = format!(
                    "expected `{}`, but this block ends without a value",
                    self.typed.type_name(wanted)
                );
                self.report(
                    Diagnostic::error(end, message).note("a block's value is that of its last statement"),
                );
            } else if value.is_some() || !never_ends {
                let given = value.unwrap_or_else(|| self.void(block.span.after()));
                value = Some(self.coerce(given, wanted));
            }
            if !never_ends {
                of = wanted;
            }
        }
        let of = value.map_or(of, |value| self.type_of(value));
        self.node(NodeKind::Block { id, prelude: None, statements, value }, of, block.span)
    }

    /// Appends the statements to `nodes`, except for a last one whose value is wanted.
    pub(super) fn statements(
        &mut self,
        statements: &'a [Statement<'a>],
        want: Want,
        nodes: &mut Vec<NodeId>,
    ) -> Option<NodeId> {
        for (index, statement) in statements.iter().enumerate() {
            let span = statement.span;
            let node = match &statement.kind {
                StatementKind::Expression(value)
                    if index + 1 == statements.len() && want != Want::Nothing =>
                {
                    return Some(self.check(value, want));
                }
                StatementKind::Expression(value) => self.check(value, Want::Nothing),
                StatementKind::Binding(binding) => self.binding(binding),
                StatementKind::Assign(assignment, sides) => self.assignment(*assignment, sides, span),
                StatementKind::Return(value) => self.return_statement(value.as_ref(), span),
                StatementKind::Break(value) => self.break_statement(value.as_ref(), span),
                StatementKind::Continue if self.context.loops.is_empty() => {
                    self.refuse(Diagnostic::error(span, "`continue` belongs in a loop"))
                }
                StatementKind::Continue => self.node(NodeKind::Continue, Type::NEVER, span),
                StatementKind::Throw(value) => self.throw_statement(value, span),
                declaration => {
                    let inner = match declaration {
                        StatementKind::Scope(name, block) => {
                            Some((self.named_scope(self.context.scope, &[*name]), &block.statements[..]))
                        }
                        StatementKind::Using(path) => self.file_run_by(path),
                        _ => None,
                    };
                    if let Some((scope, statements)) = inner {
                        self.in_scope(scope, |checker| checker.statements(statements, Want::Nothing, nodes));
                    }
                    continue;
                }
            };
            nodes.push(node);
        }
        None
    }

    fn assignment(
        &mut self,
        assignment: Assignment<'a>,
        [left, right]: &'a [Expression<'a>; 2],
        span: Span,
    ) -> NodeId {
        // `x += v` is `x = x + (v)`, so each one inside the place of another doubles the work.
        const NESTED_UPDATES: usize = 8;
        let is_update = usize::from(matches!(assignment, Assignment::Update(_)));
        if self.updates + is_update > NESTED_UPDATES {
            return self.refuse(Diagnostic::error(
                span,
                format!("this passes the limit of {NESTED_UPDATES} updates nested in one another's places"),
            ));
        }
        self.updates += is_update;
        let place = self.check(left, Want::Any);
        let of = self.type_of(place);
        let old = (is_update > 0 && of != Type::ERROR).then(|| self.check(left, Want::Any));
        self.updates -= is_update;
        let value = match (assignment, old) {
            (Assignment::Update(operator), Some(old)) => {
                let operand = self.check(right, Want::Any);
                let value = self.operate(old, &[(operator, operand)]);
                self.coerce(value, of)
            }
            (Assignment::Move, _) => {
                let from = self.check(right, Want::Any);
                return self.move_between(place, from, false, span);
            }
            (Assignment::Swap, _) => {
                let other = self.check(right, Want::Any);
                if self.type_of(other) != of && !self.typed.types.has_error(of) {
                    let first = self.typed.type_name(of);
                    return self.refuse_type(other, |_, second| {
                        Diagnostic::error(
                            span,
                            format!("only places of one type can be swapped, not `{first}` and `{second}`"),
                        )
                    });
                }
                return self.node(NodeKind::Swap(place, other), Type::VOID, span);
            }
            _ => self.check_as(right, of),
        };
        self.node(NodeKind::Assign(place, value), Type::VOID, span)
    }

    pub(super) fn move_between(&mut self, to: NodeId, from: NodeId, initialises: bool, span: Span) -> NodeId {
        let (target, source) = (self.type_of(to), self.type_of(from));
        let Some(payload) = self.typed.types.payload(source) else {
            return self.refuse_type(from, |span, name| {
                Diagnostic::error(span, format!("only an optional can be moved from, and this is `{name}`"))
                    .note("a move leaves `null` behind")
                    .hint(format!("declare it as `{name}?`, or exchange the two with `<=>`"))
            });
        };
        let unwraps = self.typed.types.optional_depth(target) < self.typed.types.optional_depth(source);
        let moved = if unwraps { payload } else { source };
        if !self.converts(moved, target) {
            let [moved, target] = [moved, target].map(|of| self.typed.type_name(of));
            return self
                .refuse(Diagnostic::error(span, format!("`{moved}` cannot be moved into `{target}`")));
        }
        self.prepare_conversion(moved, target, span);
        self.node(NodeKind::Move(to, from, initialises), Type::VOID, span)
    }

    fn return_statement(&mut self, value: Option<&'a Expression<'a>>, span: Span) -> NodeId {
        let function = self.context.function;
        let result = self.functions[function.index()].knows_result.then_some(self.typed[function].result);
        let value = match value {
            Some(value) => self.check(value, result.into()),
            None => self.void(span),
        };
        if matches!(
            self.typed[self.typed[function].routine].kind,
            RoutineKind::TopLevel | RoutineKind::Initialiser(_)
        ) {
            return self.refuse(
                Diagnostic::error(span, "`return` belongs in a function")
                    .hint("to end the program, call `exit(0)`"),
            );
        }
        let value = result.map_or(value, |result| self.coerce(value, result));
        let node = self.node(NodeKind::Return(value), Type::NEVER, span);
        self.context.returns.extend(result.is_none().then_some(node));
        node
    }
}
