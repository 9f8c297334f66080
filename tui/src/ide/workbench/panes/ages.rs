//! Object ages: the live regions of a paused program, and otherwise the static age of the item at the cursor.

use ratatui::style::Style;
use ratatui::text::Span;
use shoal_engine::Analysis;
use shoal_engine::analysis::AgeFact;
use shoal_engine::lang::Inspector;
use shoal_engine::source::FileId;

use super::listing::{Listing, Row};
use crate::ide::panes::Dock;
use crate::ide::view::{Decorations, Hint};
use crate::ide::{Buffer, Ide};

pub static OBJECT_AGES: Listing = Listing {
    name: "Object ages",
    dock: Dock::Right,
    is_available: |ide| ide.inspector() == Some(Inspector::ObjectAges),
    rows: |ide| {
        at_cursor(ide).unwrap_or_else(|| {
            Row::paragraph(
                ide,
                "Put the cursor on an item to see how long its object lives.",
                ide.theme().muted,
            )
        })
    },
    hints: &[Hint::Key("↑↓", "choose"), Hint::Key("Esc", "editor")],
    input: |_, _, _| false,
};

fn color(ide: &Ide, age: u32) -> Style {
    let series = ide.theme().series;
    series[age as usize % series.len()]
}

pub fn badge(ide: &Ide, age: u32) -> Span<'static> {
    Span::styled(format!(" {age} "), color(ide, age).reversed().bold())
}

fn fact(buffer: &Buffer) -> Option<(&Analysis, &AgeFact)> {
    let analysis = buffer.current_analysis()?;
    Some((analysis, analysis.age_at(buffer.place())?))
}

fn at_cursor(ide: &Ide) -> Option<Vec<Row>> {
    let (analysis, fact) = fact(ide.buffer()?)?;
    let item = analysis.report.sources.text(fact.span).lines().next().unwrap_or_default();
    let mut rows = vec![Row {
        right: fact.depth.map(|age| badge(ide, age)).into_iter().collect(),
        ..Row::text(item, Style::new().bold())
    }];
    rows.extend(Row::paragraph(ide, &fact.description, Style::new()));
    Some(rows)
}

/// Draws a bar beside the block that the item at the cursor lives as long as.
pub fn decorate(ide: &Ide, buffer: &Buffer, decorations: &mut Decorations) {
    let Some((analysis, fact)) =
        fact(buffer).filter(|_| ide.buffer().is_some_and(|front| front.id == buffer.id))
    else {
        return;
    };
    if let (Some(origin), Some(depth)) =
        (fact.origin.filter(|origin| origin.file == FileId::MAIN), fact.depth)
    {
        let block = analysis.location(origin);
        let bars = (block.start.line..=block.end.line)
            .map(|line| (line as usize - 1, Span::styled("▎", color(ide, depth))));
        decorations.marks.splice(0..0, bars);
    }
}
