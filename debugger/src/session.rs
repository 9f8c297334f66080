//! A debugger on a thread of its own, and the ways to reach one from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;

use crossbeam_channel::{Receiver, Sender, unbounded};

use crate::process::Alarm;
use crate::{Debugger, Error, Event, Image, Launch, Result};

type Job = Box<dyn FnOnce(&mut Debugger) + Send>;

#[derive(Default)]
struct Requests {
    pause: AtomicBool,
    kill: AtomicBool,
    /// Unlike the others, this is never withdrawn.
    quit: AtomicBool,
}

/// Interrupts a debugger that is waiting for its program. Neither method has any effect on one that is not.
#[derive(Clone, Default)]
pub struct Remote {
    requests: Arc<Requests>,
    alarm: Arc<Alarm>,
}

impl Remote {
    pub fn pause(&self) {
        self.request(&self.requests.pause);
    }

    /// The motion in progress ends with [`Error::Cancelled`].
    pub fn kill(&self) {
        self.request(&self.requests.kill);
    }

    fn request(&self, flag: &AtomicBool) {
        flag.store(true, Ordering::SeqCst);
        self.alarm.ring();
    }
}

pub(crate) struct Inbox {
    remote: Remote,
    jobs: Receiver<Job>,
}

impl Default for Inbox {
    fn default() -> Inbox {
        Inbox { remote: Remote::default(), jobs: crossbeam_channel::never() }
    }
}

impl Inbox {
    pub fn remote(&self) -> Remote {
        self.remote.clone()
    }

    pub fn alarm(&self) -> Arc<Alarm> {
        self.remote.alarm.clone()
    }

    pub fn forget_requests(&self) {
        self.remote.requests.pause.store(false, Ordering::SeqCst);
        self.remote.requests.kill.store(false, Ordering::SeqCst);
    }

    /// Whether anything is waiting for the debugger's attention.
    pub fn is_wanted(&self) -> bool {
        self.wants_pause() || self.check_kill().is_err()
    }

    fn wants_pause(&self) -> bool {
        self.remote.requests.pause.load(Ordering::SeqCst)
    }

    pub fn check_kill(&self) -> Result<()> {
        self.remote.alarm.reset();
        let Requests { kill, quit, .. } = &*self.remote.requests;
        if kill.load(Ordering::SeqCst) || quit.load(Ordering::SeqCst) {
            Err(Error::Cancelled)
        } else {
            Ok(())
        }
    }
}

impl Debugger {
    /// Between two slices of a motion: does the jobs that have come, and says whether to pause.
    pub(crate) fn attend(&mut self) -> Result<bool> {
        self.inbox.check_kill()?;
        while let Ok(job) = self.inbox.jobs.try_recv() {
            job(self);
            self.inbox.check_kill()?;
        }
        let by_signal = std::mem::take(&mut self.timeline()?.present.was_interrupted);
        Ok(by_signal || self.inbox.wants_pause())
    }
}

/// Dropping it ends the program, and waits until every process is gone.
pub struct Session {
    remote: Remote,
    jobs: Option<Sender<Job>>,
    thread: Option<JoinHandle<()>>,
}

impl Session {
    /// `listener` is called on the debugger's thread, so it should only pass the event on.
    pub fn new(
        image: Image,
        launch: Launch,
        listener: impl FnMut(Event) + Send + 'static,
    ) -> Result<Session> {
        let (sender, jobs) = unbounded::<Job>();
        let remote = Remote::default();
        let inbox = Inbox { remote: remote.clone(), jobs: jobs.clone() };
        let thread =
            std::thread::Builder::new().name("debugger".into()).stack_size(16 << 20).spawn(move || {
                let requests = inbox.remote.requests.clone();
                let mut debugger = Debugger::with_inbox(image, launch, Box::new(listener), inbox);
                for job in jobs.iter().take_while(|_| !requests.quit.load(Ordering::SeqCst)) {
                    debugger.notice_death();
                    job(&mut debugger);
                }
            })?;
        Ok(Session { remote, jobs: Some(sender), thread: Some(thread) })
    }

    /// Has the debugger's thread run `job`, and returns at once. Jobs start in the order they were sent.
    ///
    /// One that is sent during a motion does not wait for its end. It can change breakpoints, but to look at the
    /// program or move it is then [`Error::Running`]; so send those when [`Event::Stopped`] comes.
    pub fn send(&self, job: impl FnOnce(&mut Debugger) + Send + 'static) {
        if self.jobs.as_ref().is_some_and(|jobs| jobs.send(Box::new(job)).is_ok()) {
            self.remote.alarm.ring();
        }
    }

    /// Sends a job and waits for its result. None if the debugger's thread has died.
    pub fn ask<Answer: Send + 'static>(
        &self,
        job: impl FnOnce(&mut Debugger) -> Answer + Send + 'static,
    ) -> Option<Answer> {
        let (sender, receiver) = crossbeam_channel::bounded(1);
        self.send(move |debugger| _ = sender.send(job(debugger)));
        receiver.recv().ok()
    }

    /// Pauses the motion of any job that was sent before this.
    pub fn pause(&self) {
        self.send(|debugger| debugger.remote().pause());
    }

    pub fn kill(&self) {
        self.remote.kill();
        self.send(Debugger::kill);
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.remote.request(&self.remote.requests.quit);
        self.jobs = None;
        _ = self.thread.take().map(JoinHandle::join);
    }
}
