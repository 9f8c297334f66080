//! One walk down the dominator tree that reuses what is already known: the contents of locals and memory, values
//! computed before, and the outcome of earlier checks and branches.

use super::calls::CallGraph;
use super::fold::{self, Orders};
use super::knowledge::{Bookmark, Knowledge};
use super::memory::{Accesses, Classes, written_by_call};
use super::rules::{Outcome, Values};
use crate::ir::{
    BasicBlock, Block, Body, Callee, Comparison, Flow, Function, Instruction, Local, PositionId, Program,
    Terminator, Value,
};

/// How many blocks may lie between a join and its dominator before everything is assumed to change there.
const MOST_BETWEEN: usize = 200;

/// Tells whether another walk may find more.
pub fn function(function: &mut Function, program: &Program, graph: &CallGraph) -> bool {
    let flow = Flow::of(&function.body);
    let dominators = flow.dominators();
    let mut children: Vec<Vec<Block>> = vec![Vec::new(); function.body.blocks.len()];
    for &block in flow.order[1..].iter().rev() {
        children[dominators[block.index()].unwrap_or(Body::ENTRY).index()].push(block);
    }
    let accesses = Accesses::of(function);
    let changes = function.body.blocks.iter().map(|block| Changes {
        memory: accesses.written(block, function, |callee| written_by_call(callee, &function.symbols, graph)),
        locals: block.instructions.iter().filter_map(|(_, instruction)| assigned(instruction)).collect(),
    });
    let changes: Vec<Changes> = changes.collect();
    let mut blocks = std::mem::take(&mut function.body.blocks);
    let aliases = (0..function.body.values.len() as u32).map(Value).collect();
    let mut walk = Walk {
        values: Values::new(function, program),
        graph,
        known: Knowledge::default(),
        aliases,
        has_revealed_more: false,
    };

    let mut path: Vec<(Block, Bookmark)> = Vec::new();
    let mut next = Some(Body::ENTRY);
    loop {
        if let Some(id) = next {
            let dominator = path.last().map_or(Body::ENTRY, |above| above.0);
            path.push((id, walk.known.bookmark()));
            match (&flow.predecessors[id.index()][..], &blocks[dominator.index()].terminator.1) {
                ([_], &Terminator::Branch { condition, then, otherwise }) if then != otherwise => {
                    walk.assume(condition, id == then)
                }
                ([] | [_], _) => {}
                (several, _) => {
                    walk.join(flow.between(dominator, several.iter().copied(), MOST_BETWEEN), &changes)
                }
            }
            let block = &mut blocks[id.index()];
            walk.instructions(block);
            let (position, terminator) = &mut block.terminator;
            walk.terminator(terminator, &mut |added| block.instructions.push((*position, added)));
        } else if let Some((_, bookmark)) = path.pop() {
            walk.known.return_to(&bookmark);
        }
        let Some((current, _)) = path.last() else { break };
        next = children[current.index()].pop();
    }

    // Constants gather in the entry, where they dominate every use, however blocks are copied later.
    let (has_revealed_more, constants) = (walk.has_revealed_more, walk.values.into_constants());
    blocks[Body::ENTRY.index()]
        .instructions
        .splice(0..0, constants.into_iter().map(|constant| (PositionId(0), constant)));
    function.body.blocks = blocks;
    has_revealed_more
}

struct Changes {
    memory: Classes,
    locals: Vec<Local>,
}

pub fn assigned(instruction: &Instruction) -> Option<Local> {
    match instruction {
        Instruction::Set { local, .. } => Some(*local),
        _ => None,
    }
}

struct Walk<'a> {
    values: Values<'a>,
    graph: &'a CallGraph,
    known: Knowledge,
    /// What each of the function's old values has turned out to be.
    aliases: Vec<Value>,
    has_revealed_more: bool,
}

