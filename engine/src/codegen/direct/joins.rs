//! Finds the temporaries that only carry a value over the jumps to one block, so that a register can carry it instead.
//!
//! The result of an `if` is one, and so is each parameter of a tail call that has become a loop.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::frame::{ARGUMENTS, RESULTS, Seat, Seating};
use super::order::Order;
use super::x86::Register;
use crate::ir::{Block, Body, Instruction, Local, Terminator, Value};

pub type Moves = SmallVec<[(Register, Value); 8]>;

#[derive(Default)]
pub struct Joins {
    /// The values that begin in registers.
    received: FxHashMap<Block, Moves>,
    /// What the block's jump must leave in registers.
    passed: FxHashMap<Block, Moves>,
}

#[derive(Clone, Copy, Default)]
struct Accesses {
    gets: u32,
    sets: usize,
    /// The block of the latest set, and where that block jumps.
    latest: Option<(Block, Block)>,
    /// Whether it is set twice in a block, or in blocks that do not all jump to one.
    is_irregular: bool,
}

impl Joins {
    /// Takes the instructions that get and set those temporaries out of the body.
    pub fn extract(body: &mut Body, order: &Order) -> Joins {
        let mut joins = Joins::default();
        if body.locals.iter().all(|local| local.home.is_some()) {
            return joins;
        }
        let (accesses, mut carriers) = (accesses(body, order), vec![None; body.locals.len()]);
        for step in order.steps.iter().filter(|step| step.predecessors > 1) {
            let instructions = &mut body.blocks[step.block.index()].instructions;
            let leading = instructions.iter().map_while(|(_, instruction)| match *instruction {
                Instruction::Get { to, local } => Some((to, local)),
                _ => None,
            });
            let is_carried = |(_, local): &(Value, Local)| {
                let Accesses { gets, sets, latest, is_irregular } = accesses[local.index()];
                body.locals[local.index()].home.is_none()
                    && (gets, sets, is_irregular) == (1, step.predecessors, false)
                    && latest.is_some_and(|(_, target)| target == step.block)
            };
            let carried: SmallVec<[(Value, Local); 8]> = leading.filter(is_carried).collect();
            // These are where the values are likely to be already, or to be wanted next.
            let integers = if step.loop_end.is_some() { ARGUMENTS } else { RESULTS };
            let seating = Seating::of(carried.iter().map(|(to, _)| body.values[to.index()]), integers);
            for ((to, local), seat) in carried.into_iter().zip(seating.seats) {
                if let Seat::Register(register) = seat {
                    carriers[local.index()] = Some(register);
                    joins.received.entry(step.block).or_default().push((register, to));
                }
            }
        }
        for step in order.steps.iter().filter(|_| !joins.received.is_empty()) {
            body.blocks[step.block.index()].instructions.retain(|(_, instruction)| match *instruction {
                Instruction::Get { local, .. } => carriers[local.index()].is_none(),
                Instruction::Set { local, value } if let Some(register) = carriers[local.index()] => {
                    joins.passed.entry(step.block).or_default().push((register, value));
                    false
                }
                _ => true,
            });
        }
        joins
    }

    pub fn received(&self, block: Block) -> &[(Register, Value)] {
        self.received.get(&block).map_or(&[], |moves| moves)
    }

    pub fn passed(&self, block: Block) -> &[(Register, Value)] {
        self.passed.get(&block).map_or(&[], |moves| moves)
    }
}

fn accesses(body: &Body, order: &Order) -> Vec<Accesses> {
    let mut all = vec![Accesses::default(); body.locals.len()];
    for step in &order.steps {
        let block = &body.blocks[step.block.index()];
        for (_, instruction) in &block.instructions {
            match (instruction, &block.terminator.1) {
                (Instruction::Get { local, .. }, _) => all[local.index()].gets += 1,
                (Instruction::Set { local, .. }, &Terminator::Jump(target)) => {
                    let own = &mut all[local.index()];
                    let earlier = own.latest.replace((step.block, target));
                    own.is_irregular |= earlier.is_some_and(|(from, to)| from == step.block || to != target);
                    own.sets += 1;
                }
                (Instruction::Set { local, .. }, _) => all[local.index()].is_irregular = true,
                _ => {}
            }
        }
    }
    all
}
