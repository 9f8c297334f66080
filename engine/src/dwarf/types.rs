//! Types, as the C types with the same layout, so that any debugger can print them. An attribute keeps the shape.

use gimli::DwAt;
use gimli::write::{AttributeValue, Unit, UnitEntryId};

use super::text;
use crate::image::{RoleCode, ShapeCode, attribute};
use crate::ir::debug::{Elements, Record, RecordKind, Role, Sequence, SequenceKind, Shape, Type};
use crate::link::Layout;

/// Returns the entry of each of the program's types.
pub fn describe(unit: &mut Unit, layout: &Layout) -> Vec<UnitEntryId> {
    let types = &layout.program.types;
    let entries: Vec<UnitEntryId> =
        types.iter().map(|described| unit.add(unit.root(), tag(&described.shape))).collect();
    let mut writer = Writer { unit, layout, entries: &entries, length: None, flag: None };
    for (index, described) in types.iter().enumerate() {
        writer.number(entries[index], attribute::TYPE_INDEX, index as u64);
        writer.fill(entries[index], described);
    }
    entries
}

fn tag(shape: &Shape) -> gimli::DwTag {
    match shape {
        Shape::Alias(_) => gimli::DW_TAG_typedef,
        Shape::Address | Shape::Reference(_) | Shape::Code => gimli::DW_TAG_pointer_type,
        Shape::Tagged(_) => gimli::DW_TAG_union_type,
        Shape::Void | Shape::Null | Shape::Record(_) | Shape::Sequence(_) | Shape::Optional { .. } => {
            gimli::DW_TAG_structure_type
        }
        _ => gimli::DW_TAG_base_type,
    }
}

struct Writer<'a> {
    unit: &'a mut Unit,
    layout: &'a Layout<'a>,
    entries: &'a [UnitEntryId],
    length: Option<UnitEntryId>,
    flag: Option<UnitEntryId>,
}

