//! Paths to objects that exist, and places that are assigned, moved or swapped.

use super::super::types::Shape;
use super::*;

impl Ages<'_, '_> {
    /// Whether an expression names something that exists, as opposed to being fresh or branching.
    pub(super) fn is_existing(&self, node: NodeId) -> bool {
        use NodeKind::*;
        match self.typed[node].kind {
            Item(_) | Capture(_) | Routine(_) | Text(_) | Member(..) | Index(..) | Component(..)
            | Borrow(_) | Placed(..) => true,
            Library(function, _) => matches!(function, super::Library::Pop | super::Library::Arguments),
            Convert(inner) | Downcast(inner) | Unwrap(inner) => self.is_existing(inner),
            Sequence(ref steps) => self.is_existing(steps[steps.len() - 1]),
            Call(Callee::Direct(function) | Callee::Method(function) | Callee::Closure(_, function), _) => {
                self.typed.types.is_aged(self.typed[node].of)
                    && (self.typed[function].result_age != ResultAge::Fresh || self.borrows[function.index()])
            }
            _ => false,
        }
    }

    /// What is reached from an object, in a slot of this type.
    pub(super) fn through(&self, object: Existing, of: Type) -> Existing {
        if self.typed.types.is_reference(of) {
            Existing { access: Access::ReadOnly, ..object }
        } else {
            object
        }
    }

    /// The object that an expression gives. One that is fresh becomes a temporary of the current block.
    pub(super) fn place(&mut self, node: NodeId) -> Existing {
        let typed = self.typed;
        let Node { ref kind, of, span } = typed[node];
        let read_only = |age| Existing { age, access: Access::ReadOnly };
        let object = match *kind {
            NodeKind::Convert(inner) | NodeKind::Downcast(inner) | NodeKind::Unwrap(inner) => {
                return self.place(inner);
            }
            NodeKind::Item(item) => {
                let ItemState { age, access, .. } = self.items[item.index()];
                let access = match typed[item].kind {
                    ItemKind::Declared(Keyword::Mutable | Keyword::Thread)
                    | ItemKind::Parameter { is_mutable: true } => Access::Writable,
                    ItemKind::Declared(Keyword::Var) => Access::ReadOnly,
                    _ => access,
                };
                Existing { age, access }
            }
            NodeKind::Capture(index) => read_only(Age::Capture(index)),
            NodeKind::Routine(_) | NodeKind::Text(_) | NodeKind::Library(Library::Arguments, _) => {
                read_only(Age::Root)
            }
            NodeKind::Member(owner, member) => {
                let owner = self.place(owner);
                match typed[member].kind {
                    MemberKind::Parent(_) if owner.access != Access::ReadOnly => {
                        self.parent_of_changing(node);
                        read_only(Age::Root)
                    }
                    MemberKind::Declared(Keyword::Var) => read_only(owner.age),
                    _ => owner,
                }
            }
            NodeKind::Index(container, index) => [container, index].map(|operand| self.place(operand))[0],
            NodeKind::Component(tuple, _) => self.place(tuple),
            NodeKind::Borrow(inner) => read_only(self.place(inner).age),
            NodeKind::Library(Library::Pop, ref arguments) => {
                read_only(self.writable(arguments[0], "popped from"))
            }
            NodeKind::Placed(lifetime, object) => {
                let age = self.lifetime(lifetime);
                self.temporary(object, Slot::new(age, SlotKind::Viewing, Holder::Placed))
            }
            NodeKind::Sequence(ref steps) if self.is_existing(node) => {
                steps[..steps.len() - 1].iter().for_each(|&step| _ = self.store(step, self.unused()));
                return self.place(steps[steps.len() - 1]);
            }
            NodeKind::Call(callee, ref arguments) if self.is_existing(node) => {
                read_only(self.call(node, callee, arguments, None))
            }
            _ => return self.temporary(node, Slot::new(self.block, SlotKind::Viewing, Holder::Temporary)),
        };
        self.note_age(span, of, object.age);
        self.through(object, of)
    }

    fn temporary(&mut self, node: NodeId, slot: Slot) -> Existing {
        let access = if self.store(node, slot) { Access::View } else { Access::ReadOnly };
        self.through(Existing { age: slot.age, access }, self.typed[node].of)
    }

    pub(super) fn lifetime(&mut self, lifetime: Lifetime) -> Age {
        match lifetime {
            Lifetime::Root => Age::Root,
            Lifetime::Of(node) => self.place(node).age,
        }
    }

    /// The age of an object that is about to be changed. It must be writable, or else fresh.
    pub(super) fn writable(&mut self, node: NodeId, action: &str) -> Age {
        if !self.is_existing(node) {
            self.store(
                node,
                self.slot_for(
                    self.typed[node].of,
                    Slot::new(self.block, SlotKind::Owning, Holder::Temporary),
                ),
            );
            return self.block;
        }
        let object = self.place(node);
        if object.access != Access::Writable {
            self.not_writable(node, action);
        }
        object.age
    }

    /// Whether an item owns what will be the function's fresh result.
    pub(super) fn owns_result(&self, item: ItemId) -> bool {
        self.items[item.index()].is_result
            && self.has_fresh_result()
            && !self.typed.types.only_views(self.typed[item].of)
    }

