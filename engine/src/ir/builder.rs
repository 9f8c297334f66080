//! Writes one function, an instruction at a time.

use rustc_hash::FxHashMap;

use super::debug::{FunctionInfo, Operand, Position, Scope, Variable};
use super::*;
use crate::source::Span;

/// Code that follows a terminator is dropped, so callers need not track that.
/// What only a debugger needs is dropped in the release profile, so callers need not track that either.
pub struct Builder {
    function: Function,
    profile: Profile,
    links: FxHashMap<Symbol, Link>,
    current: Option<Block>,
    position: PositionId,
    scope: ScopeId,
    operands: Option<OperandId>,
}

impl Builder {
    /// `span` is the function's name in the source; see [`FunctionInfo::span`].
    pub fn new(profile: Profile, name: &str, span: Option<Span>, signature: Signature) -> Builder {
        let (scope, place) = (ScopeId(0), span.unwrap_or_default());
        let info = FunctionInfo {
            name: name.into(),
            span,
            positions: vec![Position { span: place, scope, declared: 0, operands: None, inlined: None }],
            scopes: vec![Scope { parent: None, span: place, has_age: false, region: None }],
            ..FunctionInfo::default()
        };
        let values = signature.parameters.to_vec();
        let body = Body { signature, values, blocks: vec![BasicBlock::default()], ..Body::default() };
        let function = Function { body, symbols: Vec::new(), info };
        let (links, current) = (FxHashMap::default(), Some(Body::ENTRY));
        Builder { function, profile, links, current, position: PositionId(0), scope, operands: None }
    }

    /// Takes up a finished function again, for a pass to add blocks to.
    pub fn reopen(profile: Profile, function: Function) -> Builder {
        let links = function.symbols.iter().copied().zip((0..).map(Link)).collect();
        Builder {
            function,
            profile,
            links,
            current: None,
            position: PositionId(0),
            scope: ScopeId(0),
            operands: None,
        }
    }

    pub fn function(&mut self) -> &mut Function {
        &mut self.function
    }

    /// Goes on at the end of a finished block, in place of its terminator, which is returned.
    pub fn resume(&mut self, block: Block) -> Terminator {
        let (position, terminator) = &mut self.function.body.blocks[block.index()].terminator;
        (self.current, self.position) = (Some(block), *position);
        std::mem::replace(terminator, Terminator::Unreachable)
    }

    /// Starts an empty entry block, and returns the block that the old one has become.
    pub fn replace_entry(&mut self) -> Block {
        let moved = self.block();
        self.function.body.blocks.swap(Body::ENTRY.index(), moved.index());
        (self.current, self.position) = (Some(Body::ENTRY), PositionId(0));
        moved
    }

    pub fn finish(self) -> Function {
        self.function
    }

    pub fn is_debug(&self) -> bool {
        self.profile == Profile::Debug
    }

    pub fn parameter(&self, index: usize) -> Value {
        assert!(index < self.function.body.signature.parameters.len(), "no parameter {index}");
        Value(index as u32)
    }

    pub fn parameters(&self) -> Values {
        (0..self.function.body.signature.parameters.len() as u32).map(Value).collect()
    }

    pub fn scalar(&self, value: Value) -> Scalar {
        self.function.body.scalar(value)
    }

    // Positions, scopes and variables.

    pub fn info(&mut self) -> &mut FunctionInfo {
        &mut self.function.info
    }

    /// What follows belongs to `span`: a run-time error or a call in progress is shown there.
    pub fn at(&mut self, span: Span) {
        let info = &mut self.function.info;
        let position = Position {
            span,
            scope: self.scope,
            declared: info.variables.len() as u32,
            operands: self.operands,
            inlined: None,
        };
        if info.positions[self.position.index()] != position {
            self.position = PositionId::push(&mut info.positions, position);
        }
    }

    /// The debugger can stop here, before what follows, and highlights `span`.
    pub fn statement(&mut self, span: Span) {
        self.at(span);
        if self.is_debug() {
            self.emit(Instruction::Statement);
        }
    }

    /// Takes effect at the next position, as do leaving a scope and declaring a variable.
    pub fn enter_scope(&mut self, span: Span) {
        let scope = Scope { parent: Some(self.scope), span, has_age: false, region: None };
        self.scope = ScopeId::push(&mut self.function.info.scopes, scope);
    }

    pub fn leave_scope(&mut self) {
        self.scope = self.scope().parent.expect("a scope is left only after it is entered");
    }

    /// The innermost scope.
    pub fn scope(&mut self) -> &mut Scope {
        &mut self.function.info.scopes[self.scope.index()]
    }

    /// A variable of the source, made of scalars at the given offsets within its type. Set them all before the
    /// next statement, and get them afresh in each statement: the debugger may have changed them.
    pub fn variable(&mut self, name: &str, span: Span, type_id: TypeId, parts: &[(u32, Scalar)]) -> Locals {
        let (slot, locals) = self.visible_locals(parts);
        if let Some(slot) = slot {
            let variable =
                Variable { name: name.into(), span, type_id, is_parameter: false, scope: self.scope, slot };
            self.function.info.variables.push(variable);
        }
        locals
    }

