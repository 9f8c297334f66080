//! The order that blocks are compiled in, and how far its loops reach.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::ir::{Block, Body, Flow};

pub struct Order {
    /// Each comes after all that lead to it, but for the jumps that close a loop.
    pub steps: Vec<Step>,
    /// For each block that can run, its index in `steps`.
    pub index: Vec<usize>,
}

#[derive(Clone, Copy)]
pub struct Step {
    pub block: Block,
    pub predecessors: usize,
    /// The index of the only block that leads here, if there is just one.
    pub parent: Option<usize>,
    /// The index of the nearest block that always runs before. The entry has none.
    pub dominator: Option<usize>,
    pub is_cold: bool,
    /// For a block that is jumped back to: the index of the last from which control can come back.
    pub loop_end: Option<usize>,
}

impl Order {
    /// Follows the source where it can, except that a cold block comes as soon as it may: its values then die early.
    pub fn of(body: &Body) -> Order {
        let flow = Flow::of(body);
        let dominators = flow.dominators();
        let forward =
            |block: usize| flow.predecessors[block].len() - flow.latches(Block(block as u32)).count();
        let mut waiting: Vec<usize> = (0..body.blocks.len()).map(forward).collect();
        let mut order =
            Order { steps: Vec::with_capacity(flow.order.len()), index: vec![usize::MAX; waiting.len()] };
        let mut ready = BinaryHeap::from([(false, Reverse(0), 0, Reverse(Body::ENTRY))]);
        while let Some((.., Reverse(block))) = ready.pop() {
            let (here, source) = (order.steps.len(), &body.blocks[block.index()]);
            let earlier = |block: Block| order.index[block.index()];
            let predecessors = &flow.predecessors[block.index()][..];
            let parent = match *predecessors {
                [only] => Some(earlier(only)),
                _ => None,
            };
            let dominator = dominators[block.index()].filter(|_| here > 0).map(earlier);
            let is_cold = source.cold || dominator.is_some_and(|dominator| order.steps[dominator].is_cold);
            order.steps.push(Step {
                block,
                predecessors: predecessors.len(),
                parent,
                dominator,
                is_cold,
                loop_end: None,
            });
            order.index[block.index()] = here;
            for next in source.terminator.1.successors() {
                if let Some(header) = order.steps.get_mut(order.index[next.index()]) {
                    header.loop_end = Some(here);
                    continue;
                }
                waiting[next.index()] -= 1;
                if waiting[next.index()] == 0 {
                    let source = &body.blocks[next.index()];
                    // Positions are numbered as the front end comes to them.
                    let first = source.instructions.first().map_or(source.terminator.0, |first| first.0);
                    ready.push((source.cold || is_cold, Reverse(first.0), here, Reverse(next)));
                }
            }
        }
        order.nest_loops();
        order
    }

    /// Stretches each loop over those that begin inside it.
    fn nest_loops(&mut self) {
        let mut later: Vec<(usize, usize)> = Vec::new();
        for (start, step) in self.steps.iter_mut().enumerate().rev() {
            if let Some(end) = &mut step.loop_end {
                while let Some((_, inner_end)) = later.pop_if(|(inner_start, _)| inner_start <= end) {
                    *end = inner_end.max(*end);
                }
                later.push((start, *end));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::{Builder, Profile, Scalar, Signature};

    #[test]
    fn a_loop_reaches_over_an_inner_one_that_ends_after_it() {
        let mut code = Builder::new(Profile::Debug, "f", None, Signature::new(&[Scalar::BOOLEAN], &[]));
        let [outer, inner, outer_latch, inner_latch] = [(); 4].map(|()| code.block());
        code.fall_into(outer);
        code.fall_into(inner);
        code.branch(code.parameter(0), outer_latch, inner_latch);
        for (latch, header) in [(outer_latch, outer), (inner_latch, inner)] {
            code.switch_to(latch);
            code.jump(header);
        }
        let order = Order::of(&code.finish().body);
        let steps: Vec<_> = order.steps[1..].iter().map(|step| (step.block, step.loop_end)).collect();
        assert_eq!(steps, [(outer, Some(4)), (inner, Some(4)), (outer_latch, None), (inner_latch, None)]);
    }
}
