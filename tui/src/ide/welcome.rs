//! The page that shows while no file is open, and the samples it offers.

use std::path::Path;
use std::sync::LazyLock;

use crossterm::event::KeyCode;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use shoal_engine::lang::{LANGUAGES, Language};

use super::mouse::Target;
use super::popups::{Item, Picker, Prompt};
use super::saving::describe;
use super::view::Canvas;
use super::view::canvas::{row, split_columns, split_rows, width};
use super::{Ide, Input};
use crate::samples;

const LOGO: [(&str, &str); 3] = [
    ("      ><>    ><>   ", "┏━┓╻ ╻┏━┓┏━┓╻  "),
    ("  ><>    ><>    ><>", "┗━┓┣━┫┃ ┃┣━┫┃  "),
    ("     ><>    ><>    ", "┗━┛╹ ╹┗━┛╹ ╹┗━╸"),
];

const FIRST_STEPS: [(&str, &str); 6] = [
    ("open-file", "open a file"),
    ("palette", "all commands"),
    ("new-file", "new file"),
    ("help", "help"),
    ("choose-theme", "theme"),
    ("quit", "quit"),
];

/// Each language that has samples, with them.
static LISTED: LazyLock<Vec<(&Language, Vec<&Path>)>> = LazyLock::new(|| {
    let all = LANGUAGES.iter().map(|&language| (language, samples::programs(language)));
    all.filter(|(_, programs)| !programs.is_empty()).collect()
});

/// The sample that is chosen.
#[derive(Default)]
pub struct Welcome {
    language: usize,
    index: usize,
}

impl Ide {
    pub fn welcome_input(&mut self, input: &Input) {
        let (Input::Key(key), Welcome { language, index }) = (input, &mut self.welcome) else { return };
        match key.plain() {
            Some(KeyCode::Up) => *language = language.saturating_sub(1),
            Some(KeyCode::Down) => *language = (*language + 1).min(LISTED.len().saturating_sub(1)),
            Some(KeyCode::Left) => *index = index.saturating_sub(1),
            Some(KeyCode::Right) => *index += 1,
            Some(KeyCode::Enter) => {
                return self.open_listed_sample(self.welcome.language, self.welcome.index);
            }
            _ => {}
        }
        *index = LISTED.get(*language).map_or(0, |(_, programs)| (*index).min(programs.len() - 1));
    }

    pub fn open_listed_sample(&mut self, language: usize, index: usize) {
        if let Some(path) = LISTED.get(language).and_then(|(_, programs)| programs.get(index)) {
            self.open_sample(path);
        }
    }

    pub fn pick_sample(&mut self) {
        let items = LISTED.iter().flat_map(|(language, programs)| {
            programs.iter().map(|&path| Item::new(path.to_string_lossy(), path).aside(language.name))
        });
        self.popup(Picker::new("Samples", items.collect(), |ide, path| ide.open_sample(path)));
    }

    /// Opens the user's own copy; or, where the open folder is the samples, the file itself.
    fn open_sample(&mut self, sample: &Path) {
        let is_here = self.root.ends_with("samples") && self.root.join(sample).is_file();
        let folder = if is_here { self.root.clone() } else { self.folders.data.join("samples") };
        match if is_here { Ok(()) } else { samples::write_out(&folder) } {
            Ok(()) => {
                // The tree shows another folder than the copy's, and would only take up room.
                self.docks.left.is_open &= is_here;
                self.open(&folder.join(sample));
            }
            Err(error) => {
                self.fail(format!("Cannot write the samples to {}: {}", folder.display(), describe(&error)))
            }
        }
    }

    pub fn pick_starter(&mut self) {
        let items = LANGUAGES.iter().map(|&language| Item::new(language.name, language)).collect();
        self.popup(Picker::new("New program", items, |ide, &language| {
            let suggested = ide.display_path(&samples::starter_path(language, &ide.root));
            ide.popup(Prompt::path("New program", &suggested, move |ide, path| {
                match samples::create(&path, language.starter.as_bytes()) {
                    Ok(()) => _ = ide.open(&path),
                    Err(error) => {
                        ide.fail(format!("Cannot create {}: {}", ide.display_path(&path), describe(&error)))
                    }
                }
            }));
        }));
    }

    pub fn draw_welcome(&self, canvas: &mut Canvas, area: Rect) {
        let (theme, columns, rows) =
            (self.theme(), area.width.saturating_sub(4).min(62), LISTED.len() as u16 + 14);
        let page = split_columns(
            split_rows(area, area.height.saturating_sub(rows) * 2 / 5).1,
            (area.width - columns) / 2,
        )
        .1;
        let (logo, page) =
            split_rows(Rect { width: columns, ..page }, if area.height >= rows - 1 { 4 } else { 0 });
        for (index, (fish, letters)) in LOGO.into_iter().enumerate() {
            let spans = vec![
                Span::styled(letters, theme.accent.bold()),
                Span::styled(format!("  {fish}"), theme.series[index * 2]),
            ];
            canvas.line(row(logo, index), spans);
        }
        let version = format!("shoal {}", env!("CARGO_PKG_VERSION"));
        canvas.line(
            page,
            vec![version.into(), Span::styled(" · edit, build and debug, backwards too", theme.muted)],
        );
        let invitation = Span::styled(
            format!(
                "   {}arrows choose, Enter opens",
                if self.docks.focus.is_some() { "Esc, then " } else { "" }
            ),
            theme.muted,
        );
        canvas.line(row(page, 2), vec![Span::styled("Try a sample", Style::new().bold()), invitation]);
        for (language, (own, programs)) in LISTED.iter().enumerate() {
            let mut rest = canvas.line(
                row(page, 4 + language),
                Span::styled(format!("{:9}", own.name), theme.series[language % 6]),
            );
            let labels: Vec<_> = programs
                .iter()
                .map(|path| format!(" {} ", path.file_stem().unwrap_or_default().display()))
                .collect();
            let chosen = (language == self.welcome.language).then_some(self.welcome.index);
            let reaches = |first: &usize| {
                labels[*first..=chosen.unwrap_or(0)].iter().map(|label| width(label)).sum::<usize>()
                    < rest.width.into()
            };
            let first = (0..chosen.unwrap_or(0)).find(reaches).or(chosen).unwrap_or(0);
            for (index, label) in labels.iter().enumerate().skip(first) {
                let style = if chosen == Some(index) {
                    theme.choice(self.docks.focus.is_none())
                } else {
                    Style::new()
                };
                rest = canvas.button(rest, Span::styled(label, style), Target::Sample { language, index });
            }
        }
        for (index, (command, words)) in FIRST_STEPS.into_iter().enumerate() {
            let (left, right) = split_columns(row(page, 5 + LISTED.len() + index / 2), 25);
            let key = Span::styled(
                format!("{:1$} ", self.settings.keymap.label(command), [8, 10][index % 2]),
                theme.accent,
            );
            canvas.button(
                [left, right][index % 2],
                Line::from(vec![key, Span::styled(words, theme.muted)]),
                Target::Command(command),
            );
        }
    }
}
