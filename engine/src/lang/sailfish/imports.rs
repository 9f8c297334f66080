//! Finds and parses the main file and every type file that it leads to.

use std::path::Path;

use super::tree::{Import, Tree};
use super::{lexer, parser};
use crate::diagnostic::Diagnostic;
use crate::lang::Compilation;
use crate::source::{SourceFile, Span};

pub struct File {
    pub tree: Tree,
    /// The name of the type, if it defines one.
    pub name: String,
    pub whole: Span,
    /// For each import, the number of its file, unless that is not a type file.
    pub imported: Vec<Option<usize>>,
}

/// In the order of their ids, so the main file is first.
pub fn load(compilation: &mut Compilation) -> Vec<File> {
    let mut files = vec![read(&compilation.main_file(), compilation)];
    let mut next = 0;
    while next < files.len() {
        let imports = std::mem::take(&mut files[next].tree.imports);
        let mut resolve = |import| {
            follow(import, &mut files, compilation)
                .map_err(|error| compilation.diagnostics.report(*error))
                .ok()
        };
        files[next].imported = imports.iter().map(&mut resolve).collect();
        files[next].tree.imports = imports;
        next += 1;
    }
    files
}

fn read(source: &SourceFile, compilation: &mut Compilation) -> File {
    let name = source.path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    File {
        tree: parser::parse(source, &mut compilation.diagnostics),
        name,
        whole: source.whole(),
        imported: Vec::new(),
    }
}

fn follow(
    import: &Import,
    files: &mut Vec<File>,
    compilation: &mut Compilation,
) -> Result<usize, Box<Diagnostic>> {
    let error = |message: String| Diagnostic::error(import.span, message);
    let path =
        String::from_utf8_lossy(&lexer::string_value(compilation.sources.text(import.path))).into_owned();
    let name = compilation.sources.text(import.name).to_owned();
    let is_fish =
        Path::new(&path).extension().is_some_and(|extension| extension.eq_ignore_ascii_case("fish"));
    if !is_fish || Path::new(&path).file_stem().is_none_or(|stem| *stem != *name) {
        let error = error(format!("the type `{name}` must come from a file called `{name}.fish`"));
        return Err(error.note("a type takes the name of its file").into());
    }
    let source = compilation.import(import.span.file, &path).map_err(|cause| {
        error(format!("cannot import `{path}`: {cause}")).note("the path is relative to the importing file")
    })?;
    let index = source.id.0 as usize;
    if index == files.len() {
        files.push(read(&source, compilation));
    }
    match files[index].tree.type_keyword {
        Some(_) => Ok(index),
        None => Err(error(format!("`{path}` is not a type file"))
            .note("a type file has `Uat` and `Ufn` sections")
            .into()),
    }
}
