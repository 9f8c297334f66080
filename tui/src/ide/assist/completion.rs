//! The list of names that opens while typing.

use ratatui::layout::{Position, Rect};
use ratatui::text::Span;
use shoal_engine::analysis::{Completion, Completions, DefinitionKind};

use super::moment;
use crate::editor::Grouping;
use crate::editor::text::Text;
use crate::editor::typing::{self, Replacement};
use crate::ide::panes::{List, Step};
use crate::ide::popups::{Outcome, Popup, beside, emphasized, rank};
use crate::ide::view::canvas::{padded, row, split_columns, split_rows, width};
use crate::ide::view::{Canvas, Hint};
use crate::ide::{BufferId, Ide, Input};

const MOST_ROWS: usize = 8;

struct Menu {
    buffer: BufferId,
    /// Where the name being typed starts.
    start: usize,
    typed: Option<String>,
    items: Vec<Completion>,
    matches: Vec<usize>,
    list: List,
    /// It was asked for, or moved through. Until then Enter starts a new line, as the typist expects.
    is_wanted: bool,
}

impl Ide {
    pub fn complete(&mut self) {
        self.popups.clear();
        self.ask(|ide, analysis, place| ide.show_completions(analysis.completions(place), true));
    }

    /// Opens the list unasked, after a member operator or the second letter of a name.
    pub fn complete_after(&mut self, character: char) {
        let is_helpful =
            self.settings.config.editor.auto_complete && !character.is_whitespace() && self.popups.is_empty();
        let theme = self.theme();
        self.absorb_edits();
        let Some(buffer) = self.buffer_mut().filter(|_| is_helpful) else { return };
        let (Some(language), text, head) = (buffer.language, buffer.text().clone(), buffer.document.head())
        else {
            return;
        };
        let (name, line) = (text.run_around(head, language.is_name_character), text.char_to_line(head));
        let is_name = name.end == head && name.len() >= 2 && !text.char(name.start).is_numeric();
        if is_name || character == '.' {
            let quoted = buffer
                .highlighter()
                .map(|highlighter| highlighter.quoted(&text, line, &theme))
                .unwrap_or_default();
            if !quoted.iter().any(|part| part.contains(&(head - 1 - text.line_to_char(line)))) {
                self.offer_completions();
            }
        }
    }

    pub fn is_completing(&self) -> bool {
        self.find_popup::<Menu>().is_some()
    }

    /// Gathering the names of a large program must not hold up the next key.
    fn offer_completions(&mut self) {
        self.ask(|ide, analysis, place| {
            let (analysis, asked) = (analysis.clone(), ide.buffer().map(moment));
            ide.mailbox.spawn(
                move || analysis.completions(place),
                move |ide, completions| {
                    if ide.buffer().map(moment) == asked
                        && (completions.are_members || completions.start != place)
                    {
                        ide.show_completions(completions, false);
                    }
                },
            );
        });
    }

    fn show_completions(&mut self, Completions { start, items, .. }: Completions, is_wanted: bool) {
        let Some(buffer) = self.buffer().filter(|_| self.popups.is_empty()) else { return };
        let (start, (typed, matches, list)) =
            (buffer.text().position_of(start.line, start.column), Default::default());
        let mut menu = Menu { buffer: buffer.id, start, typed, items, matches, list, is_wanted };
        if menu.refresh(self) {
            self.popup(menu);
        } else if is_wanted {
            self.inform("No names fit here");
        }
    }
}

impl Menu {
    fn accept(&self, ide: &mut Ide) {
        let name = &self.items[self.matches[self.list.chosen]].name;
        let Some(belongs) =
            ide.buffer().and_then(|buffer| buffer.language).map(|language| language.is_name_character)
        else {
            return;
        };
        ide.edit(|document| {
            typing::replace_each(document, Grouping::Alone, |text, cursor| {
                Replacement::new(text.run_around(cursor.head, belongs).start..cursor.head, name)
            });
        });
    }
}

