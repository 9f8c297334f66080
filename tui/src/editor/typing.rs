//! Edits made at each cursor: typing, deleting, cutting and pasting.

use std::ops::Range;

use ropey::Rope;

use super::layout::Layout;
use super::motion::Motion;
use super::text::Text;
use super::{Cursor, Document, Edit, Grouping, Transaction, lines};

pub type Pairs = &'static [(&'static str, &'static str)];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Indentation {
    pub tabs: bool,
    pub width: usize,
}

impl Indentation {
    pub fn unit(self) -> String {
        if self.tabs { "\t".into() } else { " ".repeat(self.width) }
    }

    /// What the start of a text uses, if it indents at all.
    pub fn detect(text: &Rope, tab_width: usize) -> Option<Indentation> {
        let (mut steps, mut previous) = ([0; 9], 0);
        for line in (0..text.len_lines().min(200)).filter(|&line| !text.is_blank(line)) {
            let start = text.line_to_char(line);
            if text.char(start) == '\t' {
                return Some(Indentation { tabs: true, width: tab_width });
            }
            let depth = text.indentation_end(line) - start;
            if let Some(step @ 2..=8) = depth.checked_sub(previous) {
                steps[step] += 1;
            }
            previous = depth;
        }
        let width = (2..=8).rev().filter(|&step| steps[step] > 0).max_by_key(|&step| steps[step])?;
        Some(Indentation { tabs: false, width })
    }
}

/// What becomes of one cursor: a range is replaced by two texts, and the cursor ends up between them.
pub struct Replacement {
    pub range: Range<usize>,
    pub before: String,
    pub after: String,
}

impl Replacement {
    pub fn new(range: Range<usize>, text: impl Into<String>) -> Replacement {
        Replacement { range, before: text.into(), after: String::new() }
    }
}

pub fn replace_each(
    document: &mut Document,
    grouping: Grouping,
    mut replace: impl FnMut(&Rope, Cursor) -> Replacement,
) {
    let (mut changes, mut old_end, mut new_end) = (Vec::new(), 0, 0);
    let selection = document.selection().transformed(|cursor| {
        let Replacement { range, before, after } = replace(document.text(), cursor);
        let range = range.start.max(old_end)..range.end.max(old_end);
        let head = new_end + (range.start - old_end) + before.chars().count();
        (old_end, new_end) = (range.end, head + after.chars().count());
        changes.push((range, before + &after));
        Cursor::at(head)
    });
    let transaction = Transaction::new(document.text(), changes);
    document.edit(Edit { selection: Some(selection), grouping, ..transaction.into() });
}

fn ends_with(text: &Rope, position: usize, ending: &str) -> bool {
    position.checked_sub(ending.chars().count()).is_some_and(|start| text.slice(start..position) == ending)
}

fn starts_with(text: &Rope, position: usize, start: &str) -> bool {
    text.get_slice(position..position + start.chars().count()).is_some_and(|slice| slice == start)
}

/// A closing bracket typed first on its line takes back the indentation that its opening one gave.
pub fn type_character(document: &mut Document, character: char, indentation: Indentation, brackets: Pairs) {
    let grouping = if character.is_whitespace() { Grouping::Spacing } else { Grouping::Typing };
    replace_each(document, grouping, |text, cursor| {
        let (range, line) = (cursor.range(), text.char_to_line(cursor.range().start));
        let closes = |&&(_, close): &&(&str, &str)| {
            close.strip_suffix(character).is_some_and(|typed| {
                text.indentation_end(line) + typed.chars().count() == range.start
                    && ends_with(text, range.start, typed)
            })
        };
        match brackets.iter().find(closes) {
            Some((_, close)) if is_inside_block(text, line, brackets) => {
                let kept = lines::outdented(text, line, indentation);
                Replacement::new(kept..range.end, *close)
            }
            _ => Replacement::new(range, character),
        }
    });
}

fn opener_before(text: &Rope, position: usize, brackets: Pairs) -> Option<&'static str> {
    let end = text.run_around(position, |character| matches!(character, ' ' | '\t')).start;
    brackets.iter().find(|(open, _)| ends_with(text, end, open)).map(|(_, close)| *close)
}

