//! A checked program: every name resolved, every conversion explicit.

use super::types::{Dialect, Type, Types};
use crate::analysis::DefinitionId;
use crate::notation::BinaryOperator;
use crate::source::Span;
use crate::syntax::{Arena, Id};

pub struct Module {
    pub types: Types,
    pub expressions: Arena<Expression>,
    pub variables: Arena<Variable>,
    /// The first is where the program starts. It gives the exit status.
    pub functions: Arena<Function>,
}

impl Module {
    pub const ENTRY: Id<Function> = Id::nth(0);

    pub fn new(dialect: &'static Dialect) -> Self {
        let (expressions, variables, mut functions): (_, _, Arena<Function>) = Default::default();
        functions.add(Function::new("entry".into(), None, Vec::new(), Type::INTEGER));
        Module { types: Types::new(dialect), expressions, variables, functions }
    }
}

pub struct Function {
    pub name: String,
    /// Its name in the source; none if it is made up.
    pub span: Option<Span>,
    pub parameter_types: Vec<Type>,
    pub result: Type,
    pub parameters: Vec<Id<Variable>>,
    /// Running off its end gives the zero of the result.
    pub body: Block,
    pub definition: Option<DefinitionId>,
}

impl Function {
    pub fn new(name: String, span: Option<Span>, parameter_types: Vec<Type>, result: Type) -> Function {
        let (parameters, body) = Default::default();
        Function { name, span, parameter_types, result, parameters, body, definition: None }
    }
}

pub struct Variable {
    /// Its name.
    pub span: Span,
    pub of: Type,
    pub storage: Storage,
    pub definition: Option<DefinitionId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    Local,
    /// The object of a method: a local with this name that is never null.
    Receiver(&'static str),
    /// A global that only its own function uses. Without a debugger to show it, it can be a local.
    PrivateGlobal,
    /// It holds its zero until its declaration runs.
    Global,
}

#[derive(Default)]
pub struct Block {
    pub statements: Vec<Statement>,
    pub span: Span,
    /// The closing brace, if it has one.
    pub end: Option<Span>,
}

pub enum Statement {
    Declare {
        variable: Id<Variable>,
        value: Id<Expression>,
        span: Span,
    },
    Evaluate(Id<Expression>),
    Block(Block),
    /// Runs the first block whose condition holds or is absent.
    Choose(Vec<(Option<Id<Expression>>, Block)>),
    Loop {
        condition: Option<Id<Expression>>,
        step: Option<Id<Expression>>,
        body: Block,
        header: Span,
    },
    /// Walks a list or text by index, reading its length before each round.
    Each {
        variable: Id<Variable>,
        sequence: Id<Expression>,
        body: Block,
        header: Span,
    },
    Break(Span),
    Continue(Span),
    Return(Option<Id<Expression>>, Span),
    /// Replaces the frame by that of a [`Kind::Call`] or a [`Kind::Method`].
    TailCall(Id<Expression>, Span),
}

pub struct Expression {
    pub kind: Kind,
    pub of: Type,
    pub span: Span,
    /// The operator or call, where a run-time error is shown.
    pub focus: Span,
}

pub type Arguments = smallvec::SmallVec<[Id<Expression>; 4]>;

/// Operands are evaluated in the order in which they are listed.
pub enum Kind {
    /// Stands for something that has been reported.
    Invalid,
    /// Also a boolean, a character or a null.
    Integer(i64),
    Float(f64),
    Text(Vec<u8>),
    /// The zero of its type, with these lengths for its outermost lists.
    Zero(Arguments),
    Variable(Id<Variable>),
    Function(Id<Function>),
    Field(Id<Expression>, u32),
    /// Of a list, an array or text, by index.
    Element(Id<Expression>, Id<Expression>),
    Length(Id<Expression>),
    /// The target is checked, and read if there is an operator, only after the value has been evaluated.
    Assign {
        target: Id<Expression>,
        operator: Option<BinaryOperator>,
        value: Id<Expression>,
    },
    Negate(Id<Expression>),
    Not(Id<Expression>),
    /// Between numbers. A float becomes an integer by truncating and saturating.
    Convert(Id<Expression>),
    /// Lists and records are compared by content, arrays and objects by identity.
    Binary(BinaryOperator, Id<Expression>, Id<Expression>),
    Sequence(Arguments),
    /// A record or an object, by the number of each field. One without a value is the new object itself.
    Construct(Vec<(u32, Option<Id<Expression>>)>),
    Call(Id<Function>, Arguments),
    /// A call that fails if its first argument is null.
    Method(Id<Function>, Arguments),
    /// A call of the first argument with the others.
    Apply(Arguments),
    /// A call of a field of the first argument with all the arguments.
    ApplyField(u32, Arguments),
    Library(Operation, Arguments),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    Runtime(&'static str),
    /// The runtime is also told the size of the first argument's elements, and whether they hold pointers.
    Elements(&'static str),
    Binary(BinaryOperator),
    Convert,
    SquareRoot,
    Length,
    Element,
    /// Sets an element, and gives the sequence.
    Replace,
    Append,
    Pop,
    Find,
    Map,
    Filter,
}
