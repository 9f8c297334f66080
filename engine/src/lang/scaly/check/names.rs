//! Scopes, and what a name means in them.

use super::super::tree::{Name, Path};
use super::classes::TemplateId;
use super::library::Constant;
use super::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ScopeId(pub usize);

impl ScopeId {
    pub const LIBRARY: ScopeId = ScopeId(0);
    pub const TOP_LEVEL: ScopeId = ScopeId(1);
}

#[derive(Clone, Copy, Debug)]
pub enum Meaning {
    Item(ItemId),
    Routine(RoutineId),
    Method(RoutineId),
    Member(MemberId),
    Class(TemplateId),
    Type(Type),
    Scope(ScopeId),
    Foreign(usize),
    Library(Library),
    Constant(Constant),
}

/// From where on a name can be used.
#[derive(Clone, Copy)]
pub enum Since {
    Always,
    Offset(u32),
    /// After this one of the top level's bindings.
    Binding(usize),
}

#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub name: Name<'a>,
    pub meaning: Meaning,
    pub since: Since,
}

#[derive(Default)]
pub struct Scope<'a> {
    pub parent: Option<ScopeId>,
    /// The text in which its names need no qualifier.
    pub extents: Vec<Span>,
    pub names: FxHashMap<&'a str, Entry<'a>>,
    pub operators: Vec<Entry<'a>>,
    /// Each with the text in which it is used.
    pub usings: Vec<(ScopeId, Span)>,
    /// The class whose members it holds.
    pub class: Option<ClassId>,
    /// For a named scope: its full name and a dot.
    pub qualifier: String,
    /// A scope of the same name in an outer block.
    pub hides: Option<ScopeId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Value,
    Callee,
    Type,
    Scope,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sight {
    Clear,
    /// A top-level item that a function names above its declaration.
    Ahead,
    TooEarly,
    /// An item of another function.
    Foreign,
    Irrelevant,
}

