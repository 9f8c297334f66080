//! Commands that look at a stopped program, and the one that changes it.

use std::fmt::Write;

use shoal_engine::lang::Inspector;

use super::{breaking, columns, count, first_word, moving, number, visible};
use crate::error::invalid;
use crate::image::Place;
use crate::view::{Detail, Frame};
use crate::{Debugger, Location, Result, Target, Variable};

const FRAMES_SHOWN: usize = 50;
const PAGE: usize = 100;
const LINES_LISTED: u32 = 10;

fn frame_line(frame: &Frame) -> String {
    format!("#{:<2} {frame} at {}\n", frame.index, frame.location)
}

pub fn backtrace(debugger: &mut Debugger, text: &str) -> Result<String> {
    let view = debugger.view()?;
    let (is_full, text) = match first_word(text) {
        ("full" | "-full", rest) => (true, rest),
        _ => (false, text),
    };
    let indexes = match text.strip_prefix('-') {
        Some(outermost) => view.depth(usize::MAX).saturating_sub(count(outermost)?)..usize::MAX,
        None if text.is_empty() => 0..FRAMES_SHOWN,
        None => 0..count(text)?,
    };
    let mut lines = String::new();
    for frame in view.frames(indexes.clone()) {
        lines += &frame_line(&frame);
        if is_full {
            lines.extend(
                listing(&view.variables(frame.index)?, "").lines().map(|line| format!("      {line}\n")),
            );
        }
        lines.extend(frame.elision().map(|note| format!("    ... {note}\n")));
    }
    if view.raw_frame(indexes.end).is_ok() {
        lines += "(more frames follow; `backtrace COUNT` shows more, and `backtrace -COUNT` the outermost)";
    }
    Ok(if lines.is_empty() { "no frames".into() } else { lines })
}

fn select(debugger: &mut Debugger, index: usize) -> Result<String> {
    debugger.select_frame(index)?;
    let frame = debugger.view()?.frame(index)?;
    Ok(frame_line(&frame) + &debugger.excerpt(&frame.location))
}

pub fn frame(debugger: &mut Debugger, text: &str) -> Result<String> {
    select(
        debugger,
        if text.is_empty() { debugger.selected_frame() } else { number(text, "a frame's number")? },
    )
}

pub fn up(debugger: &mut Debugger, text: &str) -> Result<String> {
    let wanted = debugger.selected_frame().saturating_add(count(text)?);
    match debugger.view()?.depth(wanted.saturating_add(1)).saturating_sub(1) {
        index if index == debugger.selected_frame() && index != wanted => {
            Err(invalid!("this is the outermost frame"))
        }
        index => select(debugger, index),
    }
}

pub fn down(debugger: &mut Debugger, text: &str) -> Result<String> {
    debugger.view()?;
    match debugger.selected_frame() {
        0 => Err(invalid!("this is the innermost frame")),
        index => select(debugger, index.saturating_sub(count(text)?)),
    }
}

fn evaluate(debugger: &Debugger, text: &str) -> Result<Variable> {
    debugger.view()?.evaluate(debugger.selected_frame(), text, Detail::Full)
}

fn listing(variables: &[Variable], if_none: &str) -> String {
    let lines: String =
        variables.iter().map(|variable| format!("{} = {}\n", variable.name, variable.text)).collect();
    if lines.is_empty() { if_none.into() } else { lines }
}

pub fn print(debugger: &mut Debugger, text: &str) -> Result<String> {
    Ok(listing(&[evaluate(debugger, text)?], ""))
}

pub fn type_of(debugger: &mut Debugger, text: &str) -> Result<String> {
    let variable = evaluate(debugger, text)?;
    variable.value.ok_or_else(|| invalid!("only variables and their parts have types"))?;
    Ok(format!("{}: {}", variable.name, variable.type_name))
}

pub fn unfold(debugger: &mut Debugger, text: &str) -> Result<String> {
    let paged = text.rsplit_once(',').and_then(|(text, first)| Some((text, first.trim().parse().ok()?)));
    let (text, first): (&str, usize) = paged.unwrap_or((text, 0));
    let (variable, end) = (evaluate(debugger, text)?, first.saturating_add(PAGE));
    let children = variable.value.map(|value| debugger.view()?.children(value, first..end)).transpose()?;
    let mut lines = listing(&children.unwrap_or_default(), "nothing to unfold");
    if variable.children.count() > end {
        _ = write!(lines, "({} in all; `unfold {text}, {end}` goes on)", variable.children.count());
    }
    Ok(lines)
}

