//! Running forwards: continuing and the kinds of step.

use crate::breakpoints::{Armed, Outcome};
use crate::image::Point;
use crate::machine::{Diversion, Halt, Plan, Probe, Stride, Test};
use crate::view::Detail;
use crate::{BreakpointId, Debugger, Error, Event, Reason, Result, Stop, View};

/// Where a motion ends, if nothing stops it sooner. By default, nowhere.
#[derive(Default)]
struct Goal {
    next_site: bool,
    sites: Option<Probe>,
    diversion: Option<Diversion>,
}

/// A motion gives none if it reached its goal, and otherwise what stopped it.
type Interruption = Result<Option<Reason>>;

impl Debugger {
    pub(crate) fn run_freely(&mut self) -> Result<Reason> {
        Ok(self.pursue(Goal::default())?.unwrap_or(Reason::Step))
    }

    pub(crate) fn run_to(&mut self, sites: Vec<Point>) -> Result<Stop> {
        self.while_running(|debugger| {
            // The goal's probe is part of the plan for this motion only.
            debugger.plan = None;
            let outcome =
                debugger.pursue(Goal { sites: Some(Probe::at(sites, Test::Always)), ..Goal::default() });
            debugger.plan = None;
            Ok(outcome?.unwrap_or(Reason::Step))
        })
    }

    pub(crate) fn step(&mut self) -> Interruption {
        self.pursue(Goal { next_site: true, ..Goal::default() })
    }

    /// A site that is not a function's entry, reached in one step, is in a frame that was already there.
    pub(crate) fn next(&mut self) -> Result<Reason> {
        /// Each frame of a deep stack may make a call on the way out. After this many, stop between statements.
        const MOST_CALLS_WHILE_UNWINDING: u32 = 100;
        let start = self.peek()?.raw_frame(0).map_or(u64::MAX, |frame| frame.caller_base);
        let mut calls_while_unwinding = 0;
        loop {
            if let Some(reason) = self.step()? {
                return Ok(reason);
            }
            let view = self.peek()?;
            if !self.image.is_entry(view.raw_frame(0)?.point) || start == u64::MAX {
                return Ok(Reason::Step);
            }
            let caller = view.raw_frame(1).ok();
            // No statement made this call, so it is the program's next part and not something to step over.
            if caller.is_none() && view.elided(&view.raw_frame(0)?) == 0 {
                return Ok(Reason::Step);
            }
            if let Some(reason) = self.return_to(&view, 1, false)? {
                return Ok(reason);
            }
            calls_while_unwinding += u32::from(caller.is_some_and(|caller| caller.base >= start));
            if calls_while_unwinding > MOST_CALLS_WHILE_UNWINDING {
                return Ok(Reason::Returned(None));
            }
        }
    }

    /// Runs until control is back in an outer frame, or else to the program's end if there is no such frame.
    fn return_to(&mut self, view: &View, frame: usize, next_site: bool) -> Interruption {
        let slot = view.raw_frame(frame).ok().and_then(|frame| frame.resume_slot);
        self.return_through(slot, next_site)
    }

    fn return_through(&mut self, slot: Option<u64>, next_site: bool) -> Interruption {
        let memory = self.timeline()?.present.memory();
        let diversion = slot.map(|slot| Diversion::new(memory, slot)).transpose()?;
        self.pursue(Goal { next_site, diversion, sites: None })
    }

    pub(crate) fn finish(&mut self, frame: usize) -> Result<Stop> {
        let mut view = self.peek()?;
        let finishing = view.raw_frame(frame)?;
        // Between the two may be a function that the compiler made up, with a result of its own.
        let is_direct = view.raw_frame(frame + 1).is_ok_and(|caller| caller.base == finishing.caller_base);
        let result = self.image.function(finishing.point).result.filter(|_| is_direct);
        self.while_running(|debugger| {
            // The copy that is on its way would escape the diversion.
            if view.is_moving_return_address() {
                if let Some(reason) = debugger.advance(&mut Goal::default(), Stride::Instruction)? {
                    return Ok(reason);
                }
                view = debugger.peek()?;
            }
            if let Some(reason) = debugger.return_to(&view, frame + 1, false)? {
                return Ok(reason);
            }
            let present = &debugger.timeline()?.present;
            let value = result.map(|result| present.returned(result)).transpose()?.flatten();
            let view = debugger.peek()?;
            Ok(Reason::Returned(value.map(|value| view.show(value, Detail::Line))))
        })
    }

