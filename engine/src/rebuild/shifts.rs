//! Carries places from one version of a text to another.

use crate::source::Span;

/// For one file: where each run of text that the two versions share begins in the first and in the second, in order.
#[derive(Clone, Default)]
pub struct Shifts {
    runs: Vec<(u32, u32)>,
    lengths: (u32, u32),
}

impl Shifts {
    pub fn new(from_length: usize, to_length: usize) -> Shifts {
        Shifts { runs: Vec::new(), lengths: (from_length as u32, to_length as u32) }
    }

    pub fn add(&mut self, from: usize, to: usize) {
        if self.offset(from as u32) != to as u32 {
            self.runs.push((from as u32, to as u32));
        }
    }

    pub fn offset(&self, offset: u32) -> u32 {
        let after = self.runs.partition_point(|&(from, _)| from <= offset);
        self.runs[..after].last().map_or(offset, |&(from, to)| offset - from + to)
    }

    pub fn span(&self, span: Span) -> Span {
        match (span.start, span.end) {
            (0, 0) => span,
            (0, end) if end == self.lengths.0 => Span { end: self.lengths.1, ..span },
            (start, end) if start == end => Span { start: self.offset(start), end: self.offset(end), ..span },
            (start, end) => Span { start: self.offset(start), end: self.offset(end - 1) + 1, ..span },
        }
    }
}

/// With the shifts of each file.
pub fn moved(shifts: &[Shifts], span: Span) -> Span {
    shifts[span.file.0 as usize].span(span)
}
