//! Stands in where programs cannot be traced. No process can be made, so no method of one is ever called.

use std::convert::Infallible;
use std::fs::File;

use super::{Memory, Status};
use crate::streams::OpenStreams;
use crate::{Error, Launch, Result};

#[derive(Clone, Copy)]
#[rustfmt::skip]
pub struct Registers {
    pub rax: u64, pub rbx: u64, pub rcx: u64, pub rdx: u64, pub rsi: u64, pub rdi: u64, pub rbp: u64, pub rsp: u64,
    pub r8: u64, pub r9: u64, pub r10: u64, pub r11: u64, pub r12: u64, pub r13: u64, pub r14: u64, pub r15: u64,
    pub rip: u64, pub eflags: u64,
}

pub struct Process {
    pub memory: Memory,
    never: Infallible,
}

pub fn tether(_: &mut std::process::Command, _: bool) {}

pub fn await_end(_: u32) {}

pub fn anonymous_file(_: &str) -> Result<File> {
    Err(Error::UnsupportedPlatform)
}

#[rustfmt::skip]
impl Process {
    pub fn spawn(_: &[u8], _: &str, _: &Launch, _: &OpenStreams, _: &File) -> Result<Process> {
        Err(Error::UnsupportedPlatform)
    }
    pub fn id(&self) -> i32 { match self.never {} }
    pub fn entry(&self) -> Result<u64> { match self.never {} }
    pub fn resident_bytes(&self) -> u64 { match self.never {} }
    pub fn page_faults(&self) -> u64 { match self.never {} }
    pub fn running_time(&self) -> std::time::Duration { match self.never {} }
    pub fn registers(&self) -> Result<Registers> { match self.never {} }
    pub fn set_registers(&self, _: Registers) -> Result<()> { match self.never {} }
    pub fn float_registers(&self) -> Result<[u64; 16]> { match self.never {} }
    pub fn signal_is_from_kernel(&self) -> bool { match self.never {} }
    pub fn signal_is_from_outside(&self) -> bool { match self.never {} }
    pub fn resume(&self, _: i32, _: bool) -> Result<()> { match self.never {} }
    pub fn await_change(&self) { match self.never {} }
    pub fn wait(&mut self) -> Result<Status> { match self.never {} }
    pub fn poll(&mut self) -> Result<Option<Status>> { match self.never {} }
    pub fn map(&mut self, _: u64, _: u64, _: u64, _: bool) -> Result<()> { match self.never {} }
    pub fn fork(&mut self, _: u64) -> Result<Process> { match self.never {} }
}
