//! The row of tabs above each side of the editor.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::canvas::{Canvas, line_width, split_columns};
use crate::ide::mouse::Target;
use crate::ide::{Buffer, Ide};

pub fn draw(ide: &Ide, canvas: &mut Canvas, area: Rect, side: usize) {
    let (theme, active) = (ide.theme(), ide.sides[side].active);
    let buffers: Vec<&Buffer> = ide.sides[side].tabs.iter().map(|id| &ide.buffers[id]).collect();
    let label = |(index, buffer): (usize, &&Buffer)| {
        let style = match index == active {
            true if side == ide.side => theme.editor.bold(),
            true => theme.editor,
            false => theme.muted,
        };
        let name = buffer.name();
        let has_namesake = buffers.iter().any(|other| other.id != buffer.id && other.name() == name);
        let folder =
            buffer.path.as_ref().filter(|_| has_namesake).and_then(|path| path.parent()?.file_name());
        let folder = folder.map(|folder| format!("{}/", folder.to_string_lossy())).unwrap_or_default();
        let color = buffer.findings.worst().map(|severity| theme.severity(severity)).unwrap_or_default();
        Line::from(vec![
            Span::styled(
                if index == active { "▎" } else { " " },
                if side == ide.side { theme.accent } else { theme.border },
            ),
            Span::styled(folder, theme.muted),
            Span::styled(name + " ", color),
        ])
        .style(style)
    };
    let labels: Vec<_> = buffers.iter().enumerate().map(label).collect();
    let widths = labels[..=active].iter().rev().scan(1, |sum, label| {
        *sum += usize::from(line_width(label)) + 2;
        Some(*sum)
    });
    let first = active + 1 - widths.take_while(|&sum| sum <= area.width.into()).count().max(1);

    canvas.fill(area, theme.panel);
    let mut rest = canvas.line(area, Span::styled(if first > 0 { "‹" } else { "" }, theme.muted));
    for (index, label) in labels.into_iter().enumerate().skip(first) {
        let mark = match buffers[index].is_unsaved() {
            true => Span::styled("•", theme.warning),
            false => Span::styled(if index == active { "×" } else { " " }, theme.line_number),
        };
        let style = label.style;
        rest = canvas.button(rest, label, Target::Tab { side, index });
        let (end, after) = split_columns(rest, 2);
        canvas.tint(end, style);
        canvas.button(
            end,
            mark,
            if index == active { Target::CloseTab { side, index } } else { Target::Tab { side, index } },
        );
        rest = after;
    }
}
