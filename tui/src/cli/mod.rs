//! The command line.

mod arguments;
mod build;
mod dap;
mod debug;
mod new;
mod reporting;
mod watch;

use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use shoal_engine::diagnostic::printable;

use crate::ide;
use arguments::{Arguments, Command};

/// The exit status for errors in the source.
const SOURCE_ERRORS: u8 = 1;
/// The exit status for a wrong call or a file that cannot be read, which is what an `Err` from a command means.
const WRONG_CALL: u8 = 2;

pub fn run() -> ExitCode {
    let Arguments { command, paths, language } = Arguments::try_parse().unwrap_or_else(|error| refuse(error));
    let Some(command) = command else {
        let targets = paths.iter().map(|path| ide::Target::parse(path)).collect();
        return ide::run(ide::Options { targets, language }).unwrap_or_else(|error| complain(&error));
    };
    let outcome = match command {
        Command::Run { profile, program } => build::run(&program, language, profile.get()),
        Command::Build { profile, file, output } => build::build(&file, language, profile.get(), output),
        Command::Check { message_format, files } => Ok(build::check(&files, language, message_format)),
        Command::Watch(options) => watch::watch(&options, language),
        Command::New { starter, folder } => new::new(starter, &folder.unwrap_or_default()),
        Command::Debug(program) => debug::debug(&program, language),
        Command::Dap => dap::serve(language),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "shoal", &mut script);
            print(&script)
        }
        Command::Man => arguments::manual_page().map_err(Into::into).and_then(|page| print(&page)),
    };
    outcome.unwrap_or_else(|error| complain(&error))
}

/// Clap quotes a wrong argument as it is, so it is asked again about arguments that are safe to show.
fn refuse(error: clap::Error) -> ! {
    let safe = std::env::args_os().map(|word| printable(&word.to_string_lossy()).into_owned());
    Arguments::try_parse_from(safe).err().unwrap_or(error).exit()
}

fn complain(error: &anyhow::Error) -> ExitCode {
    _ = writeln!(std::io::stderr(), "shoal: {}", printable(&format!("{error:#}")));
    ExitCode::from(WRONG_CALL)
}

/// A closed pipe ends quietly.
fn print(bytes: &[u8]) -> anyhow::Result<ExitCode> {
    match std::io::stdout().write_all(bytes) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(anyhow::anyhow!("cannot write the output: {error}"))
        }
        _ => Ok(ExitCode::SUCCESS),
    }
}
