//! The IDE as a person uses it, through a pseudo-terminal.

mod editing;
pub mod harness;
