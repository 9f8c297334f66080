//! Finds what each name means, and which outer parameters each sub-function must be handed.

use super::library::{self, LIBRARY};
use super::tree::{Body, Entry, Expression, Fish, Form, Function, Step, Tree};
use crate::analysis::{Definition, DefinitionId, DefinitionKind, Visibility};
use crate::diagnostic::Diagnostic;
use crate::ir::Profile;
use crate::lang::Goal;
use crate::lang::managed::Findings;
use crate::limits;
use crate::source::Span;
use crate::syntax::{Arena, Id, Scopes};

#[derive(Clone, Copy)]
pub enum Meaning {
    Variable(Id<Variable>),
    Function(Id<Function>),
    Library(&'static library::Entry),
}

/// A parameter or a binding.
pub struct Variable {
    pub name: Span,
    pub owner: Id<Function>,
    /// The sub-functions that mention it.
    users: Vec<Id<Function>>,
}

#[derive(Clone, Default)]
pub struct Signature {
    /// Its own, then those that it passes on to a returned declaration.
    pub parameters: Vec<Id<Variable>>,
    /// Parameters of the functions around it, which callers pass after the others.
    pub captures: Vec<Id<Variable>>,
    /// Whether it calls `read`, itself or through others.
    pub can_read: bool,
    callers: Vec<Id<Function>>,
}

impl Signature {
    /// All that a caller passes.
    pub fn inputs(&self) -> impl Iterator<Item = Id<Variable>> {
        self.parameters.iter().chain(&self.captures).copied()
    }
}

pub struct Names {
    /// By expression.
    meanings: Vec<Option<Meaning>>,
    /// By the expression that is bound.
    bindings: Vec<Option<Id<Variable>>>,
    pub variables: Arena<Variable>,
    signatures: Vec<Signature>,
}

impl Names {
    pub fn meaning(&self, mention: Id<Expression>) -> Option<Meaning> {
        self.meanings[mention.index()]
    }

    pub fn binding(&self, step: &Step) -> Option<Id<Variable>> {
        self.bindings[step.value.index()]
    }

    pub fn signature(&self, function: Id<Function>) -> &Signature {
        &self.signatures[function.index()]
    }

    /// The parameters of `outer` that stand for those of the declaration that it returns.
    pub fn passed_on(&self, outer: Id<Function>, inner: Id<Function>) -> &[Id<Variable>] {
        let all = &self.signature(outer).parameters;
        &all[all.len().saturating_sub(self.signature(inner).parameters.len())..]
    }
}

pub fn resolve(tree: &Tree, findings: &mut Findings, goal: Goal) -> Names {
    let (meanings, bindings) = (vec![None; tree.expressions.count()], vec![None; tree.expressions.count()]);
    let names = Names {
        meanings,
        bindings,
        variables: Arena::default(),
        signatures: vec![Signature::default(); tree.functions.count()],
    };
    let (scopes, around) = Default::default();
    let shows_outer_parameters = goal == Goal::Build(Profile::Debug);
    let mut resolver =
        Resolver { tree, findings, names, scopes, function: Tree::PROGRAM, around, shows_outer_parameters };
    for entry in &LIBRARY {
        let detail = heading(entry.name, entry.parameter.into_iter());
        let definition = resolver.findings.define(|| {
            Definition::built_in(entry.name, DefinitionKind::Function, &detail, entry.documentation)
        });
        resolver.scopes.declare(
            entry.name,
            Named { meaning: Meaning::Library(entry), span: Span::default(), definition },
        );
    }
    resolver.function(Tree::PROGRAM);
    resolver.spread_captures();
    resolver.spread_reading();
    resolver.names
}

/// `fish name >(first)> >(second)>`.
fn heading<'a>(name: &str, parameters: impl Iterator<Item = &'a str>) -> String {
    parameters.fold(format!("fish {name}"), |heading, parameter| heading + " >(" + parameter + ")>")
}

#[derive(Clone, Copy)]
struct Named {
    meaning: Meaning,
    span: Span,
    definition: Option<DefinitionId>,
}

struct Resolver<'a, 'b> {
    tree: &'b Tree,
    findings: &'b mut Findings<'a>,
    names: Names,
    scopes: Scopes<'a, Named>,
    function: Id<Function>,
    /// The parameters of the functions around this place, innermost last.
    around: Vec<Id<Variable>>,
    shows_outer_parameters: bool,
}

