//! One run of the program: its present process, its past, and the effects that tie the two together.

use std::io::{IsTerminal, Write};
use std::sync::Arc;
use std::time::{Duration, Instant};

use shoal_engine::image::journal::{Own, Ring, Shared};

use super::history::{Checkpoint, History};
use super::journal::Journal;
use super::layout::slot;
use super::scout::Scout;
use super::{Halt, Plan, Stride, Tracee};
use crate::error::invalid;
use crate::process::Alarm;
use crate::streams::OpenStreams;
use crate::{HistoryLimit, Image, Launch, Result};

/// The program runs in slices of about this long, so that there are sites to make checkpoints at.
const SLICE: Duration = Duration::from_millis(6);
const SMALLEST_SLICE: u64 = 1 << 10;
const LARGEST_SLICE: u64 = 1 << 24;
/// The least running time between checkpoints. It bounds the wait for a step back.
const CHECKPOINT_INTERVAL: Duration = Duration::from_millis(15);
/// The program runs for at least this many times what a checkpoint costs it, so a large heap makes them sparse.
const RUNNING_PER_COST: u32 = 4;
/// After a fork the program copies each page that it writes. This is for a virtual machine, where that is slowest.
const PAGE_COPY: Duration = Duration::from_micros(4);
/// A long replay leaves a checkpoint this many statements before its end, for the steps back that are to come.
pub const NEAR: u64 = 20_000;
/// A first step back that would replay for longer than this is prepared in the background.
const WORTH_A_SCOUT: Duration = Duration::from_millis(40);
/// How many barriers in quick succession are each followed by a checkpoint. More would slow a loop of them down.
const BARRIER_STOPS: u64 = 64;

/// Bytes that the user wrote at a moment, to be written again whenever it is replayed.
pub struct Edit {
    pub address: u64,
    pub bytes: Vec<u8>,
}

pub struct Timeline {
    pub present: Tracee,
    /// A process that was left in the middle of an effect. Replay must hand over to it, or the effect would repeat.
    parked: Option<Tracee>,
    history: History,
    scout: Option<Scout>,
    /// The process that was launched. It never runs, as the terminal's session would end with it.
    _leader: Tracee,
    journal: Journal,
    streams: OpenStreams,
    alarm: Arc<Alarm>,
    edits: Vec<(u64, Edit)>,
    text_bytes: u64,
    /// The latest moment reached, doubled, plus one if the program has gone on from that moment's site.
    furthest: u64,
    barriers: u64,
    /// Output before this position was written over by a future that has since been dropped.
    lost_output: u64,
    taken_output: u64,
    slice: u64,
    /// The runtime has asked for a checkpoint.
    is_checkpoint_wanted: bool,
    since_checkpoint: Duration,
    faults_at_checkpoint: u64,
    fork_time: Duration,
}

impl Timeline {
    /// `input` is what an earlier run recorded, for this one to read first.
    pub fn launch(
        image: Arc<Image>,
        launch: &Launch,
        streams: OpenStreams,
        input: &[u8],
        alarm: Arc<Alarm>,
    ) -> Result<Timeline> {
        let journal = Journal::new()?;
        journal.append(Ring::Input, input)?;
        journal.set(Shared::EchoesInput, streams.input.is_terminal().into())?;
        journal.set(Shared::BarrierStops, BARRIER_STOPS)?;
        let mut leader = Tracee::launch(image, launch, &streams, &journal)?;
        let mut timeline = Timeline {
            present: leader.fork()?,
            parked: None,
            history: History::new(),
            scout: None,
            _leader: leader,
            journal,
            streams,
            alarm,
            edits: Vec::new(),
            text_bytes: 0,
            furthest: 0,
            barriers: 0,
            lost_output: 0,
            taken_output: 0,
            slice: 1 << 16,
            is_checkpoint_wanted: false,
            since_checkpoint: Duration::ZERO,
            faults_at_checkpoint: 0,
            fork_time: Duration::MAX,
        };
        timeline.checkpoint();
        Ok(timeline)
    }

    /// Ends the run, and keeps its streams as they are.
    pub fn into_streams(self) -> OpenStreams {
        self.streams
    }

