//! Language help: what front ends learn about a program, and the questions an editor asks of it.
//!
//! Questions are about a place in the file that the analysis started from.

mod completion;
mod describe;
mod facts;
mod rename;
mod symbols;

pub use completion::{Completion, Completions};
pub use describe::{Hover, OutlineItem};
pub use facts::*;
pub use rename::{Project, RenameError};
pub use symbols::{Location, Name};
