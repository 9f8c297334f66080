//! Turns a function's tail calls to itself into jumps.

use super::tail_calls;
use crate::ir::{Block, Builder, Function, FunctionId, Local, Profile, Terminator, Value};

/// Returns the blocks that now jump back.
pub fn rewrite(id: FunctionId, function: &mut Function, profile: Profile) -> Vec<Block> {
    let own_calls = |function: &Function| -> Vec<Block> {
        let is_own = |(block, callee)| (function.target(callee) == Some(id)).then_some(block);
        tail_calls(function).filter_map(is_own).collect()
    };
    if own_calls(function).is_empty() {
        return Vec::new();
    }

    let mut builder = Builder::reopen(profile, std::mem::take(function));
    let old_entry = builder.replace_entry();
    let old_blocks = builder.function().body.blocks.len();
    let parameters: Vec<Local> =
        builder.parameters().iter().map(|&value| builder.local_from(value)).collect();
    let header = builder.block();
    builder.fall_into(header);
    let current: Vec<Value> = parameters.iter().map(|&local| builder.get(local)).collect();
    builder.jump(old_entry);

    let mut renumber = |value: &mut Value| *value = current.get(value.index()).copied().unwrap_or(*value);
    for block in &mut builder.function().body.blocks[1..old_blocks] {
        block.instructions.iter_mut().for_each(|(_, instruction)| instruction.uses(&mut renumber));
        block.terminator.1.uses(&mut renumber);
    }
    let turns = own_calls(builder.function());
    for &block in &turns {
        if let Terminator::TailCall(_, arguments) = builder.resume(block) {
            parameters.iter().zip(arguments).for_each(|(&local, value)| builder.set(local, value));
        }
        builder.jump(header);
    }
    *function = builder.finish();
    turns
}