    fn progress(&self) -> u64 {
        2 * self.present.moment + u64::from(!matches!(self.present.halt, Halt::Site(_) | Halt::Start))
    }

    pub fn in_past(&self) -> bool {
        self.progress() < self.furthest
    }

    /// The last moment whose site is behind the present.
    pub fn previous_moment(&self) -> u64 {
        self.progress().saturating_sub(1) / 2
    }

    /// The first moment that can be gone back to, and why none before it can.
    pub fn beginning(&self) -> (Option<u64>, HistoryLimit) {
        (self.history.first().map(|first| first.max(1)), self.history.limit)
    }

    pub fn latest_checkpoint(&self, moment: u64) -> Option<u64> {
        self.history.latest(moment)
    }

    pub fn has_changed_the_world(&self) -> bool {
        self.journal.get(Shared::Changes).is_ok_and(|changes| changes > 0)
    }

    /// Runs for one slice at most.
    pub fn advance(&mut self, plan: &mut Plan, mut stride: Stride) -> Result<()> {
        self.attend_to_scout(|scout, _| scout.hold());
        let start = self.present.moment;
        if let Stride::Statements(count) = &mut stride {
            let next_edit = self.edits.iter().find(|(moment, _)| *moment > start);
            *count = next_edit.map_or(*count, |(moment, _)| (moment - start).min(*count)).min(self.slice);
        }
        let began = self.present.process.running_time();
        let outcome = self.present.run(plan, stride, &self.alarm);
        if outcome.is_err() {
            self.present.check_alive();
        }
        if !matches!(self.present.halt, Halt::Ended(_)) {
            outcome?;
        }
        self.pace(
            self.present.process.running_time().saturating_sub(began),
            self.present.moment.saturating_sub(start),
        );

        if self.present.halt == Halt::Signalled {
            match self.parked.take() {
                Some(parked) => self.present = parked,
                None => (self.present.halt, self.is_checkpoint_wanted) = (Halt::Outside, true),
            }
            // Being in the runtime, it will stop at the next site.
            self.forget_what_is_lost()?;
            return self.advance(plan, stride);
        }
        self.furthest = self.furthest.max(self.progress());
        self.forget_what_is_lost()?;
        if matches!(self.present.halt, Halt::Site(_)) {
            self.repeat_edits()?;
            if self.history.first().is_none() || self.is_checkpoint_wanted || self.is_checkpoint_due() {
                self.checkpoint();
            }
        }
        Ok(())
    }

    /// The next checkpoint will cost about what the last has: a fork, its undoing, and the pages copied since.
    fn is_checkpoint_due(&self) -> bool {
        let pages = || self.present.process.page_faults().saturating_sub(self.faults_at_checkpoint);
        let cost = || self.fork_time.saturating_mul(2).saturating_add(PAGE_COPY.mul_f64(pages() as f64));
        self.since_checkpoint >= CHECKPOINT_INTERVAL
            && self.since_checkpoint >= cost().saturating_mul(RUNNING_PER_COST)
    }

    fn pace(&mut self, elapsed: Duration, statements: u64) {
        self.since_checkpoint = self.since_checkpoint.saturating_add(elapsed);
        if statements >= self.slice && !elapsed.is_zero() || elapsed > SLICE {
            let fitting = statements as f64 * SLICE.as_secs_f64() / elapsed.as_secs_f64();
            self.slice =
                (fitting as u64).clamp(self.slice / 8, self.slice * 8).clamp(SMALLEST_SLICE, LARGEST_SLICE);
        }
    }

    /// Call this when the user sets the program going.
    pub fn allow_barrier_stops(&self) -> Result<()> {
        self.journal.set(Shared::BarrierStops, BARRIER_STOPS)
    }

    fn forget_what_is_lost(&mut self) -> Result<()> {
        let barriers = self.journal.get(Shared::Barriers)?;
        if std::mem::replace(&mut self.barriers, barriers) != barriers {
            self.history.forget(HistoryLimit::Barrier, |_| true);
        }
        let (input, results) = (self.journal.oldest(Ring::Input)?, self.journal.oldest(Ring::Results)?);
        if self.history.first().is_some() {
            self.history.forget(HistoryLimit::JournalFull, |old| old.input < input || old.results < results);
        }
        self.scout.take_if(|scout| self.history.first().is_none_or(|first| first > scout.start));
        Ok(())
    }

