//! The one API behind the panes, the console and DAP.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use crate::breakpoints::Armed;
use crate::error::invalid;
use crate::machine::{Halt, Plan, Timeline};
use crate::session::Inbox;
use crate::streams::OpenStreams;
use crate::view::Detail;
use crate::{
    Breakpoint, BreakpointId, Error, Image, Reason, Remote, Result, Stop, Streams, Target, Trigger, Value,
    Variable, View, console,
};

/// How to start the program.
#[derive(Clone, Debug, Default)]
pub struct Launch {
    pub arguments: Vec<OsString>,
    /// By default, the debugger's own.
    pub folder: Option<PathBuf>,
    /// Added to the debugger's own.
    pub environment: Vec<(OsString, OsString)>,
    pub streams: Streams,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Motion {
    Continue,
    /// To the next statement, wherever it is.
    Step,
    /// To the next statement of this call or of one that it returns to.
    Next,
    /// Until this frame returns.
    Finish(usize),
    Until(Target),
    Instruction,
    ReverseContinue,
    ReverseStep,
    ReverseNext,
    /// To the statement that made this frame's call.
    ReverseFinish(usize),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    /// A new run has begun, with no output yet.
    Launched,
    Running,
    /// It follows every `Running`, unless the program is killed. An end is a stop too.
    Stopped(Stop),
    /// The run and its history are gone.
    Killed,
    /// From a log point.
    Log(String),
    BreakpointsChanged,
    FrameSelected(usize),
    /// A variable has been set, and whatever had happened after the present, output too, has been dropped.
    Assigned,
}

type Rebuild = Box<dyn FnMut() -> std::result::Result<Image, String> + Send>;

/// It stays on the thread that made it, as a traced process answers to one thread only.
pub struct Debugger {
    pub launch: Launch,
    /// Builds the program afresh for the console's `reload`, or says why it cannot.
    pub rebuild: Option<Rebuild>,
    pub(crate) image: Arc<Image>,
    pub(crate) breakpoints: Vec<Armed>,
    /// The probes of the enabled breakpoints for going forwards, and whose each is. None if they have changed.
    pub(crate) plan: Option<(Plan, Vec<Option<BreakpointId>>)>,
    pub(crate) timeline: Option<Timeline>,
    /// The last stop at a breakpoint in this run: which, when, and after how many hits.
    pub(crate) last_hit: Option<(BreakpointId, u64, u64)>,
    pub(crate) inbox: Inbox,
    pub(crate) console: console::State,
    last_id: BreakpointId,
    view: Option<View>,
    stop: Option<Stop>,
    is_running: bool,
    selected_frame: usize,
    listener: Box<dyn FnMut(Event)>,
}

impl Debugger {
    /// Nothing runs until [`Debugger::run`] or [`Debugger::start`].
    pub fn new(image: Image, launch: Launch, listener: impl FnMut(Event) + 'static) -> Debugger {
        Debugger::with_inbox(image, launch, Box::new(listener), Inbox::default())
    }

    pub(crate) fn with_inbox(
        image: Image,
        launch: Launch,
        listener: Box<dyn FnMut(Event)>,
        inbox: Inbox,
    ) -> Debugger {
        Debugger {
            launch,
            rebuild: None,
            image: Arc::new(image),
            breakpoints: Vec::new(),
            plan: None,
            timeline: None,
            last_hit: None,
            inbox,
            console: console::State::default(),
            last_id: 0,
            view: None,
            stop: None,
            is_running: false,
            selected_frame: 0,
            listener,
        }
    }

    pub fn image(&self) -> &Arc<Image> {
        &self.image
    }

    /// For other threads to pause or kill the program with.
    pub fn remote(&self) -> Remote {
        self.inbox.remote()
    }

    pub(crate) fn emit(&mut self, event: Event) {
        (self.listener)(event);
    }

    // Running.

    /// Starts the program, or starts it again, and runs it until something stops it.
    pub fn run(&mut self) -> Result<Stop> {
        self.relaunch()?;
        self.resume(Motion::Continue)
    }

    /// Starts the program, or starts it again, and stops it at its first statement.
    pub fn start(&mut self) -> Result<Stop> {
        self.relaunch()?;
        self.while_running(|debugger| Ok(debugger.step()?.unwrap_or(Reason::Entry)))
    }

    fn relaunch(&mut self) -> Result<()> {
        self.refuse_while_running()?;
        let streams = self.launch.streams.open()?;
        self.forget_run();
        self.begin_run(streams, &[])
    }

    pub(crate) fn begin_run(&mut self, streams: OpenStreams, input: &[u8]) -> Result<()> {
        self.timeline =
            Some(Timeline::launch(self.image.clone(), &self.launch, streams, input, self.inbox.alarm())?);
        self.breakpoints.iter_mut().for_each(|breakpoint| breakpoint.public.hits = 0);
        self.emit(Event::Launched);
        Ok(())
    }

    pub(crate) fn forget_run(&mut self) -> Option<Timeline> {
        (self.view, self.stop, self.plan, self.last_hit) = (None, None, None, None);
        if self.breakpoints.extract_if(.., |breakpoint| breakpoint.watch.is_some()).count() > 0 {
            self.emit(Event::BreakpointsChanged);
        }
        self.timeline.take()
    }

