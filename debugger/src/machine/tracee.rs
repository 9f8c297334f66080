//! One process of the program, and one stretch of its running.

use std::sync::Arc;
use std::time::{Duration, Instant};

use nix::libc::{
    SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGINT, SIGSEGV, SIGSTOP, SIGTRAP, SIGTSTP, SIGTTIN, SIGTTOU,
};
use shoal_engine::image::SITE;
use shoal_engine::image::journal::Own;

use super::journal::Journal;
use super::layout::slot;
use super::plan::{Patches, TRAP_OFFSET};
use super::{Layout, Plan};
use crate::error::invalid;
use crate::image::{Point, printable};
use crate::process::{self, Alarm, Memory, Process, Registers, Status};
use crate::streams::OpenStreams;
use crate::{Ending, Error, Image, Launch, Result};

const BREAKPOINT: u8 = 0xcc;
/// How long an interrupted program may take to reach a statement before it is stopped wherever it is.
const PATIENCE: Duration = Duration::from_millis(20);

/// Where a process is stopped. All but a site lie between the statement of its moment and the next.
#[derive(Clone, Debug, PartialEq)]
pub enum Halt {
    /// Before the program's first instruction.
    Start,
    /// The site has been counted, and its statement is next.
    Site(Point),
    /// A diverted function has just returned.
    Returned,
    /// After one instruction of the program's own code.
    Instruction,
    /// In the runtime, where `r15` may be on the stack and so cannot be changed.
    Outside,
    /// In the runtime, which has asked for the debugger's attention.
    Signalled,
    Fault {
        /// The address and base of the program's innermost frame, if the runtime has found it.
        frame: Option<(u64, u64)>,
        message: String,
    },
    Ended(Ending),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stride {
    /// Up to this many sites.
    Statements(u64),
    Instruction,
}

pub struct Tracee {
    pub process: Process,
    pub layout: Layout,
    pub halt: Halt,
    pub moment: u64,
    /// The user has asked for a pause by a signal to the program.
    pub was_interrupted: bool,
    /// By way of C, the process has become another program. It can only be run to its end.
    pub is_replaced: bool,
    /// A signal that is about to end the process, or zero.
    fatal_signal: i32,
    /// The moment less `r15`.
    epoch: u64,
    patches: Arc<Patches>,
    has_own_terminal: bool,
    /// The byte that the breakpoint in the fault hook replaced.
    hook_byte: u8,
}

impl Tracee {
    pub fn launch(
        image: Arc<Image>,
        launch: &Launch,
        streams: &OpenStreams,
        journal: &Journal,
    ) -> Result<Tracee> {
        let mut process =
            Process::spawn(&image.bytes, &image.sources[0].name, launch, streams, journal.file())?;
        let landmarks = image.landmarks;
        let base =
            process.entry()?.checked_sub(landmarks.process_entry.into()).filter(|&base| base >= 1 << 32);
        let layout = Layout {
            image,
            base: base.ok_or_else(|| Error::Launch("it was loaded at a fixed address".into()))?,
        };
        let (memory, entry) = (process.memory.clone(), layout.address(landmarks.entry));
        memory.set_word(Own::File.address(layout.address(landmarks.recorder)), journal.descriptor())?;

        memory.write(entry, &[BREAKPOINT])?;
        loop {
            process.resume(0, false)?;
            match process.wait()? {
                Status::Stopped(SIGTRAP) => break,
                Status::Stopped(SIGSEGV | SIGBUS | SIGILL | SIGFPE) => {
                    return Err(Error::Launch("it crashed".into()));
                }
                Status::Stopped(_) => {}
                Status::Ended(ending) => {
                    return Err(Error::Launch(format!("it {ending} before its first statement")));
                }
            }
        }
        process.set_registers(Registers { rip: entry, ..process.registers()? })?;
        memory.write(entry, &Layout::PREAMBLE[2..])?;
        for (range, is_code) in [(layout.stubs(), true), (layout.data(), false)] {
            process.map(entry, range.start, range.end - range.start, is_code)?;
        }
        memory.write(layout.stubs().start, &Layout::PREAMBLE)?;
        let patches = Arc::new(Patches::default());
        patches.apply(None, &layout, &memory)?;
        let hook_byte = memory.word(layout.address(landmarks.fault_hook))? as u8;
        memory.write(layout.address(landmarks.fault_hook), &[BREAKPOINT])?;
        let (halt, has_own_terminal) = (Halt::Start, streams.own_terminal);
        Ok(Tracee {
            process,
            layout,
            halt,
            moment: 0,
            was_interrupted: false,
            is_replaced: false,
            fatal_signal: 0,
            epoch: 0,
            patches,
            has_own_terminal,
            hook_byte,
        })
    }

