//! Runs a program to any moment, forwards or backwards, at native speed.
//!
//! Every statement site is patched to count in `r15` and to trap when that reaches zero. So `r15` is a budget, and
//! the count names a *moment*. Going back is running a copy of an earlier checkpoint up to a moment, while the runtime
//! replays effects from its journal. Tests that must be made at sites are compiled into the process as probes.

mod assembler;
mod condition;
mod history;
mod journal;
mod layout;
mod plan;
mod returned;
mod scout;
mod timeline;
mod tracee;

pub(crate) use layout::Layout;
pub(crate) use plan::{Diversion, Plan, Probe, Test};
pub(crate) use timeline::{Edit, NEAR, Timeline};
pub(crate) use tracee::{Halt, Stride, Tracee};
