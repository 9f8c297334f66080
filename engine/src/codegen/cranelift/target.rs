//! Cranelift's settings.

use std::sync::OnceLock;

use cranelift_codegen::isa::{self, OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::{self, Configurable};

use crate::ir::Body;

/// Cranelift's optimiser takes minutes over thousands of nested loops, so it is not given larger functions.
const MOST_OPTIMISED_BLOCKS: usize = 3_000;

pub fn for_body(body: &Body) -> &'static dyn TargetIsa {
    static TARGETS: [OnceLock<OwnedTargetIsa>; 2] = [const { OnceLock::new() }; 2];
    let optimises = body.blocks.len() <= MOST_OPTIMISED_BLOCKS;
    TARGETS[usize::from(optimises)].get_or_init(|| build(optimises)).as_ref()
}

fn build(optimises: bool) -> OwnedTargetIsa {
    let mut shared = settings::builder();
    for (name, value) in [
        ("opt_level", if optimises { "speed" } else { "none" }),
        // It nearly doubles the time of a build, so only unoptimised copies of shoal, which the tests use, pay for it.
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
        ("preserve_frame_pointers", "true"),
        ("unwind_info", "false"),
        ("enable_multi_ret_implicit_sret", "true"),
        // A huge frame must not step over the stack's guard.
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
        ("probestack_size_log2", "16"),
    ] {
        shared.set(name, value).expect("Cranelift has this setting");
    }
    let mut target =
        isa::lookup_by_name("x86_64-unknown-linux-gnu").expect("the x86 back end is compiled in");
    // Not the host's own features: an executable should run on other machines too.
    target.enable("x86-64-v2").expect("Cranelift has this preset");
    target.finish(settings::Flags::new(shared)).expect("the settings agree")
}
