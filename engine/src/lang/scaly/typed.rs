//! The checked program: names resolved, generics copied, conversions written out. Later passes read only this.

use std::ops::{Index, IndexMut};

use super::tree::{Keyword, Name};
use super::types::{Type, Types};
use crate::source::Span;

macro_rules! tables {
    ($($id:ident $table:ident $entry:ident;)*) => {
        #[derive(Default)]
        pub struct Typed<'a> {
            pub types: Types<'a>,
            $(pub $table: Vec<$entry<'a>>,)*
            /// The source of each block.
            pub blocks: Vec<Span>,
            /// Each function after those whose inferred results it uses.
            pub order: Vec<FunctionId>,
        }

        $(
            #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
            pub struct $id(pub u32);

            impl $id {
                pub fn index(self) -> usize {
                    self.0 as usize
                }
            }

            impl<'a> $entry<'a> {
                pub fn add_to(self, typed: &mut Typed<'a>) -> $id {
                    typed.$table.push(self);
                    $id(typed.$table.len() as u32 - 1)
                }
            }

            impl<'a> Index<$id> for Typed<'a> {
                type Output = $entry<'a>;

                fn index(&self, id: $id) -> &$entry<'a> {
                    &self.$table[id.index()]
                }
            }

            impl IndexMut<$id> for Typed<'_> {
                fn index_mut(&mut self, id: $id) -> &mut Self::Output {
                    &mut self.$table[id.index()]
                }
            }
        )*
    };
}

tables! {
    NodeId nodes Node;
    ItemId items Item;
    ClassId classes Class;
    MemberId members Member;
    RoutineId routines Routine;
    FunctionId functions Function;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BlockId(pub u32);

impl FunctionId {
    pub const TOP_LEVEL: FunctionId = FunctionId(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ItemKind {
    Declared(Keyword),
    /// Also `this`.
    Parameter {
        is_mutable: bool,
    },
    /// A loop variable or a `case` binding.
    Bound,
    Caught,
    /// Another name, made up, for an expression that is needed twice.
    Alias,
}

#[derive(Debug)]
pub struct Item<'a> {
    /// Empty if it is made up.
    pub name: Name<'a>,
    /// The scopes it is declared in, each followed by a dot.
    pub qualifier: String,
    pub kind: ItemKind,
    pub of: Type,
    pub function: FunctionId,
    pub lifetime: Option<Lifetime>,
    /// Declared without a value.
    pub is_late: bool,
    pub in_pattern: bool,
    /// A `let` or `thread` of the top level.
    pub is_global: bool,
    pub is_used_by_functions: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Lifetime {
    Root,
    /// That of an item or a capture.
    Of(NodeId),
}

#[derive(Debug)]
pub struct Class<'a> {
    pub name: Name<'a>,
    pub arguments: Vec<Type>,
    pub base: Option<ClassId>,
    pub subclasses: Vec<ClassId>,
    /// Inherited ones first.
    pub members: Vec<MemberId>,
    /// Of the methods that are overridden somewhere: the one first declared, and the one that this class uses.
    pub dispatch: Vec<(FunctionId, FunctionId)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MemberKind {
    Declared(Keyword),
    Head,
    Parent(ClassId),
}

#[derive(Debug)]
pub struct Member<'a> {
    pub name: Name<'a>,
    pub class: ClassId,
    pub kind: MemberKind,
    pub of: Type,
    /// Takes the object, and assigns this member.
    pub initialiser: Option<FunctionId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RoutineKind {
    TopLevel,
    Declared,
    Expression,
    Method { class: ClassId, is_mutable: bool },
    Constructor(ClassId),
    Initialiser(MemberId),
}

/// A function as it is written. It is checked once for each list of argument types, giving a [`Function`].
#[derive(Debug)]
pub struct Routine<'a> {
    pub name: Name<'a>,
    /// As a call stack shows it.
    pub title: String,
    pub kind: RoutineKind,
    pub span: Span,
    pub captures: Vec<ItemId>,
    /// The function types that it is used as, and what runs for each.
    pub entries: Vec<(Type, FunctionId)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ResultAge {
    Fresh,
    Root,
    Tag(u32),
    Parameter(u32),
    Capture(u32),
}

#[derive(Clone, Copy, Debug)]
pub struct Parameter<'a> {
    pub name: Name<'a>,
    pub item: ItemId,
    pub of: Type,
    pub is_mutable: bool,
    pub tag: Option<u32>,
}

#[derive(Debug)]
pub struct Function<'a> {
    pub routine: RoutineId,
    /// `this` comes first.
    pub parameters: Vec<Parameter<'a>>,
    pub result: Type,
    pub result_age: ResultAge,
    /// Where the result type is written.
    pub result_span: Option<Span>,
    /// Whether its result may take the age of its arguments, should a fresh one not do.
    pub may_borrow: bool,
    pub throws: Option<Type>,
    /// A block.
    pub body: NodeId,
    /// The call that this copy of a generic function was made for.
    pub made_for: Option<Span>,
    /// The earliest place in it with a wrong name or type.
    pub first_error: Option<Span>,
}

impl Function<'_> {
    /// Whether a later pass can report an error here. From the first wrong name or type on, it might be a mere effect.
    pub fn is_sound_at(&self, span: Span) -> bool {
        self.first_error.is_none_or(|first| span.file == first.file && span.end <= first.start)
    }
}