impl Writer<'_> {
    fn fill(&mut self, id: UnitEntryId, described: &Type) {
        self.set(id, gimli::DW_AT_name, text(&described.name));
        if !matches!(described.shape, Shape::Alias(_)) {
            self.number(id, gimli::DW_AT_byte_size, described.bytes.into());
        }
        let (code, encoding) = match described.shape {
            Shape::Void => (ShapeCode::Void, None),
            Shape::Null => (ShapeCode::Null, None),
            Shape::Address => (ShapeCode::Address, None),
            Shape::Signed => (ShapeCode::Signed, Some(gimli::DW_ATE_signed)),
            Shape::Unsigned => (ShapeCode::Unsigned, Some(gimli::DW_ATE_unsigned)),
            Shape::Float => (ShapeCode::Float, Some(gimli::DW_ATE_float)),
            Shape::Boolean => (ShapeCode::Boolean, Some(gimli::DW_ATE_boolean)),
            Shape::Character if described.bytes == 1 => {
                (ShapeCode::Character, Some(gimli::DW_ATE_unsigned_char))
            }
            Shape::Character => (ShapeCode::Character, Some(gimli::DW_ATE_UTF)),
            Shape::SignedCharacter => (ShapeCode::SignedCharacter, Some(gimli::DW_ATE_signed)),
            Shape::Alias(target) | Shape::Reference(target) => {
                self.refer(id, self.entries[target.index()]);
                (
                    if matches!(described.shape, Shape::Alias(_)) {
                        ShapeCode::Alias
                    } else {
                        ShapeCode::Reference
                    },
                    None,
                )
            }
            Shape::Code => {
                let function = self.unit.add(self.unit.root(), gimli::DW_TAG_subroutine_type);
                self.refer(id, function);
                (ShapeCode::Code, None)
            }
            Shape::Record(ref record) => (self.record(id, record), None),
            Shape::Sequence(ref sequence) => (self.sequence(id, sequence), None),
            Shape::Optional { payload, offset } => {
                let flag = self.flag.unwrap_or_else(|| self.base("bool", 1, gimli::DW_ATE_boolean));
                self.flag = Some(flag);
                self.member(id, "present", flag, 0);
                self.member(id, "value", self.entries[payload.index()], offset);
                (ShapeCode::Optional, None)
            }
            Shape::Handle { table, first, count } => {
                self.number(id, attribute::TABLE, self.layout.data(table).into());
                self.number(id, attribute::FIRST, first.into());
                self.number(id, attribute::COUNT, count.into());
                (ShapeCode::Handle, Some(gimli::DW_ATE_unsigned))
            }
            Shape::Tagged(ref cases) => {
                for case in cases {
                    let name = &self.layout.program.types[case.type_id.index()].name;
                    let member = self.member(id, name, self.entries[case.type_id.index()], 0);
                    self.number(member, attribute::MASK, case.mask);
                    self.number(member, attribute::PATTERN, case.pattern);
                }
                (ShapeCode::Tagged, None)
            }
        };
        self.number(id, attribute::SHAPE, code as u64);
        if let Some(encoding) = encoding {
            self.set(id, gimli::DW_AT_encoding, AttributeValue::Encoding(encoding));
        }
    }

    fn record(&mut self, id: UnitEntryId, record: &Record) -> ShapeCode {
        for (index, member) in record.members.iter().enumerate() {
            let entry = self.member(id, &member.name, self.entries[member.type_id.index()], member.offset);
            if member.name.is_empty() {
                self.set(entry, gimli::DW_AT_name, text(&format!("_{}", index + 1)));
                self.set(entry, attribute::SOURCE_NAME, text(""));
            }
            let role = match member.role {
                Role::Owned => continue,
                Role::Shared => RoleCode::Shared,
                Role::Borrowed => RoleCode::Borrowed,
                Role::Parent => RoleCode::Parent,
            };
            self.number(entry, attribute::ROLE, role as u64);
        }
        if let Some(class) = record.class {
            self.number(id, attribute::TABLE, self.layout.data(class).into());
        }
        match record.kind {
            RecordKind::Named => ShapeCode::Record,
            RecordKind::Tuple => ShapeCode::Tuple,
            RecordKind::Closure => ShapeCode::Closure,
        }
    }

    fn sequence(&mut self, id: UnitEntryId, sequence: &Sequence) -> ShapeCode {
        let length = self.length.unwrap_or_else(|| self.base("size_t", 8, gimli::DW_ATE_unsigned));
        self.length = Some(length);
        self.member(id, "length", length, sequence.length);
        let (elements, offset) = match sequence.elements {
            Elements::Behind(offset) => {
                let pointer = self.unit.add(self.unit.root(), gimli::DW_TAG_pointer_type);
                self.number(pointer, gimli::DW_AT_byte_size, 8);
                (pointer, offset)
            }
            Elements::Inline(offset) => {
                let array = self.unit.add(self.unit.root(), gimli::DW_TAG_array_type);
                let bounds = self.unit.add(array, gimli::DW_TAG_subrange_type);
                self.refer(bounds, length);
                (array, offset)
            }
        };
        self.refer(elements, self.entries[sequence.element.index()]);
        self.member(id, "elements", elements, offset);
        match sequence.kind {
            SequenceKind::Text => ShapeCode::Text,
            SequenceKind::List => ShapeCode::List,
            SequenceKind::Map => ShapeCode::Map,
        }
    }

    fn base(&mut self, name: &str, bytes: u64, encoding: gimli::DwAte) -> UnitEntryId {
        let id = self.unit.add(self.unit.root(), gimli::DW_TAG_base_type);
        self.set(id, gimli::DW_AT_name, text(name));
        self.number(id, gimli::DW_AT_byte_size, bytes);
        self.set(id, gimli::DW_AT_encoding, AttributeValue::Encoding(encoding));
        id
    }

    fn member(
        &mut self,
        parent: UnitEntryId,
        name: &str,
        member_type: UnitEntryId,
        offset: u32,
    ) -> UnitEntryId {
        let id = self.unit.add(parent, gimli::DW_TAG_member);
        self.set(id, gimli::DW_AT_name, text(name));
        self.refer(id, member_type);
        self.number(id, gimli::DW_AT_data_member_location, offset.into());
        id
    }

    fn refer(&mut self, id: UnitEntryId, target: UnitEntryId) {
        self.set(id, gimli::DW_AT_type, AttributeValue::UnitRef(target));
    }

    fn number(&mut self, id: UnitEntryId, name: DwAt, value: u64) {
        self.set(id, name, AttributeValue::Udata(value));
    }

    fn set(&mut self, id: UnitEntryId, name: DwAt, value: AttributeValue) {
        self.unit.get_mut(id).set(name, value);
    }
}
