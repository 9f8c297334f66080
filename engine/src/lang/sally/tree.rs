//! A checked program. Bodies list their applications in the order they act: operands before their head.

use std::rc::Rc;

use super::library::Primitive;
use super::types::{Signature, Type, TypeList, Types};
use crate::ir::Separable;
use crate::source::Span;

#[derive(Default)]
pub struct Module {
    pub types: Types,
    pub functions: Vec<Function>,
    pub main: Option<FunctionIndex>,
    pub separable: Vec<Separable>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FunctionIndex(pub u32);

impl std::ops::Index<FunctionIndex> for Vec<Function> {
    type Output = Function;

    fn index(&self, index: FunctionIndex) -> &Function {
        &self[index.0 as usize]
    }
}

impl std::ops::IndexMut<FunctionIndex> for Vec<Function> {
    fn index_mut(&mut self, index: FunctionIndex) -> &mut Function {
        &mut self[index.0 as usize]
    }
}

pub struct Function {
    pub name: String,
    /// Its name, or a lambda's `the`.
    pub span: Span,
    pub signature: Rc<Signature>,
    /// The type variables that a use must give, in order. A lambda has those of the definition around it.
    pub variables: Vec<u32>,
    pub implementation: Implementation,
}

pub enum Implementation {
    /// Only a `proto` so far.
    Missing,
    /// Being read, or found faulty.
    Unfinished,
    Primitive(Primitive),
    Body(Body),
}

pub struct Body {
    pub steps: Vec<Step>,
    /// Every entry that the type stack ever holds, each after the one below it.
    pub entries: Vec<Entry>,
}

/// A type stack, named by the index of its top entry.
pub type Top = Option<u32>;

#[derive(Clone, Copy)]
pub struct Entry {
    pub below: Top,
    /// How many entries the stack has when this is its top.
    pub height: u32,
    pub of: Type,
    pub waiting: Waiting,
}

/// What will consume an entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Waiting {
    /// Nothing has been found to, which happens only in a faulty body.
    Nothing,
    /// The numbers count from 1.
    Argument(Head, u32),
    Condition,
    Cast,
    Result(u32),
    /// It was left by the second branch of an `if`, and shares the fate of this entry of the first.
    Like(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Function(FunctionIndex),
    /// `do N`, counting from 0.
    Parameter(u32),
}

impl Waiting {
    /// Follows any [`Waiting::Like`].
    pub fn settled(mut self, entries: &[Entry]) -> Waiting {
        while let Waiting::Like(twin) = self {
            self = entries[twin as usize].waiting;
        }
        self
    }

    pub fn show(self, functions: &[Function]) -> String {
        match self {
            Waiting::Argument(Head::Function(index), number) => {
                format!("{}, arg {number}", functions[index.0 as usize].name)
            }
            Waiting::Argument(Head::Parameter(index), number) => format!("do {}, arg {number}", index + 1),
            Waiting::Condition => "if, condition".into(),
            Waiting::Cast => "as, operand".into(),
            Waiting::Result(number) => format!("result {number}"),
            Waiting::Nothing | Waiting::Like(_) => String::new(),
        }
    }
}

pub struct Step {
    /// The head token, with the words that belong to it.
    pub span: Span,
    /// The stack when its operands are done.
    pub ready: Top,
    pub action: Action,
}

pub enum Action {
    Constant(i32),
    Parameter(u32),
    /// With what the function's type variables stand for.
    Apply(Head, TypeList),
    /// `the`, with the span of the name after it.
    Refer(FunctionIndex, Span),
    Cast,
    If(Box<[Vec<Step>; 2]>),
}
