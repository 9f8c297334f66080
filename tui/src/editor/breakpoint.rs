//! Breakpoints, kept as positions so that they stay with their statement through edits.

use std::sync::atomic::{AtomicU64, Ordering};

use ropey::Rope;
use serde::{Deserialize, Serialize};

use super::text::Text;

/// A line and, for a column breakpoint, a column, both counted from 1.
pub type Place = (u32, Option<u32>);

/// Unique over all documents.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BreakpointId(u64);

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct BreakpointOptions {
    pub enabled: bool,
    pub condition: Option<String>,
    /// Printed in place of stopping.
    pub log: Option<String>,
    pub ignore_count: u64,
    /// Removed once it has stopped the program.
    pub temporary: bool,
}

impl Default for BreakpointOptions {
    fn default() -> BreakpointOptions {
        BreakpointOptions { enabled: true, condition: None, log: None, ignore_count: 0, temporary: false }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Breakpoint {
    pub id: BreakpointId,
    /// For a line breakpoint, the line's first word when it was set.
    pub position: usize,
    pub is_column: bool,
    pub options: BreakpointOptions,
}

impl Breakpoint {
    /// At a line and, perhaps, a column, both counted from 1 and clamped to the text.
    pub fn new(text: &Rope, line: u32, column: Option<u32>) -> Breakpoint {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        let start = text.position_of(line, column.unwrap_or(1));
        let position = if column.is_some() { start } else { text.indentation_end(text.char_to_line(start)) };
        let id = BreakpointId(COUNT.fetch_add(1, Ordering::Relaxed));
        Breakpoint { id, position, is_column: column.is_some(), options: BreakpointOptions::default() }
    }

    pub fn place(&self, text: &Rope) -> Place {
        let place = text.line_column(self.position);
        (place.line, self.is_column.then_some(place.column))
    }
}
