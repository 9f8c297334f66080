//! Properties of types that depend on the whole program, since any subclass counts.

use super::super::types::{Shape, Types};
use super::*;

pub struct Traits {
    holds_views: Vec<bool>,
    follows_owner: Vec<bool>,
    mentions_reference: Vec<bool>,
    pub has_parents: bool,
}

/// Marks the types that `rule` says have a property, and those that it says inherit it from one that does.
fn spread(types: &Types, rule: impl Fn(&Shape) -> (bool, Vec<Type>)) -> Vec<bool> {
    let (mut heirs, mut pending) = (vec![Vec::new(); types.all().len()], Vec::new());
    for of in types.all() {
        let (has_it, sources) = rule(types.shape(of));
        pending.extend(has_it.then_some(of));
        sources.into_iter().for_each(|source| heirs[source.index()].push(of));
    }
    let mut marked = vec![false; heirs.len()];
    while let Some(of) = pending.pop() {
        marked[of.index()] = true;
        pending.append(&mut heirs[of.index()]);
    }
    marked
}

impl Traits {
    pub(super) fn of(typed: &Typed) -> Traits {
        let types = &typed.types;
        let subclasses = |class: ClassId| {
            typed[class].subclasses.iter().filter_map(|&subclass| types.find(&Shape::Class(subclass)))
        };
        let members = |class: ClassId| typed[class].members.iter().map(|&member| &typed[member]);
        let is_parent = |member: &Member| matches!(member.kind, MemberKind::Parent(_));
        let is_view =
            |shape: &Shape| matches!(shape, Shape::Reference(_) | Shape::Function(..) | Shape::Routine(_));
        Traits {
            holds_views: spread(types, |shape| match *shape {
                Shape::Class(class) => (
                    false,
                    members(class)
                        .filter(|member| !is_parent(member))
                        .map(|member| member.of)
                        .chain(subclasses(class))
                        .collect(),
                ),
                _ => (is_view(shape), Types::ingredients(shape)),
            }),
            follows_owner: spread(types, |shape| match *shape {
                Shape::Class(class) => (members(class).any(is_parent), subclasses(class).collect()),
                _ if is_view(shape) => (false, Vec::new()),
                _ => (false, Types::ingredients(shape)),
            }),
            mentions_reference: spread(types, |shape| match *shape {
                Shape::Class(class) => (false, typed[class].arguments.clone()),
                _ => (matches!(shape, Shape::Reference(_)), Types::ingredients(shape)),
            }),
            has_parents: typed.members.iter().any(is_parent),
        }
    }

    /// Whether a copy may hold references or functions, which are not copied with it.
    pub fn holds_views(&self, of: Type) -> bool {
        self.holds_views[of.index()]
    }

    /// Whether a change of owner may change a parent member in it.
    pub fn follows_owner(&self, of: Type) -> bool {
        self.follows_owner[of.index()]
    }

    /// Whether it is written with a `&`.
    pub fn mentions_reference(&self, of: Type) -> bool {
        self.mentions_reference[of.index()]
    }
}
