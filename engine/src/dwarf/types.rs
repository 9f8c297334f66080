//! Types, as the C types with the same layout, so that any debugger can print them. An attribute keeps the shape.

use super::entries::{Entries, Label};
use super::label;
use crate::image::{RoleCode, ShapeCode, attribute};
use crate::ir::TypeId;
use crate::ir::debug::{Elements, Record, RecordKind, Role, Sequence, SequenceKind, Shape, Type};
use crate::link::Layout;

pub fn describe(entries: &mut Entries, layout: &Layout) {
    let (length, flag) = (entries.label(), entries.label());
    let mut writer = Writer { entries, layout, length, flag };
    for (id, described) in (0..).map(TypeId).zip(&layout.program.types) {
        writer.entry(id, described);
    }
    let has =
        |is_it: fn(&Shape) -> bool| layout.program.types.iter().any(|described| is_it(&described.shape));
    if has(|shape| matches!(shape, Shape::Sequence(_))) {
        writer.base(length, "size_t", 8, gimli::DW_ATE_unsigned);
    }
    if has(|shape| matches!(shape, Shape::Optional { .. })) {
        writer.base(flag, "bool", 1, gimli::DW_ATE_boolean);
    }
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

fn code(described: &Type) -> (ShapeCode, Option<gimli::DwAte>) {
    let code = match &described.shape {
        Shape::Signed => return (ShapeCode::Signed, Some(gimli::DW_ATE_signed)),
        Shape::Unsigned => return (ShapeCode::Unsigned, Some(gimli::DW_ATE_unsigned)),
        Shape::Float => return (ShapeCode::Float, Some(gimli::DW_ATE_float)),
        Shape::Boolean => return (ShapeCode::Boolean, Some(gimli::DW_ATE_boolean)),
        Shape::Character if described.bytes == 1 => {
            return (ShapeCode::Character, Some(gimli::DW_ATE_unsigned_char));
        }
        Shape::Character => return (ShapeCode::Character, Some(gimli::DW_ATE_UTF)),
        Shape::SignedCharacter => return (ShapeCode::SignedCharacter, Some(gimli::DW_ATE_signed)),
        Shape::Handle { .. } => return (ShapeCode::Handle, Some(gimli::DW_ATE_unsigned)),
        Shape::Void => ShapeCode::Void,
        Shape::Null => ShapeCode::Null,
        Shape::Address => ShapeCode::Address,
        Shape::Alias(_) => ShapeCode::Alias,
        Shape::Reference(_) => ShapeCode::Reference,
        Shape::Code => ShapeCode::Code,
        Shape::Optional { .. } => ShapeCode::Optional,
        Shape::Tagged(_) => ShapeCode::Tagged,
        Shape::Record(record) => match record.kind {
            RecordKind::Named => ShapeCode::Record,
            RecordKind::Tuple => ShapeCode::Tuple,
            RecordKind::Closure => ShapeCode::Closure,
        },
        Shape::Sequence(sequence) => match sequence.kind {
            SequenceKind::Text => ShapeCode::Text,
            SequenceKind::List => ShapeCode::List,
            SequenceKind::Map => ShapeCode::Map,
        },
    };
    (code, None)
}

struct Writer<'a> {
    entries: &'a mut Entries,
    layout: &'a Layout<'a>,
    /// The types of a sequence's length, and of an optional's first byte.
    length: Label,
    flag: Label,
}

