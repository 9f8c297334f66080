//! Visits the values that an instruction reads and defines, for passes that renumber or count them.

use super::{Block, Callee, Instruction, Terminator, Value};

impl Callee {
    fn uses(&mut self, visit: impl FnOnce(&mut Value)) {
        if let Callee::Indirect(address) | Callee::Foreign(address) = self {
            visit(address);
        }
    }
}

impl Instruction {
    pub fn results(&mut self) -> &mut [Value] {
        match self {
            Instruction::Constant { to, .. }
            | Instruction::Address { to, .. }
            | Instruction::SlotAddress { to, .. }
            | Instruction::Get { to, .. }
            | Instruction::Unary { to, .. }
            | Instruction::Binary { to, .. }
            | Instruction::Compare { to, .. }
            | Instruction::Convert { to, .. }
            | Instruction::Select { to, .. }
            | Instruction::Load { to, .. } => std::slice::from_mut(to),
            Instruction::Call(call) => &mut call.results,
            Instruction::Set { .. }
            | Instruction::Store { .. }
            | Instruction::FailIf { .. }
            | Instruction::Statement => &mut [],
        }
    }

    pub fn uses(&mut self, mut visit: impl FnMut(&mut Value)) {
        match self {
            Instruction::Constant { .. }
            | Instruction::Address { .. }
            | Instruction::SlotAddress { .. }
            | Instruction::Get { .. }
            | Instruction::Statement => {}
            Instruction::Set { value, .. }
            | Instruction::Unary { value, .. }
            | Instruction::Convert { value, .. }
            | Instruction::Load { address: value, .. }
            | Instruction::FailIf { condition: value, .. } => visit(value),
            Instruction::Binary { left, right, .. }
            | Instruction::Compare { left, right, .. }
            | Instruction::Store { address: left, value: right, .. } => {
                [left, right].into_iter().for_each(visit)
            }
            Instruction::Select { condition, then, otherwise, .. } => {
                [condition, then, otherwise].into_iter().for_each(visit)
            }
            Instruction::Call(call) => {
                call.callee.uses(&mut visit);
                call.arguments.iter_mut().for_each(visit);
            }
        }
    }
}

impl Terminator {
    pub fn targets(&mut self, mut visit: impl FnMut(&mut Block)) {
        match self {
            Terminator::Jump(target) => visit(target),
            Terminator::Branch { then, otherwise, .. } => [then, otherwise].into_iter().for_each(visit),
            _ => {}
        }
    }

    pub fn uses(&mut self, mut visit: impl FnMut(&mut Value)) {
        match self {
            Terminator::Jump(_) | Terminator::Unreachable => {}
            Terminator::Branch { condition, .. } => visit(condition),
            Terminator::Return(values) => values.iter_mut().for_each(visit),
            Terminator::TailCall(callee, arguments) => {
                callee.uses(&mut visit);
                arguments.iter_mut().for_each(visit);
            }
        }
    }
}
