//! Running backwards, which is replaying from a checkpoint: once to find the moment, and again to stop there.

use crate::error::invalid;
use crate::machine::{Diversion, Halt, NEAR, Plan, Probe, Stride, Test, Timeline};
use crate::{BreakpointId, Debugger, Reason, Result, Stop, View};

enum Search {
    Found(u64),
    /// Nothing matches after this moment.
    Paused(u64),
    Exhausted,
}

impl Debugger {
    /// Goes to the site of a moment that the program has already reached.
    pub(crate) fn seek(&mut self, moment: u64) -> Result<()> {
        let timeline = self.timeline()?;
        timeline.rewind(moment)?;
        let mut plan = Plan::default();
        if moment - timeline.present.moment > 2 * NEAR {
            self.replay(&mut plan, moment - NEAR)?;
            self.timeline()?.checkpoint();
        }
        self.replay(&mut plan, moment)
    }

    fn replay(&mut self, plan: &mut Plan, moment: u64) -> Result<()> {
        while self.timeline()?.present.moment < moment {
            self.inbox.check_kill()?;
            self.replay_slice(plan, moment)?;
        }
        Ok(())
    }

    pub(crate) fn replay_slice(&mut self, plan: &mut Plan, end: u64) -> Result<()> {
        let timeline = self.timeline()?;
        timeline.advance(plan, Stride::Statements(end - timeline.present.moment))?;
        match timeline.present.halt {
            Halt::Fault { .. } | Halt::Ended(_) => Err(invalid!("the replay ended sooner than the run did")),
            _ => Ok(()),
        }
    }

    fn await_scout(&mut self) -> Result<()> {
        self.inbox.check_kill()?;
        self.timeline().map(Timeline::await_scout)
    }

    pub(crate) fn reverse_step(&mut self) -> Result<Reason> {
        self.await_scout()?;
        let timeline = self.timeline()?;
        let (moment, (first, limit)) = (timeline.previous_moment(), timeline.beginning());
        if first.is_none_or(|first| moment < first) {
            return Ok(Reason::HistoryStart(limit));
        }
        self.seek(moment)?;
        Ok(self.reason_here(false)?.unwrap_or(Reason::Step))
    }

    /// Back to this call's previous statement or, from its first, to the one that made it.
    pub(crate) fn reverse_next(&mut self) -> Result<Stop> {
        let probe = self.peek().ok().and_then(|view| {
            let frame = view.raw_frame(0).ok()?;
            let halt = &self.timeline.as_ref()?.present.halt;
            let is_first = !frame.is_whole && frame.point.mark == 0
                || *halt == Halt::Site(frame.point) && self.image.is_entry(frame.point);
            match is_first {
                true if view.elided(&frame) > 0 => {
                    Some(Probe::everywhere(Test::CalledFrom(frame.caller_base)))
                }
                true => sites_of_frame(&view, 1).ok(),
                false => sites_of_frame(&view, 0).ok(),
            }
        });
        self.while_running(|debugger| {
            if probe.is_some() { debugger.search_back(probe) } else { debugger.reverse_step() }
        })
    }

    pub(crate) fn reverse_finish(&mut self, frame: usize) -> Result<Stop> {
        let view = self.peek()?;
        view.raw_frame(frame)?;
        let probe = sites_of_frame(&view, frame + 1)
            .map_err(|_| invalid!("the outermost frame has no caller to go back to"))?;
        self.while_running(|debugger| debugger.search_back(Some(probe)))
    }

    /// Goes back to the last moment when a breakpoint was hit, a watched value was about to change, or `goal` matched.
    pub(crate) fn search_back(&mut self, goal: Option<Probe>) -> Result<Reason> {
        self.await_scout()?;
        let origin = self.timeline()?.present.moment;
        loop {
            let stopping = self.breakpoints.iter().filter(|own| own.public.is_enabled && !own.is_log_point());
            let probes = stopping.flat_map(|breakpoint| breakpoint.probes(&self.image)).chain(goal.clone());
            let probes = probes.map(|probe| Probe { allowance: u64::MAX, ..probe }).collect();
            let timeline = self.timeline()?;
            let (end, (first, limit)) = (timeline.previous_moment(), timeline.beginning());
            let Some(first) = first.filter(|&first| first <= end) else {
                return Ok(Reason::HistoryStart(limit));
            };
            let mut plan = Plan::new(&timeline.present.layout, probes);

            let (moment, otherwise) = match self.last_match(&mut plan, end)? {
                Search::Found(moment) => (moment, None),
                Search::Paused(moment) => (moment.max(first), Some(Reason::Paused)),
                Search::Exhausted => (first, Some(Reason::HistoryStart(limit))),
            };
            self.seek(moment)?;
            if let Some(reason) = self.reason_here(false)? {
                // Finding the writer runs up to the next statement, so that must have been reached before.
                if let Reason::Changed { id, .. } = reason
                    && moment < origin
                {
                    self.find_writer(id)?;
                }
                return Ok(reason);
            } else if self.any_matches(goal.as_slice())? {
                return Ok(Reason::Step);
            } else if let Some(reason) = otherwise {
                return Ok(reason);
            }
            // Watched memory changed here, but the value read from it did not.
        }
    }

