//! Removes instructions whose results nothing needs, and numbers the remaining values and locals afresh.

use crate::ir::{Body, Instruction, Local, Value};

/// Whether it can be left out. Simplification has given each division a check of its own.
pub fn is_harmless(instruction: &Instruction) -> bool {
    !matches!(
        instruction,
        Instruction::Store { .. }
            | Instruction::Call(_)
            | Instruction::FailIf { .. }
            | Instruction::Statement
    )
}

/// The bits of each value that is a constant.
pub fn constants(body: &Body) -> Vec<Option<u64>> {
    let mut constants = vec![None; body.values.len()];
    for (_, instruction) in body.blocks.iter().flat_map(|block| &block.instructions) {
        if let Instruction::Constant { to, bits } = *instruction {
            constants[to.index()] = Some(bits);
        }
    }
    constants
}

pub fn remove(body: &mut Body) {
    let all = body.blocks.iter().flat_map(|block| &block.instructions);
    let mut is_needed: Vec<bool> = all.map(|(_, instruction)| !is_harmless(instruction)).collect();
    let mut pending: Vec<Value> = Vec::new();
    body.blocks.iter_mut().for_each(|block| block.terminator.1.uses(|value| pending.push(*value)));

    let mut instructions: Vec<&mut Instruction> =
        body.blocks.iter_mut().flat_map(|block| &mut block.instructions).map(|(_, own)| own).collect();
    let mut definitions = vec![None; body.values.len()];
    let mut assignments: Vec<Vec<usize>> = vec![Vec::new(); body.locals.len()];
    for (index, instruction) in instructions.iter_mut().enumerate() {
        instruction.results().iter().for_each(|value| definitions[value.index()] = Some(index));
        if let Instruction::Set { local, .. } = instruction {
            assignments[local.index()].push(index);
        } else if is_needed[index] {
            instruction.uses(|value| pending.push(*value));
        }
    }
    while let Some(value) = pending.pop() {
        let Some(definition) = definitions[value.index()].take() else { continue };
        let sources = match *instructions[definition] {
            Instruction::Get { local, .. } => std::mem::take(&mut assignments[local.index()]),
            _ => Vec::new(),
        };
        for index in sources.into_iter().chain([definition]) {
            is_needed[index] = true;
            instructions[index].uses(|value| pending.push(*value));
        }
    }

    let mut is_needed = is_needed.into_iter();
    body.blocks.iter_mut().for_each(|block| block.instructions.retain(|_| is_needed.next() == Some(true)));
    renumber(body);
}

/// Inlining copies a function's tables whole, so they must not keep what is gone.
fn renumber(body: &mut Body) {
    let parameters = body.signature.parameters.len();
    let (old_values, old_locals) = (body.values.clone(), std::mem::take(&mut body.locals));
    body.values.truncate(parameters);
    let mut new_values: Vec<Option<Value>> =
        (0..old_values.len()).map(|index| (index < parameters).then_some(Value(index as u32))).collect();
    let mut new_locals = vec![None; old_locals.len()];
    let mut renumber = |value: &mut Value| {
        *value = *new_values[value.index()]
            .get_or_insert_with(|| Value::push(&mut body.values, old_values[value.index()]));
    };
    for block in &mut body.blocks {
        for (_, instruction) in &mut block.instructions {
            instruction.uses(&mut renumber);
            instruction.results().iter_mut().for_each(&mut renumber);
            if let Instruction::Get { local, .. } | Instruction::Set { local, .. } = instruction {
                *local = *new_locals[local.index()]
                    .get_or_insert_with(|| Local::push(&mut body.locals, old_locals[local.index()]));
            }
        }
        block.terminator.1.uses(&mut renumber);
    }
}
