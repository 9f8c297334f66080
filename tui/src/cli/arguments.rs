//! The commands and flags, from which `--help`, the completions and the manual page are made.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum, ValueHint};
use shoal_engine::Profile;
use shoal_engine::lang::{LANGUAGES, Language};

const EXAMPLES: &str = "\
Examples:
  shoal                        open the IDE on this folder, with the samples on offer
  shoal fact.sal:2             open a file at line 2
  shoal run fact.sal 5         build and run, with one argument
  shoal build --release a.skn  write the optimised executable ./a
  shoal watch --run a.josh     rebuild and run again on each save
  shoal debug fact.sal 5       debug at a gdb-style prompt

Exit status: 1 for errors in the source, 2 for a wrong call or an unreadable file, 70 for a run-time error.";

/// A terminal IDE, native compiler and time-travelling debugger for Sally, Scaly, Sailfish, Josh and Sakana
#[derive(Parser)]
#[command(name = "shoal", version, after_help = EXAMPLES, max_term_width = 110)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// Files or a folder to open in the IDE
    #[arg(value_name = "PATH[:LINE[:COL]]")]
    pub paths: Vec<PathBuf>,
    /// The language, if the file's extension does not tell
    #[arg(long = "lang", global = true, value_name = "LANGUAGE", value_parser = language)]
    pub language: Option<&'static Language>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Build a program and run it, leaving no files behind
    Run {
        #[command(flatten)]
        profile: ProfileFlag,
        #[command(flatten)]
        program: ProgramCall,
    },
    /// Write a standalone executable
    Build {
        #[command(flatten)]
        profile: ProfileFlag,
        file: PathBuf,
        /// Where to write it [default: the file's name less its extension, in the current folder]
        #[arg(short, long, value_name = "OUT")]
        output: Option<PathBuf>,
    },
    /// Report errors without building
    Check {
        #[arg(long, value_enum, default_value_t, value_name = "FORMAT")]
        message_format: MessageFormat,
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
    },
    /// Rebuild whenever a file, or anything that it imports, changes
    Watch(WatchOptions),
    /// Write a starter program
    New {
        #[arg(value_name = "LANGUAGE", value_parser = language)]
        starter: &'static Language,
        /// Created if need be [default: the current folder]
        #[arg(value_name = "DIR")]
        folder: Option<PathBuf>,
    },
    /// Debug a source, or an executable that shoal built, at a prompt or with piped commands
    Debug(ProgramCall),
    /// Serve the Debug Adapter Protocol on standard input and output, for other editors
    Dap,
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
    /// Print the manual page, for `shoal man | man -l -`
    Man,
}

#[derive(Args)]
pub struct ProfileFlag {
    /// Optimise, and leave out the debug information
    #[arg(long)]
    release: bool,
}

impl ProfileFlag {
    pub fn get(&self) -> Profile {
        if self.release { Profile::Release } else { Profile::Debug }
    }
}

/// One list, so that whatever follows the file is the program's, even if it looks like a flag of ours.
#[derive(Args)]
pub struct ProgramCall {
    /// The program's file, then its arguments
    #[arg(required = true, trailing_var_arg = true, num_args = 1.., value_names = ["FILE", "ARG"], value_hint = ValueHint::FilePath)]
    words: Vec<OsString>,
}

impl ProgramCall {
    pub fn file(&self) -> &Path {
        Path::new(&self.words[0])
    }

    pub fn arguments(&self) -> &[OsString] {
        &self.words[1..]
    }
}

#[derive(Args)]
pub struct WatchOptions {
    /// Run the program after each good build, ending the previous run first
    #[arg(long)]
    pub run: bool,
    #[command(flatten)]
    pub profile: ProfileFlag,
    /// Write the executable here after each good build
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub program: ProgramCall,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum MessageFormat {
    /// With the source line and a caret
    #[default]
    Human,
    /// One line each
    Short,
    /// One JSON object a line
    Json,
}

fn language(name: &str) -> Result<&'static Language, String> {
    Language::named(name).ok_or_else(|| {
        let names: Vec<String> = LANGUAGES.iter().map(|language| language.name.to_lowercase()).collect();
        format!("the languages are {}", names.join(", "))
    })
}

/// One page, with a section for each command.
pub fn manual_page() -> std::io::Result<Vec<u8>> {
    let mut command = Arguments::command().disable_help_subcommand(true);
    command.build();
    let (mut page, overview) = (Vec::new(), clap_mangen::Man::new(command.clone()));
    overview.render_title(&mut page)?;
    overview.render_name_section(&mut page)?;
    overview.render_synopsis_section(&mut page)?;
    overview.render_options_section(&mut page)?;
    let literal = |text: &str| {
        format!(
            ".nf\n\\&{}\n.fi\n",
            text.trim_end().replace('\\', "\\e").replace('-', "\\-").replace('\n', "\n\\&")
        )
    };
    page.extend(b".SH COMMANDS\n");
    for subcommand in command.get_subcommands() {
        let help = subcommand.clone().term_width(72).render_help().to_string();
        page.extend(format!(".SS {}\n{}", subcommand.get_name(), literal(&help)).as_bytes());
    }
    page.extend(format!(".SH EXAMPLES\n{}", literal(EXAMPLES.trim_start_matches("Examples:\n"))).as_bytes());
    Ok(page)
}