    /// A condition that fails counts as a match, since it stops the program.
    pub(crate) fn any_matches(&mut self, probes: &[Probe]) -> Result<bool> {
        let Halt::Site(site) = self.timeline()?.present.halt else { return Ok(false) };
        let view = self.peek()?;
        Ok(probes.iter().any(|probe| probe.matches(site, &view).unwrap_or(true)))
    }

    /// Replays the stretches between checkpoints, latest first. The probes note their matches without stopping.
    fn last_match(&mut self, plan: &mut Plan, mut end: u64) -> Result<Search> {
        while !plan.probes.is_empty()
            && let Some(before) = end.checked_sub(1)
            && let Some(start) = self.timeline()?.latest_checkpoint(before)
        {
            self.timeline()?.rewind(start)?;
            let mut found = self.skip_unmapped(plan, end)?;
            while self.timeline()?.present.moment < end {
                if self.attend()? {
                    return Ok(Search::Paused(end));
                }
                self.replay_slice(plan, end)?;
                let here = self.any_matches(&plan.probes)?.then_some(self.timeline()?.present.moment);
                found = plan.probes.iter().map(|probe| probe.last).chain([found, here]).max().flatten();
            }
            match found {
                Some(moment) => return Ok(Search::Found(moment)),
                None => end = start,
            }
        }
        Ok(Search::Exhausted)
    }

    /// Watched memory that is not mapped yet would make every site fault. This goes to the last moment before it is,
    /// and gives that moment, at which it certainly differs.
    fn skip_unmapped(&mut self, plan: &Plan, end: u64) -> Result<Option<u64>> {
        let is_mapped = |view: View| {
            plan.probes.iter().all(|probe| match &probe.test {
                Test::Differs(ranges) => {
                    ranges.iter().all(|(address, old)| view.bytes(*address, old.len()).is_ok())
                }
                _ => true,
            })
        };
        if is_mapped(self.peek()?) {
            return Ok(None);
        }
        let start = self.timeline()?.present.moment;
        let last = last_that_holds(start, end + 1, |moment| {
            self.seek(moment)?;
            Ok(!is_mapped(self.peek()?))
        })?;
        self.seek(last)?;
        Ok(Some(last).filter(|&last| last > 0))
    }

    /// In `x = f()`, the last statement before `x` changes is one of `f`'s. This goes on from there, for as many
    /// returns as leave the value unchanged, so that the program stops in the function that changes it.
    fn find_writer(&mut self, watchpoint: BreakpointId) -> Result<()> {
        let (moment, index) = (self.timeline()?.present.moment, self.position(watchpoint));
        let Ok(index) = index else { return Ok(()) };
        let mut is_unchanged_after = |returns: u64| {
            self.seek(moment)?;
            let Some(slot) = self.peek()?.raw_frame(returns as usize).ok().map(|frame| frame.resume_slot)
            else {
                return Ok(false);
            };
            let (timeline, mut plan) = (self.timeline()?, Plan::default());
            plan.diversion = slot.map(|slot| Diversion::new(timeline.present.memory(), slot)).transpose()?;
            while plan.diversion.is_some() {
                timeline.advance(&mut plan, Stride::Statements(1))?;
                match timeline.present.halt {
                    Halt::Returned => break,
                    Halt::Outside => {}
                    _ => return Ok(false),
                }
            }
            let view = self.peek()?;
            Ok(self.breakpoints[index]
                .watch
                .as_ref()
                .is_some_and(|watch| watch.current_value(&view) == watch.value))
        };
        let mut too_many = 1;
        while is_unchanged_after(too_many)? {
            too_many *= 2;
        }
        let returns = last_that_holds(too_many / 2, too_many, &mut is_unchanged_after)?;
        is_unchanged_after(returns).map(drop)
    }
}

/// Matches the statements of one call.
fn sites_of_frame(view: &View, index: usize) -> Result<Probe> {
    let frame = view.raw_frame(index)?;
    Ok(Probe::at(view.image().sites_of(frame.point.function), Test::CalledFrom(frame.caller_base)))
}

/// Of something that holds at `low` and, from some point on, never again. That point is `high` at the latest.
fn last_that_holds(mut low: u64, mut high: u64, mut holds: impl FnMut(u64) -> Result<bool>) -> Result<u64> {
    while high - low > 1 {
        let middle = low.midpoint(high);
        *(if holds(middle)? { &mut low } else { &mut high }) = middle;
    }
    Ok(low)
}
