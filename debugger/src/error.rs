//! What can go wrong, in words for the user.

use std::path::PathBuf;

use crate::BreakpointId;

pub type Result<Success> = std::result::Result<Success, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("the program is not running; `run` or `start` it")]
    NotStarted,
    #[error("the program is running; pause it first")]
    Running,
    #[error("the program has ended")]
    Ended,
    #[error("the program was stopped")]
    Cancelled,
    #[error("there is no frame {0}")]
    NoFrame(usize),
    #[error("there is no breakpoint {0}")]
    NoBreakpoint(BreakpointId),
    #[error("cannot read memory at {0:#x}")]
    Memory(u64),
    /// A request that makes no sense as it stands: a bad expression, place or command.
    #[error("{0}")]
    Invalid(String),
    #[error("cannot open {}: {cause}", path.display())]
    Stream { path: PathBuf, cause: std::io::Error },
    #[error("cannot start the program: {0}")]
    Launch(String),
    #[error("shoal debugs programs on x86-64 Linux only")]
    UnsupportedPlatform,
    #[error("lost control of the program: {0}")]
    Control(std::io::Error),
}

impl From<std::io::Error> for Error {
    fn from(cause: std::io::Error) -> Error {
        Error::Control(cause)
    }
}

/// Builds an [`Error::Invalid`] as `format!` would.
macro_rules! invalid {
    ($($argument:tt)*) => { $crate::Error::Invalid(format!($($argument)*)) };
}
pub(crate) use invalid;
