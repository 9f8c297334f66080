//! The help page: every command with the keys it has now.

use ratatui::layout::{Margin, Rect};
use ratatui::text::{Line, Span};

use super::{Outcome, Popup};
use crate::ide::commands::GROUPS;
use crate::ide::panes::List;
use crate::ide::view::canvas::{padded, row};
use crate::ide::view::{Canvas, Hint};
use crate::ide::{Ide, Input};

const MOUSE: [(&str, &str); 6] = [
    ("Click, drag", "Place the cursor, select"),
    ("Double, triple click", "Select a word, a line"),
    ("Alt-click", "Add a cursor"),
    ("Ctrl-click", "Go to definition"),
    ("Click in the gutter", "Toggle a breakpoint"),
    ("Drag a divider", "Resize a pane"),
];

#[derive(Default)]
pub struct Help {
    top: usize,
    area: Rect,
}

fn lines(ide: &Ide) -> Vec<Line<'static>> {
    let theme = ide.theme();
    let entry = |keys: &str, title: &'static str| {
        Line::from(vec![Span::styled(format!("  {keys:<31} "), theme.accent), title.into()])
    };
    let heading = |title: &'static str| [Line::default(), Span::styled(title, theme.popup.bold()).into()];
    let mut lines = Vec::new();
    for group in GROUPS {
        lines.extend(heading(group.title));
        for command in group.commands {
            let keys: Vec<_> = ide.settings.keymap.keys(command.name).map(|key| key.to_string()).collect();
            lines.push(entry(&keys.join("  "), command.title));
        }
    }
    lines.extend(heading("Mouse"));
    lines.extend(MOUSE.map(|(action, title)| entry(action, title)));
    lines
}

impl Popup for Help {
    fn input(&mut self, ide: &mut Ide, input: &Input) -> Outcome {
        match List::distance(input, self.area.height.saturating_sub(3)) {
            Some(distance) => self.top = self.top.saturating_add_signed(distance).min(lines(ide).len()),
            None if matches!(input, Input::Key(key) if key.is("q") || key.is("Enter")) => {
                return Outcome::Done;
            }
            None => return ide.unclaimed(input, self.area),
        }
        Outcome::Used
    }

    fn draw(&mut self, ide: &Ide, canvas: &mut Canvas, screen: Rect) {
        self.area =
            screen.inner(Margin::new(screen.width.saturating_sub(88) / 2, u16::from(screen.height > 24)));
        let (inside, lines) = (padded(canvas.frame(self.area, "Help", &ide.theme()), 1), lines(ide));
        self.top = self.top.min(lines.len().saturating_sub(inside.height.into()));
        for (index, line) in lines.into_iter().skip(self.top).enumerate() {
            canvas.line(row(inside, index), line);
        }
        canvas.cursor = None;
    }

    fn hints(&self) -> Vec<Hint> {
        vec![
            Hint::Key("↑↓ PageDown", "scroll"),
            Hint::Command("palette", "search the commands"),
            Hint::Key("Esc", "close"),
        ]
    }
}
