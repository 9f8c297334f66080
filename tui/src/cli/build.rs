//! `shoal run`, `build` and `check`.

use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, bail};
use shoal_engine::lang::Language;
use shoal_engine::source::Disk;
use shoal_engine::{Build, Compiler, Profile, Report, Request};

use super::arguments::{MessageFormat, ProgramCall};
use super::{SOURCE_ERRORS, complain, reporting};
use crate::launch::MemoryExecutable;

/// Builds once and shows the diagnostics.
pub fn compile(path: &Path, language: Option<&'static Language>, profile: Profile) -> Result<Build> {
    let build = Compiler::build_and_leak(Request { path, language, loader: &Disk }, profile)?;
    reporting::show(&build.report, MessageFormat::Human);
    Ok(build)
}

/// Becomes the program, so its streams, signals and exit status are ours.
pub fn run(program: &ProgramCall, language: Option<&'static Language>, profile: Profile) -> Result<ExitCode> {
    let Some(bytes) = compile(program.file(), language, profile)?.executable else {
        return Ok(SOURCE_ERRORS.into());
    };
    let executable = MemoryExecutable::new(program.file(), &bytes)?;
    Err(executable.command().args(program.arguments()).exec()).context("cannot start the program")
}

pub fn build(
    file: &Path,
    language: Option<&'static Language>,
    profile: Profile,
    output: Option<PathBuf>,
) -> Result<ExitCode> {
    let Build { report, executable: Some(bytes), .. } = compile(file, language, profile)? else {
        return Ok(SOURCE_ERRORS.into());
    };
    write_executable(
        &output.unwrap_or_else(|| file.file_stem().unwrap_or_default().into()),
        &bytes,
        &report,
    )?;
    Ok(ExitCode::SUCCESS)
}

pub fn check(files: &[PathBuf], language: Option<&'static Language>, format: MessageFormat) -> ExitCode {
    let (mut has_errors, mut unreadable) = (false, None);
    for path in files {
        match shoal_engine::check(Request { path, language, loader: &Disk }) {
            Ok(report) => {
                reporting::show(&report, format);
                has_errors |= report.error_count() > 0;
            }
            Err(error) => unreadable = Some(complain(&error.into())),
        }
    }
    unreadable.unwrap_or(if has_errors { SOURCE_ERRORS.into() } else { ExitCode::SUCCESS })
}

pub fn write_executable(output: &Path, bytes: &[u8], report: &Report) -> Result<()> {
    let refusal = || format!("cannot write the executable {}", output.display());
    if let Ok(existing) = output.metadata() {
        let is_output = |path: &PathBuf| {
            path.metadata().is_ok_and(|own| (own.dev(), own.ino()) == (existing.dev(), existing.ino()))
        };
        if report.dependencies.iter().any(is_output) || Language::of_path(output).is_some() {
            bail!("{}: it would overwrite a source file; choose another name with -o", refusal());
        } else if existing.is_dir() {
            bail!("{}: it is a folder; choose another name with -o", refusal());
        } else if !existing.is_file() {
            return std::fs::write(output, bytes).with_context(refusal);
        }
    }
    // By renaming, so that a copy which is running is undisturbed and nobody sees half a file.
    let replace = || -> std::io::Result<()> {
        let folder =
            output.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let mut builder = tempfile::Builder::new();
        let file =
            builder.prefix(".shoal-").permissions(PermissionsExt::from_mode(0o777)).tempfile_in(folder);
        // The temporary name would only confuse a message.
        let mut file = file.map_err(|error| std::io::Error::from(error.kind()))?;
        // Otherwise ext4 starts writing to the disk at the rename, which can take longer than the build.
        _ = rustix::fs::fallocate(file.as_file(), rustix::fs::FallocateFlags::empty(), 0, bytes.len() as u64);
        file.as_file_mut().write_all(bytes)?;
        file.into_temp_path().persist(output).map_err(|error| error.error)
    };
    replace().map_err(|error| match error.kind() {
        std::io::ErrorKind::NotFound => anyhow::anyhow!("{}: its folder does not exist", refusal()),
        _ => anyhow::anyhow!("{}: {error}", refusal()),
    })
}
