//! What the languages with a collected heap have in common.
//!
//! Each has its own lexer, parser and checker. Those with static types check into one typed [`tree`], which is
//! lowered here, so text, lists, records and allocation are spelled in the IR once.

#[path = "../../../runtime/managed/boxing.rs"]
pub mod boxing;
mod checking;
#[path = "../../../runtime/managed/digits.rs"]
pub mod digits;
mod findings;
mod lexing;
mod lower;
mod operators;
pub mod tree;
pub mod types;

pub use checking::Checking;
pub use findings::{Findings, counted};
pub(crate) use lexing::token_kinds;
pub use lexing::{Lexed, integer_literal};
pub use lower::{describe_text, lower};
pub use operators::Operators;
