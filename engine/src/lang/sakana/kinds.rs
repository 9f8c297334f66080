//! Works out, over the whole program, which kinds of value can reach each place.
//!
//! Where only one can, the value needs no tag and its operators need no checks.

use super::resolver::{Meaning, Names, Variable};
use super::tree::{Body, Expression, Form, Function, Tree};
use crate::analysis::Facts;
use crate::ir::{Summaries, Summary};
use crate::notation::BinaryOperator;
use crate::syntax::Id;

/// A set of kinds. It is empty for a place that no value ever reaches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Kinds(u8);

impl Kinds {
    pub const NUMBER: Kinds = Kinds(1);
    pub const TEXT: Kinds = Kinds(2);
    pub const BOOLEAN: Kinds = Kinds(4);
    pub const NULL: Kinds = Kinds(8);
    /// What arithmetic takes.
    pub const NUMERIC: Kinds = Kinds::NUMBER.or(Kinds::NULL);
    pub const ALL: Kinds = Kinds(15);

    pub const fn or(self, other: Kinds) -> Kinds {
        Kinds(self.0 | other.0)
    }

    pub fn meets(self, other: Kinds) -> bool {
        self.0 & other.0 != 0
    }

    pub fn is_within(self, other: Kinds) -> bool {
        self.or(other) == other
    }

    pub fn name(self) -> String {
        let all = [
            (Kinds::NUMBER, "Num"),
            (Kinds::TEXT, "String"),
            (Kinds::BOOLEAN, "Boolean"),
            (Kinds::NULL, "Null"),
        ];
        let names: Vec<&str> =
            all.into_iter().filter(|&(kind, _)| self.meets(kind)).map(|(_, name)| name).collect();
        names.join(" | ")
    }
}

/// The kinds of each node: the expressions, the variables, the functions' results, and how those are returned.
pub struct Inferred {
    kinds: Vec<Kinds>,
    first_variable: usize,
    first_function: usize,
}

impl Inferred {
    pub fn of(&self, expression: Id<Expression>) -> Kinds {
        self.kinds[expression.index()]
    }

    pub fn of_variable(&self, variable: Id<Variable>) -> Kinds {
        self.kinds[self.variable(variable)]
    }

    /// A tail call cannot convert its result, so functions that are joined by them return theirs in one form.
    pub fn returned_as(&self, function: Id<Function>) -> Kinds {
        self.kinds[self.result(function) + 1]
    }

    fn variable(&self, variable: Id<Variable>) -> usize {
        self.first_variable + variable.index()
    }

    fn result(&self, function: Id<Function>) -> usize {
        self.first_function + 2 * function.index()
    }

    /// The nodes through which kinds pass between a top-level function and the others.
    fn boundary(&self, names: &Names, function: Id<Function>) -> impl Iterator<Item = usize> {
        let parameters =
            names.signature(function).parameters.iter().map(|&parameter| self.variable(parameter));
        [self.result(function), self.result(function) + 1].into_iter().chain(parameters)
    }

    pub fn summary(&self, names: &Names, function: Id<Function>) -> Summary {
        self.boundary(names, function).map(|node| self.kinds[node].0).collect()
    }

    pub fn record(&self, tree: &Tree, facts: &mut Facts) {
        let reached = tree
            .expressions
            .iter()
            .filter(|&(id, node)| self.of(id) != Kinds::default() && !node.span.range().is_empty());
        facts.types.extend(reached.map(|(id, node)| (node.span, self.of(id).name())));
    }
}

/// `read` is taken to give only the kinds that are `readable`.
pub fn infer(tree: &Tree, names: &Names, readable: Kinds, summaries: &Summaries) -> Inferred {
    let first_variable = tree.expressions.count();
    let first_function = first_variable + names.variables.count();
    let count = first_function + 2 * tree.functions.count();
    let inferred = Inferred { kinds: vec![Kinds::default(); count], first_variable, first_function };
    let mut graph = Graph {
        tree,
        names,
        readable,
        inferred,
        first_edge: vec![None; count],
        edges: Vec::new(),
        changed: Vec::new(),
    };
    tree.expressions.ids().for_each(|expression| graph.expression(expression));
    tree.functions.ids().for_each(|function| graph.function(function));
    for (id, function) in tree.functions.iter() {
        if let Some(summary) = summaries.get(&function.name) {
            let boundary: Vec<usize> = graph.inferred.boundary(names, id).collect();
            boundary.into_iter().zip(summary).for_each(|(node, &kinds)| graph.add(node, Kinds(kinds)));
        }
    }
    graph.spread();
    graph.inferred
}

/// Values flow along its edges. A set can grow only four times, so spreading them takes linear time.
struct Graph<'a> {
    tree: &'a Tree,
    names: &'a Names,
    readable: Kinds,
    inferred: Inferred,
    first_edge: Vec<Option<u32>>,
    /// The node that each leads to, and the next edge from the same node.
    edges: Vec<(u32, Option<u32>)>,
    changed: Vec<usize>,
}

