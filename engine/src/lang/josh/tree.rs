//! A Josh program as it is written. Names are spans of its text.

use smallvec::SmallVec;

use crate::lang::managed::types::Type;
use crate::notation::BinaryOperator;
use crate::source::Span;
use crate::syntax::{Arena, Id};

#[derive(Default)]
pub struct Tree {
    pub functions: Vec<Function>,
    pub statements: Vec<Statement>,
    pub expressions: Arena<Expression>,
    pub types: Arena<TypeName>,
    /// Text that could not be parsed.
    pub skipped: Vec<Span>,
}

pub enum TypeName {
    Basic(Type),
    Record(Span),
    /// With the size, if it is written `T[n]`.
    List(Id<TypeName>, Option<Id<Expression>>, Span),
    /// Parameters and result.
    Function(Vec<Id<TypeName>>, Id<TypeName>, Span),
}

#[derive(Clone, Copy)]
pub struct Variable {
    pub of: Id<TypeName>,
    pub name: Span,
}

pub struct Function {
    pub name: Span,
    pub extent: Span,
    pub parameters: Vec<Variable>,
    pub result: Id<TypeName>,
    pub body: Block,
}

pub struct Record {
    pub name: Span,
    pub fields: Vec<Variable>,
}

pub struct Block {
    pub statements: Vec<Statement>,
    pub span: Span,
}

pub struct Statement {
    pub action: Action,
    pub span: Span,
}

pub enum Action {
    Block(Vec<Statement>),
    Declare(Variable, Option<Id<Expression>>),
    Evaluate(Id<Expression>),
    Return(Option<Id<Expression>>),
    Break,
    Continue,
    /// A chain of `if` and `else if`. A final `else` has no condition.
    If(Vec<(Option<Id<Expression>>, Statement)>),
    /// `while`, or the C form of `for`.
    Loop(Box<Loop>),
    Each {
        name: Span,
        sequence: Id<Expression>,
        header: Span,
        body: Box<Statement>,
    },
    Record(Record),
}

pub struct Loop {
    pub first: Option<Statement>,
    pub condition: Option<Id<Expression>>,
    pub step: Option<Id<Expression>>,
    pub header: Span,
    pub body: Statement,
}

pub struct Expression {
    pub form: Form,
    /// With any parentheses around it.
    pub span: Span,
}

/// Expressions between brackets. After a syntax error, the last is [`Form::Invalid`].
pub struct Items {
    pub items: SmallVec<[Id<Expression>; 4]>,
    pub span: Span,
}

/// The spans in operations are those of their operators.
pub enum Form {
    Invalid,
    Integer(i64),
    Float(f32),
    Boolean(bool),
    Character(u8),
    Text(Vec<u8>),
    Name(Span),
    List(Items),
    Record(Span, Items),
    Index(Id<Expression>, Span, Id<Expression>),
    /// The name is missing while it is being typed.
    Member(Id<Expression>, Span, Option<Span>),
    Call(Id<Expression>, Items),
    Negate(Span, Id<Expression>),
    Not(Span, Id<Expression>),
    Binary(BinaryOperator, Span, Id<Expression>, Id<Expression>),
    Assign(Id<Expression>, Id<Expression>),
}
