//! Entering and leaving regions, and allocating in them.
//!
//! A region's record lies in the frame, followed by a little room for its first objects. Most blocks never outgrow that
//! room, so in a release build they run without calling the runtime. The layout is that of [`crate::image::region`].

use super::function::Lowering;
use super::layout::{ARRAY_BYTES, DICTIONARY_BYTES};
use super::*;
use crate::image::region::{CHUNKS, CURSOR, LIMIT, RECORD_BYTES};

/// Deep recursion pays for room in every frame, so there is little.
pub const FRAME_ROOM: u32 = 512;
const BLOCK_ROOM: u32 = 256;
/// For what has no size that is known in advance.
const GUESS: u32 = 48;

impl Lowering<'_, '_, '_> {
    fn expected_bytes(&mut self, node: NodeId) -> u32 {
        let Node { ref kind, of, .. } = self.typed[node];
        match (kind, self.typed.types.shape(of)) {
            (NodeKind::Catch { .. }, _) => 0,
            (NodeKind::Closure(routine, _), _) => self.module.closure_layout(*routine).bytes,
            (NodeKind::Array(elements), &Shape::Array(element)) => {
                ARRAY_BYTES
                    + (self.module.layout(element).bytes.saturating_mul(elements.len() as u32))
                        .min(BLOCK_ROOM)
                        .next_multiple_of(8)
            }
            (_, &Shape::Class(class)) => {
                let collections = self.typed[class]
                    .members
                    .iter()
                    .filter(|&&member| self.typed.types.content(self.typed[member].of).is_some());
                self.module.instance_layout(class).bytes + ARRAY_BYTES * collections.count() as u32
            }
            (_, Shape::Dictionary { .. }) => DICTIONARY_BYTES,
            _ => GUESS,
        }
    }

    /// Starts the region of the current scope, if anything is put in it.
    pub(super) fn open_region(&mut self, block: BlockId) {
        self.builder.scope().has_age = true;
        let is_top = self.typed.is_top_block(block);
        let tenants = match self.plan.tenants.get(&block) {
            Some(tenants) => &tenants[..],
            None if is_top => &[],
            None => return,
        };
        let expected = tenants.iter().take(32).map(|&node| self.expected_bytes(node)).sum::<u32>();
        // The top level runs once, so its frame can afford room for all its blocks.
        let room = expected.min(BLOCK_ROOM).min(if self.function == FunctionId::TOP_LEVEL {
            BLOCK_ROOM
        } else {
            self.frame_room
        });
        self.frame_room = self.frame_room.saturating_sub(room);
        let slot = self.builder.slot(RECORD_BYTES + room);
        self.builder.scope().region = Some(slot);
        self.regions.push((block, slot));
        let record = self.builder.slot_address(slot);
        if self.builder.is_debug() {
            let room = self.word(room);
            self.builder.runtime("shoal_region_enter", &[record, room]);
        } else {
            let start = self.builder.binary_with(Binary::Add, record, RECORD_BYTES.into());
            let end = self.builder.binary_with(Binary::Add, record, (RECORD_BYTES + room).into());
            // The mask is zero when memory is to be poisoned, which sends every allocation to the runtime.
            let mask = self.builder.address(Symbol::Runtime("shoal_region_mask"));
            let mask = self.builder.load_from(Memory::Constant, POINTER, mask, 0);
            let (limit, none) = (self.builder.binary(Binary::And, end, mask), self.builder.zero(POINTER));
            for (offset, value) in [(CURSOR, start), (LIMIT, limit), (CHUNKS, none)] {
                self.builder.store_to(Memory::Allocator, record, offset as i32, value);
            }
        }
        if is_top {
            let root = self.data(self.module.root_region);
            self.builder.store_to(Memory::Global, root, 0, record);
        }
    }

    /// Recycles the open regions from the one numbered `first` inwards, on a path that leaves their blocks.
    pub(super) fn close_regions(&mut self, first: usize) {
        for index in (first..self.regions.len()).rev() {
            let record = self.builder.slot_address(self.regions[index].1);
            if self.builder.is_debug() {
                self.builder.runtime("shoal_region_leave", &[record]);
                continue;
            }
            let (release, rest) = (self.builder.cold_block(), self.builder.block());
            let chunks = self.builder.load_from(Memory::Allocator, POINTER, record, CHUNKS as i32);
            self.builder.branch(chunks, release, rest);
            self.builder.switch_to(release);
            self.builder.runtime("shoal_region_leave", &[record]);
            self.builder.fall_into(rest);
        }
    }

    /// Gives what [`Lowering::leave_block`] needs.
    pub(super) fn enter_block(&mut self, block: BlockId) -> usize {
        let outer = self.regions.len();
        self.builder.enter_scope(self.typed.block_span(block));
        self.open_region(block);
        outer
    }

    pub(super) fn leave_block(&mut self, outer: usize) {
        self.close_regions(outer);
        self.forget_block(outer);
    }

    /// Ends a block whose region has been recycled on every path.
    pub(super) fn forget_block(&mut self, outer: usize) {
        self.regions.truncate(outer);
        self.builder.leave_scope();
    }

    pub(super) fn region(&mut self, age: Age) -> Value {
        match age {
            Age::Root if self.function == FunctionId::TOP_LEVEL => {
                self.builder.slot_address(self.regions[0].1)
            }
            Age::Root => {
                let root = self.data(self.module.root_region);
                self.builder.load_from(Memory::Global, POINTER, root, 0)
            }
            Age::Block(block) => {
                let open = self.regions.iter().rfind(|open| open.0 == block);
                self.builder
                    .slot_address(open.expect("the plan gives a region to each block that has tenants").1)
            }
            Age::Capture(_) => self.closure_region(),
            _ => {
                self.inputs
                    .iter()
                    .find(|input| input.0 == age)
                    .expect("the plan passes each region that is needed")
                    .1
            }
        }
    }

    pub(super) fn home(&mut self, node: NodeId) -> Value {
        self.region(self.plan.home(node))
    }

    pub(super) fn allocate(&mut self, region: Value, bytes: u32) -> Value {
        let bytes = self.word(bytes.next_multiple_of(8));
        if self.builder.is_debug() {
            return self.builder.runtime_value("shoal_region_allocate", &[region, bytes], POINTER);
        }
        let (fits, grows, done) = (self.builder.block(), self.builder.cold_block(), self.builder.block());
        let (cursor, limit) = (
            self.builder.load_from(Memory::Allocator, POINTER, region, CURSOR as i32),
            self.builder.load_from(Memory::Allocator, POINTER, region, LIMIT as i32),
        );
        let (object, end) =
            (self.builder.local_from(cursor), self.builder.binary(Binary::Add, cursor, bytes));
        let is_full = self.builder.compare(Comparison::GreaterUnsigned, end, limit);
        self.builder.branch(is_full, grows, fits);
        self.builder.switch_to(grows);
        let address = self.builder.runtime_value("shoal_region_allocate", &[region, bytes], POINTER);
        self.builder.set(object, address);
        self.builder.jump(done);
        self.builder.switch_to(fits);
        self.builder.store_to(Memory::Allocator, region, CURSOR as i32, end);
        self.builder.fall_into(done);
        self.builder.get(object)
    }

    /// Copies the strings of a node's value, if the plan says that they would not last.
    pub(super) fn keep_strings(&mut self, node: NodeId, values: Values) -> Values {
        let Some(&age) = self.plan.keeps.get(&node) else { return values };
        let (region, of) = (self.region(age), self.typed[node].of);
        self.builder.at(self.typed[node].span);
        self.deep_copy(of, &values, region)
    }

    pub(super) fn deep_copy(&mut self, of: Type, values: &[Value], region: Value) -> Values {
        if of == Type::STRING {
            return Values::from_slice(&[self.builder.runtime_value(
                "shoal_region_keep_text",
                &[region, values[0]],
                POINTER,
            )]);
        }
        let [descriptor, address] = self.spill(of, values);
        self.builder.runtime("shoal_region_copy", &[region, descriptor, address]);
        self.load(Memory::Any, of, address, 0)
    }

    /// Sets the parent members in a value that `owner` now holds. A zero owner clears them.
    pub(super) fn adopt(&mut self, of: Type, values: &[Value], owner: Value) {
        if !self.plan.traits.follows_owner(of) {
            return;
        }
        if self.typed.types.class(self.typed.types.payload(of).unwrap_or(of)).is_some() {
            return self.builder.runtime("shoal_region_adopt_object", &[values[0], owner]);
        }
        let [descriptor, address] = self.spill(of, values);
        self.builder.runtime("shoal_region_adopt", &[descriptor, address, owner]);
    }

    /// The object that what a node builds belongs to.
    pub(super) fn owner_of(&self, node: NodeId) -> Option<Value> {
        self.plan.owners.get(&node).map(|owner| self.owners[owner])
    }
}
