//! Edits of the whole lines that cursors are on.

use std::ops::Range;

use ropey::Rope;

use super::text::Text;
use super::typing::Indentation;
use super::{Cursor, Document, Edit, Transaction};

/// The runs of lines under the cursors. A selection that ends at a line's start leaves that line out.
pub fn blocks(document: &Document) -> Vec<Range<usize>> {
    let (text, mut blocks) = (document.text(), Vec::<Range<usize>>::new());
    for range in document.selection().cursors().iter().map(|cursor| cursor.range()) {
        let last = text.char_to_line(range.end - usize::from(!range.is_empty()));
        match (text.char_to_line(range.start), blocks.last_mut()) {
            (first, Some(block)) if first <= block.end => block.end = last + 1,
            (first, _) => blocks.push(first..last + 1),
        }
    }
    blocks
}

/// From the start of the first line to the end of the last, without its ending.
fn extent(text: &Rope, block: &Range<usize>) -> Range<usize> {
    text.line_to_char(block.start)..text.line_range(block.end - 1).end
}

fn change_blocks(
    document: &mut Document,
    change: impl Fn(&Rope, Range<usize>) -> Vec<(Range<usize>, String)>,
) {
    let changes = blocks(document).into_iter().flat_map(|block| change(document.text(), block));
    document.edit(Transaction::new(document.text(), changes));
}

fn insertion(position: usize, text: String) -> (Range<usize>, String) {
    (position..position, text)
}

pub fn indent(document: &mut Document, indentation: Indentation) {
    change_blocks(document, |text, block| {
        let lines = block.clone().filter(|&line| block.len() == 1 || !text.is_blank(line));
        lines.map(|line| insertion(text.line_to_char(line), indentation.unit())).collect()
    });
}

/// Where a line's indentation would end if it were one level less deep.
pub fn outdented(text: &Rope, line: usize, indentation: Indentation) -> usize {
    let (start, end) = (text.line_to_char(line), text.indentation_end(line));
    match text.chars_at(end).reversed().take_while(|&character| character == ' ').count() {
        0 => end.saturating_sub(1).max(start),
        spaces => end - ((spaces - 1) % indentation.width + 1),
    }
}

pub fn outdent(document: &mut Document, indentation: Indentation) {
    change_blocks(document, |text, block| {
        block
            .map(|line| (outdented(text, line, indentation)..text.indentation_end(line), String::new()))
            .collect()
    });
}

pub fn delete(document: &mut Document) {
    change_blocks(document, |text, block| {
        // The last line has no ending of its own, so it takes the one before it.
        let start = match block.start.checked_sub(1) {
            Some(above) if block.end > text.last_line() => text.line_range(above).end,
            _ => text.line_to_char(block.start),
        };
        vec![(start..text.line_to_char(block.end), String::new())]
    });
}

/// The cursors go to the lower copy; breakpoints stay with the upper.
pub fn duplicate(document: &mut Document) {
    let (text, ending) = (document.text(), document.line_ending());
    let extents: Vec<_> = blocks(document).iter().map(|block| extent(text, block)).collect();
    let copy = |extent: &Range<usize>| text.slice(extent.clone());
    let above = extents.iter().map(|extent| insertion(extent.start, format!("{}{ending}", copy(extent))));
    let selection = document.selection().mapped(&Transaction::new(text, above));
    let mut added = 0;
    let moved = extents.iter().map(|extent| {
        let upper = (extent.clone(), extent.start + added);
        added += extent.len() + ending.len();
        upper
    });
    let below = extents.iter().map(|extent| insertion(extent.end, format!("{ending}{}", copy(extent))));
    let transaction = Transaction::new(text, below);
    document.edit(Edit { selection: Some(selection), moved: moved.collect(), ..transaction.into() });
}

/// Swaps each block with the line above it, or below.
pub fn shift(document: &mut Document, up: bool) {
    let (text, blocks) = (document.text(), blocks(document));
    if blocks.iter().any(|block| if up { block.start == 0 } else { block.end > text.last_line() }) {
        return;
    }
    let (mut changes, mut moved, mut carried) = (Vec::new(), Vec::new(), Vec::new());
    for block in blocks {
        let (upper, lower) = match up {
            true => (block.start - 1..block.start, block),
            false => (block.clone(), block.end..block.end + 1),
        };
        let (upper, lower) = (extent(text, &upper), extent(text, &lower));
        let swapped =
            [lower.clone(), upper.end..lower.start, upper.clone()].map(|part| text.slice(part).to_string());
        changes.push((upper.start..lower.end, swapped.concat()));
        let moves = [(upper.clone(), lower.end - upper.len()), (lower, upper.start)];
        carried.push(moves[usize::from(up)].clone());
        moved.extend(moves);
    }
    let selection = document.selection().transformed(|cursor| {
        let (from, to) =
            &carried[carried.partition_point(|(from, _)| from.start <= cursor.range().start) - 1];
        let carry = |position: usize| (to + (position - from.start)).min(text.len_chars());
        Cursor::at(carry(cursor.anchor)).moved(carry(cursor.head), true)
    });
    let transaction = Transaction::new(text, changes);
    document.edit(Edit { selection: Some(selection), moved, ..transaction.into() });
}

/// Comments out each line that has text, or takes the marks away if all have them. `close` may be empty.
pub fn toggle_comment(document: &mut Document, open: &str, close: &str) {
    change_blocks(document, |text, block| {
        let lines: Vec<_> = block.clone().filter(|&line| block.len() == 1 || !text.is_blank(line)).collect();
        let marks = |&line: &usize| {
            let (start, content) = (text.indentation_end(line), text.line_text(line));
            let content = content.trim_matches([' ', '\t']);
            let inner = content.strip_prefix(open)?.strip_suffix(close)?;
            let trimmed = inner.strip_prefix(' ').unwrap_or(inner);
            let kept = trimmed.strip_suffix(' ').filter(|_| !close.is_empty()).unwrap_or(trimmed);
            let kept_start = start + open.chars().count() + (inner.len() - trimmed.len());
            Some([start..kept_start, kept_start + kept.chars().count()..start + content.chars().count()])
        };
        if let Some(marks) = lines.iter().map(marks).collect::<Option<Vec<_>>>() {
            return marks.into_iter().flatten().map(|mark| (mark, String::new())).collect();
        }
        let depth = lines.iter().map(|&line| text.indentation_end(line) - text.line_to_char(line)).min();
        let closing = if close.is_empty() { String::new() } else { format!(" {close}") };
        let comment = |&line: &usize| {
            let Range { start, end } = text.line_range(line);
            [insertion(start + depth.unwrap_or(0), format!("{open} ")), insertion(end, closing.clone())]
        };
        lines.iter().flat_map(comment).collect()
    });
}
