//! The debugger: through `shoal debug` on a terminal and on pipes, through `shoal dap`, and through its API.

mod ages;
mod bad_input;
mod breakpoints;
mod conditions;
mod console;
mod effects;
mod processes;
mod prompt;
mod results;
mod scenario;
mod stepping;
mod time_travel;
mod values;

use std::path::Path;

use shoal_debugger::{Debugger, Image, Launch};
use shoal_engine::source::Disk;
use shoal_engine::{Compiler, Profile, Request};

pub use console::Console;

fn executable(path: &Path) -> Vec<u8> {
    let build =
        Compiler::default().build(Request { path, language: None, loader: &Disk }, Profile::Debug).unwrap();
    build.executable.unwrap_or_else(|| panic!("{:?}", build.report.diagnostics))
}

fn image(path: &Path) -> Image {
    Image::load(executable(path), &Disk).unwrap()
}

/// With no input, and its output thrown away.
fn debugger(path: &Path) -> Debugger {
    Debugger::new(image(path), Launch::default(), |_| {})
}
