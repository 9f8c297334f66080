//! Implicit conversions, common types, and `as`.

use super::*;

impl<'a> Checker<'a, '_> {
    pub(super) fn converts(&mut self, from: Type, to: Type) -> bool {
        self.converts_where(from, to, false)
    }

    fn converts_where(&mut self, from: Type, to: Type, in_tuple: bool) -> bool {
        let types = &self.typed.types;
        if from == to || from == Type::NEVER || types.has_error(from) || types.has_error(to) {
            return true;
        }
        match (types.shape(from).clone(), types.shape(to).clone()) {
            (Shape::Integer(from), Shape::Integer(to)) => {
                to.range().contains(from.range().start()) && to.range().contains(from.range().end())
            }
            (Shape::Integer(_) | Shape::Float, Shape::Double)
            | (Shape::Null, Shape::Optional(_) | Shape::Pointer) => true,
            (Shape::Optional(inner), Shape::Optional(to)) if self.converts_where(inner, to, in_tuple) => true,
            (_, Shape::Optional(to)) => self.converts_where(from, to, in_tuple),
            (Shape::Reference(from), Shape::Reference(to)) => self.converts_where(from, to, in_tuple),
            (_, Shape::Reference(to)) => self.converts_where(from, to, in_tuple),
            // Inside a tuple that is not written out, no slot would see that the object is not the tuple's own.
            (Shape::Reference(from), _) => !in_tuple && self.converts_where(from, to, in_tuple),
            (Shape::Class(from), Shape::Class(to)) => {
                self.complete(from);
                self.typed.extends(from, to)
            }
            (Shape::Tuple(from), Shape::Tuple(to)) => {
                from.len() == to.len()
                    && from.iter().zip(to.iter()).all(|(from, to)| self.converts_where(from.1, to.1, true))
            }
            (Shape::Routine(routine), Shape::Function(..)) => self.suits(routine, to),
            _ => false,
        }
    }

    /// Makes the copies of functions that a conversion needs.
    pub(super) fn prepare_conversion(&mut self, from: Type, to: Type, span: Span) {
        let (from, to) = (self.core(from), self.core(to));
        match (self.typed.types.shape(from).clone(), self.typed.types.shape(to).clone()) {
            _ if from == to => {}
            (Shape::Routine(routine), _) => self.adapt(routine, to, span),
            (Shape::Tuple(from), Shape::Tuple(to)) => {
                from.iter().zip(to.iter()).for_each(|(from, to)| self.prepare_conversion(from.1, to.1, span));
            }
            _ => {}
        }
    }

    /// A type without its `?` and `&`.
    pub(super) fn core(&self, of: Type) -> Type {
        self.typed.types.referent(self.typed.types.innermost(of))
    }

    /// The parts of a tuple that is written out, each with the type that `target` has for it.
    fn written_parts(&self, node: NodeId, target: Type) -> Option<Vec<(NodeId, Type)>> {
        let NodeKind::Tuple(parts) = &self.typed[node].kind else { return None };
        let wanted =
            self.typed.types.components(self.core(target)).filter(|wanted| wanted.len() == parts.len())?;
        Some(parts.iter().copied().zip(wanted.iter().map(|component| component.1)).collect())
    }

    pub(super) fn fits(&mut self, node: NodeId, target: Type) -> bool {
        match self.written_parts(node, target) {
            Some(parts) => parts.into_iter().all(|(part, wanted)| self.fits(part, wanted)),
            None => self.converts(self.type_of(node), target),
        }
    }

    pub(super) fn coerce(&mut self, node: NodeId, target: Type) -> NodeId {
        if self.type_of(node) == target {
            return node;
        }
        if let Some(parts) = self.written_parts(node, target) {
            self.typed[node].kind =
                NodeKind::Tuple(parts.into_iter().map(|(part, wanted)| self.coerce(part, wanted)).collect());
            self.typed[node].of = self.core(target);
        }
        let Node { of, span, .. } = self.typed[node];
        if !self.converts(of, target) {
            let expected = self.typed.type_name(target);
            let types = &self.typed.types;
            let narrows = types.is_number(of) && types.is_number(target);
            let is_unique = matches!(types.shape(of), Shape::Routine(_));
            return self.refuse_type(node, |span, found| {
                let error = Diagnostic::error(span, format!("expected `{expected}`, found `{found}`"));
                if is_unique {
error.note("a function with a `mutable` parameter, a tag, a lifetime or `throws` has no function type; any other needs the same parameters and result")
} else if narrows {
                    error.hint(format!("this could lose something, so write it out: `(...) as {expected}`"))
                } else {
                    error
                }
            });
        }
        self.prepare_conversion(of, target, span);
        match self.typed[node].kind {
            _ if of == target => node,
            NodeKind::Default if of == Type::NULL => self.node(NodeKind::Default, target, span),
            NodeKind::Constant(value) if self.typed.types.integer(target).is_some() => {
                self.node(NodeKind::Constant(value), target, span)
            }
            _ => self.node(NodeKind::Convert(node), target, span),
        }
    }

    /// Gives a branch the type that was chosen for all of them. If that is void, its value goes unused.
    pub(super) fn settle_branch(&mut self, branch: NodeId, of: Type) -> NodeId {
        if self.type_of(branch) == of {
            return branch;
        }
        if let NodeKind::Block { value, .. } = self.typed[branch].kind {
            let settled = value.map(|value| self.settle_branch(value, of));
            // A block that has no value is void, or else never ends.
            let extra =
                (value.is_none() && of != Type::VOID && self.type_of(branch) == Type::VOID).then(|| {
                    let void = self.void(self.typed[branch].span.after());
                    self.coerce(void, of)
                });
            if let NodeKind::Block { value, .. } = &mut self.typed[branch].kind {
                *value = settled.or(extra);
            }
            self.typed[branch].of = of;
            return branch;
        }
        if of == Type::VOID {
            self.node(NodeKind::Discard(branch), of, self.typed[branch].span)
        } else {
            self.coerce(branch, of)
        }
    }

    /// The one of some types to which the rest convert.
    pub(super) fn common_type(&mut self, types: &[Type]) -> Option<Type> {
        if types.iter().any(|&of| self.typed.types.has_error(of)) {
            return Some(Type::ERROR);
        }
        let mut common = Type::NEVER;
        for &of in types.iter().filter(|&&of| of != Type::NULL) {
            if !self.converts(of, common) {
                common = of;
            }
        }
        if types.contains(&Type::NULL) && !self.converts(Type::NULL, common) {
            common = match common {
                Type::NEVER => Type::NULL,
                Type::VOID => return None,
                _ => self.typed.types.optional(common),
            };
        }
        types.iter().all(|&of| self.converts(of, common)).then_some(common)
    }

    pub(super) fn type_list(&self, types: &[Type]) -> String {
        let mut distinct: Vec<Type> = Vec::new();
        for &of in types {
            if of != Type::NEVER && distinct.len() < 4 && !distinct.contains(&of) {
                distinct.push(of);
            }
        }
        distinct
            .into_iter()
            .map(|of| format!("`{}`", self.typed.type_name(of)))
            .collect::<Vec<_>>()
            .join(" and ")
    }

    /// The type of `copy(x)`, which copies what a reference refers to.
    pub(super) fn copied_type(&mut self, of: Type) -> Type {
        match self.typed.types.payload(of) {
            Some(payload) => {
                let payload = self.copied_type(payload);
                self.typed.types.optional(payload)
            }
            None => self.typed.types.referent(of),
        }
    }

    /// `value as target`
    pub(super) fn cast(&mut self, value: NodeId, target: Type, span: Span) -> NodeId {
        let from = self.type_of(value);
        let types = &self.typed.types;
        let is_integer = |of: Type| types.integer(of).is_some();
        let kind = if from == Type::POINTER && (target == Type::STRING || types.is_number(target)) {
            NodeKind::Library(Library::Read, vec![value])
        } else if target == Type::STRING && from != Type::STRING {
            NodeKind::Library(Library::Printed, vec![value])
        } else if (types.is_number(from) && types.is_number(target))
            || (from == Type::CHAR && is_integer(target))
            || (is_integer(from) && target == Type::CHAR)
        {
            NodeKind::Convert(value)
        } else if self.fits(value, target) {
            let converted = self.coerce(value, target);
            return self.node(NodeKind::Convert(converted), target, span);
        } else if self.typed.types.class(self.core(target)).is_some()
            && self.instance_test(from, target) != Catches::Never
        {
            NodeKind::Downcast(value)
        } else {
            let target = self.typed.type_name(target);
            return self.refuse_type(value, |_, from| {
                Diagnostic::error(span, format!("`{from}` cannot be converted to `{target}`"))
            });
        };
        self.node(kind, target, span)
    }

    /// What can be told of `x is wanted` from the type of `x`, if `x` is not null.
    pub(super) fn instance_test(&mut self, actual: Type, wanted: Type) -> Catches {
        let pair = [self.core(actual), self.core(wanted)];
        for class in pair.map(|of| self.typed.types.class(of)).into_iter().flatten() {
            self.complete(class);
        }
        self.typed.holds(pair[0], pair[1])
    }
}
