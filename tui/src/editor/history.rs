//! What undo and redo step through.

use super::breakpoint::BreakpointId;
use super::{Selection, Transaction};

/// Edits of one kind in a row are undone together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grouping {
    Alone,
    /// Spaces, which start a group that the next word joins.
    Spacing,
    Typing,
    Deleting,
}

/// What mapping alone cannot bring back, such as a breakpoint on a deleted line.
#[derive(Clone, Debug)]
pub struct Places {
    pub selection: Selection,
    pub breakpoints: Vec<(BreakpointId, usize)>,
    pub displaced: Vec<BreakpointId>,
}

#[derive(Debug)]
pub struct Revision {
    id: u64,
    pub transactions: Vec<Transaction>,
    pub before: Places,
    pub after: Places,
}

#[derive(Debug, Default)]
pub struct History {
    revisions: Vec<Revision>,
    applied: usize,
    open: Option<Grouping>,
    last_id: u64,
}

impl History {
    pub fn record(&mut self, transaction: Transaction, grouping: Grouping, before: Places, after: Places) {
        self.revisions.truncate(self.applied);
        self.last_id += 1;
        let joins = matches!(
            (self.open, grouping),
            (Some(Grouping::Spacing), Grouping::Spacing | Grouping::Typing)
                | (Some(Grouping::Typing), Grouping::Typing)
                | (Some(Grouping::Deleting), Grouping::Deleting)
        );
        match self.revisions.last_mut() {
            Some(last) if joins => {
                last.transactions.push(transaction);
                (last.id, last.after) = (self.last_id, after);
            }
            _ => self.revisions.push(Revision {
                id: self.last_id,
                transactions: vec![transaction],
                before,
                after,
            }),
        }
        (self.applied, self.open) = (self.revisions.len(), Some(grouping));
    }

    pub fn end_group(&mut self) {
        self.open = None;
    }

    /// Names the present text: undoing or redoing back to it gives the same number.
    pub fn state(&self) -> u64 {
        self.applied.checked_sub(1).map_or(0, |last| self.revisions[last].id)
    }

    /// The transactions that undo the last revision, and where things were before it.
    pub fn undo(&mut self) -> Option<(Vec<Transaction>, Places)> {
        (self.applied, self.open) = (self.applied.checked_sub(1)?, None);
        let revision = &self.revisions[self.applied];
        Some((
            revision.transactions.iter().rev().map(Transaction::inverted).collect(),
            revision.before.clone(),
        ))
    }

    pub fn redo(&mut self) -> Option<(Vec<Transaction>, Places)> {
        let revision = self.revisions.get(self.applied)?;
        (self.applied, self.open) = (self.applied + 1, None);
        Some((revision.transactions.clone(), revision.after.clone()))
    }
}
