//! The compile engine: source text in; diagnostics, navigation facts and an ELF executable out.

pub mod analysis;
mod codegen;
mod compiler;
pub mod diagnostic;
mod dwarf;
pub mod image;
pub mod ir;
pub mod lang;
pub mod limits;
mod link;
mod memory;
pub mod notation;
mod passes;
mod rebuild;
pub mod source;
pub mod syntax;
mod threads;

pub use compiler::{Analysis, Build, Compiler, OpenError, Report, Request, analyze, check};
pub use ir::Profile;
pub use threads::is_compiler_thread;
