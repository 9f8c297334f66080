//! Declares every type and function, and then checks their bodies.

mod call;
mod expression;
mod statement;

use rustc_hash::FxHashMap;

use super::imports::File;
use super::library::{self, Slot};
use super::tree::{self, Tree, TypeName};
use crate::analysis::{Definition, DefinitionId, DefinitionKind, Namespace, Visibility};
use crate::diagnostic::Diagnostic;
use crate::lang::managed::tree::{Function, Module, Storage, Variable};
use crate::lang::managed::types::{Dialect, Form, Record, Type};
use crate::lang::managed::{Checking, Findings};
use crate::source::Span;
use crate::syntax::Id;

static DIALECT: Dialect = Dialect {
    names: ["?", "empty", "void", "int", "flt", "flt", "bool", "char", "str"],
    null_message: Some("this value is `empty`"),
};

pub fn check<'a>(files: &'a [File], findings: Findings<'a>) -> Checking<'a> {
    let (units, library) = Default::default();
    let base = Checking::new(&DIALECT, findings);
    let (function, tree) = (Module::ENTRY, &files[0].tree);
    let mut checker = Checker { base, files, units, library, file: 0, tree, function, own: None };
    checker.declare_library();
    checker.units = files.iter().map(|file| checker.declare_type(file)).collect();
    // A script that something tried to import has had its error.
    let wanted = || (0..files.len()).filter(|&index| index == 0 || files[index].tree.type_keyword.is_some());
    for index in wanted() {
        checker.open(index);
        checker.declare_imports();
        checker.declare_members();
    }
    for index in wanted() {
        checker.open(index);
        checker.check_bodies();
    }
    checker.base
}

/// What one file defines and can name.
#[derive(Default)]
struct Unit<'a> {
    record: Option<Id<Record>>,
    /// With the place that names each. One whose import failed is [`Type::ERROR`].
    types: FxHashMap<&'a str, (Type, Span)>,
    /// Its functions or methods, by name and in order.
    functions: FxHashMap<&'a str, Callable>,
    declared: Vec<Id<Function>>,
    methods: Option<Namespace>,
}

#[derive(Clone, Copy)]
struct Callable {
    id: Id<Function>,
    /// False if its parameters have a syntax error, so that calls cannot be judged.
    is_whole: bool,
}

struct Checker<'a> {
    base: Checking<'a>,
    files: &'a [File],
    units: Vec<Unit<'a>>,
    library: FxHashMap<String, (library::Function, Option<DefinitionId>)>,
    /// Where the checker is.
    file: usize,
    tree: &'a Tree,
    function: Id<Function>,
    own: Option<Id<Variable>>,
}

impl<'a> Checker<'a> {
    fn open(&mut self, file: usize) {
        (self.file, self.tree) = (file, &self.files[file].tree);
    }

