//! The age and ownership checker. It sees that no slot outlives the object it holds and that each writable object has
//! one owner, and along the way it chooses the region that each object is built in.
//!
//! Two walks call one another: `store` hands a slot down to the expressions that fill it, and `place` finds the age of
//! an object that exists.

mod calls;
mod errors;
mod places;
mod plan;
mod storing;
mod traits;

use smallvec::SmallVec;

use super::tree::Keyword;
use super::typed::*;
use super::types::Type;
use crate::analysis::Facts;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::ir::Summaries;
use crate::source::{Sources, Span};
use plan::Decision;
pub use plan::{Plan, region_inputs};

/// An age, as one function sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Age {
    /// That of the top level.
    Root,
    Block(BlockId),
    /// That of a parameter without a tag.
    Parameter(u32),
    Tag(u32),
    Capture(u32),
    Result,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Access {
    ReadOnly,
    /// It cannot be changed this way, but its owner can change it.
    View,
    Writable,
}

/// An object that exists.
#[derive(Clone, Copy)]
struct Existing {
    age: Age,
    access: Access,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum SlotKind {
    Owning,
    Sharing,
    Viewing,
    /// The value goes nowhere.
    Unused,
}

/// What a slot belongs to, for errors.
#[derive(Clone, Copy)]
enum Holder {
    Item(ItemId),
    /// A member or an element of the object that this path leads to.
    Part(NodeId),
    Result,
    Thrown,
    /// A construction with a lifetime.
    Placed,
    Temporary,
}

#[derive(Clone, Copy)]
struct Slot {
    age: Age,
    kind: SlotKind,
    holder: Holder,
    /// Whether it is a fresh result itself, as opposed to a part of one.
    takes_result_items: bool,
    /// The construction or assignment whose object becomes the parent of what is built here.
    owner: Option<NodeId>,
}

impl Slot {
    fn new(age: Age, kind: SlotKind, holder: Holder) -> Slot {
        Slot { age, kind, holder, takes_result_items: false, owner: None }
    }
}

#[derive(Clone, Copy)]
struct ItemState {
    age: Age,
    /// Of what a `let`, a loop variable or an alias was given.
    access: Access,
    is_result: bool,
}

/// What one walk through a function found.
#[derive(Default)]
struct Findings {
    errors: Vec<Diagnostic>,
    decisions: Vec<Decision>,
    /// For the editor.
    ages: Vec<(Span, Age)>,
}

struct Ages<'t, 'a> {
    typed: &'t Typed<'a>,
    sources: &'t Sources,
    plan: Plan,
    items: Vec<ItemState>,
    /// Of each block within its function.
    depths: Vec<u32>,
    /// The functions whose result takes the age of their arguments.
    borrows: Vec<bool>,
    records_ages: bool,
    function: FunctionId,
    body: Age,
    block: Age,
    /// Where the value of each goes, and whether a `break` has given it something writable or a view.
    loops: Vec<(Slot, bool)>,
    findings: Findings,
}

pub fn check(
    typed: &Typed,
    sources: &Sources,
    summaries: &Summaries,
    diagnostics: &mut Diagnostics,
    mut facts: Option<&mut Facts>,
) -> Plan {
    let mut ages = Ages {
        typed,
        sources,
        plan: Plan::new(typed),
        items: vec![
            ItemState { age: Age::Root, access: Access::ReadOnly, is_result: false };
            typed.items.len()
        ],
        depths: vec![0; typed.blocks.len()],
        borrows: vec![false; typed.functions.len()],
        records_ages: facts.is_some(),
        function: FunctionId::TOP_LEVEL,
        body: Age::Root,
        block: Age::Root,
        loops: Vec::new(),
        findings: Findings::default(),
    };
    if typed.items.iter().any(|item| item.is_used_by_functions && typed.types.is_aged(item.of)) {
        // Functions need to know which of the top level's items are views.
        ages.walk(FunctionId::TOP_LEVEL);
    }
    for &function in &typed.order {
        let mut findings = ages.walk(function);
        if !findings.errors.is_empty()
            && typed[function].may_borrow
            && typed.types.is_aged(typed[function].result)
        {
            ages.borrows[function.index()] = true;
            findings = ages.walk(function);
        }
        for mut error in findings.errors.into_iter().filter(|error| typed[function].is_sound_at(error.span)) {
            error.related.extend(typed.origin_of_copy(function, error.span));
            diagnostics.report(error);
        }
        ages.plan.adopt(function, findings.decisions);
        if let Some(facts) = &mut facts {
            facts.ages.extend(findings.ages.into_iter().map(|(span, age)| ages.fact(span, age)));
        }
    }
    ages.plan.assume(typed, summaries);
    ages.plan.finish()
}

impl Ages<'_, '_> {
    fn walk(&mut self, id: FunctionId) -> Findings {
        let function = &self.typed[id];
        let NodeKind::Block { id: body, .. } = self.typed[function.body].kind else {
            return Findings::default();
        };
        (self.function, self.block) = (id, Age::Root);
        self.body = if id == FunctionId::TOP_LEVEL { Age::Root } else { Age::Block(body) };
        for (index, parameter) in function.parameters.iter().enumerate() {
            let age = match self.typed.types.is_aged(parameter.of) {
                true => parameter.tag.map_or(Age::Parameter(index as u32), Age::Tag),
                false => self.body,
            };
            self.declare(parameter.item, age);
        }
        if self.typed.types.is_aged(function.result) {
            self.find_result_items(function.body, true, &mut Vec::new());
        }
        if self.has_fresh_result() && self.typed.types.is_reference(function.result) {
            self.reference_result();
        }
        let slot = if id == FunctionId::TOP_LEVEL { self.unused() } else { self.result_slot() };
        self.store(function.body, slot);
        std::mem::take(&mut self.findings)
    }

