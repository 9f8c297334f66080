//! Makes sure that a function's first statement is reached once in each call, which is how a debugger knows a call.

use crate::ir::debug::Position;
use crate::ir::{Block, Body, Function, Instruction, PositionId};

/// A function that begins with a loop gains a statement at its name.
pub fn ensure(function: &mut Function) {
    if function.info.span.is_none() || !function.is_defined() || !first_statement_repeats(&function.body) {
        return;
    }
    let info = &mut function.info;
    let declared = info.variables.iter().take_while(|variable| variable.is_parameter).count() as u32;
    let position = Position { declared, ..info.positions[0] };
    let position = PositionId::push(&mut info.positions, position);
    function.body.blocks[Body::ENTRY.index()].instructions.push((position, Instruction::Statement));
}

/// Whether some statement can be reached both first and after another.
fn first_statement_repeats(body: &Body) -> bool {
    let has_statement = |block: Block| {
        body.blocks[block.index()]
            .instructions
            .iter()
            .any(|(_, instruction)| *instruction == Instruction::Statement)
    };
    if has_statement(Body::ENTRY) {
        return false;
    }
    // For each block, whether it can be reached before any statement, and whether after one.
    let mut reached = vec![[false; 2]; body.blocks.len()];
    let mut unvisited = vec![(Body::ENTRY, false)];
    while let Some((block, is_after)) = unvisited.pop() {
        if !std::mem::replace(&mut reached[block.index()][usize::from(is_after)], true) {
            let is_after = is_after || has_statement(block);
            unvisited
                .extend(body.blocks[block.index()].terminator.1.successors().map(|next| (next, is_after)));
        }
    }
    (0..).map(Block).zip(reached).any(|(block, ways)| ways == [true; 2] && has_statement(block))
}
