//! The compile engine: source text in; diagnostics, navigation facts and an ELF executable out.

pub mod analysis;
mod compiler;
pub mod diagnostic;
pub mod ir;
pub mod lang;
pub mod limits;
pub mod notation;
pub mod source;
pub mod syntax;

pub use compiler::{Analysis, Build, Compiler, OpenError, Report, Request, analyze, check};
pub use ir::Profile;
