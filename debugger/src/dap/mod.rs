//! A Debug Adapter Protocol server.
//!
//! The calling thread reads requests and hands each to the debugger's thread. It waits for the answer unless the
//! request sets the program going, so `pause` and `setBreakpoints` are heard while it runs.

mod breakpoints;
mod events;
mod inspection;
mod positions;
mod relay;
mod wire;

use std::collections::BTreeMap;
use std::io::{self, BufRead, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::Deserialize;
use serde_json::{Value as Json, json};

use crate::error::invalid;
use crate::{Debugger, Error, Image, Launch, Motion, Reason, Reply, Result, Session, Stream, Streams};
use breakpoints::{Breakpoints, Group, Source};
use inspection::Inspection;
use relay::Relay;
use wire::{Outlet, Request};

const THREAD: u32 = 1;
/// In the client's own console, what follows this is a command of ours.
const COMMAND_PREFIX: &str = "-exec ";

/// Builds a source, or reads an executable. An error is in words for the user.
pub type Load<'a> = &'a dyn Fn(&Path) -> std::result::Result<Image, String>;

/// Returns when the client disconnects or its input ends. By then the program has been ended too.
pub fn serve(mut input: impl BufRead, output: impl Write + Send + 'static, load: Load) -> io::Result<()> {
    let shared = Shared { outlet: Outlet::new(output), state: Arc::default() };
    let mut adapter = Adapter { shared, load, session: None, stops_on_entry: None, is_configured: false };
    while let Some(message) = wire::read_message(&mut input)? {
        let outlet = adapter.shared.outlet.clone();
        match serde_json::from_slice::<Request>(&message) {
            Err(error) => outlet.output("important", &format!("shoal could not read a request: {error}\n")),
            Ok(request) if request.command == "disconnect" => {
                drop(adapter);
                outlet.respond(&request, Ok(Json::Null));
                break;
            }
            Ok(request) => {
                adapter.handle(&request).unwrap_or_else(|error| outlet.respond(&request, Err(error)))
            }
        }
    }
    Ok(())
}

#[derive(Clone)]
struct Shared {
    outlet: Outlet,
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
struct State {
    breakpoints: Breakpoints,
    inspection: Inspection,
    /// To be answered once the program has begun to move, which must be before it stops.
    moving: Option<Request>,
    /// The client has asked for a run without debugging.
    is_plain_run: bool,
    has_stopped: bool,
    has_ended: bool,
}

impl Shared {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn announce_end(&self) {
        if !std::mem::replace(&mut self.state().has_ended, true) {
            self.outlet.event("terminated", Json::Null);
        }
    }
}

struct Adapter<'a> {
    shared: Shared,
    load: Load<'a>,
    session: Option<Session>,
    /// Present from the launch until the program is started, which also takes the end of the configuration.
    stops_on_entry: Option<bool>,
    is_configured: bool,
}

/// Of the requests that are not passed on whole.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Options {
    path_format: Option<String>,
    granularity: Option<String>,
    context: Option<String>,
    expression: String,
    frame_id: Option<usize>,
}

