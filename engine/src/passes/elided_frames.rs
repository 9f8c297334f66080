//! Lets a debugger say how many frames tail calls have erased.
//!
//! A function that a tail call can reach keeps a count in its frame. The caller leaves its own count plus one in a
//! global, and the callee takes it and clears the global, so that an ordinary call finds zero there.

use super::tail_calls;
use crate::ir::{
    Binary, Block, Builder, Callee, Data, Instruction, Local, Profile, Program, Scalar, Symbol, Value,
};

/// `turns` lists, for each function, the blocks whose tail call has become a jump.
pub fn count(program: &mut Program, turns: &[Vec<Block>]) {
    let receives = tail_call_targets(program);
    let handover = Symbol::Data(program.add_data(Data::zeroed(8)));
    for ((function, turns), receives) in program.functions.iter_mut().zip(turns).zip(receives) {
        if !function.is_defined() || (!receives && turns.is_empty() && tail_calls(function).next().is_none())
        {
            continue;
        }
        let mut builder = Builder::reopen(Profile::Debug, std::mem::take(function));
        let departures: Vec<Block> = tail_calls(builder.function()).map(|(block, _)| block).collect();
        let (slot, locals) = builder.visible_locals(&[(0, Scalar::I64)]);
        let count = locals[0];
        builder.info().elided_frames = slot;
        // The frame of a function that the compiler made up was never shown, so it is not missed.
        let step = i64::from(builder.info().span.is_some());

        for &block in turns {
            let jump = builder.resume(block);
            let next = incremented(&mut builder, count, step);
            builder.set(count, next);
            builder.terminate(jump);
        }
        for block in departures {
            let call = builder.resume(block);
            let (next, address) = (incremented(&mut builder, count, step), builder.address(handover));
            builder.store(address, 0, next);
            builder.terminate(call);
        }

        let old_entry = builder.replace_entry();
        let mut first = builder.zero(Scalar::I64);
        if receives {
            let (address, zero) = (builder.address(handover), first);
            first = builder.load(Scalar::I64, address, 0);
            builder.store(address, 0, zero);
        }
        builder.set(count, first);
        builder.jump(old_entry);
        *function = builder.finish();
    }
}

fn incremented(builder: &mut Builder, count: Local, step: i64) -> Value {
    let count = builder.get(count);
    builder.binary_with(Binary::Add, count, step)
}

fn tail_call_targets(program: &Program) -> Vec<bool> {
    let mut targets = vec![false; program.functions.len()];
    let mut mark = |symbol: Symbol| symbol.function().into_iter().for_each(|id| targets[id.index()] = true);
    let mut any_indirect = false;
    for function in &program.functions {
        for (_, callee) in tail_calls(function) {
            match callee {
                Callee::Function(link) => mark(function.symbols[link.index()]),
                _ => any_indirect = true,
            }
        }
    }
    if any_indirect {
        program.data.iter().flat_map(|data| &data.addresses).for_each(|&(_, symbol)| mark(symbol));
        for function in &program.functions {
            for (_, instruction) in function.body.blocks.iter().flat_map(|block| &block.instructions) {
                if let Instruction::Address { symbol, .. } = instruction {
                    mark(function.symbols[symbol.index()]);
                }
            }
        }
    }
    targets
}
