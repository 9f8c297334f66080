//! Where a value lies, so that one field of a large record can be read or written alone.

use smallvec::SmallVec;

use super::{Home, Lowering};
use crate::ir::{Comparison, Conversion, Local, Memory, Scalar, Symbol, Value, Values};
use crate::lang::managed::tree::{Expression, Kind, Variable};
use crate::lang::managed::types::{Field, Form, Type};
use crate::source::Span;
use crate::syntax::Id;

pub(super) enum Place {
    Locals(SmallVec<[Local; 4]>),
    /// The result of an expression that cannot be assigned to.
    Values(Values),
    Memory(Base, u32),
}

#[derive(Clone, Copy)]
pub(super) enum Base {
    Address(Memory, Value),
    /// An object that has yet to be checked for null.
    Object(Value, Span),
    /// An index that has yet to be checked.
    Element {
        of: Type,
        sequence: Value,
        index: Value,
        span: Span,
    },
}

impl<'a> Lowering<'a> {
    pub(super) fn field(&self, of: Type, index: u32) -> &'a Field {
        let record = self.types.record(of).expect("only records and objects have fields");
        &self.types.records[record].fields[index as usize]
    }

    pub(super) fn variable_place(&mut self, variable: Id<Variable>) -> Place {
        match &self.homes[variable.index()] {
            Home::Locals(locals) => Place::Locals(locals.clone()),
            Home::Global(offset) => Place::Memory(
                Base::Address(Memory::Global, self.code.address(Symbol::Data(self.globals))),
                *offset,
            ),
        }
    }

    pub(super) fn place(&mut self, id: Id<Expression>) -> Place {
        let expression = &self.module.expressions[id];
        match expression.kind {
            Kind::Variable(variable) => self.variable_place(variable),
            Kind::Element(sequence, index) => {
                let of = self.module.expressions[sequence].of;
                let (sequence, index) = (self.scalar(sequence), self.scalar(index));
                Place::Memory(Base::Element { of, sequence, index, span: expression.focus }, 0)
            }
            Kind::Field(owner, index) => self.field_place(owner, index, expression.focus),
            _ => Place::Values(self.expression(id)),
        }
    }

    fn field_place(&mut self, owner: Id<Expression>, index: u32, span: Span) -> Place {
        let of = self.module.expressions[owner].of;
        let field = self.field(of, index);
        if matches!(self.types.form(of), Form::Object(_)) {
            let object = self.scalar(owner);
            let base = if self.is_never_null(owner) {
                Base::Address(Memory::Field, object)
            } else {
                Base::Object(object, span)
            };
            return Place::Memory(base, field.offset);
        }
        let parts = field.first_part..field.first_part + self.types.layout(field.of).parts.len();
        match self.place(owner) {
            Place::Locals(locals) => Place::Locals(locals[parts].into()),
            Place::Values(values) => Place::Values(values[parts].into()),
            Place::Memory(base, offset) => Place::Memory(base, offset + field.offset),
        }
    }

    pub(super) fn is_never_null(&self, object: Id<Expression>) -> bool {
        match self.module.expressions[object].kind {
            Kind::Variable(variable) => {
                matches!(self.module.variables[variable].storage, super::Storage::Receiver(_))
            }
            ref kind => matches!(kind, Kind::Construct(_)),
        }
    }

    pub(super) fn fail_if_null(&mut self, reference: Value) {
        if let Some(message) = self.types.dialect.null_message {
            let is_null = self.code.compare_with(Comparison::Equal, reference, 0);
            self.code.fail_if(is_null, message);
        }
    }

    /// Makes the checks that have been put off, so that the place can be both read and written.
    pub(super) fn checked(&mut self, place: Place) -> Place {
        match place {
            Place::Memory(base, offset) => {
                let (memory, address) = self.address(base);
                Place::Memory(Base::Address(memory, address), offset)
            }
            other => other,
        }
    }

    fn address(&mut self, base: Base) -> (Memory, Value) {
        match base {
            Base::Address(memory, address) => (memory, address),
            Base::Object(object, span) => {
                self.code.at(span);
                self.fail_if_null(object);
                (Memory::Field, object)
            }
            Base::Element { of, sequence, index, span } => {
                self.code.at(span);
                let (index, length) =
                    (self.code.convert(Conversion::Signed, Scalar::I64, index), self.length(of, sequence));
                let outside = self.code.compare(Comparison::GreaterOrEqualUnsigned, index, length);
                self.code.fail_through(outside, "shoal_fail_index", &[index, length]);
                (Memory::Element, self.element_address(of, sequence, index))
            }
        }
    }

    pub(super) fn read(&mut self, place: &Place, of: Type) -> Values {
        match *place {
            Place::Locals(ref locals) => locals.iter().map(|&local| self.code.get(local)).collect(),
            Place::Values(ref values) => values.clone(),
            Place::Memory(base, offset) => {
                let (memory, address) = self.address(base);
                self.load(memory, of, address, offset)
            }
        }
    }

    pub(super) fn write(&mut self, place: &Place, of: Type, values: &[Value]) {
        match *place {
            Place::Locals(ref locals) => {
                locals.iter().zip(values).for_each(|(&local, &value)| self.code.set(local, value))
            }
            Place::Values(_) => unreachable!("the checker allows assignment only to places"),
            Place::Memory(base, offset) => {
                let (memory, address) = self.address(base);
                self.store(memory, of, address, offset, values);
            }
        }
    }
}
