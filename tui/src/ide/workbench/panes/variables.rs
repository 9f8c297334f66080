//! Variables and Watches.

use crossterm::event::KeyCode;
use ratatui::text::Span;

use super::listing::{Listing, Row, Subject, key_of};
use crate::ide::panes::Dock;
use crate::ide::view::Hint;
use crate::ide::{Ide, Input};

pub static VARIABLES: Listing = Listing {
    name: "Variables",
    dock: Dock::Right,
    is_available: |ide| ide.workbench.is_debugging(),
    rows: variables,
    hints: &[
        Hint::Key("←→", "fold"),
        Hint::Key("=", "set"),
        Hint::Key("w", "watch"),
        Hint::Key("b", "break on change"),
        Hint::Key("d", "declaration"),
    ],
    input: |_, _, _| false,
};

pub static WATCHES: Listing = Listing {
    name: "Watches",
    dock: Dock::Right,
    is_available: |ide| {
        !ide.folder_state.stored.watches.is_empty()
            && ide.buffer().is_some_and(|buffer| buffer.language.is_some())
    },
    rows: watches,
    hints: &[
        Hint::Key("a", "add"),
        Hint::Key("e", "edit"),
        Hint::Key("Delete", "remove"),
        Hint::Key("←→", "fold"),
    ],
    input: watch_input,
};

fn variables(ide: &Ide) -> Vec<Row> {
    let muted = ide.theme().muted;
    let Some(scene) = ide.workbench.scene() else { return vec![Row::text("The program is running", muted)] };
    let mut rows: Vec<Row> = scene.locals.iter().map(|node| Row::value(ide, node)).collect();
    if !scene.globals.is_empty() {
        rows.extend((!rows.is_empty()).then(|| Row::text("globals", muted.italic())));
        rows.extend(scene.globals.iter().map(|node| Row::value(ide, node)));
    }
    if rows.is_empty() {
        rows.push(Row::text(format!("None in {}", scene.frame.function), muted));
    }
    rows
}

fn watches(ide: &Ide) -> Vec<Row> {
    let (theme, mut rows) = (ide.theme(), Vec::new());
    for (index, expression) in ide.folder_state.stored.watches.iter().enumerate() {
        let mut known = ide.workbench.scene().into_iter().flat_map(|scene| &scene.watches);
        match known.find(|(own, _)| own == expression).map(|(_, value)| value) {
            Some(Ok(nodes)) => rows.extend(nodes.iter().map(|node| match node.depth {
                0 => Row {
                    subject: Subject::Watch(index, Some(Box::new(node.clone()))),
                    ..Row::value(ide, node)
                },
                _ => Row::value(ide, node),
            })),
            other => {
                let why = other.and_then(|value| value.clone().err()).unwrap_or_default();
                let spans = [
                    Span::styled(format!("  {expression}  "), theme.accent),
                    Span::styled(why, theme.muted.italic()),
                ];
                rows.push(Row { subject: Subject::Watch(index, None), ..Row::of(spans) });
            }
        }
    }
    rows
}

fn watch_input(ide: &mut Ide, subject: &Subject, input: &Input) -> bool {
    match (key_of(input), subject) {
        (Some(KeyCode::Char('a')), _) => ide.ask_for_watch(None),
        (Some(KeyCode::Char('e')), &Subject::Watch(index, _)) => ide.ask_for_watch(Some(index)),
        (Some(KeyCode::Delete | KeyCode::Backspace), &Subject::Watch(index, _)) => {
            ide.folder_state.stored.watches.remove(index);
        }
        _ => return false,
    }
    true
}
