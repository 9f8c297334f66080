//! Arrays and dictionaries. Indexing, `push` and `pop` are inline; growing and hashing are the runtime's.

use super::function::Lowering;
use super::layout::*;
use super::*;

impl Lowering<'_, '_, '_> {
    fn content(&self, container: Type) -> Type {
        self.typed.types.content(container).unwrap_or(Type::BYTE)
    }

    fn collection(&mut self, node: NodeId, header: u32, contents: u32) -> Value {
        let region = self.home(node);
        let (collection, zero) = (self.allocate(region, header + contents), self.builder.zero(POINTER));
        (if contents == 0 { 0 } else { OWNER }..header as i32)
            .step_by(8)
            .for_each(|offset| self.builder.store_to(Memory::Header, collection, offset, zero));
        collection
    }

    pub(super) fn empty_collection(&mut self, of: Type, node: NodeId) -> Value {
        self.collection(
            node,
            if let Shape::Array(_) = self.typed.types.shape(of) { ARRAY_BYTES } else { DICTIONARY_BYTES },
            0,
        )
    }

    pub(super) fn array_literal(&mut self, node: NodeId, elements: &[NodeId]) -> Value {
        let element = self.content(self.typed[node].of);
        let stride = self.module.layout(element).bytes;
        let array = self.collection(node, ARRAY_BYTES, stride * elements.len() as u32);
        let (count, start) = (
            self.word(elements.len() as i64),
            self.builder.binary_with(Binary::Add, array, ARRAY_BYTES.into()),
        );
        let owner = self.owner_of(node).map(|owner| (OWNER, owner));
        for (offset, value) in
            [(LENGTH, count), (CAPACITY, count), (ELEMENTS, start)].into_iter().chain(owner)
        {
            self.builder.store_to(Memory::Header, array, offset, value);
        }
        for (index, &value) in (0..).zip(elements) {
            let values = self.expression(value);
            self.store(Memory::Element, element, array, (ARRAY_BYTES + index * stride) as i32, &values);
        }
        array
    }

    /// What tells the runtime the size of a dictionary's entries, and whether its keys are strings.
    pub(super) fn dictionary_form(&mut self, of: Type) -> Option<Value> {
        let Shape::Dictionary { key, value } = *self.typed.types.seen(of) else { return None };
        let form = self.module.entry_bytes(value) | u32::from(key == Type::STRING);
        Some(self.word(form))
    }

    pub(super) fn nth(&mut self, collection: Value, index: Value, stride: u32) -> Value {
        let (start, distance) = (
            self.builder.load_from(Memory::Header, POINTER, collection, ELEMENTS),
            self.builder.binary_with(Binary::Multiply, index, stride.into()),
        );
        self.builder.binary(Binary::Add, start, distance)
    }

    /// `inserting` is a place that is being assigned, where a missing key is added.
    pub(super) fn element_address(
        &mut self,
        of: Type,
        container: Value,
        index: Value,
        inserting: Option<NodeId>,
    ) -> (Value, i32) {
        if let Some(form) = self.dictionary_form(of) {
            let entry = match inserting.map(|place| self.home(place)) {
                Some(region) => self.builder.runtime_value(
                    "shoal_region_map_insert",
                    &[container, form, index, region],
                    POINTER,
                ),
                None => {
                    self.builder.runtime_value("shoal_region_map_get", &[container, form, index], POINTER)
                }
            };
            return (entry, ENTRY_VALUE as i32);
        }
        let length = self.builder.load_from(Memory::Header, Scalar::I64, container, LENGTH);
        let is_outside = self.builder.compare(Comparison::GreaterOrEqualUnsigned, index, length);
        self.builder.fail_if(is_outside, "index out of range");
        if of == Type::STRING {
            return (self.builder.binary(Binary::Add, container, index), 8);
        }
        let stride = self.module.layout(self.content(of)).bytes;
        (self.nth(container, index, stride), 0)
    }

    pub(super) fn length(&mut self, of: Type, container: Value) -> Value {
        let offset =
            if let Shape::Dictionary { .. } = self.typed.types.seen(of) { LIVE_ENTRIES } else { LENGTH };
        let length = self.builder.load_from(Memory::Header, Scalar::I64, container, offset);
        self.builder.convert(Conversion::Signed, Scalar::I32, length)
    }

    pub(super) fn push(&mut self, node: NodeId, array: NodeId, element: NodeId) {
        let (array, of) = (self.scalar(array), self.typed[element].of);
        if self.plan.traits.has_parents {
            self.owners.insert(node, self.builder.load_from(Memory::Header, POINTER, array, OWNER));
        }
        let (values, stride) = (self.expression(element), self.module.layout(of).bytes);
        self.builder.at(self.typed[node].span);
        let (length, capacity) = (
            self.builder.load_from(Memory::Header, Scalar::I64, array, LENGTH),
            self.builder.load_from(Memory::Header, Scalar::I64, array, CAPACITY),
        );
        let (grow, ready, is_full) = (
            self.builder.cold_block(),
            self.builder.block(),
            self.builder.compare(Comparison::Equal, length, capacity),
        );
        self.builder.branch(is_full, grow, ready);
        self.builder.switch_to(grow);
        let arguments = [self.home(node), array, self.word(stride)];
        self.builder.runtime("shoal_region_list_grow", &arguments);
        self.builder.fall_into(ready);
        let (address, longer) =
            (self.nth(array, length, stride), self.builder.binary_with(Binary::Add, length, 1));
        self.store(Memory::Element, of, address, 0, &values);
        self.builder.store_to(Memory::Header, array, LENGTH, longer);
    }

    pub(super) fn pop(&mut self, array: Value, of: Type, span: Span) -> Values {
        let length = self.builder.load_from(Memory::Header, Scalar::I64, array, LENGTH);
        self.fail_unless(length, span, "index out of range: `pop` of an empty array");
        let (last, stride) =
            (self.builder.binary_with(Binary::Subtract, length, 1), self.module.layout(of).bytes);
        self.builder.store_to(Memory::Header, array, LENGTH, last);
        let address = self.nth(array, last, stride);
        self.disown(of, address, 0);
        self.load(Memory::Element, of, address, 0)
    }

    /// `contains` or `remove`: whether the key was there.
    pub(super) fn look_up(&mut self, function: Library, dictionary: NodeId, key: NodeId) -> Value {
        let of = self.typed[dictionary].of;
        let (dictionary, key) = (self.scalar(dictionary), self.index(key));
        let form = self.dictionary_form(of).expect("only a dictionary has these methods");
        let name =
            if function == Library::Remove { "shoal_region_map_remove" } else { "shoal_region_map_find" };
        let entry = self.builder.runtime_value(name, &[dictionary, form, key], POINTER);
        if function == Library::Remove && self.plan.traits.follows_owner(of) {
            let (found, done) = (self.builder.block(), self.builder.block());
            self.builder.branch(entry, found, done);
            self.builder.switch_to(found);
            self.disown(self.content(of), entry, ENTRY_VALUE as i32);
            self.builder.fall_into(done);
        }
        self.builder.compare_with(Comparison::NotEqual, entry, 0)
    }
}
