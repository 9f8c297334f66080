//! One function: its inputs, its items, and its way out.

use super::layout::CLOSURE_REGION;
use super::*;
use crate::ir::{Locals, Slot};

pub struct Lowering<'m, 't, 'a> {
    pub(super) module: &'m mut Module<'t, 'a>,
    pub typed: &'t Typed<'a>,
    pub plan: &'t Plan,
    pub builder: Builder,
    pub function: FunctionId,
    pub locals: FxHashMap<ItemId, Locals>,
    pub closure: Option<Value>,
    pub captures: Vec<Locals>,
    /// The regions that the caller passed.
    pub inputs: Vec<(Age, Value)>,
    /// The blocks around this place that have a region, outermost first.
    pub regions: Vec<(BlockId, Slot)>,
    /// How much more of the frame may go to the regions of its blocks.
    pub frame_room: u32,
    pub loops: Vec<control::OpenLoop>,
    pub handlers: Vec<throwing::OpenHandler>,
    /// What the caller said about the handlers above this call.
    pub guard: Option<Value>,
    /// The object that each construction or assignment under way stores into.
    pub owners: FxHashMap<NodeId, Value>,
    /// Where the runtime notes the room left after each string that is appended to.
    pub buffers: FxHashMap<ItemId, Slot>,
}

impl Module<'_, '_> {
    pub(super) fn signature(&mut self, id: FunctionId) -> ir::Signature {
        let (typed, mut signature) = (self.typed, ir::Signature::default());
        let function = &typed[id];
        signature
            .parameters
            .extend((typed[function.routine].kind == RoutineKind::Expression).then_some(POINTER));
        function
            .parameters
            .iter()
            .for_each(|parameter| signature.parameters.extend(self.layout(parameter.of).scalars()));
        signature.parameters.extend(
            region_inputs(typed, id).into_iter().filter(|&input| self.plan.needs(id, input)).map(|_| POINTER),
        );
        signature.parameters.extend(function.throws.map(|_| POINTER));
        signature
            .results
            .extend(self.layout(function.result).scalars().chain(function.throws.map(|_| POINTER)));
        signature
    }
}

pub(super) fn lower(module: &mut Module, id: FunctionId) -> ir::Function {
    let (typed, plan) = (module.typed, module.plan);
    let routine = &typed[typed[id].routine];
    let builder =
        Builder::new(module.program.profile, &routine.title, Some(routine.name.span), module.signature(id));
    let (locals, captures, inputs, regions, loops, handlers, owners, buffers) = Default::default();
    let frame_room = regions::FRAME_ROOM;
    let mut lowering = Lowering {
        module,
        typed,
        plan,
        builder,
        function: id,
        locals,
        closure: None,
        captures,
        inputs,
        regions,
        frame_room,
        loops,
        handlers,
        guard: None,
        owners,
        buffers,
    };
    lowering.receive();
    lowering.body();
    lowering.builder.finish()
}

