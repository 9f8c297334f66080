//! A question answered by choosing a button.

use crossterm::event::KeyCode;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::{Outcome, Popup, clicked, near_top};
use crate::ide::view::canvas::{padded, row, split_columns, wrap};
use crate::ide::view::{Canvas, Hint};
use crate::ide::{Ide, Input};

struct Choice {
    letter: char,
    label: &'static str,
    action: Box<dyn FnOnce(&mut Ide)>,
    area: Rect,
}

/// Enter takes the first choice, so that one should lose nothing.
pub struct Dialog {
    title: &'static str,
    text: String,
    choices: Vec<Choice>,
    chosen: usize,
}

impl Dialog {
    pub fn new(title: &'static str, text: impl Into<String>) -> Dialog {
        Dialog { title, text: text.into(), choices: Vec::new(), chosen: 0 }
    }

    pub fn choice(
        mut self,
        letter: char,
        label: &'static str,
        action: impl FnOnce(&mut Ide) + 'static,
    ) -> Dialog {
        self.choices.push(Choice { letter, label, action: Box::new(action), area: Rect::default() });
        self
    }

    pub fn or_cancel(self) -> Dialog {
        self.choice('c', "Cancel", |_| {})
    }
}

impl Popup for Dialog {
    fn input(&mut self, ide: &mut Ide, input: &Input) -> Outcome {
        let count = self.choices.len();
        let taken = match input {
            Input::Key(key) => match key.plain() {
                Some(KeyCode::Esc) => return Outcome::Done,
                Some(KeyCode::Enter) => Some(self.chosen),
                Some(KeyCode::Char(letter)) => {
                    self.choices.iter().position(|choice| choice.letter == letter.to_ascii_lowercase())
                }
                Some(step @ (KeyCode::Left | KeyCode::Right | KeyCode::Tab)) => {
                    self.chosen = (self.chosen + if step == KeyCode::Left { count - 1 } else { 1 }) % count;
                    None
                }
                _ => None,
            },
            _ => clicked(input)
                .and_then(|position| self.choices.iter().position(|choice| choice.area.contains(position))),
        };
        let Some(index) = taken else { return Outcome::Used };
        (self.choices.swap_remove(index).action)(ide);
        Outcome::Done
    }

    fn draw(&mut self, ide: &Ide, canvas: &mut Canvas, screen: Rect) {
        let (theme, width) = (ide.theme(), screen.width.min(64));
        let lines = wrap(&self.text, width.saturating_sub(6));
        let inside = padded(
            canvas.frame(near_top(screen, width, lines.len().min(12) as u16 + 6), self.title, &theme),
            2,
        );
        let buttons = usize::from(inside.height).saturating_sub(2);
        for (index, line) in lines.iter().enumerate().take(buttons.saturating_sub(2)) {
            canvas.line(row(inside, index + 1), line.as_str());
        }
        let mut rest = row(inside, buttons);
        for (index, choice) in self.choices.iter_mut().enumerate() {
            let style = if index == self.chosen { theme.accent.reversed().bold() } else { theme.related };
            let letter = Span::raw(format!(" [{}] ", choice.letter.to_ascii_uppercase()));
            let after =
                canvas.line(rest, Line::from(vec![letter, choice.label.into(), " ".into()]).style(style));
            choice.area = Rect { width: rest.width - after.width, ..rest };
            rest = split_columns(after, 2).1;
        }
        canvas.cursor = None;
    }

    fn hints(&self) -> Vec<Hint> {
        vec![Hint::Key("←→", "choose"), Hint::Key("Enter", "accept"), Hint::Key("Esc", "cancel")]
    }
}
