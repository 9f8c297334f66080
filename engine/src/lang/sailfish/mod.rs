//! Sailfish: functions, `Tree` and recursion, with each user type in a file of its own.

mod checker;
mod imports;
mod lexer;
mod library;
mod notation;
mod parser;
mod tree;

use super::managed::types::Type;
use super::managed::{self, Findings};
use super::{Compilation, Goal, Language};
use crate::diagnostic::Diagnostic;
use crate::ir::{Program, Separable};
use tree::TypeName;

pub static LANGUAGE: Language = Language {
    name: "Sailfish",
    extensions: &["fish"],
    keywords: lexer::KEYWORDS,
    line_comment: Some("#"),
    block_comment: None,
    brackets: &[("(", ")"), ("[", "]"), ("{", "}")],
    is_name_character: lexer::is_name_character,
    starter: include_str!("starter.fish"),
    inspector: None,
    notation: notation::NOTATION,
    compile,
};

fn compile(compilation: &mut Compilation) -> Option<Program> {
    let files = imports::load(compilation);
    let sources = compilation.sources.clone();
    let skipped = files.iter().flat_map(|file| file.tree.skipped.iter().copied());
    let mut findings = Findings::new(compilation, &sources, skipped, lexer::is_name_character);
    if let (Some(keyword), Goal::Build(_)) = (files[0].tree.type_keyword, compilation.goal) {
        let error = Diagnostic::error(keyword, "a type file cannot be built or run");
        findings.report(error.hint("import it from a script, and run that"));
    }
    let checked = checker::check(&files, findings);
    checked.findings.hand_over(compilation);
    let mut program = managed::lower(&checked.module, &sources, compilation.lowering()?);
    program.outline.functions = files.iter().flat_map(|file| &file.tree.functions).map(separable).collect();
    compilation.release(checked.module);
    compilation.release(files);
    Some(program)
}

fn separable(function: &tree::Function) -> Separable {
    let value = match function.result {
        TypeName::Basic(Type::VOID) => "",
        TypeName::Basic(Type::INTEGER) => "0",
        TypeName::Basic(Type::BOOLEAN) => "false",
        TypeName::Basic(Type::TEXT) => "\"\"",
        TypeName::Basic(_) => "0.0",
        TypeName::List(_) => "[]",
        TypeName::User(_) => "empty",
    };
    Separable::new(
        function.name,
        function.extent,
        function.body.span.start,
        Some(format!("{{ return {value} }})")),
    )
}
