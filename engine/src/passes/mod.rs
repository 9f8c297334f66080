//! Rewrites of the IR between the front end and code generation.

mod elided_frames;
mod entry_statement;
mod huge;
mod optimise;
mod tail_loops;

use crate::ir::{Block, Callee, Function, FunctionId, Profile, Program, Terminator};

pub use elided_frames::Receivers;

/// Rewrites the functions that have bodies. `receivers` tells of the others, which are compiled already.
/// Gives nothing if one of those would have to change.
pub fn run(program: &mut Program, receivers: &mut Receivers) -> Option<()> {
    match program.profile {
        Profile::Debug => prepare_for_debugging(program, receivers)?,
        Profile::Release => {
            optimise::run(program);
            program.functions.iter_mut().for_each(|function| huge::keep_in_frame(&mut function.body));
        }
    }
    Some(())
}

fn prepare_for_debugging(program: &mut Program, receivers: &mut Receivers) -> Option<()> {
    program.functions.iter_mut().for_each(entry_statement::ensure);
    let functions = (0..).map(FunctionId).zip(&mut program.functions);
    let turns: Vec<Vec<Block>> =
        functions.map(|(id, function)| tail_loops::rewrite(id, function, Profile::Debug)).collect();
    elided_frames::count(program, &turns, receivers)
}

/// The blocks that end in a tail call, and what each calls.
fn tail_calls(function: &Function) -> impl Iterator<Item = (Block, Callee)> {
    (0..).map(Block).zip(&function.body.blocks).filter_map(|(id, block)| match block.terminator.1 {
        Terminator::TailCall(callee, _) => Some((id, callee)),
        _ => None,
    })
}
