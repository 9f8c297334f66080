//! `throw` and `catch`.
//!
//! A call that may throw is told which handlers wait above it: none, one that takes everything, or a chain of classes.
//! So a `throw` that nobody will catch fails on the spot, with its callers still there to be looked at.

use super::function::Lowering;
use super::*;
use crate::ir::{Block, Local};

/// As in the runtime's `regions::thrown`.
const CAUGHT: i64 = 1;

#[derive(Clone, Copy)]
pub struct OpenHandler {
    filter: Option<Type>,
    block: Block,
    /// The address of what was thrown.
    thrown: Local,
    /// How many regions are open around it.
    regions: usize,
}

impl Lowering<'_, '_, '_> {
    /// The handlers that a value of this type may reach, innermost first, and whether the last is sure to take it.
    fn handlers_for(&self, thrown: Type) -> (Vec<(OpenHandler, Option<ClassId>)>, bool) {
        let mut reached = Vec::new();
        for &handler in self.handlers.iter().rev() {
            match self.typed.catches(handler.filter, thrown) {
                Catches::Never => {}
                Catches::IfInstanceOf(class) => reached.push((handler, Some(class))),
                Catches::Always => {
                    reached.push((handler, None));
                    return (reached, true);
                }
            }
        }
        (reached, false)
    }

    pub(super) fn guard_for(&mut self, thrown: Type) -> Value {
        let (reached, is_caught) = self.handlers_for(thrown);
        if is_caught {
            return self.word(CAUGHT);
        }
        let mut guard = self.guard.unwrap_or_else(|| self.builder.zero(POINTER));
        for class in reached.into_iter().filter_map(|(_, class)| class) {
            let (slot, class) = (self.builder.slot(16), self.module.class_data(class));
            let (link, class) = (self.builder.slot_address(slot), self.data(class));
            self.builder.store(link, 0, class);
            self.builder.store(link, 8, guard);
            guard = link;
        }
        guard
    }

    pub(super) fn throw(&mut self, value: NodeId, span: Span) {
        let (values, of) = (self.expression(value), self.typed[value].of);
        self.builder.at(span);
        let ([descriptor, address], guard) = (self.spill(of, &values), self.guard_for(of));
        let thrown = self.builder.runtime_value("shoal_region_throw", &[descriptor, address, guard], POINTER);
        self.pass_on(thrown, of, span);
    }

    /// Takes what was thrown to its handler, or else out of the function.
    pub(super) fn pass_on(&mut self, mut thrown: Value, of: Type, span: Span) {
        let (reached, is_caught) = self.handlers_for(of);
        for (handler, class) in reached {
            let rest = class.map(|class| {
                let (object, taken, rest) = (
                    self.builder.load(POINTER, thrown, 0),
                    self.builder.cold_block(),
                    self.builder.cold_block(),
                );
                let matches = self.is_instance(object, class);
                self.builder.branch(matches, taken, rest);
                self.builder.switch_to(taken);
                rest
            });
            self.close_regions(handler.regions);
            self.builder.set(handler.thrown, thrown);
            self.builder.jump(handler.block);
            rest.into_iter().for_each(|rest| self.builder.switch_to(rest));
        }
        let Function { throws: Some(declared), result, .. } = self.typed[self.function] else {
            return self.builder.unreachable();
        };
        if is_caught {
            return;
        }
        if self.typed.holds(of, declared) != Catches::Always {
            let values = self.load(Memory::Any, of, thrown, 0);
            let (values, bytes) =
                (self.convert(values, of, declared, span), self.module.layout(declared).bytes);
            let bytes = self.word(bytes);
            thrown = self.builder.runtime_value("shoal_region_thrown_room", &[bytes], POINTER);
            self.store(Memory::Any, declared, thrown, 0, &values);
        }
        self.close_regions(0);
        let mut results = self.zeros(result);
        results.push(thrown);
        self.builder.return_values(&results);
    }

    pub(super) fn catch(
        &mut self,
        guarded: NodeId,
        filter: Option<Type>,
        item: Option<ItemId>,
        handler: NodeId,
        of: Type,
    ) -> Values {
        let (result, block, done, thrown) =
            (self.merging(of), self.builder.block(), self.builder.block(), self.builder.local(POINTER));
        self.handlers.push(OpenHandler { filter, block, thrown, regions: self.regions.len() });
        self.give(guarded, &result, done);
        self.handlers.pop();

        self.builder.switch_to(block);
        let NodeKind::Block { id, ref statements, value, .. } = self.typed[handler].kind else {
            unreachable!("a handler is a block")
        };
        let (outer, thrown) = (self.enter_block(id), self.builder.get(thrown));
        if let Some(item) = item {
            let values = self.load(Memory::Any, self.typed[item].of, thrown, 0);
            self.declare(item, &values);
        }
        let keeps = item.is_some_and(|item| self.typed.types.needs_region(self.typed[item].of));
        let region = if keeps { self.region(Age::Block(id)) } else { self.builder.zero(POINTER) };
        self.builder.runtime("shoal_region_catch", &[region]);
        let values = self.statements(statements, value);
        self.leave_block(outer);
        let values = self.complete(values, of);
        self.set_all(&result, &values);
        self.builder.fall_into(done);
        self.get_all(&result)
    }
}
