//! Scaly: objects live in the regions of blocks, and their ages are checked at compile time.
//!
//! The passes: `files` and `parser` make a syntax tree; `check` resolves names and types; `flow` finds reads of what
//! has no value; `ages` checks ownership and chooses a region for each object; `lower` writes the IR.

mod ages;
mod check;
mod files;
mod flow;
mod lexer;
mod lower;
mod notation;
mod outline;
mod parser;
mod tree;
mod type_names;
mod typed;
mod types;

use super::{Compilation, Goal, Inspector, Language};
use crate::diagnostic::Diagnostics;
use crate::ir::Program;

pub static LANGUAGE: Language = Language {
    name: "Scaly",
    extensions: &["scaly"],
    keywords: lexer::KEYWORDS,
    line_comment: Some("//"),
    block_comment: Some(("/*", "*/")),
    brackets: &[("(", ")"), ("[", "]"), ("{", "}")],
    is_name_character: lexer::is_name_character,
    starter: include_str!("starter.scaly"),
    inspector: Some(Inspector::ObjectAges),
    notation: notation::NOTATION,
    compile,
};

fn compile(compilation: &mut Compilation) -> Option<Program> {
    let (files, streams) = files::load(compilation);
    let trees = files::parse_all(&files, streams, &mut compilation.diagnostics);
    let Compilation { goal, sources, diagnostics, facts, summaries, .. } = compilation;
    diagnostics.sort();

    // What does not parse leaves gaps, which later passes would blame on other lines. The editor still wants facts.
    let mut unreported = Diagnostics::default();
    let diagnostics = match diagnostics.has_errors() {
        true if *goal != Goal::Analyze => return None,
        true => &mut unreported,
        false => diagnostics,
    };
    let typed = check::check(&trees, &files.imports, sources, diagnostics, facts.as_mut());
    flow::check(&typed, diagnostics);
    let plan = ages::check(&typed, sources, summaries, diagnostics, facts.as_mut());
    diagnostics.sort();
    let mut program = lower::lower(&typed, &plan, &compilation.sources, compilation.lowering()?);
    if compilation.may_be_patched() {
        program.outline = outline::outline(&trees, &typed, &plan, &compilation.sources);
    }
    compilation.release((typed, plan));
    compilation.release(trees);
    Some(program)
}
