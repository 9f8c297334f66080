//! Chooses the code for each kind of node, and builds objects.

use smallvec::smallvec;

use super::function::Lowering;
use super::layout::CLOSURE_REGION;
use super::*;

impl Lowering<'_, '_, '_> {
    pub(super) fn scalar(&mut self, node: NodeId) -> Value {
        self.expression(node)[0]
    }

    pub(super) fn all(&mut self, nodes: &[NodeId]) -> Values {
        nodes.iter().flat_map(|&node| self.expression(node)).collect()
    }

    pub(super) fn expression(&mut self, node: NodeId) -> Values {
        let of = self.typed[node].of;
        let values = self.evaluate(node);
        if of == Type::NEVER {
            self.builder.unreachable();
        }
        let values = self.complete(values, of);
        if !self.typed.types.needs_region(of) {
            return values;
        }
        // An array literal hands its owner down instead, since some of its elements may belong to others.
        if let Some(owner) =
            self.owner_of(node).filter(|_| !matches!(self.typed[node].kind, NodeKind::Array(_)))
        {
            self.adopt(of, &values, owner);
        }
        self.keep_strings(node, values)
    }

    fn evaluate(&mut self, node: NodeId) -> Values {
        let typed = self.typed;
        let Node { ref kind, of, span } = typed[node];
        let value = match *kind {
            NodeKind::Nothing => return self.zeros(of),
            NodeKind::Constant(value) => {
                self.builder.integer(self.module.layout(of).parts[0].1, value as i64)
            }
            NodeKind::Float(value) => self.builder.float(self.module.layout(of).parts[0].1, value),
            NodeKind::Text(ref text) => self.text(text),
            NodeKind::Default => return self.default(of, node),
            NodeKind::Item(item) => {
                self.release_buffer(item);
                return self.read_item(item, span);
            }
            NodeKind::Capture(index) => return self.get_all(&self.captures[index as usize].clone()),
            NodeKind::Routine(routine) => self.static_closure(routine),
            NodeKind::Closure(routine, ref captures) => self.closure(node, routine, captures),
            NodeKind::Tuple(ref parts) => return self.all(parts),
            NodeKind::Array(ref elements) => self.array_literal(node, elements),
            NodeKind::Construct { class, constructor, ref arguments } => {
                self.construct(node, class, constructor, arguments)
            }
            NodeKind::Placed(_, inner) | NodeKind::Borrow(inner) => return self.expression(inner),
            NodeKind::Component(tuple, index) => {
                let values = self.expression(tuple);
                return self.components(typed[tuple].of, &values).swap_remove(index).1;
            }
            NodeKind::Member(..) | NodeKind::Index(..) => {
                let place = self.place(node);
                return self.read(&place);
            }
            NodeKind::Unwrap(inner) => {
                let values = self.expression(inner);
                return self.unwrap(typed[inner].of, &values, span, "unwrap of null");
            }
            NodeKind::Convert(inner) => {
                let values = self.expression(inner);
                return self.convert(values, typed[inner].of, of, span);
            }
            NodeKind::Downcast(inner) => return self.downcast(inner, of, span),
            NodeKind::Is(inner, wanted) => {
                let values = self.expression(inner);
                self.instance_test(typed[inner].of, values, wanted).0
            }
            NodeKind::Negate(operand) | NodeKind::Not(operand) => {
                let operand = self.scalar(operand);
                match kind {
                    NodeKind::Negate(_) => self.builder.unary(ir::Unary::Negate, operand),
                    _ if of == Type::BOOL => self.builder.compare_with(Comparison::Equal, operand, 0),
                    _ => self.builder.unary(ir::Unary::Not, operand),
                }
            }
            NodeKind::Binary(operator, left, right) => self.binary(operator, left, right, span),
            NodeKind::Call(callee, ref arguments) => return self.call(node, callee, arguments),
            NodeKind::Library(function, ref arguments) => return self.library(node, function, arguments),
            NodeKind::Foreign(name, ref arguments) => return self.foreign_call(name, arguments, of, span),
            NodeKind::Block { id, prelude, ref statements, value } => {
                let outer = self.enter_block(id);
                self.all(prelude.as_slice());
                let values = self.statements(statements, value);
                self.leave_block(outer);
                return values;
            }
            NodeKind::Sequence(ref steps) => return self.sequence(steps),
            NodeKind::Choice { ref arms, otherwise } => return self.choice(arms, otherwise, of, true),
            NodeKind::Loop { head, id, ref statements } => {
                return self.repetition(node, head, id, statements);
            }
            NodeKind::Catch { guarded, filter, item, handler } => {
                return self.catch(guarded, filter, item, handler, of);
            }
            _ => {
                self.effect(node);
                return Values::new();
            }
        };
        smallvec![value]
    }

    /// A node that has no value.
    fn effect(&mut self, node: NodeId) {
        let typed = self.typed;
        match typed[node].kind {
            NodeKind::Discard(inner) => _ = self.expression(inner),
            NodeKind::Declare(item, Some(value)) | NodeKind::Bind(item, value) => {
                let values = self.expression(value);
                self.declare(item, &values);
            }
            NodeKind::Declare(item, None)
                if typed[item].kind != ItemKind::Declared(Keyword::Let)
                    && typed.types.has_default(typed[item].of) =>
            {
                let values = self.default(typed[item].of, node);
                self.declare(item, &values);
            }
            NodeKind::Declare(item, None) => {
                let values = self.zeros(typed[item].of);
                self.introduce(item, &values);
            }
            NodeKind::Assign(place, value) => self.assign(place, value),
            NodeKind::Move(to, from, _) => self.move_between(to, from),
            NodeKind::Swap(left, right) => self.swap(left, right),
            NodeKind::Return(value) => {
                let values = self.expression(value);
                self.leave(values);
            }
            NodeKind::Break(value) => self.break_loop(value),
            NodeKind::Continue => self.continue_loop(),
            NodeKind::Throw(value) => self.throw(value, typed[node].span),
            _ => {}
        }
    }

    pub(super) fn text(&mut self, text: &str) -> Value {
        let data = self.module.program.text(text.as_bytes());
        self.data(data)
    }

    /// The type and the scalars of each component of a tuple.
    pub(super) fn components(&mut self, tuple: Type, values: &[Value]) -> Vec<(Type, Values)> {
        let mut values = values.iter().copied();
        let components = self.typed.types.components(tuple).unwrap_or_default();
        components
            .iter()
            .map(|&(_, of)| (of, values.by_ref().take(self.module.layout(of).parts.len()).collect()))
            .collect()
    }

    /// What it allocates goes in the home of `node`.
    fn default(&mut self, of: Type, node: NodeId) -> Values {
        match self.typed.types.shape(of) {
            Shape::String => smallvec![self.text("")],
            Shape::Tuple(components) => {
                components.iter().flat_map(|component| self.default(component.1, node)).collect()
            }
            Shape::Array(_) | Shape::Dictionary { .. } => smallvec![self.empty_collection(of, node)],
            _ => self.zeros(of),
        }
    }

    fn static_closure(&mut self, routine: RoutineId) -> Value {
        self.builder.info().is_tied = true;
        let data = self.module.static_closure(routine);
        self.data(data)
    }

    fn closure(&mut self, node: NodeId, routine: RoutineId, captures: &[NodeId]) -> Value {
        // A debugger shows the age of every function expression, so there each lies in its region.
        if captures.is_empty() && !self.builder.is_debug() {
            return self.static_closure(routine);
        }
        self.builder.info().is_tied = true;
        let (layout, region, table) =
            (self.module.closure_layout(routine), self.home(node), self.module.closure_table(routine));
        let (closure, table) = (self.allocate(region, layout.bytes), self.data(table));
        self.builder.store_to(Memory::Field, closure, 0, table);
        if !captures.is_empty() {
            self.builder.store_to(Memory::Field, closure, CLOSURE_REGION, region);
        }
        for (&capture, offset) in captures.iter().zip(layout.offsets) {
            let values = self.expression(capture);
            self.store(Memory::Field, self.typed[capture].of, closure, offset as i32, &values);
        }
        closure
    }

    fn construct(
        &mut self,
        node: NodeId,
        class: ClassId,
        constructor: Option<FunctionId>,
        arguments: &[NodeId],
    ) -> Value {
        let (typed, layout) = (self.typed, self.module.instance_layout(class));
        // Arguments that are to know their parent need its address first. Otherwise fewer values stay alive this way.
        let early = self.plan.traits.has_parents.then(|| self.allocate_instance(node, class));
        self.owners.extend(early.map(|object| (node, object)));
        let given: Vec<Values> = arguments.iter().map(|&argument| self.expression(argument)).collect();
        self.builder.at(typed[node].span);
        let object = early.unwrap_or_else(|| self.allocate_instance(node, class));
        let mut head = given.iter().filter(|_| constructor.is_none());
        for (&id, &offset) in typed[class].members.iter().zip(&layout.offsets) {
            let Member { kind, of, initialiser, .. } = typed[id];
            let values = match (kind == MemberKind::Head).then(|| head.next()).flatten() {
                Some(values) => values.clone(),
                None if initialiser.is_some() || !typed.types.has_default(of) => self.zeros(of),
                None => {
                    let values = self.default(of, node);
                    if typed.types.payload(of).is_none() {
                        self.adopt(of, &values, object);
                    }
                    values
                }
            };
            self.store(Memory::Field, of, object, offset as i32, &values);
        }
        for initialiser in typed[class].members.iter().filter_map(|&member| typed[member].initialiser) {
            let mut arguments: Values = smallvec![object];
            arguments.extend(self.plan.needs(initialiser, Age::Tag(0)).then(|| self.home(node)));
            self.builder.call_function(ir::FunctionId(initialiser.0), &arguments, &[]);
        }
        if let Some(constructor) = constructor {
            self.invoke(
                node,
                constructor,
                None,
                std::iter::once(object).chain(given.into_iter().flatten()).collect(),
            );
        }
        object
    }

    fn allocate_instance(&mut self, node: NodeId, class: ClassId) -> Value {
        let (region, bytes) = (self.home(node), self.module.instance_layout(class).bytes);
        let object = self.allocate(region, bytes);
        if self.module.has_header(class) {
            let data = self.module.class_data(class);
            let header = self.data(data);
            self.builder.store_to(Memory::Field, object, 0, header);
        }
        object
    }
}
