//! Function expressions, and the outer items they capture.
//!
//! A body with an untyped parameter is checked only when it is called, long after the captures are made. So they are
//! found from the syntax alone.

use super::super::tree::{
    Expression, ExpressionKind, Label, Life, LifeKind, LoopHead, Name, Path, Pattern, Statement,
    StatementKind,
};
use super::functions::Source;
use super::*;
use crate::syntax::Scopes;

/// The names that a function expression uses and does not declare.
#[derive(Default)]
struct FreeNames<'a> {
    bound: Scopes<'a, ()>,
    paths: Vec<Path<'a>>,
    operators: Vec<Name<'a>>,
    usings: Vec<&'a Path<'a>>,
}

impl<'a> FreeNames<'a> {
    fn function(&mut self, function: &'a tree::Function<'a>) {
        self.bound.enter();
        function
            .signature
            .parameters
            .iter()
            .for_each(|parameter| self.bound.declare(parameter.name.text, ()));
        function.signature.annotations().for_each(|annotation| self.life(annotation.life));
        self.block(None, &function.body);
        self.bound.leave();
    }

    fn path(&mut self, path: Path<'a>) {
        if self.bound.find(path.0[0].text).is_none() {
            self.paths.push(path);
        }
    }

    fn life(&mut self, life: Option<Life<'a>>) {
        if let Some(LifeKind::Of(name)) = life.map(|life| life.kind) {
            self.path(Path::single(name));
        }
    }

    fn block(&mut self, first: Option<Name<'a>>, block: &'a tree::Block<'a>) {
        self.bound.enter();
        first.into_iter().for_each(|name| self.bound.declare(name.text, ()));
        for statement in &block.statements {
            match &statement.kind {
                StatementKind::Function(path, _) if path.0.len() == 1 => {
                    self.bound.declare(path.last().text, ())
                }
                StatementKind::Class(class) if class.path.0.len() == 1 => {
                    self.bound.declare(class.path.last().text, ())
                }
                _ => {}
            }
        }
        block.statements.iter().for_each(|statement| self.statement(statement));
        self.bound.leave();
    }

    fn pattern(&mut self, pattern: &Pattern<'a>) {
        match pattern {
            Pattern::Name(path) if path.0.len() == 1 => self.bound.declare(path.last().text, ()),
            Pattern::Tuple(parts, _) => parts.iter().for_each(|part| self.pattern(part)),
            _ => {}
        }
    }

    fn statement(&mut self, statement: &'a Statement<'a>) {
        match &statement.kind {
            StatementKind::Using(path) => self.usings.push(path),
            StatementKind::Scope(_, block) => self.block(None, block),
            StatementKind::Binding(binding) => {
                self.life(binding.annotation.as_ref().and_then(|annotation| annotation.life));
                self.all(&binding.value);
                self.pattern(&binding.pattern);
            }
            StatementKind::Assign(assignment, sides) => {
                if let tree::Assignment::Update(operator) = assignment {
                    self.operators.push(*operator);
                }
                self.all(&sides[..]);
            }
            StatementKind::Return(value) | StatementKind::Break(value) => self.all(value),
            StatementKind::Throw(value) | StatementKind::Expression(value) => self.expression(value),
            _ => {}
        }
    }

    fn all(&mut self, expressions: impl IntoIterator<Item = &'a Expression<'a>>) {
        expressions.into_iter().for_each(|expression| self.expression(expression));
    }

