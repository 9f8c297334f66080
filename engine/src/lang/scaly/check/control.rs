//! Branches, loops, `throw` and `catch`.

use super::super::tree::{Case, Expression, ExpressionKind, Filter, Label, Name};
use super::*;

pub struct OpenLoop {
    want: Want,
    breaks: Vec<NodeId>,
}

pub struct OpenHandler {
    filter: Option<Type>,
    /// The types that reach it.
    thrown: Vec<Type>,
}

impl<'a> Checker<'a, '_> {
    /// Gives branches one type, and says which.
    fn join(&mut self, branches: &mut [&mut NodeId], want: Want, is_exhaustive: bool) -> Type {
        let types: Vec<Type> = branches.iter().map(|branch| self.type_of(**branch)).collect();
        let of = match want {
            _ if !is_exhaustive => Type::VOID,
            _ if types.iter().all(|&of| of == Type::NEVER) => return Type::NEVER,
            Want::Nothing => Type::VOID,
            Want::Type(wanted) => wanted,
            Want::Any => self.common_type(&types).unwrap_or(Type::VOID),
        };
        for branch in branches {
            **branch = self.settle_branch(**branch, of);
        }
        of
    }

    fn choice(
        &mut self,
        mut arms: Vec<Arm>,
        mut otherwise: Option<NodeId>,
        want: Want,
        span: Span,
    ) -> NodeId {
        let is_exhaustive = otherwise.is_some();
        let mut branches: Vec<_> = arms.iter_mut().map(|arm| &mut arm.body).chain(&mut otherwise).collect();
        let of = self.join(&mut branches, want, is_exhaustive);
        if let Want::Type(wanted) = want
            && !self.converts(of, wanted)
        {
            let message = format!(
                "expected `{}`, but this gives no value when no branch is taken",
                self.typed.type_name(wanted)
            );
            return self.refuse(Diagnostic::error(span, message).hint("add an `else`, or a `default` case"));
        }
        self.node(NodeKind::Choice { arms, otherwise }, of, span)
    }

    pub(super) fn conditional(
        &mut self,
        arms: &'a [(Expression<'a>, tree::Block<'a>)],
        otherwise: Option<&'a tree::Block<'a>>,
        want: Want,
        span: Span,
    ) -> NodeId {
        let each = if otherwise.is_some() { want } else { Want::Nothing };
        let arm = |(condition, body): &'a (_, _)| Arm {
            conditions: vec![self.check_as(condition, Type::BOOL)],
            body: self.block(body, each),
        };
        let arms = arms.iter().map(arm).collect();
        let otherwise = otherwise.map(|body| self.block(body, each));
        self.choice(arms, otherwise, want, span)
    }

    pub(super) fn switch(
        &mut self,
        subject: &'a Expression<'a>,
        cases: &'a [Case<'a>],
        want: Want,
        span: Span,
    ) -> NodeId {
        let value = self.check(subject, Want::Any);
        let (alias, first) = self.alias(value);
        let has_wildcard =
            cases.iter().flat_map(|case| &case.labels).any(|label| matches!(label, Label::Wildcard));
        let each = if has_wildcard || cases.iter().any(|case| case.labels.is_empty()) {
            want
        } else {
            Want::Nothing
        };
        let (mut arms, mut otherwise) = (Vec::new(), None);
        for case in cases {
            let conditions: Vec<NodeId> =
                case.labels.iter().map(|label| self.case_test(alias, label, case.body.span)).collect();
            let body = self.case_body(alias, case, each);
            if !conditions.is_empty() {
                arms.push(Arm { conditions, body });
            } else if otherwise.replace(body).is_some() {
                self.error(case.body.span, "this `switch` already has a `default`");
            }
        }
        let otherwise =
            otherwise.or_else(|| has_wildcard.then(|| self.node(NodeKind::Nothing, Type::NEVER, span)));
        let choice = self.choice(arms, otherwise, want, span);
        self.node(NodeKind::Sequence(vec![first, choice]), self.type_of(choice), span)
    }

    fn case_test(&mut self, subject: ItemId, label: &'a Label<'a>, body: Span) -> NodeId {
        match label {
            Label::Wildcard => self.node(NodeKind::Constant(1), Type::BOOL, body.after()),
            Label::Binding(name, written) => {
                let subject = self.use_item(subject, name.span.after());
                self.type_test(subject, written, written.span)
            }
            Label::Value(label) => {
                let (subject, value) = (self.use_item(subject, label.span), self.check(label, Want::Any));
                let equal = self.operate(subject, &[(Name { text: "==", span: label.span }, value)]);
                self.coerce(equal, Type::BOOL)
            }
        }
    }

    pub(super) fn type_test(&mut self, value: NodeId, written: &tree::Type<'a>, span: Span) -> NodeId {
        let wanted = self.plain_type(written);
        self.instance_test(self.type_of(value), wanted);
        self.node(NodeKind::Is(value, self.core(wanted)), Type::BOOL, span)
    }

    fn case_body(&mut self, subject: ItemId, case: &'a Case<'a>, want: Want) -> NodeId {
        let [Label::Binding(name, written)] = &case.labels[..] else { return self.block(&case.body, want) };
        let of = self.plain_type(written);
        self.in_new_scope(case.body.span, |checker| {
            let subject = checker.use_item(subject, name.span.after());
            let kind = match checker.instance_test(checker.type_of(subject), of) {
                Catches::Never => NodeKind::Nothing,
                _ => NodeKind::Downcast(subject),
            };
            let value = checker.node(kind, of, name.span);
            let item = checker.declare_item(*name, ItemKind::Bound, of);
            let (bind, body) = (
                checker.node(NodeKind::Bind(item, value), Type::VOID, name.span),
                checker.block(&case.body, want),
            );
            if let NodeKind::Block { prelude, .. } = &mut checker.typed[body].kind {
                *prelude = Some(bind);
            }
            body
        })
    }

    pub(super) fn repetition(&mut self, syntax: &'a tree::Loop<'a>, want: Want, span: Span) -> NodeId {
        let id = self.new_block(syntax.body.span);
        let open = OpenLoop { want, breaks: Vec::new() };
        let (head, statements) = match &syntax.head {
            tree::LoopHead::For { name, annotation, subject } => {
                let subject = self.check(subject, Want::Any);
                self.context.loops.push(open);
                self.in_new_scope(syntax.body.span, |checker| {
                    (
                        checker.for_head(*name, annotation.as_ref(), subject),
                        checker.block_contents(&syntax.body, Want::Nothing).0,
                    )
                })
            }
            tree::LoopHead::While(condition) | tree::LoopHead::Do(condition) => {
                self.context.loops.push(open);
                let head =
                    if let tree::LoopHead::While(_) = syntax.head { LoopHead::While } else { LoopHead::Do };
                (
                    head(self.check_as(condition, Type::BOOL)),
                    self.block_contents(&syntax.body, Want::Nothing).0,
                )
            }
        };
        let breaks = self.context.loops.pop().map_or(Vec::new(), |open| open.breaks);
        let is_endless = matches!(head, LoopHead::While(condition) | LoopHead::Do(condition) if matches!(self.typed[condition].kind, NodeKind::Constant(1)));
        let of =
            if is_endless && breaks.is_empty() { Type::NEVER } else { self.settle_breaks(&breaks, want) };
        self.node(NodeKind::Loop { head, id, statements }, of, span)
    }

    fn settle_breaks(&mut self, breaks: &[NodeId], want: Want) -> Type {
        let valued = |&node: &NodeId| {
            if let NodeKind::Break(Some(value)) = self.typed[node].kind { Some((node, value)) } else { None }
        };
        let valued: Vec<(NodeId, NodeId)> = breaks.iter().filter_map(valued).collect();
        let types: Vec<Type> = valued.iter().map(|&(_, value)| self.type_of(value)).collect();
        let of = match (want, self.common_type(&types)) {
            (Want::Nothing, _) | (_, Some(Type::NEVER)) => Type::VOID,
            (Want::Type(wanted), _) if self.typed.types.payload(wanted).is_some() => wanted,
            (_, None) => Type::VOID,
            (_, Some(common)) => self.typed.types.optional(common),
        };
        for (node, value) in valued {
            self.typed[node].kind = NodeKind::Break(Some(self.settle_branch(value, of)));
        }
        of
    }

    fn for_head(&mut self, name: Name<'a>, annotation: Option<&tree::Type<'a>>, subject: NodeId) -> LoopHead {
        let element = match *self.typed.types.seen(self.type_of(subject)) {
            Shape::Array(element) | Shape::Dictionary { key: element, .. } => element,
            Shape::String => Type::CHAR,
            _ => {
                self.refuse_type(subject, |span, name| {
                    Diagnostic::error(
                        span,
                        format!("`for` walks an array, a string or a dictionary, not `{name}`"),
                    )
                });
                Type::ERROR
            }
        };
        let of = annotation.map_or(element, |written| self.plain_type(written));
        let sample = self.node(NodeKind::Nothing, element, name.span);
        self.coerce(sample, of);
        let item = self.declare_item(name, ItemKind::Bound, of);
        match &self.typed[subject].kind {
            NodeKind::Library(Library::Range, ends) => LoopHead::Range(item, ends[0], ends[1]),
            _ => LoopHead::Each(item, subject),
        }
    }

    pub(super) fn break_statement(&mut self, value: Option<&'a Expression<'a>>, span: Span) -> NodeId {
        let Some(want) = self.context.loops.last().map(|open| open.want) else {
            return self.refuse(
                Diagnostic::error(span, "`break` belongs in a loop")
                    .note("a `case` never falls through, so it needs none"),
            );
        };
        let want = match want {
            Want::Type(wanted) if self.typed.types.payload(wanted).is_none() => Want::Any,
            want => want,
        };
        let value = value.map(|value| self.check(value, want));
        let node = self.node(NodeKind::Break(value), Type::NEVER, span);
        self.context.loops.last_mut().into_iter().for_each(|open| open.breaks.push(node));
        node
    }

    pub(super) fn throw_statement(&mut self, value: &'a Expression<'a>, span: Span) -> NodeId {
        let is_literal = matches!(
            value.kind,
            ExpressionKind::Integer(_) | ExpressionKind::Float(..) | ExpressionKind::Array(_)
        );
        let hint = self.typed[self.context.function]
            .throws
            .filter(|_| is_literal && self.context.handlers.is_empty());
        self.thrown = Some(value.span);
        let value = self.check(value, hint.into());
        let of = self.copied_type(self.type_of(value));
        let value = self.coerce(value, of);
        self.may_throw(of, span);
        self.node(NodeKind::Throw(value), Type::NEVER, span)
    }

    pub(super) fn may_throw(&mut self, thrown: Type, span: Span) {
        for index in (0..self.context.handlers.len()).rev() {
            let OpenHandler { filter, thrown: seen } = &mut self.context.handlers[index];
            if !seen.contains(&thrown) {
                seen.push(thrown);
            }
            let filter = *filter;
            self.instance_test(thrown, filter.unwrap_or(thrown));
            if filter == Some(Type::ERROR) || self.typed.catches(filter, thrown) == Catches::Always {
                return;
            }
        }
        let allowed = self.typed[self.context.function].throws;
        if let Some(allowed) = allowed.filter(|&allowed| self.converts(thrown, allowed)) {
            return self.prepare_conversion(thrown, allowed, span);
        }
        if self.context.function != FunctionId::TOP_LEVEL && !self.typed.types.has_error(thrown) {
            let name = self.typed.type_name(thrown);
            let declared = allowed.map_or("has no `throws`".into(), |allowed| {
                format!("throws only `{}`", self.typed.type_name(allowed))
            });
            let error =
                Diagnostic::error(span, format!("this can throw `{name}`, but the function {declared}"));
            self.report(
                error.hint(format!("add a `catch`, or write `throws {name}` in the function's signature")),
            );
        }
    }

    pub(super) fn catch(&mut self, syntax: &'a tree::Catch<'a>, want: Want, span: Span) -> NodeId {
        let filter =
            if let Filter::Type(path) = &syntax.filter { Some(self.named_type(path, &[])) } else { None };
        self.context.handlers.push(OpenHandler { filter, thrown: Vec::new() });
        let mut guarded = self.check(&syntax.guarded, want);
        let thrown = self.context.handlers.pop().map_or(Vec::new(), |open| open.thrown);
        let of = match syntax.filter {
            Filter::Inferred => Some(self.sole_thrown_type(&thrown, syntax.head)),
            _ => filter,
        };
        let (item, mut handler) = self.in_new_scope(syntax.handler.span, |checker| {
            (
                syntax.name.zip(of).map(|(name, of)| checker.declare_item(name, ItemKind::Caught, of)),
                checker.block(&syntax.handler, want),
            )
        });
        if let Want::Type(wanted) = want {
            guarded = self.coerce(guarded, wanted);
        }
        let of = self.join(&mut [&mut guarded, &mut handler], want, true);
        self.node(NodeKind::Catch { guarded, filter, item, handler }, of, span)
    }

    fn sole_thrown_type(&mut self, thrown: &[Type], head: Span) -> Type {
        let covers =
            |&wide: &Type| thrown.iter().all(|&other| self.typed.holds(other, wide) == Catches::Always);
        if let Some(sole) = thrown.iter().copied().find(covers) {
            return sole;
        }
        if self.typed[self.context.function].first_error.is_none()
            || !thrown.is_empty() && !thrown.contains(&Type::ERROR)
        {
            let found = if thrown.is_empty() { "nothing".into() } else { self.type_list(thrown) };
            let error = Diagnostic::error(
                head,
                format!("this `catch` needs exactly one type to be thrown, but {found} can be"),
            );
            self.report(error.hint("name the type, as in `catch T(e)`, or write `catch _`"));
        }
        Type::ERROR
    }
}
