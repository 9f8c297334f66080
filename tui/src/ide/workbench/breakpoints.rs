//! Keeping the user's breakpoints and the debugger's the same, whichever side changes them.
//!
//! Those on lines belong to their documents, and those on functions to the folder's state, so both outlive a run.
//! Watchpoints last only as long as their variables, and belong to the debugger.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::{Deserialize, Serialize};
use shoal_debugger::{Breakpoint, Debugger, Target, Trigger};

use super::drift::Drift;
use crate::editor::breakpoint::{self as gutter, BreakpointOptions};
use crate::editor::text::Text;
use crate::ide::{Buffer, BufferId, Ide};

type Number = shoal_debugger::BreakpointId;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FunctionBreakpoint {
    pub function: String,
    #[serde(flatten)]
    pub options: BreakpointOptions,
}

/// Names a breakpoint of any kind.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Handle {
    Line(BufferId, gutter::BreakpointId),
    Function(String),
    /// One that only the debugger has.
    Numbered(Number),
}

/// The debugger's number for each of the user's breakpoints, and what it had against it.
type Links = BTreeMap<Handle, (Number, Option<String>)>;

#[derive(Default)]
pub struct Mirror {
    /// What the debugger has been told.
    sent: BTreeMap<Handle, BreakpointOptions>,
    /// Written on the debugger's thread, so that a change can follow another at once.
    links: Arc<Mutex<Links>>,
    /// Counts the batches sent. A listing from before the last one is out of date.
    batches: u64,
    /// The debugger's breakpoints, as last listed.
    pub listed: Vec<Breakpoint>,
    pub is_stale: bool,
}

fn lock(links: &Mutex<Links>) -> MutexGuard<'_, Links> {
    links.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Mirror {
    /// The debugger's view of a breakpoint, and why it will not stop there, if it will not.
    pub fn state(&self, handle: &Handle) -> Option<(&Breakpoint, Option<String>)> {
        let (number, problem) = match handle {
            Handle::Numbered(number) => (*number, None),
            _ => lock(&self.links).get(handle)?.clone(),
        };
        Some((self.listed.iter().find(|breakpoint| breakpoint.id == number)?, problem))
    }

    /// Those that the user has no copy of.
    fn unlinked(&self) -> Vec<Breakpoint> {
        let links = lock(&self.links);
        let is_linked = |breakpoint: &Breakpoint| links.values().any(|(number, _)| *number == breakpoint.id);
        self.listed.iter().filter(|breakpoint| !is_linked(breakpoint)).cloned().collect()
    }
}

fn options_of(breakpoint: &Breakpoint) -> BreakpointOptions {
    BreakpointOptions {
        enabled: breakpoint.is_enabled,
        condition: breakpoint.condition.clone(),
        log: breakpoint.message.clone(),
        ignore_count: breakpoint.ignore,
        temporary: breakpoint.is_temporary,
    }
}

fn configure(breakpoint: &mut Breakpoint, options: BreakpointOptions) {
    (breakpoint.is_enabled, breakpoint.is_temporary) = (options.enabled, options.temporary);
    (breakpoint.condition, breakpoint.message, breakpoint.ignore) =
        (options.condition, options.log, options.ignore_count);
}

/// Sets, changes or removes one. Gives what the debugger has against it.
fn apply(
    debugger: &mut Debugger,
    links: &Mutex<Links>,
    handle: Handle,
    wanted: Option<(Target, BreakpointOptions)>,
) -> Option<String> {
    let old = lock(links).get(&handle).and_then(|(number, _)| debugger.breakpoint(*number).ok());
    let Some((target, options)) = wanted else {
        lock(links).remove(&handle);
        old.into_iter().for_each(|old| _ = debugger.remove_breakpoint(old.id));
        return None;
    };
    let mut new = old.clone().unwrap_or_else(|| Breakpoint::at(target));
    configure(&mut new, options);
    let outcome = match &old {
        Some(old) => debugger.change_breakpoint(old.id, |own| *own = new.clone()),
        None => debugger.add_breakpoint(new.clone()),
    };
    // One that is refused may make sense after edit and resume.
    let link = outcome.map(|set| (set.id, None)).unwrap_or_else(|error| {
        old.into_iter().for_each(|old| _ = debugger.remove_breakpoint(old.id));
        (debugger.add_dormant_breakpoint(new), Some(error.to_string()))
    });
    lock(links).insert(handle, link.clone());
    link.1
}

