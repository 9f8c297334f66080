//! Keeps the time and memory that Cranelift takes over a huge function in proportion to its size.
//!
//! Building SSA form and allocating registers both cost the number of blocks times the values that live across them.
//! So here none does: each waits in the frame.

use super::optimise::isolate;
use crate::ir::{Block, Body, Slot, SlotData};

/// Blocks times values. It takes a function of about a thousand branches to reach this.
const LARGEST_PRODUCT: usize = 1 << 24;
const WORD_BYTES: u32 = 8;

pub fn keep_in_frame(body: &mut Body) {
    if body.blocks.len() * body.values.len() <= LARGEST_PRODUCT {
        return;
    }
    let each_alone: Vec<Vec<Block>> = (0..body.blocks.len() as u32).map(|id| vec![Block(id)]).collect();
    isolate(body, &each_alone);
    let slot = Slot::push(&mut body.slots, SlotData { bytes: 0 });
    let bytes = &mut body.slots[slot.index()].bytes;
    for local in body.locals.iter_mut().filter(|local| local.home.is_none()) {
        local.home = Some((slot, *bytes));
        *bytes += WORD_BYTES;
    }
}