pub fn set(debugger: &mut Debugger, text: &str) -> Result<String> {
    let assignment = match first_word(text) {
        ("var" | "variable", rest) if !rest.starts_with('=') => rest,
        // A program may have a variable of that name too.
        ("args", rest) if !rest.starts_with('=') => return moving::set_arguments(debugger, rest),
        _ => text,
    };
    // An index may have `=` in it too, so take the first sign that follows a whole expression.
    let split = |(sign, _)| Ok((evaluate(debugger, &assignment[..sign])?, &assignment[sign + 1..]));
    let splits = assignment.match_indices('=').take(8).map(split);
    let first_good = splits.reduce(|first: Result<_>, next| first.or_else(|error| next.or(Err(error))));
    let (target, expression) = first_good.ok_or_else(|| invalid!("write it as: set var NAME = EXPR"))??;
    let value = target.value.ok_or_else(|| invalid!("`{}` is not something that can be set", target.name))?;
    let was_in_past = debugger.stop().is_some_and(|stop| stop.in_past);
    let assigned = debugger.assign(debugger.selected_frame(), value, expression)?;
    let note = match debugger.timeline()?.beginning() {
        (None, _) => "\n(this is the middle of a statement, so history starts again at the next)",
        _ if was_in_past => "\n(a new future starts here)",
        _ => "",
    };
    Ok(format!("{} = {}{note}", target.name, assigned.text))
}

pub fn info(debugger: &mut Debugger, text: &str) -> Result<String> {
    let (subject, names) = first_word(text);
    let is = |name: &str| {
        !subject.is_empty() && name.starts_with(subject) && (names.is_empty() || name == "registers")
    };
    let frame = debugger.selected_frame();
    if is("breakpoints") || is("watchpoints") {
        Ok(breaking::table(debugger))
    } else if is("frame") {
        select(debugger, frame)
    } else if is("stack") {
        backtrace(debugger, "")
    } else if is("history") {
        history(debugger)
    } else if is("locals") {
        let view = debugger.view()?;
        // The top level's variables are globals, and those are what its frame is asked for.
        let globals = if view.raw_frame(frame + 1).is_err() { view.globals() } else { Vec::new() };
        Ok(listing(&[globals, view.variables(frame)?].concat(), "no locals"))
    } else if is("args") {
        let view = debugger.view()?;
        let (names, mut variables) = (view.frame(frame)?.arguments, view.variables(frame)?);
        variables.retain(|variable| names.iter().any(|(name, _)| *name == variable.name));
        Ok(listing(&variables, "no arguments"))
    } else if is("globals") {
        Ok(listing(&debugger.view()?.globals(), "no globals"))
    } else if is("registers") {
        let row =
            |(name, value): (&str, u64)| [name.into(), format!("{value:#x}"), (value as i64).to_string()];
        let all = debugger.view()?.registers();
        let named = |name: &str| {
            let found = all.iter().find(|(own, _)| *own == name.trim_start_matches('$'));
            found.copied().ok_or_else(|| invalid!("there is no register `{name:.40}`"))
        };
        let chosen = if names.is_empty() {
            all.clone()
        } else {
            names.split_whitespace().map(named).collect::<Result<_>>()?
        };
        Ok(columns(&chosen.into_iter().map(row).collect::<Vec<_>>()))
    } else {
        Err(invalid!("`info` takes locals, args, globals, breakpoints, frame, stack, registers or history"))
    }
}

fn history(debugger: &mut Debugger) -> Result<String> {
    debugger.refuse_while_running()?;
    let timeline = debugger.timeline()?;
    let (moment, (first, limit)) = (timeline.present.moment, timeline.beginning());
    let reach = first.map_or("history is empty".into(), |first| format!("history starts at {first}"));
    Ok(format!(
        "statement {moment}{}; {reach} ({limit})",
        if timeline.in_past() { ", replaying" } else { "" }
    ))
}