impl Resolver<'_, '_> {
    fn variable(&mut self, name: Span, owner: Id<Function>) -> Id<Variable> {
        self.names.variables.add(Variable { name, owner, users: Vec::new() })
    }

    /// Gives a function its parameters, and so too the declaration that it returns.
    fn give_parameters(&mut self, id: Id<Function>) {
        let function = &self.tree.functions[id];
        let own = function
            .entries
            .iter()
            .filter_map(|entry| if let Entry::Parameter(name) = *entry { Some(name) } else { None });
        let mut names: Vec<Span> = own.collect();
        if let Body::Function(inner) = function.body {
            self.give_parameters(inner);
            let passed = &self.names.signature(inner).parameters;
            if passed.len() <= limits::VALUE_WORDS {
                names.extend(passed.iter().map(|&parameter| self.names.variables[parameter].name));
            }
        }
        if names.len() > limits::VALUE_WORDS {
            self.findings.error(
                function.name,
                format!("this function passes the limit of {} parameters", limits::VALUE_WORDS),
            );
        }
        self.names.signatures[id.index()].parameters =
            names.into_iter().map(|name| self.variable(name, id)).collect();
    }

    /// Brings a name into scope. Completion offers it within `visible`.
    fn declare(&mut self, span: Span, meaning: Meaning, kind: DefinitionKind, visible: Span) {
        let name = self.findings.text(span);
        let definition = self.findings.facts.is_some().then(|| match meaning {
            Meaning::Function(id) => {
                let parameters = self.names.signature(id).parameters.iter();
                let detail = heading(
                    name,
                    parameters.map(|&parameter| self.findings.text(self.names.variables[parameter].name)),
                );
                let definition = Definition::new(name, kind, span, detail, Visibility::Within(visible));
                Definition { extent: Some(self.tree.functions[id].extent), ..definition }
            }
            _ => Definition::new(name, kind, span, name.into(), Visibility::Within(visible)),
        });
        let definition = definition.and_then(|definition| self.findings.define(|| definition));
        self.scopes.declare(name, Named { meaning, span, definition });
    }

    fn function(&mut self, id: Id<Function>) {
        // So that a debugger can show them, a sub-function is handed this many outer parameters, used or not.
        const SHOWN: usize = 16;
        let (function, outer, depth) = (&self.tree.functions[id], self.function, self.around.len());
        for &parameter in self.around.iter().rev().take(if self.shows_outer_parameters { SHOWN } else { 0 }) {
            self.names.variables[parameter].users.push(id);
        }
        self.scopes.enter();
        for &entry in &function.entries {
            let (name, meaning, kind) = match entry {
                Entry::Parameter(name) => {
                    let parameter = self.names.signature(id).parameters[self.around.len() - depth];
                    self.around.push(parameter);
                    (name, Meaning::Variable(parameter), DefinitionKind::Parameter)
                }
                Entry::Function(inner) => {
                    self.give_parameters(inner);
                    (self.tree.functions[inner].name, Meaning::Function(inner), DefinitionKind::Function)
                }
            };
            if let Some(first) = self.scopes.find_in_block(self.findings.text(name)) {
                let what =
                    if matches!(first.meaning, Meaning::Function(_)) { "a function" } else { "a parameter" };
                self.findings.repeated(what, name, first.span);
            }
            self.declare(name, meaning, kind, function.extent);
        }
        if let Body::Function(inner) = function.body {
            self.declare(
                self.tree.functions[inner].name,
                Meaning::Function(inner),
                DefinitionKind::Function,
                function.extent,
            );
            self.names.signatures[inner.index()].callers.push(id);
        }
        for entry in &function.entries {
            if let Entry::Function(inner) = *entry {
                self.function(inner);
            }
        }
        self.function = id;
        match function.body {
            Body::Expression(body) => self.expression(body),
            Body::Function(inner) => self.function(inner),
        }
        self.scopes.leave();
        self.around.truncate(depth);
        self.function = outer;
    }

