//! The console: a line of text in, text out. Commands have gdb's names and abbreviations.

mod breaking;
mod inspecting;
mod moving;
mod table;

pub use table::{COMMANDS, Command};

use crate::error::invalid;
use crate::image::printable;
use crate::{Debugger, Location, Result, Stop};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reply {
    /// Lines that are safe for a terminal, with no line feed after the last. There may be none.
    Text(String),
    Quit,
}

#[derive(Default)]
pub(crate) struct State {
    /// What an empty line does again.
    repeatable: Option<String>,
    /// The line that `list` goes on from.
    pub listed: Option<Location>,
}

impl Debugger {
    /// A command that moves the program returns when it has stopped, and describes the stop.
    pub fn command(&mut self, line: &str) -> Result<Reply> {
        let repeatable = self.console.repeatable.take();
        let line =
            Some(line.trim()).filter(|line| !line.is_empty()).or(repeatable.as_deref()).unwrap_or_default();
        if line.is_empty() || line.starts_with('#') {
            return Ok(Reply::Text(String::new()));
        }
        let (word, arguments) = first_word(line);
        let command = table::find(word).map_err(sanitised)?;
        let Some(action) = command.action else { return Ok(Reply::Quit) };
        if command.arguments.is_empty() && !arguments.is_empty() {
            return Err(invalid!("`{}` takes no arguments", command.name));
        }
        // A count is repeated too, but a listing goes on from where it ended.
        self.console.repeatable =
            command.repeats.then(|| if command.name == "list" { command.name } else { line }.into());
        let text = action(self, arguments).map_err(sanitised)?;
        Ok(Reply::Text(clean_lines(text.trim_end())))
    }

    /// The reason and the place, and then the line of source with the statement marked.
    pub fn describe(&self, stop: &Stop) -> String {
        let past = if stop.in_past { " (replaying)" } else { "" };
        let source = stop.location.as_ref().map(|location| self.excerpt(location));
        clean_lines(format!("{stop}{past}\n{}", source.unwrap_or_default()).trim_end())
    }

    /// Empty if the source is not at hand.
    fn excerpt(&self, location: &Location) -> String {
        /// Of a very long line, only this much is shown on each side of the column.
        const REACH: usize = 100;
        let Some(line) = self.image.line(&location.path, location.line) else { return String::new() };
        let column = location.column.saturating_sub(1) as usize;
        let part =
            |start: usize, count: usize| visible(&line.chars().skip(start).take(count).collect::<String>());
        let (before, after) = (part(column.saturating_sub(REACH), column.min(REACH)), part(column, REACH));
        let marked = width(&part(column, REACH.min(location.width as usize))).max(1);
        format!(
            "{:>5}  {before}{after}\n{:>5}  {}{}\n",
            location.line,
            "",
            " ".repeat(width(&before)),
            "^".repeat(marked)
        )
    }
}

fn sanitised(error: crate::Error) -> crate::Error {
    match error {
        crate::Error::Invalid(_) | crate::Error::Stream { .. } => {
            invalid!("{}", clean_lines(&error.to_string()))
        }
        other => other,
    }
}

fn clean_lines(text: &str) -> String {
    text.split('\n').map(printable).collect::<Vec<_>>().join("\n")
}

fn visible(source: &str) -> String {
    printable(&source.replace('\t', "    "))
}

fn width(text: &str) -> usize {
    unicode_width::UnicodeWidthStr::width(text)
}

/// With the rest, trimmed.
fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    (word, rest.trim())
}

fn number<Number: std::str::FromStr>(text: &str, what: &str) -> Result<Number> {
    text.parse().map_err(|_| match text {
        "" => invalid!("{what} is needed"),
        _ => invalid!("`{text}` is not {what}"),
    })
}

/// A count that may be left out.
fn count(text: &str) -> Result<usize> {
    if text.is_empty() { Ok(1) } else { number(text, "a count") }
}

/// Lines up all columns but the last.
pub(crate) fn columns<const COUNT: usize>(rows: &[[String; COUNT]]) -> String {
    let widths: [usize; COUNT] =
        std::array::from_fn(|index| rows.iter().map(|row| width(&row[index])).max().unwrap_or(0));
    let line = |row: &[String; COUNT]| {
        let padded = row
            .iter()
            .zip(widths)
            .map(|(cell, wide)| format!("{cell}{}", " ".repeat(wide - width(cell) + 2)));
        padded.collect::<String>().trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}
