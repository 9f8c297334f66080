//! Types, each kept once and known by a number.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::typed::{ClassId, RoutineId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Integer {
    pub bytes: u8,
    pub is_signed: bool,
}

impl Integer {
    pub fn range(self) -> std::ops::RangeInclusive<i128> {
        let bits = 8 * u32::from(self.bytes);
        if self.is_signed { -(1 << (bits - 1))..=(1 << (bits - 1)) - 1 } else { 0..=(1 << bits) - 1 }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape<'a> {
    /// Of something wrong that has been reported. It fits everywhere.
    Error,
    /// Of something that never gives a value, such as `return`.
    Never,
    Null,
    Bool,
    Char,
    Integer(Integer),
    Float,
    Double,
    Pointer,
    String,
    /// A component without a name has an empty one. With no components it is void.
    Tuple(Rc<[(&'a str, Type)]>),
    Optional(Type),
    Reference(Type),
    Array(Type),
    Dictionary {
        key: Type,
        value: Type,
    },
    Class(ClassId),
    Function(Rc<[Type]>, Type),
    /// Of one function that no function type can describe.
    Routine(RoutineId),
}

const fn integer(bytes: u8, is_signed: bool) -> Shape<'static> {
    Shape::Integer(Integer { bytes, is_signed })
}

/// In the order of their numbers. Programs can name those from `bool` on.
const BUILT_IN: [(&str, Shape); 17] = [
    ("?", Shape::Error),
    ("no value", Shape::Never),
    ("null", Shape::Null),
    ("bool", Shape::Bool),
    ("char", Shape::Char),
    ("pointer", Shape::Pointer),
    ("string", Shape::String),
    ("float", Shape::Float),
    ("double", Shape::Double),
    ("byte", integer(1, false)),
    ("int", integer(4, true)),
    ("long", integer(8, true)),
    ("ulong", integer(8, false)),
    ("sbyte", integer(1, true)),
    ("short", integer(2, true)),
    ("ushort", integer(2, false)),
    ("uint", integer(4, false)),
];

impl Type {
    pub const ERROR: Type = Type(0);
    pub const NEVER: Type = Type(1);
    pub const NULL: Type = Type(2);
    pub const BOOL: Type = Type(3);
    pub const CHAR: Type = Type(4);
    pub const POINTER: Type = Type(5);
    pub const STRING: Type = Type(6);
    pub const FLOAT: Type = Type(7);
    pub const DOUBLE: Type = Type(8);
    pub const BYTE: Type = Type(9);
    pub const INT: Type = Type(10);
    pub const LONG: Type = Type(11);
    pub const ULONG: Type = Type(12);
    pub const VOID: Type = Type(17);

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn built_in_name(self) -> Option<&'static str> {
        BUILT_IN.get(self.index()).map(|(name, _)| *name)
    }

    /// The types that the library names.
    pub fn primitives() -> impl Iterator<Item = (&'static str, Type)> {
        (Type::BOOL.0..Type::VOID.0).map(|index| (BUILT_IN[index as usize].0, Type(index)))
    }

    pub fn is_floating(self) -> bool {
        self == Type::FLOAT || self == Type::DOUBLE
    }
}

struct Entry<'a> {
    shape: Shape<'a>,
    is_aged: bool,
    has_strings: bool,
    has_error: bool,
    parts: usize,
}

pub struct Types<'a> {
    entries: Vec<Entry<'a>>,
    known: FxHashMap<Shape<'a>, Type>,
}

impl Default for Types<'_> {
    fn default() -> Self {
        let mut types = Types { entries: Vec::new(), known: FxHashMap::default() };
        for (_, shape) in BUILT_IN {
            types.intern(shape);
        }
        types.intern(Shape::Tuple(Rc::new([])));
        types
    }
}

impl<'a> Types<'a> {
    pub fn intern(&mut self, shape: Shape<'a>) -> Type {
        if let Some(&known) = self.known.get(&shape) {
            return known;
        }
        let is_object = matches!(
            shape,
            Shape::Array(_)
                | Shape::Dictionary { .. }
                | Shape::Class(_)
                | Shape::Function(..)
                | Shape::Routine(_)
        );
        let (has_strings, has_error) = (shape == Shape::String, shape == Shape::Error);
        let mut entry = Entry { shape: shape.clone(), is_aged: is_object, has_strings, has_error, parts: 1 };
        for inner in Self::ingredients(&shape).into_iter().map(|inner| &self.entries[inner.index()]) {
            entry.has_error |= inner.has_error;
            if !is_object {
                entry.is_aged |= inner.is_aged;
                entry.has_strings |= inner.has_strings;
                entry.parts = entry.parts.saturating_add(inner.parts);
            }
        }
        let new = Type(self.entries.len() as u32);
        self.entries.push(entry);
        self.known.insert(shape, new);
        new
    }

