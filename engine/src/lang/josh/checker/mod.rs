//! Declares the records and functions, then checks the top-level statements, and then the functions' bodies.

mod call;
mod expression;
mod generic;
mod statement;
mod types;

use rustc_hash::{FxHashMap, FxHashSet};

use super::library::{Entry, LIBRARY, Rule};
use super::tree::{self, Action, Tree};
use crate::analysis::{Definition, DefinitionId, DefinitionKind, Namespace, Visibility};
use crate::diagnostic::Diagnostic;
use crate::lang::managed::tree::{Arguments, Block, Function, Kind, Module, Operation, Statement};
use crate::lang::managed::types::{Dialect, Record, Type};
use crate::lang::managed::{Checking, Findings};
use crate::source::Span;
use crate::syntax::{Id, Scopes};

static DIALECT: Dialect = Dialect {
    names: ["?", "?", "void", "int", "float", "float", "bool", "char", "string"],
    null_message: None,
};

pub fn check<'a>(tree: &'a Tree, whole: Span, findings: Findings<'a>) -> Checking<'a> {
    let (records, functions, library, comparable) = Default::default();
    let base = Checking::new(&DIALECT, findings);
    let mut checker = Checker {
        base,
        tree,
        whole,
        records,
        functions,
        library,
        comparable,
        length: None,
        function: None,
        loops: 0,
    };
    checker.declare_library();
    let records = tree.statements.iter().filter_map(|statement| match &statement.action {
        Action::Record(record) => Some((record, statement.span)),
        _ => None,
    });
    checker.define_records(&records.collect::<Vec<_>>(), whole);
    let declared: Vec<Id<Function>> =
        tree.functions.iter().map(|function| checker.declare_function(function)).collect();
    let script = checker.script();
    for (syntax, id) in tree.functions.iter().zip(declared) {
        checker.body(syntax, id);
    }
    checker.entry(script);
    checker.base
}

struct Checker<'a> {
    base: Checking<'a>,
    tree: &'a Tree,
    whole: Span,
    /// With the name that defines each.
    records: Scopes<'a, (Id<Record>, Span)>,
    functions: FxHashMap<&'a str, Id<Function>>,
    library: FxHashMap<&'static str, Provided>,
    /// Types that are known to hold no function.
    comparable: FxHashSet<Type>,
    /// The one member of strings and lists.
    length: Option<(Namespace, DefinitionId)>,
    /// None at the top level.
    function: Option<Id<Function>>,
    loops: usize,
}

#[derive(Clone, Copy)]
struct Provided {
    entry: &'static Entry,
    definition: Option<DefinitionId>,
    /// The function made up for it, once it has been used as a value.
    wrapper: Option<Id<Function>>,
}