impl Graph<'_> {
    fn flow(&mut self, from: usize, to: usize) {
        let next = self.first_edge[from].replace(self.edges.len() as u32);
        self.edges.push((to as u32, next));
    }

    fn add(&mut self, node: usize, kinds: Kinds) {
        let known = &mut self.inferred.kinds[node];
        if !kinds.is_within(*known) {
            *known = known.or(kinds);
            self.changed.push(node);
        }
    }

    fn expression(&mut self, id: Id<Expression>) {
        let node = id.index();
        match self.tree.expressions[id].form {
            Form::Invalid(_) => {}
            Form::Null => self.add(node, Kinds::NULL),
            Form::Number(_) => self.add(node, Kinds::NUMBER),
            Form::Text(_) => self.add(node, Kinds::TEXT),
            Form::Boolean(_) => self.add(node, Kinds::BOOLEAN),
            Form::Operator(BinaryOperator::Add, sources) | Form::Fin([_, sources @ ..]) => {
                sources.into_iter().for_each(|source| self.flow(source.index(), node));
            }
            Form::Operator(operator, _) => {
                self.add(node, if operator.comparison().is_some() { Kinds::BOOLEAN } else { Kinds::NUMBER })
            }
            Form::Swim(ref steps, result) => {
                for step in steps {
                    if let Some(variable) = self.names.binding(step) {
                        self.flow(step.value.index(), self.inferred.variable(variable));
                    }
                }
                self.flow(result.index(), node);
            }
            Form::Name(ref fish) => match self.names.meaning(id) {
                Some(Meaning::Variable(variable)) => self.flow(self.inferred.variable(variable), node),
                Some(Meaning::Library(entry)) if entry.is_read() => {
                    self.add(node, Kinds(entry.result.0 & self.readable.0))
                }
                Some(Meaning::Library(entry)) => self.add(node, entry.result),
                Some(Meaning::Function(function)) => {
                    for (argument, &parameter) in fish.iter().zip(&self.names.signature(function).parameters)
                    {
                        self.flow(argument.index(), self.inferred.variable(parameter));
                    }
                    self.flow(self.inferred.result(function), node);
                }
                None => {}
            },
        }
    }

    fn function(&mut self, id: Id<Function>) {
        let result = self.inferred.result(id);
        self.flow(result, result + 1);
        match self.tree.functions[id].body {
            Body::Expression(_) if id == Tree::PROGRAM => {}
            Body::Expression(body) => {
                self.flow(body.index(), result);
                self.tail(id, body);
            }
            Body::Function(inner) => {
                for (&outer, &parameter) in
                    self.names.passed_on(id, inner).iter().zip(&self.names.signature(inner).parameters)
                {
                    self.flow(self.inferred.variable(outer), self.inferred.variable(parameter));
                }
                self.flow(self.inferred.result(inner), result);
                self.return_alike(id, inner);
            }
        }
    }

    fn tail(&mut self, function: Id<Function>, id: Id<Expression>) {
        match (&self.tree.expressions[id].form, self.names.meaning(id)) {
            (Form::Fin([_, branches @ ..]), _) => {
                branches.iter().for_each(|&branch| self.tail(function, branch))
            }
            (Form::Swim(_, result), _) => self.tail(function, *result),
            (_, Some(Meaning::Function(callee))) => self.return_alike(function, callee),
            _ => {}
        }
    }

    fn return_alike(&mut self, caller: Id<Function>, callee: Id<Function>) {
        let [caller, callee] = [caller, callee].map(|function| self.inferred.result(function) + 1);
        self.flow(caller, callee);
        self.flow(callee, caller);
    }

    fn spread(&mut self) {
        while let Some(from) = self.changed.pop() {
            let mut edge = self.first_edge[from];
            while let Some(index) = edge {
                let to;
                (to, edge) = self.edges[index as usize];
                self.add(to as usize, self.sum(to as usize).unwrap_or(self.inferred.kinds[from]));
            }
        }
    }

    /// If the node is a `+`, what it can give: a kind that both sides can have.
    fn sum(&self, node: usize) -> Option<Kinds> {
        let expression =
            (node < self.inferred.first_variable).then(|| &self.tree.expressions[Id::nth(node)])?;
        let Form::Operator(_, operands) = expression.form else { return None };
        let gives = |taken, given| {
            if operands.iter().all(|&side| self.inferred.of(side).meets(taken)) {
                given
            } else {
                Kinds::default()
            }
        };
        Some(gives(Kinds::NUMERIC, Kinds::NUMBER).or(gives(Kinds::TEXT, Kinds::TEXT)))
    }
}