    /// The types that one is written with.
    pub fn ingredients(shape: &Shape) -> Vec<Type> {
        match shape {
            Shape::Tuple(components) => components.iter().map(|component| component.1).collect(),
            Shape::Optional(inner) | Shape::Reference(inner) | Shape::Array(inner) => vec![*inner],
            Shape::Dictionary { key, value } => vec![*key, *value],
            Shape::Function(parameters, result) => parameters.iter().chain([result]).copied().collect(),
            _ => Vec::new(),
        }
    }

    pub fn find(&self, shape: &Shape<'a>) -> Option<Type> {
        self.known.get(shape).copied()
    }

    pub fn all(&self) -> impl ExactSizeIterator<Item = Type> + use<> {
        (0..self.entries.len() as u32).map(Type)
    }

    pub fn shape(&self, of: Type) -> &Shape<'a> {
        &self.entries[of.index()].shape
    }

    /// The shape of what a reference refers to, or else the type's own.
    pub fn seen(&self, of: Type) -> &Shape<'a> {
        self.shape(self.referent(of))
    }

    pub fn is_aged(&self, of: Type) -> bool {
        self.entries[of.index()].is_aged
    }

    /// Whether it is a string, or a tuple or optional with one in it.
    pub fn has_strings(&self, of: Type) -> bool {
        self.entries[of.index()].has_strings
    }

    /// Whether any of a value lies in a region.
    pub fn needs_region(&self, of: Type) -> bool {
        self.is_aged(of) || self.has_strings(of)
    }

    pub fn has_error(&self, of: Type) -> bool {
        self.entries[of.index()].has_error
    }

    /// An upper bound on the machine words of a value.
    pub fn parts(&self, of: Type) -> usize {
        self.entries[of.index()].parts
    }

    pub fn optional(&mut self, of: Type) -> Type {
        self.intern(Shape::Optional(of))
    }

    pub fn array(&mut self, of: Type) -> Type {
        self.intern(Shape::Array(of))
    }

    /// `T&`. It means nothing on a value type, and `T?&` is `T&?`.
    pub fn reference(&mut self, to: Type) -> Type {
        match *self.shape(to) {
            _ if !self.is_aged(to) => to,
            Shape::Reference(_) => to,
            Shape::Optional(inner) => {
                let inner = self.reference(inner);
                self.optional(inner)
            }
            _ => self.intern(Shape::Reference(to)),
        }
    }

    pub fn referent(&self, of: Type) -> Type {
        if let Shape::Reference(inner) = self.shape(of) { *inner } else { of }
    }

    pub fn payload(&self, of: Type) -> Option<Type> {
        if let Shape::Optional(inner) = self.shape(of) { Some(*inner) } else { None }
    }

    /// The type inside any number of optionals.
    pub fn innermost(&self, of: Type) -> Type {
        std::iter::successors(Some(of), |&outer| self.payload(outer)).last().unwrap_or(of)
    }

    /// How many optionals lie around a type.
    pub fn optional_depth(&self, of: Type) -> usize {
        std::iter::successors(self.payload(of), |&inner| self.payload(inner)).count()
    }

    /// Whether it is a reference or an optional one.
    pub fn is_reference(&self, of: Type) -> bool {
        matches!(self.shape(self.innermost(of)), Shape::Reference(_))
    }

    /// Whether it is a reference or a function, or an optional one: something that owns no object.
    pub fn only_views(&self, of: Type) -> bool {
        matches!(
            self.shape(self.innermost(of)),
            Shape::Reference(_) | Shape::Function(..) | Shape::Routine(_)
        )
    }

    pub fn integer(&self, of: Type) -> Option<Integer> {
        if let Shape::Integer(integer) = self.shape(of) { Some(*integer) } else { None }
    }

    pub fn is_signed(&self, of: Type) -> bool {
        self.integer(of).map_or(of.is_floating(), |integer| integer.is_signed)
    }

    pub fn is_number(&self, of: Type) -> bool {
        of.is_floating() || self.integer(of).is_some()
    }

    pub fn class(&self, of: Type) -> Option<ClassId> {
        if let Shape::Class(class) = self.seen(of) { Some(*class) } else { None }
    }

    pub fn components(&self, of: Type) -> Option<Rc<[(&'a str, Type)]>> {
        if let Shape::Tuple(components) = self.seen(of) { Some(components.clone()) } else { None }
    }

    /// The elements of an array, or the values of a dictionary.
    pub fn content(&self, of: Type) -> Option<Type> {
        match *self.seen(of) {
            Shape::Array(content) | Shape::Dictionary { value: content, .. } => Some(content),
            _ => None,
        }
    }

    pub fn has_default(&self, of: Type) -> bool {
        match self.shape(of) {
            Shape::Tuple(components) => components.iter().all(|component| self.has_default(component.1)),
            Shape::Class(_) | Shape::Reference(_) | Shape::Function(..) | Shape::Routine(_) => false,
            _ => true,
        }
    }
}