impl Lowering<'_, '_, '_> {
    fn receive(&mut self) {
        let (typed, id) = (self.typed, self.function);
        let (function, mut values) = (&typed[id], self.builder.parameters().into_iter());
        if typed[function.routine].kind == RoutineKind::Expression {
            self.closure = values.next();
        }
        for parameter in &function.parameters {
            let parts: Values = values.by_ref().take(self.module.layout(parameter.of).parts.len()).collect();
            self.declare(parameter.item, &parts);
        }
        self.builder.end_parameters();
        self.inputs = region_inputs(typed, id)
            .into_iter()
            .filter(|&input| self.plan.needs(id, input))
            .zip(values.by_ref())
            .collect();
        self.guard = values.next();
        if let Some(closure) = self.closure {
            for (&item, offset) in typed[function.routine]
                .captures
                .iter()
                .zip(self.module.closure_layout(function.routine).offsets)
            {
                let parts = self.load(Memory::Field, typed[item].of, closure, offset as i32);
                let locals = self.variable(item, &parts);
                self.captures.push(locals);
            }
        }
        if function.result != Type::VOID && function.throws.is_none() {
            self.builder.info().result = Some(self.module.debug_type(function.result));
        }
    }

    fn body(&mut self) {
        let typed = self.typed;
        let (body, routine) = (typed[self.function].body, &typed[typed[self.function].routine]);
        let NodeKind::Block { id, ref statements, value, .. } = typed[body].kind else { return };
        self.builder.scope().span = routine.span;
        self.open_region(id);
        let mut values = Values::new();
        if let RoutineKind::Initialiser(_) = routine.kind {
            statements.iter().for_each(|&statement| _ = self.expression(statement));
        } else {
            values = self.statements(statements, value);
        }
        match routine.kind {
            RoutineKind::TopLevel => {
                let status = values.first().copied().unwrap_or_else(|| self.builder.zero(Scalar::I32));
                return self.builder.return_values(&[status]);
            }
            RoutineKind::Initialiser(_) => {}
            _ => self.builder.statement(Span { start: routine.span.end - 1, ..routine.span }),
        }
        let values = self.complete(values, typed[self.function].result);
        self.leave(values);
    }

    pub(super) fn leave(&mut self, mut values: Values) {
        self.close_regions(0);
        values.extend(self.guard.map(|_| self.builder.zero(POINTER)));
        self.builder.return_values(&values);
    }

    /// Fills in for the value of something that never gives one.
    pub(super) fn complete(&mut self, values: Values, of: Type) -> Values {
        if values.len() == self.module.layout(of).parts.len() {
            return values;
        }
        self.builder.unreachable();
        self.zeros(of)
    }

    pub(super) fn zeros(&mut self, of: Type) -> Values {
        self.module.layout(of).scalars().map(|scalar| self.builder.zero(scalar)).collect()
    }

    pub(super) fn word(&mut self, value: impl Into<i64>) -> Value {
        self.builder.integer(Scalar::I64, value.into())
    }

    pub(super) fn data(&mut self, data: DataId) -> Value {
        self.builder.address(Symbol::Data(data))
    }

    pub(super) fn load(&mut self, memory: Memory, of: Type, address: Value, offset: i32) -> Values {
        self.module
            .layout(of)
            .parts
            .iter()
            .map(|&(within, scalar)| self.builder.load_from(memory, scalar, address, offset + within as i32))
            .collect()
    }

    pub(super) fn store(&mut self, memory: Memory, of: Type, address: Value, offset: i32, values: &[Value]) {
        for (&(within, _), &value) in self.module.layout(of).parts.iter().zip(values) {
            self.builder.store_to(memory, address, offset + within as i32, value);
        }
    }

    /// Puts a value in the frame for the runtime to look at: its descriptor, then its address.
    pub(super) fn spill(&mut self, of: Type, values: &[Value]) -> [Value; 2] {
        let slot = self.builder.slot(self.module.layout(of).bytes.max(1));
        let (address, descriptor) = (self.builder.slot_address(slot), self.module.descriptor(of));
        self.store(Memory::Any, of, address, 0, values);
        [self.data(descriptor), address]
    }

    /// Locals through which branches give one value.
    pub(super) fn merging(&mut self, of: Type) -> Locals {
        self.module.layout(of).scalars().map(|scalar| self.builder.local(scalar)).collect()
    }

    pub(super) fn set_all(&mut self, locals: &[ir::Local], values: &[Value]) {
        locals.iter().zip(values).for_each(|(&local, &value)| self.builder.set(local, value));
    }

    pub(super) fn get_all(&mut self, locals: &[ir::Local]) -> Values {
        locals.iter().map(|&local| self.builder.get(local)).collect()
    }

    fn variable(&mut self, item: ItemId, values: &[Value]) -> Locals {
        let Item { name, ref qualifier, of, .. } = self.typed[item];
        let locals = if name.text.is_empty() || name.text == "_" || !self.builder.is_debug() {
            self.merging(of)
        } else {
            let (described, layout) = (self.module.debug_type(of), self.module.layout(of));
            self.builder.variable(&[qualifier, name.text].concat(), name.span, described, &layout.parts)
        };
        self.set_all(&locals, values);
        locals
    }

    /// Makes room for an item, which has no value yet as far as other functions can tell.
    pub(super) fn introduce(&mut self, item: ItemId, values: &[Value]) {
        // A global `let` never changes, so the top level can keep its own copy, unless a debugger is to find it.
        let is_constant =
            self.typed[item].kind == ItemKind::Declared(Keyword::Let) && !self.builder.is_debug();
        if is_constant || !self.module.globals.contains_key(&item) {
            let locals = self.variable(item, values);
            self.locals.insert(item, locals);
        }
        if self.module.appended.contains(&item) {
            self.buffers.insert(item, self.builder.slot(16));
            self.release_buffer(item);
        }
    }

    pub(super) fn declare(&mut self, item: ItemId, values: &[Value]) {
        self.introduce(item, values);
        self.publish(item, values);
    }

    /// Stores an item where other functions find it, if they look.
    pub(super) fn publish(&mut self, item: ItemId, values: &[Value]) {
        if let Some(&data) = self.module.globals.get(&item) {
            let (address, yes) = (self.data(data), self.builder.integer(Scalar::BOOLEAN, 1));
            self.builder.store_to(Memory::Global, address, 0, yes);
            self.store(Memory::Global, self.typed[item].of, address, 8, values);
        }
    }

    pub(super) fn read_item(&mut self, item: ItemId, span: Span) -> Values {
        if let Some(locals) = self.locals.get(&item) {
            return locals.iter().map(|&local| self.builder.get(local)).collect();
        }
        let address = self.data(self.module.globals[&item]);
        if self.function != FunctionId::TOP_LEVEL {
            let has_value = self.builder.load_from(Memory::Global, Scalar::BOOLEAN, address, 0);
            let is_missing = self.builder.compare_with(Comparison::Equal, has_value, 0);
            self.builder.at(span);
            self.builder.fail_if(is_missing, "not initialised: this top-level item has no value yet");
        }
        match self.module.constants.get(&item) {
            Some(&literal) => self.expression(literal),
            None => self.load(Memory::Global, self.typed[item].of, address, 8),
        }
    }

    pub(super) fn closure_region(&mut self) -> Value {
        let closure = self.closure.expect("only a function expression has captures");
        self.builder.load_from(Memory::Field, POINTER, closure, CLOSURE_REGION)
    }
}
