//! Edit and resume: runs a new build of the program, on the input that the old one read, back to where the user was.

use std::sync::Arc;

use crate::breakpoints::Armed;
use crate::machine::{Plan, Probe, Timeline};
use crate::{BreakpointId, Debugger, HistoryLimit, Image, Reason, Result, Stop, Target, Trigger};

impl Debugger {
    /// Whether the run has done something outside itself, other than read and print, that a new run would do again.
    /// A client should ask the user before [`Debugger::reload`] if so.
    pub fn would_repeat_effects(&self) -> bool {
        self.timeline.as_ref().is_some_and(Timeline::has_changed_the_world)
    }

    /// Runs `image` to the same hit of the breakpoint that last stopped the program or, if none has, to the first
    /// hit of any. `moved` says where breakpoints now belong; the others follow their lines through the edit.
    /// Watchpoints are deleted.
    pub fn reload(&mut self, image: Image, moved: &[(BreakpointId, Target)]) -> Result<Stop> {
        self.refuse_while_running()?;
        let input = self.timeline.as_ref().map(Timeline::recorded_input).transpose()?.unwrap_or_default();
        let destination =
            self.last_hit.map(|(id, moment, hits)| (id, self.count_hits(id, moment).unwrap_or(hits)));
        let streams =
            self.forget_run().map_or_else(|| self.launch.streams.open(), |old| Ok(old.into_streams()))?;
        let old_image = std::mem::replace(&mut self.image, Arc::new(image));
        for breakpoint in &mut self.breakpoints {
            let mut public = breakpoint.public.clone();
            if let Trigger::Reach(target) = &mut public.trigger {
                match moved.iter().find(|(id, _)| *id == public.id) {
                    Some((_, place)) => *target = place.clone(),
                    None => follow_edit(target, &old_image, &self.image),
                }
            }
            let armed = Armed::new(public.clone(), &self.image, Err(crate::Error::NotStarted));
            *breakpoint = armed.unwrap_or_else(|_| Armed::dormant(public));
        }
        self.breakpoints_changed();
        self.begin_run(streams, &input)?;
        match destination.filter(|&(id, _)| self.breakpoint(id).is_ok_and(|own| own.location.is_some())) {
            Some((id, hits)) => self.while_running(|debugger| debugger.run_to_hit(id, hits)),
            None => self.while_running(Debugger::run_freely),
        }
    }

    fn run_to_hit(&mut self, id: BreakpointId, hits: u64) -> Result<Reason> {
        let settings = self.breakpoints();
        for breakpoint in self.breakpoints.iter_mut().map(|breakpoint| &mut breakpoint.public) {
            (breakpoint.is_enabled, breakpoint.ignore) = (breakpoint.id == id, hits.saturating_sub(1));
        }
        let outcome = self.run_freely();
        for setting in settings {
            if let Ok(index) = self.position(setting.id) {
                let breakpoint = &mut self.breakpoints[index].public;
                (breakpoint.is_enabled, breakpoint.ignore) = (setting.is_enabled, setting.ignore);
            }
        }
        self.breakpoints_changed();
        outcome
    }

    /// The breakpoint may have been set late, or reached backwards, so its hits are counted in a replay.
    fn count_hits(&mut self, id: BreakpointId, moment: u64) -> Option<u64> {
        let probes = self.breakpoints[self.position(id).ok()?].probes(&self.image);
        let timeline =
            self.timeline.as_mut().filter(|timeline| timeline.beginning().1 == HistoryLimit::ProgramStart)?;
        let probes = probes.into_iter().map(|probe| Probe { allowance: u64::MAX, ..probe });
        let mut plan = Plan::new(&timeline.present.layout, probes.collect());
        timeline.rewind(0).ok()?;
        let mut at_stops = 0;
        while self.timeline().ok()?.present.moment < moment {
            self.inbox.check_kill().ok()?;
            self.replay_slice(&mut plan, moment).ok()?;
            at_stops += u64::from(self.any_matches(&plan.probes).ok()?);
        }
        Some(at_stops + plan.probes.first()?.passed)
    }
}

fn follow_edit(target: &mut Target, old: &Image, new: &Image) {
    let Target::Line { file, line, .. } = target else { return };
    let lines = |image: &'_ Image| -> Option<Vec<String>> {
        let source = image.sources[image.file(file).ok()? as usize].text.as_ref()?;
        Some(source.text.lines().map(|line| line.trim().to_owned()).collect())
    };
    if let (Some(old), Some(new), Some(index)) = (lines(old), lines(new), line.checked_sub(1)) {
        *line = follow_line(index as usize, &old, &new) as u32 + 1;
    }
}

/// Where a line went: to the nearest one like it among those that changed or, if it has itself changed, to the same
/// distance from the nearest line above it that can be found.
fn follow_line(index: usize, old: &[String], new: &[String]) -> usize {
    let same = |(old, new): &(&String, &String)| old == new;
    let head = old.iter().zip(new).take_while(same).count();
    let tail = old[head..].iter().rev().zip(new[head..].iter().rev()).take_while(same).count();
    if index < head {
        return index;
    } else if index >= old.len() - tail {
        return index + new.len() - old.len();
    }
    let twin = |index: usize| {
        (head..new.len() - tail).filter(|&own| new[own] == old[index]).min_by_key(|own| own.abs_diff(index))
    };
    (head..=index).rev().take(50).find_map(|anchor| Some(twin(anchor)? + index - anchor)).unwrap_or(index)
}

#[cfg(test)]
mod tests {
    #[test]
    fn lines_are_followed_through_edits() {
        let lines = |text: &str| text.chars().map(String::from).collect::<Vec<_>>();
        for (new, expected) in
            [("abcde", 2), ("xxabcde", 4), ("abcdex", 2), ("bcde", 1), ("xabcdey", 3), ("xabYde", 3)]
        {
            assert_eq!(super::follow_line(2, &lines("abcde"), &lines(new)), expected, "{new}");
        }
    }
}
