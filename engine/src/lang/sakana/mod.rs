//! Sakana: a small functional language written in fish, whose values carry their kinds.

mod kinds;
mod lexer;
mod library;
mod lower;
mod notation;
mod outline;
mod parser;
mod resolver;
mod tree;

use super::managed::Findings;
use super::{Compilation, Language};
use crate::ir::Program;

pub static LANGUAGE: Language = Language {
    name: "Sakana",
    extensions: &["skn", "sakana"],
    keywords: lexer::KEYWORDS,
    line_comment: None,
    block_comment: Some(("/*", "*/")),
    brackets: &[(">(", ")>"), ("<(", ")<")],
    is_name_character: lexer::is_name_character,
    starter: include_str!("starter.skn"),
    inspector: None,
    notation: notation::NOTATION,
    compile,
};

fn compile(compilation: &mut Compilation) -> Option<Program> {
    let (file, sources) = (compilation.main_file(), compilation.sources.clone());
    let tree = parser::parse(&file, &mut compilation.diagnostics);
    let mut findings =
        Findings::new(compilation, &sources, tree.damaged.iter().copied(), lexer::is_name_character);
    let names = resolver::resolve(&tree, &mut findings, compilation.goal);
    if let Some(facts) = &mut findings.facts {
        kinds::infer(&tree, &names, kinds::Kinds::ALL, &compilation.summaries).record(&tree, facts);
    }
    findings.hand_over(compilation);
    let program = lower::lower(&file.text, &tree, &names, &compilation.summaries, compilation.lowering()?);
    compilation.release(names);
    compilation.release(tree);
    Some(program)
}