impl Ide {
    /// Every breakpoint: by file and line, then those on functions, then watchpoints.
    pub(super) fn breakpoints(&self) -> Vec<(Handle, BreakpointOptions)> {
        let mut all = Vec::new();
        for buffer in self.buffers.values() {
            let mut own: Vec<_> = buffer.document.breakpoints.iter().collect();
            own.sort_by_key(|breakpoint| breakpoint.position);
            all.extend(own.iter().map(|own| (Handle::Line(buffer.id, own.id), own.options.clone())));
        }
        let functions = &self.folder_state.stored.function_breakpoints;
        all.extend(functions.iter().map(|own| (Handle::Function(own.function.clone()), own.options.clone())));
        let unlinked =
            self.workbench.debugging().into_iter().flat_map(|debugging| debugging.breakpoints.unlinked());
        let watchpoints = unlinked.filter(|own| matches!(own.trigger, Trigger::Change { .. }));
        all.extend(watchpoints.map(|own| (Handle::Numbered(own.id), options_of(&own))));
        all
    }

    pub(super) fn line_breakpoint(&self, handle: &Handle) -> Option<(&Buffer, &gutter::Breakpoint)> {
        let Handle::Line(buffer, id) = handle else { return None };
        let buffer = self.buffers.get(buffer)?;
        Some((buffer, buffer.document.breakpoints.iter().find(|breakpoint| breakpoint.id == *id)?))
    }

    /// Gives a breakpoint these options or, with none, removes it.
    pub(super) fn set_breakpoint(&mut self, handle: &Handle, options: Option<BreakpointOptions>) {
        let keep = |own: &mut BreakpointOptions| options.clone().map(|options| *own = options).is_some();
        match handle {
            Handle::Line(buffer, id) => {
                if let Some(buffer) = self.buffers.get_mut(buffer) {
                    buffer.document.breakpoints.retain_mut(|own| own.id != *id || keep(&mut own.options));
                }
            }
            Handle::Function(name) => {
                let functions = &mut self.folder_state.stored.function_breakpoints;
                functions.retain_mut(|own| own.function != *name || keep(&mut own.options));
            }
            &Handle::Numbered(number) => self.ask_debugger(
                move |debugger| match options {
                    Some(options) => {
                        debugger.change_breakpoint(number, |own| configure(own, options)).map(drop)
                    }
                    None => debugger.remove_breakpoint(number),
                },
                |ide, outcome| outcome.unwrap_or_else(|error| ide.fail(error.to_string())),
            ),
        }
    }

    /// Where a breakpoint is in the text that was built; none if that is not part of the program.
    fn target(&self, handle: &Handle, drift: &Drift) -> Option<Target> {
        if let Handle::Function(name) = handle {
            return Some(Target::Function(name.clone()));
        }
        let (buffer, breakpoint) = self.line_breakpoint(handle)?;
        let file = self.analysis_path(buffer);
        let place = drift.built_place(&file, breakpoint.position)?;
        Some(Target::Line { file, line: place.line, column: breakpoint.is_column.then_some(place.column) })
    }

    /// For a new build: where those that the debugger has now belong.
    pub(super) fn relocate_breakpoints(&self) -> Vec<(Number, Target)> {
        let Some(debugging) = self.workbench.debugging() else { return Vec::new() };
        let links = lock(&debugging.breakpoints.links);
        links
            .iter()
            .filter_map(|(handle, (number, _))| Some((*number, self.target(handle, &debugging.drift)?)))
            .collect()
    }

