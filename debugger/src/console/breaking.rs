//! Commands that set and change breakpoints.

use super::{columns, first_word, number};
use crate::error::invalid;
use crate::{Breakpoint, BreakpointId, Debugger, Error, Location, Result, Target, Trigger};

const ID: &str = "a breakpoint's number";

pub fn selected_location(debugger: &Debugger) -> Option<Location> {
    let frame = debugger.view().ok()?.raw_frame(debugger.selected_frame()).ok()?;
    Some(debugger.image.location(debugger.image.place(frame.point)))
}

/// `[FILE:]LINE[:COL]`, a function's name, `+LINES` or `-LINES` from the selected frame's place, or nothing for that.
pub fn target(debugger: &Debugger, text: &str) -> Result<Target> {
    fn split(text: &str) -> Option<(&str, u32)> {
        let (rest, last) = text.rsplit_once(':').unwrap_or(("", text));
        Some((rest, last.parse().ok().filter(|_| !last.starts_with('+'))?))
    }
    let here = selected_location(debugger);
    if text.is_empty() {
        let here = here.ok_or_else(|| invalid!("a line or a function is needed"))?;
        return Ok(Target::Line {
            file: here.path.to_path_buf(),
            line: here.line,
            column: Some(here.column),
        });
    }
    if let (true, Ok(distance), Some(here)) = (text.starts_with(['+', '-']), text.parse(), &here) {
        let line = here.line.saturating_add_signed(distance);
        return Ok(Target::Line { file: here.path.to_path_buf(), line, column: None });
    }
    let Some((rest, last)) = split(text) else { return Ok(Target::Function(text.into())) };
    let (file, line, column) =
        split(rest).map_or((rest, last, None), |(file, line)| (file, line, Some(last)));
    let file = match file.trim_matches(['"', '\'']) {
        "" => here.map_or(debugger.image.sources[0].path.clone(), |here| here.path).to_path_buf(),
        file => file.into(),
    };
    Ok(Target::Line { file, line, column })
}

/// Splits at the first `if` that follows something, or that starts the text if `may_be_bare`.
fn with_condition(text: &str, may_be_bare: bool) -> (&str, Option<String>) {
    let is_word = |&(start, _): &(usize, &str)| {
        let (before, after) = (&text[..start], &text[start + 2..]);
        (before.ends_with(char::is_whitespace) || may_be_bare && start == 0)
            && after.chars().next().is_none_or(|next| next.is_whitespace() || next == '(')
    };
    match text.match_indices("if").find(is_word) {
        Some((start, _)) => (text[..start].trim(), Some(text[start + 2..].trim().into())),
        None => (text, None),
    }
}

fn kind(breakpoint: &Breakpoint) -> &'static str {
    match breakpoint {
        Breakpoint { trigger: Trigger::Change { .. }, .. } => "watchpoint",
        Breakpoint { message: Some(_), .. } => "log point",
        Breakpoint { is_temporary: true, .. } => "temporary breakpoint",
        _ => "breakpoint",
    }
}

fn subject(breakpoint: &Breakpoint) -> String {
    let place = match (&breakpoint.trigger, &breakpoint.location) {
        (Trigger::Change { expression, .. }, _) => format!("on {expression}"),
        (_, Some(location)) => format!("at {location}"),
        (Trigger::Reach(target), None) => format!("at {target} (not in this build)"),
    };
    let message = breakpoint.message.iter().map(|message| format!(" \"{message}\""));
    let condition = breakpoint.condition.iter().map(|condition| format!(" if {condition}"));
    std::iter::once(place).chain(message).chain(condition).collect()
}

fn announce(breakpoint: Breakpoint) -> String {
    format!("{} {} set {}", kind(&breakpoint), breakpoint.id, subject(&breakpoint))
}

fn add(debugger: &mut Debugger, text: &str, is_temporary: bool) -> Result<String> {
    let (place, condition) = with_condition(text, true);
    let breakpoint = Breakpoint::at(target(debugger, place)?);
    debugger.add_breakpoint(Breakpoint { condition, is_temporary, ..breakpoint }).map(announce)
}

pub fn permanent(debugger: &mut Debugger, text: &str) -> Result<String> {
    add(debugger, text, false)
}

pub fn temporary(debugger: &mut Debugger, text: &str) -> Result<String> {
    add(debugger, text, true)
}

pub fn log(debugger: &mut Debugger, text: &str) -> Result<String> {
    let usage = || invalid!("write it as: log LOCATION \"text {{EXPR}}\"");
    let (place, rest) = text.split_once('"').ok_or_else(usage)?;
    // Both the message and a condition may have quotes in them.
    let quotes = rest.match_indices('"').take(100);
    let mut endings = quotes.map(|(end, _)| (&rest[..end], with_condition(&rest[end + 1..], false)));
    let (message, (_, condition)) = endings.find(|(_, (extra, _))| extra.is_empty()).ok_or_else(usage)?;
    let breakpoint = Breakpoint::at(target(debugger, place.trim())?);
    debugger
        .add_breakpoint(Breakpoint { message: Some(message.into()), condition, ..breakpoint })
        .map(announce)
}