    /// Whether the first is at least as old as the second.
    fn is_as_old(&self, old: Age, young: Age) -> bool {
        match (old, young) {
            (Age::Root, _) => true,
            (Age::Block(old), Age::Block(young)) => {
                self.depths[old.0 as usize] <= self.depths[young.0 as usize]
            }
            (Age::Block(_), _) => false,
            (_, Age::Block(_)) => true,
            (Age::Tag(old), Age::Tag(young)) => old <= young,
            (_, Age::Result) if self.borrows[self.function.index()] => true,
            _ => old == young,
        }
    }

    fn youngest(&self, ages: &[Age]) -> Age {
        let candidate = ages
            .iter()
            .fold(Age::Root, |youngest, &age| if self.is_as_old(youngest, age) { age } else { youngest });
        if ages.iter().all(|&age| self.is_as_old(age, candidate)) { candidate } else { self.body }
    }

    fn in_block<T>(&mut self, id: BlockId, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.block;
        let is_top_level = self.typed.is_top_block(id);
        self.depths[id.0 as usize] = self.depth(outer).unwrap_or(0) + 1;
        self.block = if is_top_level { Age::Root } else { Age::Block(id) };
        let result = work(self);
        self.block = outer;
        result
    }

    fn depth(&self, age: Age) -> Option<u32> {
        match age {
            Age::Root => Some(0),
            Age::Block(block) => Some(self.depths[block.0 as usize]),
            _ => None,
        }
    }

    fn declare(&mut self, item: ItemId, age: Age) {
        self.items[item.index()].age = age;
        let Item { name, of, .. } = self.typed[item];
        if !name.text.is_empty() && name.text != "this" {
            self.note_age(name.span, of, age);
        }
    }

    fn note_age(&mut self, span: Span, of: Type, age: Age) {
        if self.records_ages && span.start < span.end && self.typed.types.is_aged(of) {
            self.findings.ages.push((span, age));
        }
    }

    fn has_fresh_result(&self) -> bool {
        self.typed[self.function].result_age == ResultAge::Fresh && !self.borrows[self.function.index()]
    }

    fn result_slot(&self) -> Slot {
        let function = &self.typed[self.function];
        let age = match function.result_age {
            ResultAge::Fresh => Age::Result,
            ResultAge::Root => Age::Root,
            ResultAge::Tag(tag) => Age::Tag(tag),
            ResultAge::Parameter(index) => Age::Parameter(index),
            ResultAge::Capture(index) => Age::Capture(index),
        };
        let kind = if self.has_fresh_result() { SlotKind::Owning } else { SlotKind::Viewing };
        Slot {
            takes_result_items: self.has_fresh_result(),
            ..self.slot_for(function.result, Slot::new(age, kind, Holder::Result))
        }
    }

    /// Marks the items whose bare names are returned. `loops` says which of those around have a value that is.
    fn find_result_items(&mut self, node: NodeId, is_returned: bool, loops: &mut Vec<bool>) {
        let typed = self.typed;
        let kind = &typed[node].kind;
        if let NodeKind::Item(id) = *kind {
            let item = &typed[id];
            let may_be_one = matches!(item.kind, ItemKind::Declared(_))
                && !item.in_pattern
                && item.lifetime.is_none()
                && item.function == self.function;
            self.items[id.index()].is_result |= is_returned && may_be_one && typed.types.is_aged(item.of);
        }
        let is_loop = matches!(kind, NodeKind::Loop { .. });
        loops.extend(is_loop.then_some(is_returned));
        typed.children(node, |child| {
            let is_returned = match kind {
                NodeKind::Return(_) => true,
                NodeKind::Break(_) => loops.last() == Some(&true),
                NodeKind::Convert(_) | NodeKind::Catch { .. } => is_returned,
                NodeKind::Choice { .. } => is_returned && matches!(typed[child].kind, NodeKind::Block { .. }),
                NodeKind::Block { value, .. } => is_returned && *value == Some(child),
                NodeKind::Sequence(steps) => is_returned && steps.last() == Some(&child),
                _ => false,
            };
            self.find_result_items(child, is_returned, loops);
        });
        if is_loop {
            loops.pop();
        }
    }
}
