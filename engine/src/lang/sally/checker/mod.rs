//! Reads and checks a program: its files, libraries and definitions.

mod applications;
mod facts;
mod faults;
mod signatures;
mod stack;

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lexer::{self, Kind, Word};
use super::library;
use super::tree::{Function, FunctionIndex, Implementation, Module};
use super::types::{Bindings, Form, Signature, Type, TypeList};
use crate::analysis::{DefinitionId, DefinitionKind};
use crate::diagnostic::{Diagnostic, Reported};
use crate::ir::Separable;
use crate::lang::Compilation;
use crate::limits;
use crate::source::{FileId, LoadError, SourceFile, Span};
use crate::syntax::Parsed;

pub fn check(compilation: &mut Compilation) -> Module {
    let reader = Reader::new(compilation.main_file());
    let mut checker = Checker {
        compilation,
        module: Module::default(),
        names: FxHashMap::default(),
        reader,
        included: FxHashSet::from_iter([Included::File(FileId::MAIN)]),
        include_depth: 0,
        definition: Definition::default(),
        faults: Vec::new(),
        first_uses: FxHashMap::default(),
        depth: 0,
    };
    checker.offer_libraries();
    checker.file();
    checker.settle_prototypes();
    checker.report_faults();
    checker.module
}

struct Checker<'a, 'loader> {
    compilation: &'a mut Compilation<'loader>,
    module: Module,
    /// Types and functions share one name space.
    names: FxHashMap<String, (Meaning, Option<DefinitionId>)>,
    reader: Reader,
    included: FxHashSet<Included>,
    include_depth: usize,
    definition: Definition,
    /// Each with the number of the definition that has it.
    faults: Vec<(usize, Diagnostic)>,
    /// Where, and in which definition, each function was first used while it had no body.
    first_uses: FxHashMap<FunctionIndex, (usize, Span)>,
    depth: usize,
}

#[derive(Clone, Copy)]
enum Meaning {
    Type(Type, Span),
    Function(FunctionIndex),
    /// Its definition was too faulty to read, so a use of it is not reported again.
    Unreadable,
}

#[derive(PartialEq, Eq, Hash)]
enum Included {
    File(FileId),
    BuiltIn(&'static str),
}

/// The definition being read.
#[derive(Default)]
struct Definition {
    /// Counts up in reading order, across files.
    number: usize,
    first_word: usize,
    name: Span,
    variables: Vec<u32>,
    is_faulty: bool,
}

struct Reader {
    file: Arc<SourceFile>,
    words: Vec<Word>,
    index: usize,
}

impl Reader {
    fn new(file: Arc<SourceFile>) -> Reader {
        Reader { words: lexer::words(&file), file, index: 0 }
    }

    fn peek(&self) -> Word {
        self.words[self.index]
    }

    fn previous(&self) -> Word {
        self.words[self.index.saturating_sub(1)]
    }

    fn advance(&mut self) -> Word {
        let word = self.peek();
        self.index += usize::from(word.kind != Kind::End);
        word
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let found = self.peek().kind == kind;
        self.index += usize::from(found);
        found
    }

    fn text(&self, span: Span) -> &str {
        &self.file.text[span.range()]
    }
}

impl Checker<'_, '_> {
    fn meaning(&self, word: Word) -> Option<Meaning> {
        self.names.get(self.reader.text(word.span)).map(|entry| entry.0)
    }

    /// File = {Library | Def}
    fn file(&mut self) {
        while self.reader.peek().kind != Kind::End {
            let number = self.definition.number + 1;
            self.definition = Definition { number, first_word: self.reader.index, ..Definition::default() };
            let word = self.reader.peek();
            let outcome = match word.kind {
                _ if self.starts_type(word) => self.definition(),
                Kind::Name => self.library(),
                _ => Err(self.unexpected(word, "a definition, which starts with a type or `void`")),
            };
            if outcome.is_err() {
                self.skip_to_definition();
            }
        }
    }

