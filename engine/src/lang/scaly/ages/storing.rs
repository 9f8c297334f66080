//! Hands a slot down to the expressions that fill it. Fresh objects are built in its region; others must be old enough.

use super::*;

impl Ages<'_, '_> {
    pub(super) fn unused(&self) -> Slot {
        Slot::new(self.block, SlotKind::Unused, Holder::Temporary)
    }

    /// A slot of a reference or function type only views, and is nobody's parent.
    pub(super) fn slot_for(&self, of: Type, slot: Slot) -> Slot {
        if self.typed.types.only_views(of) {
            Slot { kind: SlotKind::Viewing, owner: None, ..slot }
        } else {
            slot
        }
    }

    pub(super) fn allocate(&mut self, node: NodeId, age: Age) {
        self.findings.decisions.push(Decision::Home(node, age));
    }

    /// The node makes something fresh in the slot's region.
    pub(super) fn build(&mut self, node: NodeId, slot: Slot) {
        self.allocate(node, slot.age);
        self.hand_over(node, slot);
    }

    pub(super) fn hand_over(&mut self, node: NodeId, slot: Slot) {
        let Node { of, span, .. } = self.typed[node];
        self.note_age(span, of, slot.age);
        if let Some(owner) = slot.owner.filter(|_| self.plan.traits.follows_owner(of)) {
            self.findings.decisions.push(Decision::Owner(node, owner));
        }
    }

    /// A default allocates if it is an empty array or dictionary.
    pub(super) fn default_allocates(&self, of: Type) -> bool {
        self.typed.types.is_aged(of)
            && self.typed.types.payload(of).is_none()
            && self.typed.types.has_default(of)
    }

    fn visit_operands(&mut self, node: NodeId) {
        self.typed.children(node, |operand| _ = self.place(operand));
    }

    fn run(&mut self, statements: &[NodeId]) {
        statements.iter().for_each(|&statement| _ = self.store(statement, self.unused()));
    }

    /// Gives whether the slot got something writable or a view, alone or as a part.
    pub(super) fn store(&mut self, node: NodeId, mut slot: Slot) -> bool {
        let typed = self.typed;
        if slot.kind == SlotKind::Unused {
            slot.age = self.block;
        }
        match typed[node].kind {
            NodeKind::Convert(inner) | NodeKind::Downcast(inner) | NodeKind::Unwrap(inner) => {
                return self.store(inner, slot);
            }
            NodeKind::Block { id, prelude, ref statements, value } => {
                return self.in_block(id, |ages| {
                    ages.run(prelude.as_slice());
                    ages.run(statements);
                    value.is_some_and(|value| ages.store(value, slot))
                });
            }
            NodeKind::Sequence(ref steps) => {
                self.run(&steps[..steps.len() - 1]);
                return self.store(steps[steps.len() - 1], slot);
            }
            NodeKind::Choice { ref arms, otherwise } => {
                let mut sees_changes = false;
                for arm in arms {
                    self.run(&arm.conditions);
                    sees_changes |= self.store(arm.body, slot);
                }
                return otherwise.is_some_and(|body| self.store(body, slot)) | sees_changes;
            }
            NodeKind::Catch { guarded, item, handler, .. } => {
                if let (Some(item), NodeKind::Block { id, .. }) = (item, &typed[handler].kind) {
                    self.declare(item, Age::Block(*id));
                    if typed.types.needs_region(typed[item].of) {
                        self.allocate(node, Age::Block(*id));
                    }
                }
                return self.store(guarded, slot) | self.store(handler, slot);
            }
            NodeKind::Loop { head, id, ref statements } => {
                return self.repetition(head, id, statements, slot);
            }
            NodeKind::Tuple(ref parts) => return self.store_parts(parts, slot),
            NodeKind::Array(ref parts) => {
                self.build(node, slot);
                return self.store_parts(parts, slot);
            }
            NodeKind::Construct { constructor: None, ref arguments, .. } => {
                self.build(node, slot);
                return self.store_parts(arguments, Slot { owner: Some(node), ..slot });
            }
            NodeKind::Construct { constructor: Some(constructor), ref arguments, .. } => {
                self.build(node, slot);
                self.construct(node, constructor, arguments, slot);
            }
            NodeKind::Closure(_, ref captures) => {
                self.build(node, slot);
                captures.iter().for_each(|&capture| {
                    _ = self.store(capture, Slot::new(slot.age, SlotKind::Viewing, slot.holder))
                });
            }
            NodeKind::Call(callee, ref arguments) if !self.is_existing(node) => {
                self.call(node, callee, arguments, Some(slot));
                self.hand_over(node, slot);
            }
            NodeKind::Library(function, ref arguments) if !self.is_existing(node) => {
                self.library(node, function, arguments, slot)
            }
            NodeKind::Default if self.default_allocates(typed[node].of) => self.build(node, slot),
            NodeKind::Declare(item, value) => self.declaration(node, item, value),
            NodeKind::Bind(item, value) => {
                let value = self.place(value);
                self.bind(item, value);
            }
            NodeKind::Assign(place, value) => {
                let slot = self.assignable(place, false).unwrap_or(self.unused());
                self.store(value, slot);
            }
            NodeKind::Move(to, from, initialises) => self.move_between(to, from, initialises),
            NodeKind::Swap(left, right) => self.swap(left, right),
            NodeKind::Discard(value) => self.run(&[value]),
            NodeKind::Return(value) => _ = self.store(value, self.result_slot()),
            NodeKind::Break(Some(value)) => {
                if let Some(&(slot, _)) = self.loops.last() {
                    let sees_changes = self.store(value, slot);
                    self.loops.last_mut().into_iter().for_each(|open| open.1 |= sees_changes);
                }
            }
            NodeKind::Throw(value) => {
                self.copy_operand(value, Slot::new(Age::Root, SlotKind::Viewing, Holder::Thrown))
            }
            _ if self.is_existing(node) => return self.store_existing(node, slot),
            _ => self.visit_operands(node),
        }
        false
    }

