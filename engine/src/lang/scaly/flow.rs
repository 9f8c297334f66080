//! Follows every path through a function, to see that nothing is read before it has a value, and that a `let` is
//! assigned at most once.

use rustc_hash::FxHashMap;

use super::tree::Keyword;
use super::typed::*;
use super::types::Type;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::source::Span;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tracked {
    Item(ItemId),
    /// Of `this`, in a constructor.
    Member(MemberId),
}

/// What may be so at a place that can be reached.
#[derive(Clone, Default)]
struct State {
    unassigned: Vec<Tracked>,
    assigned: Vec<ItemId>,
}

fn merge(left: Option<State>, right: Option<State>) -> Option<State> {
    fn union<T: Ord>(mut left: Vec<T>, right: Vec<T>) -> Vec<T> {
        left.extend(right);
        left.sort();
        left.dedup();
        left
    }
    match (left, right) {
        (Some(left), Some(right)) => Some(State {
            unassigned: union(left.unassigned, right.unassigned),
            assigned: union(left.assigned, right.assigned),
        }),
        (left, right) => left.or(right),
    }
}

#[derive(Default)]
struct Exits {
    breaks: Option<State>,
    continues: Option<State>,
}

struct Flow<'t, 'a> {
    typed: &'t Typed<'a>,
    errors: Vec<Diagnostic>,
    /// In a constructor.
    this: Option<ItemId>,
    state: Option<State>,
    loops: Vec<Exits>,
    /// Each `let` that was declared without a value, and how many loops lie around it.
    late: FxHashMap<ItemId, usize>,
    /// The filter of each `catch` around this place, and the state in which something is thrown to it.
    handlers: Vec<(Option<Type>, Option<State>)>,
}

pub fn check(typed: &Typed, diagnostics: &mut Diagnostics) {
    for function in &typed.functions {
        let (errors, loops, late, handlers) = Default::default();
        let mut flow =
            Flow { typed, errors, this: None, state: Some(State::default()), loops, late, handlers };
        let routine = &typed[function.routine];
        if let RoutineKind::Constructor(class) = routine.kind {
            let unassigned = typed[class].members.iter().filter(|&&member| typed.starts_unassigned(member));
            flow.state = Some(State {
                unassigned: unassigned.map(|&member| Tracked::Member(member)).collect(),
                ..State::default()
            });
            flow.this = Some(function.parameters[0].item);
        }
        flow.walk(function.body);
        if function.first_error.is_none() {
            flow.require_members(routine.name.span, "this constructor can end");
        }
        for error in flow.errors.into_iter().filter(|error| function.is_sound_at(error.span)) {
            diagnostics.report(error);
        }
    }
}

impl Flow<'_, '_> {
    fn require_members(&mut self, span: Span, what: &str) {
        let unassigned = self.state.iter().flat_map(|state| &state.unassigned);
        if let Some(&Tracked::Member(member)) = unassigned.max() {
            let name = self.typed[member].name;
            let error =
                Diagnostic::error(span, format!("{what} before the member `{}` has a value", name.text));
            self.errors.push(
                error
                    .related(name.span, "it has no initialiser, and its type has no default")
                    .hint("assign it first, on every path"),
            );
            self.settle(|tracked| matches!(tracked, Tracked::Member(_)));
        }
    }

    fn settle(&mut self, is_it: impl Fn(Tracked) -> bool) {
        self.state.iter_mut().for_each(|state| state.unassigned.retain(|&tracked| !is_it(tracked)));
    }

    fn read(&mut self, item: ItemId, span: Span) {
        if self.this == Some(item) {
            self.require_members(span, "`this` is used");
        } else if self.state.as_ref().is_some_and(|state| state.unassigned.contains(&Tracked::Item(item))) {
            let name = self.typed[item].name;
            let error = Diagnostic::error(span, format!("`{}` may have no value here", name.text));
            self.errors.push(
                error
                    .related(name.span, "declared without one")
                    .hint("assign it on every path that leads here"),
            );
            self.settle(|tracked| tracked == Tracked::Item(item));
        }
    }

    fn assign(&mut self, place: NodeId, value: NodeId) {
        let tracked = match self.typed[place].kind {
            NodeKind::Item(item) => Tracked::Item(item),
            NodeKind::Member(owner, member) if matches!(self.typed[owner].kind, NodeKind::Item(item) if self.this == Some(item)) => {
                Tracked::Member(member)
            }
            _ => return [place, value].into_iter().for_each(|node| self.walk(node)),
        };
        self.walk(value);
        self.settle(|other| other == tracked);
        let (Tracked::Item(item), Some(state)) = (tracked, &mut self.state) else { return };
        let Some(&loops) = self.late.get(&item) else { return };
        if loops < self.loops.len() || state.assigned.contains(&item) {
            let name = self.typed[item].name;
            let why =
                if loops < self.loops.len() { "this is in a loop" } else { "it may have a value already" };
            let error = Diagnostic::error(
                self.typed[place].span,
                format!("`{}` can be assigned only once, and {why}", name.text),
            );
            self.errors.push(error.related(name.span, "declared with `let`").hint("declare it with `var`"));
        }
        state.assigned.push(item);
    }