    /// Library = Name
    fn library(&mut self) -> Parsed<()> {
        let span = self.reader.advance().span;
        let name = self.reader.text(span).to_owned();
        // A name that starts with `/` would otherwise leave the main file's folder behind.
        match self.compilation.import(FileId::MAIN, &format!("{}.sal", name.trim_start_matches('/'))) {
            Ok(_) if self.include_depth == limits::IMPORT_DEPTH => {
                self.fault(Diagnostic::error(
                    span,
                    format!("this passes the import depth limit of {}", limits::IMPORT_DEPTH),
                ));
            }
            Ok(file) => {
                self.record_library(span, &file);
                if self.included.insert(Included::File(file.id)) {
                    let outer = std::mem::replace(&mut self.reader, Reader::new(file));
                    self.include_depth += 1;
                    self.file();
                    self.include_depth -= 1;
                    self.reader = outer;
                }
            }
            Err(LoadError::Missing) => match library::LIBRARIES.into_iter().find(|own| *own == name) {
                Some(built_in) => self.built_in_library(built_in, span),
                None => return self.missing_library(&name, span),
            },
            Err(cause) => {
                _ = self
                    .fault(Diagnostic::error(span, format!("cannot read the library `{name}.sal`: {cause}")))
            }
        }
        Ok(())
    }

    fn built_in_library(&mut self, name: &'static str, span: Span) {
        if !self.included.insert(Included::BuiltIn(name)) {
            return;
        }
        for entry in library::ENTRIES.iter().filter(|entry| entry.library == name) {
            if let Some(&(earlier, _)) = self.names.get(entry.name) {
                let message = format!("`{name}` declares `{}`, which is already defined", entry.name);
                self.fault(self.with_earlier(Diagnostic::error(span, message), earlier));
                continue;
            }
            let signature = Signature { parameters: entry.parameters.into(), results: entry.results.into() };
            let definition = self.record_built_in(entry, &signature);
            let index = self.add_function(
                entry.name.into(),
                span,
                Rc::new(signature),
                Implementation::Primitive(entry.primitive),
            );
            self.names.insert(entry.name.into(), (Meaning::Function(index), definition));
        }
    }

    /// Def = Type+ Name "type" | Type+ Name Type* "proto" | Type+ Name Type* App*
    fn definition(&mut self) -> Parsed<()> {
        let start = self.reader.peek().span;
        let parameters = self.type_list()?;
        let name = self.reader.peek();
        if name.kind != Kind::Name {
            return Err(self.unexpected(name, "the name of the definition"));
        }
        self.reader.advance();
        self.definition.name = name.span;
        if self.reader.eat(Kind::Type) {
            self.type_definition(name, parameters, start);
            return Ok(());
        }

        let signature = Rc::new(Signature { parameters, results: self.type_list()? });
        if self.reader.peek().kind == Kind::Type {
            let error = Diagnostic::error(name.span, "a type has nothing between its name and `type`");
            return Err(self.fault(error.hint("put all its parts before the name")));
        }
        self.definition.variables = self.module.types.variables(&signature.parameters);
        self.check_signature(name.span, &signature);
        let is_prototype = self.reader.eat(Kind::Proto);
        let (index, definition) = self.declare_function(name, &signature, is_prototype)?;
        let body_start = self.reader.previous().span.end;
        let outcome = match is_prototype {
            true => Ok(()),
            false if self.is_usable(&signature) => self.function_body(index),
            false => Err(Reported),
        };
        let extent = start.to(self.reader.previous().span);
        self.record_extent(definition, extent);
        if !is_prototype && self.compilation.lowering().is_some() {
            let (text, passed) = (self.reader.text(name.span), 1..=signature.parameters.len());
            let call = || passed.fold(format!(" {text}"), |call, number| call + " $" + &number.to_string());
            let function = Separable::new(
                name.span,
                extent,
                body_start,
                self.definition.variables.is_empty().then(call),
            );
            self.module.separable.push(Separable { is_removable: text != "main", ..function });
        }
        outcome
    }

    fn type_definition(&mut self, name: Word, parts: TypeList, start: Span) {
        let (types, text) = (&self.module.types, self.reader.text(name.span).to_owned());
        let problem = match self.meaning(name) {
            Some(earlier @ (Meaning::Type(..) | Meaning::Function(_))) => {
                self.repeated(name.span, earlier);
                return;
            }
            _ if !types.variables(&parts).is_empty() => {
                Some("a `type` definition cannot have type variables".into())
            }
            _ => self.size_problem(&parts),
        };
        if let Some(message) = problem {
            self.fault(Diagnostic::error(name.span, message));
        }
        let detail = format!("{} {text} type", self.module.types.show_all(&parts, "void"));
        let is_faulty =
            self.definition.is_faulty || parts.iter().any(|&part| self.module.types.is_faulty(part));
        let form = if is_faulty { Form::Faulty } else { Form::Named { name: text.clone(), parts } };
        let definition = self.record_definition(name.span, DefinitionKind::Type, |_| detail);
        self.record_extent(definition, start.to(self.reader.previous().span));
        self.names.insert(text, (Meaning::Type(self.module.types.intern(form), name.span), definition));
    }

