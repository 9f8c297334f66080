//! The Type stack: live for a paused program, and otherwise as the checker sees it at the cursor.

use ratatui::style::Style;
use ratatui::text::Span;
use shoal_engine::analysis::StackEntry;
use shoal_engine::lang::Inspector;

use super::listing::{Listing, Row, Subject, fold_mark};
use crate::ide::Ide;
use crate::ide::panes::Dock;
use crate::ide::view::Hint;
use crate::ide::view::canvas::width;
use crate::ide::workbench::inspection::{Scene, Slot, TypeStack};
use crate::ide::workbench::nodes::Node;

const WIDEST_TYPE: usize = 12;

pub static TYPE_STACK: Listing = Listing {
    name: "Type stack",
    dock: Dock::Right,
    is_available: |ide| ide.inspector() == Some(Inspector::TypeStack),
    rows: |ide| match ide.workbench.scene() {
        Some(scene) => live(ide, scene),
        None => at_cursor(ide).unwrap_or_else(|| {
            let text = "Put the cursor in a function's body to see the types on the stack there.";
            Row::paragraph(ide, text, ide.theme().muted)
        }),
    },
    hints: &[Hint::Key("←→", "fold"), Hint::Key("Enter", "choose a frame"), Hint::Key("Esc", "editor")],
    input: |_, _, _| false,
};

/// Gives the entries that one application waits for one colour, counting from the bottom so that it lasts.
fn colors<'a>(ide: &Ide, waiting_top_first: impl DoubleEndedIterator<Item = &'a str>) -> Vec<Style> {
    let (series, mut group, mut below) = (ide.theme().series, 0, None);
    let color = |waiting: &'a str| {
        let application = waiting.split([',', ' ']).next();
        let is_first =
            below.replace(application).is_some_and(|below| below != application || waiting.ends_with(" 1"));
        group += usize::from(is_first);
        series[group % series.len()]
    };
    let mut colors: Vec<Style> = waiting_top_first.rev().map(color).collect();
    colors.reverse();
    colors
}

fn waiting(text: &str, color: Style) -> Vec<Span<'static>> {
    vec![Span::styled(text.to_owned(), color)]
}

fn empty(ide: &Ide) -> Row {
    Row::of([Span::styled("┊ ", ide.theme().border), Span::styled("empty", ide.theme().muted.italic())])
}

fn live(ide: &Ide, scene: &Scene) -> Vec<Row> {
    let (theme, mut rows) = (ide.theme(), Vec::new());
    let shown =
        || scene.type_stacks.iter().filter(|stack| stack.frame == scene.frame || !stack.slots.is_empty());
    let types = shown().flat_map(|stack| &stack.slots).map(|slot| width(&slot.nodes[0].variable.type_name));
    let type_columns = types.max().unwrap_or(0).min(WIDEST_TYPE);
    for TypeStack { frame, type_arguments, slots } in shown() {
        let is_chosen = *frame == scene.frame;
        let heading = Row::text(frame.to_string(), if is_chosen { Style::new().bold() } else { theme.muted });
        rows.push(Row { subject: Subject::Frame(frame.index), ..heading });
        rows.extend(type_arguments.iter().filter(|_| is_chosen).map(|(name, meaning)| {
            Row::of([
                Span::styled(format!("  {name}"), theme.information),
                Span::styled(format!(" is {meaning}"), theme.muted),
            ])
        }));
        rows.extend(slots.is_empty().then(|| empty(ide)));
        for (slot, color) in slots.iter().zip(colors(ide, slots.iter().map(|slot| &*slot.waiting))) {
            rows.extend(slot_rows(ide, slot, color, type_columns, is_chosen));
        }
        rows.extend((is_chosen && shown().count() > 1).then(Row::default));
    }
    rows
}

fn slot_rows(ide: &Ide, slot: &Slot, color: Style, type_columns: usize, is_chosen: bool) -> Vec<Row> {
    let theme = ide.theme();
    let row = |node: &Node| {
        let (variable, is_entry) = (&node.variable, node.depth == 0);
        let mut left = vec![Span::styled("┃", color)];
        left.push(if node.is_unfolded.is_none() && is_entry { " ".into() } else { fold_mark(ide, node) });
        let padding = (type_columns + 1).saturating_sub(width(&left[1].content) + width(&variable.type_name));
        left.push(Span::styled(
            format!("{}{}  ", variable.type_name, " ".repeat(padding)),
            theme.information,
        ));
        // The value of a named type starts with the name, which is in the column before.
        let unnamed = variable.text.strip_prefix(&variable.type_name).filter(|rest| rest.starts_with('('));
        let style = if is_entry && is_chosen { Style::new().bold() } else { Style::new() };
        left.push(Span::styled(unnamed.unwrap_or(&variable.text).to_owned(), style));
        let meaning = slot.meaning.iter().filter(|_| is_entry);
        Row {
            left,
            aside: meaning.map(|meaning| Span::styled(format!("= {meaning} "), theme.muted)).collect(),
            right: if is_entry { waiting(&slot.waiting, color) } else { Vec::new() },
            subject: Subject::Value(Box::new(node.clone())),
        }
    };
    slot.nodes.iter().map(row).collect()
}

fn at_cursor(ide: &Ide) -> Option<Vec<Row>> {
    let (theme, buffer) = (ide.theme(), ide.buffer()?);
    let analysis = buffer.findings.analysis.as_ref()?;
    let fact = analysis.stack_at(buffer.place())?;
    let words: Vec<&str> = analysis.report.sources.text(fact.span).split_whitespace().take(20).collect();
    let place = analysis.report.sources.line_column(fact.span);
    let heading = Row {
        aside: vec![Span::styled(format!("{}:{}", place.line, place.column), theme.muted)],
        ..Row::text(format!(" {} ", words.join(" ")), theme.accent.bold().reversed())
    };
    let mut rows = vec![heading];
    let stages = [
        ("before", "when it is reached", Some(fact.before)),
        ("ready", "operands done", Some(fact.ready)),
        ("after", "when it is done", fact.after),
    ];
    for (stage, meaning, top) in stages {
        let aside = vec![Span::styled(meaning, theme.muted.italic())];
        rows.extend([Row::default(), Row { aside, ..Row::text(stage, Style::new().bold()) }]);
        match top.map(|top| analysis.facts.stack(top)) {
            None => rows.push(Row::text("✗ an error is in the way", theme.error)),
            Some(entries) if entries.is_empty() => rows.push(empty(ide)),
            Some(entries) => {
                let colors = colors(ide, entries.iter().rev().map(|entry| &*entry.waiting));
                rows.extend(
                    entries.iter().rev().zip(colors).map(|(entry, color)| entry_row(ide, entry, color)),
                );
            }
        }
    }
    Some(rows)
}

fn entry_row(ide: &Ide, entry: &StackEntry, color: Style) -> Row {
    let theme = ide.theme();
    let mut left = vec![Span::styled("┃ ", color), Span::styled(entry.type_name.clone(), theme.information)];
    left.extend(entry.parts.iter().map(|parts| Span::styled(format!(" = {parts}"), theme.muted)));
    Row { right: waiting(&entry.waiting, color), ..Row::of(left) }
}
