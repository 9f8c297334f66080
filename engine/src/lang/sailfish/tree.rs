//! A Sailfish file as it is written. Names are spans of its text.

use crate::lang::managed::types::Type;
use crate::notation::BinaryOperator;
use crate::source::Span;
use crate::syntax::{Arena, Id};

#[derive(Default)]
pub struct Tree {
    pub imports: Vec<Import>,
    /// The `Uat` of a type file.
    pub type_keyword: Option<Span>,
    pub attributes: Vec<Variable>,
    /// The methods of a type file, or the functions of a script.
    pub functions: Vec<Function>,
    pub start: Option<(Span, Block)>,
    pub expressions: Arena<Expression>,
    /// Text that could not be parsed.
    pub skipped: Vec<Span>,
}

pub struct Import {
    pub span: Span,
    pub name: Span,
    pub path: Span,
}

#[derive(Clone, Copy)]
pub enum TypeName {
    Basic(Type),
    List(Type),
    User(Span),
}

#[derive(Clone, Copy)]
pub struct Variable {
    pub of: TypeName,
    pub name: Span,
}

pub struct Function {
    pub name: Span,
    pub extent: Span,
    pub parameters: List<Variable>,
    pub result: TypeName,
    pub body: Block,
}

/// Items between brackets.
pub struct List<Item> {
    pub items: Vec<Item>,
    pub span: Span,
    /// False if it has a syntax error, so that items may be missing.
    pub is_whole: bool,
}

pub type Block = List<Statement>;
pub type Arguments = List<Id<Expression>>;

pub enum Statement {
    Declare { variable: Variable, equals: Span, value: Id<Expression>, span: Span },
    Return { keyword: Span, value: Option<Id<Expression>>, span: Span },
    Tree(List<(Id<Expression>, Block)>),
    Evaluate(Id<Expression>),
}

pub struct Expression {
    pub form: Form,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Prefix {
    Not,
    Negate,
    /// `++` or `--`.
    Step(BinaryOperator),
}

/// The spans in operations are those of their operators.
pub enum Form {
    Invalid,
    Integer(i64),
    Float(f64),
    Text(Vec<u8>),
    Boolean(bool),
    Empty,
    Own,
    Name(Span),
    Call(Span, Box<Arguments>),
    List(Box<Arguments>),
    New {
        keyword: Span,
        name: Span,
        fields: Box<List<(Span, Id<Expression>)>>,
    },
    /// The name is missing while it is being typed.
    Attribute {
        object: Id<Expression>,
        operator: Span,
        name: Option<Span>,
    },
    Method {
        object: Id<Expression>,
        operator: Span,
        name: Option<Span>,
        arguments: Box<Arguments>,
    },
    /// `list[index]`, which only the debugger reads.
    Index(Id<Expression>, Id<Expression>),
    Prefix(Prefix, Span, Id<Expression>),
    Binary(BinaryOperator, Span, Id<Expression>, Id<Expression>),
    Assign(Option<BinaryOperator>, Span, Id<Expression>, Id<Expression>),
}