pub fn types(debugger: &mut Debugger, _: &str) -> Result<String> {
    let language = debugger.image.language;
    if language.inspector != Some(Inspector::TypeStack) {
        return Err(invalid!("{} has no type stack", language.name));
    }
    let stack = debugger.view()?.operands(debugger.selected_frame())?;
    let rows = stack.entries.into_iter().map(|operand| {
        let unfolded = operand.unfolded.map_or(String::new(), |parts| format!(" = {parts}"));
        [operand.variable.type_name + &unfolded, operand.variable.text, operand.waiting]
    });
    let table = Some(columns(&rows.collect::<Vec<_>>())).filter(|table| !table.is_empty());
    let arguments = stack.type_arguments.iter().map(|(name, meaning)| format!("where {name} = {meaning}\n"));
    Ok(table.unwrap_or("(empty)\n".into()) + &arguments.collect::<String>())
}

pub fn ages(debugger: &mut Debugger, _: &str) -> Result<String> {
    let language = debugger.image.language;
    if language.inspector != Some(Inspector::ObjectAges) {
        return Err(invalid!("{} has no object ages", language.name));
    }
    let ages = debugger.view()?.ages();
    let rows = ages.objects().map(|(region, object)| {
        let Variable { name, type_name, text, .. } = object.variable.clone();
        let remarks = Some(object.remarks().join("; ")).filter(|remarks| !remarks.is_empty());
        let value = text + &remarks.map_or(String::new(), |remarks| format!("  ({remarks})"));
        [region.age.to_string(), name, type_name, region.to_string(), value]
    });
    let table = Some(columns(&rows.collect::<Vec<_>>())).filter(|table| !table.is_empty());
    let gap = ages.regions.iter().find(|region| region.omitted_before > 0).map(|region| {
        format!(
            "(the stack is deep, so ages {} to {} are left out)",
            region.age - region.omitted_before,
            region.age - 1
        )
    });
    Ok(table.unwrap_or("no objects\n".into()) + &gap.unwrap_or_default())
}

pub fn list(debugger: &mut Debugger, text: &str) -> Result<String> {
    let (image, here) = (debugger.image.clone(), breaking::selected_location(debugger));
    let at = |file: u32, line: u32| image.location(Place { file, line, ..Place::default() });
    let around =
        |centre: Location| Location { line: centre.line.saturating_sub(LINES_LISTED / 2).max(1), ..centre };
    let range = text
        .rsplit_once(',')
        .and_then(|(first, last)| Some((first.trim(), last.trim().parse::<u32>().ok()?)));
    let place = |text: &str| match breaking::target(debugger, text)? {
        Target::Line { file, line, .. } => Ok(at(image.file(&file)?, line.max(1))),
        function => image.locate(&function),
    };
    let first = match (text, range) {
        ("", _) => debugger.console.listed.clone().or(here.clone().map(around)).unwrap_or(at(0, 1)),
        (_, Some((first, _))) => place(first)?,
        _ => around(place(text)?),
    };
    if image.line(&first.path, 1).is_none() {
        return Err(invalid!("{} cannot be read, or has changed since the program was built", first.name));
    }
    let end = range
        .map_or(first.line.saturating_add(LINES_LISTED), |(_, last)| last.max(first.line).saturating_add(1));
    let lines = (first.line..end).map_while(|number| {
        let is_here = here.as_ref().is_some_and(|here| here.path == first.path && here.line == number);
        let line = visible(image.line(&first.path, number)?);
        Some(format!("{}{number:>4}  {line:.500}\n", if is_here { '>' } else { ' ' }))
    });
    let lines = Some(lines.collect::<String>()).filter(|lines| !lines.is_empty());
    let lines = lines.ok_or_else(|| invalid!("{} has no line {}", first.name, first.line))?;
    debugger.console.listed = Some(Location { line: end, ..first });
    Ok(lines)
}

pub fn disassemble(debugger: &mut Debugger, _: &str) -> Result<String> {
    let mut lines = String::new();
    for instruction in debugger.view()?.disassemble(debugger.selected_frame())? {
        if let Some(source) = &instruction.source {
            let line = debugger.image.line(&source.path, source.line).unwrap_or_default();
            let text = line
                .chars()
                .skip(source.column.saturating_sub(1) as usize)
                .take(source.width.min(80) as usize);
            _ = writeln!(lines, "{source}  {}", visible(&text.collect::<String>()));
        }
        let marker = if instruction.is_current { "=>" } else { "" };
        _ = writeln!(lines, "{marker:>3} {:#x}  {}", instruction.address, instruction.text);
    }
    Ok(lines)
}