#[derive(Debug)]
pub struct Node<'a> {
    pub kind: NodeKind<'a>,
    pub of: Type,
    pub span: Span,
}

#[derive(Debug)]
pub enum NodeKind<'a> {
    /// Stands for something wrong, or for a value on a path that is never taken.
    Nothing,
    /// An integer, `bool` or `char`.
    Constant(i128),
    Float(f64),
    Text(String),
    /// The default of its type, which for an optional is `null`.
    Default,
    Item(ItemId),
    Capture(u32),
    /// A declared function as a value.
    Routine(RoutineId),
    Closure(RoutineId, Vec<NodeId>),
    Tuple(Vec<NodeId>),
    Array(Vec<NodeId>),
    /// With a declared constructor, or else with the head members.
    Construct {
        class: ClassId,
        constructor: Option<FunctionId>,
        arguments: Vec<NodeId>,
    },
    /// `T$(...)` and `T@x(...)`
    Placed(Lifetime, NodeId),
    Component(NodeId, usize),
    Member(NodeId, MemberId),
    Index(NodeId, NodeId),
    Borrow(NodeId),
    Unwrap(NodeId),
    /// An implicit conversion, or an `as` between numbers.
    Convert(NodeId),
    Downcast(NodeId),
    /// Evaluates it, and gives void.
    Discard(NodeId),
    Is(NodeId, Type),
    Negate(NodeId),
    Not(NodeId),
    /// Both operands have one type, except in a shift.
    Binary(Operator, NodeId, NodeId),
    Call(Callee, Vec<NodeId>),
    Library(Library, Vec<NodeId>),
    Foreign(&'a str, Vec<NodeId>),
    Block {
        id: BlockId,
        prelude: Option<NodeId>,
        statements: Vec<NodeId>,
        value: Option<NodeId>,
    },
    /// Steps of one statement; the last gives the value.
    Sequence(Vec<NodeId>),
    Choice {
        arms: Vec<Arm>,
        otherwise: Option<NodeId>,
    },
    Loop {
        head: LoopHead,
        id: BlockId,
        statements: Vec<NodeId>,
    },
    Catch {
        guarded: NodeId,
        filter: Option<Type>,
        item: Option<ItemId>,
        handler: NodeId,
    },
    Declare(ItemId, Option<NodeId>),
    /// Gives an item an object along with that object's age.
    Bind(ItemId, NodeId),
    Assign(NodeId, NodeId),
    /// To, from, and whether it gives a new item its first value.
    Move(NodeId, NodeId, bool),
    Swap(NodeId, NodeId),
    Return(NodeId),
    Break(Option<NodeId>),
    Continue,
    Throw(NodeId),
}

#[derive(Debug)]
pub struct Arm {
    /// Any one of them selects it.
    pub conditions: Vec<NodeId>,
    pub body: NodeId,
}

#[derive(Clone, Copy, Debug)]
pub enum LoopHead {
    While(NodeId),
    Do(NodeId),
    Each(ItemId, NodeId),
    Range(ItemId, NodeId, NodeId),
}

