//! The operations of the IR.

use smallvec::SmallVec;

use super::{Block, DataId, FunctionId, Link, Local, Slot, Value};

pub type Values = SmallVec<[Value; 4]>;
pub type Locals = SmallVec<[Local; 4]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    I8,
    I16,
    I32,
    I64,
    F32,
    F64,
}

impl Scalar {
    pub const POINTER: Scalar = Scalar::I64;
    /// What comparisons give: 0 or 1.
    pub const BOOLEAN: Scalar = Scalar::I8;

    pub fn bytes(self) -> u32 {
        match self {
            Scalar::I8 => 1,
            Scalar::I16 => 2,
            Scalar::I32 | Scalar::F32 => 4,
            Scalar::I64 | Scalar::F64 => 8,
        }
    }

    /// Clears the bits above an integer's width.
    pub(crate) fn truncate(self, bits: u64) -> u64 {
        bits & (u64::MAX >> (64 - 8 * self.bytes()))
    }

    /// Reads an integer's bits with their sign.
    pub(crate) fn signed(self, bits: u64) -> i64 {
        let unused = 64 - 8 * self.bytes();
        (bits << unused) as i64 >> unused
    }

    pub fn is_float(self) -> bool {
        matches!(self, Scalar::F32 | Scalar::F64)
    }
}

/// Something with an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Function(FunctionId),
    Data(DataId),
    /// A function or a static that the runtime exports.
    Runtime(&'static str),
}

impl Symbol {
    pub fn function(self) -> Option<FunctionId> {
        match self {
            Symbol::Function(id) => Some(id),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Negate,
    /// Bitwise.
    Not,
    /// Of a signed integer or a float.
    Absolute,
    SquareRoot,
}

/// Both operands have one type, except that a shift count may be any integer. Integers wrap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    /// Of floats, or of signed integers: those truncate, the least over -1 wraps, and zero is a run-time error.
    Divide,
    DivideUnsigned,
    /// Has the sign of the dividend. Zero is a run-time error.
    Remainder,
    RemainderUnsigned,
    And,
    Or,
    Xor,
    /// Shifts take their count modulo the width.
    ShiftLeft,
    ShiftRight,
    ShiftRightUnsigned,
}

impl Binary {
    /// The run-time error of an operation on integers that [`Binary::divides`].
    pub const BY_ZERO: &str = "division by zero";

    pub fn divides(self) -> bool {
        matches!(
            self,
            Binary::Divide | Binary::DivideUnsigned | Binary::Remainder | Binary::RemainderUnsigned
        )
    }

    /// For an operation on integers whose operands can be taken in any order and grouping: what changes nothing.
    pub fn identity(self) -> Option<i64> {
        match self {
            Binary::Add | Binary::Or | Binary::Xor => Some(0),
            Binary::Multiply => Some(1),
            Binary::And => Some(-1),
            _ => None,
        }
    }
}

/// The first six compare signed integers or floats; with a NaN, only `NotEqual` holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    LessUnsigned,
    LessOrEqualUnsigned,
    GreaterUnsigned,
    GreaterOrEqualUnsigned,
    /// Either float is a NaN.
    Unordered,
}

/// Between any two scalars. Integers wrap; floats round, and become integers by truncating and saturating.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Conversion {
    /// The integer that is converted, or else the one produced, is signed.
    Signed,
    Unsigned,
    /// The same bits, between an integer and a float of one size.
    Bits,
}

/// What a load or store touches. Saying so lets the optimiser keep a loaded value across stores to other kinds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Memory {
    /// May overlap any kind but the next.
    Any,
    /// Never changes once it has been read, as a text's length and bytes. In [`super::Data`], it never changes at all.
    Constant,
    /// A sequence's length, capacity or address of its elements.
    Header,
    /// An element of a sequence. Those of different scalar types do not overlap.
    Element,
    /// A member of an object, reached from the object's own address, so those at different offsets do not overlap.
    Field,
    /// A global variable, reached from the address of its own [`Symbol::Data`].
    Global,
    /// The state of an allocator.
    Allocator,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    Function(Link),
    /// A function of the program, by its address.
    Indirect(Value),
    /// Uses the C convention and has at most one result. Integers narrower than 32 bits are zero-extended.
    Runtime(Link),
    /// A C function, by its address.
    Foreign(Value),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Call {
    pub callee: Callee,
    pub arguments: Values,
    pub results: Values,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Instruction {
    Constant {
        to: Value,
        bits: u64,
    },
    Address {
        to: Value,
        symbol: Link,
    },
    SlotAddress {
        to: Value,
        slot: Slot,
    },
    Get {
        to: Value,
        local: Local,
    },
    Set {
        local: Local,
        value: Value,
    },
    Unary {
        to: Value,
        operation: Unary,
        value: Value,
    },
    Binary {
        to: Value,
        operation: Binary,
        left: Value,
        right: Value,
    },
    Compare {
        to: Value,
        comparison: Comparison,
        left: Value,
        right: Value,
    },
    Convert {
        to: Value,
        conversion: Conversion,
        value: Value,
    },
    Select {
        to: Value,
        condition: Value,
        then: Value,
        otherwise: Value,
    },
    Load {
        to: Value,
        memory: Memory,
        address: Value,
        offset: i32,
    },
    Store {
        memory: Memory,
        address: Value,
        offset: i32,
        value: Value,
    },
    Call(Box<Call>),
    /// A run-time error, with the entry of [`super::Body::messages`], if the condition is not zero.
    FailIf {
        condition: Value,
        message: u32,
    },
    /// A place where the debugger can stop.
    Statement,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Terminator {
    Jump(Block),
    /// To `then` if the condition, any integer, is not zero.
    Branch {
        condition: Value,
        then: Block,
        otherwise: Block,
    },
    Return(Values),
    /// Replaces this frame by that of a function of the program with the same result types.
    TailCall(Callee, Values),
    Unreachable,
}

impl Terminator {
    pub fn successors(&self) -> impl Iterator<Item = Block> + use<> {
        match *self {
            Terminator::Jump(target) => [Some(target), None],
            Terminator::Branch { then, otherwise, .. } => [Some(then), Some(otherwise)],
            _ => [None, None],
        }
        .into_iter()
        .flatten()
    }
}
