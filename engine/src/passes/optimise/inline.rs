//! Replaces calls by copies of what they call.

use super::calls::CallGraph;
use super::cost;
use crate::ir::debug::{Inlined, Position};
use crate::ir::{
    BasicBlock, Block, Call, Callee, Flow, Function, FunctionId, Instruction, Link, Local, LocalData,
    PositionId, Program, Terminator, Value, Values,
};

/// No dearer than the call itself.
const TINY: usize = 10;
const SMALL: usize = 40;
const WORTH_IT_IN_A_LOOP: usize = 100;
const WORTH_IT_ONCE: usize = 300;
/// Register allocation slows, and worsens, in larger functions.
const LARGEST_CALLER: usize = 1_500;
/// A million frames must fit on the stack.
const MOST_SLOT_BYTES: u32 = 256;
/// A copy brings along the symbols and positions of all that was inlined into it, even if no code is left of that.
/// Without these bounds, a long chain of calls, or a function that calls thousands, would take quadratic time.
const MOST_SYMBOLS_OF_CALLEE: usize = 100;
const MOST_SYMBOLS_OF_CALLER: usize = 2_000;

fn size(function: &Function) -> usize {
    function.body.blocks.iter().map(cost).sum()
}

fn slot_bytes(function: &Function) -> u32 {
    function.body.slots.iter().map(|slot| slot.bytes).sum()
}

/// Tells whether it inlined any.
pub fn callees<'a>(id: FunctionId, function: &mut Function, program: &'a Program, graph: &CallGraph) -> bool {
    let (mut repeated, mut total) = (Flow::of(&function.body).repeated(), size(function));
    if graph.is_recursive[id.index()] {
        repeated.fill(true);
    }
    replace_calls(function, |function, block, target| -> Option<&'a Function> {
        // The function being worked on has been taken out of the program, so it is not defined there.
        let callee = Some(&program.functions[target.index()]).filter(|callee| callee.is_defined())?;
        if callee.symbols.len() > MOST_SYMBOLS_OF_CALLEE || function.symbols.len() > MOST_SYMBOLS_OF_CALLER {
            return None;
        }
        let has_room =
            callee.body.slots.is_empty() || slot_bytes(function) + slot_bytes(callee) <= MOST_SLOT_BYTES;
        if callee.body.blocks.len() > WORTH_IT_ONCE || !has_room || !own_calls(target, callee).is_empty() {
            return None;
        }
        let most = match repeated[block.index()] {
            _ if function.body.blocks[block.index()].cold || total > LARGEST_CALLER => TINY,
            true if graph.uses[target.index()] == 1 => WORTH_IT_ONCE,
            true => WORTH_IT_IN_A_LOOP,
            false => SMALL,
        };
        let own = Some(size(callee)).filter(|&own| own <= most)?;
        total += own;
        Some(callee)
    })
}

fn own_calls(id: FunctionId, function: &Function) -> Vec<&Call> {
    let instructions = function.body.blocks.iter().flat_map(|block| &block.instructions);
    let calls = instructions.filter_map(|(_, instruction)| match instruction {
        Instruction::Call(call) => Some(&**call),
        _ => None,
    });
    calls.filter(|call| function.target(call.callee) == Some(id)).collect()
}

/// Unrolls a small recursion a few levels. Most of a recursion's calls end at once, and now need no frame.
pub fn into_itself(id: FunctionId, function: &mut Function) -> bool {
    const LARGEST_RESULT: usize = 160;
    const MOST_LEVELS: usize = 3;
    // Loops of its own would do most of the work, and the copies would only compete for registers.
    let flow = Flow::of(&function.body);
    let loops = flow.order.iter().filter(|&&block| flow.is_loop_header(block)).count();
    if own_calls(id, function).is_empty() || !function.body.slots.is_empty() || loops > 1 {
        return false;
    }
    let original = function.clone();
    let mut levels = 0;
    while levels < MOST_LEVELS
        && size(function) + own_calls(id, function).len() * size(&original) <= LARGEST_RESULT
    {
        replace_calls(function, |_, _, target| (target == id).then_some(&original));
        levels += 1;
    }
    levels > 0
}

/// Offers each direct call to `choose`, which is also told the block that it was first in.
fn replace_calls<'a>(
    function: &mut Function,
    mut choose: impl FnMut(&Function, Block, FunctionId) -> Option<&'a Function>,
) -> bool {
    let count = function.body.blocks.len();
    for id in (0..count as u32).map(Block) {
        let mut chosen = |function: &Function, callee: Callee| {
            function.target(callee).and_then(|target| Some((target, choose(function, id, target)?)))
        };
        let BasicBlock { instructions, terminator, cold } =
            std::mem::take(&mut function.body.blocks[id.index()]);
        function.body.blocks[id.index()].cold = cold;
        let mut current = id;
        for (position, instruction) in instructions {
            if let Instruction::Call(call) = &instruction
                && let Some(callee) = chosen(function, call.callee)
            {
                let rest =
                    Block::push(&mut function.body.blocks, BasicBlock { cold, ..BasicBlock::default() });
                let carriers = call.results.iter().map(|&result| {
                    let scalar = function.body.scalar(result);
                    Local::push(&mut function.body.locals, LocalData { scalar, home: None })
                });
                let carriers: Vec<Local> = carriers.collect();
                let reads = call
                    .results
                    .iter()
                    .zip(&carriers)
                    .map(|(&to, &local)| (position, Instruction::Get { to, local }));
                function.body.blocks[rest.index()].instructions.extend(reads);
                splice(function, current, position, callee, &call.arguments, Some((rest, &carriers)));
                current = rest;
            } else {
                function.body.blocks[current.index()].instructions.push((position, instruction));
            }
        }
        if let (position, Terminator::TailCall(callee, arguments)) = &terminator
            && let Some(callee) = chosen(function, *callee)
        {
            splice(function, current, *position, callee, arguments, None);
        } else {
            function.body.blocks[current.index()].terminator = terminator;
        }
    }
    function.body.blocks.len() > count
}

