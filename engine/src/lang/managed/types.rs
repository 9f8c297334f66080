//! Static types, interned, and how their values lie in memory.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};

use crate::analysis::{DefinitionId, Namespace};
use crate::ir::Scalar;
use crate::limits;
use crate::source::Span;
use crate::syntax::{Arena, Id};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type(u32);

impl Type {
    /// Of something that has been reported. It fits everywhere, so that one mistake makes one error.
    pub const ERROR: Type = Type(0);
    /// Not known until the value's place is: the elements of `[]`, or a null.
    pub const OPEN: Type = Type(1);
    pub const VOID: Type = Type(2);
    pub const INTEGER: Type = Type(3);
    pub const FLOAT: Type = Type(4);
    pub const DOUBLE: Type = Type(5);
    pub const BOOLEAN: Type = Type(6);
    pub const CHARACTER: Type = Type(7);
    pub const TEXT: Type = Type(8);
    pub const INTEGER_LIST: Type = Type(9);
    pub const TEXT_LIST: Type = Type(10);
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Form {
    /// One of the constants of [`Type`] that has no parts.
    Basic(Type),
    /// A reference to a length, which never changes, and the elements after it.
    Array(Type),
    /// A reference to a length, the address of the elements, and a capacity.
    List(Type),
    /// Its fields, copied whole.
    Record(Id<Record>),
    /// A reference to its fields, or null.
    Object(Id<Record>),
    /// Parameters and result.
    Function(Vec<Type>, Type),
}

/// The scalars that make up a value, with their offsets.
pub type Parts = SmallVec<[(u32, Scalar); 1]>;

#[derive(Clone, Default)]
pub struct Layout {
    pub parts: Parts,
    pub bytes: u32,
    alignment: u32,
    /// Whether the collector must look inside it.
    pub has_pointers: bool,
    /// Whether its zero value is more than zero bytes.
    pub needs_filling: bool,
}

pub struct Record {
    pub name: String,
    pub fields: Vec<Field>,
    pub by_name: FxHashMap<Box<str>, u32>,
    /// Of the fields together; see [`Types::lay_out`].
    pub layout: Layout,
    pub definition: Option<DefinitionId>,
    pub namespace: Option<Namespace>,
}

pub struct Field {
    pub name: Span,
    pub of: Type,
    /// The lengths that its zero value has, outermost first.
    pub sizes: Vec<i32>,
    pub offset: u32,
    pub first_part: usize,
    pub definition: Option<DefinitionId>,
}

/// What sets the types of one language apart.
pub struct Dialect {
    /// The names of the basic types, in the order of their constants.
    pub names: [&'static str; 9],
    /// The error for using a null reference. If there is one, text may be null too.
    pub null_message: Option<&'static str>,
}

pub struct Types {
    pub dialect: &'static Dialect,
    table: IndexMap<Form, Entry, FxBuildHasher>,
    pub records: Arena<Record>,
}

struct Entry {
    /// Records keep theirs in [`Record::layout`].
    layout: Layout,
    is_open: bool,
}

impl Types {
    pub fn new(dialect: &'static Dialect) -> Types {
        let mut types = Types { dialect, table: IndexMap::default(), records: Arena::default() };
        for basic in 0..=Type::TEXT.0 {
            types.intern(Form::Basic(Type(basic)));
        }
        types.intern(Form::List(Type::INTEGER));
        types.intern(Form::List(Type::TEXT));
        types
    }

    pub fn intern(&mut self, form: Form) -> Type {
        if let Some(index) = self.table.get_index_of(&form) {
            return Type(index as u32);
        }
        let is_open = match form {
            Form::Array(Type::ERROR) | Form::List(Type::ERROR) => return Type::ERROR,
            Form::Function(ref parameters, result)
                if result == Type::ERROR || parameters.contains(&Type::ERROR) =>
            {
                return Type::ERROR;
            }
            Form::Array(element) | Form::List(element) => self.is_open(element),
            _ => form == Form::Basic(Type::OPEN),
        };
        let scalar = match form {
            Form::Basic(Type::VOID) => None,
            Form::Basic(Type::INTEGER) => Some(Scalar::I32),
            Form::Basic(Type::FLOAT) => Some(Scalar::F32),
            Form::Basic(Type::DOUBLE) => Some(Scalar::F64),
            Form::Basic(Type::BOOLEAN | Type::CHARACTER) => Some(Scalar::I8),
            _ => Some(Scalar::POINTER),
        };
        let layout = scalar.map_or_else(Layout::default, |scalar| Layout {
            parts: smallvec![(0, scalar)],
            bytes: scalar.bytes(),
            alignment: scalar.bytes(),
            has_pointers: scalar == Scalar::POINTER && !matches!(form, Form::Function(..)),
            needs_filling: matches!(form, Form::Basic(Type::TEXT) | Form::List(_)),
        });
        Type(self.table.insert_full(form, Entry { layout, is_open }).0 as u32)
    }

