//! Turns `return x + f(y)` within `f` into a turn of a loop that adds `x` to a running total.
//!
//! It works for the integer operations whose operands can be regrouped, and for a result that is returned unchanged.
//! The turns are counted, so that endless recursion still ends as a stack overflow.

use super::dead;
use crate::ir::{
    BasicBlock, Binary, Block, Builder, Call, Comparison, Function, FunctionId, Instruction, Profile, Scalar,
    Terminator, Value,
};
use crate::passes::{tail_calls, tail_loops};

/// About as many frames as the stack would hold.
const MOST_TURNS: i64 = 1 << 25;

struct Site {
    block: Block,
    /// The index of the call in its block.
    call: usize,
    /// The index of the instruction that combines the call's result with another value, how, and that value.
    combination: Option<(usize, Binary, Value)>,
}

pub fn rewrite(id: FunctionId, function: &mut Function) -> bool {
    // Combining after a tail call would make it take a frame, and a callee may have been given a slot's address.
    if !function.body.slots.is_empty() || tail_calls(function).next().is_some() {
        return false;
    }
    let blocks = (0..).map(Block).zip(&function.body.blocks);
    let mut sites: Vec<Site> = blocks.filter_map(|(block, own)| site(id, function, block, own)).collect();
    let operation = sites.iter().find_map(|site| Some(site.combination?.1));
    sites.retain(|site| site.combination.is_none_or(|combination| Some(combination.1) == operation));
    if sites.is_empty() {
        return false;
    }

    let scalar = function.body.signature.results.first().copied();
    let mut builder = Builder::reopen(Profile::Release, std::mem::take(function));
    let turns = builder.local(Scalar::I32);
    let total = operation.zip(scalar).map(|(operation, scalar)| (operation, scalar, builder.local(scalar)));
    let combined = |builder: &mut Builder, value: Value| {
        total.map_or(value, |(operation, _, local)| {
            let so_far = builder.get(local);
            builder.binary(operation, so_far, value)
        })
    };
    for site in sites {
        let block = &mut builder.function().body.blocks[site.block.index()];
        site.combination.into_iter().for_each(|(index, ..)| _ = block.instructions.remove(index));
        let (position, Instruction::Call(call)) = block.instructions.remove(site.call) else {
            unreachable!("a site is a call")
        };
        block.terminator.0 = position;
        builder.resume(site.block);
        if let Some(((_, _, value), (_, _, local))) = site.combination.zip(total) {
            let value = combined(&mut builder, value);
            builder.set(local, value);
        }
        let left = builder.get(turns);
        let left = builder.binary_with(Binary::Subtract, left, 1);
        builder.set(turns, left);
        let is_spent = builder.compare_with(Comparison::Equal, left, 0);
        builder.fail_if(is_spent, "stack overflow");
        builder.tail_call(call.callee, &call.arguments);
    }
    for block in (0..builder.function().body.blocks.len() as u32).map(Block).filter(|_| total.is_some()) {
        match builder.resume(block) {
            Terminator::Return(values) => {
                let value = combined(&mut builder, values[0]);
                builder.return_values(&[value]);
            }
            other => builder.terminate(other),
        }
    }
    *function = builder.finish();
    tail_loops::rewrite(id, function, Profile::Release);

    let mut builder = Builder::reopen(Profile::Release, std::mem::take(function));
    let (old_entry, most) = (builder.replace_entry(), builder.integer(Scalar::I32, MOST_TURNS));
    builder.set(turns, most);
    if let Some((operation, scalar, local)) = total {
        let identity = builder.integer(scalar, operation.identity().unwrap_or_default());
        builder.set(local, identity);
    }
    builder.jump(old_entry);
    *function = builder.finish();
    true
}

fn site(id: FunctionId, function: &Function, block: Block, own: &BasicBlock) -> Option<Site> {
    let Terminator::Return(returned) = &own.terminator.1 else { return None };
    let can_come_first = |instruction: &Instruction| {
        dead::is_harmless(instruction) && !matches!(instruction, Instruction::Load { .. })
    };
    let call = own.instructions.iter().rposition(|(_, instruction)| !can_come_first(instruction))?;
    let Instruction::Call(made) = &own.instructions[call].1 else { return None };
    let Call { callee, results, .. } = &**made;
    let uses_result = |&index: &usize| {
        let mut is_used = false;
        own.instructions[index].1.clone().uses(|value| is_used |= results.contains(value));
        is_used
    };
    let after = Some(call + 1..own.instructions.len()).filter(|_| function.target(*callee) == Some(id))?;
    let combination = match after.filter(uses_result).collect::<Vec<usize>>()[..] {
        [] if returned == results => None,
        [index] if index + 1 == own.instructions.len() => match own.instructions[index].1 {
            Instruction::Binary { to, operation, left, right } if returned[..] == [to] && left != right => {
                operation.identity().filter(|_| !function.body.scalar(to).is_float())?;
                Some((index, operation, if left == results[0] { right } else { left }))
            }
            _ => return None,
        },
        _ => return None,
    };
    Some(Site { block, call, combination })
}
