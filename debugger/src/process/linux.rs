//! ptrace on x86-64 Linux.

#![allow(unsafe_code)]

use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::Arc;
use std::time::Duration;

use nix::errno::Errno;
use nix::libc;
use nix::sys::memfd::{MFdFlags, memfd_create};
use nix::sys::personality::{self, Persona};
use nix::sys::signal::{SigSet, Signal, kill};
use nix::sys::wait::{Id, WaitPidFlag, waitid};
use nix::sys::{prctl, ptrace};
use nix::unistd::{Pid, getpid, getppid, setsid};

use super::{Memory, Status};
use crate::streams::OpenStreams;
use crate::{Ending, Error, Launch, Result};

pub type Registers = libc::user_regs_struct;

/// Killed and reaped when dropped.
pub struct Process {
    id: Pid,
    pub memory: Memory,
    ending: Option<Ending>,
}

impl From<Errno> for Error {
    fn from(errno: Errno) -> Error {
        Error::Control(errno.into())
    }
}

/// A file that has no name anywhere, and so needs no removing.
pub fn anonymous_file(name: &str) -> Result<File> {
    Ok(memfd_create(name, MFdFlags::MFD_CLOEXEC)?.into())
}

/// Has a command's process die with the thread that starts it. With `own_terminal`, its error stream is a terminal,
/// which becomes the controlling one of a new session.
pub fn tether(command: &mut Command, own_terminal: bool) {
    let parent = getpid();
    let prepare = move || {
        prctl::set_pdeathsig(Signal::SIGKILL)?;
        if getppid() != parent {
            return Err(Errno::ESRCH.into());
        }
        if own_terminal && setsid().is_ok() {
            // SAFETY: this request takes a number, not an address.
            unsafe { libc::ioctl(libc::STDERR_FILENO, libc::TIOCSCTTY, 0) };
        }
        Ok(())
    };
    // SAFETY: the closure only makes system calls, which is allowed between `fork` and `exec`.
    unsafe { command.pre_exec(prepare) };
}

/// Blocks until a child has ended. Its status is left to be collected, so its id does not pass to another process.
pub fn await_end(child: u32) {
    let (id, flags) = (Pid::from_raw(child as i32), WaitPidFlag::WEXITED | WaitPidFlag::WNOWAIT);
    while waitid(Id::Pid(id), flags) == Err(Errno::EINTR) {}
}

/// What the child reports if it may not be traced; `exec` itself never fails with it.
const REFUSED: Errno = Errno::ENOLCK;

/// The signals that stay pending while the process works for the debugger, so that none is lost. Blocking one that
/// an instruction raises would remove its handler.
const POSTPONED: u64 = !(1 << (libc::SIGTRAP - 1) | 1 << (libc::SIGSEGV - 1) | 1 << (libc::SIGILL - 1));

fn explain(error: io::Error) -> Error {
    if error.raw_os_error() != Some(REFUSED as i32) {
        return Error::Launch(error.to_string());
    }
    let read = |path: &str| std::fs::read_to_string(path).unwrap_or_default();
    let is_traced = read("/proc/self/status")
        .lines()
        .any(|line| line.strip_prefix("TracerPid:").is_some_and(|tracer| tracer.trim() != "0"));
    let remedy = match read("/proc/sys/kernel/yama/ptrace_scope").trim() {
        _ if is_traced => "shoal is itself being traced; run it outside strace -f or the other debugger",
        "2" => "kernel.yama.ptrace_scope is 2; run `sudo sysctl kernel.yama.ptrace_scope=1`",
        "3" => "kernel.yama.ptrace_scope is 3; set it to 1 in /etc/sysctl.d and restart the machine",
        _ => "a sandbox or security policy forbids it; start a container with `--cap-add=SYS_PTRACE`",
    };
    Error::Launch(format!("the system refused ptrace: {remedy}"))
}

impl Process {
    /// Stopped before its first instruction. It inherits `shared` under the same number.
    pub fn spawn(
        executable: &[u8],
        name: &str,
        launch: &Launch,
        streams: &OpenStreams,
        shared: &File,
    ) -> Result<Process> {
        let mut file = anonymous_file("shoal-program")?;
        file.write_all(executable)?;
        let mut command = Command::new(format!("/proc/self/fd/{}", file.as_raw_fd()));
        command.arg0(name).args(&launch.arguments).envs(launch.environment.iter().cloned());
        command
            .stdin(streams.input.try_clone()?)
            .stdout(streams.output.try_clone()?)
            .stderr(streams.error.try_clone()?);
        if let Some(folder) = &launch.folder {
            std::fs::read_dir(folder).map_err(|cause| Error::Stream { path: folder.clone(), cause })?;
            command.current_dir(folder);
        }
        tether(&mut command, streams.own_terminal);
        let shared = shared.as_raw_fd();
        let prepare = move || {
            // Addresses that are the same in every run are a convenience, so a refusal does no harm.
            _ = personality::get().and_then(|persona| personality::set(persona | Persona::ADDR_NO_RANDOMIZE));
            // SAFETY: this request takes a number, not an address, and the descriptor is open until `spawn` returns.
            Errno::result(unsafe { libc::fcntl(shared, libc::F_SETFD, 0) })?;
            // A signal that stopped it before `exec` would leave `spawn` waiting for ever.
            let mut blocked = SigSet::all();
            blocked.remove(Signal::SIGTRAP);
            blocked.thread_set_mask()?;
            Ok(ptrace::traceme().map_err(|_| REFUSED)?)
        };
        // SAFETY: the closure only makes system calls, which is allowed between `fork` and `exec`.
        let child = unsafe { command.pre_exec(prepare) }.spawn().map_err(explain)?;
        let process = Process::adopt(Pid::from_raw(child.id() as i32))?;
        ptrace::setoptions(process.id, ptrace::Options::PTRACE_O_EXITKILL)?;
        process.block_signals(0)?;
        Ok(process)
    }

