//! Where cursors go.

use std::ops::Range;

use ropey::Rope;

use super::Cursor;
use super::layout::Layout;
use super::text::{Text, is_word_character};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    Left,
    Right,
    WordLeft,
    WordRight,
    /// The first word, or the very start from there.
    LineStart,
    LineEnd,
    /// Down by rows of the screen, or up if negative.
    Rows(isize),
    Start,
    End,
}

impl Motion {
    pub fn apply(self, text: &Rope, layout: Layout, cursor: Cursor, extend: bool) -> Cursor {
        let (head, line) = (cursor.head, text.char_to_line(cursor.head));
        let collapses = !extend && !cursor.is_empty();
        let target = match self {
            Motion::Left if collapses => cursor.range().start,
            Motion::Right if collapses => cursor.range().end,
            Motion::Left => text.previous_grapheme(head),
            Motion::Right => text.next_grapheme(head),
            Motion::WordLeft => word_left(text, head),
            Motion::WordRight => word_right(text, head),
            Motion::LineStart if head == text.indentation_end(line) => text.line_to_char(line),
            Motion::LineStart => text.indentation_end(line),
            Motion::LineEnd => text.line_range(line).end,
            Motion::Start => 0,
            Motion::End => text.len_chars(),
            Motion::Rows(distance) => {
                let (row, column) = layout.locate(text, head);
                let (goal, target) = (cursor.goal.unwrap_or(column), layout.step(text, row, distance));
                let edge = if distance < 0 { 0 } else { text.len_chars() };
                let head = if target == row { edge } else { layout.position(text, target, goal) };
                return Cursor { goal: Some(goal), ..cursor.moved(head, extend) };
            }
        };
        cursor.moved(target, extend)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    Word,
    Blank,
    LineEnd,
    Symbol,
}

fn class_at(text: &Rope, position: usize) -> Class {
    match text.get_char(position) {
        None | Some('\r' | '\n') => Class::LineEnd,
        Some(character) if character.is_whitespace() => Class::Blank,
        Some(character) if is_word_character(character) => Class::Word,
        Some(_) => Class::Symbol,
    }
}

fn skip_right(text: &Rope, mut position: usize, class: Class) -> usize {
    while class != Class::LineEnd && class_at(text, position) == class {
        position = text.next_grapheme(position);
    }
    position
}

fn class_before(text: &Rope, position: usize) -> Class {
    if position == 0 { Class::LineEnd } else { class_at(text, text.previous_grapheme(position)) }
}

fn skip_left(text: &Rope, mut position: usize, class: Class) -> usize {
    while class != Class::LineEnd && class_before(text, position) == class {
        position = text.previous_grapheme(position);
    }
    position
}

fn word_right(text: &Rope, from: usize) -> usize {
    let start = skip_right(text, from, Class::Blank);
    skip_right(text, start, class_at(text, start)).max(text.next_grapheme(from))
}

fn word_left(text: &Rope, from: usize) -> usize {
    let end = skip_left(text, from, Class::Blank);
    skip_left(text, end, class_before(text, end)).min(text.previous_grapheme(from))
}

/// What a double click selects: the word, or run of blanks or symbols, at a position.
pub fn word_at(text: &Rope, position: usize) -> Range<usize> {
    let class =
        if class_before(text, position) == Class::Word { Class::Word } else { class_at(text, position) };
    skip_left(text, position, class)..skip_right(text, position, class)
}
