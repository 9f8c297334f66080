//! Lowers one body, by running its stack at compile time.
//!
//! In the debug profile each word of the stack also has a place in the frame, where the debugger reads it.

use super::{FIRST_HANDLE, Lowered, Lowering, WORD, perform};
use crate::diagnostic::Diagnostic;
use crate::ir::debug::Operand;
use crate::ir::{
    self, Binary, Builder, Callee, Comparison, Conversion, Locals, Memory, OperandId, Scalar, Symbol, Value,
    Values,
};
use crate::lang::sally::tree::{Action, Body, FunctionIndex, Head, Implementation, Step};
use crate::lang::sally::types::{Bindings, Form, Signature, Type, TypeList};
use crate::limits;
use crate::source::Span;

const NOT_A_FUNCTION: &str = "`do` was given a value that is not a function";
const WRONG_SIZES: &str = "`do` was given a function with other parameter or result sizes";
/// Words that one body's stack can hold.
const DEEPEST: usize = 64 * limits::VALUE_WORDS;

pub(super) fn lower(
    lowering: &mut Lowering,
    index: FunctionIndex,
    arguments: &[Type],
) -> Lowered<ir::Function> {
    let function = &lowering.functions[index];
    let Implementation::Body(body) = &function.implementation else {
        unreachable!("only bodies have instances")
    };
    let bindings: Bindings = function.variables.iter().copied().zip(arguments.iter().copied()).collect();
    let signature = lowering.types.substitute_signature(&function.signature, &bindings);
    within_limit(lowering, &signature, function.span)?;
    let mut builder = Builder::new(
        lowering.program.profile,
        &function.name,
        Some(function.span),
        lowering.machine_signature(&signature),
    );

    let is_main = index == lowering.main;
    let is_cut = |parameter: usize| !is_main && function.signature.parameters[parameter] == Type::CHAR;
    let parameters = lowering.declare_parameters(&mut builder, &signature.parameters, function.span, is_cut);
    for &(number, of) in &bindings {
        let described = lowering.debug_types.describe(of, &lowering.types, &mut lowering.program);
        builder.info().type_arguments.push((format!("`{number}"), described));
    }
    builder.info().result =
        lowering.debug_types.results(&signature.results, &lowering.types, &mut lowering.program);
    let homes = lay_out_stack(lowering, &mut builder, body, &bindings, function.span)?;

    let mut writer =
        Writer { lowering, builder, bindings, signature, parameters, homes, words: Vec::new(), calls: 0 };
    writer.steps(&body.steps, true)?;
    Ok(writer.builder.finish())
}

fn within_limit(lowering: &Lowering, signature: &Signature, span: Span) -> Lowered<()> {
    if lowering.words(&signature.parameters).max(lowering.words(&signature.results)) <= limits::VALUE_WORDS {
        return Ok(());
    }
    Err(Diagnostic::error(
        span,
        format!("with the types it is given, this passes the limit of {} words", limits::VALUE_WORDS),
    )
    .into())
}

/// Returns a local for each word of the stack, and describes the entries to the debugger under their own indexes.
fn lay_out_stack(
    lowering: &mut Lowering,
    builder: &mut Builder,
    body: &Body,
    bindings: &Bindings,
    span: Span,
) -> Lowered<Locals> {
    let mut placed: Vec<(Type, std::ops::Range<usize>)> = Vec::with_capacity(body.entries.len());
    for entry in &body.entries {
        let (of, start) = (
            lowering.types.substitute(entry.of, bindings),
            entry.below.map_or(0, |below| placed[below as usize].1.end),
        );
        placed.push((of, start..start + lowering.words(&[of])));
    }
    let depth = placed.iter().map(|(_, words)| words.end).max().unwrap_or(0);
    if depth > DEEPEST {
        return Err(Diagnostic::error(
            span,
            format!("the stack of this body passes the limit of {DEEPEST} words"),
        )
        .into());
    }
    let parts: Vec<(u32, Scalar)> = (0..depth as u32).map(|word| (word * WORD.bytes(), WORD)).collect();
    let (slot, homes) = builder.visible_locals(&parts);
    if let Some(slot) = slot {
        builder.info().operands.reserve(placed.len());
        for (entry, (of, words)) in body.entries.iter().zip(placed) {
            builder.add_operand(Operand {
                below: entry.below.map(OperandId),
                type_id: lowering.debug_types.describe(of, &lowering.types, &mut lowering.program),
                slot,
                offset: words.start as u32 * WORD.bytes(),
                waiting: lowering.label(entry.waiting.settled(&body.entries)),
            });
        }
    }
    Ok(homes)
}

