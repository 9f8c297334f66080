//! Samples that are cut short or slightly changed are refused or built, and never upset the compiler.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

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

struct Trial {
    path: PathBuf,
    files: Memory,
    compilers: [Compiler; 2],
    random: Rng,
    built: usize,
}

impl Trial {
    fn take(&mut self, text: &str) {
        self.files = std::mem::take(&mut self.files).with(&self.path, text);
        let Trial { path, files, compilers, random, built } = self;
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            let asks = random.u8(..ASKS_ONCE_IN) == 0;
            analyse(path, files, asks.then_some(random))
                && *built < BUILDS_OF_EACH
                && build(path, files, compilers, random)
        }));
        *built += usize::from(outcome.unwrap_or_else(|_| panic!("as {}:\n{text}", path.display())));
    }
}

/// Gives each sample a thread, and checks that a fair number of the texts got as far as code generation.
fn for_each_sample(try_texts: fn(&mut Trial, &str)) {
    let work = |(path, text, files): (PathBuf, String, Memory)| {
        std::thread::spawn(move || {
            let mut trial =
                Trial { path, files, compilers: Default::default(), random: Rng::with_seed(8), built: 0 };
            try_texts(&mut trial, &text);
            trial.built
        })
    };
    let threads: Vec<_> = samples().into_iter().map(work).collect();
    let built: usize = threads.into_iter().map(|thread| thread.join().unwrap()).sum();
    assert!(built > 30, "only {built} were built");
}

#[test]
fn every_prefix_of_every_sample() {
    // The longest first, so that the builds go to those with the most code.
    for_each_sample(|trial, text| text.char_indices().rev().for_each(|(end, _)| trial.take(&text[..end])));
}

#[test]
fn small_mutations_of_every_sample() {
    for_each_sample(|trial, text| {
        let keywords = Language::of_path(&trial.path).unwrap().keywords;
        for _ in 0..MUTATIONS_OF_EACH {
            let mutated = mutate(text, text, keywords, &mut trial.random);
            trial.take(&mutated);
        }
    });
}
