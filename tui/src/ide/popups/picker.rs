//! A list narrowed by fuzzy matching as one types.

use nucleo_matcher::pattern::{AtomKind, CaseMatching, Normalization, Pattern};
use nucleo_matcher::{Config, Matcher, Utf32Str};
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Span;
use unicode_segmentation::UnicodeSegmentation;

use super::{Field, Outcome, Popup, near_top};
use crate::ide::panes::{List, Step};
use crate::ide::view::canvas::{padded, row, split_rows};
use crate::ide::view::{Canvas, Hint};
use crate::ide::{Ide, Input};

const MOST_ROWS: usize = 14;

pub struct Item<Value> {
    label: String,
    /// At the right, and not matched.
    aside: String,
    other_name: &'static str,
    value: Value,
}

impl<Value> Item<Value> {
    pub fn new(label: impl Into<String>, value: Value) -> Item<Value> {
        Item { label: label.into(), aside: String::new(), other_name: "", value }
    }

    pub fn aside(self, aside: impl Into<String>) -> Item<Value> {
        Item { aside: aside.into(), ..self }
    }

    pub fn also_matching(self, other_name: &'static str) -> Item<Value> {
        Item { other_name, ..self }
    }
}

thread_local! {
    /// A matcher's tables are too large to make for each row.
    static MATCHER: std::cell::RefCell<Matcher> = {
        let mut config = Config::DEFAULT;
        config.prefer_prefix = true;
        Matcher::new(config).into()
    };
}

fn pattern(query: &str) -> Pattern {
    Pattern::new(query, CaseMatching::Ignore, Normalization::Smart, AtomKind::Fuzzy)
}

/// The indices of the candidates that match by any of their names, best first, and otherwise in order.
pub fn rank<'a, const NAMES: usize>(
    query: &str,
    candidates: impl Iterator<Item = [&'a str; NAMES]>,
) -> Vec<usize> {
    let (pattern, mut characters) = (pattern(query), Vec::new());
    let mut score = |name: &str| {
        let score = MATCHER
            .with_borrow_mut(|matcher| pattern.score(Utf32Str::new(name, &mut characters), matcher))?;
        Some((!query.is_empty() && name.eq_ignore_ascii_case(query), score))
    };
    let scored = candidates
        .enumerate()
        .filter_map(|(index, names)| Some((names.into_iter().filter_map(&mut score).max()?, index)));
    let mut scored: Vec<_> = scored.collect();
    scored.sort_by_key(|&(score, _)| std::cmp::Reverse(score));
    scored.into_iter().map(|(_, index)| index).collect()
}

/// A label with the letters that a query matches in a style.
pub fn emphasized<'a>(label: &'a str, query: &str, style: Style) -> Vec<Span<'a>> {
    let mut matched = Vec::new();
    MATCHER.with_borrow_mut(|matcher| {
        pattern(query).indices(Utf32Str::new(label, &mut Vec::new()), matcher, &mut matched)
    });
    let span = |(grapheme, index)| {
        Span::styled(grapheme, if matched.contains(&index) { style } else { Style::new() })
    };
    label.graphemes(true).zip(0..500).map(span).collect()
}

type Action<Value> = fn(&mut Ide, &Value);
type Restore = Box<dyn Fn(&mut Ide)>;

pub struct Picker<Value> {
    title: &'static str,
    field: Field,
    /// None while they are being gathered.
    items: Option<Vec<Item<Value>>>,
    matches: Vec<usize>,
    list: List,
    accept: Action<Value>,
    preview: Option<(Action<Value>, Restore)>,
    /// Enter was pressed before the items came.
    is_awaited: bool,
    area: Rect,
}