impl<'a> Checker<'a, '_> {
    pub(super) fn new_scope(&mut self, parent: ScopeId, extent: Span) -> ScopeId {
        self.scopes.push(Scope { parent: Some(parent), extents: vec![extent], ..Scope::default() });
        ScopeId(self.scopes.len() - 1)
    }

    pub(super) fn in_new_scope<T>(&mut self, extent: Span, work: impl FnOnce(&mut Self) -> T) -> T {
        let inner = self.new_scope(self.context.scope, extent);
        self.in_scope(inner, work)
    }

    pub(super) fn in_scope<T>(&mut self, scope: ScopeId, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.context.scope, scope);
        let result = work(self);
        self.context.scope = outer;
        result
    }

    pub(super) fn declare(&mut self, scope: ScopeId, name: Name<'a>, meaning: Meaning, since: Since) {
        if name.text == "_" {
            return;
        }
        let Some(&Entry { name: other, .. }) = self.scopes[scope.0].names.get(name.text) else {
            self.scopes[scope.0].names.insert(name.text, Entry { name, meaning, since });
            return;
        };
        let (first, second) = (other.span.min(name.span), other.span.max(name.span));
        let error = Diagnostic::error(second, format!("`{}` is already declared here", name.text));
        self.report(error.related(first, "the first declaration").hint("give one of them another name"));
    }

    /// The scope that `names` lead to from `scope`, made if need be.
    pub(super) fn named_scope(&mut self, mut scope: ScopeId, names: &[Name<'a>]) -> ScopeId {
        for &name in names {
            if let Some(&Entry { meaning: Meaning::Scope(inner), name: first, .. }) =
                self.scopes[scope.0].names.get(name.text)
            {
                self.note_reference(name.span, first);
                scope = inner;
                continue;
            }
            let hides = match self.in_scope(scope, |checker| checker.lookup(name, Purpose::Scope)) {
                Some(Entry { meaning: Meaning::Scope(outer), .. }) => Some(outer),
                _ => None,
            };
            let qualifier = format!("{}{}.", self.scopes[scope.0].qualifier, name.text);
            self.scopes.push(Scope { parent: Some(scope), qualifier, hides, ..Scope::default() });
            let inner = ScopeId(self.scopes.len() - 1);
            self.declare(scope, name, Meaning::Scope(inner), Since::Always);
            scope = inner;
        }
        scope
    }

    fn sight(&self, entry: &Entry, place: Span, purpose: Purpose) -> Sight {
        let item = match (entry.meaning, purpose) {
            (Meaning::Scope(_), _) | (Meaning::Class(_) | Meaning::Type(_), Purpose::Type) => {
                return Sight::Clear;
            }
            (_, Purpose::Type | Purpose::Scope) => return Sight::Irrelevant,
            (Meaning::Item(item), _) => item,
            _ => return Sight::Clear,
        };
        let is_declared = match entry.since {
            Since::Always => true,
            Since::Offset(offset) => offset <= place.start,
            Since::Binding(index) => index < self.context.position,
        };
        let is_own = self.typed[item].function == self.context.function;
        match (is_declared, self.typed[item].is_global) {
            (true, true) => Sight::Clear,
            (false, true) if !is_own => Sight::Ahead,
            (false, _) => Sight::TooEarly,
            _ if is_own || self.capture_index(item).is_some() => Sight::Clear,
            _ => Sight::Foreign,
        }
    }

    pub(super) fn capture_index(&self, item: ItemId) -> Option<usize> {
        let routine = self.typed[self.context.function].routine;
        self.typed[routine].captures.iter().position(|&captured| captured == item)
    }

    /// The scopes whose names are in reach at `place`, innermost first.
    fn reach(&self, place: Span) -> impl Iterator<Item = &Scope<'a>> {
        std::iter::successors(Some(self.context.scope), |scope| self.scopes[scope.0].parent).flat_map(
            move |scope| {
                let scope = &self.scopes[scope.0];
                let used = scope
                    .usings
                    .iter()
                    .rev()
                    .filter(move |(_, extent)| extent.touches(place.file, place.start));
                std::iter::once(scope).chain(used.map(|(used, _)| &self.scopes[used.0]))
            },
        )
    }

    fn candidates(&self, name: Name<'a>) -> impl Iterator<Item = Entry<'a>> {
        self.reach(name.span).filter_map(move |scope| {
            let member = scope.class.and_then(|class| self.class_entry(class, name.text));
            scope.names.get(name.text).copied().or(member)
        })
    }

    pub(super) fn lookup(&self, name: Name<'a>, purpose: Purpose) -> Option<Entry<'a>> {
        let (mut ahead, mut member) = (None, None);
        for entry in self.candidates(name) {
            let is_member = matches!(entry.meaning, Meaning::Member(_) | Meaning::Method(_));
            match self.sight(&entry, name.span, purpose) {
                // Without `this` a member hides nothing, and is found only to explain why it cannot be used.
                Sight::Clear if is_member && self.this(name.span).is_none() => {
                    member = member.or(Some(entry))
                }
                Sight::Clear => return Some(entry),
                Sight::Ahead if purpose == Purpose::Value => return Some(entry),
                Sight::Ahead => ahead = ahead.or(Some(entry)),
                _ => {}
            }
        }
        ahead.or(member)
    }

    pub(super) fn this(&self, span: Span) -> Option<ItemId> {
        let entry = self.lookup(Name { text: "this", span }, Purpose::Value)?;
        if let Meaning::Item(item) = entry.meaning { Some(item) } else { None }
    }

    /// `scope.name`
    pub(super) fn lookup_in(&self, scope: ScopeId, name: Name<'a>, purpose: Purpose) -> Option<Entry<'a>> {
        self.scoped_candidates(scope, name)
            .find(|entry| matches!(self.sight(entry, name.span, purpose), Sight::Clear | Sight::Ahead))
    }

    fn scoped_candidates(&self, scope: ScopeId, name: Name<'a>) -> impl Iterator<Item = Entry<'a>> {
        std::iter::successors(Some(scope), |scope| self.scopes[scope.0].hides)
            .filter_map(move |scope| self.scopes[scope.0].names.get(name.text).copied())
    }

    /// The declarations of an operator, in the order in which they are tried.
    pub(super) fn operators_named(&self, name: Name<'a>) -> Vec<Entry<'a>> {
        let all = self
            .reach(name.span)
            .flat_map(|scope| &scope.operators)
            .filter(|entry| entry.name.text == name.text);
        all.filter(|entry| {
            matches!(self.sight(entry, name.span, Purpose::Callee), Sight::Clear | Sight::Ahead)
        })
        .copied()
        .collect()
    }

    /// Looks a name up, in `scope` if there is one, and says why if it cannot be used.
    pub(super) fn find(
        &mut self,
        scope: Option<ScopeId>,
        name: Name<'a>,
        purpose: Purpose,
    ) -> Option<Meaning> {
        let found =
            scope.map_or_else(|| self.lookup(name, purpose), |scope| self.lookup_in(scope, name, purpose));
        match found {
            Some(entry) => self.note_reference(name.span, entry.name),
            None if self.diagnostics.is_full() => {}
            None => self.report(self.unknown(scope, name, purpose)),
        }
        found.map(|entry| entry.meaning)
    }

    fn unknown(&self, scope: Option<ScopeId>, name: Name<'a>, purpose: Purpose) -> Diagnostic {
        let text = name.text;
        let error = |message: String| Diagnostic::error(name.span, message);
        if text == "this" {
            return error("`this` exists only in a method or a constructor".into());
        }
        let what = match purpose {
            Purpose::Type => "type",
            Purpose::Scope => "scope",
            Purpose::Value | Purpose::Callee => "name",
        };
        let hidden = scope
            .map_or_else(|| self.candidates(name).next(), |scope| self.scoped_candidates(scope, name).next());
        match (hidden, scope) {
            (Some(entry), _) => match self.sight(&entry, name.span, purpose) {
                Sight::TooEarly => error(format!("`{text}` is used before its declaration")),
                Sight::Foreign => error(format!("`{text}` cannot be seen from inside this declaration"))
                    .note("functions, operators and classes see only the `let` and `thread` items of the top level")
                    .hint("pass it as an argument, or declare it at the top level with `let` or `thread`"),
                _ => error(format!("`{text}` is not a {what}")),
            }
            .related(entry.name.span, "declared here"),
            (None, Some(scope)) => {
                let scope = &self.scopes[scope.0];
                error(format!("the scope `{}` has no {what} `{text}`", scope.qualifier.trim_end_matches('.')))
                    .suggest(text, scope.names.keys().copied())
            }
            (None, None) => {
                let members = |scope: &Scope| scope.class.into_iter().flat_map(|class| self.member_names(class));
                let known = self.reach(name.span).flat_map(|scope| scope.names.keys().copied().chain(members(scope)));
                error(format!("unknown {what} `{text}`")).suggest(text, known)
            }
        }
    }

    pub(super) fn find_path(&mut self, path: &Path<'a>, purpose: Purpose) -> Option<Meaning> {
        let mut scope = None;
        for &name in path.qualifiers() {
            let Meaning::Scope(inner) = self.find(scope, name, Purpose::Scope)? else { return None };
            scope = Some(inner);
        }
        self.find(scope, path.last(), purpose)
    }

    pub(super) fn new_item(&mut self, name: Name<'a>, kind: ItemKind, of: Type) -> ItemId {
        let item = Item {
            name,
            qualifier: String::new(),
            kind,
            of,
            function: self.context.function,
            lifetime: None,
            is_late: false,
            in_pattern: false,
            is_global: false,
            is_used_by_functions: false,
        };
        item.add_to(&mut self.typed)
    }

    /// An item of the current scope that has its value from the start.
    pub(super) fn declare_item(&mut self, name: Name<'a>, kind: ItemKind, of: Type) -> ItemId {
        let item = self.new_item(name, kind, of);
        self.declare(self.context.scope, name, Meaning::Item(item), Since::Always);
        item
    }

    /// Gives a value a made-up name: the item, and the step that binds it.
    pub(super) fn alias(&mut self, value: NodeId) -> (ItemId, NodeId) {
        let Node { of, span, .. } = self.typed[value];
        let item = self.new_item(Name { text: "", span }, ItemKind::Alias, of);
        (item, self.node(NodeKind::Bind(item, value), Type::VOID, span))
    }

    pub(super) fn use_item(&mut self, item: ItemId, span: Span) -> NodeId {
        self.settle_top_item(item, span);
        let is_own = self.typed[item].function == self.context.function;
        let kind = match self.capture_index(item) {
            Some(index) => NodeKind::Capture(index as u32),
            None => {
                self.typed[item].is_used_by_functions |= !is_own;
                NodeKind::Item(item)
            }
        };
        self.node(kind, self.typed[item].of, span)
    }
}
