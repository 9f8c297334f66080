//! The limits that a program's functions must keep for both back ends to take them.

use super::{Function, Instruction, Program};
use crate::diagnostic::Diagnostic;
use crate::limits;

impl Program {
    /// An error for each function that is too large.
    pub(crate) fn oversized(&self) -> impl Iterator<Item = Diagnostic> {
        self.functions.iter().filter_map(|function| {
            let message = format!("`{}` passes the limit of {}", function.info.name, passed_limit(function)?);
            let error = Diagnostic::error(function.info.span.unwrap_or_default(), message);
            Some(error.hint("split it into smaller functions"))
        })
    }
}

fn passed_limit(Function { body, .. }: &Function) -> Option<String> {
    /// A block takes about as much memory to compile as this many instructions.
    const BLOCK_WEIGHT: usize = 5;
    let instructions = body.blocks.iter().flat_map(|block| &block.instructions);
    let operations = instructions.filter(|(_, instruction)| !matches!(instruction, Instruction::Statement));
    if body.signature.parameters.len() > limits::PARAMETER_WORDS {
        Some(format!("{} words of parameters", limits::PARAMETER_WORDS))
    } else if BLOCK_WEIGHT * body.blocks.len() + operations.count() > limits::FUNCTION_OPERATIONS {
        Some(format!("{} operations in one function", limits::FUNCTION_OPERATIONS))
    } else {
        None
    }
}
