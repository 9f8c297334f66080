//! Names that the source writes in another way than the debug information does.

use shoal_engine::ir::debug::Shape;
use shoal_engine::notation::Expression;

use super::{Image, Point};

const RECEIVER: &str = "this";

/// `a.b.c` as one name.
fn dotted(expression: &Expression) -> Option<String> {
    match expression {
        Expression::Name(name) => Some(name.clone()),
        Expression::Member(owner, name) => Some(format!("{}.{name}", dotted(owner)?)),
        _ => None,
    }
}

impl Image {
    /// Spells out a bare member of the receiver, and the full name of a variable in a named scope.
    pub(crate) fn qualify(&self, point: Option<Point>, expression: &mut Expression) {
        let local = |name: &str| point.and_then(|point| self.local(point, name));
        let Some(name) = dotted(expression).filter(|name| local(name).is_none()) else {
            return self.qualify_operands(point, expression);
        };
        let has_member = |type_id| match self.types.shape(type_id) {
            Shape::Reference(target) => {
                matches!(self.types.shape(*target), Shape::Record(record) if record.member(&name).is_some())
            }
            _ => false,
        };
        if local(RECEIVER).is_some_and(|receiver| has_member(receiver.type_id)) {
            *expression = Expression::Member(Box::new(Expression::Name(RECEIVER.into())), name);
            return;
        }
        // The scope that the function itself is in comes first.
        let function = point.map_or("", |point| &self.function(point).name);
        let candidates = point.into_iter().flat_map(|point| self.visible(point)).chain(&self.globals);
        let ranked = candidates.filter_map(|candidate| {
            let scope = candidate
                .name
                .strip_suffix(&name)
                .filter(|scope| scope.is_empty() || scope.ends_with('.'))?;
            Some((function.starts_with(scope).then_some(scope.len()), &candidate.name))
        });
        let is_of_a_variable = name.split_once('.').is_some_and(|(first, _)| local(first).is_some());
        match ranked.max_by_key(|(rank, _)| *rank).filter(|_| !is_of_a_variable) {
            Some((_, full)) => *expression = Expression::Name(full.clone()),
            None => self.qualify_operands(point, expression),
        }
    }

    fn qualify_operands(&self, point: Option<Point>, expression: &mut Expression) {
        expression.operands_mut().into_iter().for_each(|operand| self.qualify(point, operand));
    }
}
