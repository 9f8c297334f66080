//! Copying blocks so that simplification can specialise the copies.

use rustc_hash::FxHashSet;

use super::calls::CallGraph;
use super::memory::{Accesses, Classes, written_by_call};
use super::simplify::assigned;
use super::{copy, cost, dead};
use crate::ir::{BasicBlock, Block, Body, Flow, Function, Instruction, Local, Loop, Terminator, Value};

/// Gives each of some predecessors its own copy of a group of blocks. Tells whether there were any.
fn apply(body: &mut Body, plans: Vec<(Vec<Block>, Vec<Vec<Block>>)>) -> bool {
    let (groups, takers): (Vec<_>, Vec<_>) =
        plans.into_iter().filter(|(_, takers)| !takers.is_empty()).unzip();
    if groups.is_empty() {
        return false;
    }
    copy::isolate(body, &groups);
    for (group, takers) in groups.iter().zip(takers) {
        for sharing in takers {
            let copied = copy::group(body, group);
            sharing.into_iter().for_each(|from| copy::redirect(body, from, group[0], copied));
        }
    }
    true
}

/// Where branches meet only to test or return what each has just decided, each gets that test or return to itself.
/// This is what makes `and`, `or`, inlined predicates and optional results cost no more than jumps.
pub fn thread_jumps(body: &mut Body) -> bool {
    const DEAREST: usize = 6;
    const MOST_COPIES: usize = 16;
    let (flow, constants) = (Flow::of(body), dead::constants(body));
    let mut plans = Vec::new();
    for &id in &flow.order {
        let (block, predecessors) = (&body.blocks[id.index()], &flow.predecessors[id.index()]);
        if !(2..=MOST_COPIES).contains(&predecessors.len())
            || cost(block) > DEAREST
            || flow.is_loop_header(id)
        {
            continue;
        }
        let benefits = |from: &Block| match block.terminator.1 {
            Terminator::Return(_) => cost(block) <= 1,
            Terminator::Branch { condition, .. } => {
                tested_local(block, condition, &constants).is_some_and(|local| {
                    let from = &body.blocks[from.index()];
                    let is_test = |value: Value| {
                        from.instructions
                            .iter()
                            .any(|(_, own)| matches!(*own, Instruction::Compare { to, .. } if to == value))
                    };
                    last_assignment(from, local)
                        .is_some_and(|value| constants[value.index()].is_some() || is_test(value))
                })
            }
            _ => false,
        };
        plans
            .push((vec![id], predecessors.iter().copied().filter(benefits).map(|from| vec![from]).collect()));
    }
    apply(body, plans)
}

/// The local that a condition is computed from, with constants alone, in this block.
fn tested_local(block: &BasicBlock, condition: Value, constants: &[Option<u64>]) -> Option<Local> {
    let mut wanted = condition;
    for (_, instruction) in block.instructions.iter().rev() {
        match *instruction {
            Instruction::Get { to, local } if to == wanted => return Some(local),
            Instruction::Convert { to, value, .. } if to == wanted => wanted = value,
            Instruction::Compare { to, left, right, .. } | Instruction::Binary { to, left, right, .. }
                if to == wanted =>
            {
                wanted = constants[right.index()].map(|_| left)?;
            }
            _ => {}
        }
    }
    None
}

fn last_assignment(block: &BasicBlock, wanted: Local) -> Option<Value> {
    block.instructions.iter().rev().find_map(|(_, instruction)| match *instruction {
        Instruction::Set { local, value } if local == wanted => Some(value),
        _ => None,
    })
}

/// Moves a loop's test to its end, so that a turn takes one jump instead of two.
pub fn rotate_loops(body: &mut Body) -> bool {
    const DEAREST: usize = 12;
    let flow = Flow::of(body);
    let plan = |&header: &Block| {
        let (blocks, block) = (flow.loop_blocks(header)?, &body.blocks[header.index()]);
        let leaves = |next: Block| !blocks.contains(&next) && !body.blocks[next.index()].cold;
        let is_worth_it =
            blocks.len() > 1 && cost(block) <= DEAREST && block.terminator.1.successors().any(leaves);
        is_worth_it.then(|| (vec![header], vec![flow.latches(header).collect()]))
    };
    let plans = flow.order.iter().filter_map(plan).collect();
    apply(body, plans)
}

/// Runs a loop's first turn apart, if it makes loads or checks that would be the same on every turn. Those in the loop
/// are then repeats, which simplification removes; and nothing has run earlier than the source says.
pub fn peel_loops(function: &mut Function, graph: &CallGraph) -> bool {
    const DEAREST: usize = 120;
    let (flow, accesses) = (Flow::of(&function.body), Accesses::of(function));
    let plan = |found: Loop| {
        let blocks = found.blocks.iter().map(|block| &function.body.blocks[block.index()]);
        if blocks.map(cost).sum::<usize>() > DEAREST || !repeats_work(&found, function, &accesses, graph) {
            return None;
        }
        let entries = flow.predecessors[found.header.index()]
            .iter()
            .copied()
            .filter(|from| !found.blocks.contains(from))
            .collect();
        Some((found.blocks, vec![entries]))
    };
    let plans = flow.innermost_loops().filter_map(plan).collect();
    apply(&mut function.body, plans)
}

fn repeats_work(found: &Loop, function: &Function, accesses: &Accesses, graph: &CallGraph) -> bool {
    let blocks = || found.blocks.iter().map(|block| &function.body.blocks[block.index()]);
    let instructions = || blocks().flat_map(|block| &block.instructions).map(|(_, instruction)| instruction);
    let by_call = |callee| written_by_call(callee, &function.symbols, graph);
    let written =
        blocks().fold(Classes::NONE, |classes, block| classes | accesses.written(block, function, by_call));
    let changed: FxHashSet<Local> = instructions().filter_map(assigned).collect();
    let mut varying: FxHashSet<Value> = FxHashSet::default();
    instructions().cloned().any(|mut instruction| {
        let mut varies = match instruction {
            Instruction::Get { local, .. } => changed.contains(&local),
            Instruction::Load { .. } => accesses.touched(&instruction, &function.body).overlaps(written),
            Instruction::Call(_) => true,
            _ => false,
        };
        instruction.uses(|value| varies |= varying.contains(value));
        if varies {
            varying.extend(instruction.results().iter());
        }
        !varies && matches!(instruction, Instruction::Load { .. } | Instruction::FailIf { .. })
    })
}
