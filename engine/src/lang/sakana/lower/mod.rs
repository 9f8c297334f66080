//! Turns a resolved program into IR. Each function becomes one, with the outer parameters it needs as extra ones.

mod calls;
mod operators;
mod values;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use calls::Copies;
use values::{Known, scalar};

use super::kinds::{Inferred, Kinds, infer};
use super::resolver::{Meaning, Names, Variable};
use super::tree::{Body, Expression, Form, Function, Step, Tree};
use crate::ir::{
    Block, Builder, FunctionId, Local, Profile, Program, Scalar, Signature, Summaries, Symbol, TypeId, Value,
};
use crate::source::Span;
use crate::syntax::Id;

pub fn lower(source: &str, tree: &Tree, names: &Names, summaries: &Summaries, profile: Profile) -> Program {
    let mut program = Program::new(profile);
    program.functions.resize_with(tree.functions.count(), Default::default);
    let general = infer(tree, names, Kinds::ALL, summaries);
    program.outline.functions = super::outline::functions(source, tree, names, &general);
    let makes_copies = profile == Profile::Release && names.signature(Tree::PROGRAM).can_read;
    let hoped = makes_copies.then(|| infer(tree, names, Kinds::NUMBER, summaries));
    let (mut locals, mut described, mut copies) =
        (vec![Local(0); names.variables.count()], FxHashMap::default(), Copies::default());
    let mut originals = tree.functions.ids().map(|function| (function, calls::original(function)));
    while let Some((function, id)) = originals.next().or_else(|| copies.unwritten.pop()) {
        let (hoped, is_copy, syntax) =
            (hoped.as_ref(), id != calls::original(function), &tree.functions[function]);
        let kinds = hoped.filter(|_| is_copy).unwrap_or(&general);
        let parameters = names.signature(function).inputs().map(|input| scalar(kinds.of_variable(input)));
        let (name, result) = match function {
            _ if function == Tree::PROGRAM => ("<program>", Scalar::I32),
            _ => (&source[syntax.name.range()], scalar(kinds.returned_as(function))),
        };
        let signature = Signature { parameters: parameters.collect(), results: [result][..].into() };
        let code =
            Builder::new(profile, name, Some(syntax.name).filter(|name| !name.range().is_empty()), signature);
        let (program, locals, described, copies) =
            (&mut program, &mut locals[..], &mut described, &mut copies);
        Lowering {
            source,
            tree,
            names,
            kinds,
            hoped,
            is_copy,
            copies,
            program,
            locals,
            described,
            function,
            code,
        }
        .function(syntax, id);
    }
    program
}

struct Lowering<'a> {
    source: &'a str,
    tree: &'a Tree,
    names: &'a Names,
    kinds: &'a Inferred,
    /// The kinds that copies are compiled for; see [`calls`].
    hoped: Option<&'a Inferred>,
    is_copy: bool,
    copies: &'a mut Copies,
    program: &'a mut Program,
    /// Where the current function keeps each variable that it can see.
    locals: &'a mut [Local],
    described: &'a mut FxHashMap<Kinds, TypeId>,
    function: Id<Function>,
    code: Builder,
}

type Operands = SmallVec<[Known; 4]>;

