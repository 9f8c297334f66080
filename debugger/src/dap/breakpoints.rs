//! The client's breakpoints. Each request replaces a whole group of them, and may come before there is a program.

use std::path::PathBuf;

use serde::Deserialize;
use serde_json::{Value as Json, json};

use super::positions::{Counting, joined};
use super::wire::Request;
use crate::error::invalid;
use crate::{Breakpoint, BreakpointId, Debugger, Error, Image, Result, Target, Trigger, View};

#[derive(Clone, PartialEq)]
pub enum Group {
    File(PathBuf),
    Functions,
    Data,
}

/// The fields of all three kinds.
#[derive(Clone, Default, PartialEq, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Wish {
    line: u32,
    column: Option<u32>,
    name: String,
    data_id: String,
    condition: Option<String>,
    hit_condition: Option<String>,
    log_message: Option<String>,
}

#[derive(Deserialize)]
pub struct Source {
    pub path: PathBuf,
}

pub fn wishes(request: &Request) -> Result<(Group, Vec<Wish>)> {
    #[derive(Deserialize)]
    struct Arguments {
        source: Option<Source>,
        breakpoints: Option<Vec<Wish>>,
        /// The protocol's older form.
        lines: Option<Vec<u32>>,
    }
    let Arguments { source, breakpoints, lines } = request.arguments()?;
    let group = match request.command.as_str() {
        "setFunctionBreakpoints" => Group::Functions,
        "setDataBreakpoints" => Group::Data,
        _ => Group::File(source.ok_or_else(|| invalid!("`setBreakpoints` needs a source with a path"))?.path),
    };
    let by_line = || lines.into_iter().flatten().map(|line| Wish { line, ..Wish::default() }).collect();
    Ok((group, breakpoints.unwrap_or_else(by_line)))
}

struct Entry {
    /// The client's number for it, which is there before the debugger's is.
    number: u32,
    group: Group,
    wish: Wish,
    id: Option<BreakpointId>,
}

#[derive(Default)]
pub struct Breakpoints {
    entries: Vec<Entry>,
    last_number: u32,
}

impl Breakpoints {
    /// Those that are unchanged stay as they are, with their counts. Gives the ids of the ones that have gone.
    pub fn replace(&mut self, group: &Group, wishes: Vec<Wish>) -> Vec<BreakpointId> {
        let mut old: Vec<Entry> = self.entries.extract_if(.., |entry| entry.group == *group).collect();
        for wish in wishes {
            let kept = old.iter().position(|entry| entry.wish == wish).map(|index| old.swap_remove(index));
            self.entries.push(kept.unwrap_or_else(|| {
                self.last_number += 1;
                Entry { number: self.last_number, group: group.clone(), wish, id: None }
            }));
        }
        old.into_iter().filter_map(|entry| entry.id).collect()
    }

    /// Gives the debugger those that it lacks, of one group or of all, and describes each.
    pub fn install(
        &mut self,
        group: Option<&Group>,
        debugger: &mut Debugger,
        counting: Counting,
    ) -> Vec<Json> {
        let chosen = self.entries.iter_mut().filter(|entry| group.is_none_or(|group| entry.group == *group));
        let described = chosen.map(|entry| {
            let outcome = match entry.id.and_then(|id| debugger.breakpoint(id).ok()) {
                Some(existing) => Ok(existing),
                None => match entry.breakpoint(debugger.image(), debugger.view().ok(), counting) {
                    // It has had its one hit, which a change to the others of its group must not give back.
                    Ok(spent) if spent.is_temporary && entry.id.is_some() => {
                        return entry.describe(Ok(Json::Null));
                    }
                    new => new.and_then(|new| debugger.add_breakpoint(new)),
                },
            };
            entry.id = outcome.as_ref().ok().map(|breakpoint| breakpoint.id);
            entry.describe(outcome.map(|breakpoint| {
                breakpoint
                    .location
                    .map_or(Json::Null, |location| counting.describe(debugger.image(), &location))
            }))
        });
        described.collect()
    }

    /// Describes a group before the launch. `image` is a build of its file, if that is a whole program.
    pub fn foresee(&self, group: &Group, image: Option<&Image>, counting: Counting) -> Vec<Json> {
        let place = |entry: &Entry| {
            let pending = || Error::NotStarted;
            let image = image.ok_or_else(pending)?;
            let Trigger::Reach(target) = entry.breakpoint(image, None, counting)?.trigger else {
                return Err(pending());
            };
            Ok(counting.describe(image, &image.locate(&target)?))
        };
        self.entries
            .iter()
            .filter(|entry| entry.group == *group)
            .map(|entry| entry.describe(place(entry)))
            .collect()
    }

    pub fn is_on_function(&self, id: BreakpointId) -> bool {
        self.entries.iter().any(|entry| entry.id == Some(id) && entry.group == Group::Functions)
    }

    pub fn number(&self, id: BreakpointId) -> Option<u32> {
        self.entries.iter().find(|entry| entry.id == Some(id)).map(|entry| entry.number)
    }
}

impl Entry {
    fn describe(&self, place: Result<Json>) -> Json {
        let (reason, message) = match &place {
            Ok(_) => (None, None),
            Err(Error::NotStarted) => (Some("pending"), Some("the program is not being debugged".into())),
            Err(error) => (Some("failed"), Some(error.to_string())),
        };
        joined(
            json!({ "id": self.number, "verified": place.is_ok(), "reason": reason, "message": message }),
            place.unwrap_or_default(),
        )
    }

    fn breakpoint(&self, image: &Image, view: Option<&View>, counting: Counting) -> Result<Breakpoint> {
        let wish = &self.wish;
        let trigger = match &self.group {
            Group::Functions => Trigger::Reach(Target::Function(wish.name.clone())),
            Group::File(path) => {
                let line = counting.our_line(wish.line);
                let column = wish.column.map(|column| counting.our_column(image, path, line, column));
                Trigger::Reach(Target::Line { file: path.clone(), line, column })
            }
            Group::Data => {
                let parts = wish
                    .data_id
                    .split_once(':')
                    .and_then(|(base, text)| Some((base.parse::<u64>().ok()?, text)));
                let (base, expression) =
                    parts.ok_or_else(|| invalid!("that dataId is not from `dataBreakpointInfo`"))?;
                let mut bases = (0..).map_while(|index| Some(view?.raw_frame(index).ok()?.base));
                let frame = if base == 0 { Some(0) } else { bases.position(|own| own == base) };
                let frame = frame.ok_or_else(|| invalid!("its variable is not on the stack"))?;
                Trigger::Change { expression: expression.into(), frame }
            }
        };
        let given = |text: &Option<String>| text.clone().filter(|text| !text.trim().is_empty());
        let (ignore, is_temporary) =
            given(&wish.hit_condition).map_or(Ok((0, false)), |text| hit_condition(&text))?;
        let (condition, message) = (given(&wish.condition), given(&wish.log_message));
        Ok(Breakpoint { condition, message, ignore, is_temporary, ..Breakpoint::new(trigger) })
    }
}

/// How many hits to ignore, and whether to stop only once.
fn hit_condition(text: &str) -> Result<(u64, bool)> {
    let digits = text.trim_start_matches(['>', '=', ' ']);
    match (text[..text.len() - digits.len()].trim(), digits.trim().parse::<u64>()) {
        ("" | ">=", Ok(count)) => Ok((count.saturating_sub(1), false)),
        ("=" | "==", Ok(count)) => Ok((count.saturating_sub(1), true)),
        (">", Ok(count)) => Ok((count, false)),
        _ => Err(invalid!("a hit condition is N, >= N, > N or == N")),
    }
}