impl<Value: 'static> Picker<Value> {
    pub fn new(title: &'static str, items: Vec<Item<Value>>, accept: Action<Value>) -> Picker<Value> {
        Picker { matches: (0..items.len()).collect(), items: Some(items), ..Picker::loading(title, accept) }
    }

    /// One whose items come later, through [`Picker::fill`].
    pub fn loading(title: &'static str, accept: Action<Value>) -> Picker<Value> {
        let (field, matches, list, area) = Default::default();
        Picker { title, field, items: None, matches, list, accept, preview: None, is_awaited: false, area }
    }

    pub fn fill(ide: &mut Ide, items: Vec<Item<Value>>) {
        let Some(picker) = ide.find_popup_mut::<Picker<Value>>().filter(|picker| picker.items.is_none())
        else {
            return;
        };
        picker.items = Some(items);
        picker.narrow();
        if picker.is_awaited {
            ide.offer_to_popups(&Input::Key(crate::config::Key::new(
                crossterm::event::KeyCode::Enter,
                crossterm::event::KeyModifiers::NONE,
            )));
        }
    }

    pub fn starting_at(mut self, index: usize) -> Picker<Value> {
        self.list.choose(index);
        self
    }

    /// Calls `preview` on each item as it is passed, and `restore` if none is taken.
    pub fn previewing(self, preview: Action<Value>, restore: impl Fn(&mut Ide) + 'static) -> Picker<Value> {
        Picker { preview: Some((preview, Box::new(restore))), ..self }
    }

    fn narrow(&mut self) {
        let names = self.items.iter().flatten().map(|item| [item.label.as_str(), item.other_name]);
        self.matches = rank(&self.field.text(), names);
        self.list.choose(0);
    }

    fn chosen(&self) -> Option<&Value> {
        Some(&self.items.as_ref()?[*self.matches.get(self.list.chosen)?].value)
    }
}

impl<Value: 'static> Popup for Picker<Value> {
    fn input(&mut self, ide: &mut Ide, input: &Input) -> Outcome {
        let (query, passed) = (self.field.text(), self.matches.get(self.list.chosen).copied());
        if self.field.input(ide, input) {
            if self.field.text() != query {
                self.narrow();
            }
        } else {
            match (self.list.screen_input(input, self.matches.len()), self.chosen()) {
                (Some(Step::Taken), Some(value)) => {
                    (self.accept)(ide, value);
                    return Outcome::Done;
                }
                (Some(step), _) => self.is_awaited = step == Step::Taken,
                (None, _) => {
                    let outcome = ide.unclaimed(input, self.area);
                    if let Some((_, restore)) = self.preview.as_ref().filter(|_| outcome != Outcome::Used) {
                        restore(ide);
                    }
                    return outcome;
                }
            }
        }
        if let (Some((preview, _)), Some(value)) = (&self.preview, self.chosen())
            && self.matches.get(self.list.chosen).copied() != passed
        {
            preview(ide, value);
        }
        Outcome::Used
    }

    fn draw(&mut self, ide: &Ide, canvas: &mut Canvas, screen: Rect) {
        let (theme, query) = (ide.theme(), self.field.text());
        self.area = near_top(screen, 72, self.matches.len().clamp(1, MOST_ROWS) as u16 + 4);
        let (top, body) = split_rows(canvas.frame(self.area, self.title, &theme), 2);
        let items = self.items.as_deref().unwrap_or_default();
        let rest = canvas.line(padded(top, 1), Span::styled("› ", theme.accent.bold()));
        let rest = canvas
            .line_right(rest, Span::styled(format!(" {}/{}", self.matches.len(), items.len()), theme.muted));
        self.field.draw(canvas, rest, true, &theme);
        canvas.repeat(row(top, 1), '─', theme.border);
        if self.matches.is_empty() {
            canvas.line(
                padded(body, 1),
                Span::styled(if self.items.is_some() { "Nothing matches" } else { "Looking…" }, theme.muted),
            );
        }
        for (index, area) in self.list.rows(canvas, body, self.matches.len(), theme.selection) {
            let item = &items[self.matches[index]];
            let rest = canvas.line(padded(area, 1), emphasized(&item.label, &query, theme.accent.bold()));
            let aside = Span::styled(format!("  {}", item.aside), theme.muted);
            if canvas.line_right(rest, aside.clone()) == rest {
                canvas.line(rest, aside);
            }
        }
    }

    fn hints(&self) -> Vec<Hint> {
        vec![Hint::Key("↑↓", "choose"), Hint::Key("Enter", "accept"), Hint::Key("Esc", "cancel")]
    }
}
