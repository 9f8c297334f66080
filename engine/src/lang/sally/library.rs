//! The two built-in libraries.

use super::types::Type;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    Add,
    Subtract,
    Multiply,
    Divide,
    Duplicate,
    Discard,
    Print,
    Input,
}

pub struct Entry {
    pub library: &'static str,
    pub name: &'static str,
    pub primitive: Primitive,
    pub parameters: &'static [Type],
    pub results: &'static [Type],
    pub documentation: &'static str,
}

pub const LIBRARIES: [&str; 2] = ["stdlib", "sidefxio"];

const fn entry(
    library: usize,
    (parameters, name, results): (&'static [Type], &'static str, &'static [Type]),
    primitive: Primitive,
    documentation: &'static str,
) -> Entry {
    Entry { library: LIBRARIES[library], name, primitive, parameters, results, documentation }
}

const ONE: &[Type] = &[Type::INT];
const TWO: &[Type] = &[Type::INT, Type::INT];

pub const ENTRIES: [Entry; 8] = [
    entry(0, (TWO, "add", ONE), Primitive::Add, "The sum, wrapping at 32 bits."),
    entry(0, (TWO, "sub", ONE), Primitive::Subtract, "The first less the second, wrapping at 32 bits."),
    entry(0, (TWO, "mul", ONE), Primitive::Multiply, "The product, wrapping at 32 bits."),
    entry(0, (TWO, "div", ONE), Primitive::Divide, "The first over the second, rounded toward zero."),
    entry(0, (ONE, "dup", TWO), Primitive::Duplicate, "Its operand, twice."),
    entry(0, (ONE, "pop", &[]), Primitive::Discard, "Discards its operand."),
    entry(1, (&[Type::CHAR], "print", &[]), Primitive::Print, "Writes one byte."),
    entry(1, (&[], "input", &[Type::CHAR]), Primitive::Input, "The next byte of input, or -1 at its end."),
];

pub fn find(name: &str) -> Option<&'static Entry> {
    ENTRIES.iter().find(|entry| entry.name == name)
}