    pub(super) fn send_breakpoints(&mut self) {
        let Some(debugging) = self.workbench.debugging() else { return };
        let (sent, mut wanted, mut changes) = (&debugging.breakpoints.sent, BTreeMap::new(), Vec::new());
        for (handle, options) in self.breakpoints() {
            if sent.get(&handle) != Some(&options) {
                let Some(target) = self.target(&handle, &debugging.drift) else { continue };
                changes.push((handle.clone(), Some((target, options.clone()))));
            }
            wanted.insert(handle, options);
        }
        changes.extend(
            sent.keys().filter(|handle| !wanted.contains_key(handle)).map(|handle| (handle.clone(), None)),
        );
        let Some(mirror) = self.workbench.debugging_mut().map(|debugging| &mut debugging.breakpoints) else {
            return;
        };
        if !std::mem::take(&mut mirror.is_stale) && changes.is_empty() {
            return;
        }
        (mirror.sent, mirror.batches) = (wanted, mirror.batches + u64::from(!changes.is_empty()));
        let (links, batch) = (mirror.links.clone(), mirror.batches);
        let work = move |debugger: &mut Debugger| {
            let refusals = changes.into_iter().filter_map(|(handle, wanted)| {
                // A function may well be one of another program in the folder.
                let is_of_line = matches!(handle, Handle::Line(..));
                apply(debugger, &links, handle, wanted).filter(|_| is_of_line)
            });
            (refusals.collect::<Vec<_>>(), debugger.breakpoints())
        };
        self.ask_debugger(work, move |ide, (refusals, listed)| {
            if let Some(refusal) = refusals.first() {
                ide.fail(format!("A breakpoint will not stop: {refusal}"));
            }
            ide.take_listing(batch, listed);
        });
    }

    fn take_listing(&mut self, batch: u64, listed: Vec<Breakpoint>) {
        let mirror = self.workbench.debugging_mut().map(|debugging| &mut debugging.breakpoints);
        let Some(mirror) = mirror.filter(|mirror| mirror.batches == batch) else { return };
        let (before, mut changes) = (std::mem::replace(&mut mirror.listed, listed), Vec::new());
        lock(&mirror.links).retain(|handle, (number, problem)| {
            let find = |list: &[Breakpoint]| list.iter().find(|own| own.id == *number).cloned();
            let (Some(now), Some(sent)) = (find(&mirror.listed), mirror.sent.get_mut(handle)) else {
                mirror.sent.remove(handle);
                changes.push((handle.clone(), None));
                return false;
            };
            problem.take_if(|_| now.location.is_some());
            // Hits use up the debugger's count, but the user's is for the next run too.
            let left = find(&before).map(|old| old.ignore.saturating_sub(now.hits.saturating_sub(old.hits)));
            let ignore_count =
                if left.is_none_or(|left| left == now.ignore) { sent.ignore_count } else { now.ignore };
            let options = BreakpointOptions { ignore_count, ..options_of(&now) };
            if std::mem::replace(sent, options.clone()) != options {
                changes.push((handle.clone(), Some(options)));
            }
            true
        });
        let unlinked = mirror.unlinked();
        changes.into_iter().for_each(|(handle, options)| self.set_breakpoint(&handle, options));
        for breakpoint in unlinked {
            if let Some(handle) = self.adopt(&breakpoint)
                && let Some(debugging) = self.workbench.debugging_mut()
            {
                debugging.breakpoints.sent.insert(handle.clone(), options_of(&breakpoint));
                let replaced = lock(&debugging.breakpoints.links).insert(handle, (breakpoint.id, None));
                replaced
                    .into_iter()
                    .for_each(|(number, _)| self.set_breakpoint(&Handle::Numbered(number), None));
            }
        }
    }

    /// Makes the user's copy of a breakpoint that was set in the console.
    fn adopt(&mut self, breakpoint: &Breakpoint) -> Option<Handle> {
        let options = options_of(breakpoint);
        match &breakpoint.trigger {
            Trigger::Change { .. } => None,
            Trigger::Reach(Target::Function(function)) => {
                Some(self.add_function_breakpoint(function, options))
            }
            Trigger::Reach(Target::Line { column, .. }) => {
                let location = breakpoint.location.as_ref()?;
                let id =
                    self.buffer_analyzed_as(&location.path).or_else(|| self.load(&location.path).ok())?;
                self.follow_edits();
                let (drift, column) = (&self.workbench.debugging()?.drift, column.map(|_| location.column));
                let position = drift.position(&location.path, location.line, column)?;
                let document = &mut self.buffers.get_mut(&id)?.document;
                let place = document.text().line_column(position);
                let own = gutter::Breakpoint::new(document.text(), place.line, column.map(|_| place.column));
                let handle = Handle::Line(id, own.id);
                document.breakpoints.push(gutter::Breakpoint { options, ..own });
                Some(handle)
            }
        }
    }

    /// A function has one breakpoint at most.
    pub(super) fn add_function_breakpoint(&mut self, function: &str, options: BreakpointOptions) -> Handle {
        let functions = &mut self.folder_state.stored.function_breakpoints;
        functions.retain(|own| own.function != function);
        functions.push(FunctionBreakpoint { function: function.into(), options });
        Handle::Function(function.into())
    }
}
