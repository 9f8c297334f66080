//! Removes blocks that are unreachable or only jump, and joins those that always follow one another.

use crate::ir::{BasicBlock, Block, Body, Flow, Terminator};

pub fn blocks(body: &mut Body) {
    skip_empty(body);
    let flow = Flow::of(body);
    let mut renumbered = vec![None; body.blocks.len()];
    let mut is_joined = vec![false; body.blocks.len()];
    let mut kept: Vec<BasicBlock> = Vec::with_capacity(flow.order.len());
    for &id in &flow.order {
        if is_joined[id.index()] {
            continue;
        }
        let mut block = std::mem::take(&mut body.blocks[id.index()]);
        while let Terminator::Jump(next) = block.terminator.1
            && flow.predecessors[next.index()].len() == 1
        {
            let mut tail = std::mem::take(&mut body.blocks[next.index()]);
            block.instructions.append(&mut tail.instructions);
            block.terminator = tail.terminator;
            block.cold |= tail.cold && id != Body::ENTRY;
            is_joined[next.index()] = true;
        }
        renumbered[id.index()] = Some(Block::push(&mut kept, block));
    }
    for block in &mut kept {
        block.terminator.1.targets(|target| {
            *target = renumbered[target.index()].expect("a block that is jumped to is kept")
        });
    }
    body.blocks = kept;
}

fn skip_empty(body: &mut Body) {
    // Later blocks first, so that a chain of empty ones is crossed in one step.
    let mut destinations: Vec<Block> = (0..body.blocks.len() as u32).map(Block).collect();
    for id in body.reverse_postorder().into_iter().rev() {
        let block = &mut body.blocks[id.index()];
        block.terminator.1.targets(|target| *target = destinations[target.index()]);
        if let Terminator::Branch { then, otherwise, .. } = block.terminator.1
            && then == otherwise
        {
            block.terminator.1 = Terminator::Jump(then);
        }
        if let (Terminator::Jump(target), true) = (&block.terminator.1, block.instructions.is_empty()) {
            destinations[id.index()] = *target;
        }
    }
}
