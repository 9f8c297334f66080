//! Diagnostics on standard error.

use std::io::{IsTerminal, Write};

use shoal_engine::Report;
use shoal_engine::diagnostic::{Format, render};

use super::arguments::MessageFormat;

pub fn show(report: &Report, wanted: MessageFormat) {
    const WIDTH_OF_A_PIPE: usize = 140;
    if report.diagnostics.is_empty() {
        return;
    }
    let is_terminal = std::io::stderr().is_terminal();
    let (format, gap) = match wanted {
        MessageFormat::Short => (Format::Short, ""),
        MessageFormat::Json => (Format::Json, ""),
        MessageFormat::Human => {
            let refuses_colour = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
                || std::env::var_os("TERM").is_some_and(|name| name == "dumb");
            let size =
                is_terminal.then(crossterm::terminal::size).and_then(Result::ok).filter(|size| size.0 > 0);
            let width = size.map_or(WIDTH_OF_A_PIPE, |(columns, _)| columns.into());
            (Format::Human { colour: is_terminal && !refuses_colour, width }, "\n")
        }
    };
    let rendered =
        report.diagnostics.iter().map(|diagnostic| render(diagnostic, &report.sources, format) + "\n");
    _ = std::io::stderr().write_all(rendered.collect::<Vec<_>>().join(gap).as_bytes());
}
