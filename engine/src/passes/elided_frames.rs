//! Lets a debugger say how many frames tail calls have erased.
//!
//! A function that a tail call can reach keeps a count in its frame. The caller leaves its own count plus one in a
//! global, and the callee takes it and clears the global, so that an ordinary call finds zero there.

use super::tail_calls;
use crate::ir::{
    Binary, Block, Builder, Callee, Data, Instruction, Local, Profile, Program, Scalar, Symbol, Value,
};

/// The functions that a tail call can reach.
#[derive(Default)]
pub struct Receivers {
    /// By their ids.
    marks: Vec<bool>,
    /// If so, every function whose address is taken is one.
    any_indirect: bool,
    handover: Option<Symbol>,
}

/// `turns` lists, for each function, the blocks whose tail call has become a jump.
pub fn count(program: &mut Program, turns: &[Vec<Block>], receivers: &mut Receivers) -> Option<()> {
    receivers.find(program)?;
    let handover = *receivers.handover.get_or_insert_with(|| Symbol::Data(program.add_data(Data::zeroed(8))));
    for ((function, turns), &receives) in program.functions.iter_mut().zip(turns).zip(&receivers.marks) {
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
    Some(())
}

fn incremented(builder: &mut Builder, count: Local, step: i64) -> Value {
    let count = builder.get(count);
    builder.binary_with(Binary::Add, count, step)
}

impl Receivers {
    /// Gives nothing if a function that is compiled already may have become one.
    fn find(&mut self, program: &Program) -> Option<()> {
        let (mut targets, was_indirect) = (Vec::new(), self.any_indirect);
        for function in &program.functions {
            for (_, callee) in tail_calls(function) {
                match callee {
                    Callee::Function(link) => targets.push(function.symbols[link.index()]),
                    _ => self.any_indirect = true,
                }
            }
        }
        if self.any_indirect {
            if !was_indirect && !self.marks.is_empty() {
                return None;
            }
            targets.extend(program.data.iter().flat_map(|data| &data.addresses).map(|&(_, symbol)| symbol));
            for function in &program.functions {
                for (_, instruction) in function.body.blocks.iter().flat_map(|block| &block.instructions) {
                    if let Instruction::Address { symbol, .. } = instruction {
                        targets.push(function.symbols[symbol.index()]);
                    }
                }
            }
        }
        self.marks.resize(program.functions.len(), false);
        for id in targets.into_iter().filter_map(Symbol::function) {
            let was_marked = std::mem::replace(&mut self.marks[id.index()], true);
            if !was_marked && !program.functions[id.index()].is_defined() {
                return None;
            }
        }
        Some(())
    }
}