    /// A variable that is one scalar, and its first value.
    pub fn scalar_variable(&mut self, name: &str, span: Span, type_id: TypeId, value: Value) -> Local {
        let local = self.variable(name, span, type_id, &[(0, self.scalar(value))])[0];
        self.set(local, value);
        local
    }

    /// Marks the variables declared so far as the function's parameters.
    pub fn end_parameters(&mut self) {
        self.function.info.variables.iter_mut().for_each(|variable| variable.is_parameter = true);
    }

    /// Locals that, in the debug profile, lie at the given offsets in one slot.
    pub fn visible_locals(&mut self, parts: &[(u32, Scalar)]) -> (Option<Slot>, Locals) {
        let bytes = parts.iter().map(|(offset, scalar)| offset + scalar.bytes()).max().unwrap_or(0);
        let slot = self.is_debug().then(|| self.slot(bytes));
        let table = &mut self.function.body.locals;
        let local = |&(offset, scalar)| {
            Local::push(table, LocalData { scalar, home: slot.map(|slot| (slot, offset)) })
        };
        (slot, parts.iter().map(local).collect())
    }

    pub fn add_operand(&mut self, operand: Operand) -> OperandId {
        OperandId::push(&mut self.function.info.operands, operand)
    }

    /// The operand stack of the positions that follow.
    pub fn set_operands(&mut self, top: Option<OperandId>) {
        self.operands = top;
    }

    // Storage.

    /// A temporary. It must be set before it is read.
    pub fn local(&mut self, scalar: Scalar) -> Local {
        Local::push(&mut self.function.body.locals, LocalData { scalar, home: None })
    }

    pub fn local_from(&mut self, value: Value) -> Local {
        let local = self.local(self.scalar(value));
        self.set(local, value);
        local
    }

    pub fn get(&mut self, local: Local) -> Value {
        self.define(self.function.body.locals[local.index()].scalar, |to| Instruction::Get { to, local })
    }

    #[track_caller]
    pub fn set(&mut self, local: Local, value: Value) {
        debug_assert_eq!(self.function.body.locals[local.index()].scalar, self.scalar(value));
        self.emit(Instruction::Set { local, value });
    }

    /// Uninitialised memory in the frame, aligned to 8 bytes.
    pub fn slot(&mut self, bytes: u32) -> Slot {
        Slot::push(&mut self.function.body.slots, SlotData { bytes })
    }

    pub fn slot_address(&mut self, slot: Slot) -> Value {
        self.define(Scalar::POINTER, |to| Instruction::SlotAddress { to, slot })
    }

    pub fn address(&mut self, symbol: Symbol) -> Value {
        let symbol = self.link(symbol);
        self.define(Scalar::POINTER, |to| Instruction::Address { to, symbol })
    }

    pub fn load(&mut self, scalar: Scalar, address: Value, offset: i32) -> Value {
        self.load_from(Memory::Any, scalar, address, offset)
    }

    pub fn load_from(&mut self, memory: Memory, scalar: Scalar, address: Value, offset: i32) -> Value {
        self.define(scalar, |to| Instruction::Load { to, memory, address, offset })
    }

    pub fn store(&mut self, address: Value, offset: i32, value: Value) {
        self.store_to(Memory::Any, address, offset, value);
    }

    pub fn store_to(&mut self, memory: Memory, address: Value, offset: i32, value: Value) {
        self.emit(Instruction::Store { memory, address, offset, value });
    }

    // Arithmetic.

    pub fn integer(&mut self, scalar: Scalar, value: i64) -> Value {
        let bits = scalar.truncate(value as u64);
        self.define(scalar, |to| Instruction::Constant { to, bits })
    }

    pub fn float(&mut self, scalar: Scalar, value: f64) -> Value {
        let bits = if scalar == Scalar::F32 { (value as f32).to_bits().into() } else { value.to_bits() };
        self.define(scalar, |to| Instruction::Constant { to, bits })
    }

    pub fn zero(&mut self, scalar: Scalar) -> Value {
        self.integer(scalar, 0)
    }

    pub fn unary(&mut self, operation: Unary, value: Value) -> Value {
        self.define(self.scalar(value), |to| Instruction::Unary { to, operation, value })
    }

    pub fn binary(&mut self, operation: Binary, left: Value, right: Value) -> Value {
        self.define(self.scalar(left), |to| Instruction::Binary { to, operation, left, right })
    }

    pub fn binary_with(&mut self, operation: Binary, left: Value, constant: i64) -> Value {
        let right = self.integer(self.scalar(left), constant);
        self.binary(operation, left, right)
    }

