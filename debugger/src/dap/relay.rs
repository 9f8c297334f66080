//! Passes the program's output on as events.

use std::io::{self, PipeReader, Read};
use std::os::fd::AsFd;
use std::sync::{Arc, Mutex, PoisonError};

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use super::wire::Outlet;
use crate::Stream;

/// At least what a pipe holds, so that one read empties it.
const CHUNK_BYTES: usize = 1 << 20;

pub struct Relay {
    pipe: PipeReader,
    category: &'static str,
    outlet: Outlet,
    /// The start of a character whose other bytes have not come yet.
    unfinished: Mutex<Vec<u8>>,
}

impl Relay {
    /// Also gives the stream for the program to write to. The relay's thread ends when all its copies are closed.
    pub fn start(category: &'static str, outlet: Outlet) -> io::Result<(Arc<Relay>, Stream)> {
        let (pipe, writer) = io::pipe()?;
        let relay = Arc::new(Relay { pipe, category, outlet, unfinished: Mutex::default() });
        let own = relay.clone();
        std::thread::Builder::new().name(category.into()).spawn(move || {
            while own.drain() {
                own.is_ready(PollTimeout::NONE);
            }
        })?;
        Ok((relay, Stream::Open(Arc::new(writer.into()))))
    }

    fn is_ready(&self, patience: PollTimeout) -> bool {
        poll(&mut [PollFd::new(self.pipe.as_fd(), PollFlags::POLLIN)], patience).is_ok_and(|count| count > 0)
    }

    /// Sends all that has been written so far, so that what is sent next comes after it. False once the pipe is closed.
    pub fn drain(&self) -> bool {
        let mut bytes = self.unfinished.lock().unwrap_or_else(PoisonError::into_inner);
        if !self.is_ready(PollTimeout::ZERO) {
            return true;
        }
        let mut chunk = vec![0; CHUNK_BYTES];
        let count = (&self.pipe).read(&mut chunk).unwrap_or(0);
        bytes.extend(&chunk[..count]);
        let tail = bytes.utf8_chunks().last().map_or(&[][..], |chunk| chunk.invalid());
        let is_incomplete = str::from_utf8(tail).is_err_and(|error| error.error_len().is_none());
        let whole = bytes.len() - if is_incomplete && count > 0 { tail.len() } else { 0 };
        if whole > 0 {
            self.outlet.output(self.category, &String::from_utf8_lossy(bytes.drain(..whole).as_slice()));
        }
        count > 0
    }
}