    fn text(&self, span: Span) -> &'a str {
        self.base.findings.text(span)
    }

    fn slot_type(&mut self, slot: Slot, item: Type) -> Type {
        match slot {
            Slot::Is(of) => of,
            Slot::Item => item,
            Slot::Items => self.base.module.types.intern(Form::Array(item)),
        }
    }

    /// `fun area(int width, int height)(int)`.
    fn signature(
        &self,
        name: &str,
        types: &[Type],
        names: impl Iterator<Item = &'a str>,
        result: Type,
    ) -> String {
        let parameters =
            if types.is_empty() { "void".into() } else { self.base.parameter_list(types, names) };
        format!("fun {name}({parameters})({})", self.base.module.types.name(result))
    }

    fn declare_library(&mut self) {
        for function in library::all() {
            let (name, entry) = (function.name(), function.entry);
            let mut definition = None;
            if self.base.findings.facts.is_some() {
                let types: Vec<Type> =
                    entry.parameters.iter().map(|&(slot, _)| self.slot_type(slot, function.item)).collect();
                let result = self.slot_type(entry.result, function.item);
                let detail = self.signature(
                    &name,
                    &types,
                    entry.parameters.iter().map(|parameter| parameter.1),
                    result,
                );
                let built_in =
                    || Definition::built_in(&name, DefinitionKind::Function, &detail, entry.documentation);
                definition = self.base.findings.define(built_in);
            }
            self.library.insert(name, (function, definition));
        }
    }

    fn declare_type(&mut self, file: &'a File) -> Unit<'a> {
        let mut unit = Unit::default();
        if let Some(keyword) = file.tree.type_keyword {
            let record = self.base.new_record(&file.name, || {
                let (detail, visibility) = (format!("type {}", file.name), Visibility::Within(file.whole));
                let definition =
                    Definition::new(&file.name, DefinitionKind::Type, keyword, detail, visibility);
                Definition { extent: Some(keyword.to(file.whole)), ..definition }
            });
            unit.record = Some(record);
            unit.types.insert(&file.name, (self.base.module.types.intern(Form::Object(record)), keyword));
            unit.methods = self.base.findings.facts.as_mut().map(|facts| facts.new_namespace());
        }
        unit
    }

    fn declare_imports(&mut self) {
        let file = &self.files[self.file];
        for (import, imported) in file.tree.imports.iter().zip(&file.imported) {
            let (name, record) =
                (self.text(import.name), imported.and_then(|index| self.units[index].record));
            let of = record.map_or(Type::ERROR, |record| self.base.module.types.intern(Form::Object(record)));
            let (known, place) = *self.units[self.file].types.entry(name).or_insert((of, import.span));
            if known != of && known != Type::ERROR && of != Type::ERROR {
                let error = Diagnostic::error(
                    import.span,
                    format!("`{name}` is already the name of another file's type"),
                );
                self.base.findings.report(error.related(place, "the first is here"));
            }
            let definition = record.and_then(|record| self.base.module.types.records[record].definition);
            self.base.findings.refer(import.name, definition);
            if let (Some(facts), Some(definition)) = (&mut self.base.findings.facts, definition) {
                facts.definition_mut(definition).visibility.push(Visibility::Within(file.whole));
            }
        }
    }

    fn resolve(&mut self, name: TypeName) -> Type {
        let span = match name {
            TypeName::Basic(of) => return of,
            TypeName::List(item) => return self.base.module.types.intern(Form::Array(item)),
            TypeName::User(span) => span,
        };
        let (text, known) = (self.text(span), &self.units[self.file].types);
        if let Some(&(of, _)) = known.get(text) {
            let types = &self.base.module.types;
            self.base
                .findings
                .refer(span, types.record(of).and_then(|record| types.records[record].definition));
            return of;
        }
        if self.base.findings.is_worth_reporting(span) {
            let error = Diagnostic::error(span, format!("unknown type `{text}`"));
            let error = match text {
                "float" | "double" => error.hint("did you mean `flt`?"),
                "string" | "String" => error.hint("did you mean `str`?"),
                _ => error.hint(format!("import it first: `import {text} : \"{text}.fish\"`")),
            };
            self.base
                .findings
                .report(error.suggest(text, known.keys().copied().chain(["int", "flt", "str", "bool"])));
        }
        Type::ERROR
    }

    fn declare_members(&mut self) {
        if let (Some(record), Some(keyword)) = (self.units[self.file].record, self.tree.type_keyword) {
            for attribute in &self.tree.attributes {
                let of = self.resolve(attribute.of);
                self.base.add_field(record, "an attribute", attribute.name, of, Vec::new());
            }
            self.base.lay_out(record, keyword);
        }
        for function in &self.tree.functions {
            self.declare_function(function);
        }
    }

    fn declare_function(&mut self, syntax: &'a tree::Function) {
        let (name, file) = (self.text(syntax.name), &self.files[self.file]);
        let mut types: Vec<Type> =
            syntax.parameters.items.iter().map(|parameter| self.resolve(parameter.of)).collect();
        let (result, record) = (self.resolve(syntax.result), self.units[self.file].record);
        let definition = self.base.findings.facts.is_some().then(|| {
            let names = syntax.parameters.items.iter().map(|parameter| self.text(parameter.name));
            let (kind, visibility) = match self.units[self.file].methods {
                Some(methods) => (DefinitionKind::Method, Visibility::Member(methods)),
                None => (DefinitionKind::Function, Visibility::Within(file.whole)),
            };
            let definition = Definition::new(
                name,
                kind,
                syntax.name,
                self.signature(name, &types, names, result),
                visibility,
            );
            Definition { extent: Some(syntax.extent), ..definition }
        });
        let definition = definition.and_then(|definition| self.base.findings.define(|| definition));
        types.splice(..0, record.map(|record| self.base.module.types.intern(Form::Object(record))));
        let full_name = if record.is_some() { format!("{}.{name}", file.name) } else { name.into() };
        let function = Function { definition, ..Function::new(full_name, Some(syntax.name), types, result) };
        let id = self.base.module.functions.add(function);

        let unit = &mut self.units[self.file];
        unit.declared.push(id);
        if record.is_none() && self.library.get(name).is_some_and(|(function, _)| function.is_reserved) {
            let error = Diagnostic::error(
                syntax.name,
                format!("`{name}` belongs to the library and cannot be redefined"),
            );
            return self.base.findings.report(error);
        }
        let first =
            unit.functions.entry(name).or_insert(Callable { id, is_whole: syntax.parameters.is_whole }).id;
        if let Some(place) = self.base.module.functions[first].span.filter(|_| first != id) {
            self.base.findings.repeated(
                if record.is_some() { "a method" } else { "a function" },
                syntax.name,
                place,
            );
        }
    }

    fn check_bodies(&mut self) {
        for (index, syntax) in self.tree.functions.iter().enumerate() {
            self.function = self.units[self.file].declared[index];
            let module = &mut self.base.module;
            let function = &mut module.functions[self.function];
            self.own = self.tree.type_keyword.map(|_| {
                let (of, storage) = (function.parameter_types[0], Storage::Receiver("own"));
                module.variables.add(Variable { span: syntax.name, of, storage, definition: None })
            });
            function.parameters.extend(self.own);
            let names = syntax.parameters.items.iter().map(|parameter| parameter.name);
            self.base.enter_function(self.function, names, syntax.body.span);
            self.body(syntax.name, &syntax.body);
        }
        if let Some((keyword, body)) = &self.tree.start {
            self.function = Module::ENTRY;
            let (name, entry) = (self.text(*keyword), &mut self.base.module.functions[Module::ENTRY]);
            (entry.name, entry.span) = (name.into(), Some(*keyword));
            self.base.findings.define(|| Definition {
                extent: Some(keyword.to(body.span)),
                visibility: Vec::new(),
                ..Definition::new(
                    "start block",
                    DefinitionKind::Function,
                    *keyword,
                    name.into(),
                    Visibility::Everywhere,
                )
            });
            self.base.variables.enter();
            self.body(*keyword, body);
        }
    }
}