    pub fn fork(&mut self) -> Result<Tracee> {
        let process = self.process.fork(self.layout.gate())?;
        let (layout, halt, patches) = (self.layout.clone(), self.halt.clone(), self.patches.clone());
        Ok(Tracee { process, layout, halt, patches, was_interrupted: false, ..*self })
    }

    pub fn memory(&self) -> &Memory {
        &self.process.memory
    }

    /// One of the recorder's own words.
    pub fn recorder(&self, word: Own) -> Result<u64> {
        self.memory().word(word.address(self.layout.address(self.layout.image.landmarks.recorder)))
    }

    pub fn is_in_runtime(&self) -> bool {
        matches!(self.halt, Halt::Outside | Halt::Signalled | Halt::Fault { .. })
    }

    /// Whether there is nothing left of the program to look at.
    pub fn is_gone(&self) -> bool {
        self.is_replaced || matches!(self.halt, Halt::Ended(_))
    }

    /// Notices if something else has killed the process while it was stopped.
    pub fn check_alive(&mut self) {
        if !matches!(self.halt, Halt::Ended(_))
            && self.process.registers().is_err()
            && let Ok(Status::Ended(ending)) = self.process.wait()
        {
            self.halt = Halt::Ended(ending);
        }
    }

    /// `clock` is `r15` as the program last called the runtime.
    fn set_moment(&mut self, clock: u64) {
        self.moment = self.epoch.wrapping_add(clock);
    }

    fn patch(&mut self, patches: &Arc<Patches>) -> Result<()> {
        let both_trap = self.patches.traps_everywhere && patches.traps_everywhere;
        if !both_trap && !Arc::ptr_eq(&self.patches, patches) {
            patches.apply(Some(&self.patches), &self.layout, self.memory())?;
            self.patches = patches.clone();
        }
        Ok(())
    }

    fn set_budget(&mut self, registers: Registers, statements: u64) -> Result<()> {
        self.epoch = self.moment + statements;
        self.process.set_registers(Registers { r15: statements.wrapping_neg(), ..registers })
    }

    /// Runs until the stride is done, the plan or the alarm stops it, or it ends.
    pub fn run(&mut self, plan: &mut Plan, stride: Stride, alarm: &Alarm) -> Result<()> {
        if self.is_replaced {
            return self.run_replacement(alarm).map(|halt| self.halt = halt);
        }
        let (layout, memory) = (self.layout.clone(), self.memory().clone());
        if self.is_in_runtime() {
            self.patch(&Arc::new(Patches::trapping_everywhere()))?;
        } else {
            self.patch(&plan.patches)?;
            let budget = if let Stride::Statements(count) = stride { count } else { 1 };
            self.set_budget(self.process.registers()?, budget)?;
        }
        plan.hand_out_allowances(&layout, &memory)?;
        plan.diversion.iter().try_for_each(|diversion| diversion.lend(&layout, &memory))?;

        self.halt = self.run_to_halt(plan, stride, alarm)?;
        if self.is_gone() {
            return Ok(());
        }
        let in_runtime = self.is_in_runtime();
        self.set_moment(if in_runtime { memory.word(self.clock())? } else { self.process.registers()?.r15 });
        plan.collect_tallies(&layout, &memory, self.epoch)?;
        for probe in
            plan.probes.iter_mut().filter(|probe| probe.last == Some(self.moment) && probe.passed > 0)
        {
            // Another probe stopped the stub after this one had counted, and the site's tests will all be made again.
            if matches!(self.halt, Halt::Site(_)) {
                (probe.passed, probe.allowance) = (probe.passed - 1, probe.allowance + 1);
            }
        }
        plan.diversion.iter_mut().try_for_each(|diversion| diversion.take_back(&layout, &memory))
    }

