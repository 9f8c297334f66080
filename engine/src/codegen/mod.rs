//! IR to x86-64, through Cranelift: in parallel, and only for functions that have changed.

mod arithmetic;
mod machine_code;
mod target;
mod translate;

use std::hash::BuildHasher;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub use machine_code::{MachineCode, Target};

use crate::ir::{Body, Function, Profile, Program};
use crate::threads;
use translate::Workshop;

/// The code of each function, by its id; none where a function is not defined.
pub type Code = Vec<Option<Arc<MachineCode>>>;

/// The functions of the last build, by the hash of their bodies.
#[derive(Default)]
pub struct Cache {
    entries: FxHashMap<u64, Arc<Entry>>,
}

struct Entry {
    profile: Profile,
    body: Body,
    code: Arc<MachineCode>,
}

impl Cache {
    /// Takes the bodies that it compiles out of the program. Gives nothing if it is cancelled.
    pub fn compile(&mut self, program: &mut Program, cancelled: &AtomicBool) -> Option<Code> {
        let profile = program.profile;
        let compile = |workshop: &mut Option<Box<Workshop>>, function: &mut Function| {
            if !function.is_defined() || cancelled.load(Ordering::Relaxed) {
                return None;
            }
            let hash = FxBuildHasher.hash_one(&function.body);
            let known = self
                .entries
                .get(&hash)
                .filter(|entry| entry.profile == profile && entry.body == function.body);
            let entry = known.cloned().unwrap_or_else(|| {
                let body = std::mem::take(&mut function.body);
                let code =
                    Arc::new(workshop.get_or_insert_with(|| Box::new(Workshop::new(profile))).compile(&body));
                Arc::new(Entry { profile, body, code })
            });
            Some((hash, entry))
        };
        let entries: Vec<Option<(u64, Arc<Entry>)>> =
            threads::shared(|| program.functions.par_iter_mut().map_init(|| None, compile).collect());

        let was_cancelled = cancelled.load(Ordering::Relaxed);
        let code = entries.iter().map(|entry| entry.as_ref().map(|(_, entry)| entry.code.clone())).collect();
        if !was_cancelled {
            self.entries.clear();
        }
        self.entries.extend(entries.into_iter().flatten());
        (!was_cancelled).then_some(code)
    }
}
