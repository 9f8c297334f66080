//! A source through analysis, code generation and linking. The result is never run: it could do anything.

use std::path::PathBuf;
use std::sync::Mutex;

use fastrand::Rng;
use shoal_engine::Compiler;
use shoal_engine::lang::Language;
use shoal_engine::source::decode;

use crate::exercise::{self, Memory};

/// They are kept, as in the IDE, so only the functions that a mutation changed are compiled.
static COMPILERS: Mutex<Option<[Compiler; 2]>> = Mutex::new(None);

/// The input is the main file, and then any others: each a form feed, a line with its name, and its text.
pub fn compile(language: &Language, input: &[u8]) {
    let Ok(decoded) = decode(input) else { return };
    let mut texts = decoded.text.split('\u{c}');
    let (path, main) = (PathBuf::from("main").with_extension(language.extensions[0]), texts.next());
    let others = texts.filter_map(|text| text.split_once('\n'));
    let files = others.fold(Memory::default(), |files, (name, text)| files.with(name, text));
    let files = files.with(&path, main.unwrap_or_default());
    let mut random = Rng::with_seed(input.iter().map(|&byte| u64::from(byte)).sum());
    if exercise::analyse(&path, &files, Some(&mut random)) {
        let mut compilers = COMPILERS.lock().unwrap().take().unwrap_or_default();
        exercise::build(&path, &files, &mut compilers, &mut random);
        *COMPILERS.lock().unwrap() = Some(compilers);
    }
}
