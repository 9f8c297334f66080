//! `shoal dap`.

use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result};
use shoal_engine::diagnostic::{Format, render};
use shoal_engine::lang::Language;

use super::debug::Debuggee;

pub fn serve(language: Option<&'static Language>) -> Result<ExitCode> {
    let load = |path: &Path| {
        let mut errors = Vec::new();
        let image = Debuggee::new(path, language).load(|report| {
            errors.extend(report.diagnostics.iter().map(|own| render(own, &report.sources, Format::Short)));
        });
        image.map_err(|error| format!("{error:#}"))?.ok_or_else(|| errors.join("\n"))
    };
    let served = shoal_debugger::dap::serve(std::io::stdin().lock(), std::io::stdout(), &load);
    served.context("cannot read the Debug Adapter Protocol on standard input").map(|()| ExitCode::SUCCESS)
}
