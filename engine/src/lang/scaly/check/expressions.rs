//! Literals, names, members and the other expressions that are neither calls, operators nor control.

use super::super::lexer::unquote;
use super::super::tree::{Component, Expression, ExpressionKind, Name};
use super::facts::Owner;
use super::*;

/// What an expression names, which need not be a value.
pub enum Named {
    Value(NodeId),
    Other(Meaning),
    Method(NodeId, RoutineId),
    BuiltInMethod(NodeId, Library),
}

impl<'a> Checker<'a, '_> {
    pub(super) fn check_as(&mut self, expression: &'a Expression<'a>, of: Type) -> NodeId {
        let node = self.check(expression, Want::Type(of));
        self.coerce(node, of)
    }

    /// A wanted type guides literals and branches; the caller still has to convert the result.
    pub(super) fn check(&mut self, expression: &'a Expression<'a>, want: Want) -> NodeId {
        let span = expression.span;
        self.deeper(span, |checker| checker.expression(expression, want)).unwrap_or_else(|| self.wrong(span))
    }

    fn expression(&mut self, expression: &'a Expression<'a>, want: Want) -> NodeId {
        let span = expression.span;
        let expected = if let Want::Type(of) = want { Some(self.core(of)) } else { None };
        match &expression.kind {
            ExpressionKind::Missing => self.wrong(span),
            ExpressionKind::Integer(value) => self.integer(*value, expected, span),
            ExpressionKind::Float(digits, is_negated) => {
                let (value, of) = match expected {
                    Some(Type::FLOAT) => (digits.parse::<f32>().map(f64::from), Type::FLOAT),
                    _ => (digits.parse::<f64>(), Type::DOUBLE),
                };
                let value = value.unwrap_or(f64::NAN);
                self.literal(NodeKind::Float(if *is_negated { -value } else { value }), of, span)
            }
            ExpressionKind::Text(literal) => self.node(NodeKind::Text(unquote(literal)), Type::STRING, span),
            ExpressionKind::Character(character) => {
                self.node(NodeKind::Constant(*character as i128), Type::CHAR, span)
            }
            ExpressionKind::Name(_) | ExpressionKind::Member(..) | ExpressionKind::Class(_) => {
                let named = self.resolve(expression, Purpose::Value);
                self.value(named, span)
            }
            ExpressionKind::Object(components) if components.len() == 1 => {
                self.check(&components[0].value, want)
            }
            ExpressionKind::Object(components) => self.tuple(components, expected, span),
            ExpressionKind::Array(elements) => self.array(elements, expected, span),
            ExpressionKind::OperatorValue(name) => self.operator_value(*name, expected, span),
            ExpressionKind::Function(function) => self.closure(function, expected),
            ExpressionKind::Sizeof(written) => self.size_of(written, span),
            ExpressionKind::Prefix(prefix, operand) => self.prefix(prefix.text, operand, span),
            ExpressionKind::Chain(first, rest) => {
                let first = self.check(first, Want::Any);
                let rest: Vec<_> = rest
                    .iter()
                    .map(|(operator, operand)| (*operator, self.check(operand, Want::Any)))
                    .collect();
                self.operate(first, &rest)
            }
            ExpressionKind::Index(parts) => self.index(&parts[0], &parts[1], span),
            ExpressionKind::Call(parts) => self.call(&parts[0], &parts[1], expected, span),
            ExpressionKind::Unwrap(inner) => self.unwrap(inner, span),
            ExpressionKind::As(value, written) => {
                let (value, target) = (self.check(value, Want::Any), self.plain_type(written));
                self.cast(value, target, span)
            }
            ExpressionKind::Is(value, written) => {
                let value = self.check(value, Want::Any);
                self.type_test(value, written, span)
            }
            ExpressionKind::Catch(catch) => self.catch(catch, want, span),
            ExpressionKind::Block(block) => self.block(block, want),
            ExpressionKind::If(arms, otherwise) => self.conditional(arms, otherwise.as_deref(), want, span),
            ExpressionKind::Loop(repetition) => self.repetition(repetition, want, span),
            ExpressionKind::Switch(subject, cases) => self.switch(subject, cases, want, span),
        }
    }

    /// A number that may yet take the type of the operand beside it.
    fn literal(&mut self, kind: NodeKind<'a>, of: Type, span: Span) -> NodeId {
        let node = self.node(kind, of, span);
        self.literals.push(node);
        node
    }

    pub(super) fn is_literal(&self, node: NodeId) -> bool {
        self.literals.binary_search(&node).is_ok()
    }

    fn integer(&mut self, value: i128, expected: Option<Type>, span: Span) -> NodeId {
        let types = &self.typed.types;
        let holds = |of: &Type| types.integer(*of).is_some_and(|integer| integer.range().contains(&value));
        let of = match expected.filter(|&of| types.is_number(of)) {
            Some(Type::FLOAT) => {
                return self.literal(NodeKind::Float((value as f32).into()), Type::FLOAT, span);
            }
            Some(Type::DOUBLE) => return self.literal(NodeKind::Float(value as f64), Type::DOUBLE, span),
            Some(of) => of,
            None => [Type::INT, Type::LONG, Type::ULONG].into_iter().find(holds).unwrap_or(Type::LONG),
        };
        match types.integer(of).map(|integer| integer.range()).filter(|range| !range.contains(&value)) {
            Some(range) => {
                let error =
                    Diagnostic::error(span, format!("{value} does not fit `{}`", self.typed.type_name(of)));
                self.refuse(error.note(format!("that type holds {} to {}", range.start(), range.end())))
            }
            None => self.literal(NodeKind::Constant(value), of, span),
        }
    }

    fn size_of(&mut self, written: &tree::Type<'a>, span: Span) -> NodeId {
        let of = self.plain_type(written);
        let bytes = match *self.typed.types.shape(of) {
            Shape::Integer(integer) => integer.bytes,
            Shape::Bool => 1,
            Shape::Char | Shape::Float => 4,
            _ => 8,
        };
        self.node(NodeKind::Constant(bytes.into()), Type::INT, span)
    }

    fn tuple(&mut self, components: &'a [Component<'a>], expected: Option<Type>, span: Span) -> NodeId {
        let wanted = expected
            .and_then(|of| self.typed.types.components(of))
            .filter(|wanted| wanted.len() == components.len());
        self.distinct_components(components.iter().filter_map(|component| component.name));
        let check = |(index, component): (usize, &'a Component<'a>)| {
            self.check(&component.value, wanted.as_ref().map(|wanted| wanted[index].1).into())
        };
        let parts: Vec<NodeId> = components.iter().enumerate().map(check).collect();
        let typed = components
            .iter()
            .zip(&parts)
            .map(|(component, &part)| (component.name.map_or("", |name| name.text), self.type_of(part)));
        let of = self.composite(Shape::Tuple(typed.collect()), span);
        self.node(NodeKind::Tuple(parts), of, span)
    }

    fn array(&mut self, elements: &'a [Expression<'a>], expected: Option<Type>, span: Span) -> NodeId {
        match expected.map(|of| (of, self.typed.types.shape(of))) {
            Some((of, &Shape::Array(element))) => {
                let elements = elements.iter().map(|value| self.check_as(value, element)).collect();
                self.node(NodeKind::Array(elements), of, span)
            }
            Some((of, Shape::Dictionary { .. } | Shape::Error)) if elements.is_empty() => {
                self.node(NodeKind::Default, of, span)
            }
            _ if elements.is_empty() => {
                let error = Diagnostic::error(span, "`[]` needs an expected array or dictionary type");
                self.refuse(error.hint("write the type, as in `mutable names: string[] = []`"))
            }
            _ => {
                let elements: Vec<NodeId> =
                    elements.iter().map(|value| self.check(value, Want::Any)).collect();
                let types: Vec<Type> = elements.iter().map(|&element| self.type_of(element)).collect();
                let Some(element) = self.common_type(&types) else {
                    let error = Diagnostic::error(
                        span,
                        format!("the elements have no common type: {}", self.type_list(&types)),
                    );
                    return self.refuse(error.hint("write the array's type, or use a tuple"));
                };
                self.array_of(&elements, element, span)
            }
        }
    }

    pub(super) fn array_of(&mut self, elements: &[NodeId], element: Type, span: Span) -> NodeId {
        let elements = elements.iter().map(|&value| self.coerce(value, element)).collect();
        let of = self.typed.types.array(element);
        self.node(NodeKind::Array(elements), of, span)
    }

    fn unwrap(&mut self, inner: &'a Expression<'a>, span: Span) -> NodeId {
        let value = self.check(inner, Want::Any);
        match self.typed.types.payload(self.type_of(value)) {
            Some(payload) => self.node(NodeKind::Unwrap(value), payload, span),
            None => self.refuse_type(value, |_, name| {
                Diagnostic::error(span, format!("`!` unwraps an optional, but this is `{name}`"))
            }),
        }
    }

    pub(super) fn require_integer(&mut self, node: NodeId) -> NodeId {
        if self.typed.types.integer(self.type_of(node)).is_some() {
            return node;
        }
        self.refuse_type(node, |span, name| {
            Diagnostic::error(span, format!("expected an integer, found `{name}`"))
        })
    }

    fn index(&mut self, container: &'a Expression<'a>, index: &'a Expression<'a>, span: Span) -> NodeId {
        let container = self.check(container, Want::Any);
        let (key, of) = match *self.typed.types.seen(self.type_of(container)) {
            Shape::Dictionary { key, value } => (Some(key), value),
            Shape::Array(element) => (None, element),
            Shape::String => (None, Type::BYTE),
            _ => {
                self.check(index, Want::Any);
                return self.refuse_type(container, |_, name| {
                    Diagnostic::error(span, format!("`{name}` cannot be indexed"))
                });
            }
        };
        let index = self.check(index, key.into());
        let index = if let Some(key) = key { self.coerce(index, key) } else { self.require_integer(index) };
        self.node(NodeKind::Index(container, index), of, span)
    }

    pub(super) fn resolve(&mut self, expression: &'a Expression<'a>, purpose: Purpose) -> Named {
        let span = expression.span;
        let (owner, name, typed_so_far) = match &expression.kind {
            ExpressionKind::Name(name) => return self.resolve_name(None, *name, purpose, span),
            ExpressionKind::Class(class) => {
                if let Some(life) = class.life {
                    self.misplaced(life);
                }
                return Named::Other(Meaning::Type(self.named_type(&class.path, &class.arguments)));
            }
            ExpressionKind::Member(owner, name, typed_so_far) => (owner, *name, *typed_so_far),
            _ => return Named::Value(self.check(expression, Want::Any)),
        };
        let Some(named) = self.deeper(span, |checker| checker.resolve(owner, Purpose::Value)) else {
            return Named::Value(self.wrong(span));
        };
        let class = match named {
            Named::Other(Meaning::Scope(scope)) => {
                self.note_access(typed_so_far, Owner::Scope(scope));
                return self.resolve_name(Some(scope), name, purpose, span);
            }
            Named::Other(Meaning::Class(template)) => self.class_type(template, Vec::new(), owner.span),
            Named::Other(Meaning::Type(of)) if self.typed.types.class(of).is_some() => of,
            named => {
                let value = self.value(named, owner.span);
                self.note_access(typed_so_far, Owner::Value(self.core(self.type_of(value))));
                return self.member(value, name, span);
            }
        };
        let Some(class) = self.typed.types.class(class) else { return Named::Value(self.wrong(span)) };
        self.note_access(typed_so_far, Owner::Class(class));
        self.complete(class);
        match self.class_entry(class, name.text).filter(|entry| matches!(entry.meaning, Meaning::Routine(_)))
        {
            Some(entry) => {
                self.note_reference(name.span, entry.name);
                Named::Other(entry.meaning)
            }
            None => {
                let error = Diagnostic::error(
                    name.span,
                    format!("the class `{}` has no function `{}`", self.typed.class_name(class), name.text),
                );
                Named::Value(self.refuse(error.note("members and methods are reached through an instance")))
            }
        }
    }

    fn resolve_name(
        &mut self,
        scope: Option<ScopeId>,
        name: Name<'a>,
        purpose: Purpose,
        span: Span,
    ) -> Named {
        Named::Value(match self.find(scope, name, purpose) {
            None => self.wrong(span),
            Some(Meaning::Item(item)) => self.use_item(item, span),
            Some(Meaning::Constant(constant)) => self.constant(constant, span),
            Some(Meaning::Member(_) | Meaning::Method(_)) => match self.this(span) {
                Some(this) => {
                    let this = self.use_item(this, Span { end: span.start, ..span });
                    return self.member(this, name, span);
                }
                None => {
                    let error = Diagnostic::error(
                        span,
                        format!("`{}` belongs to an instance, and there is no `this` here", name.text),
                    );
                    self.refuse(error.note("only methods and constructors see members"))
                }
            },
            Some(other) => return Named::Other(other),
        })
    }

    pub(super) fn component(&mut self, tuple: NodeId, index: usize, of: Type, span: Span) -> NodeId {
        self.node(NodeKind::Component(tuple, index), of, span)
    }

    fn member(&mut self, owner: NodeId, name: Name<'a>, span: Span) -> Named {
        let of = self.type_of(owner);
        let components = self.typed.types.components(of);
        let position = name.text.parse::<usize>().ok().and_then(|position| position.checked_sub(1));
        let class = self.typed.types.class(of);
        if let Some(components) = &components {
            let index = position.or_else(|| {
                components.iter().position(|component| !name.text.is_empty() && component.0 == name.text)
            });
            if let Some(index) = index.filter(|&index| index < components.len()) {
                return Named::Value(self.component(owner, index, components[index].1, span));
            }
        } else if position == Some(0) {
            return Named::Value(owner);
        } else if let Some(method) = self.built_in_method(of, name) {
            return Named::BuiltInMethod(owner, method);
        } else if let Some(class) = class {
            self.complete(class);
            if let Some(entry) = self.class_entry(class, name.text) {
                self.note_reference(name.span, entry.name);
                return match entry.meaning {
                    Meaning::Member(member) => {
                        let of = self.member_type(member, name.span);
                        Named::Value(self.node(NodeKind::Member(owner, member), of, span))
                    }
                    Meaning::Method(routine) => Named::Method(owner, routine),
                    _ => {
                        let error = Diagnostic::error(
                            name.span,
                            format!("`{}` is a function of the class, not a method", name.text),
                        );
                        Named::Value(self.refuse(error.hint(format!(
                            "call it as `{}.{}`",
                            self.typed.class_name(class),
                            name.text
                        ))))
                    }
                };
            }
        }
        let mut known: Vec<&str> = class.into_iter().flat_map(|class| self.member_names(class)).collect();
        known.extend(components.iter().flat_map(|components| components.iter().map(|component| component.0)));
        known.extend(self.built_in_methods(of).map(|method| method.name));
        Named::Value(self.refuse_type(owner, |_, of| {
            Diagnostic::error(name.span, format!("`{of}` has no member `{}`", name.text))
                .suggest(name.text, known)
        }))
    }

    pub(super) fn value(&mut self, named: Named, span: Span) -> NodeId {
        let (what, hint) = match named {
            Named::Value(node) => return node,
            Named::BuiltInMethod(owner, Library::Length) => {
                return self.node(NodeKind::Library(Library::Length, vec![owner]), Type::INT, span);
            }
            Named::Other(Meaning::Routine(routine)) => {
                let of = self.routine_type(routine, span);
                return self.node(NodeKind::Routine(routine), of, span);
            }
            Named::Other(Meaning::Type(Type::ERROR)) => return self.wrong(span),
            Named::Method(..) | Named::BuiltInMethod(..) => ("a method", "call it, with `()` after its name"),
            Named::Other(Meaning::Scope(_)) => ("a scope", "name something in it, after a dot"),
            Named::Other(Meaning::Class(_) | Meaning::Type(_)) => {
                ("a type", "construct an instance of a class with `(...)` after its name")
            }
            Named::Other(_) => ("a library or C function", "call it, or wrap it in a function expression"),
        };
        self.refuse(Diagnostic::error(span, format!("this is {what}, not a value")).hint(hint))
    }
}
