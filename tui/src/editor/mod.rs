//! The editing core. Nothing here knows of a terminal.
//!
//! Positions count characters from the start of a document, and lines count from 0.

pub mod brackets;
pub mod breakpoint;
mod document;
pub mod file;
mod history;
pub mod journal;
pub mod layout;
pub mod lines;
pub mod motion;
pub mod search;
mod selection;
pub mod text;
mod transaction;
pub mod typing;

#[cfg(test)]
mod tests;

pub use document::{Document, Edit};
pub use history::Grouping;
pub use selection::{Cursor, Selection};
pub use transaction::{Stick, Transaction};
