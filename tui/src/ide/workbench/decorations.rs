//! What the source shows of a paused program: where it is, and the values of the names on its lines.

use std::ops::Range;

use ratatui::text::Span;
use shoal_debugger::Reason;
use shoal_engine::lang::Language;

use super::inspection::Scene;
use crate::editor::text::Text;
use crate::ide::view::Decorations;
use crate::ide::{Buffer, Ide};

const LONGEST_VALUE: usize = 36;
/// Longer lines have no room for values, and are not searched for names.
const LONGEST_LINE: usize = 1_000;

pub fn decorate(ide: &Ide, buffer: &Buffer, lines: Range<usize>, decorations: &mut Decorations) {
    super::panes::decorate_inspected(ide, buffer, lines.clone(), decorations);
    let (Some(debugging), Some(inspection)) = (ide.workbench.debugging(), ide.workbench.inspection()) else {
        return;
    };
    let Some(scene) = &inspection.scene else { return };
    let Some(range) = debugging.drift.range(&scene.frame.location, buffer) else { return };
    let (theme, text) = (ide.theme(), buffer.text());
    let line = text.char_to_line(range.start);
    let (mark, color) = match &inspection.stop.reason {
        _ if scene.frame.index > 0 => ("▷", theme.information),
        Reason::Fault(message) => {
            decorations.notes.push((line, Span::styled(message.clone(), theme.error.italic())));
            ("▶", theme.error)
        }
        _ if inspection.stop.in_past => ("▶", theme.information),
        _ => ("▶", theme.warning),
    };
    decorations.lines.push((line, theme.paused_line));
    decorations.marks.push((line, Span::styled(mark, color.bold())));
    // A token is lit whole. A statement would glare, and its line tells enough.
    let stretch = range.start..range.end.min(text.line_range(line).end);
    let is_token = !text.slice(stretch.clone()).chars().any(char::is_whitespace) || stretch.len() <= 12;
    decorations
        .ranges
        .push((stretch, if is_token { color.reversed().bold() } else { color.underlined().bold() }));

    let start = scene.function_start.as_ref().and_then(|start| debugging.drift.range(start, buffer));
    let first = start.map_or(0, |start| text.char_to_line(start.start)).min(line);
    add_values(ide, scene, buffer, first.max(lines.start)..lines.end.min(line + 1), decorations);
}

/// Each value goes on the last of some lines that names its variable.
fn add_values(ide: &Ide, scene: &Scene, buffer: &Buffer, lines: Range<usize>, decorations: &mut Decorations) {
    let (theme, text) = (ide.theme(), buffer.text());
    let mut unplaced: Vec<_> =
        scene.locals.iter().chain(&scene.globals).filter(|node| node.depth == 0).collect();
    let mut shown = Vec::new();
    for line in lines.rev().filter(|&line| text.line_range(line).len() <= LONGEST_LINE) {
        let content = text.line_text(line);
        let code =
            scene.language.line_comment.and_then(|mark| content.split(mark).next()).unwrap_or(&content);
        for node in unplaced.extract_if(.., |node| mentions(code, &node.variable.name, scene.language)) {
            // A local hides a global of its name.
            if !shown.contains(&&node.variable.name) {
                shown.push(&node.variable.name);
                let mut value: String = node.variable.text.chars().take(LONGEST_VALUE).collect();
                value.extend((value.len() < node.variable.text.len()).then_some('…'));
                let style = if ide.has_changed(node) { theme.warning.bold() } else { theme.muted };
                decorations
                    .notes
                    .push((line, Span::styled(format!("{} = {value}", node.variable.name), style.italic())));
            }
        }
    }
}

fn mentions(code: &str, name: &str, language: &Language) -> bool {
    code.match_indices(name).any(|(start, _)| {
        let (before, after) = (code[..start].chars().next_back(), code[start + name.len()..].chars().next());
        before != Some('.') && !before.into_iter().chain(after).any(language.is_name_character)
    })
}
