//! Steers the order that Cranelift puts blocks in, so that loops are contiguous and their usual path falls through.
//!
//! It puts a branch's second target first, and any moves that an edge needs right after the branch, where the other
//! edge must jump over them. The register allocator also takes its idea of loops from that order.

use super::fold;
use crate::ir::{BasicBlock, Block, Body, Comparison, Flow, Instruction, Scalar, Terminator, Value};

pub fn branches(body: &mut Body) {
    let flow = Flow::of(body);
    // Outer loops come first, so this leaves each block with the header of its innermost.
    let (mut depths, mut headers) = (vec![0; body.blocks.len()], vec![None; body.blocks.len()]);
    for &header in &flow.order {
        for block in flow.loop_blocks(header).into_iter().flatten() {
            depths[block.index()] += 1;
            headers[block.index()] = Some(header);
        }
    }
    let mut tests = vec![None; body.values.len()];
    for (_, instruction) in body.blocks.iter().flat_map(|block| &block.instructions) {
        if let Instruction::Compare { to, comparison, left, right } = *instruction {
            tests[to.index()] = Some((comparison, left, right));
        }
    }

    for &id in &flow.order {
        let (position, Terminator::Branch { mut condition, then, otherwise }) =
            body.blocks[id.index()].terminator
        else {
            continue;
        };
        let likelihood = |target: Block| {
            let block = &body.blocks[target.index()];
            let stays =
                headers[target.index()] == headers[id.index()] || depths[target.index()] > depths[id.index()];
            // Two numbers are more often different than equal.
            let means_equal = match tests[condition.index()] {
                Some((Comparison::Equal, ..)) => target == then,
                Some((Comparison::NotEqual, ..)) | None => target == otherwise,
                Some(_) => false,
            };
            (!block.cold, stays, !matches!(block.terminator.1, Terminator::Return(_)), !means_equal)
        };
        let mut targets = [then, otherwise];
        if likelihood(then) >= likelihood(otherwise) {
            let (comparison, left, right) = match tests[condition.index()] {
                Some((comparison, left, right)) if !body.scalar(left).is_float() => {
                    (fold::negated(comparison), left, right)
                }
                _ => {
                    let scalar = body.scalar(condition);
                    let zero = Value::push(&mut body.values, scalar);
                    body.blocks[id.index()]
                        .instructions
                        .push((position, Instruction::Constant { to: zero, bits: 0 }));
                    (Comparison::Equal, condition, zero)
                }
            };
            condition = Value::push(&mut body.values, Scalar::BOOLEAN);
            body.blocks[id.index()]
                .instructions
                .push((position, Instruction::Compare { to: condition, comparison, left, right }));
            targets.reverse();
        }
        if flow.predecessors[targets[0].index()].len() > 1 {
            let cold = body.blocks[targets[0].index()].cold;
            let edge = BasicBlock {
                instructions: Vec::new(),
                terminator: (position, Terminator::Jump(targets[0])),
                cold,
            };
            targets[0] = Block::push(&mut body.blocks, edge);
        }
        body.blocks[id.index()].terminator.1 =
            Terminator::Branch { condition, then: targets[0], otherwise: targets[1] };
    }
}
