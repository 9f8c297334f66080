//! `let`, `var`, `mutable` and `thread`.

use super::super::tree::{Binding, Keyword, Name, Pattern};
use super::names::{Entry, Since};
use super::*;

/// A function may need the type of one of these before the checker gets to it.
pub struct TopBinding<'a> {
    syntax: &'a Binding<'a>,
    scope: ScopeId,
    /// Its items are numbered from here.
    first_item: ItemId,
    progress: Progress,
    node: Option<NodeId>,
}

impl<'a> Checker<'a, '_> {
    /// Declares the items of a binding, so that a use above it can be told apart from an unknown name.
    pub(super) fn hoist_binding(&mut self, scope: ScopeId, binding: &'a Binding<'a>, is_top: bool) {
        let mut since = Since::Offset(binding.span.end);
        if is_top {
            since = Since::Binding(self.top_bindings.len());
            let first_item = ItemId(self.typed.items.len() as u32);
            self.top_bindings.push(TopBinding {
                syntax: binding,
                scope,
                first_item,
                progress: Progress::Waiting,
                node: None,
            });
            self.context.position += 1;
        } else if binding.keyword == Keyword::Thread {
            let error = Diagnostic::error(binding.span, "a `thread` item belongs at the top level");
            self.report(error.hint("here, declare it with `mutable`"));
        }
        self.hoist_pattern(scope, binding, &binding.pattern, since);
    }

    fn hoist_pattern(&mut self, scope: ScopeId, binding: &Binding<'a>, pattern: &Pattern<'a>, since: Since) {
        let (home, name) = match pattern {
            Pattern::Name(path) => (self.named_scope(scope, path.qualifiers()), path.last()),
            Pattern::Operator(name) => (scope, *name),
            Pattern::Wildcard(_) => return,
            Pattern::Tuple(parts, _) => {
                return parts.iter().for_each(|part| self.hoist_pattern(scope, binding, part, since));
            }
        };
        let item = self.new_item(name, ItemKind::Declared(binding.keyword), Type::ERROR);
        self.typed[item].qualifier = self.scopes[home.0].qualifier.clone();
        self.typed[item].is_late = binding.value.is_none();
        self.typed[item].in_pattern = matches!(binding.pattern, Pattern::Tuple(..));
        self.typed[item].is_global =
            matches!((since, binding.keyword), (Since::Binding(_), Keyword::Let | Keyword::Thread));
        self.hoisted.insert((self.context.function, name.span), item);
        match pattern {
            Pattern::Operator(_) => {
                self.scopes[home.0].operators.push(Entry { name, meaning: Meaning::Item(item), since })
            }
            _ => self.declare(home, name, Meaning::Item(item), since),
        }
    }

    /// Finds the type of a top-level item whose binding has not been reached.
    pub(super) fn settle_top_item(&mut self, item: ItemId, used: Span) {
        let Item { of: Type::ERROR, function: FunctionId::TOP_LEVEL, name, .. } = self.typed[item] else {
            return;
        };
        let Some(index) = self.top_bindings.partition_point(|top| top.first_item <= item).checked_sub(1)
        else {
            return;
        };
        let TopBinding { syntax, scope, progress, .. } = self.top_bindings[index];
        if progress == Progress::Done || !syntax.pattern.span().touches(name.span.file, name.span.start) {
            return;
        }
        if let Some(annotation) = syntax.annotation.as_ref().filter(|_| !self.typed[item].in_pattern) {
            self.typed[item].of = self.in_scope(scope, |checker| checker.unmarked_type(annotation));
        } else if progress == Progress::Waiting {
            self.top_binding(index);
        } else {
            let error = Diagnostic::error(used, format!("the type of `{}` depends on itself", name.text));
            self.report(error.related(name.span, "declared here").hint("write its type in its declaration"));
        }
    }

    fn top_binding(&mut self, index: usize) -> NodeId {
        let TopBinding { syntax, scope, node, .. } = self.top_bindings[index];
        node.unwrap_or_else(|| {
            self.top_bindings[index].progress = Progress::Started;
            let node = self.within(Context::new(FunctionId::TOP_LEVEL, scope, index), |checker| {
                checker.checked_binding(syntax)
            });
            (self.top_bindings[index].progress, self.top_bindings[index].node) = (Progress::Done, Some(node));
            node
        })
    }

    pub(super) fn binding(&mut self, binding: &'a Binding<'a>) -> NodeId {
        let next = self.context.position;
        if !self.top_bindings.get(next).is_some_and(|top| std::ptr::eq(top.syntax, binding)) {
            return self.checked_binding(binding);
        }
        self.context.position += 1;
        self.top_binding(next)
    }

    fn checked_binding(&mut self, binding: &'a Binding<'a>) -> NodeId {
        let span = binding.span;
        let written = binding.annotation.as_ref().map(|annotation| self.unmarked_type(annotation));
        let life = binding.annotation.as_ref().and_then(|annotation| annotation.life);
        let lifetime = life.and_then(|life| self.lifetime(life));
        let value = binding.value.as_ref().map(|value| match written {
            Some(written) if !binding.moves => self.check_as(value, written),
            _ => self.check(value, Want::Any),
        });
        let of = self.declared_type(binding, written, value);
        let item = match &binding.pattern {
            Pattern::Name(_) | Pattern::Operator(_) => self.hoisted_item(&binding.pattern),
            _ if value.is_none() => {
                return self.refuse(Diagnostic::error(span, "this pattern needs a value"));
            }
            pattern => {
                let item = self.new_item(
                    Name { text: "", span: pattern.span() },
                    ItemKind::Declared(binding.keyword),
                    of,
                );
                self.typed[item].in_pattern = true;
                item
            }
        };
        self.typed[item].of = of;
        self.typed[item].lifetime = lifetime.filter(|_| self.typed.types.is_aged(of));
        let mut steps =
            vec![self.node(NodeKind::Declare(item, value.filter(|_| !binding.moves)), Type::VOID, span)];
        if let Some(from) = value.filter(|_| binding.moves) {
            let to = self.node(NodeKind::Item(item), of, binding.pattern.span());
            steps.push(self.move_between(to, from, true, span));
        }
        if let Pattern::Tuple(..) = binding.pattern {
            self.unpack(&binding.pattern, item, &mut steps);
        }
        if let [only] = steps[..] { only } else { self.node(NodeKind::Sequence(steps), Type::VOID, span) }
    }

    pub(super) fn declared_type(
        &mut self,
        binding: &Binding,
        written: Option<Type>,
        value: Option<NodeId>,
    ) -> Type {
        let error = match (written, value.map(|value| self.type_of(value))) {
            (None, Some(Type::NULL)) if binding.keyword != Keyword::Let => {
                Diagnostic::error(binding.span, "`null` alone does not tell what this will hold")
                    .hint("write its type, such as `int?`")
            }
            (Some(of), _) | (None, Some(of)) => return of,
            (None, None) => Diagnostic::error(binding.span, "a declaration without a value needs a type"),
        };
        self.report(error);
        Type::ERROR
    }

    fn hoisted_item(&self, pattern: &Pattern) -> ItemId {
        let span = if let Pattern::Name(path) = pattern { path.last().span } else { pattern.span() };
        self.hoisted[&(self.context.function, span)]
    }

    /// Binds the names of a tuple pattern to the components of what `whole` holds.
    fn unpack(&mut self, pattern: &Pattern<'a>, whole: ItemId, steps: &mut Vec<NodeId>) {
        let Pattern::Tuple(parts, span) = pattern else { return };
        let of = self.typed[whole].of;
        let Some(components) =
            self.typed.types.components(of).filter(|components| components.len() == parts.len())
        else {
            let node = self.node(NodeKind::Item(whole), of, *span);
            let count = parts.len();
            self.refuse_type(node, |span, name| {
                Diagnostic::error(span, format!("this pattern has {count} parts, but the value is `{name}`"))
            });
            return;
        };
        for (index, part) in parts.iter().enumerate() {
            let tuple = self.node(NodeKind::Item(whole), of, part.span());
            let component = self.component(tuple, index, components[index].1, part.span());
            match part {
                Pattern::Wildcard(_) => {}
                Pattern::Tuple(..) => {
                    let (inner, step) = self.alias(component);
                    steps.push(step);
                    self.unpack(part, inner, steps);
                }
                _ => {
                    let item = self.hoisted_item(part);
                    self.typed[item].of = self.type_of(component);
                    steps.push(self.node(NodeKind::Bind(item, component), Type::VOID, part.span()));
                }
            }
        }
    }
}
