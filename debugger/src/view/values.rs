//! Typed values in the process, and the ways from one to its parts.

use shoal_engine::ir::TypeId;
use shoal_engine::ir::debug::{Elements, Member, RecordKind, Sequence, SequenceKind, Shape};

use super::arithmetic::{Kind, Number};
use super::{RawFrame, View, little_endian};
use crate::Result;
use crate::error::invalid;
use crate::image::{Declaration, Types};

/// Good until the program next runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Value {
    pub type_id: TypeId,
    storage: Storage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Storage {
    Memory(u64),
    /// From a register, or out of a tagged word.
    Bits(u64),
}

impl Value {
    pub fn at(address: u64, type_id: TypeId) -> Value {
        Value { type_id, storage: Storage::Memory(address) }
    }

    pub(crate) fn of_bits(bits: u64, type_id: TypeId) -> Value {
        Value { type_id, storage: Storage::Bits(bits) }
    }

    pub fn address(self) -> Option<u64> {
        match self.storage {
            Storage::Memory(address) => Some(address),
            Storage::Bits(_) => None,
        }
    }

    pub fn member(self, member: &Member) -> Value {
        self.part(member.offset, member.type_id)
    }

    fn part(self, offset: u32, type_id: TypeId) -> Value {
        match self.storage {
            Storage::Memory(address) => Value::at(address.wrapping_add(offset.into()), type_id),
            Storage::Bits(bits) => Value::of_bits(bits.unbounded_shr(offset.saturating_mul(8)), type_id),
        }
    }
}

/// Where a sequence's elements are. A map's include those that have been removed.
#[derive(Clone, Copy)]
pub struct Run {
    pub length: u64,
    pub start: u64,
    stride: u64,
    element: TypeId,
}

impl Run {
    pub fn get(&self, index: u64) -> Value {
        Value::at(self.start.wrapping_add(index.wrapping_mul(self.stride)), self.element)
    }
}

impl View {
    pub fn types(&self) -> &Types {
        &self.image().types
    }

    pub(crate) fn local(&self, frame: &RawFrame, variable: &Declaration) -> Value {
        Value::at(frame.slot(variable.offset), variable.type_id)
    }

    pub(crate) fn global(&self, global: &Declaration) -> Value {
        Value::at(self.layout.base.wrapping_add_signed(global.offset), global.type_id)
    }

    /// The value's first bytes, up to eight.
    pub(super) fn bits(&self, value: Value, bytes: u32) -> Result<u64> {
        let buffer = &mut [0; 8][..bytes.min(8) as usize];
        match value.storage {
            Storage::Memory(address) => self.read(address, buffer)?,
            Storage::Bits(bits) => buffer.copy_from_slice(&bits.to_le_bytes()[..bytes.min(8) as usize]),
        }
        Ok(little_endian(buffer))
    }

    /// What a value stands for, behind any aliases, references, optionals and tags, and with an object's real class.
    /// None if it is null.
    pub fn resolve(&self, mut value: Value) -> Result<Option<Value>> {
        const MOST_STEPS: usize = 32;
        for _ in 0..MOST_STEPS {
            value.type_id = self.types().unaliased(value.type_id);
            value = match self.types()[value.type_id].shape {
                Shape::Null => return Ok(None),
                Shape::Code if self.bits(value, 8)? == 0 => return Ok(None),
                Shape::Optional { .. } if self.bits(value, 1)? == 0 => return Ok(None),
                Shape::Optional { payload, offset } => value.part(offset, payload),
                Shape::Reference(target) => match self.bits(value, 8)? {
                    0 => return Ok(None),
                    address => Value::at(address, target),
                },
                Shape::Tagged(ref cases) => {
                    let word = self.bits(value, 8)?;
                    let case = cases.iter().find(|case| word & case.mask == case.pattern);
                    let case = case.ok_or_else(|| invalid!("{word:#x} is not a value"))?;
                    Value::of_bits(word & !case.mask, case.type_id)
                }
                Shape::Record(ref record) if record.class.is_some() || record.kind == RecordKind::Closure => {
                    let table = self.layout.offset(self.bits(value, 8)?);
                    let class = table.and_then(|table| self.types().class(table));
                    return Ok(Some(Value { type_id: class.unwrap_or(value.type_id), ..value }));
                }
                _ => return Ok(Some(value)),
            };
        }
        Err(invalid!("the value refers to itself"))
    }

    /// Of a resolved value; none if it is not a number, a character or a boolean.
    pub(super) fn number(&self, value: Value) -> Result<Option<Number>> {
        let Some((kind, signed)) = Kind::of(&self.types()[value.type_id]) else { return Ok(None) };
        let bytes = self.types().bytes(value.type_id);
        Ok(Some(Number::from_memory(kind, self.bits(value, bytes)?, bytes, signed)))
    }

    /// Of a resolved value whose type has this shape.
    pub fn elements(&self, value: Value, sequence: &Sequence) -> Result<Run> {
        const IMPLAUSIBLE_LENGTH: u64 = 1 << 40;
        let word = |offset: u32| self.bits(value.part(offset, value.type_id), 8);
        let length = word(sequence.length)?;
        let start = match sequence.elements {
            Elements::Inline(offset) => value.part(offset, sequence.element).address(),
            Elements::Behind(offset) => Some(word(offset)?),
        };
        let start =
            start.filter(|_| length < IMPLAUSIBLE_LENGTH).ok_or_else(|| invalid!("not initialised"))?;
        let stride =
            if sequence.kind == SequenceKind::Text { 1 } else { self.types().bytes(sequence.element).into() };
        Ok(Run { length, start, stride, element: sequence.element })
    }

    /// The key and the value of one of a map's elements; none if it has been removed.
    pub fn entry(&self, element: Value) -> Result<Option<(Value, Value)>> {
        let members = match self.types().shape(element.type_id) {
            Shape::Record(record) => &record.members[..],
            _ => &[],
        };
        let [key, value, rest @ ..] = members else { return Err(invalid!("not an entry of a map")) };
        let is_live = match rest.first() {
            Some(live) => self.bits(element.member(live), self.types().bytes(live.type_id))? != 0,
            None => true,
        };
        Ok(is_live.then(|| (element.member(key), element.member(value))))
    }

    /// The live entries among a map's elements.
    pub(super) fn entries(&self, run: Run) -> impl Iterator<Item = Result<(Value, Value)>> {
        (0..run.length).filter_map(move |index| self.entry(run.get(index)).transpose())
    }
}
