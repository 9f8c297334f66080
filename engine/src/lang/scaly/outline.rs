//! Which functions can be compiled without the bodies of the others.

use rustc_hash::{FxHashMap, FxHashSet};

use super::ages::{Plan, region_inputs};
use super::tree::{self, Name, Statement, StatementKind};
use super::typed::*;
use super::types::Type;
use crate::ir::{Outline, Separable};
use crate::source::{Sources, Span};

pub fn outline(files: &[Vec<Statement>], typed: &Typed, plan: &Plan, sources: &Sources) -> Outline {
    // In both cases, what a body compiles to depends on which others come before it.
    if has_namesake_classes(typed) || typed.nodes.iter().any(|node| is_premature_call(typed, node)) {
        return Outline::default();
    }
    // A function that is used as a value is printed as its text.
    let as_value =
        |node: &Node| if let NodeKind::Routine(routine) = node.kind { Some(routine) } else { None };
    let values: FxHashSet<RoutineId> = typed.nodes.iter().filter_map(as_value).collect();
    let ids = (0..).map(FunctionId).zip(&typed.functions);
    let plain =
        ids.filter(|(_, function)| function.made_for.is_none() && !values.contains(&function.routine));
    let mut survey = Survey {
        typed,
        plan,
        sources,
        named: plain.map(|(id, function)| (typed[function.routine].name.span, id)).collect(),
        can_stub_inferred: !typed.functions[1..].iter().any(|function| {
            function.result_span.is_none()
                && function.result != Type::VOID
                && calls_inferred_void(typed, function.body)
        }),
        functions: Vec::new(),
    };
    files.iter().for_each(|statements| survey.statements(statements));
    Outline { functions: survey.functions, summary: hierarchy(typed, plan), separator: ";" }
}

/// Descriptors are found by the names of their classes.
fn has_namesake_classes(typed: &Typed) -> bool {
    let places: FxHashSet<(&str, Span)> =
        typed.classes.iter().map(|class| (class.name.text, class.name.span)).collect();
    places.iter().map(|(name, _)| name).collect::<FxHashSet<_>>().len() < places.len()
}

fn callee<'t, 'a>(typed: &'t Typed<'a>, node: &Node) -> Option<&'t Function<'a>> {
    match node.kind {
        NodeKind::Call(Callee::Direct(id) | Callee::Method(id) | Callee::Closure(_, id), _) => {
            Some(&typed[id])
        }
        _ => None,
    }
}

/// A call counts as void while its function's result is being inferred.
fn is_premature_call(typed: &Typed, node: &Node) -> bool {
    node.of == Type::VOID && callee(typed, node).is_some_and(|callee| callee.result != Type::VOID)
}

/// If an inferred result waits on such a call, a stub could hide a cycle that would make a call premature.
fn calls_inferred_void(typed: &Typed, body: NodeId) -> bool {
    let mut unvisited = vec![body];
    while let Some(node) = unvisited.pop() {
        if callee(typed, &typed[node])
            .is_some_and(|callee| callee.result_span.is_none() && callee.result == Type::VOID)
        {
            return true;
        }
        typed.children(node, |child| unvisited.push(child));
    }
    false
}

/// A body can add a subclass by naming a copy of a generic class, and that changes how objects are laid out and called.
fn hierarchy(typed: &Typed, plan: &Plan) -> String {
    let related = (0..)
        .map(ClassId)
        .zip(&typed.classes)
        .filter(|(_, class)| class.base.is_some() || !class.subclasses.is_empty());
    let describe = |(id, class): (ClassId, &Class)| {
        let methods = class.dispatch.iter().map(|&(_, own)| typed[typed[own].routine].title.as_str());
        format!("{}: {}", typed.class_name(id), methods.collect::<Vec<_>>().join(" "))
    };
    let mut lines: Vec<String> = related.map(describe).collect();
    lines.sort();
    lines.extend(plan.traits.has_parents.then(|| "parents".into()));
    lines.join("\n")
}

struct Survey<'t, 'a> {
    typed: &'t Typed<'a>,
    plan: &'t Plan,
    sources: &'t Sources,
    /// Those that are neither generic nor used as values.
    named: FxHashMap<Span, FunctionId>,
    can_stub_inferred: bool,
    functions: Vec<Separable>,
}

impl Survey<'_, '_> {
    fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            match &statement.kind {
                StatementKind::Scope(_, block) => self.statements(&block.statements),
                // A qualified name declares its scopes too.
                StatementKind::Function(path, function) => {
                    self.function(path.last(), function, path.0.len() == 1)
                }
                StatementKind::Class(class) if class.generics.is_empty() => {
                    for member in &class.members {
                        if let tree::Member::Method { name, function, .. }
                        | tree::Member::Function(name, function) = member
                        {
                            self.function(*name, function, false);
                        }
                    }
                }
                _ => {}
            }
        }
    }

    fn function(&mut self, name: Name, syntax: &tree::Function, is_removable: bool) {
        // Declaring either has effects outside the body.
        if ["class", "operator"].iter().any(|word| self.sources.text(syntax.body.span).contains(word)) {
            return;
        }
        let id = self.named.get(&name.span).copied();
        let stub = id.and_then(|id| match syntax.signature.result {
            Some(_) => Some("{ while true {} }"),
            None => (self.can_stub_inferred && self.typed[id].result == Type::VOID).then_some("{}"),
        });
        let needs = |id| region_inputs(self.typed, id).into_iter().map(move |input| (id, input));
        let summary =
            id.into_iter().flat_map(needs).map(|(id, input)| self.plan.needs(id, input).into()).collect();
        let extent = Span { start: syntax.span.start.min(name.span.start), ..syntax.span };
        let function = Separable::new(name.span, extent, syntax.body.span.start, stub.map(String::from));
        self.functions.push(Separable { is_removable, summary, ..function });
    }
}
