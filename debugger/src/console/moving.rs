//! Commands that start, move and end the program.

use super::{breaking, count};
use crate::error::invalid;
use crate::{Debugger, Motion, Reason, Result, Stop, Stream};

pub fn run(debugger: &mut Debugger, words: &str) -> Result<String> {
    launch(debugger, words, Debugger::run)
}

pub fn start(debugger: &mut Debugger, words: &str) -> Result<String> {
    launch(debugger, words, Debugger::start)
}

/// Arguments and redirections last for later runs, as in gdb.
fn launch(debugger: &mut Debugger, line: &str, begin: fn(&mut Debugger) -> Result<Stop>) -> Result<String> {
    debugger.refuse_while_running()?;
    let mut words = words(line)?.into_iter();
    let (mut launch, mut arguments) = (debugger.launch.clone(), Vec::new());
    // A quoted `<` is an argument like any other.
    let is_bare = |sign: char| line.split_whitespace().any(|word| word.starts_with(sign));
    while let Some(word) = words.next() {
        let (stream, path) = match word.split_at_checked(1) {
            Some(("<", path)) if is_bare('<') => (&mut launch.streams.input, path),
            Some((">", path)) if is_bare('>') => (&mut launch.streams.output, path),
            _ => {
                arguments.push(word.into());
                continue;
            }
        };
        let path = if path.is_empty() { words.next() } else { Some(path.into()) };
        let path = path.filter(|path| !path.starts_with('>'));
        let path = path.ok_or_else(|| invalid!("a single `<` or `>` must be followed by a file"))?;
        *stream = Stream::Path(launch.folder.clone().unwrap_or_default().join(path));
    }
    if let Stream::Path(output) = &launch.streams.output
        && debugger.image.sources.iter().any(|source| *source.path == shoal_engine::source::identity(output))
    {
        return Err(invalid!(
            "{} is a source of the program, so its output may not go there",
            output.display()
        ));
    }
    if !arguments.is_empty() {
        launch.arguments = arguments;
    }
    let previous = std::mem::replace(&mut debugger.launch, launch);
    let stop = begin(debugger).inspect_err(|_| debugger.launch = previous)?;
    Ok(debugger.describe(&stop))
}

pub fn set_arguments(debugger: &mut Debugger, line: &str) -> Result<String> {
    debugger.launch.arguments = words(line)?.into_iter().map(Into::into).collect();
    Ok(String::new())
}

fn words(line: &str) -> Result<Vec<String>> {
    shell_words::split(line).map_err(|_| invalid!("a quote is never closed"))
}

pub fn repeat(debugger: &mut Debugger, motion: Motion, times: &str) -> Result<String> {
    let is_continuing = matches!(motion, Motion::Continue | Motion::ReverseContinue);
    let times =
        Some(count(times)?).filter(|&times| times > 0).ok_or_else(|| invalid!("a count starts at 1"))?;
    let mut stop = debugger.resume(motion.clone())?;
    for _ in 1..times {
        let is_ordinary = match stop.reason {
            Reason::Breakpoint(_) | Reason::Changed { .. } => is_continuing,
            _ => stop.reason == Reason::Step,
        };
        if !is_ordinary || debugger.inbox.is_wanted() {
            break;
        }
        stop = debugger.resume(motion.clone())?;
    }
    Ok(debugger.describe(&stop))
}

pub fn finish(debugger: &mut Debugger, _: &str) -> Result<String> {
    repeat(debugger, Motion::Finish(debugger.selected_frame()), "")
}

pub fn reverse_finish(debugger: &mut Debugger, _: &str) -> Result<String> {
    repeat(debugger, Motion::ReverseFinish(debugger.selected_frame()), "")
}

pub fn until(debugger: &mut Debugger, place: &str) -> Result<String> {
    if place.is_empty() {
        return Err(invalid!("`until` needs a line or a function"));
    }
    repeat(debugger, Motion::Until(breaking::target(debugger, place)?), "")
}

pub fn reload(debugger: &mut Debugger, word: &str) -> Result<String> {
    debugger.refuse_while_running()?;
    if !matches!(word, "" | "force") {
        return Err(invalid!("`reload` takes `force`, or nothing"));
    } else if debugger.would_repeat_effects() && word != "force" {
        return Err(invalid!(
            "running again would repeat the program's outside effects; `reload force` does so"
        ));
    }
    let rebuild =
        debugger.rebuild.as_mut().ok_or_else(|| invalid!("the program cannot be rebuilt from here"))?;
    let image = rebuild().map_err(crate::Error::Invalid)?;
    let stop = debugger.reload(image, &[])?;
    Ok(debugger.describe(&stop))
}

pub fn interrupt(debugger: &mut Debugger, _: &str) -> Result<String> {
    debugger.remote().pause();
    Ok(if debugger.is_running() { String::new() } else { "the program is not running".into() })
}

pub fn kill(debugger: &mut Debugger, _: &str) -> Result<String> {
    debugger.timeline()?;
    debugger.kill();
    Ok("killed".into())
}
