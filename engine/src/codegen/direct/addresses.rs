//! Finds the sums that serve only as addresses, which the processor can add up as it loads or stores.

use rustc_hash::FxHashMap;

use super::order::Order;
use crate::ir::{Binary, Body, Instruction, Value};

/// `base + (index << shift) + offset`
#[derive(Clone, Copy)]
pub struct Address {
    pub base: Value,
    pub index: Option<(Value, u8)>,
    pub offset: i32,
}

const LARGEST_SHIFT: u64 = 3;
/// Two of these and an instruction's own offset still fit in 32 bits.
const LARGEST_OFFSET: u64 = 1 << 24;

#[derive(Default)]
pub struct Addresses(FxHashMap<Value, Address>);

#[derive(Clone, Copy, Default)]
struct Facts {
    is_address: bool,
    other_uses: u32,
    constant: Option<u64>,
    /// What makes it from another value and a constant.
    step: Option<(Binary, Value, u64)>,
    is_absorbed: bool,
}

impl Addresses {
    /// Takes the instructions that make those sums out of the body.
    pub fn extract(body: &mut Body, order: &Order) -> Addresses {
        let mut addresses = Addresses::default();
        let mut instructions = body.blocks.iter().flat_map(|block| &block.instructions);
        if !instructions.any(|(_, own)| matches!(own, Instruction::Load { .. } | Instruction::Store { .. })) {
            return addresses;
        }
        let mut facts = uses(body);
        for (_, instruction) in
            order.steps.iter().flat_map(|step| &body.blocks[step.block.index()].instructions)
        {
            match *instruction {
                Instruction::Constant { to, bits } => facts[to.index()].constant = Some(bits),
                Instruction::Binary { to, operation, left, right } => {
                    let constant =
                        facts[right.index()].constant.filter(|&constant| constant < LARGEST_OFFSET);
                    let own = &mut facts[to.index()];
                    own.step = constant.map(|constant| (operation, left, constant));
                    if operation == Binary::Add && own.is_address && own.other_uses == 0 {
                        own.is_absorbed = true;
                        addresses.0.insert(to, sum(left, right, constant, &mut facts));
                    }
                }
                _ => {}
            }
        }
        for block in &mut body.blocks {
            block.instructions.retain(|(_, instruction)| {
                !matches!(*instruction, Instruction::Binary { to, .. } if facts[to.index()].is_absorbed)
            });
        }
        addresses
    }

    pub fn of(&self, value: Value) -> Address {
        self.0.get(&value).copied().unwrap_or(Address { base: value, index: None, offset: 0 })
    }
}

fn uses(body: &mut Body) -> Vec<Facts> {
    let mut facts = vec![Facts::default(); body.values.len()];
    for block in &mut body.blocks {
        for (_, instruction) in &mut block.instructions {
            instruction.uses(|value| facts[value.index()].other_uses += 1);
            if let Instruction::Load { address, .. } | Instruction::Store { address, .. } = instruction {
                let own = &mut facts[address.index()];
                (own.is_address, own.other_uses) = (true, own.other_uses - 1);
            }
        }
        block.terminator.1.uses(|value| facts[value.index()].other_uses += 1);
    }
    facts
}

/// `constant` is the right operand, if that is small.
fn sum(left: Value, right: Value, constant: Option<u64>, facts: &mut [Facts]) -> Address {
    let mut absorb = |value: Value, wanted: Binary, most: u64| match &mut facts[value.index()] {
        own @ &mut Facts {
            step: Some((operation, from, constant)), is_address: false, other_uses: 1, ..
        } if operation == wanted && constant <= most => {
            own.is_absorbed = true;
            (from, constant)
        }
        _ => (value, 0),
    };
    let (base, offset) = absorb(left, Binary::Add, LARGEST_OFFSET);
    let index = constant.is_none().then(|| absorb(right, Binary::ShiftLeft, LARGEST_SHIFT));
    Address {
        base,
        index: index.map(|(index, shift)| (index, shift as u8)),
        offset: (offset + constant.unwrap_or(0)) as i32,
    }
}
