//! The Console: the commands of `shoal debug`, with a history and completion.

use std::collections::VecDeque;

use crossterm::event::KeyCode;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Span;
use shoal_debugger::{COMMANDS, Command};

use super::listing::key_of;
use crate::ide::panes::{Dock, List, Pane};
use crate::ide::popups::Field;
use crate::ide::view::canvas::{padded, split_rows, wrap};
use crate::ide::view::{Canvas, Hint};
use crate::ide::workbench::Run;
use crate::ide::workbench::order::Order;
use crate::ide::{Ide, Input};

const MOST_LINES: usize = 5_000;
const MOST_HISTORY: usize = 500;
const PROMPT: &str = "❯ ";

/// Where a line of the console came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Voice {
    Typed,
    Reply,
    /// A stop after a key.
    Stop,
    Log,
    Failure,
}

#[derive(Default)]
pub struct State {
    lines: VecDeque<(Voice, String)>,
    field: Field,
    history: Vec<String>,
    /// How many entries back in the history the field is.
    recalled: usize,
    /// The lines of a paste that are still to come to the prompt, one after each Enter.
    pasted: VecDeque<String>,
    /// How many lines are hidden below the view.
    scrolled: usize,
    /// How many log messages have come since it was last drawn.
    unread: usize,
    height: u16,
}

pub struct Console;

impl Pane for Console {
    fn name(&self) -> &'static str {
        "Console"
    }

    fn dock(&self) -> Dock {
        Dock::Bottom
    }

    fn title(&self, ide: &Ide) -> String {
        match ide.workbench.panes.console.unread {
            count if count > 0 && !ide.is_visible(self) => format!("{} {count}", self.name()),
            _ => self.name().into(),
        }
    }

    fn draw(&self, ide: &mut Ide, canvas: &mut Canvas, area: Rect) {
        let (theme, has_focus, area) = (ide.theme(), ide.docks.has_focus(self), padded(area, 1));
        let state = &mut ide.workbench.panes.console;
        let room = usize::from(area.height.saturating_sub(1));
        (state.height, state.unread) = (room as u16, 0);
        state.scrolled = state.scrolled.min(state.lines.len().saturating_sub(1));
        let rows_of = |(voice, line): &(Voice, String)| {
            let style = match voice {
                Voice::Typed => theme.accent,
                Voice::Reply => Style::new(),
                Voice::Stop => theme.muted,
                Voice::Log => theme.information,
                Voice::Failure => theme.error,
            };
            wrap(line, area.width).into_iter().rev().map(move |row| Span::styled(row, style))
        };
        let rows: Vec<_> =
            state.lines.iter().rev().skip(state.scrolled).flat_map(rows_of).take(room).collect();
        let (above, below) = split_rows(area, rows.len() as u16);
        rows.into_iter().rev().zip(above.rows()).for_each(|(row, area)| _ = canvas.line(area, row));
        state.field.placeholder =
            if state.lines.is_empty() { "print, break, step, help…".into() } else { String::new() };
        let rest = canvas.line(below, Span::styled(PROMPT, theme.accent.bold()));
        state.field.draw(canvas, rest, has_focus, &theme);
    }

    fn input(&self, ide: &mut Ide, input: &Input) -> bool {
        let state = &mut ide.workbench.panes.console;
        match (key_of(input), List::distance(input, state.height)) {
            (Some(KeyCode::Enter), _) => ide.submit_command(),
            (Some(KeyCode::Up), _) => state.recall(1),
            (Some(KeyCode::Down), _) => state.recall(-1),
            (Some(KeyCode::Tab), _) => ide.complete_command(),
            (None | Some(KeyCode::PageUp | KeyCode::PageDown), Some(rows)) => {
                state.scrolled = state.scrolled.saturating_add_signed(-rows)
            }
            _ if matches!(input, Input::Key(key) if key.is("Ctrl-C")) => {
                state.pasted.clear();
                ide.pause()
            }
            _ if matches!(input, Input::Key(key) if key.is("Ctrl-L")) => state.lines.clear(),
            _ => {
                if let Input::Paste(text) = input {
                    let lines = text.split(['\r', '\n']).skip(1).filter(|line| !line.trim().is_empty());
                    state.pasted = lines.map(str::to_owned).collect();
                }
                let mut field = std::mem::take(&mut state.field);
                let is_used = field.input(ide, input);
                ide.workbench.panes.console.field = field;
                return is_used;
            }
        }
        true
    }

    fn hints(&self, ide: &Ide) -> Vec<Hint> {
        match ide.workbench.panes.console.pasted.is_empty() {
            true => vec![Hint::Key("↑↓", "history"), Hint::Key("Esc", "editor")],
            false => vec![Hint::Key("Enter", "next pasted line"), Hint::Key("Ctrl-C", "drop the rest")],
        }
    }
}

impl State {
    fn recall(&mut self, step: isize) {
        self.recalled = self.recalled.saturating_add_signed(step).min(self.history.len());
        self.field.set_text(self.history.get(self.history.len() - self.recalled).map_or("", String::as_str));
    }
}

impl Ide {
    pub(in crate::ide::workbench) fn print(&mut self, voice: Voice, text: &str) {
        let state = &mut self.workbench.panes.console;
        for line in text.lines() {
            state.lines.push_back((voice, if line.is_empty() { " ".into() } else { line.into() }));
            state.scrolled += usize::from(state.scrolled > 0);
        }
        state.unread += usize::from(voice == Voice::Log);
        state.lines.drain(..state.lines.len().saturating_sub(MOST_LINES));
    }

    fn submit_command(&mut self) {
        let state = &mut self.workbench.panes.console;
        let line = std::mem::take(&mut state.field).text().trim().to_owned();
        state.field.set_text(&state.pasted.pop_front().unwrap_or_default());
        (state.recalled, state.scrolled) = (0, 0);
        if !line.is_empty() && state.history.last() != Some(&line) {
            state.history.push(line.clone());
            state.history.drain(..state.history.len().saturating_sub(MOST_HISTORY));
        }
        self.print(Voice::Typed, &format!("{PROMPT}{line}"));
        let command = line.split_whitespace().next().and_then(Command::named);
        let is_outdated = self.workbench.debugging().is_some_and(|debugging| {
            debugging.drift.is_edited()
                || !self.workbench.is_debugging() && self.front_program().as_ref() != Some(&debugging.program)
        });
        match command.map(|command| command.name) {
            Some("reload") => self.edit_and_resume(),
            Some("run" | "start") if is_outdated => self.debug_afresh(Order::Console(line)),
            // Any other command would end a run without the debugger, to make way for it.
            name if matches!(self.workbench.run, Run::Plain(_)) && !matches!(name, Some("run" | "start")) => {
                self.print(
                    Voice::Failure,
                    "the program is running without the debugger; `run` starts it again with it",
                )
            }
            _ => self.order(Order::Console(line)),
        }
    }

    fn complete_command(&mut self) {
        let field = &mut self.workbench.panes.console.field;
        let start = field.text();
        let names: Vec<_> =
            COMMANDS.iter().map(|command| command.name).filter(|name| name.starts_with(&start)).collect();
        match names[..] {
            [] => {}
            [only] => field.set_text(&format!("{only} ")),
            _ => self.inform(names.join("  ")),
        }
    }
}
