//! Cursors, each with the text it selects.

use std::ops::Range;

use super::{Stick, Transaction};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cursor {
    /// The end of the selection that stays put.
    pub anchor: usize,
    pub head: usize,
    /// The screen column that vertical motion returns to after passing a short line.
    pub goal: Option<usize>,
}

impl Cursor {
    pub fn at(position: usize) -> Cursor {
        Cursor::over(position..position)
    }

    pub fn over(range: Range<usize>) -> Cursor {
        Cursor { anchor: range.start, head: range.end, goal: None }
    }

    pub fn range(self) -> Range<usize> {
        self.anchor.min(self.head)..self.anchor.max(self.head)
    }

    pub fn is_empty(self) -> bool {
        self.anchor == self.head
    }

    pub fn moved(self, head: usize, extend: bool) -> Cursor {
        Cursor { anchor: if extend { self.anchor } else { head }, head, goal: None }
    }
}

/// One or more cursors, in order and apart. The view follows the primary one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Selection {
    cursors: Vec<Cursor>,
    primary: usize,
}

impl Default for Selection {
    fn default() -> Selection {
        Cursor::at(0).into()
    }
}

impl From<Cursor> for Selection {
    fn from(cursor: Cursor) -> Selection {
        Selection { cursors: vec![cursor], primary: 0 }
    }
}

impl Selection {
    /// Cursors that overlap become one. There must be at least one.
    pub fn new(mut cursors: Vec<Cursor>, primary: usize) -> Selection {
        let leader = cursors[primary].range();
        cursors.sort_by_key(|cursor| (cursor.range().start, cursor.range().end));
        cursors.dedup_by(|next, kept| {
            let (first, second) = (kept.range(), next.range());
            let touch = second.start == first.end && (next.is_empty() || kept.is_empty());
            let merge = second.start < first.end || touch;
            if merge && second.end > first.end {
                *kept = Cursor::over(first.start..second.end);
            }
            merge
        });
        let primary = cursors.partition_point(|cursor| cursor.range().end < leader.end);
        Selection { cursors, primary }
    }

    pub fn cursors(&self) -> &[Cursor] {
        &self.cursors
    }

    pub fn primary(&self) -> Cursor {
        self.cursors[self.primary]
    }

    /// With one more cursor, which becomes the primary one.
    pub fn with(&self, cursor: Cursor) -> Selection {
        Selection::new([&self.cursors[..], &[cursor]].concat(), self.cursors.len())
    }

    pub fn transformed(&self, transform: impl FnMut(Cursor) -> Cursor) -> Selection {
        Selection::new(self.cursors.iter().copied().map(transform).collect(), self.primary)
    }

    pub fn mapped(&self, transaction: &Transaction) -> Selection {
        self.transformed(|cursor| {
            let Range { start, end } = transaction.map_range(&cursor.range());
            match cursor.anchor.cmp(&cursor.head) {
                std::cmp::Ordering::Equal => Cursor::at(transaction.map(cursor.head, Stick::Right)),
                std::cmp::Ordering::Less => Cursor::over(start..end),
                std::cmp::Ordering::Greater => Cursor::at(end).moved(start, true),
            }
        })
    }

    /// The cursors that touch a range.
    pub fn touching(&self, range: Range<usize>) -> &[Cursor] {
        let first = self.cursors.partition_point(|cursor| cursor.range().end < range.start);
        let count = self.cursors[first..].partition_point(|cursor| cursor.range().start <= range.end);
        &self.cursors[first..first + count]
    }
}