    /// Only at a site. If the system has no room for another process, history is just coarser.
    pub fn checkpoint(&mut self) {
        if self.history.latest(self.present.moment) == Some(self.present.moment) {
            return;
        }
        let began = Instant::now();
        if let Ok(checkpoint) = self.present.fork().and_then(Checkpoint::new) {
            // A busy machine makes single forks look slow, so the estimate falls at once but rises by steps.
            self.fork_time = began.elapsed().min(self.fork_time.saturating_mul(2));
            self.history.add(checkpoint);
        }
        self.is_checkpoint_wanted = false;
        (self.since_checkpoint, self.faults_at_checkpoint) =
            (Duration::ZERO, self.present.process.page_faults());
    }

    /// Call this when the program has stopped for the user.
    pub fn send_scout(&mut self) {
        let goal = self.present.moment.saturating_sub(NEAR);
        let Some(start) = self.history.latest(self.present.moment) else { return };
        self.scout.take_if(|scout| scout.start != start || scout.goal > goal);
        // A scout would not stop to repeat an edit.
        if self.scout.is_none()
            && self.since_checkpoint > WORTH_A_SCOUT
            && goal > start + NEAR
            && !self.edits.iter().any(|(moment, _)| (start..=goal).contains(moment))
        {
            let copy = self.history.revive(start).filter(|copy| copy.moment == start);
            self.scout = copy.and_then(|copy| Scout::new(copy, goal).ok());
        }
        self.attend_to_scout(|scout, _| scout.release());
    }

    /// Call this before going back. The scout has a head start on any other replay.
    pub fn await_scout(&mut self) {
        self.attend_to_scout(Scout::finish);
    }

    /// One that has arrived becomes a checkpoint. Without one that has failed, going back is only slower.
    fn attend_to_scout(&mut self, action: fn(&mut Scout, &Alarm) -> Result<()>) {
        self.scout.take_if(|scout| action(scout, &self.alarm).is_err());
        if let Some(scout) = self.scout.take_if(|scout| scout.has_arrived())
            && self.history.latest(scout.goal) != Some(scout.goal)
            && let Ok(checkpoint) = Checkpoint::new(scout.into_tracee())
        {
            self.history.add(checkpoint);
        }
    }

    /// Makes the present a moment that is not after this one, and as near to it as can be had without running.
    pub fn rewind(&mut self, moment: u64) -> Result<()> {
        let (now, is_at_site) = (self.present.moment, matches!(self.present.halt, Halt::Site(_)));
        if is_at_site && now <= moment && self.history.latest(moment).is_none_or(|latest| latest <= now) {
            return Ok(());
        }
        let revived = self.history.revive(moment);
        let revived =
            revived.ok_or_else(|| invalid!("cannot go back: the checkpoint is gone or cannot be copied"))?;
        let left = std::mem::replace(&mut self.present, revived);
        if self.parked.is_none() && self.journal.get(Shared::Pending)? != 0 {
            match left.halt {
                Halt::Ended(_) => self.journal.set(Shared::Pending, 0)?,
                _ => self.parked = Some(left),
            }
        }
        (self.since_checkpoint, self.faults_at_checkpoint) = (Duration::ZERO, 0);
        self.repeat_edits()
    }

    fn repeat_edits(&self) -> Result<()> {
        let mut due = self.edits.iter().filter(|(moment, _)| *moment == self.present.moment);
        due.try_for_each(|(_, edit)| self.present.memory().write(edit.address, &edit.bytes))
    }

    /// The address of memory that the program never uses, for a value that the user makes up.
    pub fn allocate(&mut self, bytes: usize) -> Result<u64> {
        let address = self.present.layout.slot(slot::TEXTS + self.text_bytes);
        if address + bytes as u64 > self.present.layout.data().end {
            return Err(invalid!("there is no room for more assigned text"));
        }
        self.text_bytes += bytes.next_multiple_of(16) as u64;
        Ok(address)
    }

