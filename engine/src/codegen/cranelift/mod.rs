//! The back end of release builds: Cranelift, for only those functions that have changed.

mod arithmetic;
mod extract;
mod target;
mod translate;

use std::hash::BuildHasher;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Code, MachineCode, each_body};
use crate::ir::{Body, Program};
use translate::Workshop;

/// The functions of the last release build, by the hash of their bodies.
#[derive(Default)]
pub struct Cache {
    entries: FxHashMap<u64, Arc<Entry>>,
}

struct Entry {
    body: Body,
    code: Arc<MachineCode>,
}

impl Cache {
    pub(super) fn compile(&mut self, program: &mut Program, cancelled: &AtomicBool) -> Option<Code> {
        let entries = each_body(program, cancelled, |workshop: &mut Option<Box<Workshop>>, body| {
            let body = std::mem::take(body);
            let hash = FxBuildHasher.hash_one(&body);
            let known = self.entries.get(&hash).filter(|entry| entry.body == body).cloned();
            let entry = known.unwrap_or_else(|| {
                let code = Arc::new(workshop.get_or_insert_with(|| Box::new(Workshop::new())).compile(&body));
                Arc::new(Entry { body, code })
            });
            (hash, entry)
        })?;
        let code = entries.iter().map(|entry| entry.as_ref().map(|(_, entry)| entry.code.clone())).collect();
        self.entries = entries.into_iter().flatten().collect();
        Some(code)
    }
}
