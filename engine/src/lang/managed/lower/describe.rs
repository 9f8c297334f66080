//! Types as the debugger is told of them.

use super::Lowering;
use super::memory::{ARRAY_ELEMENTS, LENGTH, LIST_BYTES, LIST_ELEMENTS};
use crate::ir::debug::{self, Elements, Member, RecordKind, Role, Sequence, SequenceKind, Shape};
use crate::ir::{Program, TypeId};
use crate::lang::managed::types::{Form, Record, Type};
use crate::syntax::Id;

/// A reference to the runtime's text.
pub fn describe_text(program: &mut Program, name: &str) -> TypeId {
    let element = program.add_type(debug::Type::new("char", 1, Shape::Character));
    let shape = sequence(program, name, SequenceKind::Text, element, Elements::Inline(ARRAY_ELEMENTS));
    program.add_type(debug::Type::new(name, 8, shape))
}

/// The shape of a reference to a sequence.
fn sequence(
    program: &mut Program,
    name: &str,
    kind: SequenceKind,
    element: TypeId,
    elements: Elements,
) -> Shape {
    let bytes = if matches!(elements, Elements::Inline(_)) { ARRAY_ELEMENTS } else { LIST_BYTES };
    let shape = Shape::Sequence(Sequence { kind, element, length: LENGTH, elements });
    Shape::Reference(program.add_type(debug::Type::new(name, bytes, shape)))
}

impl Lowering<'_> {
    pub(super) fn describe(&mut self, of: Type) -> TypeId {
        if let Some(&id) = self.described.get(&of) {
            return id;
        }
        let name = self.types.name(of);
        if of == Type::TEXT {
            let id = describe_text(&mut self.program, &name);
            self.described.insert(of, id);
            return id;
        }
        let id = self.program.add_type(debug::Type::new(name, self.types.layout(of).bytes, Shape::Void));
        self.described.insert(of, id);
        self.shapeless.push((of, id));
        id
    }

    /// Shapes come last, since a type's parts may lead back to it, or on through any number of others.
    pub(super) fn describe_shapes(&mut self) {
        while let Some((of, id)) = self.shapeless.pop() {
            self.program.types[id.index()].shape = self.shape(of);
        }
    }

    fn shape(&mut self, of: Type) -> Shape {
        let name = self.types.name(of);
        match *self.types.form(of) {
            Form::Basic(Type::INTEGER) => Shape::Signed,
            Form::Basic(Type::FLOAT | Type::DOUBLE) => Shape::Float,
            Form::Basic(Type::BOOLEAN) => Shape::Boolean,
            Form::Basic(Type::CHARACTER) => Shape::Character,
            Form::Basic(_) => Shape::Void,
            Form::Function(..) => Shape::Code,
            Form::Array(element) => self.describe_list(&name, element, Elements::Inline(ARRAY_ELEMENTS)),
            Form::List(element) => self.describe_list(&name, element, Elements::Behind(LIST_ELEMENTS)),
            Form::Record(record) => self.describe_fields(record),
            Form::Object(record) => {
                let (bytes, fields) = (self.types.records[record].layout.bytes, self.describe_fields(record));
                Shape::Reference(self.program.add_type(debug::Type::new(name, bytes, fields)))
            }
        }
    }

    fn describe_list(&mut self, name: &str, element: Type, elements: Elements) -> Shape {
        let element = self.describe(element);
        sequence(&mut self.program, name, SequenceKind::List, element, elements)
    }

    fn describe_fields(&mut self, record: Id<Record>) -> Shape {
        let members = self.types.records[record].fields.iter().map(|field| Member {
            name: self.sources.text(field.name).into(),
            type_id: self.describe(field.of),
            offset: field.offset,
            role: if matches!(self.types.form(field.of), Form::Object(_)) {
                Role::Shared
            } else {
                Role::Owned
            },
        });
        Shape::Record(debug::Record { kind: RecordKind::Named, members: members.collect(), class: None })
    }
}
