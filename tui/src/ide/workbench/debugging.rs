//! Driving a debugger, whose thread is given one order at a time.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};

use shoal_debugger::{Debugger, Event, Image, Launch, Motion, Reply, Session, Streams, Target};
use shoal_engine::Report;

use super::breakpoints::Mirror;
use super::builder::Program;
use super::builds::Purpose;
use super::drift::Drift;
use super::inspection::{Inspection, Wishes};
use super::order::Order;
use super::panes::{Output, Voice};
use super::stops::Events;
use super::{Activity, Run, running};
use crate::editor::text::Text;
use crate::ide::Ide;
use crate::ide::popups::Dialog;

/// How many steps may be typed ahead.
const MOST_WAITING: usize = 64;

pub struct Debugging {
    /// Dropped first, as the session may be waiting for room in it.
    pub events: Events,
    pub session: Session,
    pub program: Program,
    pub drift: Drift,
    pub breakpoints: Mirror,
    pub inspection: Option<Inspection>,
    /// The one from the stop before, to tell what has changed.
    pub previous: Option<Inspection>,
    pub has_launched: bool,
    /// The program has been running for long enough that `inspection` should not be shown.
    pub is_away: bool,
    /// The order in hand has set the program going.
    pub has_moved: bool,
    /// Whether an order is being carried out and, if so, whether it is a step.
    pub busy: Option<bool>,
    pub waiting: VecDeque<Order>,
    /// Counts stops and assignments.
    pub scene_number: u64,
    /// What the last inspection was asked for; none if the program has changed since.
    pub asked: Option<Wishes>,
    pub is_inspecting: bool,
}

impl Ide {
    pub(super) fn start_debugger(
        &mut self,
        program: Program,
        image: Image,
        report: &Report,
        orders: Vec<Order>,
    ) {
        let Some(side) = self.open_terminal() else { return };
        let launch = Launch {
            arguments: self.arguments(&program),
            folder: Some(self.root.clone()),
            environment: running::environment(),
            streams: Streams::terminal(side),
        };
        let screen = self.workbench.terminal.as_ref().map(|terminal| terminal.shared.clone());
        let (events, pass_on) = Events::new(self.mailbox.clone());
        let listener = move |event| {
            // Here, and not on the interface's thread, since the new run's output follows at once.
            if event == Event::Launched {
                screen.iter().for_each(|screen| screen.lock().replace(&[]));
            }
            pass_on(event);
        };
        let session = match Session::new(image, launch, listener) {
            Ok(session) => session,
            Err(error) => return self.fail(format!("Cannot debug: {error}")),
        };
        self.workbench.run = Run::Debugged(Box::new(Debugging {
            events,
            session,
            program,
            drift: Drift::new(report),
            breakpoints: Mirror::default(),
            inspection: None,
            previous: None,
            has_launched: false,
            is_away: false,
            has_moved: false,
            busy: None,
            waiting: orders.into(),
            scene_number: 0,
            asked: None,
            is_inspecting: false,
        }));
    }

