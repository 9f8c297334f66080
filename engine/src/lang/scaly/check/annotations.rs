//! Written types, and the tags and lifetimes on them.

use super::super::tree::{Life, LifeKind, Path, TypeKind};
use super::*;

impl<'a> Checker<'a, '_> {
    /// A type in a place that allows no tag or lifetime.
    pub(super) fn plain_type(&mut self, written: &tree::Type<'a>) -> Type {
        if let Some(life) = written.life {
            self.misplaced(life);
        }
        self.unmarked_type(written)
    }

    pub(super) fn misplaced(&mut self, life: Life) {
        let error = |what: &str| Diagnostic::error(life.span, format!("{what} cannot stand here"));
        self.report(match life.kind {
            LifeKind::Root | LifeKind::Of(_) => error("a lifetime")
                .note("`$` and `@x` go on the whole type of a result, of a construction, or of a binding that is no member")
                .hint("relate the ages of parameters with tags, such as `T&1` and `T&2`"),
            LifeKind::Tag(_) => error("an age tag").note("tags go on the whole type of a parameter or a result"),
            LifeKind::Thrown => error("`#`").note("it marks the type in `throw T#(...)` or `throws T#`"),
            LifeKind::Parent => error("`@` without a name").note("`P@` is the type of a class's parent member"),
        });
    }

    /// The lifetime of a binding or a construction.
    pub(super) fn lifetime(&mut self, life: Life<'a>) -> Option<Lifetime> {
        let name = match life.kind {
            LifeKind::Root => return Some(Lifetime::Root),
            LifeKind::Of(name) => name,
            _ => {
                self.misplaced(life);
                return None;
            }
        };
        if let Meaning::Item(item) = self.find(None, name, Purpose::Value)? {
            let node = self.use_item(item, name.span);
            let of = self.type_of(node);
            if !matches!(self.typed[item].kind, ItemKind::Parameter { .. })
                || self.typed.types.is_aged(of)
                || of == Type::ERROR
            {
                return Some(Lifetime::Of(node));
            }
        }
        let error = Diagnostic::error(name.span, format!("`{}` has no age to lend", name.text));
        self.report(error.note("after `@` comes an item, a parameter that holds an object, or `this`"));
        None
    }

    /// A type, leaving its tag or lifetime to the caller.
    pub(super) fn unmarked_type(&mut self, written: &tree::Type<'a>) -> Type {
        let shape = match &written.kind {
            TypeKind::Named(path, arguments) => return self.named_type(path, arguments),
            TypeKind::Reference(inner) => {
                let inner = self.plain_type(inner);
                return self.typed.types.reference(inner);
            }
            TypeKind::Tuple(parts) => {
                self.distinct_components(parts.iter().filter_map(|part| part.0));
                Shape::Tuple(
                    parts
                        .iter()
                        .map(|(name, part)| (name.map_or("", |name| name.text), self.plain_type(part)))
                        .collect(),
                )
            }
            TypeKind::Function(parameters, result) => {
                let parameters = parameters.iter().map(|parameter| self.plain_type(parameter)).collect();
                let of = result.as_ref().map_or(Type::VOID, |result| self.plain_type(result));
                if self.typed.types.is_reference(of) {
                    let error = Diagnostic::error(written.span, "a function type cannot give a reference");
                    self.report(error.note("the result of a function type is always fresh"));
                }
                Shape::Function(parameters, of)
            }
            TypeKind::Optional(inner) => Shape::Optional(self.plain_type(inner)),
            TypeKind::Array(inner) => Shape::Array(self.plain_type(inner)),
            TypeKind::Dictionary(parts) => {
                let (value, mut key) = (self.plain_type(&parts[0]), self.plain_type(&parts[1]));
                if !matches!(
                    self.typed.types.shape(key),
                    Shape::Integer(_) | Shape::Char | Shape::String | Shape::Error
                ) {
                    self.error(parts[1].span, "the keys of a dictionary are integers, `char` or `string`");
                    key = Type::ERROR;
                }
                Shape::Dictionary { key, value }
            }
        };
        self.composite(shape, written.span)
    }

    pub(super) fn distinct_components(&mut self, names: impl Iterator<Item = tree::Name<'a>>) {
        let mut seen = rustc_hash::FxHashSet::default();
        for name in names.filter(|name| !seen.insert(name.text)) {
            self.error(name.span, format!("this tuple already has a component `{}`", name.text));
        }
    }

    pub(super) fn named_type(&mut self, path: &Path<'a>, arguments: &[tree::Type<'a>]) -> Type {
        let arguments: Vec<Type> = arguments.iter().map(|argument| self.plain_type(argument)).collect();
        match self.find_path(path, Purpose::Type) {
            Some(Meaning::Class(template)) => return self.class_type(template, arguments, path.span()),
            Some(Meaning::Type(of)) if arguments.is_empty() => return of,
            Some(Meaning::Type(_)) => {
                self.error(path.span(), format!("`{}` takes no generic arguments", path.dotted()))
            }
            Some(_) => self.error(path.span(), format!("`{}` is a scope, not a type", path.dotted())),
            None => {}
        }
        Type::ERROR
    }
}
