//! The box in which a search is typed.

use ratatui::layout::Rect;
use ratatui::text::Span;

use super::{MOST_MATCHES, Reach};
use crate::editor::search::Query;
use crate::ide::popups::{Field, Outcome, Popup, clicked};
use crate::ide::view::canvas::{padded, row, split_columns};
use crate::ide::view::status::counted;
use crate::ide::view::{Canvas, Hint};
use crate::ide::{Ide, Input};

type Flag = fn(&mut Query) -> &mut bool;

/// Each option's key, badge and flag.
const OPTIONS: [(&str, &str, Flag); 3] = [
    ("Alt-C", " Aa ", |query| &mut query.match_case),
    ("Alt-W", " \\b ", |query| &mut query.whole_word),
    ("Alt-R", " .* ", |query| &mut query.is_regex),
];

pub struct Bar {
    reach: Reach,
    find: Field,
    replace: Option<Field>,
    is_on_replace: bool,
    /// Where the cursor was, from which matches are looked for as the query is typed.
    origin: usize,
    error: Option<String>,
    area: Rect,
    badges: [Rect; 3],
}

impl Bar {
    pub fn new(ide: &Ide, reach: Reach, replaces: bool) -> Bar {
        let (mut find, mut replace) =
            (Field::new(&ide.search.query.text), Field::new(&ide.search.replacement));
        (find.placeholder, replace.placeholder) = ("find".into(), "replace with".into());
        let origin = ide.buffer().map_or(0, |buffer| buffer.document.selection().primary().range().start);
        let (error, area, badges) = (ide.search.query.compile().err(), Rect::default(), Default::default());
        Bar {
            reach,
            find,
            replace: replaces.then_some(replace),
            is_on_replace: false,
            origin,
            error,
            area,
            badges,
        }
    }

    fn query_changed(&mut self, ide: &mut Ide) {
        self.error = ide.search.query.compile().err();
        if let (Reach::File, Some(buffer)) = (self.reach, ide.buffer()) {
            let origin = self.origin.min(buffer.text().len_chars());
            ide.select_match(origin..origin, true, None);
        }
    }

    fn submit(&mut self, ide: &mut Ide, all: bool) -> Outcome {
        let replaces = self.replace.is_some() && (all || self.is_on_replace);
        match self.reach {
            _ if self.error.is_some() || ide.search.query.text.is_empty() => {}
            Reach::File if replaces => ide.replace_matches(all),
            Reach::File => self.step(ide, true),
            Reach::Folder => {
                ide.search_folder(replaces);
                return Outcome::Done;
            }
        }
        Outcome::Used
    }

    fn step(&mut self, ide: &mut Ide, forwards: bool) {
        if self.reach == Reach::File && !ide.search.query.text.is_empty() {
            ide.find_again(forwards);
            ide.message = None;
            self.origin =
                ide.buffer().map_or(0, |buffer| buffer.document.selection().primary().range().start);
        }
    }

    fn tally(&self, ide: &Ide) -> Span<'static> {
        let (theme, count) = (ide.theme(), ide.search.scan.as_ref().map_or(0, |scan| scan.bytes.len()));
        let more = if count == MOST_MATCHES { "+" } else { "" };
        match (&self.error, ide.match_number()) {
            (Some(error), _) => Span::styled(format!(" {error} "), theme.error),
            _ if self.reach == Reach::Folder || ide.search.query.text.is_empty() => Span::default(),
            _ if count == 0 => Span::styled(" no matches ", theme.error),
            (None, Some(number)) => Span::styled(format!(" {number} of {count}{more} "), theme.muted),
            (None, None) => Span::styled(format!(" {}{more} ", counted(count, "match")), theme.muted),
        }
    }
}