    fn expression(&mut self, expression: &'a Expression<'a>) {
        use ExpressionKind::*;
        if let Some(path) = expression.as_path() {
            return self.path(path);
        }
        match &expression.kind {
            Missing | Integer(_) | Float(..) | Text(_) | Character(_) | Name(_) | Sizeof(_) => {}
            Object(components) => self.all(components.iter().map(|component| &component.value)),
            Array(elements) => self.all(elements),
            OperatorValue(name) => self.operators.push(*name),
            Function(function) => self.function(function),
            Prefix(_, inner) | Member(inner, ..) | Unwrap(inner) | As(inner, _) | Is(inner, _) => {
                self.expression(inner)
            }
            Chain(first, rest) => {
                self.operators.extend(rest.iter().map(|link| link.0));
                self.all(std::iter::once(&**first).chain(rest.iter().map(|link| &link.1)));
            }
            Index(parts) | Call(parts) => self.all(&parts[..]),
            Class(class) => self.life(class.life),
            Catch(catch) => {
                self.expression(&catch.guarded);
                self.block(catch.name, &catch.handler);
            }
            Block(block) => self.block(None, block),
            If(arms, otherwise) => {
                self.all(arms.iter().map(|arm| &arm.0));
                arms.iter()
                    .map(|arm| &arm.1)
                    .chain(otherwise.as_deref())
                    .for_each(|body| self.block(None, body));
            }
            Loop(repetition) => {
                let (name, head) = match &repetition.head {
                    LoopHead::While(condition) | LoopHead::Do(condition) => (None, condition),
                    LoopHead::For { name, subject, .. } => (Some(*name), subject),
                };
                self.expression(head);
                self.block(name, &repetition.body);
            }
            Switch(subject, cases) => {
                self.expression(subject);
                for case in cases {
                    self.all(case.labels.iter().filter_map(|label| {
                        if let Label::Value(value) = label { Some(value) } else { None }
                    }));
                    self.block(
                        if let [Label::Binding(name, _)] = case.labels[..] { Some(name) } else { None },
                        &case.body,
                    );
                }
            }
        }
    }
}

impl<'a> Checker<'a, '_> {
    pub(super) fn closure(&mut self, syntax: &'a tree::Function<'a>, expected: Option<Type>) -> NodeId {
        let span = syntax.span;
        let name =
            Name { text: "function", span: Span { end: span.start + "function".len() as u32, ..span } };
        let routine = self.add_routine(name, RoutineKind::Expression, Source::Written(syntax), span);
        self.typed[routine].title =
            format!("function in {}", self.typed[self.typed[self.context.function].routine].name.text);
        let captured = self.captured_items(syntax);
        let values = captured.iter().map(|&(item, used)| self.use_item(item, used)).collect();
        self.typed[routine].captures = captured.into_iter().map(|(item, _)| item).collect();
        let of = match expected.filter(|&of| self.suits(routine, of)) {
            Some(of) => {
                self.adapt(routine, of, span);
                of
            }
            None => self.routine_type(routine, span),
        };
        self.node(NodeKind::Closure(routine, values), of, span)
    }

    /// Follows the scopes that a path starts with, and gives the first thing that is none, or else the last scope.
    fn follow(&self, start: Option<ScopeId>, path: &Path<'a>) -> Option<(Meaning, Span)> {
        let mut found = start.map(|scope| (Meaning::Scope(scope), path.span()));
        for &name in &path.0 {
            let entry = match found {
                None => self.lookup(name, Purpose::Value),
                Some((Meaning::Scope(scope), _)) => self.lookup_in(scope, name, Purpose::Value),
                Some(_) => break,
            };
            found = Some((entry?.meaning, name.span));
        }
        found
    }

    /// Each with its first use.
    fn captured_items(&self, syntax: &'a tree::Function<'a>) -> Vec<(ItemId, Span)> {
        let mut free = FreeNames::default();
        free.function(syntax);
        let mut starts = vec![None];
        for path in &free.usings {
            // The path may start in the scope of an earlier `using`.
            let used = starts.iter().rev().find_map(|&start| match self.follow(start, path)? {
                (Meaning::Scope(scope), _) => Some(scope),
                _ => None,
            });
            starts.extend(used.map(Some));
        }
        let named = free
            .paths
            .iter()
            .flat_map(|path| starts.iter().filter_map(move |&start| self.follow(start, path)));
        let operators = free.operators.iter().flat_map(|&name| {
            self.operators_named(name).into_iter().map(move |entry| (entry.meaning, name.span))
        });
        let item_of = |(meaning, span)| match meaning {
            Meaning::Member(_) | Meaning::Method(_) => (self.this(span).map(Meaning::Item), span),
            _ => (Some(meaning), span),
        };
        let mut seen = rustc_hash::FxHashSet::default();
        let keep = |(meaning, span)| match meaning {
            Some(Meaning::Item(item)) if !self.typed[item].is_global && seen.insert(item) => {
                Some((item, span))
            }
            _ => None,
        };
        named.chain(operators).map(item_of).filter_map(keep).collect()
    }
}
