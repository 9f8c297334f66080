//! Turns a branch between two short computations into a conditional move, which cannot be mispredicted.

use smallvec::SmallVec;

use super::{cost, dead};
use crate::ir::{Block, Body, Flow, Instruction, Local, Terminator, Value};

const DEAREST_ARM: usize = 3;
const MOST_MOVES: usize = 2;

type Assignments = SmallVec<[(Local, Value); 2]>;

pub fn convert(body: &mut Body) -> bool {
    let (flow, constants) = (Flow::of(body), dead::constants(body));
    let mut has_changed = false;
    for &id in &flow.order {
        let (position, Terminator::Branch { condition, then, otherwise }) =
            body.blocks[id.index()].terminator
        else {
            continue;
        };
        let arm = |block: Block| {
            arm(body, block, &constants).filter(|_| flow.predecessors[block.index()].len() == 1)
        };
        let (join, arms) = match (arm(then), arm(otherwise)) {
            (Some(first), Some(second)) if first.0 == second.0 => (first.0, [first.1, second.1]),
            (Some(first), _) if first.0 == otherwise => (otherwise, [first.1, Assignments::new()]),
            (_, Some(second)) if second.0 == then => (then, [Assignments::new(), second.1]),
            _ => continue,
        };
        let mut locals: Vec<Local> = arms.iter().flatten().map(|assignment| assignment.0).collect();
        locals.sort_unstable();
        locals.dedup();
        if locals.len() > MOST_MOVES {
            continue;
        }

        let mut added = Vec::new();
        for block in [then, otherwise].into_iter().filter(|&block| block != join) {
            let instructions = std::mem::take(&mut body.blocks[block.index()].instructions);
            added.extend(
                instructions
                    .into_iter()
                    .filter(|(_, instruction)| !matches!(instruction, Instruction::Set { .. })),
            );
        }
        for local in locals {
            let scalar = body.locals[local.index()].scalar;
            let (old, to) = (Value::push(&mut body.values, scalar), Value::push(&mut body.values, scalar));
            let value_in = |arm: &Assignments| {
                arm.iter().rfind(|assignment| assignment.0 == local).map_or(old, |assignment| assignment.1)
            };
            let select = Instruction::Select {
                to,
                condition,
                then: value_in(&arms[0]),
                otherwise: value_in(&arms[1]),
            };
            added.extend(
                [Instruction::Get { to: old, local }, select, Instruction::Set { local, value: to }]
                    .map(|own| (position, own)),
            );
        }
        body.blocks[id.index()].instructions.append(&mut added);
        body.blocks[id.index()].terminator.1 = Terminator::Jump(join);
        has_changed = true;
    }
    has_changed
}

/// If a block can cheaply run whether or not it is chosen: where it goes, and what it assigns.
fn arm(body: &Body, id: Block, constants: &[Option<u64>]) -> Option<(Block, Assignments)> {
    let block = &body.blocks[id.index()];
    let Terminator::Jump(join) = block.terminator.1 else { return None };
    let mut assignments = Assignments::new();
    let is_power_of_two =
        |value: Value| constants.get(value.index()).copied().flatten().is_some_and(u64::is_power_of_two);
    for (_, instruction) in &block.instructions {
        match *instruction {
            // The processor has no conditional move for floats.
            Instruction::Set { local, value } if !body.scalar(value).is_float() => {
                assignments.push((local, value))
            }
            Instruction::Get { local, .. } if assignments.iter().any(|assignment| assignment.0 == local) => {
                return None;
            }
            Instruction::Set { .. } | Instruction::Load { .. } => return None,
            Instruction::Binary { operation, right, .. }
                if operation.divides() && !is_power_of_two(right) =>
            {
                return None;
            }
            _ if dead::is_harmless(instruction) => {}
            _ => return None,
        }
    }
    (cost(block) <= DEAREST_ARM && !block.cold).then_some((join, assignments))
}