impl Writer<'_> {
    fn entry(&mut self, id: TypeId, described: &Type) {
        // C has no word for a function or a sequence's elements but a type of their own.
        let part = match &described.shape {
            Shape::Code => Some(self.open_nameless(gimli::DW_TAG_subroutine_type)),
            Shape::Sequence(sequence) => Some(self.open_elements(sequence)),
            _ => None,
        };
        part.inspect(|_| self.entries.close());

        let (entries, (code, encoding)) = (&mut *self.entries, code(described));
        entries.open_as(label(id), tag(&described.shape));
        entries.number(attribute::TYPE_INDEX, id.0);
        entries.text(gimli::DW_AT_name, &described.name);
        entries.number(attribute::SHAPE, code as u8);
        if code != ShapeCode::Alias {
            entries.number(gimli::DW_AT_byte_size, described.bytes);
        }
        if let Some(encoding) = encoding {
            entries.number(gimli::DW_AT_encoding, encoding.0);
        }
        if let Some(table) = described.shape.table() {
            entries.number(attribute::TABLE, self.layout.data(table));
        }
        match (&described.shape, part) {
            (&(Shape::Alias(target) | Shape::Reference(target)), _) => entries.refer(label(target)),
            (Shape::Code, Some(function)) => entries.refer(function),
            (&Shape::Handle { first, count, .. }, _) => {
                entries.number(attribute::FIRST, first);
                entries.number(attribute::COUNT, count);
            }
            (Shape::Record(record), _) => self.members(record),
            (Shape::Sequence(sequence), Some(elements)) => {
                let (Elements::Behind(offset) | Elements::Inline(offset)) = sequence.elements;
                self.open_member("length", self.length, sequence.length).close();
                self.open_member("elements", elements, offset).close();
            }
            (&Shape::Optional { payload, offset }, _) => {
                self.open_member("present", self.flag, 0).close();
                self.open_member("value", label(payload), offset).close();
            }
            (Shape::Tagged(cases), _) => {
                for case in cases {
                    let name = &self.layout.program.types[case.type_id.index()].name;
                    let entries = self.open_member(name, label(case.type_id), 0);
                    entries.number(attribute::MASK, case.mask);
                    entries.number(attribute::PATTERN, case.pattern);
                    entries.close();
                }
            }
            _ => {}
        }
        self.entries.close();
    }

    fn members(&mut self, record: &Record) {
        for (number, member) in (1..).zip(&record.members) {
            let name = if member.name.is_empty() { &format!("_{number}") } else { &member.name };
            let entries = self.open_member(name, label(member.type_id), member.offset);
            if member.name.is_empty() {
                entries.text(attribute::SOURCE_NAME, "");
            }
            match member.role {
                Role::Owned => {}
                Role::Shared => entries.number(attribute::ROLE, RoleCode::Shared as u8),
                Role::Borrowed => entries.number(attribute::ROLE, RoleCode::Borrowed as u8),
                Role::Parent => entries.number(attribute::ROLE, RoleCode::Parent as u8),
            }
            entries.close();
        }
    }

    fn open_nameless(&mut self, tag: gimli::DwTag) -> Label {
        let own = self.entries.label();
        self.entries.open_as(own, tag);
        own
    }

    fn open_elements(&mut self, sequence: &Sequence) -> Label {
        let is_inline = matches!(sequence.elements, Elements::Inline(_));
        let own =
            self.open_nameless(if is_inline { gimli::DW_TAG_array_type } else { gimli::DW_TAG_pointer_type });
        self.entries.refer(label(sequence.element));
        if is_inline {
            self.entries.open(gimli::DW_TAG_subrange_type);
            self.entries.refer(self.length);
            self.entries.close();
        } else {
            self.entries.number(gimli::DW_AT_byte_size, 8_u8);
        }
        own
    }

    fn base(&mut self, own: Label, name: &str, bytes: u8, encoding: gimli::DwAte) {
        self.entries.open_as(own, gimli::DW_TAG_base_type);
        self.entries.text(gimli::DW_AT_name, name);
        self.entries.number(gimli::DW_AT_byte_size, bytes);
        self.entries.number(gimli::DW_AT_encoding, encoding.0);
        self.entries.close();
    }

    fn open_member(&mut self, name: &str, of: Label, offset: u32) -> &mut Entries {
        self.entries.open(gimli::DW_TAG_member);
        self.entries.text(gimli::DW_AT_name, name);
        self.entries.refer(of);
        self.entries.number(gimli::DW_AT_data_member_location, offset);
        self.entries
    }
}
