//! `shoal new`.

use std::path::Path;
use std::process::ExitCode;

use anyhow::bail;
use shoal_engine::diagnostic::printable;
use shoal_engine::lang::Language;

use crate::samples;

pub fn new(language: &Language, folder: &Path) -> anyhow::Result<ExitCode> {
    let path = samples::starter_path(language, folder);
    match samples::create(&path, language.starter.as_bytes()) {
        Err(_) if path.exists() => bail!("{} exists already; name another folder", path.display()),
        Err(error) => bail!("cannot create {}: {error}", path.display()),
        Ok(()) => {}
    }
    let name = printable(&path.to_string_lossy()).into_owned();
    let word = shell_words::quote(&name);
    super::print(
        format!("Created {name}\n  shoal {word}      edits and debugs it\n  shoal run {word}  runs it\n")
            .as_bytes(),
    )
}