pub fn watch(debugger: &mut Debugger, text: &str) -> Result<String> {
    let (expression, condition) = with_condition(text, false);
    let trigger = Trigger::Change { expression: expression.into(), frame: debugger.selected_frame() };
    debugger.add_breakpoint(Breakpoint { condition, ..Breakpoint::new(trigger) }).map(announce)
}

pub fn condition(debugger: &mut Debugger, text: &str) -> Result<String> {
    let (id, condition) = first_word(text);
    let condition = (!condition.is_empty()).then(|| condition.to_owned());
    debugger.change_breakpoint(number(id, ID)?, |breakpoint| breakpoint.condition = condition).map(announce)
}

pub fn ignore(debugger: &mut Debugger, text: &str) -> Result<String> {
    let (id, count) = first_word(text);
    let (id, count) = (number(id, ID)?, number(count, "a count")?);
    let changed = debugger.change_breakpoint(id, |breakpoint| breakpoint.ignore = count)?;
    Ok(format!("{} {id} will let {count} {} pass", kind(&changed), if count == 1 { "hit" } else { "hits" }))
}

/// Takes numbers and ranges such as `2-5`. None is changed unless each names a breakpoint.
fn each(
    debugger: &mut Debugger,
    text: &str,
    change: fn(&mut Debugger, BreakpointId) -> Result<()>,
) -> Result<String> {
    let all = || debugger.breakpoints.iter().map(|breakpoint| breakpoint.public.id);
    let words: Vec<&str> =
        text.split_whitespace().skip_while(|word| "breakpoints".starts_with(word)).collect();
    let mut ids: Vec<BreakpointId> = if words.is_empty() { all().collect() } else { Vec::new() };
    for word in words {
        let (first, last) =
            word.split_once('-').filter(|(first, _)| !first.is_empty()).unwrap_or((word, word));
        let (range, before) = (number(first, ID)?..=number(last, ID)?, ids.len());
        ids.extend(all().filter(|id| range.contains(id)));
        if ids.len() == before {
            return Err(Error::NoBreakpoint(*range.start()));
        }
    }
    ids.sort_unstable();
    ids.dedup();
    ids.into_iter().try_for_each(|id| change(debugger, id)).map(|()| String::new())
}

pub fn delete(debugger: &mut Debugger, text: &str) -> Result<String> {
    each(debugger, text, Debugger::remove_breakpoint)
}

/// Without a column, it takes all that are on the line.
pub fn clear(debugger: &mut Debugger, text: &str) -> Result<String> {
    let target = target(debugger, text)?;
    let place = debugger.image.locate(&target)?;
    let is_exact = !text.is_empty() && matches!(target, Target::Line { column: Some(_), .. });
    let is_there = |own: &Location| {
        (&own.path, own.line) == (&place.path, place.line) && (!is_exact || own.column == place.column)
    };
    let mut found = debugger.breakpoints();
    found.retain(|breakpoint| breakpoint.location.as_ref().is_some_and(is_there));
    if found.is_empty() {
        return Err(invalid!("there is no breakpoint at {}:{}", place.name, place.line));
    }
    let delete = |own: &Breakpoint| {
        debugger.remove_breakpoint(own.id).map(|()| format!("{} {} deleted\n", kind(own), own.id))
    };
    found.iter().map(delete).collect()
}

pub fn enable(debugger: &mut Debugger, text: &str) -> Result<String> {
    each(debugger, text, |debugger, id| debugger.change_breakpoint(id, |own| own.is_enabled = true).map(drop))
}

pub fn disable(debugger: &mut Debugger, text: &str) -> Result<String> {
    each(debugger, text, |debugger, id| {
        debugger.change_breakpoint(id, |own| own.is_enabled = false).map(drop)
    })
}

pub fn table(debugger: &Debugger) -> String {
    let row = |breakpoint: &Breakpoint| {
        let state = if breakpoint.is_enabled { "enabled" } else { "disabled" };
        let ignoring =
            if breakpoint.ignore > 0 { format!(", ignoring {}", breakpoint.ignore) } else { String::new() };
        let hits = format!("hits: {}{ignoring}", breakpoint.hits);
        [breakpoint.id.to_string(), kind(breakpoint).into(), state.into(), hits, subject(breakpoint)]
    };
    let rows: Vec<_> = debugger.breakpoints().iter().map(row).collect();
    if rows.is_empty() { "no breakpoints".into() } else { columns(&rows) }
}
