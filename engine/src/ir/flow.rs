//! The shape of a function's control flow: predecessors, dominators and loops.

use smallvec::SmallVec;

use super::{Block, Body};

pub struct Flow {
    /// The blocks that can run, in reverse postorder.
    pub order: Vec<Block>,
    rank: Vec<u32>,
    pub predecessors: Vec<SmallVec<[Block; 2]>>,
}

/// A loop with no other inside it.
pub struct Loop {
    pub header: Block,
    /// In reverse postorder, so the header is first.
    pub blocks: Vec<Block>,
}

impl Flow {
    pub fn of(body: &Body) -> Flow {
        let order = body.reverse_postorder();
        let (mut rank, mut predecessors) =
            (vec![u32::MAX; body.blocks.len()], vec![SmallVec::new(); body.blocks.len()]);
        for (index, &block) in (0..).zip(&order) {
            rank[block.index()] = index;
            body.blocks[block.index()]
                .terminator
                .1
                .successors()
                .for_each(|next| predecessors[next.index()].push(block));
        }
        Flow { order, rank, predecessors }
    }

    /// The blocks that jump back to `header`.
    pub fn latches(&self, header: Block) -> impl Iterator<Item = Block> {
        let is_later = move |block: &Block| self.rank[block.index()] >= self.rank[header.index()];
        self.predecessors[header.index()].iter().copied().filter(is_later)
    }

    pub fn is_loop_header(&self, block: Block) -> bool {
        self.latches(block).next().is_some()
    }

    /// Each block's immediate dominator, by the method of Cooper, Harvey and Kennedy. The entry is its own.
    pub fn dominators(&self) -> Vec<Option<Block>> {
        let mut dominators = vec![None; self.rank.len()];
        dominators[Body::ENTRY.index()] = Some(Body::ENTRY);
        // When each block was last climbed from. Not climbing twice keeps a join of thousands of paths cheap.
        let (mut climbed, mut round) = (vec![0u32; self.rank.len()], 0);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &block in &self.order[1..] {
                round += 1;
                let common = |mut left: Block, mut right: Block| {
                    while left != right && climbed[right.index()] != round {
                        let later = if self.rank[left.index()] > self.rank[right.index()] {
                            &mut left
                        } else {
                            &mut right
                        };
                        climbed[later.index()] = round;
                        *later = dominators[later.index()].unwrap_or(Body::ENTRY);
                    }
                    left
                };
                let known = self.predecessors[block.index()]
                    .iter()
                    .copied()
                    .filter(|from| dominators[from.index()].is_some());
                let found = known.reduce(common);
                changed |= std::mem::replace(&mut dominators[block.index()], found) != found;
            }
        }
        dominators
    }

    /// The blocks on paths from `boundary` to any of `starts`, less `boundary`. None if there are over `most`.
    pub fn between(
        &self,
        boundary: Block,
        starts: impl IntoIterator<Item = Block>,
        most: usize,
    ) -> Option<Vec<Block>> {
        let mut found = indexmap::IndexSet::<Block, rustc_hash::FxBuildHasher>::default();
        found.insert(boundary);
        found.extend(starts);
        let mut next = 1;
        while let Some(&block) = found.get_index(next) {
            if found.len() > most {
                return None;
            }
            found.extend(self.predecessors[block.index()].iter().copied());
            next += 1;
        }
        Some(found.into_iter().skip(1).collect())
    }

    /// The loop that `header` starts, if it has one entry and is not huge. It may hold other loops.
    pub fn loop_blocks(&self, header: Block) -> Option<Vec<Block>> {
        const MOST_BLOCKS: usize = 300;
        /// In a larger function, searching from each of thousands of headers would take seconds.
        const MOST_BLOCKS_AROUND: usize = 10_000;
        if self.order.len() > MOST_BLOCKS_AROUND {
            return None;
        }
        let mut blocks = self
            .between(header, self.latches(header), MOST_BLOCKS)
            .filter(|_| self.is_loop_header(header))?;
        blocks.push(header);
        blocks.sort_unstable_by_key(|block| self.rank[block.index()]);
        (blocks[0] == header).then_some(blocks)
    }

    pub fn innermost_loops(&self) -> impl Iterator<Item = Loop> {
        let loops =
            self.order.iter().filter_map(|&header| Some(Loop { header, blocks: self.loop_blocks(header)? }));
        loops.filter(|found| !found.blocks[1..].iter().any(|&block| self.is_loop_header(block)))
    }

    /// For each block, whether it is in a loop.
    pub fn repeated(&self) -> Vec<bool> {
        let mut repeated = vec![false; self.rank.len()];
        self.order
            .iter()
            .filter_map(|&header| self.loop_blocks(header))
            .flatten()
            .for_each(|block| repeated[block.index()] = true);
        repeated
    }
}