impl Lowering<'_> {
    fn function(mut self, syntax: &Function, id: FunctionId) {
        self.code.scope().span = syntax.extent;
        self.parameters();
        match syntax.body {
            Body::Expression(block) if self.function == Tree::PROGRAM => {
                // A program without a block has nowhere to stop.
                let value =
                    if self.code.info().span.is_some() { self.result(block) } else { self.expression(block) };
                let value = self.convert(value, Kinds::ALL);
                self.code.runtime("shoal_dynamic_print", &[value]);
                let success = self.code.zero(Scalar::I32);
                self.code.return_values(&[success]);
            }
            Body::Expression(body) => self.tail(body),
            Body::Function(inner) => {
                self.code.statement(self.tree.functions[inner].name);
                let passed = self
                    .names
                    .passed_on(self.function, inner)
                    .iter()
                    .map(|&variable| self.read(variable))
                    .collect();
                self.tail_call(inner, passed);
            }
        }
        if self.function != Tree::PROGRAM && self.code.is_debug() {
            self.code.info().result = Some(self.describe(self.kinds.returned_as(self.function)));
        }
        self.program.define_function(id, self.code.finish());
    }

    /// The debugger shows the outer parameters as locals, but for those that an inner name hides.
    fn parameters(&mut self) {
        let (signature, values) = (self.names.signature(self.function), self.code.parameters());
        let (own, handed) = values.split_at(signature.parameters.len());
        let mut shown = FxHashSet::default();
        let mut captures: SmallVec<[_; 8]> = signature.captures.iter().zip(handed).collect();
        // Innermost first: a function is numbered after those within it.
        captures.sort_by_key(|&(&variable, _)| self.names.variables[variable].owner.index());
        for (index, (&variable, &value)) in signature.parameters.iter().zip(own).chain(captures).enumerate() {
            let is_shown = self.code.is_debug()
                && shown.insert(&self.source[self.names.variables[variable].name.range()]);
            self.bind(variable, value, is_shown);
            if index + 1 == own.len() {
                self.code.end_parameters();
            }
        }
    }

    fn bind(&mut self, variable: Id<Variable>, value: Value, is_shown: bool) {
        self.locals[variable.index()] = if is_shown {
            let (name, type_id) =
                (self.names.variables[variable].name, self.describe(self.kinds.of_variable(variable)));
            self.code.scalar_variable(&self.source[name.range()], name, type_id, value)
        } else {
            self.code.local_from(value)
        };
    }

    fn read(&mut self, variable: Id<Variable>) -> Known {
        Known { value: self.code.get(self.locals[variable.index()]), kinds: self.kinds.of_variable(variable) }
    }

    /// A literal or a variable: it takes no step of its own.
    fn is_leaf(&self, id: Id<Expression>) -> bool {
        match self.tree.expressions[id].form {
            Form::Name(_) => matches!(self.names.meaning(id), Some(Meaning::Variable(_))),
            Form::Operator(..) | Form::Fin(_) | Form::Swim(..) => false,
            _ => true,
        }
    }

    /// Evaluates the operands and stops at `head`. Variables are read after that, since the debugger may change them.
    fn operands(&mut self, operands: &[Id<Expression>], head: Span) -> Operands {
        let early: SmallVec<[_; 4]> =
            operands.iter().map(|&id| (!self.is_leaf(id)).then(|| self.expression(id))).collect();
        self.code.statement(head);
        early
            .into_iter()
            .zip(operands)
            .map(|(known, &id)| known.unwrap_or_else(|| self.expression(id)))
            .collect()
    }

    /// The whole of a body, a branch or a binding. That is a step even if it is a leaf.
    fn result(&mut self, id: Id<Expression>) -> Known {
        if self.is_leaf(id) {
            self.code.statement(self.tree.expressions[id].head);
        }
        self.expression(id)
    }

    fn expression(&mut self, id: Id<Expression>) -> Known {
        let (&Expression { ref form, head, span }, kinds) = (&self.tree.expressions[id], self.kinds.of(id));
        let value = match *form {
            Form::Invalid(_) => unreachable!("programs with errors are not lowered"),
            Form::Null => self.null(),
            Form::Number(number) => self.code.float(Scalar::F64, number),
            Form::Boolean(truth) => self.code.integer(Scalar::BOOLEAN, truth.into()),
            Form::Text(ref bytes) => self.code.address(Symbol::Data(self.program.text(bytes))),
            Form::Operator(operator, ref operands) => self.operate(operator, operands, head, kinds),
            Form::Fin([condition, then, otherwise]) => {
                let (result, after) = (self.code.local(scalar(kinds)), self.code.block());
                for (block, branch) in self.choose(condition, head).into_iter().zip([then, otherwise]) {
                    self.code.switch_to(block);
                    let known = self.result(branch);
                    let value = self.convert(known, kinds);
                    self.code.set(result, value);
                    self.code.jump(after);
                }
                self.code.switch_to(after);
                self.code.get(result)
            }
            Form::Swim(ref steps, result) => return self.swim(steps, span, |this| this.result(result)),
            Form::Name(ref fish) => {
                match self.names.meaning(id).expect("programs with unknown names are not lowered") {
                    Meaning::Variable(variable) => return self.read(variable),
                    Meaning::Library(entry) => {
                        let operands = self.operands(&fish[..entry.parameter.iter().len()], head);
                        self.library(entry, operands.first().copied())
                    }
                    Meaning::Function(function) => {
                        let operands =
                            self.operands(&fish[..self.names.signature(function).parameters.len()], head);
                        self.call(function, operands, kinds)
                    }
                }
            }
        };
        Known { value, kinds }
    }

    /// Evaluates an expression in tail position, and leaves the function.
    fn tail(&mut self, id: Id<Expression>) {
        let Expression { ref form, head, span } = self.tree.expressions[id];
        match (form, self.names.meaning(id)) {
            (&Form::Fin([condition, then, otherwise]), _) => {
                for (block, branch) in self.choose(condition, head).into_iter().zip([then, otherwise]) {
                    self.code.switch_to(block);
                    self.tail(branch);
                }
            }
            (Form::Swim(steps, result), _) => self.swim(steps, span, |this| this.tail(*result)),
            (Form::Name(fish), Some(Meaning::Function(function))) => {
                let operands = self.operands(&fish[..self.names.signature(function).parameters.len()], head);
                self.tail_call(function, operands);
            }
            _ => {
                let known = self.result(id);
                let value = self.convert(known, self.kinds.returned_as(self.function));
                self.code.return_values(&[value]);
            }
        }
    }

    /// Branches on a `fin`'s condition, and gives the blocks for true and for false.
    fn choose(&mut self, condition: Id<Expression>, head: Span) -> [Block; 2] {
        let condition = self.operands(&[condition], head)[0];
        let (truth, blocks) = (self.truth(condition), [self.code.block(), self.code.block()]);
        self.code.branch(truth, blocks[0], blocks[1]);
        blocks
    }

    fn swim<Output>(
        &mut self,
        steps: &[Step],
        span: Span,
        result: impl FnOnce(&mut Self) -> Output,
    ) -> Output {
        self.code.enter_scope(span);
        for step in steps {
            let known = self.result(step.value);
            if let Some(variable) = self.names.binding(step) {
                self.bind(variable, known.value, self.code.is_debug());
            }
        }
        let output = result(self);
        self.code.leave_scope();
        output
    }
}
