//! A Sakana program as it is written. Names are spans of its text.

use smallvec::SmallVec;

use crate::notation::BinaryOperator;
use crate::source::Span;
use crate::syntax::{Arena, Id};

#[derive(Default)]
pub struct Tree {
    /// The first stands for the program: the top-level functions are its sub-functions, and the block its body.
    pub functions: Arena<Function>,
    pub expressions: Arena<Expression>,
    /// The top-level parts that have a syntax error.
    pub damaged: Vec<Span>,
}

impl Tree {
    pub const PROGRAM: Id<Function> = Id::nth(0);
}

pub struct Function {
    pub name: Span,
    pub extent: Span,
    pub entries: Vec<Entry>,
    pub body: Body,
}

#[derive(Clone, Copy)]
pub enum Entry {
    Parameter(Span),
    Function(Id<Function>),
}

#[derive(Clone, Copy)]
pub enum Body {
    Expression(Id<Expression>),
    /// A declaration in a return fish. Its parameters are added to the function's own.
    Function(Id<Function>),
}

pub struct Expression {
    pub form: Form,
    /// Its first token; for Null, the empty fish.
    pub head: Span,
    pub span: Span,
}

pub type Fish = SmallVec<[Id<Expression>; 4]>;

pub enum Form {
    /// Has a syntax error; these are the parts that could be read.
    Invalid(Fish),
    Null,
    Number(f64),
    Text(Vec<u8>),
    Boolean(bool),
    /// A mention of a name, with its send fish.
    Name(Fish),
    Operator(BinaryOperator, [Id<Expression>; 2]),
    Fin([Id<Expression>; 3]),
    Swim(Vec<Step>, Id<Expression>),
}

#[derive(Clone, Copy)]
pub struct Step {
    /// The name that it binds, if it does.
    pub name: Option<Span>,
    pub value: Id<Expression>,
}

/// In the order of the runtime's spellings.
pub const OPERATORS: [BinaryOperator; 11] = {
    use BinaryOperator::*;
    [Add, Subtract, Multiply, Divide, Power, Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual]
};
