//! IR to x86-64, in parallel: directly for debug builds, and through Cranelift for release builds.

mod cranelift;
mod direct;
mod machine_code;
#[cfg(all(test, target_os = "linux", target_arch = "x86_64"))]
mod tests;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

pub use cranelift::Cache;
pub use machine_code::{MachineCode, Target};

use crate::ir::{Body, Function, Profile, Program};
use crate::threads;

/// The code of each function, by its id; none where a function is not defined.
pub type Code = Vec<Option<Arc<MachineCode>>>;

/// Leaves the bodies fit only to be freed. Gives nothing if it is cancelled.
pub fn compile(program: &mut Program, cache: &mut Cache, cancelled: &AtomicBool) -> Option<Code> {
    match program.profile {
        // Looking a function up would take about as long as compiling it.
        Profile::Debug => each_body(program, cancelled, |(): &mut (), body| Arc::new(direct::compile(body))),
        Profile::Release => cache.compile(program, cancelled),
    }
}

/// `Workshop` is what a thread keeps from one function to the next.
fn each_body<Workshop: Default, Output: Send>(
    program: &mut Program,
    cancelled: &AtomicBool,
    compile: impl Fn(&mut Workshop, &mut Body) -> Output + Sync,
) -> Option<Vec<Option<Output>>> {
    let each = |workshop: &mut Workshop, function: &mut Function| {
        let is_wanted = function.is_defined() && !cancelled.load(Ordering::Relaxed);
        is_wanted.then(|| compile(workshop, &mut function.body))
    };
    let outputs =
        threads::shared(|| program.functions.par_iter_mut().map_init(Workshop::default, each).collect());
    (!cancelled.load(Ordering::Relaxed)).then_some(outputs)
}