    /// Takes charge of a new traced child, once it has come to its first stop.
    fn adopt(id: Pid) -> Result<Process> {
        if let Some(Status::Ended(ending)) = collect(id, 0)? {
            return Err(Error::Launch(format!("it {ending} at once")));
        }
        match File::options().read(true).write(true).open(format!("/proc/{id}/mem")) {
            Ok(file) => Ok(Process { id, memory: Memory(Arc::new(file)), ending: None }),
            Err(error) => {
                destroy(id);
                Err(Error::Launch(format!("cannot open its memory in /proc: {error}")))
            }
        }
    }

    pub fn id(&self) -> i32 {
        self.id.as_raw()
    }

    /// The address of the executable's first instruction.
    pub fn entry(&self) -> Result<u64> {
        let vector: Vec<u64> = super::words(&std::fs::read(format!("/proc/{}/auxv", self.id))?).collect();
        let entry = vector.chunks_exact(2).find(|pair| pair[0] == libc::AT_ENTRY);
        entry.map(|pair| pair[1]).ok_or_else(|| Error::Launch("it has no entry point".into()))
    }

    pub fn resident_bytes(&self) -> u64 {
        let sizes = std::fs::read_to_string(format!("/proc/{}/statm", self.id)).unwrap_or_default();
        let pages = |field: usize| {
            sizes.split(' ').nth(field).and_then(|pages| pages.parse::<u64>().ok()).unwrap_or(0)
        };
        pages(1).saturating_sub(pages(2)) * 4096
    }

    /// On a processor, which a busy machine or a wait for input does not add to. Zero once it has ended.
    pub fn running_time(&self) -> Duration {
        let (mut clock, mut time) = (0, libc::timespec { tv_sec: 0, tv_nsec: 0 });
        // SAFETY: both pointers are to locals.
        unsafe {
            if libc::clock_getcpuclockid(self.id(), &mut clock) == 0 {
                libc::clock_gettime(clock, &mut time);
            }
        }
        Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
    }

    /// Those that needed no disk, since it was forked.
    pub fn page_faults(&self) -> u64 {
        let status = std::fs::read_to_string(format!("/proc/{}/stat", self.id)).unwrap_or_default();
        let after_name = status.rsplit_once(") ").unwrap_or_default().1;
        after_name.split(' ').nth(7).and_then(|count| count.parse().ok()).unwrap_or(0)
    }

    pub fn registers(&self) -> Result<Registers> {
        Ok(ptrace::getregs(self.id)?)
    }

    pub fn set_registers(&self, registers: Registers) -> Result<()> {
        Ok(ptrace::setregs(self.id, registers)?)
    }

    /// The low half of each vector register.
    pub fn float_registers(&self) -> Result<[u64; 16]> {
        let words = ptrace::getregset::<ptrace::regset::NT_PRFPREG>(self.id)?.xmm_space;
        Ok(std::array::from_fn(|index| u64::from(words[index * 4]) | u64::from(words[index * 4 + 1]) << 32))
    }

    /// Whether the signal that stopped it came from the kernel, as a fault or a terminal's Ctrl-C does.
    pub fn signal_is_from_kernel(&self) -> bool {
        ptrace::getsiginfo(self.id).is_ok_and(|information| information.si_code > 0)
    }

    /// Whether the signal that stopped it was sent by a process other than the debugger.
    pub fn signal_is_from_outside(&self) -> bool {
        ptrace::getsiginfo(self.id).is_ok_and(|information| {
            // SAFETY: a signal with such a code has a sender.
            information.si_code <= 0 && unsafe { information.si_pid() } != getpid().as_raw()
        })
    }

    /// Signal `n` is bit `n - 1`.
    fn blocked_signals(&self) -> Result<u64> {
        let mut set = 0u64;
        // SAFETY: the request takes the size of a set, and the address of one.
        Errno::result(unsafe { libc::ptrace(libc::PTRACE_GETSIGMASK, self.id(), 8usize, &raw mut set) })?;
        Ok(set)
    }

    fn block_signals(&self, set: u64) -> Result<()> {
        // SAFETY: the request takes the size of a set, and the address of one.
        Errno::result(unsafe { libc::ptrace(libc::PTRACE_SETSIGMASK, self.id(), 8usize, &raw const set) })?;
        Ok(())
    }