    /// Does `work` on the debugger's thread, and gives the result to `done` unless the run has been ended by then.
    pub(super) fn ask_debugger<Answer: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Debugger) -> Answer + Send + 'static,
        done: impl FnOnce(&mut Ide, Answer) + Send + 'static,
    ) {
        let Some(debugging) = self.workbench.debugging() else { return };
        let (mailbox, number) = (self.mailbox.clone(), self.workbench.run_number);
        debugging.session.send(move |debugger| {
            let answer = catch_unwind(AssertUnwindSafe(|| work(debugger)));
            mailbox.post(move |ide| match answer {
                _ if ide.workbench.run_number != number => {}
                Ok(answer) => done(ide, answer),
                Err(_) => {
                    ide.stop();
                    ide.fail("The debugger failed, which is a bug in shoal; the program has been stopped");
                }
            });
        });
    }

    /// Carries out an order after those before it, with a new build if there is no debugger.
    pub(super) fn order(&mut self, order: Order) {
        if let Some(orders) = self.workbench.builds.waiting_orders() {
            return orders.push(order);
        }
        let Some(debugging) = self.workbench.debugging_mut() else { return self.debug_afresh(order) };
        match order {
            _ if !debugging.is_away
                || debugging.busy.is_none()
                || debugging.busy == Some(true) && order.is_step() =>
            {
                debugging.waiting.extend((debugging.waiting.len() < MOST_WAITING).then_some(order))
            }
            // Some commands, such as those about breakpoints, work while the program runs.
            Order::Console(line) => self.ask_debugger(
                |debugger| if debugger.is_running() { Ok(debugger.command(&line)) } else { Err(line) },
                |ide, outcome| match outcome {
                    Ok(reply) => ide.report_reply(reply, true),
                    Err(line) => ide.order(Order::Console(line)),
                },
            ),
            _ => self.inform("The program is running; pause it first"),
        }
    }

    pub(super) fn debug_afresh(&mut self, order: Order) {
        self.build_in_front(Purpose::Debug(vec![order]));
    }

    pub(super) fn restart(&mut self) {
        match self.workbench.debugging().filter(|_| self.workbench.is_debugging()) {
            Some(debugging) => {
                self.build(debugging.program.clone(), Purpose::Debug(vec![Order::Move(Motion::Continue)]))
            }
            None => self.debug_afresh(Order::Move(Motion::Continue)),
        }
    }

    pub(super) fn go_forwards(&mut self, motion: Motion) {
        let order = Order::Move(motion);
        let is_starting = self.workbench.builds.waiting_orders().is_some()
            || self.workbench.debugging().is_some_and(|debugging| debugging.busy.is_some());
        match (self.workbench.activity(), self.workbench.debugging()) {
            _ if is_starting || self.workbench.is_debugging() => self.order(order),
            // A key that is held down must not start the program over.
            (Activity::Exited(_), Some(_)) if order.is_step() => {
                self.inform("The program has ended; step back, or debug it again")
            }
            _ => self.debug_afresh(order),
        }
    }

    pub(super) fn go_backwards(&mut self, motion: Motion) {
        match self.workbench.debugging() {
            Some(debugging) if debugging.has_launched => self.order(Order::Move(motion)),
            _ => self.inform("There is no past to go back to; debug the program first"),
        }
    }

    pub(super) fn run_to_cursor(&mut self) {
        let Some(buffer) = self.buffer() else { return self.inform("Open a program first") };
        let (file, head) = (self.analysis_path(buffer), buffer.document.head());
        let live = self.workbench.debugging().filter(|_| self.workbench.is_debugging());
        let place =
            live.and_then(|debugging| debugging.drift.built_place(&file, head)).unwrap_or(buffer.place());
        let is_in_code = head > buffer.text().indentation_end(buffer.text().char_to_line(head));
        let is_at_end = buffer.text().get_char(head).is_none_or(|next| matches!(next, '\r' | '\n'));
        let column = (is_in_code && !is_at_end).then_some(place.column);
        self.go_forwards(Motion::Until(Target::Line { file, line: place.line, column }));
    }

    pub(super) fn pause(&mut self) {
        match &mut self.workbench.run {
            Run::Debugged(debugging) if debugging.busy.is_some() => {
                debugging.waiting.clear();
                debugging.session.pause();
            }
            Run::Plain(_) => self.inform("A program that runs without the debugger can only be stopped"),
            _ => self.inform("Nothing is running"),
        }
    }

    pub(super) fn edit_and_resume(&mut self) {
        let Some(program) = self.workbench.debugging().map(|debugging| debugging.program.clone()) else {
            return self.inform("There is nothing to resume; debug the program first");
        };
        if self.workbench.activity() == Activity::Running {
            return self.inform("The program is running; pause it first");
        }
        let resume = move |ide: &mut Ide| ide.build(program, Purpose::Resume);
        self.ask_debugger(
            |debugger| debugger.would_repeat_effects(),
            |ide, would_repeat| match would_repeat {
                false => resume(ide),
                true => {
                    let text = "The program has run a command or changed a file. Resuming starts it again, \
                                so that would happen a second time.";
                    ide.popup(Dialog::new("Edit and resume", text).or_cancel().choice('r', "Resume", resume));
                }
            },
        );
    }

    pub(super) fn resume_with(&mut self, image: Box<Image>, report: &Report) {
        let Some(debugging) = self.workbench.debugging_mut().filter(|debugging| debugging.busy.is_none())
        else {
            return;
        };
        debugging.drift = Drift::new(report);
        self.follow_edits();
        let moved = self.relocate_breakpoints();
        self.order(Order::Reload(image, moved));
    }

    /// Brings the debugger up to date with the interface, after any event.
    pub(super) fn attend_to_debugger(&mut self) {
        self.follow_edits();
        self.send_breakpoints();
        self.inspect_if_needed();
        let Some(debugging) = self.workbench.debugging_mut().filter(|debugging| debugging.busy.is_none())
        else {
            return;
        };
        let Some(order) = debugging.waiting.pop_front() else { return };
        let (is_typed, is_step) = (matches!(order, Order::Console(_)), order.is_step());
        debugging.busy = Some(is_step);
        if matches!(order, Order::Move(Motion::Continue)) && self.is_visible(&Output) {
            self.lend_focus();
        }
        self.ask_debugger(
            |debugger| order.carry_out(debugger),
            move |ide, reply| {
                if let Some(debugging) = ide.workbench.debugging_mut() {
                    (debugging.busy, debugging.has_moved, debugging.asked) = (None, false, None);
                    debugging.breakpoints.is_stale = true;
                }
                ide.report_reply(reply, is_typed);
            },
        );
    }

    pub(super) fn follow_edits(&mut self) {
        let mut run = std::mem::take(&mut self.workbench.run);
        if let Run::Debugged(debugging) = &mut run {
            self.buffers
                .values()
                .for_each(|buffer| debugging.drift.follow(&self.analysis_path(buffer), buffer));
        }
        self.workbench.run = run;
    }

    fn report_reply(&mut self, reply: shoal_debugger::Result<Reply>, is_typed: bool) {
        match reply {
            Ok(Reply::Quit) => self.stop(),
            Ok(Reply::Text(text)) => self.print(if is_typed { Voice::Reply } else { Voice::Stop }, &text),
            Err(shoal_debugger::Error::Cancelled) => {}
            Err(error) => {
                self.print(Voice::Failure, &error.to_string());
                if !is_typed {
                    self.fail(error.to_string());
                    self.return_focus();
                }
            }
        }
    }
}
