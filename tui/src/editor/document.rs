//! A text being edited, with everything that must follow its changes.

use std::collections::HashMap;
use std::ops::Range;

use ropey::Rope;

use super::breakpoint::{Breakpoint, BreakpointId, Place};
use super::history::{History, Places};
use super::text::Text;
use super::{Cursor, Grouping, Selection, Stick, Transaction};

/// A transaction, and what it means beyond its text.
#[derive(Debug)]
pub struct Edit {
    pub transaction: Transaction,
    /// By default, cursors map through the transaction.
    pub selection: Option<Selection>,
    /// Ranges whose text reappears at another position, taking its breakpoints along.
    pub moved: Vec<(Range<usize>, usize)>,
    pub grouping: Grouping,
}

impl From<Transaction> for Edit {
    fn from(transaction: Transaction) -> Edit {
        Edit { transaction, selection: None, moved: Vec::new(), grouping: Grouping::Alone }
    }
}

#[derive(Debug, Default)]
pub struct Document {
    text: Rope,
    /// One for each side of a split.
    selections: [Selection; 2],
    view: usize,
    pub breakpoints: Vec<Breakpoint>,
    /// Those that an edit pushed onto another's place. Undoing it brings them back.
    displaced: Vec<Breakpoint>,
    history: History,
    saved_state: u64,
    version: u64,
    unseen: Vec<Transaction>,
}

impl Document {
    pub fn new(text: &str) -> Document {
        Document { text: Rope::from_str(text), ..Document::default() }
    }

    pub fn text(&self) -> &Rope {
        &self.text
    }

    /// Rises with every change, undo included.
    pub fn version(&self) -> u64 {
        self.version
    }