#[derive(Clone, Copy)]
enum Word {
    /// With how many calls had been made when it was pushed.
    Known(Value, usize),
    AtHome,
}

struct Writer<'a, 'module> {
    lowering: &'a mut Lowering<'module>,
    builder: Builder,
    bindings: Bindings,
    signature: Signature,
    parameters: Vec<Locals>,
    homes: Locals,
    words: Vec<Word>,
    calls: usize,
}

impl Writer<'_, '_> {
    fn push(&mut self, value: Value) {
        if self.builder.is_debug() {
            self.builder.set(self.homes[self.words.len()], value);
        }
        self.words.push(Word::Known(value, self.calls));
    }

    fn pop(&mut self, count: usize) -> Values {
        let start = self.words.len() - count;
        let value = |(word, &home): (Word, &ir::Local)| match word {
            // Keeping a value across a call would store it in the frame a second time.
            Word::Known(value, calls) if calls == self.calls || !self.builder.is_debug() => value,
            _ => self.builder.get(home),
        };
        self.words.drain(start..).zip(&self.homes[start..]).map(value).collect()
    }

    /// If the steps end the body, this also returns from it.
    fn steps(&mut self, steps: &[Step], ends_body: bool) -> Lowered<()> {
        // A cast changes no bits, so the step before it can still be a tail call.
        let last = steps.iter().rposition(|step| !matches!(step.action, Action::Cast));
        for (index, step) in steps.iter().enumerate() {
            self.builder.set_operands(step.ready.map(OperandId));
            self.builder.statement(step.span);
            let is_last = ends_body && Some(index) == last;
            let has_returned = match &step.action {
                Action::Apply(head, arguments) => self.apply(*head, arguments, step.span, is_last)?,
                // With a cast to stop at, the branches meet again, unless one of them must be a tail call.
                Action::If(branches) => {
                    self.choice(branches, is_last && (index + 1 == steps.len() || self.words.len() == 1))?
                }
                leaf => self.leaf(leaf).map(|()| false)?,
            };
            if has_returned {
                return Ok(());
            }
        }
        if ends_body {
            let kept = self.words.clone();
            let results = self.pop(kept.len());
            self.builder.return_values(&results);
            self.words = kept;
        }
        Ok(())
    }

    fn leaf(&mut self, action: &Action) -> Lowered<()> {
        let constant = match *action {
            Action::Constant(value) => value.into(),
            Action::Refer(index, name) => self.function_value(index, name)?.into(),
            Action::Parameter(index) => {
                for local in self.parameters[index as usize].clone() {
                    let value = self.builder.get(local);
                    self.push(value);
                }
                return Ok(());
            }
            _ => return Ok(()),
        };
        let value = self.builder.integer(WORD, constant);
        self.push(value);
        Ok(())
    }

    fn function_value(&mut self, index: FunctionIndex, name: Span) -> Lowered<u32> {
        let function = &self.lowering.functions[index];
        // Only a lambda has variables here, and they are those of this body.
        let arguments: TypeList =
            self.bindings.iter().take(function.variables.len()).map(|binding| binding.1).collect();
        let id = match function.implementation {
            Implementation::Primitive(primitive) => self.lowering.wrap(primitive, index, name),
            _ => self.lowering.instance(index, arguments)?,
        };
        let signature = self.lowering.types.substitute_signature(&function.signature, &self.bindings);
        self.builder.info().is_tied = true;
        Ok(self.lowering.handle(id, &signature))
    }

