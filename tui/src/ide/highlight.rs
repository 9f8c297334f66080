//! Syntax colours for the lines on the screen, at a cost that does not grow with the file.
//!
//! The parser's state is kept for the start of each line down to some point, and results are remembered by a
//! line's text and starting state, so a key reparses one line. Far below that point a state is guessed
//! until another thread has caught up.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, LazyLock, Mutex};

use ratatui::style::Style;
use ropey::{Rope, RopeSlice};
use shoal_engine::lang::Language;
use syntect::highlighting;
use syntect::parsing::{ParseState, Scope, ScopeStack, SyntaxDefinition, SyntaxSet, SyntaxSetBuilder};

use super::theme::{self, Theme};

/// Longer lines are left plain.
const LONGEST_LINE: usize = 2_000;
/// How many lines are parsed on the spot to reach the screen.
const NEAR: usize = 150;
/// A guess starts afresh at a multiple of this many lines.
const GUESS_STRIDE: usize = 32;
const REMEMBERED_LINES: usize = 4_000;

#[derive(Clone, PartialEq, Eq)]
pub struct State {
    parser: ParseState,
    scopes: ScopeStack,
}

/// A run of one style, ending at an offset in characters.
#[derive(Clone, Copy)]
pub struct Token {
    pub end: usize,
    pub style: Style,
    /// In a comment or a string.
    pub is_quoted: bool,
}

#[derive(Clone)]
struct Parsed {
    before: Arc<State>,
    after: Arc<State>,
    tokens: Arc<[Token]>,
}

pub struct Highlighter {
    syntax: Arc<SyntaxSet>,
    theme: Arc<highlighting::Theme>,
    /// The state at the start of each line, as far as it is known.
    states: Vec<Arc<State>>,
    remembered: HashMap<String, Vec<Parsed>>,
    styles: HashMap<Vec<Scope>, Style>,
    /// The line that a guess was last made for.
    wanted: Option<usize>,
    /// While another thread is catching up: how many of its lines no edit has touched.
    untouched: Option<usize>,
}

/// Loads a language's syntax, once.
pub fn syntax_of(language: &Language) -> Option<Arc<SyntaxSet>> {
    static LOADED: LazyLock<Mutex<HashMap<&str, Arc<SyntaxSet>>>> = LazyLock::new(Mutex::default);
    let mut loaded = LOADED.lock().ok()?;
    if !loaded.contains_key(language.name) {
        let file =
            theme::EMBEDDED.get_file(format!("syntaxes/{}.sublime-syntax", language.name.to_lowercase()))?;
        let mut builder = SyntaxSetBuilder::new();
        builder.add(SyntaxDefinition::load_from_str(file.contents_utf8()?, true, None).ok()?);
        loaded.insert(language.name, Arc::new(builder.build()));
    }
    loaded.get(language.name).cloned()
}

impl Highlighter {
    pub fn new(language: &Language) -> Option<Highlighter> {
        let syntax = syntax_of(language)?;
        let start = State { parser: ParseState::new(syntax.syntaxes().first()?), scopes: ScopeStack::new() };
        let (theme, remembered, styles) = Default::default();
        Some(Highlighter {
            syntax,
            theme,
            states: vec![Arc::new(start)],
            remembered,
            styles,
            wanted: None,
            untouched: None,
        })
    }

    /// The text has changed, on this line and perhaps below.
    pub fn forget_from(&mut self, line: usize) {
        self.states.truncate(line + 1);
        self.untouched = self.untouched.map(|count| count.min(line + 1));
    }

    pub fn lines(&mut self, text: &Rope, lines: Range<usize>, theme: &Theme) -> Vec<Arc<[Token]>> {
        if !Arc::ptr_eq(&self.theme, &theme.syntax) || self.remembered.len() > REMEMBERED_LINES {
            (self.theme, self.remembered, self.styles) =
                (theme.syntax.clone(), HashMap::new(), HashMap::new());
        }
        let known = lines.start.min(self.states.len() - 1);
        let (first, mut state) = if lines.start - known <= NEAR {
            (known, self.states[known].clone())
        } else {
            self.wanted = Some(lines.end);
            (lines.start - lines.start % GUESS_STRIDE, self.states[0].clone())
        };
        let mut tokens = Vec::new();
        for (line, content) in (first..lines.end).zip(parsable_from(text, first)) {
            let parsed = self.parse(content, &state);
            state = parsed.after;
            if line + 1 == self.states.len() {
                self.states.push(state.clone());
            }
            tokens.extend(lines.contains(&line).then_some(parsed.tokens));
        }
        tokens
    }

    /// The offsets of a line's comments and strings.
    pub fn quoted(&mut self, text: &Rope, line: usize, theme: &Theme) -> Vec<Range<usize>> {
        let tokens = self.lines(text, line..line + 1, theme).concat();
        let starts = std::iter::once(0).chain(tokens.iter().map(|token| token.end));
        starts
            .zip(&tokens)
            .filter(|(_, token)| token.is_quoted)
            .map(|(start, token)| start..token.end)
            .collect()
    }