impl Popup for Bar {
    fn input(&mut self, ide: &mut Ide, input: &Input) -> Outcome {
        let is = |name: &str| matches!(input, Input::Key(key) if key.is(name));
        let command = if let Input::Key(key) = input {
            ide.settings.keymap.command(*key).map(|command| command.name)
        } else {
            None
        };
        let toggled = OPTIONS
            .iter()
            .zip(self.badges)
            .find(|((key, ..), badge)| is(key) || clicked(input).is_some_and(|at| badge.contains(at)));
        let field = self.replace.as_mut().filter(|_| self.is_on_replace).unwrap_or(&mut self.find);
        if let Some(((.., flag), _)) = toggled {
            *flag(&mut ide.search.query) ^= true;
            self.query_changed(ide);
        } else if is("Enter") || is("Alt-Enter") || is("Alt-A") {
            return self.submit(ide, !is("Enter"));
        } else if is("Up") || is("Shift-Enter") || command == Some("find-previous") {
            self.step(ide, false);
        } else if is("Down") || matches!(command, Some("find-next" | "find")) {
            self.step(ide, true);
        } else if is("Tab") || is("Shift-Tab") {
            self.replace = self.replace.take().or(Bar::new(ide, self.reach, true).replace);
            self.is_on_replace ^= true;
        } else if matches!(command, Some("undo" | "redo")) {
            return Outcome::Dismissed;
        } else if field.input(ide, input) {
            ide.search.replacement =
                self.replace.as_ref().map_or_else(|| ide.search.replacement.clone(), Field::text);
            if std::mem::replace(&mut ide.search.query.text, self.find.text()) != ide.search.query.text {
                self.query_changed(ide);
            }
        } else if let Some(position) = clicked(input).filter(|position| self.area.contains(*position)) {
            self.is_on_replace = self.replace.is_some() && position.y > self.area.y + 1;
        } else if matches!(input, Input::Mouse(_)) && clicked(input).is_none() {
            return Outcome::Ignored;
        } else {
            // Any other command means that the search is over.
            return if command.is_some() && !is("Esc") {
                Outcome::Dismissed
            } else {
                ide.unclaimed(input, self.area)
            };
        }
        Outcome::Used
    }

    fn draw(&mut self, ide: &Ide, canvas: &mut Canvas, screen: Rect) {
        let (theme, editor) = (ide.theme(), ide.sides[ide.side].text_area);
        let editor =
            if ide.buffer().is_some() && editor.width >= 40 && editor.height >= 8 { editor } else { screen };
        let (width, height) =
            (editor.width.min(48), editor.height.min(if self.replace.is_some() { 4 } else { 3 }));
        self.area = Rect::new(editor.right() - width, editor.y, width, height);
        // It gets out of the way of the match.
        if canvas.caret.is_some_and(|caret| self.area.contains(caret)) {
            self.area.y = editor.bottom() - height;
        }
        let title = match (self.reach, &self.replace) {
            (Reach::File, None) => "Find",
            (Reach::File, Some(_)) => "Replace",
            (Reach::Folder, None) => "Find in the folder",
            (Reach::Folder, Some(_)) => "Replace in the folder",
        };
        let inside = padded(canvas.frame(self.area, title, &theme), 1);
        let (edge, tally) =
            (padded(row(self.area, usize::from(height).saturating_sub(1)), 2), self.tally(ide));
        if canvas.line_right(edge, tally.clone()) == edge {
            canvas.line(edge, tally);
        }
        let (field, mut rest) = split_columns(row(inside, 0), inside.width.saturating_sub(12));
        let mut query = ide.search.query.clone();
        for ((_, badge, flag), area) in OPTIONS.iter().zip(&mut self.badges) {
            (*area, rest) = split_columns(rest, 4);
            canvas.line(
                *area,
                Span::styled(*badge, if *flag(&mut query) { theme.accent.reversed() } else { theme.muted }),
            );
        }
        self.find.draw(canvas, field, !self.is_on_replace, &theme);
        if let Some(replace) = &self.replace {
            replace.draw(canvas, row(inside, 1), self.is_on_replace, &theme);
        }
    }

    fn hints(&self) -> Vec<Hint> {
        let actions: &[Hint] = match (self.reach, self.is_on_replace) {
            (Reach::File, false) => {
                &[Hint::Key("Enter", "next"), Hint::Key("↑", "back"), Hint::Key("Tab", "replace")]
            }
            (Reach::File, true) => {
                &[Hint::Key("Enter", "replace"), Hint::Key("Alt-A", "all"), Hint::Key("↓", "skip")]
            }
            (Reach::Folder, false) => &[Hint::Key("Enter", "search"), Hint::Key("Tab", "replace")],
            (Reach::Folder, true) => &[Hint::Key("Enter", "replace all")],
        };
        [
            actions,
            &[
                Hint::Key("Alt-R", "regex"),
                Hint::Key("Alt-C", "case"),
                Hint::Key("Alt-W", "word"),
                Hint::Key("Esc", "close"),
            ],
        ]
        .concat()
    }
}
