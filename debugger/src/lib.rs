//! The debugger: an executable in; a controlled process and its values out.
//!
//! An [`Image`] is an executable with its debug information read. A [`Debugger`] runs one, forwards and backwards,
//! and blocks while it does; at each stop its [`View`] shows the stack and the values. A [`Session`] keeps a debugger
//! on a thread of its own, for clients that must not block.

pub mod ages;
mod backward;
mod breakpoints;
mod console;
pub mod dap;
mod debugger;
mod error;
mod forward;
pub mod image;
mod machine;
mod process;
mod reload;
mod session;
mod stop;
mod streams;
pub mod view;

pub use breakpoints::{Breakpoint, BreakpointId, Trigger};
pub use console::{COMMANDS, Command, Reply};
pub use debugger::{Debugger, Event, Launch, Motion};
pub use error::{Error, Result};
pub use image::{Image, ImageError, Location, Target};
pub use process::{await_end, tether};
pub use session::{Remote, Session};
pub use stop::{Ending, HistoryLimit, Reason, Stop};
pub use streams::{Stream, Streams};
pub use view::{Children, Value, Variable, View};
