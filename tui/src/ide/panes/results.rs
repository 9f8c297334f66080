//! The places found by a search of the folder, or by asking for references.

use ratatui::layout::Rect;
use ratatui::text::Span;
use shoal_engine::analysis::Location;

use super::{Dock, List, Pane, Step};
use crate::ide::view::Canvas;
use crate::ide::view::canvas::padded;
use crate::ide::{Ide, Input};

pub struct Found {
    location: Location,
    /// Its line: before it, itself, and after it.
    excerpt: [String; 3],
}

impl Found {
    pub fn new(location: Location, line: &str) -> Found {
        let start = location.start.column as usize - 1;
        let end = if location.end.line == location.start.line {
            location.end.column as usize - 1
        } else {
            usize::MAX
        };
        let piece = |from: usize, to: usize| line.chars().take(to).skip(from).take(200).collect::<String>();
        let before = piece(start.saturating_sub(40), start).trim_start().to_owned();
        Found { excerpt: [before, piece(start, end), piece(end, usize::MAX)], location }
    }
}

#[derive(Default)]
pub struct State {
    title: String,
    found: Vec<Found>,
    list: List,
}

pub struct Results;

impl Ide {
    pub fn show_results(&mut self, title: String, found: Vec<Found>) {
        self.panes.results = State { title, found, list: List::default() };
        self.focus_pane(&Results);
    }
}

impl Pane for Results {
    fn name(&self) -> &'static str {
        "Results"
    }

    fn dock(&self) -> Dock {
        Dock::Bottom
    }

    fn title(&self, ide: &Ide) -> String {
        ide.panes.results.title.clone()
    }

    fn is_available(&self, ide: &Ide) -> bool {
        !ide.panes.results.found.is_empty()
    }

    fn draw(&self, ide: &mut Ide, canvas: &mut Canvas, area: Rect) {
        let (theme, choice) = (ide.theme(), ide.theme().choice(ide.docks.has_focus(self)));
        let State { found, list, .. } = &mut ide.panes.results;
        let rows = list.rows(canvas, area, found.len(), choice);
        let place = |index: usize| {
            let Location { path, start, .. } = &ide.panes.results.found[index].location;
            format!("{}:{}", ide.display_path(path), start.line)
        };
        let widest = rows.iter().map(|(index, _)| place(*index).chars().count()).max().unwrap_or(0).min(40);
        for (index, area) in rows {
            let [before, own, after] = &ide.panes.results.found[index].excerpt;
            let place = Span::styled(format!("{:widest$}  ", place(index)), theme.muted);
            canvas.line(
                padded(area, 1),
                vec![place, before.into(), Span::styled(own, theme.accent.bold()), after.into()],
            );
        }
    }

    fn input(&self, ide: &mut Ide, input: &Input) -> bool {
        let State { found, list, .. } = &mut ide.panes.results;
        let step = list.input(input, found.len());
        if let (Some(Step::Taken), Some(found)) = (step, found.get(list.chosen)) {
            let location = found.location.clone();
            ide.go_to(&location);
        }
        step.is_some()
    }
}