    fn expression(&mut self, id: Id<Expression>) {
        let expression = &self.tree.expressions[id];
        let operands: &[Id<Expression>] = match &expression.form {
            Form::Null | Form::Number(_) | Form::Text(_) | Form::Boolean(_) => &[],
            Form::Invalid(parts) => parts,
            Form::Operator(_, operands) => operands,
            Form::Fin(operands) => operands,
            Form::Name(fish) => {
                self.mention(id, expression, fish);
                fish
            }
            Form::Swim(steps, result) => return self.swim(steps, *result, expression.span),
        };
        operands.iter().for_each(|&operand| self.expression(operand));
    }

    fn swim(&mut self, steps: &[Step], result: Id<Expression>, whole: Span) {
        self.scopes.enter();
        for step in steps {
            self.expression(step.value);
            if let Some(name) = step.name {
                let (variable, rest) = (
                    self.variable(name, self.function),
                    self.tree.expressions[step.value].span.after().to(whole),
                );
                self.names.bindings[step.value.index()] = Some(variable);
                self.declare(
                    name,
                    Meaning::Variable(variable),
                    DefinitionKind::Variable,
                    Span { start: rest.start + 1, ..rest },
                );
            }
        }
        self.expression(result);
        self.scopes.leave();
    }

    fn mention(&mut self, id: Id<Expression>, &Expression { head, span, .. }: &Expression, fish: &Fish) {
        let (name, is_sound) = (self.findings.text(head), self.findings.is_worth_reporting(head));
        let Some(&Named { meaning, definition, .. }) = self.scopes.find(name) else {
            if is_sound {
                let error = Diagnostic::error(head, format!("unknown name `{name}`"));
                self.findings.report(match name {
                    "if" => error.hint("choose with `fin >(condition)> >(then)> >(otherwise)>`"),
                    "print" => error.hint("print with `trout`"),
                    "Null" | "null" => error.hint("Null is written as an empty fish, `>()>`"),
                    _ => {
                        error.suggest(name, self.scopes.names().chain(super::lexer::KEYWORDS.iter().copied()))
                    }
                });
            }
            return;
        };
        self.names.meanings[id.index()] = Some(meaning);
        self.findings.refer(head, definition);
        let wanted = match meaning {
            Meaning::Variable(variable) => {
                let variable = &mut self.names.variables[variable];
                variable.users.extend(Some(self.function).filter(|&user| user != variable.owner));
                0
            }
            Meaning::Function(function) => {
                let signature = &mut self.names.signatures[function.index()];
                signature.callers.push(self.function);
                signature.parameters.len()
            }
            Meaning::Library(entry) => {
                self.names.signatures[self.function.index()].can_read |= entry.is_read();
                entry.parameter.iter().len()
            }
        };
        self.findings.call(head.after().to(span), definition.filter(|_| wanted > 0));
        let is_empty = |&fish: &Id<Expression>| matches!(self.tree.expressions[fish].form, Form::Null);
        if is_sound && !fish.get(wanted..).is_some_and(|surplus| surplus.iter().all(is_empty)) {
            self.findings.wrong_count(head, wanted, fish.len());
        }
    }

    fn spread_reading(&mut self) {
        let signatures = &mut self.names.signatures;
        let readers = signatures.iter().filter(|signature| signature.can_read);
        let mut pending: Vec<Id<Function>> = readers.flat_map(|reader| &reader.callers).copied().collect();
        while let Some(caller) = pending.pop() {
            if !std::mem::replace(&mut signatures[caller.index()].can_read, true) {
                pending.extend(&signatures[caller.index()].callers);
            }
        }
    }

    /// Lambda lifting: whoever calls a function that needs an outer parameter needs it too, up to its owner.
    fn spread_captures(&mut self) {
        for id in self.names.variables.ids() {
            let (mut pending, owner) =
                (std::mem::take(&mut self.names.variables[id].users), self.names.variables[id].owner);
            while let Some(user) = pending.pop() {
                let signature = &mut self.names.signatures[user.index()];
                if user == owner || signature.captures.last() == Some(&id) {
                    continue;
                }
                if signature.captures.len() == limits::VALUE_WORDS {
                    let message =
                        format!("this function passes the limit of {} outer parameters", limits::VALUE_WORDS);
                    return self.findings.error(self.tree.functions[user].name, message);
                }
                signature.captures.push(id);
                pending.extend(&signature.callers);
            }
        }
    }
}
