//! The languages. Each is one folder here and one line of [`LANGUAGES`].

mod compilation;
mod josh;
mod managed;
mod sailfish;
mod sakana;
mod sally;
mod scaly;

use std::path::Path;

pub use compilation::{Compilation, Goal};

use crate::ir::Program;
use crate::notation::Notation;

#[rustfmt::skip]
pub static LANGUAGES: &[&Language] = &[
    &sally::LANGUAGE,
    &scaly::LANGUAGE,
    &sailfish::LANGUAGE,
    &josh::LANGUAGE,
    &sakana::LANGUAGE,
];

#[derive(Debug)]
pub struct Language {
    /// Capitalised, as in prose.
    pub name: &'static str,
    /// In lower case, the usual one first.
    pub extensions: &'static [&'static str],
    pub keywords: &'static [&'static str],
    pub line_comment: Option<&'static str>,
    pub block_comment: Option<(&'static str, &'static str)>,
    pub brackets: &'static [(&'static str, &'static str)],
    pub is_name_character: fn(char) -> bool,
    /// The program that `shoal new` writes.
    pub starter: &'static str,
    pub inspector: Option<Inspector>,
    pub notation: Notation,
    /// Reports every error it can find and, if the goal is a build and there were none, returns the program.
    pub compile: fn(&mut Compilation) -> Option<Program>,
}

/// The view that a language adds to the debugger's usual ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inspector {
    TypeStack,
    ObjectAges,
}

impl Language {
    /// By name or extension, in any letter case.
    pub fn named(name: &str) -> Option<&'static Language> {
        let is_it = |own: &&str| own.eq_ignore_ascii_case(name);
        LANGUAGES
            .iter()
            .copied()
            .find(|language| is_it(&language.name) || language.extensions.iter().any(is_it))
    }

    pub fn of_path(path: &Path) -> Option<&'static Language> {
        let extension = path.extension()?.to_str()?.to_ascii_lowercase();
        LANGUAGES.iter().copied().find(|language| language.extensions.contains(&extension.as_str()))
    }
}

impl PartialEq for Language {
    fn eq(&self, other: &Language) -> bool {
        self.name == other.name
    }
}

impl Eq for Language {}
