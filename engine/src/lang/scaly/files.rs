//! Finds and parses all of a program's files. They are all scanned first, since any of them may declare a word
//! to be an operator or a class to be generic, which changes how the others parse.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lexer::{Kind, Token, lex};
use super::parser::parse;
use super::tree::Statement;
use crate::diagnostic::Diagnostics;
use crate::lang::Compilation;
use crate::source::{FileId, LoadError, SourceFile};
use crate::syntax::Tokens;

/// What each `using` path that may name a file, written with dots, leads to.
pub type Imports = FxHashMap<String, Result<FileId, LoadError>>;

pub struct Files {
    /// In the order of their ids.
    pub sources: Vec<Arc<SourceFile>>,
    pub imports: Imports,
}

pub fn import_path(dotted: &str) -> String {
    dotted.replace('.', "/") + ".scaly"
}

pub fn load(compilation: &mut Compilation) -> (Files, Vec<Vec<Token>>) {
    let mut files = Files { sources: vec![compilation.main_file()], imports: Imports::default() };
    let mut streams = Vec::new();
    while let Some(file) = files.sources.get(streams.len()).cloned() {
        let tokens = lex(&file, &mut compilation.diagnostics);
        for path in imported_paths(&file, &tokens) {
            let loaded = compilation.import(FileId::MAIN, &import_path(&path));
            if let Some(new) = loaded.as_ref().ok().filter(|new| new.id.0 as usize == files.sources.len()) {
                files.sources.push(new.clone());
            }
            files.imports.insert(path, loaded.map(|file| file.id));
        }
        streams.push(tokens);
    }
    (files, streams)
}

/// The paths after a top-level `using` that do not start with a scope of the file's own. The braces of a `scope` are
/// no block, so what is in them is at the top level too.
fn imported_paths(file: &SourceFile, tokens: &[Token]) -> Vec<String> {
    let text = |token: &Token| &file.text[token.span.range()];
    // Each scope and path goes with the number of `scope` braces around it.
    let (mut scopes, mut paths) = (FxHashSet::default(), Vec::new());
    let (mut blocks, mut depth) = (0_usize, 0_usize);
    for (index, token) in tokens.iter().enumerate() {
        let rest = &tokens[index + 1..];
        match (token.kind, rest) {
            (Kind::OpenBrace, _) if blocks == 0 && index >= 2 && tokens[index - 2].kind == Kind::Scope => {
                depth += 1
            }
            (Kind::OpenBrace, _) => blocks += 1,
            (Kind::CloseBrace, _) if blocks == 0 => depth = depth.saturating_sub(1),
            (Kind::CloseBrace, _) => blocks -= 1,
            _ if blocks > 0 => {}
            (Kind::Scope, [name, ..]) => scopes.extend([(text(name), depth)]),
            (
                Kind::Let | Kind::Var | Kind::Mutable | Kind::Thread | Kind::Function | Kind::Class,
                [name, dot, ..],
            ) if dot.kind == Kind::Dot => {
                scopes.insert((text(name), depth));
            }
            (Kind::Using, [first, rest @ ..]) if first.kind == Kind::Name => {
                let further = rest
                    .chunks_exact(2)
                    .take_while(|pair| (pair[0].kind, pair[1].kind) == (Kind::Dot, Kind::Name));
                let names = std::iter::once(first).chain(further.map(|pair| &pair[1]));
                paths.push((names.map(text).collect::<Vec<_>>(), depth));
            }
            _ => {}
        }
    }
    let is_own = |name, depth| scopes.contains(&(name, 0)) || scopes.contains(&(name, depth));
    paths
        .into_iter()
        .filter(|(path, depth)| !is_own(path[0], *depth))
        .map(|(path, _)| path.join("."))
        .collect()
}

pub fn parse_all<'a>(
    files: &'a Files,
    streams: Vec<Vec<Token>>,
    diagnostics: &mut Diagnostics,
) -> Vec<Vec<Statement<'a>>> {
    let (mut operators, mut generics) = (FxHashSet::default(), FxHashSet::default());
    for (file, tokens) in files.sources.iter().zip(&streams) {
        let text = |token: &Token| &file.text[token.span.range()];
        let is = |index: usize, kind: Kind| tokens.get(index).is_some_and(|token| token.kind == kind);
        for (index, token) in tokens.iter().enumerate().filter(|(index, _)| is(index + 1, Kind::Name)) {
            match token.kind {
                Kind::OperatorWord => operators.extend([text(&tokens[index + 1])]),
                Kind::Let => {
                    // `let x` on one line and `operator + ...` on the next are two declarations.
                    let word = index + 2 + usize::from(is(index + 2, Kind::Assign));
                    if is(word, Kind::OperatorWord)
                        && !is(word + 1, Kind::Operator)
                        && !is(word + 1, Kind::Name)
                    {
                        operators.insert(text(&tokens[index + 1]));
                    }
                }
                Kind::Class => {
                    let mut last = index + 1;
                    while is(last + 1, Kind::Dot) && is(last + 2, Kind::Name) {
                        last += 2;
                    }
                    generics.extend(is(last + 1, Kind::OpenBracket).then(|| text(&tokens[last])));
                }
                _ => {}
            }
        }
    }
    let parse_one = |(file, mut tokens): (&'a Arc<SourceFile>, Vec<Token>)| {
        for token in tokens.iter_mut().filter(|token| !operators.is_empty() && token.kind == Kind::Name) {
            if operators.contains(&file.text[token.span.range()]) {
                token.kind = Kind::Operator;
            }
        }
        parse(file, Tokens::new(file, tokens, diagnostics), &generics)
    };
    files.sources.iter().zip(streams).map(parse_one).collect()
}
