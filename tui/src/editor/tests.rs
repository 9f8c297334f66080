//! Properties of editing that hold for any text and any run of commands.

use std::collections::BTreeSet;

use proptest::prelude::*;
use ropey::Rope;

use super::brackets::Matcher;
use super::layout::Layout;
use super::motion::Motion;
use super::text::Text;
use super::typing::{self, Clip, Indentation};
use super::{Cursor, Document, Stick, Transaction, lines};

const INDENTATION: Indentation = Indentation { tabs: false, width: 2 };
const LAYOUT: Layout = Layout { tab_width: 4, wrap: Some(7) };
const BRACKETS: typing::Pairs = &[("{", "}"), (">(", ")>"), ("<(", ")<")];

fn text() -> impl Strategy<Value = String> {
    let pieces = vec![
        "a",
        "word",
        " ",
        "  ",
        "\t",
        "\n",
        "\n",
        "\r\n",
        "{",
        "}",
        ">(",
        ")>",
        "é",
        "e\u{301}",
        "魚",
        "👩‍🔬",
        "/*",
        "*/",
    ];
    prop::collection::vec(prop::sample::select(pieces), 0..24).prop_map(|pieces| pieces.concat())
}

/// One command, with a text and two numbers for it to use.
fn commands() -> impl Strategy<Value = Vec<(u8, String, usize, usize)>> {
    prop::collection::vec((0..17u8, text(), 0..1000usize, 0..1000usize), 0..30)
}

fn run(document: &mut Document, (command, text, first, second): &(u8, String, usize, usize)) {
    use Motion::*;
    let motion =
        [Left, Right, WordLeft, WordRight, LineStart, LineEnd, Rows(-1), Rows(2), Start, End][first % 10];
    let [anchor, head] = [first, second].map(|number| number % (document.text().len_chars() + 1));
    let cursor = Cursor::at(anchor).moved(head, first % 2 == 0);
    match command {
        0 => text
            .chars()
            .take(3)
            .for_each(|character| typing::type_character(document, character, INDENTATION, BRACKETS)),
        1 => typing::new_line(document, INDENTATION, BRACKETS),
        2 => typing::delete(document, motion, INDENTATION),
        3 => typing::paste(document, &Clip { text: text.clone(), whole_lines: first % 3 == 0 }),
        4 => _ = typing::cut(document),
        5 => typing::tab(document, INDENTATION, LAYOUT),
        6 => lines::indent(document, INDENTATION),
        7 => lines::outdent(document, INDENTATION),
        8 => lines::duplicate(document),
        9 => lines::shift(document, first % 2 == 0),
        10 => lines::toggle_comment(document, "/*", ["", "*/"][first % 2]),
        11 => document.replace_text(text),
        12 => document.move_cursors(|text, cursor| motion.apply(text, LAYOUT, cursor, second % 2 == 0)),
        13 => document.select(document.selection().with(cursor)),
        14 => document.select(cursor),
        15 => _ = document.undo(),
        _ => _ = document.redo(),
    }
}

fn positions(document: &Document) -> Vec<usize> {
    document.breakpoints.iter().map(|breakpoint| breakpoint.position).collect()
}

fn lines_with_breakpoints(document: &Document) -> BTreeSet<u32> {
    document.breakpoints.iter().map(|breakpoint| breakpoint.place(document.text()).0).collect()
}

