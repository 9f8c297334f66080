//! A function's code. It holds no line numbers and no program-wide ids, so its hash is a key to its machine code.

use smallvec::SmallVec;

use super::{Block, Instruction, PositionId, Scalar, Slot, Terminator, Value};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Signature {
    pub parameters: SmallVec<[Scalar; 16]>,
    pub results: SmallVec<[Scalar; 16]>,
}

impl Signature {
    pub fn new(parameters: &[Scalar], results: &[Scalar]) -> Signature {
        Signature { parameters: parameters.into(), results: results.into() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LocalData {
    pub scalar: Scalar,
    /// The slot and offset where a debugger finds it. Without one it lives in registers.
    pub home: Option<(Slot, u32)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SlotData {
    pub bytes: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct BasicBlock {
    pub instructions: Vec<(PositionId, Instruction)>,
    pub terminator: (PositionId, Terminator),
    /// Rarely run, so kept out of the way.
    pub cold: bool,
}

impl Default for BasicBlock {
    fn default() -> BasicBlock {
        BasicBlock {
            instructions: Vec::new(),
            terminator: (PositionId(0), Terminator::Unreachable),
            cold: false,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Body {
    pub signature: Signature,
    /// The type of each value. The parameters come first.
    pub values: Vec<Scalar>,
    pub locals: Vec<LocalData>,
    pub slots: Vec<SlotData>,
    /// Nothing jumps to the first, which is the entry.
    pub blocks: Vec<BasicBlock>,
    pub messages: Vec<&'static str>,
}

impl Body {
    pub const ENTRY: Block = Block(0);

    pub fn scalar(&self, value: Value) -> Scalar {
        self.values[value.index()]
    }

    /// The index of `text` in [`Body::messages`], which gains it if need be.
    pub fn message(&mut self, text: &'static str) -> u32 {
        let known = self.messages.iter().position(|&message| message == text);
        known.unwrap_or_else(|| {
            self.messages.push(text);
            self.messages.len() - 1
        }) as u32
    }

    /// The blocks that can run, each after all that must run before it.
    pub fn reverse_postorder(&self) -> Vec<Block> {
        let successors = |block: Block| self.blocks[block.index()].terminator.1.successors();
        let mut seen = vec![false; self.blocks.len()];
        let mut order = Vec::with_capacity(self.blocks.len());
        let mut path = vec![(Body::ENTRY, successors(Body::ENTRY))];
        while let Some((block, rest)) = path.last_mut() {
            match rest.find(|next| !seen[next.index()]) {
                Some(next) => {
                    seen[next.index()] = true;
                    path.push((next, successors(next)));
                }
                None => {
                    order.push(*block);
                    path.pop();
                }
            }
        }
        order.reverse();
        order
    }
}