    /// That of the first line, which new lines copy.
    pub fn line_ending(&self) -> &'static str {
        if self.text.line_to_char(1) - self.text.line_range(0).end == 2 { "\r\n" } else { "\n" }
    }

    pub fn is_modified(&self) -> bool {
        self.history.state() != self.saved_state
    }

    pub fn mark_saved(&mut self) {
        self.saved_state = self.seal();
    }

    /// Names the present text, and keeps later typing from joining its step of the history.
    pub fn seal(&mut self) -> u64 {
        self.history.end_group();
        self.history.state()
    }

    /// The file now holds a text that [`Document::seal`] named.
    pub fn mark_saved_as_of(&mut self, state: u64) {
        self.saved_state = state;
    }

    /// Chooses the side of a split whose selection the other methods use.
    pub fn use_view(&mut self, view: usize) {
        self.view = view;
    }

    pub fn selection(&self) -> &Selection {
        &self.selections[self.view]
    }

    pub fn selection_in(&self, view: usize) -> &Selection {
        &self.selections[view]
    }

    /// The position of the primary cursor.
    pub fn head(&self) -> usize {
        self.selection().primary().head
    }

    pub fn select(&mut self, selection: impl Into<Selection>) {
        self.history.end_group();
        self.selections[self.view] = selection.into();
    }

    pub fn move_cursors(&mut self, motion: impl Fn(&Rope, Cursor) -> Cursor) {
        self.select(self.selection().transformed(|cursor| motion(&self.text, cursor)));
    }

    pub fn edit(&mut self, edit: impl Into<Edit>) {
        let Edit { transaction, selection, moved, grouping } = edit.into();
        let (before, origins) = (self.places(), self.origins());
        let changes_text = !transaction.is_empty();
        if changes_text {
            self.apply(transaction.clone());
        }
        if let Some(selection) = selection {
            self.selections[self.view] = selection;
        }
        for (breakpoint, (_, position)) in self.breakpoints.iter_mut().zip(&before.breakpoints) {
            if let Some((from, to)) =
                moved.iter().find(|(from, _)| (from.start..=from.end).contains(position))
            {
                breakpoint.position = to + (position - from.start);
            }
        }
        if changes_text {
            let is_deleted =
                |(_, position): &&(_, usize)| transaction.map_range(&(*position..position + 1)).is_empty();
            let deleted: Vec<_> = before.breakpoints.iter().filter(is_deleted).map(|(id, _)| *id).collect();
            self.displace_breakpoints(&origins, |id| deleted.contains(&id));
            let after = self.places();
            self.history.record(transaction, grouping, before, after);
        }
    }

    /// Takes on another text as one undoable step, leaving cursors and breakpoints with their lines.
    pub fn replace_text(&mut self, text: &str) {
        self.edit(Transaction::between(&self.text, text));
    }

    pub fn undo(&mut self) -> bool {
        self.history.undo().map(|step| self.travel(step)).is_some()
    }

    pub fn redo(&mut self) -> bool {
        self.history.redo().map(|step| self.travel(step)).is_some()
    }

    /// The changes since the last call, for whoever else keeps positions in this text.
    pub fn take_changes(&mut self) -> Vec<Transaction> {
        std::mem::take(&mut self.unseen)
    }

    /// Removes the breakpoints at a place counted from 1 (without a column, all on the line), or sets one.
    pub fn toggle_breakpoint(&mut self, line: u32, column: Option<u32>) {
        let count = self.breakpoints.len();
        self.breakpoints.retain(|breakpoint| {
            let place = breakpoint.place(&self.text);
            place.0 != line || (column.is_some() && place.1 != column)
        });
        if self.breakpoints.len() == count {
            self.breakpoints.push(Breakpoint::new(&self.text, line, column));
        }
    }

    fn places(&self) -> Places {
        let breakpoints = self.breakpoints.iter().map(|breakpoint| (breakpoint.id, breakpoint.position));
        let displaced = self.displaced.iter().map(|breakpoint| breakpoint.id).collect();
        Places { selection: self.selection().clone(), breakpoints: breakpoints.collect(), displaced }
    }

    fn travel(&mut self, (transactions, places): (Vec<Transaction>, Places)) {
        let origins = self.origins();
        transactions.into_iter().for_each(|transaction| self.apply(transaction));
        self.selections[self.view] = places.selection;
        let positions: HashMap<_, _> = places.breakpoints.into_iter().collect();
        self.breakpoints
            .extend(self.displaced.extract_if(.., |breakpoint| positions.contains_key(&breakpoint.id)));
        self.displaced
            .extend(self.breakpoints.extract_if(.., |breakpoint| places.displaced.contains(&breakpoint.id)));
        self.breakpoints.sort_by_key(|breakpoint| breakpoint.id);
        for breakpoint in &mut self.breakpoints {
            breakpoint.position = positions.get(&breakpoint.id).copied().unwrap_or(breakpoint.position);
        }
        self.displace_breakpoints(&origins, |id| !positions.contains_key(&id));
    }

    fn origins(&self) -> HashMap<BreakpointId, Place> {
        self.breakpoints.iter().map(|breakpoint| (breakpoint.id, breakpoint.place(&self.text))).collect()
    }

    /// Where breakpoints from several places have met, keeps those of one. Some, set in the console, share theirs on purpose.
    fn displace_breakpoints(
        &mut self,
        origins: &HashMap<BreakpointId, Place>,
        gives_way: impl Fn(BreakpointId) -> bool,
    ) {
        let mut ranked: Vec<_> = self.breakpoints.iter().collect();
        ranked.sort_by_key(|breakpoint| (gives_way(breakpoint.id), breakpoint.position));
        let mut owners = HashMap::new();
        for breakpoint in ranked {
            owners.entry(breakpoint.place(&self.text)).or_insert(origins.get(&breakpoint.id));
        }
        let is_displaced = |breakpoint: &mut Breakpoint| {
            owners[&breakpoint.place(&self.text)] != origins.get(&breakpoint.id)
        };
        self.displaced.extend(self.breakpoints.extract_if(.., is_displaced));
    }

    fn apply(&mut self, transaction: Transaction) {
        transaction.apply(&mut self.text);
        for selection in &mut self.selections {
            *selection = selection.mapped(&transaction);
        }
        for breakpoint in &mut self.breakpoints {
            breakpoint.position = transaction.map(breakpoint.position, Stick::Right);
        }
        self.version += 1;
        self.unseen.push(transaction);
    }
}