    /// Changes the program's memory. Whatever had been recorded after the present is dropped.
    pub fn edit(&mut self, edits: Vec<Edit>) -> Result<()> {
        edits.iter().try_for_each(|edit| self.present.memory().write(edit.address, &edit.bytes))?;
        let now = self.present.moment;
        self.scout = None;
        self.edits.retain(|(moment, _)| *moment <= now);
        if matches!(self.present.halt, Halt::Site(_)) {
            self.history.forget(self.history.limit, |checkpoint| checkpoint.tracee.moment > now);
            self.edits.extend(edits.into_iter().map(|edit| (now, edit)));
        } else {
            // Replays stop at sites only, so they could not make this change again.
            self.history.forget(HistoryLimit::Assignment, |_| true);
        }
        if self.parked.take().is_some() {
            self.journal.set(Shared::Pending, 0)?;
        }
        self.furthest = self.progress();
        self.lost_output = self.lost_output.max(self.journal.oldest(Ring::Output)?);
        let (written, buffered) = self.output_position()?;
        let output = self.journal.get(Shared::End(Ring::Output))?.min(written + buffered.len() as u64);
        self.journal.set(Shared::End(Ring::Output), output)?;
        self.journal.set(Shared::End(Ring::Results), self.present.recorder(Own::Cursor(Ring::Results))?)?;
        // A person can type something else in the new future. A file or a pipe would not give its bytes again.
        if self.streams.input.is_terminal() {
            self.journal.set(Shared::End(Ring::Input), self.present.recorder(Own::Cursor(Ring::Input))?)?;
        }
        Ok(())
    }

    /// How much output has left the program's buffer, and what is in it.
    fn output_position(&self) -> Result<(u64, Vec<u8>)> {
        if self.present.is_gone() {
            return Ok((self.journal.get(Shared::End(Ring::Output))?, Vec::new()));
        }
        let (layout, memory) = (&self.present.layout, self.present.memory());
        let buffer = layout.address(layout.image.landmarks.output);
        let length = if self.present.is_in_runtime() { 0 } else { memory.word(buffer)?.min(1 << 20) };
        Ok((
            self.present.recorder(Own::Cursor(Ring::Output))?,
            memory.read_up_to(buffer + 8, length as usize),
        ))
    }

    /// Writes out what the program has printed but is still holding. The runtime will then skip those bytes.
    pub fn show_output(&mut self) -> Result<()> {
        let (written, buffered) = self.output_position()?;
        let shown = self.journal.get(Shared::End(Ring::Output))?.saturating_sub(written);
        if let Some(fresh) =
            buffered.get(shown as usize..).filter(|fresh| !fresh.is_empty() && self.parked.is_none())
        {
            self.journal.append(Ring::Output, fresh)?;
            // If nobody is reading, the program will find that out for itself.
            _ = self.streams.output.write_all(fresh);
        }
        Ok(())
    }

    /// The end of what had been printed and typed by the present moment.
    pub fn output(&self, most_bytes: usize) -> Result<Vec<u8>> {
        let (written, buffered) = self.output_position()?;
        let oldest = self.journal.oldest(Ring::Output)?.max(self.lost_output);
        let mut bytes = self.journal.read(
            Ring::Output,
            written.saturating_sub(most_bytes as u64).max(oldest),
            written,
        )?;
        bytes.extend(buffered);
        Ok(bytes.split_off(bytes.len().saturating_sub(most_bytes)))
    }

    /// The last byte that has really been written, unless it has been taken before.
    pub fn take_last_byte(&mut self) -> Option<u8> {
        let end = self.journal.get(Shared::End(Ring::Output)).ok()?;
        (std::mem::replace(&mut self.taken_output, end) < end).then_some(())?;
        self.journal.read(Ring::Output, end - 1, end).ok()?.pop()
    }

    /// All the input that has been read, in the journal's own form.
    pub fn recorded_input(&self) -> Result<Vec<u8>> {
        if self.journal.oldest(Ring::Input)? > 0 {
            return Err(invalid!("the program has read more input than the log keeps; use `run`"));
        }
        self.journal.read(Ring::Input, 0, self.journal.get(Shared::End(Ring::Input))?)
    }
}
