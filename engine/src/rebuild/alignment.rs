//! Finds the functions of the last build in the text as it is now.
//!
//! Where text has changed this only guesses. Compiling the excerpt shows whether it was right.

use std::ops::Range;

use super::shifts::Shifts;
use crate::ir::Separable;
use crate::lang::Language;

/// Where a function is now.
#[derive(Clone, Copy)]
pub struct Found {
    pub start: usize,
    pub body_start: usize,
    /// Its end if that is known, and otherwise the start of the next function.
    pub end: usize,
    /// Whether its body, or the text between that and the next function, is different.
    pub is_edited: bool,
    /// Whether it had to be searched for.
    pub is_guess: bool,
}

/// One file in two versions, with the functions of the old one.
pub struct Versions<'a> {
    pub old: &'a str,
    pub new: &'a str,
    pub functions: &'a [Separable],
    pub language: &'a Language,
}

impl Versions<'_> {
    /// Gives nothing if a heading is gone.
    pub fn find_functions(&self) -> Option<Vec<Found>> {
        let mut found: Vec<Found> = Vec::with_capacity(self.functions.len());
        let (mut old_cursor, mut cursor) = (0, 0);
        for function in self.functions {
            let heading = &self.old[function.extent.start as usize..function.body_start as usize];
            let passage = &self.old[old_cursor..function.body_start as usize];
            let is_guess = !self.new[cursor..].starts_with(passage);
            let start = match is_guess {
                true => cursor + self.new[cursor..].find(heading)?,
                false => cursor + passage.len() - heading.len(),
            };
            if let Some(previous) = found.last_mut().filter(|_| is_guess) {
                (previous.is_edited, previous.end) = (true, start);
            }
            (old_cursor, cursor) = (function.body_start as usize, start + heading.len());
            let end = start + function.extent.range().len();
            found.push(Found { start, body_start: cursor, end, is_edited: false, is_guess });
        }
        if let Some(last) = found.last_mut().filter(|_| self.new[cursor..] != self.old[old_cursor..]) {
            (last.is_edited, last.end) = (true, self.new.len());
        }
        Some(found)
    }

    /// Once every function's end is known. Gives nothing if more than comments and space have changed between them.
    pub fn shifts(&self, found: &[Found]) -> Option<Shifts> {
        let mut shifts = Shifts::new(self.old.len(), self.new.len());
        let (mut old_cursor, mut cursor) = (0, 0);
        for (function, found) in self.functions.iter().zip(found) {
            self.match_gap(old_cursor..function.extent.start as usize, cursor..found.start, &mut shifts)?;
            shifts.add(function.extent.start as usize, found.start);
            (old_cursor, cursor) = (function.extent.end as usize, found.end);
        }
        self.match_gap(old_cursor..self.old.len(), cursor..self.new.len(), &mut shifts)?;
        Some(shifts)
    }

    fn match_gap(&self, old: Range<usize>, new: Range<usize>, shifts: &mut Shifts) -> Option<()> {
        let (before, after) = (&self.old[old.clone()], self.new.get(new.clone())?);
        if before == after {
            shifts.add(old.start, new.start);
            return Some(());
        }
        let (code, rest) = (skip_blank(before, self.language), skip_blank(after, self.language));
        shifts.add(old.end - code.len(), new.end - rest.len());
        // Without a line ending, what was added could have become part of the code's last word or comment.
        let added = rest.strip_prefix(code)?;
        let is_apart = added.is_empty() || code.ends_with('\n') || added.starts_with('\n');
        (is_apart && skip_blank(added, self.language).is_empty()).then_some(())
    }
}

/// Skips the space and comments at the start of text that begins between two tokens.
pub fn skip_blank<'a>(mut text: &'a str, language: &Language) -> &'a str {
    loop {
        text = text.trim_start_matches([' ', '\t', '\n']);
        let line =
            language.line_comment.and_then(|opener| Some(text.strip_prefix(opener)?.split_once('\n')?.1));
        let block = language.block_comment.and_then(|(opener, closer)| {
            let (_, rest) = text.strip_prefix(opener)?.split_once(closer)?;
            // Some languages nest their comments.
            let may_nest = opener != closer && text[opener.len()..text.len() - rest.len()].contains(opener);
            (!may_nest).then_some(rest)
        });
        match line.or(block) {
            Some(rest) => text = rest,
            None => return text,
        }
    }
}
