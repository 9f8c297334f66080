//! The diagnostics of every open file and of what they import.

use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Span;

use super::{Dock, Pane, Step};
use crate::ide::analysis::symbol;
use crate::ide::view::Canvas;
use crate::ide::view::canvas::padded;
use crate::ide::{Ide, Input};

pub struct Problems;

impl Pane for Problems {
    fn name(&self) -> &'static str {
        "Problems"
    }

    fn dock(&self) -> Dock {
        Dock::Bottom
    }

    fn title(&self, ide: &Ide) -> String {
        match ide.problems().len() {
            0 => self.name().into(),
            count => format!("{} {count}", self.name()),
        }
    }

    fn draw(&self, ide: &mut Ide, canvas: &mut Canvas, area: Rect) {
        let (theme, mut list, problems) = (ide.theme(), ide.panes.problems, ide.problems());
        if problems.is_empty() {
            canvas.line(padded(area, 2), Span::styled("No problems in the open files", theme.muted));
        }
        let choice = if ide.docks.has_focus(self) { theme.selection } else { Style::new() };
        for (index, area) in list.rows(canvas, area, problems.len(), choice) {
            let (location, problem) = &problems[index];
            let place = format!(
                "{}:{}:{}  ",
                ide.display_path(&location.path),
                location.start.line,
                location.start.column
            );
            let spans = vec![
                Span::styled(format!("{} ", symbol(problem.severity)), theme.severity(problem.severity)),
                Span::styled(place, theme.muted),
                Span::raw(&problem.message),
                Span::styled(
                    problem.details.iter().map(|detail| format!("  · {detail}")).collect::<String>(),
                    theme.muted,
                ),
            ];
            canvas.line(padded(area, 1), spans);
        }
        ide.panes.problems = list;
    }

    fn input(&self, ide: &mut Ide, input: &Input) -> bool {
        let count = ide.problems().len();
        let step = ide.panes.problems.input(input, count);
        if step == Some(Step::Taken) {
            ide.show_problem(ide.panes.problems.chosen);
        }
        step.is_some()
    }
}