    /// Ends the program and all its checkpoints.
    pub fn kill(&mut self) {
        if self.is_running {
            self.remote().kill();
        } else if self.forget_run().is_some() {
            self.emit(Event::Killed);
        }
    }

    /// Returns when the program stops again. A program that has ended can still go backwards.
    pub fn resume(&mut self, motion: Motion) -> Result<Stop> {
        self.refuse_while_running()?;
        if let Some(stop) = self.notice_death() {
            return Ok(stop);
        }
        let has_ended = matches!(self.timeline()?.present.halt, Halt::Ended(_));
        match motion {
            Motion::ReverseContinue => self.while_running(|debugger| debugger.search_back(None)),
            Motion::ReverseStep => self.while_running(Debugger::reverse_step),
            Motion::ReverseNext => self.reverse_next(),
            Motion::ReverseFinish(frame) => self.reverse_finish(frame),
            _ if has_ended => Err(Error::Ended),
            Motion::Continue => self.while_running(Debugger::run_freely),
            Motion::Until(target) => self.run_to(self.image.resolve(&target)?),
            Motion::Step => self.while_running(|debugger| Ok(debugger.step()?.unwrap_or(Reason::Step))),
            Motion::Next => self.while_running(Debugger::next),
            Motion::Finish(frame) => self.finish(frame),
            Motion::Instruction => self.while_running(Debugger::step_instruction),
        }
    }

    pub(crate) fn refuse_while_running(&self) -> Result<()> {
        if self.is_running { Err(Error::Running) } else { Ok(()) }
    }

    pub(crate) fn timeline(&mut self) -> Result<&mut Timeline> {
        self.timeline.as_mut().ok_or(Error::NotStarted)
    }

    /// A view of the process as it is, which in the middle of a motion is not for clients to see.
    pub(crate) fn peek(&mut self) -> Result<View> {
        View::of(&self.timeline()?.present)
    }

    pub(crate) fn while_running(
        &mut self,
        motion: impl FnOnce(&mut Debugger) -> Result<Reason>,
    ) -> Result<Stop> {
        self.timeline()?.allow_barrier_stops()?;
        let had_ended = matches!(self.timeline()?.present.halt, Halt::Ended(_));
        (self.is_running, self.view) = (true, None);
        self.inbox.forget_requests();
        self.emit(Event::Running);
        let outcome = motion(self);
        self.is_running = false;
        let timeline = self.timeline()?;
        timeline.present.check_alive();
        match (outcome, &timeline.present.halt) {
            (Err(Error::Cancelled), _) => {
                self.kill();
                Err(Error::Cancelled)
            }
            (Ok(reason), _) => Ok(self.arrive(reason)),
            (Err(error), &Halt::Ended(ending)) => {
                let stop = self.arrive(Reason::Ended(ending));
                if had_ended { Err(error) } else { Ok(stop) }
            }
            (Err(error), _) => {
                self.arrive(Reason::Paused);
                Err(error)
            }
        }
    }

    fn arrive(&mut self, reason: Reason) -> Stop {
        self.view = self.peek().ok();
        let frame = self.view.as_ref().and_then(|view| view.raw_frame(0).ok());
        let timeline = self.timeline.as_mut().expect("only a run can stop");
        _ = timeline.show_output();
        let stop = Stop {
            reason,
            location: frame.map(|frame| self.image.location(self.image.place(frame.point))),
            function: frame.map(|frame| self.image.function(frame.point).name.to_string()),
            moment: timeline.present.moment,
            in_past: timeline.in_past(),
        };
        if let Reason::Breakpoint(id) = stop.reason {
            self.last_hit = self.breakpoint(id).ok().map(|breakpoint| (id, stop.moment, breakpoint.hits));
        }
        (self.stop, self.selected_frame, self.console.listed) = (Some(stop.clone()), 0, None);
        self.emit(Event::Stopped(stop.clone()));
        self.timeline.iter_mut().for_each(Timeline::send_scout);
        stop
    }

    /// The stop, if the program has been killed from outside since it was last looked at.
    pub(crate) fn notice_death(&mut self) -> Option<Stop> {
        let present = &mut self.timeline.as_mut().filter(|_| self.view.is_some())?.present;
        present.check_alive();
        let Halt::Ended(ending) = present.halt else { return None };
        Some(self.arrive(Reason::Ended(ending)))
    }

    // Looking.

    pub fn is_running(&self) -> bool {
        self.is_running
    }

    /// None while the program runs, and before it has started.
    pub fn stop(&self) -> Option<&Stop> {
        self.stop.as_ref().filter(|_| !self.is_running)
    }

    pub fn view(&self) -> Result<&View> {
        self.refuse_while_running()?;
        self.view.as_ref().ok_or(if self.timeline.is_some() { Error::Ended } else { Error::NotStarted })
    }

    /// The frame that console commands apply to. Each stop selects the innermost.
    pub fn selected_frame(&self) -> usize {
        self.selected_frame
    }