    /// Tells whether it made a tail call.
    fn apply(&mut self, head: Head, arguments: &[Type], span: Span, is_last: bool) -> Lowered<bool> {
        let (callee, signature) = match head {
            Head::Function(index) => {
                let function = &self.lowering.functions[index];
                if let Implementation::Primitive(primitive) = function.implementation {
                    let operands = self.pop(self.lowering.words(&function.signature.parameters));
                    perform(&mut self.builder, primitive, &operands)
                        .into_iter()
                        .for_each(|result| self.push(result));
                    return Ok(false);
                }
                let arguments = self.lowering.types.substitute_all(arguments, &self.bindings);
                let bindings = function.variables.iter().copied().zip(arguments.iter().copied()).collect();
                let signature = self.lowering.types.substitute_signature(&function.signature, &bindings);
                (self.builder.callee(self.lowering.instance(index, arguments)?), signature)
            }
            Head::Parameter(index) => {
                let Form::Function(signature) =
                    self.lowering.types.form(self.signature.parameters[index as usize])
                else {
                    unreachable!("`do` is checked to name a function")
                };
                let signature = Signature::clone(signature);
                (self.look_up(index, &signature), signature)
            }
        };
        within_limit(self.lowering, &signature, span)?;
        let operands = self.pop(self.lowering.words(&signature.parameters));
        if is_last && self.words.is_empty() {
            self.builder.tail_call(callee, &operands);
            return Ok(true);
        }
        let results =
            self.builder.call(callee, &operands, &self.lowering.machine_signature(&signature).results);
        self.calls += 1;
        results.into_iter().for_each(|result| self.push(result));
        Ok(false)
    }

    /// Any number can be cast to a function, so `do` checks what it is given.
    fn look_up(&mut self, parameter: u32, signature: &Signature) -> Callee {
        let builder = &mut self.builder;
        let handle = builder.get(self.parameters[parameter as usize][0]);
        let index = builder.binary_with(Binary::Subtract, handle, FIRST_HANDLE.into());
        let length = builder.address(Symbol::Data(self.lowering.table_length));
        let length = builder.load_from(Memory::Constant, WORD, length, 0);
        let is_outside = builder.compare(Comparison::GreaterOrEqualUnsigned, index, length);
        builder.fail_if(is_outside, NOT_A_FUNCTION);

        let (table, index) = (
            builder.address(Symbol::Data(self.lowering.table)),
            builder.convert(Conversion::Unsigned, Scalar::POINTER, index),
        );
        let offset = builder.binary_with(Binary::ShiftLeft, index, 4);
        let entry = builder.binary(Binary::Add, table, offset);
        let shape = builder.load_from(Memory::Constant, WORD, entry, 8);
        let differs =
            builder.compare_with(Comparison::NotEqual, shape, self.lowering.shape(signature).into());
        builder.fail_if(differs, WRONG_SIZES);
        Callee::Indirect(builder.load_from(Memory::Constant, Scalar::POINTER, entry, 0))
    }

    /// Tells whether both branches returned.
    fn choice(&mut self, branches: &[Vec<Step>; 2], ends_body: bool) -> Lowered<bool> {
        let condition = self.pop(1)[0];
        let (base, blocks, join) =
            (self.words.len(), [self.builder.block(), self.builder.block()], self.builder.block());
        self.builder.branch(condition, blocks[0], blocks[1]);
        for (block, steps) in blocks.into_iter().zip(branches) {
            self.words.truncate(base);
            self.builder.switch_to(block);
            self.steps(steps, ends_body)?;
            for (word, &home) in self.words.iter_mut().zip(&self.homes).skip(base) {
                if let Word::Known(value, _) = std::mem::replace(word, Word::AtHome)
                    && !self.builder.is_debug()
                {
                    self.builder.set(home, value);
                }
            }
            self.builder.jump(join);
        }
        self.builder.switch_to(join);
        Ok(ends_body)
    }
}