    pub(super) fn item_slot(&self, item: ItemId) -> Slot {
        let Item { kind, of, is_late, .. } = self.typed[item];
        let kind = match kind {
            _ if self.owns_result(item) => SlotKind::Owning,
            ItemKind::Declared(Keyword::Var) => SlotKind::Sharing,
            ItemKind::Declared(Keyword::Let) if is_late => SlotKind::Sharing,
            ItemKind::Declared(Keyword::Let) => SlotKind::Viewing,
            _ => SlotKind::Owning,
        };
        self.slot_for(of, Slot::new(self.items[item.index()].age, kind, Holder::Item(item)))
    }

    /// The slot at a place, if it can be assigned. `again` says that this cannot be the one assignment of a `let`.
    pub(super) fn assignable(&mut self, place: NodeId, again: bool) -> Option<Slot> {
        let typed = self.typed;
        let (owner, kind) = match typed[place].kind {
            NodeKind::Unwrap(inner) => return self.assignable(inner, true),
            NodeKind::Item(id) => {
                let item = &typed[id];
                self.note_age(typed[place].span, item.of, self.items[id.index()].age);
                let is_assignable = match item.kind {
                    ItemKind::Declared(Keyword::Let) => {
                        item.is_late && item.function == self.function && !again
                    }
                    ItemKind::Declared(_) => true,
                    ItemKind::Parameter { is_mutable } => is_mutable && !typed.types.is_aged(item.of),
                    _ => false,
                };
                return if is_assignable { Some(self.item_slot(id)) } else { self.not_assignable(place) };
            }
            NodeKind::Member(owner, member) => match typed[member].kind {
                MemberKind::Parent(_) => return self.not_assignable(place),
                MemberKind::Declared(Keyword::Let) if !self.is_under_construction(owner) => {
                    return self.not_assignable(place);
                }
                MemberKind::Declared(Keyword::Var) => (owner, SlotKind::Sharing),
                _ => (owner, SlotKind::Owning),
            },
            NodeKind::Index(container, _) if typed[container].of != Type::STRING => {
                (container, SlotKind::Owning)
            }
            _ => return self.not_assignable(place),
        };
        let age = self.writable(owner, "changed");
        if let NodeKind::Index(_, index) = typed[place].kind {
            self.place(index);
            if let Shape::Dictionary { .. } = typed.types.seen(typed[owner].of) {
                self.allocate(place, age);
            }
        }
        self.note_age(typed[place].span, typed[place].of, age);
        Some(self.slot_for(
            typed[place].of,
            Slot { owner: Some(place), ..Slot::new(age, kind, Holder::Part(owner)) },
        ))
    }

    fn is_under_construction(&self, object: NodeId) -> bool {
        let function = &self.typed[self.function];
        matches!(self.typed[function.routine].kind, RoutineKind::Constructor(_) | RoutineKind::Initialiser(_))
            && matches!(self.typed[object].kind, NodeKind::Item(item) if item == function.parameters[0].item)
    }

    fn is_var(&self, place: NodeId) -> bool {
        match self.typed[place].kind {
            NodeKind::Item(item) => self.typed[item].kind == ItemKind::Declared(Keyword::Var),
            NodeKind::Member(_, member) => self.typed[member].kind == MemberKind::Declared(Keyword::Var),
            NodeKind::Unwrap(inner) => self.is_var(inner),
            _ => false,
        }
    }

    pub(super) fn move_between(&mut self, to: NodeId, from: NodeId, initialises: bool) {
        let target = match self.typed[to].kind {
            NodeKind::Item(item) if initialises => Some(self.item_slot(item)),
            _ => self.assignable(to, false),
        };
        let Some((target, source)) = target.zip(self.assignable(from, true)) else { return };
        let is_var_item =
            self.is_var(to) && target.kind == SlotKind::Sharing && matches!(target.holder, Holder::Item(_));
        if source.kind != SlotKind::Owning {
            self.moved_without_owning(from, "from");
        } else if target.kind != SlotKind::Owning && !is_var_item {
            self.moved_without_owning(to, "into");
        } else if !self.typed.types.is_aged(self.typed[from].of) {
            self.keep_strings(from, source.age, target.age);
        } else if is_var_item && !self.is_as_old(source.age, target.age) {
            self.too_young(from, source.age, target);
        } else if !is_var_item && source.age != target.age {
            self.different_ages([(to, target.age), (from, source.age)], "a move");
        }
    }

    pub(super) fn swap(&mut self, left: NodeId, right: NodeId) {
        let Some((first, second)) = self.assignable(left, true).zip(self.assignable(right, true)) else {
            return;
        };
        if let Some(place) = [left, right].into_iter().find(|&place| self.is_var(place)) {
            self.swapped_var(place);
        } else if !self.typed.types.is_aged(self.typed[left].of) {
            self.keep_strings(left, first.age, second.age);
            self.keep_strings(right, second.age, first.age);
        } else if first.age != second.age {
            self.different_ages([(left, first.age), (right, second.age)], "a swap");
        }
    }
}
