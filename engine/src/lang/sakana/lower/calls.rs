//! Calls, and the copies of functions that are made for numbers.
//!
//! `read` can give three kinds, so whatever a program reads would be boxed and checked all the way down. But it
//! nearly always gives a Num. A release build therefore infers kinds a second time as if it did, and a call whose
//! arguments turn out to fit goes to a copy that is compiled for those kinds. Only a function that cannot reach
//! `read` has a copy, so a copy calls nothing but copies, and entering one from a tail position costs one frame at most.

use rustc_hash::FxHashMap;

use super::values::{Known, scalar};
use super::{Lowering, Operands};
use crate::ir::{FunctionId, Value, Values};
use crate::lang::sakana::kinds::{Inferred, Kinds};
use crate::lang::sakana::tree::Function;
use crate::syntax::Id;

#[derive(Default)]
pub struct Copies {
    ids: FxHashMap<Id<Function>, FunctionId>,
    pub unwritten: Vec<(Id<Function>, FunctionId)>,
}

pub fn original(function: Id<Function>) -> FunctionId {
    FunctionId(function.index() as u32)
}

impl Lowering<'_> {
    pub(super) fn call(&mut self, function: Id<Function>, operands: Operands, kinds: Kinds) -> Value {
        let operands = self.with_captures(function, operands);
        let mut merge = None;
        self.try_copy(function, &operands, kinds, |this, value| {
            let after = this.code.block();
            merge = Some((this.code.local_from(value), after));
            this.code.jump(after);
        });
        let target = self.target(function);
        let value = self.call_as(target, function, self.kinds, &operands, kinds);
        let Some((result, after)) = merge else { return value };
        self.code.set(result, value);
        self.code.fall_into(after);
        self.code.get(result)
    }

    pub(super) fn tail_call(&mut self, function: Id<Function>, operands: Operands) {
        let (operands, returned) =
            (self.with_captures(function, operands), self.kinds.returned_as(self.function));
        self.try_copy(function, &operands, returned, |this, value| this.code.return_values(&[value]));
        let (arguments, target) = (self.arguments(function, self.kinds, &operands), self.target(function));
        let callee = self.code.callee(target);
        self.code.tail_call(callee, &arguments);
    }

    fn with_captures(&mut self, function: Id<Function>, mut operands: Operands) -> Operands {
        operands.extend(self.names.signature(function).captures.iter().map(|&variable| self.read(variable)));
        operands
    }

    fn target(&mut self, function: Id<Function>) -> FunctionId {
        if self.is_copy { self.copy_of(function) } else { original(function) }
    }

    fn copy_of(&mut self, function: Id<Function>) -> FunctionId {
        *self.copies.ids.entry(function).or_insert_with(|| {
            let id = self.program.declare_function();
            self.copies.unwritten.push((function, id));
            id
        })
    }

    fn arguments(&mut self, function: Id<Function>, inferred: &Inferred, operands: &[Known]) -> Values {
        let pairs = operands.iter().zip(self.names.signature(function).inputs());
        pairs.map(|(&known, input)| self.convert(known, inferred.of_variable(input))).collect()
    }

    /// Calls the version of `function` that was compiled for the `inferred` kinds, and gives its result as `wanted`.
    fn call_as(
        &mut self,
        target: FunctionId,
        function: Id<Function>,
        inferred: &Inferred,
        operands: &[Known],
        wanted: Kinds,
    ) -> Value {
        let (arguments, kinds) =
            (self.arguments(function, inferred, operands), inferred.returned_as(function));
        let value = self.code.call_function(target, &arguments, &[scalar(kinds)])[0];
        self.convert(Known { value, kinds }, wanted)
    }

    /// If the function has a better copy, calls that when the operands fit it, and lets `leave` end that path.
    fn try_copy(
        &mut self,
        function: Id<Function>,
        operands: &[Known],
        wanted: Kinds,
        leave: impl FnOnce(&mut Self, Value),
    ) {
        let signature = self.names.signature(function);
        let Some(hoped) = self.hoped.filter(|_| !self.is_copy && !signature.can_read) else { return };
        let pairs = operands.iter().zip(signature.inputs().map(|input| hoped.of_variable(input)));
        let doubtful: Vec<_> = pairs.filter(|(operand, taken)| !operand.kinds.is_within(*taken)).collect();
        let may_fit = doubtful
            .iter()
            .all(|(operand, taken)| operand.kinds.meets(Kinds::NUMBER) && taken.meets(Kinds::NUMBER));
        if !may_fit
            || signature.inputs().all(|input| hoped.of_variable(input) == self.kinds.of_variable(input))
        {
            return;
        }
        let (otherwise, copy) = (self.code.cold_block(), self.copy_of(function));
        self.require_numbers(doubtful.into_iter().map(|(operand, _)| *operand), otherwise);
        let value = self.call_as(copy, function, hoped, operands, wanted);
        leave(self, value);
        self.code.switch_to(otherwise);
    }
}