    fn throw(&mut self, thrown: Type) {
        for (filter, entry) in self.handlers.iter_mut().rev() {
            let catches = self.typed.catches(*filter, thrown);
            if catches != Catches::Never {
                *entry = merge(entry.take(), self.state.clone());
            }
            if catches == Catches::Always {
                return;
            }
        }
    }

    fn walk(&mut self, node: NodeId) {
        let typed = self.typed;
        match typed[node].kind {
            NodeKind::Item(item) => self.read(item, typed[node].span),
            NodeKind::Declare(item, None) => {
                let is_let = typed[item].kind == ItemKind::Declared(Keyword::Let);
                self.late.extend(is_let.then_some((item, self.loops.len())));
                if let Some(state) =
                    self.state.as_mut().filter(|_| is_let || !typed.types.has_default(typed[item].of))
                {
                    state.unassigned.push(Tracked::Item(item));
                }
            }
            NodeKind::Assign(place, value) | NodeKind::Move(place, value, _) => self.assign(place, value),
            NodeKind::Binary(Operator::And | Operator::Or, left, right) => {
                self.walk(left);
                let skipped = self.state.clone();
                self.walk(right);
                self.state = merge(self.state.take(), skipped);
            }
            NodeKind::Choice { ref arms, otherwise } => self.choice(arms, otherwise),
            NodeKind::Loop { head, ref statements, .. } => self.repetition(head, statements),
            NodeKind::Catch { guarded, filter, handler, .. } => {
                self.handlers.push((filter, None));
                let before = self.state.clone();
                self.walk(guarded);
                // A handler that nothing reaches is still checked.
                let thrown = self.handlers.pop().and_then(|(_, entry)| entry).or(before);
                let completed = std::mem::replace(&mut self.state, thrown);
                self.walk(handler);
                self.state = merge(self.state.take(), completed);
            }
            ref kind => {
                typed.children(node, |child| self.walk(child));
                match (kind, self.loops.last_mut()) {
                    (NodeKind::Break(_), Some(exits)) => {
                        exits.breaks = merge(exits.breaks.take(), self.state.take())
                    }
                    (NodeKind::Continue, Some(exits)) => {
                        exits.continues = merge(exits.continues.take(), self.state.take())
                    }
                    (&NodeKind::Throw(value), _) => self.throw(typed[value].of),
                    (
                        &NodeKind::Call(
                            Callee::Direct(callee) | Callee::Method(callee) | Callee::Closure(_, callee),
                            _,
                        ),
                        _,
                    ) => typed[callee].throws.into_iter().for_each(|thrown| self.throw(thrown)),
                    (NodeKind::Return(_), _) => {
                        self.require_members(typed[node].span, "this constructor returns")
                    }
                    _ => {}
                }
            }
        }
        if typed[node].of == Type::NEVER {
            self.state = None;
        }
    }

    fn choice(&mut self, arms: &[Arm], otherwise: Option<NodeId>) {
        let mut after = None;
        for arm in arms {
            let mut taken = None;
            for &condition in &arm.conditions {
                self.walk(condition);
                taken = merge(taken, self.state.clone());
            }
            let passed = std::mem::replace(&mut self.state, taken);
            self.walk(arm.body);
            after = merge(after, std::mem::replace(&mut self.state, passed));
        }
        otherwise.into_iter().for_each(|body| self.walk(body));
        self.state = merge(after, self.state.take());
    }

    /// The state in which a condition ends its loop.
    fn test(&mut self, condition: NodeId) -> Option<State> {
        self.walk(condition);
        self.state.clone().filter(|_| !matches!(self.typed[condition].kind, NodeKind::Constant(1)))
    }

    fn repetition(&mut self, head: LoopHead, statements: &[NodeId]) {
        match head {
            LoopHead::Each(_, subject) => self.walk(subject),
            LoopHead::Range(_, from, to) => [from, to].into_iter().for_each(|end| self.walk(end)),
            LoopHead::While(_) | LoopHead::Do(_) => {}
        }
        self.loops.push(Exits::default());
        let mut ended =
            if let LoopHead::While(condition) = head { self.test(condition) } else { self.state.clone() };
        statements.iter().for_each(|&statement| self.walk(statement));
        if let LoopHead::Do(condition) = head {
            self.state =
                merge(self.state.take(), self.loops.last_mut().and_then(|exits| exits.continues.take()));
            ended = self.test(condition);
        }
        self.state = merge(ended, self.loops.pop().and_then(|exits| exits.breaks));
    }
}
