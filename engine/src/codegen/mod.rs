//! IR to x86-64, through Cranelift: in parallel, and only for functions that have changed.

mod arithmetic;
mod machine_code;
mod target;
mod translate;

use std::hash::BuildHasher;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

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
    /// Forgets all code but this.
    pub fn keep_only(&mut self, code: &Code) {
        let used: FxHashSet<*const MachineCode> = code.iter().flatten().map(Arc::as_ptr).collect();
        self.entries.retain(|_, entry| used.contains(&Arc::as_ptr(&entry.code)));
    }

    /// Takes the bodies out of the program. Gives nothing if it is cancelled.
    pub fn compile(&mut self, program: &mut Program, cancelled: &AtomicBool) -> Option<Code> {
        let profile = program.profile;
        let compile = |workshop: &mut Option<Box<Workshop>>, function: &mut Function| {
            if !function.is_defined() || cancelled.load(Ordering::Relaxed) {
                return None;
            }
            let body = std::mem::take(&mut function.body);
            let hash = FxBuildHasher.hash_one(&body);
            let known =
                self.entries.get(&hash).filter(|entry| entry.profile == profile && entry.body == body);
            let entry = known.cloned().unwrap_or_else(|| {
                let code =
                    Arc::new(workshop.get_or_insert_with(|| Box::new(Workshop::new(profile))).compile(&body));
                Arc::new(Entry { profile, body, code })
            });
            Some((hash, entry))
        };
        let entries: Vec<Option<(u64, Arc<Entry>)>> =
            threads::shared(|| program.functions.par_iter_mut().map_init(|| None, compile).collect());

        let code = entries.iter().map(|entry| entry.as_ref().map(|(_, entry)| entry.code.clone())).collect();
        self.entries.extend(entries.into_iter().flatten());
        (!cancelled.load(Ordering::Relaxed)).then_some(code)
    }
}