#[test]
fn redoing_displaces_the_breakpoint_that_the_edit_did() {
    let mut document = Document::new("{\n\n");
    (1..=3).for_each(|line| document.toggle_breakpoint(line, None));
    for (command, text, first) in [(1, "", 0), (0, "a", 0), (11, "\n\r\n", 0), (9, "", 31)] {
        run(&mut document, &(command, text.into(), first, 0));
    }
    let edited = positions(&document);
    assert!(document.undo() && document.redo());
    assert_eq!(positions(&document), edited);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn undoing_any_edits_restores_the_bytes_and_the_breakpoints(start in text(), commands in commands()) {
        let mut document = Document::new(&start);
        (1..=document.text().len_lines() as u32).for_each(|line| document.toggle_breakpoint(line, None));
        let breakpoints = positions(&document);
        for command in &commands {
            run(&mut document, command);
            let ends = [0, 1].into_iter().flat_map(|view| document.selection_in(view).cursors()).map(|cursor| cursor.range().end);
            prop_assert!(ends.chain(positions(&document)).all(|position| position <= document.text().len_chars()));
            prop_assert_eq!(lines_with_breakpoints(&document).len(), document.breakpoints.len());
            prop_assert!(document.selection().cursors().windows(2).all(|pair| pair[0].range().end <= pair[1].range().start));
        }
        let edited = (document.text().clone(), positions(&document));
        let steps = std::iter::from_fn(|| document.undo().then_some(())).count();
        prop_assert_eq!((document.text().to_string(), positions(&document)), (start, breakpoints));
        prop_assert!(!document.is_modified());
        (0..steps).for_each(|_| assert!(document.redo()));
        prop_assert_eq!((document.text().clone(), positions(&document)), edited);
    }

    #[test]
    fn a_cursor_and_a_breakpoint_stay_with_their_character(before in text(), after in text(), commands in commands()) {
        let mut document = Document::new(&format!("{before}§{after}"));
        let place = document.text().line_column(before.chars().count());
        document.toggle_breakpoint(place.line, Some(place.column));
        let marked = |document: &Document| document.text().chars().position(|character| character == '§');
        document.use_view(1);
        document.select(Cursor::at(before.chars().count()));
        document.use_view(0);
        let mut was_carried = false;
        for command in commands.iter().filter(|(command, ..)| *command != 11) {
            run(&mut document, command);
            let Some(position) = marked(&document) else { break };
            prop_assert_eq!(positions(&document), [position]);
            if document.text().chars().filter(|&character| character == '§').count() > 1 {
                break;
            }
            // Only the side that moves lines takes its cursors along.
            was_carried |= command.0 == 9;
            prop_assert!(was_carried || document.selection_in(1).primary().head == position);
        }
    }

    #[test]
    fn a_difference_turns_one_text_into_the_other(old in text(), new in text()) {
        let mut text = Rope::from_str(&old);
        let transaction = Transaction::between(&text, &new);
        let mapped: Vec<_> = (0..=text.len_chars()).map(|position| transaction.map(position, Stick::Right)).collect();
        transaction.apply(&mut text);
        prop_assert_eq!(text.to_string(), new);
        prop_assert!(mapped.is_sorted() && mapped.iter().all(|&position| position <= text.len_chars()));
    }

    #[test]
    fn every_grapheme_is_found_where_it_is_laid_out(text in text()) {
        let text = Rope::from_str(&text);
        let mut position = 0;
        while position < text.len_chars() {
            let (row, column) = LAYOUT.locate(&text, position);
            prop_assert_eq!(LAYOUT.position(&text, row, column), position);
            let next = text.next_grapheme(position);
            prop_assert_eq!(text.previous_grapheme(next), position);
            position = next;
        }
    }
}

#[test]
fn a_breakpoint_stays_on_its_statement_through_a_reload() {
    let mut document = Document::new("one\n  two\nthree\n");
    document.toggle_breakpoint(2, None);
    document.replace_text("zero\nand\none\n\t\ttwo\nthree!\n");
    assert_eq!(document.breakpoints[0].place(document.text()), (4, None));
    document.undo();
    assert_eq!(document.breakpoints[0].place(document.text()), (2, None));
}

#[test]
fn the_breakpoint_of_a_deleted_line_gives_way_until_that_is_undone() {
    for (deleted, kept) in [(0, 1), (1, 0)] {
        let mut document = Document::new("one\ntwo");
        [1, 2].into_iter().for_each(|line| document.toggle_breakpoint(line, None));
        document.breakpoints[deleted].options.condition = Some("false".into());
        let both = document.breakpoints.clone();
        let ids = |document: &Document| Vec::from_iter(document.breakpoints.iter().map(|own| own.id));
        document.select(Cursor::at(both[deleted].position));
        lines::delete(&mut document);
        assert_eq!(ids(&document), [both[kept].id]);
        document.undo();
        assert_eq!(document.breakpoints, both);
        document.redo();
        assert_eq!(ids(&document), [both[kept].id]);
    }
}

#[test]
fn fish_match_fish_of_their_own_kind() {
    let text = Rope::from_str("f >(>>(2)>>(1)>)>\n<(\")<\" x\n)<");
    let mut quoted = |line| Vec::from_iter((line == 1).then_some(2..6));
    let mut matcher = Matcher { text: &text, pairs: BRACKETS, quoted: &mut quoted };
    assert_eq!(matcher.pair_at(2, 5), Some([2..4, 15..17]));
    assert_eq!(matcher.pair_at(9, 5), Some([8..10, 5..7]));
    assert_eq!(matcher.pair_at(18, 5), Some([18..20, 27..29]));
    assert_eq!(matcher.pair_at(0, 5), None);
}
