//! What a program's bits mean to a person. The back end writes this as DWARF, for the debugger to read back.

use super::{DataId, FunctionId, OperandId, PositionId, ScopeId, Slot, TypeId};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Type {
    /// As the language writes it.
    pub name: String,
    /// For a sequence that is stored inline, the size without its elements.
    pub bytes: u32,
    pub shape: Shape,
}

impl Type {
    pub fn new(name: impl Into<String>, bytes: u32, shape: Shape) -> Type {
        Type { name: name.into(), bytes, shape }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shape {
    /// No bytes; shown as `()`.
    Void,
    /// No bytes; shown as the language's null.
    Null,
    Signed,
    Unsigned,
    Float,
    Boolean,
    /// A byte or a Unicode scalar.
    Character,
    /// A character that is kept in a signed integer and may hold any number.
    SignedCharacter,
    /// An address that is shown as a number.
    Address,
    /// Another name for a type. That of a reference says that it does not own what it refers to.
    Alias(TypeId),
    /// The address of a value, or null. It is shown as that value.
    Reference(TypeId),
    Record(Record),
    Sequence(Sequence),
    /// Its first byte is zero if it is null; otherwise the payload is at `offset`.
    Optional {
        payload: TypeId,
        offset: u32,
    },
    /// The address of a function, or null.
    Code,
    /// A 32-bit number that, less `first`, indexes `count` 16-byte entries that each start with a function's address.
    Handle {
        table: DataId,
        first: u32,
        count: u32,
    },
    /// A 64-bit word that carries its own type: that of the first case to match.
    Tagged(Vec<Case>),
}

impl Shape {
    /// The types that it mentions.
    pub fn parts(&mut self) -> Vec<&mut TypeId> {
        match self {
            Shape::Alias(part) | Shape::Reference(part) | Shape::Optional { payload: part, .. } => vec![part],
            Shape::Record(record) => record.members.iter_mut().map(|member| &mut member.type_id).collect(),
            Shape::Sequence(sequence) => vec![&mut sequence.element],
            Shape::Tagged(cases) => cases.iter_mut().map(|case| &mut case.type_id).collect(),
            _ => Vec::new(),
        }
    }

    /// The data that it mentions.
    pub fn table(&self) -> Option<DataId> {
        match *self {
            Shape::Handle { table, .. } => Some(table),
            Shape::Record(ref record) => record.class,
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    pub kind: RecordKind,
    /// Inherited ones too.
    pub members: Vec<Member>,
    /// For a class: the address in the first word of its instances. It tells the real class behind a reference.
    pub class: Option<DataId>,
}

impl Record {
    /// By its name, or by its number from 1.
    pub fn member(&self, name: &str) -> Option<&Member> {
        let numbered = || self.members.get(name.parse::<usize>().ok()?.checked_sub(1)?);
        self.members.iter().rfind(|member| member.name == name).or_else(numbered)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RecordKind {
    /// Shown with its name, less any `scope.` before it and `[arguments]` after it.
    Named,
    Tuple,
    /// Shown as its name alone; the members are what it captured.
    Closure,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Member {
    /// Empty for a tuple's component that has none.
    pub name: String,
    pub type_id: TypeId,
    pub offset: u32,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Owned,
    /// Refers to an object that lives elsewhere, and is part of the printed value.
    Shared,
    /// Refers to an object that lives elsewhere; shown only when the value is unfolded.
    Borrowed,
    /// Refers to the owner; shown only when the value is unfolded.
    Parent,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sequence {
    pub kind: SequenceKind,
    /// For a map, a record whose first two members are the key and the value.
    pub element: TypeId,
    /// The offset of a 64-bit count of elements.
    pub length: u32,
    pub elements: Elements,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SequenceKind {
    Text,
    List,
    /// If its entries have a third member, those where that is zero have been removed.
    Map,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Elements {
    /// They start at this offset.
    Inline(u32),
    /// Their address is at this offset.
    Behind(u32),
}

/// Matches if `word & mask == pattern`; the value is then `word & !mask`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Case {
    pub mask: u64,
    pub pattern: u64,
    pub type_id: TypeId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Global {
    pub name: String,
    pub span: Span,
    pub type_id: TypeId,
    pub data: DataId,
    pub offset: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    pub name: String,
    pub span: Span,
    pub type_id: TypeId,
    pub is_parameter: bool,
    pub scope: ScopeId,
    pub slot: Slot,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scope {
    /// None for the function's body, which is the first scope.
    pub parent: Option<ScopeId>,
    pub span: Span,
    /// Whether it counts towards the ages of objects, as opposed to only limiting where names are seen.
    pub has_age: bool,
    /// The runtime's record of its region, if it has one.
    pub region: Option<Slot>,
}

/// An entry of the operand stack. Stacks share the entries they have in common.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Operand {
    pub below: Option<OperandId>,
    pub type_id: TypeId,
    pub slot: Slot,
    pub offset: u32,
    /// What will consume it, such as `sub, arg 2`: an entry of [`super::Program::labels`].
    pub waiting: u32,
}

/// The state of the source program that some instructions belong to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub span: Span,
    pub scope: ScopeId,
    /// How many of the function's variables have been declared. Those of them in `scope` or around it are visible.
    pub declared: u32,
    /// The top of the operand stack.
    pub operands: Option<OperandId>,
    /// Set in code that was copied here from another function of the source.
    pub inlined: Option<Inlined>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Inlined {
    pub function: FunctionId,
    pub call: PositionId,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FunctionInfo {
    pub name: String,
    /// Its name in the source; none if the compiler made it up. Then it is left out of call stacks, and a
    /// run-time error in it is placed at its caller.
    pub span: Option<Span>,
    /// What its results mean together. The scalars of a record are returned one by one.
    pub result: Option<TypeId>,
    /// The type variables of this copy of a generic function, and what they stand for.
    pub type_arguments: Vec<(String, TypeId)>,
    /// The first is that of the prologue.
    pub positions: Vec<Position>,
    pub scopes: Vec<Scope>,
    pub variables: Vec<Variable>,
    pub operands: Vec<Operand>,
    /// Holds, in 64 bits, how many frames tail calls have replaced by this one.
    pub elided_frames: Option<Slot>,
    /// Whether it uses numbers or tables that are handed out over the whole program, and so cannot be compiled alone.
    pub is_tied: bool,
}

impl FunctionInfo {
    pub fn spans(&mut self) -> impl Iterator<Item = &mut Span> {
        let positions = self.positions.iter_mut().map(|position| &mut position.span);
        let scopes = self.scopes.iter_mut().map(|scope| &mut scope.span);
        let variables = self.variables.iter_mut().map(|variable| &mut variable.span);
        self.span.iter_mut().chain(positions).chain(scopes).chain(variables)
    }

    pub fn types(&mut self) -> impl Iterator<Item = &mut TypeId> {
        let arguments = self.type_arguments.iter_mut().map(|(_, argument)| argument);
        let variables = self.variables.iter_mut().map(|variable| &mut variable.type_id);
        let operands = self.operands.iter_mut().map(|operand| &mut operand.type_id);
        self.result.iter_mut().chain(arguments).chain(variables).chain(operands)
    }
}
