//! Josh: a statically typed scripting language with lists, records and a shell at hand.

mod checker;
mod lexer;
mod library;
mod notation;
mod parser;
mod tree;

use super::managed::{self, Findings};
use super::{Compilation, Language};
use crate::ir::{Program, Separable};

pub static LANGUAGE: Language = Language {
    name: "Josh",
    extensions: &["josh"],
    keywords: lexer::KEYWORDS,
    line_comment: None,
    block_comment: Some(("{|", "|}")),
    brackets: &[("(", ")"), ("[", "]"), ("{", "}")],
    is_name_character: lexer::is_name_character,
    starter: include_str!("starter.josh"),
    inspector: None,
    notation: notation::NOTATION,
    compile,
};

fn compile(compilation: &mut Compilation) -> Option<Program> {
    let (file, sources) = (compilation.main_file(), compilation.sources.clone());
    let tree = parser::parse(&file, &mut compilation.diagnostics);
    let findings =
        Findings::new(compilation, &sources, tree.skipped.iter().copied(), lexer::is_name_character);
    let checked = checker::check(&tree, file.whole(), findings);
    checked.findings.hand_over(compilation);
    let mut program = managed::lower(&checked.module, &sources, compilation.lowering()?);
    program.outline.functions = tree.functions.iter().map(separable).collect();
    compilation.release(checked.module);
    compilation.release(tree);
    Some(program)
}

fn separable(function: &tree::Function) -> Separable {
    Separable::new(function.name, function.extent, function.body.span.start, Some("{}".into()))
}