    /// Delivers `signal` unless it is zero.
    pub fn resume(&self, signal: i32, one_instruction: bool) -> Result<()> {
        let request = if one_instruction { libc::PTRACE_SINGLESTEP } else { libc::PTRACE_CONT };
        // SAFETY: neither request takes an address. nix's wrappers cannot pass on real-time signals.
        Errno::result(unsafe { libc::ptrace(request, self.id(), 0usize, signal as usize) })?;
        Ok(())
    }

    /// Blocks until [`Process::wait`] would not.
    pub fn await_change(&self) {
        let flags = WaitPidFlag::WEXITED | WaitPidFlag::WSTOPPED | WaitPidFlag::WNOWAIT | WaitPidFlag::__WALL;
        while waitid(Id::Pid(self.id), flags) == Err(Errno::EINTR) {}
    }

    pub fn wait(&mut self) -> Result<Status> {
        self.status(0)?.ok_or(Errno::ECHILD.into())
    }

    pub fn poll(&mut self) -> Result<Option<Status>> {
        self.status(libc::WNOHANG)
    }

    fn status(&mut self, flags: i32) -> Result<Option<Status>> {
        if let Some(ending) = self.ending {
            return Ok(Some(Status::Ended(ending)));
        }
        let status = collect(self.id, flags)?;
        if let Some(Status::Ended(ending)) = status {
            self.ending = Some(ending);
        }
        Ok(status)
    }

    /// Has the process make a system call. At `gate` are a `syscall` instruction and a breakpoint.
    fn call(&mut self, gate: u64, number: i64, [rdi, rsi, rdx, r10, r8, r9]: [u64; 6]) -> Result<u64> {
        let (saved, blocked) = (self.registers()?, self.blocked_signals()?);
        self.block_signals(POSTPONED)?;
        self.set_registers(Registers { rip: gate, rax: number as u64, rdi, rsi, rdx, r10, r8, r9, ..saved })?;
        let result = loop {
            self.resume(0, false)?;
            let (status, registers) = (self.wait()?, self.registers()?);
            match status {
                Status::Stopped(libc::SIGTRAP) if registers.rip != gate => break registers.rax as i64,
                Status::Stopped(libc::SIGSEGV | libc::SIGILL) => return Err(Errno::EFAULT.into()),
                // A stop cannot be blocked, and the process is about to stop anyway.
                _ => {}
            }
        };
        self.set_registers(saved)?;
        self.block_signals(blocked)?;
        u64::try_from(result).map_err(|_| Errno::from_raw(-result as i32).into())
    }

    /// Adds zeroed pages, for code or for data.
    pub fn map(&mut self, gate: u64, address: u64, bytes: u64, is_code: bool) -> Result<()> {
        let protection = libc::PROT_READ | if is_code { libc::PROT_EXEC } else { libc::PROT_WRITE };
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE | libc::MAP_FIXED_NOREPLACE;
        self.call(gate, libc::SYS_mmap, [address, bytes, protection as u64, flags as u64, u64::MAX, 0])
            .map(drop)
    }

    /// A stopped copy, which is our child and traced with the same options.
    pub fn fork(&mut self, gate: u64) -> Result<Process> {
        let flags = libc::CLONE_PARENT | libc::CLONE_PTRACE | libc::SIGCHLD;
        let id = self.call(gate, libc::SYS_clone, [flags as u64, 0, 0, 0, 0, 0])?;
        let copy = Process::adopt(Pid::from_raw(id as i32))?;
        copy.set_registers(self.registers()?)?;
        copy.block_signals(self.blocked_signals()?)?;
        Ok(copy)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if self.ending.is_none() {
            destroy(self.id);
        }
    }
}

/// Ends one of our children, and any command that it is running.
fn destroy(id: Pid) {
    let mut doomed = vec![id];
    while let Some(next) = doomed.pop() {
        let children =
            std::fs::read_to_string(format!("/proc/{next}/task/{next}/children")).unwrap_or_default();
        doomed.extend(children.split_whitespace().filter_map(|child| child.parse().ok()).map(Pid::from_raw));
        _ = kill(next, Signal::SIGKILL);
    }
    while let Ok(Some(Status::Stopped(_))) = collect(id, 0) {}
}

fn collect(id: Pid, flags: i32) -> Result<Option<Status>> {
    let mut status = 0;
    loop {
        // SAFETY: `status` outlives the call. nix's wrapper loses the status of a real-time signal.
        return match Errno::result(unsafe { libc::waitpid(id.as_raw(), &mut status, flags | libc::__WALL) }) {
            Err(Errno::EINTR) => continue,
            Err(errno) => Err(errno.into()),
            Ok(0) => Ok(None),
            Ok(_) if libc::WIFSTOPPED(status) => Ok(Some(Status::Stopped(libc::WSTOPSIG(status)))),
            Ok(_) if libc::WIFEXITED(status) => {
                Ok(Some(Status::Ended(Ending::Exited(libc::WEXITSTATUS(status)))))
            }
            Ok(_) => Ok(Some(Status::Ended(Ending::Killed(libc::WTERMSIG(status))))),
        };
    }
}