    #[track_caller]
    pub fn compare(&mut self, comparison: Comparison, left: Value, right: Value) -> Value {
        debug_assert_eq!(self.scalar(left), self.scalar(right));
        self.define(Scalar::BOOLEAN, |to| Instruction::Compare { to, comparison, left, right })
    }

    pub fn compare_with(&mut self, comparison: Comparison, left: Value, constant: i64) -> Value {
        let right = self.integer(self.scalar(left), constant);
        self.compare(comparison, left, right)
    }

    pub fn convert(&mut self, conversion: Conversion, scalar: Scalar, value: Value) -> Value {
        if self.scalar(value) == scalar {
            return value;
        }
        self.define(scalar, |to| Instruction::Convert { to, conversion, value })
    }

    pub fn select(&mut self, condition: Value, then: Value, otherwise: Value) -> Value {
        self.define(self.scalar(then), |to| Instruction::Select { to, condition, then, otherwise })
    }

    // Calls.

    pub fn callee(&mut self, function: FunctionId) -> Callee {
        Callee::Function(self.link(Symbol::Function(function)))
    }

    pub fn call(&mut self, callee: Callee, arguments: &[Value], results: &[Scalar]) -> Values {
        let values = &mut self.function.body.values;
        let results: Values = results.iter().map(|&scalar| Value::push(values, scalar)).collect();
        self.emit(Instruction::Call(Box::new(Call {
            callee,
            arguments: arguments.into(),
            results: results.clone(),
        })));
        results
    }

    pub fn call_function(&mut self, function: FunctionId, arguments: &[Value], results: &[Scalar]) -> Values {
        let callee = self.callee(function);
        self.call(callee, arguments, results)
    }

    /// Calls a function of the runtime that has a result.
    pub fn runtime_value(&mut self, name: &'static str, arguments: &[Value], result: Scalar) -> Value {
        let callee = Callee::Runtime(self.link(Symbol::Runtime(name)));
        self.call(callee, arguments, &[result])[0]
    }

    /// Calls a function of the runtime that has none.
    pub fn runtime(&mut self, name: &'static str, arguments: &[Value]) {
        let callee = Callee::Runtime(self.link(Symbol::Runtime(name)));
        self.call(callee, arguments, &[]);
    }

    // Run-time errors. They are placed at the current position.

    /// The cheapest check: it adds no block.
    pub fn fail_if(&mut self, condition: Value, message: &'static str) {
        let message = self.function.body.message(message);
        self.emit(Instruction::FailIf { condition, message });
    }

    /// For a message that has values in it: `name` is a function of the runtime that never returns.
    pub fn fail_through(&mut self, condition: Value, name: &'static str, arguments: &[Value]) {
        let (failure, rest) = (self.cold_block(), self.block());
        self.branch(condition, failure, rest);
        self.switch_to(failure);
        self.runtime(name, arguments);
        self.unreachable();
        self.switch_to(rest);
    }

    // Control flow.

    pub fn block(&mut self) -> Block {
        Block::push(&mut self.function.body.blocks, BasicBlock::default())
    }

    pub fn cold_block(&mut self) -> Block {
        Block::push(&mut self.function.body.blocks, BasicBlock { cold: true, ..BasicBlock::default() })
    }

    pub fn switch_to(&mut self, block: Block) {
        self.current = Some(block);
    }

    /// Jumps to `block` and goes on there.
    pub fn fall_into(&mut self, block: Block) {
        self.jump(block);
        self.switch_to(block);
    }

    pub fn jump(&mut self, target: Block) {
        self.terminate(Terminator::Jump(target));
    }

    pub fn branch(&mut self, condition: Value, then: Block, otherwise: Block) {
        self.terminate(Terminator::Branch { condition, then, otherwise });
    }

    pub fn return_values(&mut self, values: &[Value]) {
        self.terminate(Terminator::Return(values.into()));
    }

    pub fn tail_call(&mut self, callee: Callee, arguments: &[Value]) {
        self.terminate(Terminator::TailCall(callee, arguments.into()));
    }

    pub fn unreachable(&mut self) {
        self.terminate(Terminator::Unreachable);
    }

    pub fn terminate(&mut self, terminator: Terminator) {
        if let Some(block) = self.current.take() {
            self.function.body.blocks[block.index()].terminator = (self.position, terminator);
        }
    }

    fn emit(&mut self, instruction: Instruction) {
        if let Some(block) = self.current {
            self.function.body.blocks[block.index()].instructions.push((self.position, instruction));
        }
    }

    fn define(&mut self, scalar: Scalar, instruction: impl FnOnce(Value) -> Instruction) -> Value {
        let value = Value::push(&mut self.function.body.values, scalar);
        self.emit(instruction(value));
        value
    }

    pub fn link(&mut self, symbol: Symbol) -> Link {
        *self.links.entry(symbol).or_insert_with(|| Link::push(&mut self.function.symbols, symbol))
    }
}
