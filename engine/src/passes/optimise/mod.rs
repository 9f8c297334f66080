//! The release profile's optimiser.
//!
//! Cranelift simplifies arithmetic and hoists it out of loops. This does what needs the whole program, the shape of
//! control flow, or knowledge of memory. Functions are taken callees first, so what is inlined is already small.

mod accumulate;
mod arrange;
mod calls;
mod copy;
mod dead;
mod duplicate;
mod fold;
mod inline;
mod knowledge;
mod memory;
mod rules;
mod selects;
mod simplify;
mod tidy;

use super::tail_loops;
use crate::ir::{BasicBlock, Function, FunctionId, Instruction, Profile, Program, Terminator};
use calls::CallGraph;
pub use copy::isolate;

pub fn run(program: &mut Program) {
    let graph = CallGraph::of(program);
    for &id in &graph.callees_first {
        let mut function = std::mem::take(&mut program.functions[id.index()]);
        improve(id, &mut function, program, &graph);
        program.functions[id.index()] = function;
    }
    // Loops are reshaped last, so that they are copied only in their final surroundings.
    let graph = CallGraph::of(program);
    for &id in &graph.callees_first {
        let mut function = std::mem::take(&mut program.functions[id.index()]);
        let reshapings: [&dyn Fn(&mut Function) -> bool; 4] = [
            &|function| inline::into_itself(id, function),
            &|function| selects::convert(&mut function.body),
            &|function| duplicate::rotate_loops(&mut function.body),
            &|function| duplicate::peel_loops(function, &graph),
        ];
        for reshape in reshapings {
            if reshape(&mut function) {
                clean(&mut function, program, &graph);
            }
        }
        arrange::branches(&mut function.body);
        program.functions[id.index()] = function;
    }
    for (function, uses) in program.functions.iter_mut().zip(&graph.uses).skip(1) {
        if *uses == 0 {
            function.body = Default::default();
        }
    }
}

fn improve(id: FunctionId, function: &mut Function, program: &Program, graph: &CallGraph) {
    // Inlining can reveal which function an indirect call reaches, and so more to inline.
    const ROUNDS: usize = 3;
    tail_loops::rewrite(id, function, Profile::Release);
    clean(function, program, graph);
    for _ in 0..ROUNDS {
        if !inline::callees(id, function, program, graph) {
            break;
        }
        tail_loops::rewrite(id, function, Profile::Release);
        clean(function, program, graph);
    }
    if accumulate::rewrite(id, function) {
        clean(function, program, graph);
    }
}

fn clean(function: &mut Function, program: &Program, graph: &CallGraph) {
    const ROUNDS: usize = 4;
    tidy::blocks(&mut function.body);
    for round in 1..=ROUNDS {
        let has_revealed_more = simplify::function(function, program, graph);
        tidy::blocks(&mut function.body);
        dead::remove(&mut function.body);
        let has_threaded = round < ROUNDS && duplicate::thread_jumps(&mut function.body);
        tidy::blocks(&mut function.body);
        if !has_revealed_more && !has_threaded {
            break;
        }
    }
}

/// Roughly, the machine instructions on a block's usual path.
fn cost(block: &BasicBlock) -> usize {
    let of = |instruction: &Instruction| match instruction {
        Instruction::Constant { .. }
        | Instruction::Address { .. }
        | Instruction::Get { .. }
        | Instruction::Set { .. } => 0,
        Instruction::Call(call) => 2 + call.arguments.len(),
        _ => 1,
    };
    let ending = match &block.terminator.1 {
        Terminator::Branch { .. } => 1,
        Terminator::TailCall(_, arguments) => 2 + arguments.len(),
        _ => 0,
    };
    let total = block.instructions.iter().map(|(_, instruction)| of(instruction)).sum::<usize>() + ending;
    // Moves are mostly free, but thousands of them still take time to compile.
    total / if block.cold { 4 } else { 1 } + block.instructions.len() / 16
}