#[derive(Clone, Copy, Debug)]
pub enum Callee {
    Direct(FunctionId),
    /// A method, which a subclass may override.
    Method(FunctionId),
    /// A value of a function's own type.
    Closure(NodeId, FunctionId),
    /// A value of a function type.
    Indirect(NodeId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    And,
    Or,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Library {
    Arguments,
    Print,
    PrintLine,
    ReadLine,
    ParseInt,
    Exit,
    Absolute,
    Minimum,
    Maximum,
    SquareRoot,
    Range,
    Copy,
    Repeat,
    Length,
    Push,
    Pop,
    Contains,
    Remove,
    Substring,
    Split,
    /// `+` on strings, with all the strings of a chain.
    Join,
    /// `as string`
    Printed,
    /// `as`, on a pointer.
    Read,
    /// A string as an argument of a C function.
    Terminated,
    /// An intrinsic, by the runtime's name for it.
    Mathematics(&'static str),
}

/// How a `catch` with a type treats what is thrown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Catches {
    Always,
    IfInstanceOf(ClassId),
    Never,
}

impl<'a> Typed<'a> {
    pub fn block_span(&self, block: BlockId) -> Span {
        self.blocks[block.0 as usize]
    }

    pub fn is_top_block(&self, block: BlockId) -> bool {
        matches!(self[self[FunctionId::TOP_LEVEL].body].kind, NodeKind::Block { id, .. } if id == block)
    }

    /// The class and its bases, nearest first.
    pub fn lineage(&self, class: ClassId) -> impl Iterator<Item = ClassId> {
        std::iter::successors(Some(class), |&class| self[class].base)
    }

    pub fn extends(&self, class: ClassId, base: ClassId) -> bool {
        self.lineage(class).any(|ancestor| ancestor == base)
    }

    /// Whether a value of one type, if it is not null, holds the other.
    pub fn holds(&self, actual: Type, wanted: Type) -> Catches {
        match (self.types.class(actual), self.types.class(wanted)) {
            (Some(actual), Some(wanted)) if self.extends(actual, wanted) => Catches::Always,
            (Some(actual), Some(wanted)) if self.extends(wanted, actual) => Catches::IfInstanceOf(wanted),
            _ if self.types.referent(actual) == self.types.referent(wanted) => Catches::Always,
            _ => Catches::Never,
        }
    }

    pub fn catches(&self, filter: Option<Type>, thrown: Type) -> Catches {
        filter.map_or(Catches::Always, |filter| self.holds(thrown, filter))
    }

    /// Where a method is in its class's table, if a call has to look it up there.
    pub fn dispatch_slot(&self, method: FunctionId) -> Option<usize> {
        let RoutineKind::Method { class, .. } = self[self[method].routine].kind else { return None };
        self[class]
            .dispatch
            .iter()
            .position(|entry| entry.1 == method)
            .filter(|_| !self[class].subclasses.is_empty())
    }

    pub fn head_members(&self, class: ClassId) -> impl Iterator<Item = MemberId> {
        self[class].members.iter().copied().filter(|&member| self[member].kind == MemberKind::Head)
    }

    /// Whether a member has no value until a constructor gives it one.
    pub fn starts_unassigned(&self, member: MemberId) -> bool {
        self[member].initialiser.is_none() && !self.types.has_default(self[member].of)
    }

    /// Calls `visit` with what a node evaluates directly, in order.
    pub fn children(&self, node: NodeId, mut visit: impl FnMut(NodeId)) {
        use NodeKind::*;
        match &self[node].kind {
            Nothing | Constant(_) | Float(_) | Text(_) | Default | Item(_) | Capture(_) | Routine(_)
            | Continue => {}
            Call(callee, nodes) => {
                if let Callee::Closure(value, _) | Callee::Indirect(value) = *callee {
                    visit(value);
                }
                nodes.iter().copied().for_each(visit);
            }
            Closure(_, nodes)
            | Tuple(nodes)
            | Array(nodes)
            | Construct { arguments: nodes, .. }
            | Library(_, nodes)
            | Foreign(_, nodes)
            | Sequence(nodes) => nodes.iter().copied().for_each(visit),
            Placed(_, inner)
            | Component(inner, _)
            | Member(inner, _)
            | Borrow(inner)
            | Unwrap(inner)
            | Convert(inner)
            | Downcast(inner)
            | Discard(inner)
            | Is(inner, _)
            | Negate(inner)
            | Not(inner)
            | Bind(_, inner)
            | Return(inner)
            | Throw(inner) => visit(*inner),
            Index(left, right)
            | Binary(_, left, right)
            | Assign(left, right)
            | Move(left, right, _)
            | Swap(left, right)
            | Catch { guarded: left, handler: right, .. } => [*left, *right].into_iter().for_each(visit),
            Declare(_, value) | Break(value) => value.iter().copied().for_each(visit),
            Block { prelude, statements, value, .. } => {
                prelude.iter().chain(statements).chain(value).copied().for_each(visit)
            }
            Choice { arms, otherwise } => arms
                .iter()
                .flat_map(|arm| arm.conditions.iter().chain([&arm.body]))
                .chain(otherwise)
                .copied()
                .for_each(visit),
            Loop { head, statements, .. } => {
                let (first, second) = match *head {
                    LoopHead::While(first) | LoopHead::Do(first) | LoopHead::Each(_, first) => (first, None),
                    LoopHead::Range(_, first, second) => (first, Some(second)),
                };
                [first].iter().chain(&second).chain(statements).copied().for_each(visit);
            }
        }
    }

    /// For an error at `span` in a copy of a generic function: the call it was made for, and words for that call.
    pub fn origin_of_copy(&self, function: FunctionId, span: Span) -> Option<(Span, String)> {
        let function = &self[function];
        let call =
            function.made_for.filter(|_| self[function.routine].span.touches(span.file, span.start))?;
        let types: Vec<_> =
            function.parameters.iter().map(|parameter| self.type_name(parameter.of)).collect();
        Some((call, format!("checked for this use, with `({})`", types.join(", "))))
    }
}
