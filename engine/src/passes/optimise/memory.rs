//! Which loads a store or a call can affect.

use rustc_hash::FxHashMap;

use super::calls::CallGraph;
use crate::ir::{
    BasicBlock, Body, Callee, DataId, Function, Instruction, Memory, Scalar, Symbol, Terminator, Value,
};

/// A set of 32 classes of memory. Accesses in different classes do not overlap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Classes(pub u32);

impl Classes {
    pub const NONE: Classes = Classes(0);
    pub const ALL: Classes = Classes(u32::MAX);
    const GLOBALS: Classes = Classes(0xffff << 16);

    /// `data` is what the address is that of, if that is known.
    pub fn of(memory: Memory, scalar: Scalar, offset: i32, data: Option<DataId>) -> Classes {
        let word = offset.unsigned_abs() / 8;
        match (memory, data) {
            (Memory::Any, _) => Classes::ALL,
            (Memory::Constant, _) => Classes::NONE,
            (Memory::Header, _) => Classes(1),
            (Memory::Allocator, _) => Classes(2),
            (Memory::Element, _) => Classes(4 << scalar as u32),
            (Memory::Field, _) => Classes(1 << (8 + word % 8)),
            (Memory::Global, Some(data)) => Classes(1 << (16 + (data.0 + word) % 16)),
            (Memory::Global, None) => Classes::GLOBALS,
        }
    }

    pub fn overlaps(self, other: Classes) -> bool {
        self.0 & other.0 != 0
    }
}

impl std::ops::BitOr for Classes {
    type Output = Classes;

    fn bitor(self, other: Classes) -> Classes {
        Classes(self.0 | other.0)
    }
}

/// Tells what the instructions of one function touch.
pub struct Accesses(FxHashMap<Value, DataId>);

impl Accesses {
    pub fn of(function: &Function) -> Accesses {
        let instructions = function.body.blocks.iter().flat_map(|block| &block.instructions);
        let addresses = instructions.filter_map(|(_, instruction)| match *instruction {
            Instruction::Address { to, symbol } => match function.symbols[symbol.index()] {
                Symbol::Data(data) => Some((to, data)),
                _ => None,
            },
            _ => None,
        });
        Accesses(addresses.collect())
    }

    /// Of a load or a store.
    pub fn touched(&self, instruction: &Instruction, body: &Body) -> Classes {
        match *instruction {
            Instruction::Load { to: value, memory, address, offset }
            | Instruction::Store { memory, address, offset, value } => {
                Classes::of(memory, body.scalar(value), offset, self.0.get(&address).copied())
            }
            _ => Classes::NONE,
        }
    }

    /// What a block may write, as far as code that runs after it can tell.
    pub fn written(
        &self,
        block: &BasicBlock,
        function: &Function,
        by_call: impl Fn(Callee) -> Classes,
    ) -> Classes {
        let at_end = match block.terminator.1 {
            Terminator::Unreachable => return Classes::NONE,
            Terminator::TailCall(callee, _) => by_call(callee),
            _ => Classes::NONE,
        };
        block.instructions.iter().fold(at_end, |classes, (_, instruction)| match instruction {
            Instruction::Store { .. } => classes | self.touched(instruction, &function.body),
            Instruction::Call(call) => classes | by_call(call.callee),
            _ => classes,
        })
    }
}

pub fn written_by_call(callee: Callee, symbols: &[Symbol], graph: &CallGraph) -> Classes {
    match callee {
        Callee::Function(link) => {
            symbols[link.index()].function().map_or(Classes::ALL, |id| graph.written[id.index()])
        }
        _ => Classes::ALL,
    }
}