/// Ends `from` with a copy of the callee. That leaves its results in locals and goes on at a block, or with none,
/// returns for the caller.
fn splice(
    function: &mut Function,
    from: Block,
    call: PositionId,
    (callee_id, callee): (FunctionId, &Function),
    arguments: &[Value],
    continuation: Option<(Block, &[Local])>,
) {
    let links: Vec<Link> = callee.symbols.iter().map(|&symbol| function.link(symbol)).collect();
    let mut positions = vec![None; callee.info.positions.len()];
    let mut place = |function: &mut Function, position: PositionId| {
        position_in(function, (callee_id, callee), call, position, &mut positions)
    };
    let body = &mut function.body;
    let cold = body.blocks[from.index()].cold;
    let [first_value, first_local, first_slot, first_block] =
        [body.values.len(), body.locals.len(), body.slots.len(), body.blocks.len()].map(|count| count as u32);
    body.values.extend(&callee.body.values);
    body.locals.extend(&callee.body.locals);
    body.slots.extend(&callee.body.slots);
    body.blocks[from.index()].terminator = (call, Terminator::Jump(Block(first_block)));
    let renumber = |value: &mut Value| {
        *value = arguments.get(value.index()).copied().unwrap_or(Value(first_value + value.0))
    };
    let relink = |callee: &mut Callee| {
        if let Callee::Function(link) | Callee::Runtime(link) = callee {
            *link = links[link.index()];
        }
    };

    for mut block in callee.body.blocks.iter().cloned() {
        for (position, instruction) in &mut block.instructions {
            *position = place(function, *position);
            instruction.uses(renumber);
            instruction.results().iter_mut().for_each(renumber);
            match instruction {
                Instruction::Get { local, .. } | Instruction::Set { local, .. } => local.0 += first_local,
                Instruction::SlotAddress { slot, .. } => slot.0 += first_slot,
                Instruction::Address { symbol, .. } => *symbol = links[symbol.index()],
                Instruction::FailIf { message, .. } => {
                    *message = function.body.message(callee.body.messages[*message as usize])
                }
                Instruction::Call(call) => relink(&mut call.callee),
                _ => {}
            }
        }
        let (position, terminator) = &mut block.terminator;
        *position = place(function, *position);
        terminator.uses(renumber);
        terminator.targets(|target| target.0 += first_block);
        if let Terminator::TailCall(callee, _) = terminator {
            relink(callee);
        }
        if let Some((rest, carriers)) = continuation {
            let results = match std::mem::replace(terminator, Terminator::Jump(rest)) {
                Terminator::Return(results) => results,
                Terminator::TailCall(target, arguments) => {
                    let results: Values = callee
                        .body
                        .signature
                        .results
                        .iter()
                        .map(|&scalar| Value::push(&mut function.body.values, scalar))
                        .collect();
                    block.instructions.push((
                        *position,
                        Instruction::Call(Box::new(Call {
                            callee: target,
                            arguments,
                            results: results.clone(),
                        })),
                    ));
                    results
                }
                other => {
                    *terminator = other;
                    Values::new()
                }
            };
            block.instructions.extend(
                carriers
                    .iter()
                    .zip(results)
                    .map(|(&local, value)| (*position, Instruction::Set { local, value })),
            );
        }
        block.cold |= cold;
        function.body.blocks.push(block);
    }
}

/// A position of the callee as one of the caller, so that a run-time error still shows the call.
fn position_in(
    function: &mut Function,
    (callee_id, callee): (FunctionId, &Function),
    call: PositionId,
    position: PositionId,
    known: &mut [Option<PositionId>],
) -> PositionId {
    if let Some(id) = known[position.index()] {
        return id;
    }
    let own = callee.info.positions[position.index()];
    let inlined = match own.inlined {
        None if callee.info.span.is_none() => return call,
        None => Inlined { function: callee_id, call },
        Some(inner) => {
            Inlined { call: position_in(function, (callee_id, callee), call, inner.call, known), ..inner }
        }
    };
    let copied = Position { span: own.span, inlined: Some(inlined), ..function.info.positions[call.index()] };
    *known[position.index()].insert(PositionId::push(&mut function.info.positions, copied))
}
