//! Values in the collected heap. The layouts here are those of the runtime's `heap`, `array` and `list`.

use smallvec::smallvec;

use super::{Helper, Lowering};
use crate::ir::{Binary, Comparison, Memory, Scalar, Symbol, Value, Values};
use crate::lang::managed::types::{Form, Record, Type};
use crate::syntax::Id;

/// Text, arrays and lists all start with their length.
pub(super) const LENGTH: u32 = 0;
pub(super) const ARRAY_ELEMENTS: u32 = 8;
pub(super) const LIST_ELEMENTS: u32 = 8;
pub(super) const LIST_CAPACITY: u32 = 16;
pub(super) const LIST_BYTES: u32 = 24;

/// Each multiple of this up to [`LARGEST_INLINE`] is a size class.
const GRANULE: u32 = 16;
const LARGEST_INLINE: u32 = 256;

impl Lowering<'_> {
    pub(super) fn load(&mut self, memory: Memory, of: Type, address: Value, offset: u32) -> Values {
        let parts = self.types.layout(of).parts.iter();
        parts
            .map(|&(within, scalar)| self.code.load_from(memory, scalar, address, (offset + within) as i32))
            .collect()
    }

    pub(super) fn store(&mut self, memory: Memory, of: Type, address: Value, offset: u32, values: &[Value]) {
        for (&(within, _), &value) in self.types.layout(of).parts.iter().zip(values) {
            self.code.store_to(memory, address, (offset + within) as i32, value);
        }
    }

    pub(super) fn length(&mut self, of: Type, sequence: Value) -> Value {
        let memory =
            if matches!(self.types.form(of), Form::List(_)) { Memory::Header } else { Memory::Constant };
        self.code.load_from(memory, Scalar::I64, sequence, LENGTH as i32)
    }

    pub(super) fn element_address(&mut self, of: Type, sequence: Value, index: Value) -> Value {
        let first = match self.types.form(of) {
            Form::List(_) => {
                self.code.load_from(Memory::Header, Scalar::POINTER, sequence, LIST_ELEMENTS as i32)
            }
            _ => self.code.binary_with(Binary::Add, sequence, ARRAY_ELEMENTS.into()),
        };
        let distance = match self.types.layout(self.element_type(of)).bytes {
            1 => index,
            bytes if bytes.is_power_of_two() => {
                self.code.binary_with(Binary::ShiftLeft, index, bytes.ilog2().into())
            }
            bytes => self.code.binary_with(Binary::Multiply, index, bytes.into()),
        };
        self.code.binary(Binary::Add, first, distance)
    }

    /// The index is known to be in range.
    pub(super) fn element(&mut self, of: Type, sequence: Value, index: Value) -> Values {
        let address = self.element_address(of, sequence, index);
        self.load(Memory::Element, self.element_type(of), address, 0)
    }

    /// What the runtime needs to know of a sequence's elements: their size, and whether they hold pointers.
    pub(super) fn element_layout(&mut self, sequence: Type) -> [Value; 2] {
        let layout = self.types.layout(self.element_type(sequence));
        [
            self.code.integer(Scalar::I32, layout.bytes.into()),
            self.code.integer(Scalar::I8, layout.has_pointers.into()),
        ]
    }

    fn allocate(&mut self, bytes: u32, scanned: bool) -> Value {
        let bytes = bytes.next_multiple_of(GRANULE);
        if bytes > LARGEST_INLINE {
            return self.allocate_in_runtime(bytes, scanned);
        }
        let helper = self.helper(Helper::Allocate { bytes, scanned });
        self.code.call_function(helper, &[], &[Scalar::POINTER])[0]
    }

    fn allocate_in_runtime(&mut self, bytes: u32, scanned: bool) -> Value {
        let request =
            [self.code.integer(Scalar::I64, bytes.into()), self.code.integer(Scalar::I8, scanned.into())];
        self.code.runtime_value("shoal_heap_allocate", &request, Scalar::POINTER)
    }

    /// The fast path: take the next cell of the size class's current run.
    pub(super) fn write_allocate(&mut self, bytes: u32, scanned: bool) {
        let run = (((bytes / GRANULE - 1) * 2 + u32::from(scanned)) * 16) as i32;
        let runs = self.code.address(Symbol::Runtime("shoal_heap_runs"));
        let [cell, end] = [run, run + 8]
            .map(|offset| self.code.load_from(Memory::Allocator, Scalar::POINTER, runs, offset));
        let (slow, fast) = (self.code.cold_block(), self.code.block());
        let is_used_up = self.code.compare(Comparison::Equal, cell, end);
        self.code.branch(is_used_up, slow, fast);
        self.code.switch_to(fast);
        let next = self.code.binary_with(Binary::Add, cell, bytes.into());
        self.code.store_to(Memory::Allocator, runs, run, next);
        self.code.return_values(&[cell]);
        self.code.switch_to(slow);
        let cell = self.allocate_in_runtime(bytes, scanned);
        self.code.return_values(&[cell]);
    }

    /// A field without values is the object itself.
    pub(super) fn new_object(&mut self, record: Id<Record>, fields: &[(u32, Option<Values>)]) -> Value {
        let record = &self.types.records[record];
        let object = self.allocate(record.layout.bytes, record.layout.has_pointers);
        for (index, values) in fields {
            let field = &record.fields[*index as usize];
            self.store(Memory::Field, field.of, object, field.offset, values.as_deref().unwrap_or(&[object]));
        }
        object
    }

    pub(super) fn new_sequence(&mut self, of: Type, items: &[Values]) -> Value {
        let (sequence, elements, start) = self.new_unfilled(of, items.len() as u32);
        let element = self.element_type(of);
        for (index, values) in items.iter().enumerate() {
            self.store(
                Memory::Element,
                element,
                elements,
                start + index as u32 * self.types.layout(element).bytes,
                values,
            );
        }
        sequence
    }

    /// The sequence, and the address and offset of its first element.
    pub(super) fn new_unfilled(&mut self, of: Type, count: u32) -> (Value, Value, u32) {
        let layout = self.types.layout(self.element_type(of));
        let (bytes, length) = (count * layout.bytes, self.code.integer(Scalar::I64, count.into()));
        if matches!(self.types.form(of), Form::Array(_)) {
            let array = self.allocate(ARRAY_ELEMENTS + bytes, layout.has_pointers);
            self.code.store_to(Memory::Constant, array, LENGTH as i32, length);
            return (array, array, ARRAY_ELEMENTS);
        }
        // A short list and its first elements are one allocation.
        let (list, elements) = if LIST_BYTES + bytes <= LARGEST_INLINE {
            let list = self.allocate(LIST_BYTES + bytes, true);
            (list, self.code.binary_with(Binary::Add, list, LIST_BYTES.into()))
        } else {
            (self.allocate(LIST_BYTES, true), self.allocate(bytes, layout.has_pointers))
        };
        self.code.store_to(Memory::Header, list, LENGTH as i32, length);
        self.code.store_to(Memory::Header, list, LIST_ELEMENTS as i32, elements);
        self.code.store_to(Memory::Header, list, LIST_CAPACITY as i32, length);
        (list, elements, 0)
    }

    pub(super) fn text(&mut self, bytes: &[u8]) -> Value {
        self.code.address(Symbol::Data(self.program.text(bytes)))
    }

    /// The zero of a type. Its outermost lists have the given lengths, which are not negative.
    pub(super) fn zero(&mut self, of: Type, sizes: &[Value]) -> Values {
        match (self.types.form(of), sizes) {
            (Form::List(element), [size, inner @ ..]) => {
                smallvec![self.sized_list(of, *element, *size, inner)]
            }
            (Form::List(_), []) => smallvec![self.new_sequence(of, &[])],
            (Form::Basic(Type::TEXT), _) => smallvec![self.text(b"")],
            (Form::Record(_), _) if self.types.layout(of).needs_filling => {
                let helper = self.helper(Helper::Zero(of));
                self.call(helper, &[], of)
            }
            _ => self.types.scalars(of).map(|scalar| self.code.zero(scalar)).collect(),
        }
    }

    fn sized_list(&mut self, of: Type, element: Type, size: Value, inner: &[Value]) -> Value {
        let [bytes, scanned] = self.element_layout(of);
        let list = self.code.runtime_value("shoal_list_zeroed", &[size, bytes, scanned], Scalar::POINTER);
        if self.types.layout(element).needs_filling {
            self.for_each_index(of, list, |this, index, _, _| {
                let (zero, address) = (this.zero(element, inner), this.element_address(of, list, index));
                this.store(Memory::Element, element, address, 0, &zero);
            });
        }
        list
    }
}