    /// Readies it to run, with nobody watching, to the site of a later moment.
    pub fn aim_at(&mut self, moment: u64) -> Result<()> {
        self.patch(&Arc::default())?;
        self.set_budget(self.process.registers()?, moment - self.moment)
    }

    /// Takes in a stop of such a run. A signal from elsewhere means nothing, but the only trap must be the goal's.
    pub fn note_arrival(&mut self, status: Status) -> Result<()> {
        let astray = || invalid!("the replay went astray");
        let Status::Stopped(signal) = status else { return Err(astray()) };
        if self.is_trap(signal) {
            let registers = self.process.registers()?;
            let halt = self.interpret_trap(signal, registers, &Plan::default())?;
            self.halt =
                halt.filter(|halt| matches!(halt, Halt::Site(_)) && registers.r15 == 0).ok_or_else(astray)?;
            self.set_moment(registers.r15);
        }
        Ok(())
    }

    /// Whether an instruction raised the signal that it is stopped by.
    fn is_trap(&self, signal: i32) -> bool {
        matches!(signal, SIGTRAP | SIGILL | SIGSEGV | SIGBUS | SIGFPE) && self.process.signal_is_from_kernel()
    }

    fn clock(&self) -> u64 {
        self.layout.address(self.layout.image.landmarks.clock)
    }

    fn run_to_halt(&mut self, plan: &mut Plan, stride: Stride, alarm: &Alarm) -> Result<Halt> {
        let mut one_instruction = stride == Stride::Instruction && !self.is_in_runtime();
        let (mut passed_on, mut deadline) = (std::mem::take(&mut self.fatal_signal), None::<Instant>);
        loop {
            self.process.resume(std::mem::take(&mut passed_on), one_instruction)?;
            let status = match deadline {
                Some(deadline) => self.wait_until(deadline)?,
                None => alarm.wait(&mut self.process)?,
            };
            let signal = match status {
                Status::Ended(ending) => return Ok(Halt::Ended(ending)),
                Status::Stopped(signal) => signal,
            };
            let registers = self.process.registers()?;
            let (in_program, in_stub) =
                (self.layout.is_program(registers.rip), self.layout.stubs().contains(&registers.rip));
            let is_trap = self.is_trap(signal);
            if matches!(signal, SIGABRT | SIGFPE) && !in_program && !in_stub {
                // The runtime does not report these, and the process would take its stack with it.
                self.fatal_signal = signal;
                let message = if signal == SIGABRT { "aborted" } else { "arithmetic fault in C code" };
                return Ok(Halt::Fault { frame: None, message: message.into() });
            } else if signal == SIGTRAP && !is_trap && self.memory().word(self.clock()).is_err() {
                // That signal follows `exec`, which has taken the old memory away.
                self.is_replaced = true;
                return self.run_replacement(alarm);
            } else if is_trap && one_instruction && signal == SIGTRAP {
                if !in_stub && self.site_before(registers.rip, 3).is_none() {
                    self.memory().set_word(self.clock(), registers.r15)?;
                    return Ok(if in_program { Halt::Instruction } else { Halt::Outside });
                }
                // That began a site, which the budget of one will stop at.
                one_instruction = false;
            } else if is_trap {
                if let Some(halt) = self.interpret_trap(signal, registers, plan)? {
                    return Ok(halt);
                }
                // The runtime's handler will report this, with a backtrace and by way of the hook.
                if in_program {
                    self.memory().set_word(self.clock(), registers.r15)?;
                }
                if let Some(mut diversion) = plan.diversion.take() {
                    diversion.take_back(&self.layout, self.memory())?;
                }
                (passed_on, one_instruction) = (signal, false);
            } else if matches!(signal, SIGSTOP | SIGINT | SIGTSTP | SIGTTIN | SIGTTOU | SIGTRAP) {
                // Ctrl-C on a terminal that is shared with the debugger is for the debugger's client to act on.
                self.was_interrupted |=
                    signal == SIGINT && self.has_own_terminal || self.process.signal_is_from_outside();
                if in_program || in_stub {
                    self.stop_at_next_site(registers, plan)?;
                } else if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                    return Ok(Halt::Outside);
                } else {
                    self.patch(&Arc::new(Patches::trapping_everywhere()))?;
                }
                deadline = Some(Instant::now() + PATIENCE);
            } else {
                passed_on = signal;
            }
        }
    }