/// Whether a line is still as deep as the body of the block that the lines above are in.
fn is_inside_block(text: &Rope, line: usize, brackets: Pairs) -> bool {
    let depth = |line| text.indentation_end(line) - text.line_to_char(line);
    (0..line).rev().find(|&above| !text.is_blank(above)).is_some_and(|above| {
        let opens = opener_before(text, text.line_range(above).end, brackets).is_some();
        depth(line) >= depth(above) + usize::from(opens)
    })
}

/// Keeps the indentation, deepens it after an opening bracket, and gives a closing one its own line.
pub fn new_line(document: &mut Document, indentation: Indentation, brackets: Pairs) {
    let ending = document.line_ending();
    replace_each(document, Grouping::Spacing, |text, cursor| {
        let (range, line) = (cursor.range(), text.char_to_line(cursor.range().start));
        let (start, end) = (text.line_to_char(line), text.indentation_end(line).min(range.start));
        let margin = format!("{ending}{}", text.slice(start..end));
        match opener_before(text, range.start, brackets) {
            Some(close) => Replacement {
                before: margin.clone() + &indentation.unit(),
                after: if starts_with(text, range.end, close) { margin } else { String::new() },
                range,
            },
            None if text.is_blank(line) => Replacement::new(start..range.end, margin),
            None => Replacement::new(range, margin),
        }
    });
}

pub fn tab(document: &mut Document, indentation: Indentation, layout: Layout) {
    replace_each(document, Grouping::Spacing, |text, cursor| {
        let spaces = indentation.width - layout.column(text, cursor.range().start) % indentation.width;
        Replacement::new(cursor.range(), if indentation.tabs { "\t".into() } else { " ".repeat(spaces) })
    });
}

/// Deletes what is selected, or else what a motion passes over. Backspace in a margin takes one level.
pub fn delete(document: &mut Document, motion: Motion, indentation: Indentation) {
    let layout = Layout { tab_width: indentation.width, wrap: None };
    replace_each(document, Grouping::Deleting, |text, cursor| {
        let line = text.char_to_line(cursor.head);
        let in_margin = cursor.head > text.line_to_char(line) && cursor.head == text.indentation_end(line);
        let range = match motion {
            _ if !cursor.is_empty() => cursor.range(),
            Motion::Left if in_margin => lines::outdented(text, line, indentation)..cursor.head,
            _ => motion.apply(text, layout, cursor, true).range(),
        };
        Replacement::new(range, "")
    });
}

/// What copying took: the selections, one a line, or whole lines if nothing was selected.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Clip {
    pub text: String,
    pub whole_lines: bool,
}

pub fn copy(document: &Document) -> Clip {
    let (text, cursors) = (document.text(), document.selection().cursors());
    if cursors.iter().all(|cursor| cursor.is_empty()) {
        let lines = lines::blocks(document).into_iter().flatten();
        return Clip {
            text: lines.map(|line| format!("{}\n", text.line_text(line))).collect(),
            whole_lines: true,
        };
    }
    let pieces: Vec<_> = cursors.iter().map(|cursor| text.slice(cursor.range()).to_string()).collect();
    Clip { text: pieces.join("\n"), whole_lines: false }
}

pub fn cut(document: &mut Document) -> Clip {
    let clip = copy(document);
    if clip.whole_lines {
        lines::delete(document);
    } else {
        replace_each(document, Grouping::Alone, |_, cursor| Replacement::new(cursor.range(), ""));
    }
    clip
}

/// Only line endings are adapted. A clip with a line for each of several cursors is shared out.
pub fn paste(document: &mut Document, clip: &Clip) {
    let pasted = clip.text.replace("\r\n", "\n").replace('\r', "\n");
    let cursors = document.selection().cursors();
    let is_shared = cursors.len() > 1 && pasted.lines().count() == cursors.len();
    let goes_above = clip.whole_lines && cursors.len() == 1 && cursors[0].is_empty();
    let (mut shares, whole) = (pasted.lines(), pasted.replace('\n', document.line_ending()));
    if goes_above {
        let start = document.text().line_to_char(document.text().char_to_line(document.head()));
        return document.edit(Transaction::new(document.text(), [(start..start, whole)]));
    }
    replace_each(document, Grouping::Alone, |_, cursor| {
        Replacement::new(cursor.range(), shares.next().filter(|_| is_shared).unwrap_or(&whole))
    });
}