    fn store_parts(&mut self, parts: &[NodeId], whole: Slot) -> bool {
        let mut sees_changes = false;
        for &part in parts {
            let kind = if whole.kind == SlotKind::Unused { SlotKind::Viewing } else { whole.kind };
            let slot = Slot { kind, takes_result_items: false, ..whole };
            let of = self.typed[part].of;
            sees_changes |= self.store(part, self.slot_for(of, slot)) && !self.typed.types.only_views(of);
        }
        sees_changes
    }

    fn store_existing(&mut self, node: NodeId, slot: Slot) -> bool {
        let object = self.place(node);
        if slot.kind == SlotKind::Unused {
            return false;
        }
        if !self.typed.types.is_aged(self.typed[node].of) {
            self.keep_strings(node, object.age, slot.age);
            return false;
        }
        if slot.takes_result_items
            && matches!(self.typed[node].kind, NodeKind::Item(item) if self.owns_result(item))
        {
            return false;
        }
        match (slot.kind, object.access) {
            (SlotKind::Owning, _) => self.second_owner(node, slot),
            (SlotKind::Sharing, Access::View | Access::Writable) => self.shared_while_changing(node, slot),
            _ if !self.is_as_old(object.age, slot.age) => self.too_young(node, object.age, slot),
            _ => {}
        }
        object.access != Access::ReadOnly
    }

    /// Strings have no age to be refused for, so they are copied instead.
    pub(super) fn keep_strings(&mut self, node: NodeId, from: Age, to: Age) {
        if self.typed.types.has_strings(self.typed[node].of) && !self.is_as_old(from, to) {
            self.findings.decisions.push(Decision::Keep(node, to));
        }
    }

    fn declaration(&mut self, node: NodeId, item: ItemId, value: Option<NodeId>) {
        let age = match self.typed[item].lifetime {
            Some(lifetime) => self.lifetime(lifetime),
            None if self.items[item.index()].is_result => self.result_slot().age,
            None => self.block,
        };
        self.declare(item, age);
        match value {
            Some(value) => {
                let sees_changes = self.store(value, self.item_slot(item));
                self.items[item.index()].access = if sees_changes { Access::View } else { Access::ReadOnly };
            }
            None if self.default_allocates(self.typed[item].of)
                && self.typed[item].kind != ItemKind::Declared(Keyword::Let) =>
            {
                self.allocate(node, age)
            }
            None => {}
        }
    }

    fn bind(&mut self, item: ItemId, value: Existing) {
        self.declare(item, value.age);
        let is_view = value.access == Access::Writable && self.typed[item].kind != ItemKind::Alias;
        self.items[item.index()].access = if is_view { Access::View } else { value.access };
    }

    fn repetition(&mut self, head: LoopHead, id: BlockId, statements: &[NodeId], slot: Slot) -> bool {
        match head {
            LoopHead::Each(item, subject) => {
                let element = self.typed.types.content(self.typed[subject].of).unwrap_or(Type::CHAR);
                let subject = self.place(subject);
                self.bind(item, self.through(subject, element));
            }
            LoopHead::Range(item, from, to) => {
                self.run(&[from, to]);
                self.declare(item, self.block);
            }
            LoopHead::While(_) | LoopHead::Do(_) => {}
        }
        self.loops.push((slot, false));
        self.in_block(id, |ages| {
            ages.run(statements);
            if let LoopHead::While(condition) | LoopHead::Do(condition) = head {
                ages.run(&[condition]);
            }
        });
        self.loops.pop().is_some_and(|(_, sees_changes)| sees_changes)
    }

    /// What `copy` does not copy, the copy goes on viewing.
    fn copy_operand(&mut self, operand: NodeId, slot: Slot) {
        let types = &self.typed.types;
        if self.plan.traits.holds_views(types.referent(types.innermost(self.typed[operand].of))) {
            self.store(operand, Slot::new(slot.age, SlotKind::Viewing, slot.holder));
        } else {
            self.place(operand);
        }
    }

    fn library(&mut self, node: NodeId, function: Library, arguments: &[NodeId], slot: Slot) {
        let typed = self.typed;
        match (function, arguments) {
            (Library::Copy | Library::Repeat, &[ref count @ .., operand]) => {
                self.run(count);
                let is_aged = typed.types.is_aged(typed[operand].of);
                if is_aged {
                    self.copy_operand(operand, slot);
                } else {
                    self.store(operand, Slot::new(slot.age, SlotKind::Viewing, slot.holder));
                }
                if is_aged || function == Library::Repeat {
                    self.build(node, slot);
                }
            }
            (Library::Push, &[array, element]) => {
                let age = self.writable(array, "pushed to");
                self.allocate(node, age);
                let slot =
                    Slot { owner: Some(node), ..Slot::new(age, SlotKind::Owning, Holder::Part(array)) };
                self.store(element, self.slot_for(typed[element].of, slot));
            }
            (Library::Remove, &[dictionary, key]) => {
                self.writable(dictionary, "removed from");
                self.place(key);
            }
            _ => {
                self.visit_operands(node);
                if function == Library::Terminated {
                    self.allocate(node, self.block);
                } else if typed.types.needs_region(typed[node].of) {
                    self.build(node, slot);
                }
            }
        }
    }
}
