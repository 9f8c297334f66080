//! Following the debugger: its events, and what there is to show when the program stops.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crossbeam_channel::Receiver;
use shoal_debugger::{Debugger, Event, Location, Reason, Stop};

use super::debugging::Debugging;
use super::inspection::{Inspection, inspect};
use super::panes::{Console, Output, Voice};
use super::terminal::{KEPT_BYTES, Screen};
use crate::editor::Cursor;
use crate::ide::Ide;
use crate::ide::buffer::Reveal;
use crate::ide::event::Mailbox;

/// The last stop stays on the screen this long, so that steps do not flicker.
const LINGERING: Duration = Duration::from_millis(200);

/// The debugger's events, on their way. They come in batches, and a debugger that floods us is made to wait.
pub struct Events {
    queue: Receiver<Event>,
    is_announced: Arc<AtomicBool>,
}

impl Events {
    /// With the function that puts one in.
    pub fn new(mailbox: Mailbox) -> (Events, impl Fn(Event) + Send + 'static) {
        let ((sender, queue), is_announced) = (crossbeam_channel::bounded(256), Arc::<AtomicBool>::default());
        let events = Events { queue, is_announced: is_announced.clone() };
        let pass_on = move |event| {
            if sender.send(event).is_ok() && !is_announced.swap(true, Ordering::SeqCst) {
                mailbox.post(Ide::hear_events);
            }
        };
        (events, pass_on)
    }
}

impl Ide {
    fn hear_events(&mut self) {
        let Some(Debugging { events, .. }) = self.workbench.debugging() else { return };
        events.is_announced.store(false, Ordering::SeqCst);
        let batch: Vec<Event> = events.queue.try_iter().take(events.queue.len()).collect();
        batch.into_iter().for_each(|event| self.hear(event));
    }

    fn hear(&mut self, event: Event) {
        let Some(debugging) = self.workbench.debugging_mut() else { return };
        match event {
            Event::Launched => {
                (debugging.has_launched, debugging.inspection, debugging.previous) = (true, None, None);
                self.workbench.panes.output.past = None;
                if !self.docks.has_focus(&Console) {
                    self.show_pane(&Output);
                    self.lend_focus();
                }
            }
            Event::Running if !std::mem::replace(&mut debugging.has_moved, true) => {
                self.timers.restart("running", LINGERING, Ide::show_as_running)
            }
            Event::Running => {}
            Event::Stopped(_) | Event::Assigned => {
                (debugging.scene_number, debugging.asked) = (debugging.scene_number + 1, None);
                if event == Event::Assigned {
                    self.drop_future_output();
                }
            }
            Event::Killed => {
                (debugging.has_launched, debugging.inspection, debugging.is_away) = (false, None, false);
                self.return_focus();
            }
            Event::Log(text) => self.print(Voice::Log, &text),
            Event::BreakpointsChanged => debugging.breakpoints.is_stale = true,
            Event::FrameSelected(_) => debugging.asked = None,
        }
    }

    fn show_as_running(&mut self) {
        let Some(debugging) = self.workbench.debugging_mut().filter(|debugging| debugging.has_moved) else {
            return;
        };
        debugging.is_away = true;
        let waiting = std::mem::take(&mut debugging.waiting);
        waiting.into_iter().for_each(|order| self.order(order));
        self.workbench.panes.output.past = None;
        self.lend_focus();
    }

    fn drop_future_output(&mut self) {
        if let (Some(past), Some(terminal)) =
            (self.workbench.panes.output.past.take(), &self.workbench.terminal)
        {
            *terminal.screen() = past;
        }
    }

    pub(super) fn inspect_if_needed(&mut self) {
        let is_free = |debugging: &Debugging| debugging.busy.is_none() && !debugging.is_inspecting;
        let Some(wishes) = self.workbench.debugging().is_some_and(is_free).then(|| self.wishes()) else {
            return;
        };
        let Some(debugging) =
            self.workbench.debugging_mut().filter(|own| own.asked.as_ref() != Some(&wishes))
        else {
            return;
        };
        (debugging.asked, debugging.is_inspecting) = (Some(wishes.clone()), true);
        let number = debugging.scene_number;
        let work = move |debugger: &mut Debugger| {
            let is_past = debugger.stop().is_some_and(|stop| stop.in_past);
            (
                inspect(debugger, &wishes, number),
                is_past.then(|| debugger.output(KEPT_BYTES).unwrap_or_default()),
            )
        };
        self.ask_debugger(work, |ide, (inspection, output)| ide.take_inspection(inspection, output));
    }

    fn take_inspection(&mut self, inspection: Option<Inspection>, past_output: Option<Vec<u8>>) {
        let Some(debugging) = self.workbench.debugging_mut() else { return };
        debugging.is_inspecting = false;
        let Some(inspection) = inspection else { return };
        let (stop, frame) =
            (inspection.stop.clone(), inspection.scene.as_ref().map(|scene| scene.frame.clone()));
        let number = inspection.number;
        let old = debugging.inspection.replace(inspection);
        let is_new_stop = old.as_ref().is_none_or(|old| old.number != number);
        let old_index = old.as_ref().and_then(|old| Some(old.scene.as_ref()?.frame.index));
        debugging.is_away = false;
        if is_new_stop {
            debugging.previous = old;
        }
        if let (Some(inspection), Some(previous)) = (&mut debugging.inspection, &debugging.previous) {
            inspection.compare_ages_with(previous);
        }
        if is_new_stop {
            self.show_youngest_region();
            self.arrive(&stop, past_output);
        }
        if let Some(frame) = frame.filter(|frame| is_new_stop || Some(frame.index) != old_index) {
            self.workbench.panes.call_stack.choose(frame.index);
            self.visit(&frame.location);
        }
    }

    fn arrive(&mut self, stop: &Stop, past_output: Option<Vec<u8>>) {
        let output = &mut self.workbench.panes.output;
        output.past = past_output.map(|text| {
            let mut screen = Screen::new(output.size);
            screen.replace(&text);
            screen
        });
        self.return_focus();
        match stop.reason {
            Reason::Fault(_) | Reason::BadCondition { .. } => self.fail(stop.reason.to_string()),
            Reason::Changed { .. }
            | Reason::OutOfScope { .. }
            | Reason::HistoryStart(_)
            | Reason::Returned(Some(_)) => self.inform(stop.reason.to_string()),
            _ => {}
        }
    }

    /// Puts the cursor at a place of the built program, leaving the focus where it is.
    pub(super) fn visit(&mut self, location: &Location) {
        let focus = self.docks.focus;
        let Some(id) = self.buffer_analyzed_as(&location.path).or_else(|| self.open(&location.path)) else {
            return;
        };
        self.show(id);
        self.follow_edits();
        let drift = self.workbench.debugging().map(|debugging| &debugging.drift);
        if let Some(range) = drift.and_then(|drift| drift.range(location, &self.buffers[&id])) {
            self.edit(|document| document.select(Cursor::at(range.start)));
            self.reveal(Reveal::Middle);
        }
        self.docks.focus = focus;
    }
}