impl Adapter<'_> {
    /// An error has not been responded with yet.
    fn handle(&mut self, request: &Request) -> Result<()> {
        let options: Options = request.arguments()?;
        let by_instruction = options.granularity.as_deref() == Some("instruction");
        let body = match request.command.as_str() {
            "initialize" if options.path_format.is_some_and(|format| format != "path") => {
                return Err(invalid!("shoal takes paths, so pathFormat must be `path`"));
            }
            "initialize" => {
                self.shared.state().inspection.counting = request.arguments()?;
                self.shared.outlet.respond(request, Ok(capabilities()));
                self.shared.outlet.event("initialized", Json::Null);
                return Ok(());
            }
            "launch" => self.launch(request)?,
            "configurationDone" => {
                self.is_configured = true;
                Json::Null
            }
            "setBreakpoints" | "setFunctionBreakpoints" | "setDataBreakpoints" => {
                self.set_breakpoints(request)?
            }
            // A run-time error always stops the program.
            "setExceptionBreakpoints" => Json::Null,
            "breakpointLocations" => self.breakpoint_locations(request)?,
            "threads" => json!({ "threads": [{ "id": THREAD, "name": "main" }] }),
            "next" | "stepIn" if by_instruction => return self.resume(request, Motion::Instruction),
            "continue" => return self.resume(request, Motion::Continue),
            "next" => return self.resume(request, Motion::Next),
            "stepIn" => return self.resume(request, Motion::Step),
            "stepOut" => return self.resume(request, Motion::Finish(0)),
            "stepBack" if by_instruction => return self.resume(request, Motion::ReverseStep),
            "stepBack" => return self.resume(request, Motion::ReverseNext),
            "reverseContinue" => return self.resume(request, Motion::ReverseContinue),
            "pause" => {
                let session = self.session()?;
                self.shared.outlet.respond(request, Ok(Json::Null));
                session.pause();
                return Ok(());
            }
            "terminate" => {
                self.shared.outlet.respond(request, Ok(Json::Null));
                self.session = None;
                self.shared.announce_end();
                return Ok(());
            }
            "evaluate"
                if options.context.as_deref() == Some("repl")
                    && let Some(line) = options.expression.strip_prefix(COMMAND_PREFIX) =>
            {
                return self.run_command(request.clone(), line.into(), options.frame_id);
            }
            _ => self.inspect(request.clone())?,
        };
        self.shared.outlet.respond(request, Ok(body));
        self.start_when_ready();
        Ok(())
    }

    fn session(&self) -> Result<&Session> {
        self.session.as_ref().ok_or_else(|| invalid!("no program has been launched"))
    }

    /// Waits for a job that does not move the program.
    fn ask<Answer: Send + 'static>(
        &self,
        job: impl FnOnce(&mut State, &mut Debugger) -> Answer + Send + 'static,
    ) -> Result<Answer> {
        let shared = self.shared.clone();
        let answer = self.session()?.ask(move |debugger| job(&mut shared.state(), debugger));
        answer.ok_or_else(|| invalid!("the debugger has failed; this is a bug in shoal"))
    }

    fn inspect(&self, request: Request) -> Result<Json> {
        self.ask(move |state, debugger| state.inspection.answer(&request, debugger))?
    }

    fn launch(&mut self, request: &Request) -> Result<Json> {
        #[derive(Deserialize)]
        #[serde(rename_all = "camelCase")]
        struct Arguments {
            program: PathBuf,
            args: Option<Vec<String>>,
            cwd: Option<PathBuf>,
            env: Option<BTreeMap<String, String>>,
            stdin: Option<PathBuf>,
            stop_on_entry: Option<bool>,
            no_debug: Option<bool>,
        }
        let Arguments { program, args, cwd, env, stdin, stop_on_entry, no_debug } = request.arguments()?;
        if self.session.is_some() {
            return Err(invalid!("a program has already been launched"));
        }
        let folder = cwd.filter(|folder| !folder.as_os_str().is_empty());
        if let Some(missing) = folder.as_ref().filter(|folder| !folder.is_dir()) {
            return Err(invalid!("cwd is {}, which is not a folder", missing.display()));
        }
        let within = |path: PathBuf| folder.clone().unwrap_or_default().join(path);
        let image = (self.load)(&within(program)).map_err(Error::Invalid)?;
        let (output_relay, output) = Relay::start("stdout", self.shared.outlet.clone())?;
        let (error_relay, error) = Relay::start("stderr", self.shared.outlet.clone())?;
        let input = stdin.map(within).map_or(Stream::Null, Stream::Path);
        let launch = Launch {
            arguments: args.into_iter().flatten().map(Into::into).collect(),
            environment: env.into_iter().flatten().map(|(name, value)| (name.into(), value.into())).collect(),
            streams: Streams { input, output, error, own_terminal: false },
            folder,
        };
        let (shared, relays) = (self.shared.clone(), [output_relay, error_relay]);
        self.session =
            Some(Session::new(image, launch, move |event| events::announce(event, &shared, &relays))?);
        let is_plain_run = no_debug == Some(true);
        self.stops_on_entry = Some(stop_on_entry == Some(true) && !is_plain_run);
        self.shared.state().has_ended = false;
        self.shared.state().is_plain_run = is_plain_run;
        if is_plain_run {
            return Ok(Json::Null);
        }
        let early =
            self.ask(|state, debugger| state.breakpoints.install(None, debugger, state.inspection.counting))?;
        for breakpoint in early {
            self.shared.outlet.event("breakpoint", json!({ "reason": "changed", "breakpoint": breakpoint }));
        }
        Ok(Json::Null)
    }

    fn start_when_ready(&mut self) {
        let stops_on_entry = self.stops_on_entry.take_if(|_| self.is_configured);
        let (Some(stops_on_entry), Some(session)) = (stops_on_entry, &self.session) else { return };
        let shared = self.shared.clone();
        let is_plain_run = shared.state().is_plain_run;
        let begin = move |debugger: &mut Debugger| {
            let stop = if stops_on_entry { debugger.start()? } else { debugger.run()? };
            match stop.reason {
                Reason::Fault(_) if is_plain_run => debugger.resume(Motion::Continue),
                _ => Ok(stop),
            }
        };
        session.send(move |debugger| match begin(debugger) {
            Ok(_) | Err(Error::Cancelled) => {}
            Err(error) => {
                shared.outlet.output("important", &format!("{error}\n"));
                shared.announce_end();
            }
        });
    }

    fn resume(&self, request: &Request, motion: Motion) -> Result<()> {
        let (shared, request) = (self.shared.clone(), request.clone());
        self.session()?.send(move |debugger| {
            shared.state().moving = Some(request);
            let outcome = debugger.resume(motion);
            let unanswered = shared.state().moving.take();
            match (unanswered, outcome) {
                (Some(request), outcome) => shared.outlet.respond(&request, outcome.map(|_| json!({}))),
                (None, Ok(_) | Err(Error::Cancelled)) => {}
                (None, Err(error)) => shared.outlet.output("important", &format!("{error}\n")),
            }
        });
        Ok(())
    }

    fn run_command(&self, request: Request, line: String, frame_id: Option<usize>) -> Result<()> {
        let outlet = self.shared.outlet.clone();
        self.session()?.send(move |debugger| {
            _ = frame_id.map(|id| debugger.select_frame(id.saturating_sub(1)));
            let text = debugger.command(&line).and_then(|reply| match reply {
                Reply::Text(text) => Ok(text),
                Reply::Quit => Err(invalid!("end the session from the editor")),
            });
            outlet.respond(&request, text.map(|text| json!({ "result": text, "variablesReference": 0 })));
        });
        Ok(())
    }

    fn set_breakpoints(&self, request: &Request) -> Result<Json> {
        let (group, wishes) = breakpoints::wishes(request)?;
        let is_plain_run = self.shared.state().is_plain_run;
        let described = if self.session.is_some() && !is_plain_run {
            self.ask(move |state, debugger| {
                state
                    .breakpoints
                    .replace(&group, wishes)
                    .into_iter()
                    .for_each(|id| _ = debugger.remove_breakpoint(id));
                state.breakpoints.install(Some(&group), debugger, state.inspection.counting)
            })?
        } else {
            let image = if let Group::File(path) = &group { (self.load)(path).ok() } else { None };
            let mut state = self.shared.state();
            state.breakpoints.replace(&group, wishes);
            state.breakpoints.foresee(&group, image.as_ref(), state.inspection.counting)
        };
        Ok(json!({ "breakpoints": described }))
    }

    fn breakpoint_locations(&self, request: &Request) -> Result<Json> {
        #[derive(Deserialize)]
        #[serde(rename_all = "camelCase")]
        struct Arguments {
            source: Source,
            line: u32,
            column: Option<u32>,
            end_line: Option<u32>,
            end_column: Option<u32>,
        }
        let Arguments { source, line, column, end_line, end_column } = request.arguments()?;
        let image = match &self.session {
            Some(_) => self.ask(|_, debugger| debugger.image().clone())?,
            None => Arc::new((self.load)(&source.path).map_err(Error::Invalid)?),
        };
        let counting = self.shared.state().inspection.counting;
        let (first, last) = (counting.our_line(line), counting.our_line(end_line.unwrap_or(line)));
        let ours = |line, column| counting.our_column(&image, &source.path, line, column);
        let start = (first, column.map_or(0, |column| ours(first, column)));
        let end = (last, end_column.map_or(u32::MAX, |column| ours(last, column)));
        // Editors ask about every file that has a breakpoint, whether or not it is part of the program.
        let mut places = image.statements(&source.path, first..=last).unwrap_or_default();
        places.retain(|place| (start..=end).contains(&(place.line, place.column)));
        let places = places.into_iter().map(|location| {
            positions::joined(counting.describe(&image, &location), json!({ "source": null }))
        });
        Ok(json!({ "breakpoints": places.collect::<Vec<_>>() }))
    }
}

fn capabilities() -> Json {
    json!({
        "supportsConfigurationDoneRequest": true,
        "supportsFunctionBreakpoints": true,
        "supportsConditionalBreakpoints": true,
        "supportsHitConditionalBreakpoints": true,
        "supportsLogPoints": true,
        "supportsDataBreakpoints": true,
        "supportsBreakpointLocationsRequest": true,
        "supportsStepBack": true,
        "supportsSteppingGranularity": true,
        "supportsDelayedStackTraceLoading": true,
        "supportsEvaluateForHovers": true,
        "supportsSetVariable": true,
        "supportsSetExpression": true,
        "supportsExceptionInfoRequest": true,
        "supportsTerminateRequest": true,
    })
}
