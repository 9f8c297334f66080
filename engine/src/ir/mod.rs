//! The typed intermediate representation that every front end lowers to.
//!
//! It has machine scalars, mutable locals, memory, and calls with any number of results. A front end spells the
//! rest in those terms: a tuple is several values, a closure is a record that starts with a code address, a virtual
//! call goes through a table in [`Data`], an exception is one more result, and a region is a stack slot that is
//! handed to the runtime. [`debug`] says what the bits mean to a person.

mod body;
mod builder;
pub mod debug;
mod flow;
mod instruction;
mod operands;
mod outline;
mod program;
mod size;

pub use body::{BasicBlock, Body, LocalData, Signature, SlotData};
pub use builder::Builder;
pub(crate) use flow::{Flow, Loop};
pub use instruction::*;
pub use outline::{Outline, Separable, Summaries, Summary};
pub use program::{Data, Function, Identity, Program};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Profile {
    /// Variables in memory, a patchable site at each statement, and DWARF.
    Debug,
    Release,
}

macro_rules! ids {
    ($($(#[$documentation:meta])* $name:ident,)*) => {$(
        $(#[$documentation])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }

            /// Appends `item` to the table that these ids index.
            pub fn push<Item>(table: &mut Vec<Item>, item: Item) -> $name {
                table.push(item);
                $name(table.len() as u32 - 1)
            }
        }
    )*};
}

ids! {
    /// The result of an instruction. It can be used wherever that instruction is sure to have run.
    Value,
    /// A scalar that can be assigned. Branches merge their results through one.
    Local,
    Block,
    /// Memory in a function's frame.
    Slot,
    /// An entry of [`Function::symbols`], so that a body does not change when others are added or removed.
    Link,
    FunctionId,
    DataId,
    TypeId,
    PositionId,
    ScopeId,
    OperandId,
}
