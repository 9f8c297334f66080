//! What the compiler says about a type, so that the runtime can walk values of it.

use super::Address;
use crate::text::Text;

/// A descriptor's kind. What its other fields mean is said here.
pub mod kind {
    pub const NULL: usize = 0;
    pub const SIGNED: usize = 1;
    pub const UNSIGNED: usize = 2;
    pub const FLOAT: usize = 3;
    pub const BOOLEAN: usize = 4;
    pub const CHARACTER: usize = 5;
    pub const ADDRESS: usize = 6;
    pub const TEXT: usize = 7;
    pub const TUPLE: usize = 8;
    /// An optional: a flag, and `inner` at `offset`.
    pub const FLAGGED: usize = 9;
    /// An optional: `inner`, or a zero address.
    pub const NULLABLE: usize = 10;
    /// An `inner` that belongs to another.
    pub const REFERENCE: usize = 11;
    /// Of `inner`.
    pub const LIST: usize = 12;
    /// From `other` to `inner`.
    pub const MAP: usize = 13;
    /// The address of an instance of the class `other` or, without one, of the class in its first word.
    pub const OBJECT: usize = 14;
    /// The address of a closure, whose first word leads to a table that starts with its printed form.
    pub const FUNCTION: usize = 15;
}

/// That of a class has the size of an instance and, if it has a parent member, the parent's class in `other` and the
/// member's `offset`.
#[repr(C)]
pub struct Descriptor {
    pub kind: usize,
    pub bytes: usize,
    pub name: Option<&'static Text>,
    inner: Option<&'static Descriptor>,
    pub other: Option<&'static Descriptor>,
    pub offset: usize,
    /// Of a class. Its subclasses have the numbers that follow.
    number: usize,
    numbers_taken: usize,
    /// Whether a change of owner may change a parent member in a value.
    pub follows_owner: bool,
    field_count: usize,
    fields: Address,
}

#[repr(C)]
pub struct Field {
    pub name: &'static Text,
    pub descriptor: &'static Descriptor,
    pub offset: usize,
    pub is_printed: bool,
}

impl Descriptor {
    pub fn inner(&self) -> &'static Descriptor {
        self.inner.expect("this kind has an inner type")
    }

    pub fn fields(&self) -> &'static [Field] {
        self.fields.slice(self.field_count)
    }

    pub fn class_of(&self, object: Address) -> &'static Descriptor {
        self.other.unwrap_or_else(|| object.read())
    }

    pub fn includes(&self, class: &Descriptor) -> bool {
        class.number.wrapping_sub(self.number) < self.numbers_taken
    }

    /// The address of an optional's payload, if it has one.
    pub fn payload(&self, value: Address) -> Option<Address> {
        let is_present = if self.kind == kind::FLAGGED { value.read() } else { value.read::<usize>() != 0 };
        is_present.then(|| value.plus(self.offset))
    }

    /// Whether its bytes are all there is to copy.
    pub fn is_flat(&self) -> bool {
        self.kind < kind::TEXT || self.kind == kind::REFERENCE || self.kind == kind::FUNCTION
    }
}
