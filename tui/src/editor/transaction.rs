//! An invertible change to a text, through which positions can be mapped.

use std::ops::Range;
use std::time::{Duration, Instant};

use ropey::Rope;
use similar::{Algorithm, DiffTag};

/// Which neighbour a position stays with when text is inserted exactly there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stick {
    Left,
    Right,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Change {
    old: Range<usize>,
    new: Range<usize>,
    removed: String,
    inserted: String,
}

/// Replacements in order of position, which do not overlap.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Transaction {
    changes: Vec<Change>,
}

impl Transaction {
    /// Where ranges overlap, the later one gives way.
    pub fn new(text: &Rope, replacements: impl IntoIterator<Item = (Range<usize>, String)>) -> Transaction {
        let mut replacements: Vec<_> = replacements.into_iter().collect();
        replacements.sort_by_key(|(range, _)| (range.start, range.end));
        let mut changes = Vec::with_capacity(replacements.len());
        let (mut old_end, mut new_end) = (0, 0);
        for (range, inserted) in replacements {
            let old = range.start.max(old_end)..range.end.max(old_end);
            if old.is_empty() && inserted.is_empty() {
                continue;
            }
            let start = new_end + (old.start - old_end);
            (old_end, new_end) = (old.end, start + inserted.chars().count());
            let removed = text.slice(old.clone()).to_string();
            changes.push(Change { old, new: start..new_end, removed, inserted });
        }
        Transaction { changes }
    }

    /// Small replacements that turn `text` into `wanted`, so positions stay with the text around them.
    pub fn between(text: &Rope, wanted: &str) -> Transaction {
        let current = text.to_string();
        let old: Vec<_> = current.split_inclusive('\n').collect();
        let new: Vec<_> = wanted.split_inclusive('\n').collect();
        // Lines are matched without their indentation, so that reformatted statements are recognised.
        let [old_keys, new_keys] = [&old, &new].map(|lines| lines.iter().map(|line| line.trim()).collect());
        let (old_keys, new_keys): (Vec<_>, Vec<_>) = (old_keys, new_keys);
        let deadline = Some(Instant::now() + Duration::from_millis(200));
        let mut replacements = Vec::new();
        let mut replace = |line: usize, old: &str, new: &str| {
            if old != new {
                replacements.push(without_common_ends(text.line_to_char(line), old, new));
            }
        };
        for step in similar::capture_diff_slices_deadline(Algorithm::Myers, &old_keys, &new_keys, deadline) {
            let (tag, from, to) = step.as_tag_tuple();
            if tag == DiffTag::Equal || from.len() == to.len() {
                from.zip(to).for_each(|(from, to)| replace(from, old[from], new[to]));
            } else {
                replace(from.start, &old[from].concat(), &new[to].concat());
            }
        }
        Transaction::new(text, replacements)
    }

    pub fn is_empty(&self) -> bool {
        self.changes.is_empty()
    }

    /// Text before this position is untouched.
    pub fn start(&self) -> usize {
        self.changes.first().map_or(0, |change| change.old.start)
    }

    pub fn apply(&self, text: &mut Rope) {
        for change in self.changes.iter().rev() {
            text.remove(change.old.clone());
            text.insert(change.old.start, &change.inserted);
        }
    }

    pub fn inverted(&self) -> Transaction {
        let invert = |Change { old, new, removed, inserted }| Change {
            old: new,
            new: old,
            removed: inserted,
            inserted: removed,
        };
        Transaction { changes: self.changes.iter().cloned().map(invert).collect() }
    }

    /// Where a position is afterwards. One inside replaced text goes to the start of the replacement.
    pub fn map(&self, position: usize, stick: Stick) -> usize {
        let is_before = |change: &Change| {
            change.old.end < position
                || (change.old.end == position && (stick == Stick::Right || !change.old.is_empty()))
        };
        let passed = self.changes.partition_point(is_before);
        match (self.changes.get(passed), passed.checked_sub(1).map(|last| &self.changes[last])) {
            (Some(next), _) if next.old.start <= position => next.new.start,
            (_, Some(last)) => last.new.end + (position - last.old.end),
            (_, None) => position,
        }
    }

    /// Text inserted at either end stays outside the range.
    pub fn map_range(&self, range: &Range<usize>) -> Range<usize> {
        let start = self.map(range.start, Stick::Right);
        start..self.map(range.end, Stick::Left).max(start)
    }
}

fn without_common_ends(start: usize, old: &str, new: &str) -> (Range<usize>, String) {
    let (old, new): (Vec<_>, Vec<_>) = (old.chars().collect(), new.chars().collect());
    let head = old.iter().zip(&new).take_while(|(old, new)| old == new).count();
    let pairs = old[head..].iter().rev().zip(new[head..].iter().rev());
    let tail = pairs.take_while(|(old, new)| old == new).count();
    (start + head..start + old.len() - tail, new[head..new.len() - tail].iter().collect())
}
