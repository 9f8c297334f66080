//! Sally, from Cat's Eye Technologies: typed Forth in forward Polish notation.
//!
//! How many operands an application reads depends on its type, so parsing and checking are one pass.

mod checker;
mod lexer;
mod library;
mod lowering;
mod notation;
mod tree;
mod types;

use super::{Compilation, Inspector, Language};
use crate::ir::Program;

pub static LANGUAGE: Language = Language {
    name: "Sally",
    extensions: &["sal"],
    keywords: &["void", "int", "char", "like", "type", "proto", "do", "the", "as", "if"],
    line_comment: None,
    block_comment: Some(("\"", "\"")),
    brackets: &[],
    is_name_character: |character| character > ' ',
    starter: "stdlib\n\nint factorial int\n  if $1 mul $1 factorial sub $1 1 1\n\n\"The results of main are printed when it ends.\"\nvoid main int factorial 5\n",
    inspector: Some(Inspector::TypeStack),
    notation: notation::NOTATION,
    compile,
};

fn compile(compilation: &mut Compilation) -> Option<Program> {
    let module = checker::check(compilation);
    lowering::lower(module, compilation.lowering()?, compilation)
}
