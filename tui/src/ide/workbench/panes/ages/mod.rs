//! Object ages: the live regions of a paused program, and otherwise the static ages of the items at the cursor.

mod lexical;
mod live;

use std::ops::Range;

use ratatui::style::Style;
use ratatui::text::Span;
use shoal_engine::lang::Inspector;

use super::listing::{Listing, Row, Subject, key_of};
use crate::ide::panes::{Dock, List};
use crate::ide::view::{Decorations, Hint};
use crate::ide::{Buffer, Ide, Input};

/// Deeper nesting is drawn with its outer rails left out.
const MOST_RAILS: usize = 6;

pub static OBJECT_AGES: Listing = Listing {
    name: "Object ages",
    dock: Dock::Right,
    is_available: |ide| ide.inspector() == Some(Inspector::ObjectAges),
    rows: |ide| match ide.workbench.scene().and_then(|scene| scene.ages.as_ref()) {
        Some(ages) => live::rows(ide, ages),
        None => lexical::rows(ide).unwrap_or_else(|| {
            Row::paragraph(
                ide,
                "Put the cursor on an item to see how long its object lives.",
                ide.theme().muted,
            )
        }),
    },
    hints: &[Hint::Key("↑↓", "show the declaration"), Hint::Key("←→", "fold"), Hint::Key("Esc", "editor")],
    input,
};

/// Choosing an object or a region shows it in the source.
fn input(ide: &mut Ide, subject: &Subject, input: &Input) -> bool {
    let is_taken =
        matches!(input, Input::Mouse(_)) || key_of(input) == Some(crossterm::event::KeyCode::Enter);
    if !is_taken && List::distance(input, 1).is_none() {
        return false;
    }
    match subject {
        Subject::Place(place) => ide.visit(place),
        Subject::Value(node) => {
            node.variable.declaration.iter().for_each(|place| ide.visit(place));
            ide.unfold(node, is_taken || node.is_unfolded == Some(true));
        }
        _ => {}
    }
    true
}

fn color(ide: &Ide, age: usize) -> Style {
    let series = ide.theme().series;
    series[age % series.len()]
}

pub fn badge(ide: &Ide, age: usize) -> Span<'static> {
    Span::styled(format!(" {age} "), color(ide, age).reversed().bold())
}

/// A line down the left side for each of the regions that a row is inside.
fn rails(ide: &Ide, ages: &[usize]) -> Vec<Span<'static>> {
    let shown = &ages[ages.len().saturating_sub(MOST_RAILS)..];
    let rail = |(index, &age): (usize, &usize)| {
        Span::styled(if index == 0 && shown.len() < ages.len() { "┆" } else { "│" }, color(ide, age))
    };
    shown.iter().enumerate().map(rail).collect()
}

/// The rails of a region's heading, where its own begins.
fn corner(ide: &Ide, ages: &[usize]) -> Vec<Span<'static>> {
    let mut spans = rails(ide, ages);
    spans.last_mut().into_iter().for_each(|own| own.content = "╭".into());
    spans
}

/// Draws a bar in the gutter beside each block that the pane shows, in its colour.
pub fn decorate(ide: &Ide, buffer: &Buffer, lines: Range<usize>, decorations: &mut Decorations) {
    let blocks = if ide.workbench.scene().is_some() {
        live::blocks(ide, buffer)
    } else {
        lexical::blocks(ide, buffer)
    };
    let bars = blocks.into_iter().flat_map(|(block, age)| {
        (block.start.max(lines.start)..block.end.min(lines.end))
            .map(move |line| (line, Span::styled("▎", color(ide, age))))
    });
    // Any other mark matters more.
    decorations.marks.splice(0..0, bars);
}

impl Ide {
    /// Scrolls to the youngest region, which is where a step changes things.
    pub(in crate::ide::workbench) fn show_youngest_region(&mut self) {
        if !self.docks.has_focus(&OBJECT_AGES) {
            OBJECT_AGES.list(self).choose(usize::MAX);
        }
    }
}
