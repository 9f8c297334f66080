//! Where the program's input comes from and its output goes.

use std::fs::File;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::{Error, Result};

#[derive(Clone, Debug, Default)]
pub enum Stream {
    /// No input, or output that is thrown away.
    #[default]
    Null,
    /// The debugger's own.
    Inherited,
    /// Opened afresh for each run.
    Path(PathBuf),
    /// A pipe, a file or a terminal. The client must keep reading what is written to it.
    Open(Arc<OwnedFd>),
}

#[derive(Clone, Debug, Default)]
pub struct Streams {
    pub input: Stream,
    pub output: Stream,
    pub error: Stream,
    /// The error stream is a terminal of the program's own, where Ctrl-C pauses it.
    pub own_terminal: bool,
}

/// The streams of one run.
pub(crate) struct OpenStreams {
    pub input: File,
    pub output: File,
    pub error: File,
    pub own_terminal: bool,
}

impl Streams {
    /// All three on the program's side of a pseudo-terminal.
    pub fn terminal(terminal: OwnedFd) -> Streams {
        let stream = Stream::Open(Arc::new(terminal));
        Streams { input: stream.clone(), output: stream.clone(), error: stream, own_terminal: true }
    }

    pub(crate) fn open(&self) -> Result<OpenStreams> {
        Ok(OpenStreams {
            input: self.input.open(std::io::stdin().as_fd(), |path| File::open(path))?,
            output: self.output.open(std::io::stdout().as_fd(), |path| File::create(path))?,
            error: self.error.open(std::io::stderr().as_fd(), |path| File::create(path))?,
            own_terminal: self.own_terminal,
        })
    }
}

impl Stream {
    fn open(&self, own: BorrowedFd, open: fn(&Path) -> std::io::Result<File>) -> Result<File> {
        let path = match self {
            Stream::Null => Path::new("/dev/null"),
            Stream::Path(path) => path,
            Stream::Inherited => return Ok(own.try_clone_to_owned()?.into()),
            Stream::Open(descriptor) => return Ok(descriptor.try_clone()?.into()),
        };
        open(path).map_err(|cause| Error::Stream { path: path.into(), cause })
    }
}
