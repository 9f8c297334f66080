//! Where the console's commands come from: a line editor on a terminal, or plain lines.

use std::collections::VecDeque;
use std::io::{self, BufRead, IsTerminal, Read, Write};

use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::MemHistory;
use rustyline::{CompletionType, Config, Context, Editor};
use shoal_debugger::COMMANDS;

const PROMPT: &str = "(shoal) ";
const LONGEST_COMMAND: u64 = 1 << 20;
const COMMANDS_REMEMBERED: usize = 1000;

pub enum Prompt {
    Editing {
        editor: Box<Editor<CommandNames, MemHistory>>,
        /// The rest of a paste of several lines.
        waiting: VecDeque<String>,
    },
    /// Someone is typing, but the output is not a terminal.
    Plain,
    Piped,
}

impl Prompt {
    pub fn new() -> io::Result<Prompt> {
        if !io::stdin().is_terminal() {
            return Ok(Prompt::Piped);
        } else if !io::stdout().is_terminal() {
            return Ok(Prompt::Plain);
        }
        let config = Config::builder().completion_type(CompletionType::List);
        let config = config.max_history_size(COMMANDS_REMEMBERED).map_err(plain_error)?.build();
        let history = MemHistory::with_config(&config);
        let mut editor = Editor::with_history(config, history).map_err(plain_error)?;
        editor.set_helper(Some(CommandNames));
        Ok(Prompt::Editing { editor: Box::new(editor), waiting: VecDeque::new() })
    }

    /// None at the end of the input.
    pub fn read(&mut self) -> io::Result<Option<String>> {
        loop {
            match self {
                Prompt::Editing { editor, waiting } => {
                    if let Some(line) = waiting.pop_front() {
                        editor.add_history_entry(&line).map_err(plain_error)?;
                        return Ok(Some(line));
                    }
                    match editor.readline(PROMPT) {
                        Ok(text) if text.trim().is_empty() => return Ok(Some(text)),
                        Ok(text) => {
                            waiting.extend(text.lines().filter(|line| !is_layout(line)).map(String::from))
                        }
                        // Ctrl-C drops the line.
                        Err(ReadlineError::Interrupted) => {}
                        Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                            writeln!(io::stderr(), "error: the terminal sent bytes that are not UTF-8")?
                        }
                        Err(ReadlineError::Eof) => return Ok(None),
                        Err(error) => return Err(plain_error(error)),
                    }
                }
                Prompt::Plain => {
                    write!(io::stdout(), "{PROMPT}").and_then(|()| io::stdout().flush())?;
                    return read_line()?
                        .map_or_else(|| writeln!(io::stdout()).map(|()| None), |line| Ok(Some(line)));
                }
                Prompt::Piped => match read_line()? {
                    Some(line) if is_layout(&line) => {}
                    line => return Ok(line),
                },
            }
        }
    }
}

/// In a script or a paste, a blank line repeats nothing.
fn is_layout(line: &str) -> bool {
    line.trim().is_empty()
}

fn read_line() -> io::Result<Option<String>> {
    let mut input = io::stdin().lock();
    loop {
        let mut line = Vec::new();
        if input.by_ref().take(LONGEST_COMMAND).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        } else if line.last() == Some(&b'\n') || (line.len() as u64) < LONGEST_COMMAND {
            return Ok(Some(String::from_utf8_lossy(&line).into()));
        }
        input.skip_until(b'\n')?;
        writeln!(io::stderr(), "error: a command may be up to {LONGEST_COMMAND} bytes long")?;
    }
}

fn plain_error(error: ReadlineError) -> io::Error {
    match error {
        ReadlineError::Io(error) => error,
        other => io::Error::other(other),
    }
}

/// Completes the first word.
pub struct CommandNames;

impl Completer for CommandNames {
    type Candidate = String;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<String>)> {
        let start = line[..cursor].trim_start();
        let names = COMMANDS.iter().map(|command| command.name).filter(|name| name.starts_with(start));
        Ok((cursor - start.len(), names.map(|name| format!("{name} ")).collect()))
    }
}

impl rustyline::hint::Hinter for CommandNames {
    type Hint = String;
}
impl rustyline::highlight::Highlighter for CommandNames {}
impl rustyline::validate::Validator for CommandNames {}
impl rustyline::Helper for CommandNames {}
