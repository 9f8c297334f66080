//! Matching brackets, which may be several characters long.

use std::ops::Range;

use ropey::Rope;

use super::text::Text;
use super::typing::Pairs;

/// Longer lines are passed over.
const LONGEST_LINE: usize = 10_000;

#[derive(Clone)]
struct Bracket {
    range: Range<usize>,
    pair: usize,
    opens: bool,
}

pub struct Matcher<'a> {
    pub text: &'a Rope,
    pub pairs: Pairs,
    /// The comments and strings of a line, as offsets in it.
    pub quoted: &'a mut dyn FnMut(usize) -> Vec<Range<usize>>,
}

impl Matcher<'_> {
    /// The bracket that touches a position, and its partner if that is within some lines of it.
    pub fn pair_at(&mut self, position: usize, reach: usize) -> Option<[Range<usize>; 2]> {
        let line = self.text.char_to_line(position);
        let touches = |bracket: &Bracket| (bracket.range.start..=bracket.range.end).contains(&position);
        let own = self.brackets(line).into_iter().rfind(touches)?;
        let mut depth = 0;
        for distance in 0..=reach {
            let next = if own.opens { Some(line + distance) } else { line.checked_sub(distance) };
            let mut brackets = self.brackets(next.filter(|&next| next <= self.text.last_line())?);
            if !own.opens {
                brackets.reverse();
            }
            let before_own = |other: &Bracket| distance == 0 && other.range != own.range;
            for other in brackets.into_iter().skip_while(before_own).filter(|other| other.pair == own.pair) {
                depth += if other.opens == own.opens { 1 } else { -1 };
                if depth == 0 {
                    return Some([own.range, other.range]);
                }
            }
        }
        None
    }

    fn brackets(&mut self, line: usize) -> Vec<Bracket> {
        let range = self.text.line_range(line);
        if range.len() > LONGEST_LINE {
            return Vec::new();
        }
        let (content, mut found) = (self.text.line_text(line), Vec::<Bracket>::new());
        let marks = self.pairs.iter().enumerate();
        let marks = marks.flat_map(|(pair, (open, close))| [(open, pair, true), (close, pair, false)]);
        for (position, (byte, _)) in range.clone().zip(content.char_indices()) {
            let here = marks.clone().filter(|(mark, ..)| content[byte..].starts_with(**mark));
            if let Some((mark, pair, opens)) = here.max_by_key(|(mark, ..)| mark.len())
                && found.last().is_none_or(|last| last.range.end <= position)
            {
                found.push(Bracket { range: position..position + mark.chars().count(), pair, opens });
            }
        }
        if !found.is_empty() {
            let quoted = (self.quoted)(line);
            found.retain(|bracket| {
                !quoted.iter().any(|part| part.contains(&(bracket.range.start - range.start)))
            });
        }
        found
    }
}
