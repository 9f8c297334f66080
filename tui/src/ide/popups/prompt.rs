//! A question answered with one line of text.

use std::path::{Path, PathBuf};

use ratatui::layout::Rect;

use super::{Field, Outcome, Popup, near_top};
use crate::ide::view::canvas::padded;
use crate::ide::view::{Canvas, Hint};
use crate::ide::{Ide, Input};

type Answer = Box<dyn FnOnce(&mut Ide, String)>;

pub struct Prompt {
    title: String,
    field: Field,
    answer: Option<Answer>,
    is_path: bool,
    area: Rect,
}

impl Prompt {
    pub fn new(
        title: impl Into<String>,
        text: &str,
        answer: impl FnOnce(&mut Ide, String) + 'static,
    ) -> Prompt {
        Prompt {
            title: title.into(),
            field: Field::new(text),
            answer: Some(Box::new(answer)),
            is_path: false,
            area: Rect::default(),
        }
    }

    /// Asks for a path from the open folder, which Tab completes. An empty answer is none.
    pub fn path(title: &str, text: &str, answer: impl FnOnce(&mut Ide, PathBuf) + 'static) -> Prompt {
        let resolved = |ide: &mut Ide, text: String| {
            if !text.is_empty() {
                answer(ide, resolve(&ide.root, &text));
            }
        };
        let mut prompt = Prompt { is_path: true, ..Prompt::new(title, text, resolved) };
        if text.ends_with('/') {
            prompt.field.set_text(text);
        }
        prompt.placeholder("a path, from this folder")
    }

    pub fn placeholder(mut self, placeholder: impl Into<String>) -> Prompt {
        self.field.placeholder = placeholder.into();
        self
    }

    fn complete_path(&mut self, ide: &mut Ide) {
        let text = self.field.text();
        let (folder, start) = text.split_at(text.rfind('/').map_or(0, |slash| slash + 1));
        let entries = std::fs::read_dir(resolve(&ide.root, folder)).into_iter().flatten().flatten();
        let name = |entry: std::fs::DirEntry| {
            Some(entry.file_name().into_string().ok()? + if entry.path().is_dir() { "/" } else { "" })
        };
        let mut names: Vec<_> = entries.filter_map(name).filter(|name| name.starts_with(start)).collect();
        names.sort();
        if let (Some(first), Some(last)) = (names.first(), names.last()) {
            let common: String = first
                .chars()
                .zip(last.chars())
                .take_while(|(one, other)| one == other)
                .map(|(one, _)| one)
                .collect();
            self.field.set_text(&format!("{folder}{common}"));
        }
        if names.len() > 1 {
            ide.inform(names[..names.len().min(30)].join("  "));
        }
    }
}

fn resolve(root: &Path, text: &str) -> PathBuf {
    match (text.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => root.join(text),
    }
}

impl Popup for Prompt {
    fn input(&mut self, ide: &mut Ide, input: &Input) -> Outcome {
        match input {
            Input::Key(key) if key.is("Enter") => {
                self.answer.take().into_iter().for_each(|answer| answer(ide, self.field.text()));
                return Outcome::Done;
            }
            Input::Key(key) if key.is("Tab") && self.is_path => self.complete_path(ide),
            _ if self.field.input(ide, input) => {}
            _ => return ide.unclaimed(input, self.area),
        }
        Outcome::Used
    }

    fn draw(&mut self, ide: &Ide, canvas: &mut Canvas, screen: Rect) {
        self.area = near_top(screen, 64, 3);
        let inside = canvas.frame(self.area, &self.title, &ide.theme());
        self.field.draw(canvas, padded(inside, 1), true, &ide.theme());
    }

    fn hints(&self) -> Vec<Hint> {
        let complete = self.is_path.then_some(Hint::Key("Tab", "complete"));
        [Hint::Key("Enter", "accept"), Hint::Key("Esc", "cancel")].into_iter().chain(complete).collect()
    }
}