impl Popup for Menu {
    fn input(&mut self, ide: &mut Ide, input: &Input) -> Outcome {
        let step = match input {
            Input::Key(key) if key.is("Esc") => return Outcome::Done,
            Input::Key(key) if key.is("Tab") => Some(Step::Taken),
            Input::Key(key) if key.character().is_some() || key.is("Backspace") => return Outcome::Ignored,
            Input::Key(key) if key.is("Home") || key.is("End") || (key.is("Enter") && !self.is_wanted) => {
                None
            }
            _ => self.list.screen_input(input, self.matches.len()),
        };
        self.is_wanted = true;
        match step {
            Some(Step::Taken) => {
                self.accept(ide);
                Outcome::Done
            }
            Some(Step::Moved) => Outcome::Used,
            None => Outcome::Dismissed,
        }
    }

    fn refresh(&mut self, ide: &Ide) -> bool {
        let Some(buffer) =
            ide.buffer().filter(|buffer| buffer.id == self.buffer && ide.docks.focus.is_none())
        else {
            return false;
        };
        let (Some(language), head) = (buffer.language, buffer.document.head()) else { return false };
        if buffer.text().run_around(head, language.is_name_character).start != self.start {
            return false;
        }
        let typed = buffer.text().slice(self.start..head).to_string();
        if self.typed.as_ref() != Some(&typed) {
            self.matches = rank(&typed, self.items.iter().map(|item| [item.name.as_str()]));
            // Unasked, it keeps quiet about loose matches and about a name that is already whole.
            if !self.is_wanted {
                let initial = |name: &str| name.chars().next().map(|letter| letter.to_ascii_lowercase());
                self.matches
                    .retain(|&index| typed.is_empty() || initial(&self.items[index].name) == initial(&typed));
                if self.items.iter().any(|item| item.name == typed) {
                    return false;
                }
            }
            self.typed = Some(typed);
            self.list.choose(0);
        }
        !self.matches.is_empty()
    }

    fn draw(&mut self, ide: &Ide, canvas: &mut Canvas, screen: Rect) {
        let (theme, Some(caret), Some(typed)) = (ide.theme(), canvas.caret, &self.typed) else { return };
        let widest = |part: fn(&Completion) -> &str| {
            self.matches.iter().take(200).map(|&index| width(part(&self.items[index]))).max().unwrap_or(0)
        };
        let (names, details) =
            (widest(|item| &item.name).min(32) as u16, widest(|item| &item.detail).min(44) as u16);
        let documentation = self.items[self.matches[self.list.chosen]].documentation.as_deref();
        let (rows, extra) =
            (self.matches.len().min(MOST_ROWS) as u16, if documentation.is_some() { 2 } else { 0 });
        let columns =
            (names + details + 8).max(documentation.map_or(0, |text| width(text).min(72) as u16 + 4));
        let corner = Position::new(caret.x.saturating_sub(width(typed).min(100) as u16 + 4), caret.y);
        let inside = canvas.frame(beside(screen, corner, columns, rows + extra + 2), "", &theme);
        let (body, footer) = split_rows(inside, rows);
        for (index, area) in self.list.rows(canvas, body, self.matches.len(), theme.selection) {
            let item = &self.items[self.matches[index]];
            let (letter, color) = match item.kind {
                Some(DefinitionKind::Function | DefinitionKind::Method) => ("ƒ ", 0),
                Some(DefinitionKind::Type | DefinitionKind::Module) => ("t ", 2),
                Some(DefinitionKind::Field) => ("· ", 4),
                Some(_) => ("v ", 1),
                None => ("k ", 3),
            };
            let (name, detail) = split_columns(
                canvas.line(padded(area, 1), Span::styled(letter, theme.series[color])),
                names + 2,
            );
            canvas.line(name, emphasized(&item.name, typed, theme.accent.bold()));
            canvas.line(detail, Span::styled(&item.detail, theme.muted));
        }
        canvas.repeat(row(footer, 0), '─', theme.border);
        canvas.line(padded(row(footer, 1), 1), documentation.unwrap_or_default());
    }

    fn hints(&self) -> Vec<Hint> {
        vec![
            Hint::Key(if self.is_wanted { "Tab/Enter" } else { "Tab" }, "accept"),
            Hint::Key("↑↓", "choose"),
            Hint::Key("Esc", "close"),
        ]
    }
}