impl Walk<'_> {
    fn join(&mut self, between: Option<Vec<Block>>, changes: &[Changes]) {
        let Some(between) = between else {
            self.known.drop_locals();
            return self.known.overwrite(Classes::ALL);
        };
        for changes in between.iter().map(|block| &changes[block.index()]) {
            self.known.overwrite(changes.memory);
            for &local in &changes.locals {
                if self.known.held(local).is_some() {
                    self.known.hold(local, None);
                }
            }
        }
    }

    /// A condition as a comparison of integers, and of any other value as one with zero.
    fn as_comparison(&mut self, condition: Value) -> (Comparison, Value, Value) {
        match self.values.definition(condition) {
            Some(&Instruction::Compare { comparison, left, right, .. })
                if !self.values.scalar(left).is_float() =>
            {
                (comparison, left, right)
            }
            _ => (Comparison::NotEqual, condition, self.values.constant(self.values.scalar(condition), 0)),
        }
    }

    fn assume(&mut self, condition: Value, holds: bool) {
        let (comparison, left, right) = self.as_comparison(condition);
        self.known.relate(
            left,
            right,
            Orders::where_holds(if holds { comparison } else { fold::negated(comparison) }),
        );
    }

    fn truth(&mut self, condition: Value) -> Option<bool> {
        if let Some(bits) = self.values.bits(condition) {
            return Some(bits != 0);
        }
        let (comparison, left, right) = self.as_comparison(condition);
        self.known.orders(left, right).decide(comparison)
    }

    fn instructions(&mut self, block: &mut BasicBlock) {
        let kept = Vec::with_capacity(block.instructions.len());
        let (old, kept) = (std::mem::replace(&mut block.instructions, kept), &mut block.instructions);
        for (position, mut instruction) in old {
            instruction.uses(|value| *value = self.aliases[value.index()]);
            // What a check guards may be nonsense once it fails, such as a call with too few arguments.
            if let Instruction::FailIf { condition, .. } = instruction
                && self.values.bits(condition).is_some_and(|bits| bits != 0)
            {
                kept.push((position, instruction));
                block.terminator = (position, Terminator::Unreachable);
                self.has_revealed_more = true;
                return;
            }
            let to = instruction.results().first().copied();
            match self.instruction(instruction, &mut |added| kept.push((position, added))) {
                Outcome::Is(value) => to.into_iter().for_each(|to| self.aliases[to.index()] = value),
                Outcome::Stays(instruction) => kept.push((position, instruction)),
                Outcome::Goes => {}
            }
        }
    }

    fn instruction(&mut self, mut instruction: Instruction, add: &mut dyn FnMut(Instruction)) -> Outcome {
        match instruction {
            Instruction::Get { to, local } => match self.known.held(local) {
                Some(value) => return Outcome::Is(value),
                None => self.known.hold(local, Some(to)),
            },
            Instruction::Set { local, value } if self.known.held(local) == Some(value) => {
                self.has_revealed_more = true;
                return Outcome::Goes;
            }
            Instruction::Set { local, value } => self.known.hold(local, Some(value)),
            Instruction::Load { to, memory, address, offset } => {
                let scalar = self.values.scalar(to);
                let classes = Classes::of(memory, scalar, offset, self.values.data(address));
                let known = self.known.stored(address, offset, scalar, classes);
                match known.or_else(|| self.values.read_constant(memory, scalar, address, offset)) {
                    Some(value) => return Outcome::Is(value),
                    None => self.known.store(address, offset, scalar, to),
                }
            }
            Instruction::Store { memory, address, offset, value } => {
                let scalar = self.values.scalar(value);
                self.known.overwrite(Classes::of(memory, scalar, offset, self.values.data(address)));
                self.known.store(address, offset, scalar, value);
            }
            Instruction::Call(ref mut call) => {
                self.devirtualise(&mut call.callee);
                self.known.overwrite(written_by_call(call.callee, self.values.symbols(), self.graph));
            }
            Instruction::FailIf { ref mut condition, .. } => {
                *condition = self.values.as_condition(*condition);
                if self.truth(*condition) == Some(false) {
                    return Outcome::Goes;
                }
                self.assume(*condition, false);
            }
            Instruction::Statement => {}
            // Once the check stands apart, it can be merged with others, and an unused quotient can go.
            Instruction::Binary { operation, right, .. }
                if operation.divides() && !self.values.scalar(right).is_float() =>
            {
                if self.truth(right) != Some(true) {
                    self.values.check_divisor(right, add);
                    self.assume(right, true);
                }
                return self.pure(instruction, add);
            }
            _ => return self.pure(instruction, add),
        }
        Outcome::Stays(instruction)
    }

    fn pure(&mut self, instruction: Instruction, add: &mut dyn FnMut(Instruction)) -> Outcome {
        let mut instruction = match self.values.rewrite(instruction, add) {
            Outcome::Stays(instruction) => instruction,
            settled => return settled,
        };
        let to = instruction.results()[0];
        self.values.define(to, instruction.clone());
        let decided = match instruction {
            Instruction::Compare { .. } => {
                self.truth(to).map(|holds| self.values.constant(self.values.scalar(to), holds.into()))
            }
            Instruction::Select { condition, then, otherwise, .. } => {
                self.truth(condition).map(|holds| if holds { then } else { otherwise })
            }
            _ => None,
        };
        match decided.or_else(|| self.known.earlier(to, instruction.clone(), self.values.scalar(to))) {
            Some(value) => Outcome::Is(value),
            None => Outcome::Stays(instruction),
        }
    }

    fn devirtualise(&mut self, callee: &mut Callee) {
        if let Callee::Indirect(address) = *callee
            && let Some(&Instruction::Address { symbol, .. }) = self.values.definition(address)
            && self.values.symbols()[symbol.index()].function().is_some()
        {
            *callee = Callee::Function(symbol);
        }
    }

    fn terminator(&mut self, terminator: &mut Terminator, add: &mut dyn FnMut(Instruction)) {
        terminator.uses(|value| *value = self.aliases[value.index()]);
        match terminator {
            Terminator::TailCall(callee, _) => self.devirtualise(callee),
            Terminator::Branch { condition, then, otherwise } => {
                *condition = self
                    .values
                    .without_dividing(*condition, add)
                    .unwrap_or_else(|| self.values.as_condition(*condition));
                if let Some(holds) = self.truth(*condition) {
                    *terminator = Terminator::Jump(if holds { *then } else { *otherwise });
                    self.has_revealed_more = true;
                }
            }
            _ => {}
        }
    }
}