    /// Work for another thread, if a guess is on the screen. Its result goes to [`Highlighter::caught_up`].
    pub fn catch_up(&mut self, text: &Rope) -> Option<impl FnOnce() -> (usize, Vec<Arc<State>>) + use<>> {
        let (first, end) = (self.states.len(), self.wanted.take().filter(|_| self.untouched.is_none())?);
        self.untouched = Some(usize::MAX);
        let (text, syntax, mut state) = (text.clone(), self.syntax.clone(), self.states[first - 1].clone());
        let advance = move |content: Option<String>| {
            if let Some(content) = content {
                state = parse_line(&syntax, &state, &content, |_, _| {});
            }
            state.clone()
        };
        Some(move || {
            (
                first,
                parsable_from(&text, first - 1).take((end + 1).saturating_sub(first)).map(advance).collect(),
            )
        })
    }

    pub fn caught_up(&mut self, (first, states): (usize, Vec<Arc<State>>)) {
        let valid = self.untouched.take().unwrap_or(0).saturating_sub(first);
        if let Some(known) = self.states.len().checked_sub(first) {
            self.states.extend(states.into_iter().take(valid).skip(known));
        }
    }

    fn parse(&mut self, content: Option<String>, before: &Arc<State>) -> Parsed {
        let Some(content) = content else {
            return Parsed { before: before.clone(), after: before.clone(), tokens: Arc::new([]) };
        };
        let mut earlier = self.remembered.get(&content).into_iter().flatten();
        if let Some(parsed) = earlier.find(|parsed| parsed.before == *before) {
            return parsed.clone();
        }
        static QUOTED: LazyLock<Vec<Scope>> = LazyLock::new(|| {
            ["comment", "string", "constant.character"].into_iter().flat_map(Scope::new).collect()
        });
        let (mut tokens, mut end) = (Vec::new(), 0);
        let after = parse_line(&self.syntax, before, &content, |piece, scopes| {
            let style = self.styles.get(scopes).copied().unwrap_or_else(|| {
                let style =
                    theme::text_style(highlighting::Highlighter::new(&self.theme).style_for_stack(scopes));
                self.styles.insert(scopes.to_vec(), style);
                style
            });
            let is_quoted = scopes.iter().any(|&scope| QUOTED.iter().any(|kind| kind.is_prefix_of(scope)));
            end += piece.chars().count();
            tokens.push(Token { end, style, is_quoted });
        });
        let parsed = Parsed { before: before.clone(), after, tokens: tokens.into() };
        let variants = self.remembered.entry(content).or_default();
        variants.truncate(15);
        variants.insert(0, parsed.clone());
        parsed
    }
}

/// The lines from `first` on, each ending in a line feed. Those that are too long, or past the end, are none.
fn parsable_from(text: &Rope, first: usize) -> impl Iterator<Item = Option<String>> {
    let parsable = |line: RopeSlice| {
        let mut content = String::from(Some(line).filter(|line| line.len_bytes() <= LONGEST_LINE)?);
        let bare =
            content.strip_suffix('\n').map_or(&*content, |rest| rest.strip_suffix('\r').unwrap_or(rest));
        content.replace_range(bare.len().., "\n");
        Some(content)
    };
    text.get_lines_at(first).into_iter().flatten().map(parsable).chain(std::iter::repeat(None))
}

/// Calls `piece` for each run of the line, and returns the state after it.
fn parse_line(
    syntax: &SyntaxSet,
    before: &Arc<State>,
    line: &str,
    mut piece: impl FnMut(&str, &[Scope]),
) -> Arc<State> {
    /// Unclosed brackets would otherwise make each line's state larger than the last.
    const DEEPEST: usize = 100;
    let (mut state, mut start) = (State::clone(before), 0);
    for (offset, operation) in state.parser.parse_line(line, syntax).unwrap_or_default() {
        if offset > start {
            piece(&line[start..offset], state.scopes.as_slice());
            start = offset;
        }
        if state.scopes.apply(&operation).is_err() {
            return before.clone();
        }
    }
    piece(&line[start..], state.scopes.as_slice());
    if state == **before || state.scopes.len() > DEEPEST { before.clone() } else { Arc::new(state) }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use shoal_engine::lang::LANGUAGES;

    use super::*;
    use crate::ide::theme::Depth;

    fn styles(highlighter: &mut Highlighter, text: &Rope, theme: &Theme) -> Vec<(usize, Style)> {
        let lines = highlighter.lines(text, 0..text.len_lines(), theme);
        lines.concat().iter().map(|token| (token.end, token.style)).collect()
    }

    #[test]
    fn every_language_is_coloured_and_remembered_lines_never_go_stale() {
        let theme = Theme::load("reef", Path::new("/nonexistent"), Depth::True).unwrap();
        for language in LANGUAGES {
            let (mut text, mut random) = (Rope::from_str(language.starter), fastrand::Rng::with_seed(1));
            let mut kept = Highlighter::new(language).expect(language.name);
            let first = styles(&mut kept, &text, &theme);
            assert!(first.iter().any(|(_, style)| *style != first[0].1), "{}", language.name);
            for _ in 0..15 {
                let position = random.usize(..text.len_chars());
                text.insert(position, random.choice(["\"", "/*", "*/", "{|", "|}", "\n"]).unwrap());
                kept.forget_from(text.char_to_line(position));
                assert_eq!(
                    styles(&mut kept, &text, &theme),
                    styles(&mut Highlighter::new(language).unwrap(), &text, &theme)
                );
            }
        }
    }
}