    pub fn select_frame(&mut self, index: usize) -> Result<()> {
        self.view()?.raw_frame(index)?;
        (self.selected_frame, self.console.listed) = (index, None);
        self.emit(Event::FrameSelected(index));
        Ok(())
    }

    /// The end of all that had been written by the present moment, with what had been typed at a terminal.
    /// Line ends are as the program wrote them.
    pub fn output(&self, most_bytes: usize) -> Result<Vec<u8>> {
        self.refuse_while_running()?;
        self.timeline.as_ref().ok_or(Error::NotStarted)?.output(most_bytes)
    }

    /// Whether the program has written something since this was last asked, and left the line unfinished. A console
    /// that shares its output can then start a new one.
    pub fn take_unfinished_line(&mut self) -> bool {
        self.timeline
            .as_mut()
            .is_some_and(|timeline| timeline.take_last_byte().is_some_and(|byte| byte != b'\n'))
    }

    /// Sets something to the value of an expression in a frame. In the past, that starts a new future.
    pub fn assign(&mut self, frame: usize, target: Value, expression: &str) -> Result<Variable> {
        self.view()?;
        let (Some(view), Some(timeline)) = (&self.view, &mut self.timeline) else {
            return Err(Error::NotStarted);
        };
        if matches!(timeline.present.halt, Halt::Fault { .. }) {
            return Err(invalid!("the error has already happened; `reverse-step`, and set it then"));
        }
        let edits = view.assignment(frame, target, expression, &mut |bytes| timeline.allocate(bytes))?;
        timeline.edit(edits)?;
        self.last_hit.take_if(|(_, moment, _)| *moment > timeline.present.moment);
        self.stop.iter_mut().for_each(|stop| stop.in_past = false);
        let view = self.peek()?;
        self.refresh_watches(&view);
        let variable = view.variable("", target, Detail::Full);
        self.view = Some(view);
        self.emit(Event::Assigned);
        Ok(variable)
    }

    /// Takes the watched values as they now are, without counting that as a change.
    pub(crate) fn refresh_watches(&mut self, view: &View) {
        for watch in self.breakpoints.iter_mut().filter_map(|breakpoint| breakpoint.watch.as_mut()) {
            watch.refresh(view);
            self.plan = None;
        }
    }

    // Breakpoints. All but watchpoints can be changed while the program runs.

    pub fn breakpoints(&self) -> Vec<Breakpoint> {
        self.breakpoints.iter().map(|breakpoint| breakpoint.public.clone()).collect()
    }

    pub fn breakpoint(&self, id: BreakpointId) -> Result<Breakpoint> {
        Ok(self.breakpoints[self.position(id)?].public.clone())
    }

    pub(crate) fn position(&self, id: BreakpointId) -> Result<usize> {
        self.breakpoints
            .iter()
            .position(|breakpoint| breakpoint.public.id == id)
            .ok_or(Error::NoBreakpoint(id))
    }

    /// Gives it back with its id and location.
    pub fn add_breakpoint(&mut self, breakpoint: Breakpoint) -> Result<Breakpoint> {
        let armed =
            Armed::new(Breakpoint { id: self.last_id + 1, hits: 0, ..breakpoint }, &self.image, self.view())?;
        let added = armed.public.clone();
        self.last_id = added.id;
        self.breakpoints.push(armed);
        self.breakpoints_changed();
        Ok(added)
    }

    /// Keeps one that this build has no place for. It stops nothing, unless [`Debugger::reload`] finds it a place.
    pub fn add_dormant_breakpoint(&mut self, breakpoint: Breakpoint) -> BreakpointId {
        self.last_id += 1;
        self.breakpoints.push(Armed::dormant(Breakpoint { id: self.last_id, hits: 0, ..breakpoint }));
        self.breakpoints_changed();
        self.last_id
    }

    /// If the change is refused, the breakpoint stays as it was.
    pub fn change_breakpoint(
        &mut self,
        id: BreakpointId,
        change: impl FnOnce(&mut Breakpoint),
    ) -> Result<Breakpoint> {
        let index = self.position(id)?;
        let old = &self.breakpoints[index].public;
        let mut new = old.clone();
        change(&mut new);
        new.id = id;
        if (&new.trigger, &new.condition, &new.message) == (&old.trigger, &old.condition, &old.message) {
            self.breakpoints[index].public = new;
        } else if matches!(new.trigger, Trigger::Change { .. }) && new.trigger == old.trigger {
            self.breakpoints[index].reword(new, &self.image)?;
        } else {
            self.breakpoints[index] = Armed::new(new, &self.image, self.view())?;
        }
        if let (Some(watch), Some(view)) = (&mut self.breakpoints[index].watch, &self.view) {
            watch.refresh(view);
        }
        self.breakpoints_changed();
        self.breakpoint(id)
    }

    pub fn remove_breakpoint(&mut self, id: BreakpointId) -> Result<()> {
        self.breakpoints.remove(self.position(id)?);
        self.breakpoints_changed();
        Ok(())
    }

    pub(crate) fn breakpoints_changed(&mut self) {
        self.plan = None;
        self.emit(Event::BreakpointsChanged);
    }
}