impl<'a> Checker<'a> {
    fn text(&self, span: Span) -> &'a str {
        self.base.findings.text(span)
    }

    fn signature(
        &self,
        result: Type,
        name: &str,
        types: &[Type],
        names: impl Iterator<Item = &'a str>,
    ) -> String {
        format!("{} {name}({})", self.base.module.types.name(result), self.base.parameter_list(types, names))
    }

    fn declare_library(&mut self) {
        for entry in LIBRARY {
            let detail = self.base.findings.facts.is_some().then(|| match entry.rule {
                Rule::Plain { result, parameters, .. } => {
                    let (types, names): (Vec<Type>, Vec<&str>) = parameters.iter().copied().unzip();
                    self.signature(result, entry.name, &types, names.into_iter())
                }
                Rule::Generic(_, signature) => signature.into(),
            });
            let built_in = || {
                Definition::built_in(
                    entry.name,
                    DefinitionKind::Function,
                    &detail.unwrap_or_default(),
                    entry.documentation,
                )
            };
            self.library.insert(
                entry.name,
                Provided { entry, definition: self.base.findings.define(built_in), wrapper: None },
            );
        }
        self.length = self.base.findings.facts.as_mut().map(|facts| {
            let namespace = facts.new_namespace();
            let length = Definition::built_in(
                "length",
                DefinitionKind::Field,
                "int length",
                "How many elements or bytes it has.",
            );
            (
                namespace,
                facts.define(Definition { visibility: vec![Visibility::Member(namespace)], ..length }),
            )
        });
    }

    fn declare_function(&mut self, syntax: &'a tree::Function) -> Id<Function> {
        let (name, result) = (self.text(syntax.name), self.resolve(syntax.result));
        let types: Vec<Type> = syntax
            .parameters
            .iter()
            .map(|parameter| self.stored_type(parameter.of, "a parameter", parameter.name))
            .collect();
        let names = syntax.parameters.iter().map(|parameter| self.text(parameter.name));
        let detail = self.base.findings.facts.is_some().then(|| self.signature(result, name, &types, names));
        let definition = self.base.findings.define(|| Definition {
            extent: Some(syntax.extent),
            ..Definition::new(
                name,
                DefinitionKind::Function,
                syntax.name,
                detail.unwrap_or_default(),
                Visibility::Everywhere,
            )
        });
        let id = self
            .base
            .module
            .functions
            .add(Function { definition, ..Function::new(name.into(), Some(syntax.name), types, result) });
        let first = *self.functions.entry(name).or_insert(id);
        if let Some(place) = self.base.module.functions[first].span.filter(|_| first != id) {
            self.base.findings.repeated("a function", syntax.name, place);
        }
        id
    }

    /// The top-level statements, as a function. They leave the globals in scope.
    fn script(&mut self) -> Option<Id<Function>> {
        let runs = |statement: &&tree::Statement| !matches!(statement.action, Action::Record(_));
        let first = self.tree.statements.iter().find(runs)?.span;
        let statements = self
            .tree
            .statements
            .iter()
            .filter(runs)
            .filter_map(|statement| self.statement(statement, None))
            .collect();
        let script = Function::new("<script>".into(), Some(first), Vec::new(), Type::VOID);
        Some(
            self.base
                .module
                .functions
                .add(Function { body: Block { statements, span: self.whole, end: None }, ..script }),
        )
    }

    fn body(&mut self, syntax: &'a tree::Function, id: Id<Function>) {
        let span = syntax.body.span;
        self.function = Some(id);
        self.base.enter_function(id, syntax.parameters.iter().map(|parameter| parameter.name), span);
        let body = self.block(&syntax.body.statements, span);
        self.base.variables.leave();
        self.base.module.functions[id].body =
            Block { end: Some(Span { start: span.end - 1, ..span }), ..body };
    }

    /// Runs the script, and then `main` if there is one.
    fn entry(&mut self, script: Option<Id<Function>>) {
        let call = |script| {
            Statement::Evaluate(self.base.node(Kind::Call(script, Arguments::new()), Type::VOID, self.whole))
        };
        let mut statements: Vec<Statement> = script.map(call).into_iter().collect();
        statements.extend(self.functions.get("main").copied().and_then(|main| self.call_main(main)));
        self.base.module.functions[Module::ENTRY].body.statements = statements;
    }

    fn call_main(&mut self, main: Id<Function>) -> Option<Statement> {
        let function = &self.base.module.functions[main];
        let (span, result) = (function.span?, function.result);
        let argument = match function.parameter_types[..] {
            ref types if result == Type::ERROR || types.contains(&Type::ERROR) => return None,
            _ if result != Type::INTEGER && result != Type::VOID => Err("`main` must return `int` or `void`"),
            [] => Ok(None),
            [of @ Type::TEXT] => Ok(Some(("shoal_arguments_joined", of))),
            [of @ Type::TEXT_LIST] => Ok(Some(("shoal_arguments_listed", of))),
            _ => Err("`main` must take nothing, one `string` or one `[string]`"),
        };
        let argument =
            argument.map_err(|message| self.base.findings.report(Diagnostic::error(span, message))).ok()?;
        let argument = argument.map(|(name, of)| {
            self.base.node(Kind::Library(Operation::Runtime(name), Arguments::new()), of, span)
        });
        let call = self.base.node(Kind::Call(main, argument.into_iter().collect()), result, span);
        Some(if result == Type::VOID {
            Statement::Evaluate(call)
        } else {
            Statement::Return(Some(call), span)
        })
    }
}
