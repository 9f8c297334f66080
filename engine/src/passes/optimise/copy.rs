//! Copies blocks within a function.

use rustc_hash::FxHashMap;

use crate::ir::{Block, Body, Instruction, Local, LocalData, Value};

/// Sends each value that is used outside the group of blocks that defines it through a local. After that, a group
/// can be copied: whichever copy ran has set the local. The groups do not overlap.
pub fn isolate(body: &mut Body, groups: &[Vec<Block>]) {
    let mut group_of_block = vec![None; body.blocks.len()];
    let mut group_of_value = vec![None; body.values.len()];
    let parameter_count = body.signature.parameters.len() as u32;
    let parameters_of = |block: Block| (0..if block == Body::ENTRY { parameter_count } else { 0 }).map(Value);
    for (group, blocks) in groups.iter().enumerate() {
        for block in blocks {
            group_of_block[block.index()] = Some(group);
            parameters_of(*block).for_each(|value| group_of_value[value.index()] = Some(group));
            for (_, instruction) in &mut body.blocks[block.index()].instructions {
                instruction.results().iter().for_each(|value| group_of_value[value.index()] = Some(group));
            }
        }
    }

    let mut carriers: FxHashMap<Value, Local> = FxHashMap::default();
    for (block, group) in body.blocks.iter_mut().zip(&group_of_block) {
        let mut reads = Vec::new();
        let mut reroute = |value: &mut Value| {
            if group_of_value[value.index()].is_some_and(|own| Some(own) != *group) {
                let scalar = body.values[value.index()];
                let local = *carriers
                    .entry(*value)
                    .or_insert_with(|| Local::push(&mut body.locals, LocalData { scalar, home: None }));
                *value = Value::push(&mut body.values, scalar);
                reads.push((block.terminator.0, Instruction::Get { to: *value, local }));
            }
        };
        block.instructions.iter_mut().for_each(|(_, instruction)| instruction.uses(&mut reroute));
        block.terminator.1.uses(&mut reroute);
        block.instructions.splice(0..0, reads);
    }
    for id in groups.iter().flatten() {
        let block = &mut body.blocks[id.index()];
        let defined =
            block.instructions.iter_mut().flat_map(|(_, instruction)| instruction.results().iter().copied());
        let writes = parameters_of(*id).chain(defined).filter_map(|value| {
            Some((block.terminator.0, Instruction::Set { local: *carriers.get(&value)?, value }))
        });
        let writes: Vec<_> = writes.collect();
        block.instructions.extend(writes);
    }
}

/// Copies an isolated group, whose blocks are in reverse postorder, and returns the copy of its first block.
/// Jumps to that first block still lead to the original.
pub fn group(body: &mut Body, blocks: &[Block]) -> Block {
    let first = Block(body.blocks.len() as u32);
    let new_blocks: FxHashMap<Block, Block> =
        blocks.iter().copied().zip((first.0..).map(Block)).skip(1).collect();
    let mut new_values: FxHashMap<Value, Value> = FxHashMap::default();
    for id in blocks {
        let mut block = body.blocks[id.index()].clone();
        for (_, instruction) in &mut block.instructions {
            instruction.uses(|value| *value = new_values.get(value).copied().unwrap_or(*value));
            for value in instruction.results() {
                let scalar = body.scalar(*value);
                *value = *new_values.entry(*value).or_insert(Value::push(&mut body.values, scalar));
            }
        }
        block.terminator.1.uses(|value| *value = new_values.get(value).copied().unwrap_or(*value));
        block.terminator.1.targets(|target| *target = new_blocks.get(target).copied().unwrap_or(*target));
        body.blocks.push(block);
    }
    first
}

pub fn redirect(body: &mut Body, from: Block, old: Block, new: Block) {
    body.blocks[from.index()]
        .terminator
        .1
        .targets(|target| *target = if *target == old { new } else { *target });
}
