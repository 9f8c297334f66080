//! Every command, for lookup, help and completion.

use super::{breaking, columns, inspecting, moving};
use crate::error::invalid;
use crate::{Debugger, Motion, Result};

type Action = fn(&mut Debugger, &str) -> Result<String>;

pub struct Command {
    pub name: &'static str,
    /// Besides these, any start of its name that no other command shares will do.
    pub aliases: &'static [&'static str],
    pub arguments: &'static str,
    pub summary: &'static str,
    /// An empty line runs it again.
    pub(super) repeats: bool,
    /// None for `quit`.
    pub(super) action: Option<Action>,
}

const fn command(
    name: &'static str,
    aliases: &'static [&'static str],
    arguments: &'static str,
    summary: &'static str,
    action: Action,
) -> Command {
    Command { name, aliases, arguments, summary, repeats: false, action: Some(action) }
}

const fn repeating(command: Command) -> Command {
    Command { repeats: true, ..command }
}

macro_rules! motion {
    ($name:literal, $aliases:expr, $summary:literal, $motion:ident) => {
        repeating(command($name, $aliases, "[COUNT]", $summary, |debugger, count| {
            moving::repeat(debugger, Motion::$motion, count)
        }))
    };
}

#[rustfmt::skip]
pub static COMMANDS: &[Command] = &[
    command("run", &["r"], "[ARG...] [< FILE] [> FILE]", "start the program, or start it again", moving::run),
    command("start", &[], "[ARG...] [< FILE] [> FILE]", "start it and stop at its first statement", moving::start),
    motion!("continue", &["c", "cont"], "run on until something stops the program", Continue),
    motion!("step", &["s"], "go to the next statement, entering calls", Step),
    motion!("next", &["n"], "go to the next statement, over calls", Next),
    repeating(command("finish", &["fin"], "", "run until the selected frame returns", moving::finish)),
    command("until", &["u", "advance"], "LOCATION", "run to a place", moving::until),
    motion!("stepi", &["si"], "run one machine instruction", Instruction),
    motion!("reverse-continue", &["rc"], "go back to the last breakpoint hit or watched change", ReverseContinue),
    motion!("reverse-step", &["rs"], "go back one statement", ReverseStep),
    motion!("reverse-next", &["rn"], "go back one statement, over calls", ReverseNext),
    repeating(command("reverse-finish", &["rf"], "", "go back to the selected frame's call", moving::reverse_finish)),
    command("reload", &[], "[force]", "rebuild, and run back to the same breakpoint on the same input", moving::reload),
    command("interrupt", &["pause"], "", "pause the running program", moving::interrupt),
    command("kill", &["k"], "", "end the program and drop its history", moving::kill),
    command("break", &["b", "br"], "[LOCATION] [if EXPR]", "set a breakpoint", breaking::permanent),
    command("tbreak", &["tb"], "[LOCATION] [if EXPR]", "set a breakpoint that stops only once", breaking::temporary),
    command("log", &[], "LOCATION \"text {EXPR}\" [if EXPR]", "print a message at a place, and go on", breaking::log),
    command("watch", &[], "EXPR [if EXPR]", "stop when a value changes", breaking::watch),
    command("condition", &["cond"], "N [EXPR]", "set or remove a breakpoint's condition", breaking::condition),
    command("ignore", &[], "N COUNT", "let a breakpoint's next hits pass", breaking::ignore),
    command("delete", &["d"], "[N...]", "delete breakpoints, or all of them", breaking::delete),
    command("clear", &[], "[LOCATION]", "delete the breakpoints at a place", breaking::clear),
    command("enable", &["en"], "[N...]", "enable breakpoints, or all of them", breaking::enable),
    command("disable", &["dis", "disa"], "[N...]", "disable breakpoints, or all of them", breaking::disable),
    command("backtrace", &["bt", "where"], "[full] [COUNT]", "show the call stack; a negative count, its outer end", inspecting::backtrace),
    command("frame", &["f"], "[N]", "select a frame, or show the selected one", inspecting::frame),
    repeating(command("up", &[], "[COUNT]", "select the caller's frame", inspecting::up)),
    repeating(command("down", &[], "[COUNT]", "select the callee's frame", inspecting::down)),
    command("print", &["p"], "EXPR", "show a value", inspecting::print),
    command("whatis", &["ptype"], "EXPR", "show a variable's type", inspecting::type_of),
    command("unfold", &[], "EXPR[, FIRST]", "list a value's members, or a page of its elements", inspecting::unfold),
    command("set", &[], "var NAME = EXPR", "change a variable or a part of one; `set args ARG...`, the arguments", inspecting::set),
    command("info", &["i"], "SUBJECT", "show locals, args, globals, breakpoints, frame, stack, registers or history", inspecting::info),
    command("types", &[], "", "show the type stack, bottom first", inspecting::types),
    command("ages", &[], "", "show the live objects with their ages, oldest first", inspecting::ages),
    repeating(command("list", &["l"], "[LOCATION[, LAST]]", "show source", inspecting::list)),
    command("disassemble", &["disas"], "", "show the selected frame's machine code with its source", inspecting::disassemble),
    command("help", &["h"], "[COMMAND]", "describe the commands, or one of them", help),
    Command { action: None, ..command("quit", &["q", "exit"], "", "end the program and leave", help) },
];

impl Command {
    /// The one that a word names or abbreviates.
    pub fn named(word: &str) -> Option<&'static Command> {
        find(word).ok()
    }
}

pub(super) fn find(word: &str) -> Result<&'static Command> {
    if let Some(command) =
        COMMANDS.iter().find(|command| command.name == word || command.aliases.contains(&word))
    {
        return Ok(command);
    }
    match COMMANDS.iter().filter(|command| command.name.starts_with(word)).collect::<Vec<_>>()[..] {
        [only] => Ok(only),
        [] => Err(invalid!("there is no command `{word:.40}`; `help` lists them")),
        ref several => {
            let names: Vec<&str> = several.iter().map(|command| command.name).collect();
            Err(invalid!("`{word}` could be {}", names.join(", ")))
        }
    }
}

fn help(_: &mut Debugger, word: &str) -> Result<String> {
    const FOOTNOTE: &str =
        "A LOCATION is [FILE:]LINE[:COL] or a function's name. `help COMMAND` shows arguments.";
    if !word.is_empty() {
        let Command { name, aliases, arguments, summary, .. } = find(word)?;
        let aliases =
            if aliases.is_empty() { String::new() } else { format!(" (also {})", aliases.join(", ")) };
        return Ok(format!("{name} {arguments}\n  {summary}{aliases}"));
    }
    let rows: Vec<[String; 2]> =
        COMMANDS.iter().map(|command| [command.name.into(), command.summary.into()]).collect();
    Ok(format!("{}\n{FOOTNOTE}", columns(&rows)))
}
