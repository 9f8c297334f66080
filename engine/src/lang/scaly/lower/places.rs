//! Reading and writing items, members, elements and entries, which keeps parent members true.

use super::function::Lowering;
use super::layout::OWNER;
use super::*;

/// A place whose container and index have been evaluated. Bounds are checked when it is used.
pub struct Place {
    node: NodeId,
    kind: PlaceKind,
}

enum PlaceKind {
    Item(ItemId),
    Member(Value, i32),
    /// The container's type, the container, and the index or key as 64 bits.
    Element(Type, Value, Value),
    Unwrapped(Box<Place>),
}

impl Lowering<'_, '_, '_> {
    pub(super) fn place(&mut self, node: NodeId) -> Place {
        let typed = self.typed;
        let kind = match typed[node].kind {
            NodeKind::Item(item) => PlaceKind::Item(item),
            NodeKind::Member(owner, member) => {
                PlaceKind::Member(self.scalar(owner), self.module.member_offset(member))
            }
            NodeKind::Index(container, index) => {
                PlaceKind::Element(typed[container].of, self.scalar(container), self.index(index))
            }
            NodeKind::Unwrap(inner) => PlaceKind::Unwrapped(Box::new(self.place(inner))),
            _ => unreachable!("the age checker lets only places be assigned"),
        };
        Place { node, kind }
    }

    pub(super) fn index(&mut self, node: NodeId) -> Value {
        let value = self.scalar(node);
        self.widen(self.typed[node].of, value)
    }

    pub(super) fn read(&mut self, place: &Place) -> Values {
        let Node { of, span, .. } = self.typed[place.node];
        match place.kind {
            PlaceKind::Item(item) => {
                self.release_buffer(item);
                self.read_item(item, span)
            }
            PlaceKind::Member(object, offset) => self.load(Memory::Field, of, object, offset),
            PlaceKind::Element(container, address, index) => {
                self.builder.at(span);
                let (address, offset) = self.element_address(container, address, index, None);
                self.load(Memory::Element, of, address, offset)
            }
            PlaceKind::Unwrapped(ref inner) => {
                let values = self.read(inner);
                self.unwrap(self.typed[inner.node].of, &values, span, "unwrap of null")
            }
        }
    }

    /// The instance that owns what is stored at a place, or zero.
    fn owner_at(&mut self, place: &Place) -> Value {
        match place.kind {
            PlaceKind::Item(_) => self.builder.zero(POINTER),
            PlaceKind::Member(object, _) => object,
            PlaceKind::Element(_, container, _) => {
                self.builder.load_from(Memory::Header, POINTER, container, OWNER)
            }
            PlaceKind::Unwrapped(ref inner) => self.owner_at(inner),
        }
    }

    /// `disowns` says that what was there before loses its parent.
    fn write(&mut self, place: &Place, values: Values, disowns: bool) {
        let Node { of, span, .. } = self.typed[place.node];
        let (memory, (address, offset)) = match place.kind {
            PlaceKind::Item(item) => {
                self.set_all(&self.locals.get(&item).cloned().unwrap_or_default(), &values);
                return self.publish(item, &values);
            }
            PlaceKind::Unwrapped(ref inner) => {
                self.read(place);
                let wrapped = self.wrap(of, values);
                return self.write(inner, wrapped, disowns);
            }
            PlaceKind::Member(object, offset) => (Memory::Field, (object, offset)),
            PlaceKind::Element(container, address, index) => {
                self.builder.at(span);
                (Memory::Element, self.element_address(container, address, index, Some(place.node)))
            }
        };
        // What a `var` member holds may belong to another.
        let is_shared = matches!(self.typed[place.node].kind, NodeKind::Member(_, member) if self.typed[member].kind == MemberKind::Declared(Keyword::Var));
        if disowns && !is_shared {
            self.disown(of, address, offset);
        }
        self.store(memory, of, address, offset, &values);
    }

    pub(super) fn disown(&mut self, of: Type, address: Value, offset: i32) {
        if self.plan.traits.follows_owner(of) {
            let (old, nobody) = (self.load(Memory::Any, of, address, offset), self.builder.zero(POINTER));
            self.adopt(of, &old, nobody);
        }
    }

    fn hand_to(&mut self, place: &Place, values: &[Value]) {
        let of = self.typed[place.node].of;
        if self.plan.traits.follows_owner(of) {
            let owner = self.owner_at(place);
            self.adopt(of, values, owner);
        }
    }

    pub(super) fn assign(&mut self, target: NodeId, value: NodeId) {
        let place = self.place(target);
        if self.plan.traits.has_parents {
            let owner = self.owner_at(&place);
            let innermost = std::iter::successors(Some(&place), |outer| {
                if let PlaceKind::Unwrapped(inner) = &outer.kind { Some(&**inner) } else { None }
            });
            self.owners.extend(innermost.map(|place| (place.node, owner)));
        }
        let values = self.append(target, value).unwrap_or_else(|| self.expression(value));
        self.write(&place, values, true);
    }

    pub(super) fn move_between(&mut self, to: NodeId, from: NodeId) {
        let (target, source) = (self.place(to), self.place(from));
        let Node { of: mut moved, span, .. } = self.typed[from];
        let (taken, null) = (self.read(&source), self.zeros(moved));
        let mut values = self.keep_strings(from, taken);
        self.write(&source, null, false);
        if self.typed.types.optional_depth(self.typed[to].of) < self.typed.types.optional_depth(moved) {
            values = self.unwrap(moved, &values, span, "unwrap of null");
            moved = self.typed.types.payload(moved).unwrap_or(moved);
        }
        let values = self.convert(values, moved, self.typed[to].of, span);
        self.write(&target, values.clone(), true);
        self.hand_to(&target, &values);
    }

    pub(super) fn swap(&mut self, left: NodeId, right: NodeId) {
        let places = [self.place(left), self.place(right)];
        let contents = places.each_ref().map(|place| {
            let values = self.read(place);
            self.keep_strings(place.node, values)
        });
        for (place, values) in places.iter().zip(contents.into_iter().rev()) {
            self.hand_to(place, &values);
            self.write(place, values, false);
        }
    }
}