    fn run_replacement(&mut self, alarm: &Alarm) -> Result<Halt> {
        let mut passed_on = 0;
        loop {
            self.process.resume(passed_on, false)?;
            passed_on = match alarm.wait(&mut self.process)? {
                Status::Ended(ending) => return Ok(Halt::Ended(ending)),
                Status::Stopped(SIGSTOP) => return Ok(Halt::Outside),
                Status::Stopped(SIGTRAP | SIGTSTP | SIGTTIN | SIGTTOU) => 0,
                Status::Stopped(signal) => signal,
            };
        }
    }

    fn wait_until(&mut self, deadline: Instant) -> Result<Status> {
        while Instant::now() < deadline {
            if let Some(status) = self.process.poll()? {
                return Ok(status);
            }
            std::thread::sleep(Duration::from_micros(200));
        }
        process::interrupt(self.process.id());
        self.process.wait()
    }

    fn stop_at_next_site(&mut self, registers: Registers, plan: &mut Plan) -> Result<()> {
        // The tallies count from the epoch, which is about to move.
        plan.collect_tallies(&self.layout, self.memory(), self.epoch)?;
        plan.hand_out_allowances(&self.layout, self.memory())?;
        self.set_moment(registers.r15);
        // The program may have copied `r15` to the clock for a call that it is about to make.
        self.memory().set_word(self.clock(), u64::MAX)?;
        self.set_budget(registers, 1)
    }

    fn site_before(&self, address: u64, distance: u64) -> Option<Point> {
        self.layout.image.site_at(self.layout.offset(address.wrapping_sub(distance))?)
    }

    /// None if the trap is the program's own.
    fn interpret_trap(&mut self, signal: i32, mut registers: Registers, plan: &Plan) -> Result<Option<Halt>> {
        let (layout, memory, rip) = (&self.layout, self.memory(), registers.rip);
        let hook = layout.address(layout.image.landmarks.fault_hook);
        let halt = if let Some(site) = self.site_before(rip, TRAP_OFFSET).filter(|_| signal == SIGILL) {
            registers.rip += SITE.len() as u64 - TRAP_OFFSET;
            Halt::Site(site)
        } else if let Some(diversion) = plan.diversion.as_ref().filter(|_| rip == layout.return_trap() + 1) {
            registers.rip = diversion.destination;
            Halt::Returned
        } else if layout.stubs().contains(&rip) {
            let saved = memory.words(layout.slot(slot::SAVED), 5)?;
            (registers.rax, registers.rcx, registers.rdx, registers.rsi) =
                (saved[0], saved[1], saved[2], saved[3]);
            registers.rip = saved[4];
            Halt::Site(self.site_before(registers.rip, SITE.len() as u64).ok_or(Error::Memory(rip))?)
        } else if signal != SIGTRAP || layout.is_program(rip) {
            return Ok(None);
        } else if rip == hook + 1 {
            memory.write(hook, &[self.hook_byte])?;
            registers.rip = hook;
            let message = memory.read_up_to(registers.rdx, registers.rcx.min(4096) as usize);
            Halt::Fault {
                frame: Some((registers.rdi, registers.rsi)),
                message: printable(&String::from_utf8_lossy(&message)),
            }
        } else {
            Halt::Signalled
        };
        self.process.set_registers(registers)?;
        Ok(Some(halt))
    }
}
