//! Samples that are cut short or slightly changed are refused or built, and never upset the compiler.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use fastrand::Rng;
use shoal_engine::Compiler;
use shoal_engine::lang::Language;

use super::exercise::{Memory, analyse, build};
use super::mutation::mutate;
use crate::support::repository;

const MUTATIONS_OF_EACH: usize = 100;
/// Code generation costs as much as a hundred analyses.
const BUILDS_OF_EACH: usize = 4;
const ASKS_ONCE_IN: u8 = 8;

/// Each sample, libraries too, with the files that it may import.
fn samples() -> Vec<(PathBuf, String, Memory)> {
    let mut samples = Vec::new();
    for folder in std::fs::read_dir(repository("samples")).unwrap().map(|entry| entry.unwrap().path()) {
        let paths = ignore::Walk::new(&folder).map(|entry| entry.unwrap().into_path());
        let read = |path: PathBuf| (path.clone(), std::fs::read_to_string(path).unwrap());
        let texts: Vec<_> = paths.filter(|path| Language::of_path(path).is_some()).map(read).collect();
        let files = texts.iter().fold(Memory::default(), |files, (path, text)| files.with(path, text));
        samples.extend(texts.into_iter().map(|(path, text)| (path, text, files.clone())));
    }
    samples
}

struct Trial<'a> {
    path: &'a Path,
    files: &'a Memory,
    compilers: [Compiler; 2],
    random: Rng,
    built: usize,
}

impl<'a> Trial<'a> {
    fn new(path: &'a Path, files: &'a Memory) -> Trial<'a> {
        Trial { path, files, compilers: Default::default(), random: Rng::with_seed(8), built: 0 }
    }

    fn take(&mut self, text: &str) {
        let files = self.files.clone().with(self.path, text);
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            let asks = self.random.u8(..ASKS_ONCE_IN) == 0;
            analyse(self.path, &files, asks.then_some(&mut self.random))
                && self.built < BUILDS_OF_EACH
                && build(self.path, &files, &mut self.compilers, &mut self.random)
        }));
        self.built += usize::from(outcome.unwrap_or_else(|_| panic!("as {}:\n{text}", self.path.display())));
    }
}

#[test]
fn every_prefix_of_every_sample() {
    let mut built = 0;
    for (path, text, files) in samples() {
        let mut trial = Trial::new(&path, &files);
        // The longest first, so that the builds go to those with the most code.
        text.char_indices().rev().for_each(|(end, _)| trial.take(&text[..end]));
        built += trial.built;
    }
    assert!(built > 30, "only {built} were built");
}

#[test]
fn small_mutations_of_every_sample() {
    let mut built = 0;
    for (path, text, files) in samples() {
        let (mut trial, keywords) = (Trial::new(&path, &files), Language::of_path(&path).unwrap().keywords);
        for _ in 0..MUTATIONS_OF_EACH {
            let mutated = mutate(&text, &text, keywords, &mut trial.random);
            trial.take(&mutated);
        }
        built += trial.built;
    }
    assert!(built > 30, "only {built} were built");
}