    /// Code that is not in the source counts as one instruction.
    pub(crate) fn step_instruction(&mut self) -> Result<Reason> {
        if !self.timeline()?.present.is_in_runtime() {
            let before = self.peek()?.registers.rsp;
            if let Some(reason) = self.advance(&mut Goal::default(), Stride::Instruction)? {
                return Ok(reason);
            }
            let view = self.peek()?;
            if view.layout.offset(view.registers.rip).and_then(|offset| self.image.point_at(offset)).is_some()
            {
                return Ok(Reason::Step);
            } else if view.registers.rsp == before - 8 {
                return Ok(self.return_through(Some(view.registers.rsp), true)?.unwrap_or(Reason::Step));
            }
        }
        let view = self.peek()?;
        Ok(self.return_to(&view, 0, true)?.unwrap_or(Reason::Step))
    }

    fn pursue(&mut self, mut goal: Goal) -> Interruption {
        let stride = Stride::Statements(if goal.next_site { 1 } else { u64::MAX });
        loop {
            // Before the first statement there is nothing to show.
            if self.attend()? && self.timeline()?.present.halt != Halt::Start {
                return Ok(Some(Reason::Paused));
            }
            if let Some(reason) = self.advance(&mut goal, stride)? {
                return Ok(Some(reason));
            }
            let is_there = match (self.timeline()?.present.halt.clone(), &goal.sites) {
                (Halt::Site(site), Some(probe)) => probe.matches(site, &self.peek()?)?,
                (Halt::Site(_), None) => goal.next_site,
                (halt, _) => halt == Halt::Returned,
            };
            if is_there {
                return Ok(None);
            }
            self.timeline()?.show_output()?;
        }
    }

    /// Runs one slice, and says what ends the motion there, if anything does.
    fn advance(&mut self, goal: &mut Goal, stride: Stride) -> Interruption {
        let timeline = self.timeline.as_mut().ok_or(Error::NotStarted)?;
        let (plan, owners) = self.plan.get_or_insert_with(|| {
            let enabled = self.breakpoints.iter().filter(|breakpoint| breakpoint.public.is_enabled);
            let owned = enabled.flat_map(|breakpoint| {
                breakpoint.probes(&self.image).into_iter().map(|probe| (probe, Some(breakpoint.public.id)))
            });
            let (probes, owners): (_, Vec<Option<BreakpointId>>) =
                owned.chain(goal.sites.clone().map(|probe| (probe, None))).unzip();
            (Plan::new(&timeline.present.layout, probes), owners)
        });
        plan.diversion = goal.diversion.take();
        let outcome = timeline.advance(plan, stride);
        goal.diversion = plan.diversion.take();
        outcome?;
        for (probe, owner) in plan.probes.iter_mut().zip(owners).filter(|(probe, _)| probe.passed > 0) {
            let passed = std::mem::take(&mut probe.passed);
            if let Some(breakpoint) = self.breakpoints.iter_mut().find(|own| Some(own.public.id) == *owner) {
                breakpoint.public.hits += passed;
                breakpoint.public.ignore -= passed;
            }
        }
        self.reason_here(true)
    }

    /// What about the present stops the program. It settles the breakpoints that are hit, so ask once for each visit.
    pub(crate) fn reason_here(&mut self, is_forward: bool) -> Interruption {
        let site = match self.timeline()?.present.halt.clone() {
            Halt::Fault { message, .. } => return Ok(Some(Reason::Fault(message))),
            Halt::Ended(ending) => return Ok(Some(Reason::Ended(ending))),
            Halt::Site(site) if !self.breakpoints.is_empty() => site,
            _ => return Ok(None),
        };
        let view = self.peek()?;
        let (mut first_reason, mut spent, mut messages) = (None, Vec::new(), Vec::new());
        for breakpoint in self.breakpoints.iter_mut().filter(|breakpoint| breakpoint.public.is_enabled) {
            let basis =
                |armed: &Armed| (armed.public.ignore, armed.watch.as_ref().map(|watch| watch.memory.clone()));
            let before = basis(breakpoint);
            match breakpoint.visit(site, &view, is_forward) {
                Outcome::Nothing => {}
                Outcome::Log(message) => {
                    spent.extend(breakpoint.public.is_temporary.then_some(breakpoint.public.id));
                    messages.push(message);
                }
                Outcome::Stop(reason) => {
                    if breakpoint.public.is_temporary || matches!(reason, Reason::OutOfScope { .. }) {
                        spent.push(breakpoint.public.id);
                    }
                    first_reason.get_or_insert(reason);
                }
            }
            if basis(breakpoint) != before {
                self.plan = None;
            }
        }
        if !messages.is_empty() {
            self.timeline()?.show_output()?;
        }
        messages.into_iter().for_each(|message| self.emit(Event::Log(message)));
        spent.into_iter().try_for_each(|id| self.remove_breakpoint(id))?;
        Ok(first_reason)
    }
}