    pub fn form(&self, of: Type) -> &Form {
        self.table.get_index(of.0 as usize).expect("types come from this table").0
    }

    pub fn layout(&self, of: Type) -> &Layout {
        match self.form(of) {
            Form::Record(record) => &self.records[*record].layout,
            _ => &self.table[of.0 as usize].layout,
        }
    }

    pub fn scalars(&self, of: Type) -> impl Iterator<Item = Scalar> {
        self.layout(of).parts.iter().map(|part| part.1)
    }

    /// Whether it is, or is a sequence of, [`Type::OPEN`].
    pub fn is_open(&self, of: Type) -> bool {
        self.table[of.0 as usize].is_open
    }

    /// Of a list or an array.
    pub fn element(&self, of: Type) -> Option<Type> {
        match *self.form(of) {
            Form::Array(element) | Form::List(element) => Some(element),
            _ => None,
        }
    }

    pub fn record(&self, of: Type) -> Option<Id<Record>> {
        match *self.form(of) {
            Form::Record(record) | Form::Object(record) => Some(record),
            _ => None,
        }
    }

    /// Gives the fields their offsets; records among them must have theirs. False if that passes the limit.
    pub fn lay_out(&mut self, record: Id<Record>) -> bool {
        let mut whole = Layout { alignment: 1, ..Layout::default() };
        for index in 0..self.records[record].fields.len() {
            let inner = self.layout(self.records[record].fields[index].of);
            let (offset, first_part) =
                (whole.bytes.next_multiple_of(inner.alignment.max(1)), whole.parts.len());
            if first_part + inner.parts.len() > limits::VALUE_WORDS {
                return false;
            }
            whole.parts.extend(inner.parts.iter().map(|&(within, scalar)| (offset + within, scalar)));
            whole.bytes = offset + inner.bytes;
            whole.alignment = whole.alignment.max(inner.alignment);
            whole.has_pointers |= inner.has_pointers;
            whole.needs_filling |= inner.needs_filling;
            let field = &mut self.records[record].fields[index];
            (field.offset, field.first_part) = (offset, first_part);
        }
        if whole.parts.is_empty() {
            // A record without fields still takes a byte, so that every value has an address of its own.
            (whole.parts, whole.bytes) = (smallvec![(0, Scalar::I8)], 1);
        }
        whole.bytes = whole.bytes.next_multiple_of(whole.alignment);
        self.records[record].layout = whole;
        true
    }

    /// As the language writes it, cut short if it is very long.
    pub fn name(&self, of: Type) -> String {
        let mut name = String::new();
        self.write_name(of, &mut name);
        name
    }

    fn write_name(&self, of: Type, name: &mut String) {
        const LONGEST: usize = 120;
        match self.form(of) {
            _ if name.len() > LONGEST => name.push('…'),
            Form::Basic(basic) => name.push_str(self.dialect.names[basic.0 as usize]),
            Form::Array(Type::OPEN) | Form::List(Type::OPEN) => name.push_str("[]"),
            Form::Array(element) | Form::List(element) => {
                name.push('[');
                self.write_name(*element, name);
                name.push(']');
            }
            Form::Record(record) | Form::Object(record) => name.push_str(&self.records[*record].name),
            Form::Function(parameters, result) => {
                let innermost = std::iter::successors(Some(*result), |&outer| match self.form(outer) {
                    Form::Function(_, result) => Some(*result),
                    _ => None,
                });
                if innermost.take(LONGEST).count() < LONGEST {
                    self.write_name(*result, name)
                } else {
                    name.push('…')
                }
                name.push('(');
                for (index, &parameter) in parameters.iter().enumerate().take(LONGEST) {
                    name.push_str(if index == 0 { "" } else { ", " });
                    self.write_name(parameter, name);
                }
                name.push(')');
            }
        }
    }
}
