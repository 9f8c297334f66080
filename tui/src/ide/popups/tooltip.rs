//! A few lines beside the cursor, until the next key.

use ratatui::layout::Rect;
use ratatui::text::Span;

use super::{Outcome, Popup, beside};
use crate::ide::view::canvas::{padded, row, width, wrap};
use crate::ide::view::{Canvas, Hint};
use crate::ide::{Ide, Input};

pub struct Tooltip {
    pub paragraphs: Vec<Span<'static>>,
}

impl Popup for Tooltip {
    fn input(&mut self, _: &mut Ide, input: &Input) -> Outcome {
        match input {
            Input::Key(key) if key.is("Esc") => Outcome::Done,
            _ => Outcome::Dismissed,
        }
    }

    fn draw(&mut self, ide: &Ide, canvas: &mut Canvas, screen: Rect) {
        let Some(mut caret) = canvas.caret else { return };
        caret.x = caret.x.saturating_sub(2);
        let columns = screen.width.saturating_sub(4).min(84);
        let wrapped = |paragraph: &Span| {
            wrap(&paragraph.content, columns)
                .into_iter()
                .map(|line| Span::styled(line, paragraph.style))
                .collect::<Vec<_>>()
        };
        let lines: Vec<_> = self.paragraphs.iter().flat_map(wrapped).take(30).collect();
        let widest = lines.iter().map(|line| width(&line.content)).max().unwrap_or(0);
        let inside =
            canvas.frame(beside(screen, caret, widest as u16 + 4, lines.len() as u16 + 2), "", &ide.theme());
        for (index, line) in lines.into_iter().enumerate() {
            canvas.line(padded(row(inside, index), 1), line);
        }
    }

    fn hints(&self) -> Vec<Hint> {
        Vec::new()
    }
}
