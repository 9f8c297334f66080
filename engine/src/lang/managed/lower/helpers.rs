//! Functions made up for a type or a size, each once and only if it is used.

use super::Lowering;
use super::memory::{LENGTH, LIST_CAPACITY};
use crate::ir::{Binary, Block, Comparison, Conversion, FunctionId, Memory, Scalar, Value, Values};
use crate::lang::managed::types::{Form, Type};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Helper {
    Allocate {
        bytes: u32,
        scanned: bool,
    },
    /// Of a record.
    Zero(Type),
    /// Of two lists or two records.
    Equal(Type),
    Append(Type),
    Pop(Type),
    Find(Type),
    Map {
        from: Type,
        function: Type,
        to: Type,
    },
    Filter {
        list: Type,
        function: Type,
    },
}

impl Lowering<'_> {
    pub(super) fn helper(&mut self, helper: Helper) -> FunctionId {
        *self.helpers.entry(helper).or_insert_with(|| {
            let id = self.program.declare_function();
            self.unwritten.push((helper, id));
            id
        })
    }

    pub(super) fn write_helpers(&mut self) {
        while let Some((helper, id)) = self.unwritten.pop() {
            let (name, types, result) = match helper {
                // All references have one representation, so any stands for a new cell.
                Helper::Allocate { .. } => ("allocate", vec![], Type::TEXT),
                Helper::Zero(of) => ("zero", vec![], of),
                Helper::Equal(of) => ("equal", vec![of, of], Type::BOOLEAN),
                Helper::Append(list) => ("append", vec![list, self.element_type(list)], Type::VOID),
                Helper::Pop(list) => ("pop", vec![list], self.element_type(list)),
                Helper::Find(list) => ("find", vec![list, self.element_type(list)], Type::INTEGER),
                Helper::Map { from, function, to } => ("map", vec![from, function], to),
                Helper::Filter { list, function } => ("filter", vec![list, function], list),
            };
            self.begin(name, None, &types, result);
            let given = self.parameters(&types);
            match helper {
                Helper::Allocate { bytes, scanned } => self.write_allocate(bytes, scanned),
                Helper::Zero(of) => self.write_zero(of),
                Helper::Equal(of) => self.write_equal(of, &given[0], &given[1]),
                Helper::Append(list) => self.write_append(list, given[0][0], &given[1]),
                Helper::Pop(list) => self.write_pop(list, given[0][0]),
                Helper::Find(list) => self.write_find(list, given[0][0], &given[1]),
                Helper::Map { from, to, .. } => self.write_map(from, to, given[0][0], given[1][0]),
                Helper::Filter { list, .. } => self.write_filter(list, given[0][0], given[1][0]),
            }
            self.end(id);
        }
    }

    fn write_zero(&mut self, of: Type) {
        let record = self.types.record(of).expect("only records have a helper for their zero");
        let mut values = Values::new();
        for field in &self.types.records[record].fields {
            let sizes: Values =
                field.sizes.iter().map(|&size| self.code.integer(Scalar::I32, size.into())).collect();
            values.extend(self.zero(field.of, &sizes));
        }
        self.code.return_values(&values);
    }

    fn write_equal(&mut self, of: Type, left: &[Value], right: &[Value]) {
        let different = self.code.block();
        match *self.types.form(of) {
            Form::Record(record) => {
                for field in &self.types.records[record].fields {
                    let parts = field.first_part..field.first_part + self.types.layout(field.of).parts.len();
                    let same = self.equal(field.of, &left[parts.clone()], &right[parts]);
                    self.go_on_if(same, different);
                }
            }
            _ => {
                let lengths = [self.length(of, left[0]), self.length(of, right[0])];
                let same = self.code.compare(Comparison::Equal, lengths[0], lengths[1]);
                self.go_on_if(same, different);
                self.for_each_index(of, left[0], |this, index, _, _| {
                    let (left, right) = (this.element(of, left[0], index), this.element(of, right[0], index));
                    let same = this.equal(this.element_type(of), &left, &right);
                    this.go_on_if(same, different);
                });
            }
        }
        self.return_integer(Scalar::BOOLEAN, 1);
        self.code.switch_to(different);
        self.return_integer(Scalar::BOOLEAN, 0);
    }

    fn write_append(&mut self, of: Type, list: Value, element: &[Value]) {
        let (length, capacity) = (
            self.length(of, list),
            self.code.load_from(Memory::Header, Scalar::I64, list, LIST_CAPACITY as i32),
        );
        let (grow, room) = (self.code.cold_block(), self.code.block());
        let is_full = self.code.compare(Comparison::Equal, length, capacity);
        self.code.branch(is_full, grow, room);
        self.code.switch_to(grow);
        let [bytes, scanned] = self.element_layout(of);
        self.code.runtime("shoal_list_grow", &[list, bytes, scanned]);
        self.code.fall_into(room);
        let address = self.element_address(of, list, length);
        self.store(Memory::Element, self.element_type(of), address, 0, element);
        let longer = self.code.binary_with(Binary::Add, length, 1);
        self.code.store_to(Memory::Header, list, LENGTH as i32, longer);
        self.code.return_values(&[]);
    }

    fn write_pop(&mut self, of: Type, list: Value) {
        let (element, length) = (self.element_type(of), self.length(of, list));
        let is_empty = self.code.compare_with(Comparison::Equal, length, 0);
        self.code.fail_if(is_empty, "cannot pop from an empty list");
        let last = self.code.binary_with(Binary::Subtract, length, 1);
        self.code.store_to(Memory::Header, list, LENGTH as i32, last);
        let address = self.element_address(of, list, last);
        let values = self.load(Memory::Element, element, address, 0);
        if self.types.layout(element).has_pointers {
            // Left in place, they would keep what they point to alive.
            let nothing: Values = self.types.scalars(element).map(|scalar| self.code.zero(scalar)).collect();
            self.store(Memory::Element, element, address, 0, &nothing);
        }
        self.code.return_values(&values);
    }

    fn write_find(&mut self, of: Type, list: Value, wanted: &[Value]) {
        self.for_each_index(of, list, |this, index, next, _| {
            let element = this.element(of, list, index);
            let same = this.equal(this.element_type(of), &element, wanted);
            this.go_on_if(same, next);
            let position = this.code.convert(Conversion::Signed, Scalar::I32, index);
            this.code.return_values(&[position]);
            this.code.switch_to(next);
        });
        self.return_integer(Scalar::I32, -1);
    }

    fn write_map(&mut self, from: Type, to: Type, list: Value, function: Value) {
        let (mapped, append) = (self.new_sequence(to, &[]), self.helper(Helper::Append(to)));
        self.for_each_index(from, list, |this, index, _, _| {
            let element = this.element(from, list, index);
            let result = this.apply(function, &element, this.element_type(to));
            this.call(append, &[&[mapped], &result[..]].concat(), Type::VOID);
        });
        self.code.return_values(&[mapped]);
    }

    fn write_filter(&mut self, of: Type, list: Value, function: Value) {
        let (kept, append) = (self.new_sequence(of, &[]), self.helper(Helper::Append(of)));
        self.for_each_index(of, list, |this, index, next, _| {
            let element = this.element(of, list, index);
            let is_wanted = this.apply(function, &element, Type::BOOLEAN)[0];
            this.go_on_if(is_wanted, next);
            this.call(append, &[&[kept], &element[..]].concat(), Type::VOID);
            this.code.fall_into(next);
        });
        self.code.return_values(&[kept]);
    }

    fn go_on_if(&mut self, condition: Value, otherwise: Block) {
        let then = self.code.block();
        self.code.branch(condition, then, otherwise);
        self.code.switch_to(then);
    }

    fn return_integer(&mut self, scalar: Scalar, value: i64) {
        let value = self.code.integer(scalar, value);
        self.code.return_values(&[value]);
    }
}