    fn declare_function(
        &mut self,
        name: Word,
        signature: &Rc<Signature>,
        is_prototype: bool,
    ) -> Parsed<(FunctionIndex, Option<DefinitionId>)> {
        let text = self.reader.text(name.span).to_owned();
        let implementation = if is_prototype { Implementation::Missing } else { Implementation::Unfinished };
        match self.meaning(name) {
            None | Some(Meaning::Unreadable) => {}
            Some(Meaning::Function(index)) if !is_prototype && self.awaits_body(index) => {
                self.record_reference(name);
                let is_equivalent = self.is_equivalent(index, signature);
                let function = &mut self.module.functions[index];
                function.implementation = implementation;
                if is_equivalent {
                    // Variables go by their order of appearance, so earlier uses hold under the new numbers.
                    (function.span, function.signature) = (name.span, signature.clone());
                    function.variables = self.definition.variables.clone();
                    return Ok((index, self.names[&text].1));
                }
                let (earlier, heading) =
                    (function.span, self.module.types.show_heading(&text, &function.signature));
                let error = Diagnostic::error(
                    name.span,
                    format!("the signature of `{text}` differs from that of its `proto`"),
                );
                return Err(self.fault(error.related(earlier, format!("declared as `{heading}`"))));
            }
            Some(earlier) => return Err(self.repeated(name.span, earlier)),
        }
        let definition = self.record_definition(name.span, DefinitionKind::Function, |types| {
            types.show_heading(&text, signature)
        });
        let index = self.add_function(text.clone(), name.span, signature.clone(), implementation);
        if text == "main" {
            self.module.main = Some(index);
        }
        let meaning = if self.is_usable(signature) { Meaning::Function(index) } else { Meaning::Unreadable };
        self.names.insert(text, (meaning, definition));
        Ok((index, definition))
    }

    fn awaits_body(&self, index: FunctionIndex) -> bool {
        matches!(self.module.functions[index].implementation, Implementation::Missing)
    }

    /// The same but for the numbers of the type variables.
    fn is_equivalent(&mut self, index: FunctionIndex, signature: &Signature) -> bool {
        let (earlier, types) = (&self.module.functions[index], &mut self.module.types);
        let renamed = self.definition.variables.iter().map(|&number| types.intern(Form::Variable(number)));
        let renaming: Bindings = earlier.variables.iter().copied().zip(renamed).collect();
        earlier.variables.len() == self.definition.variables.len()
            && types.substitute_signature(&earlier.signature, &renaming) == *signature
    }

    fn add_function(
        &mut self,
        name: String,
        span: Span,
        signature: Rc<Signature>,
        implementation: Implementation,
    ) -> FunctionIndex {
        let variables = self.definition.variables.clone();
        self.module.functions.push(Function { name, span, signature, variables, implementation });
        FunctionIndex(self.module.functions.len() as u32 - 1)
    }

    /// A `proto` that never got a body is a primitive, if it has the name and sizes of one. Otherwise it cannot be used.
    fn settle_prototypes(&mut self) {
        let types = &self.module.types;
        for (index, function) in (0..).map(FunctionIndex).zip(&mut self.module.functions) {
            if !matches!(function.implementation, Implementation::Missing) {
                continue;
            }
            let sizes = (types.size(&function.signature.parameters), types.size(&function.signature.results));
            let same_sizes =
                |entry: &&library::Entry| sizes == (Some(entry.parameters.len()), Some(entry.results.len()));
            if let Some(entry) = library::find(&function.name).filter(same_sizes) {
                function.implementation = Implementation::Primitive(entry.primitive);
            } else if let Some(&(definition, span)) = self.first_uses.get(&index) {
                let error =
                    Diagnostic::error(span, format!("`{}` is used but never gets a body", function.name));
                self.faults.push((definition, error.related(function.span, "only this `proto` declares it")));
            }
        }
    }
}
