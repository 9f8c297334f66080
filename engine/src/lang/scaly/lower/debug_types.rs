//! Describes types to the debugger.

use super::layout::{ELEMENTS, ENTRY_HASH, ENTRY_VALUE, LENGTH};
use super::*;
use crate::ir::TypeId;
use crate::ir::debug::{self, Elements, Record, RecordKind, Role, Sequence, SequenceKind};

#[derive(Default)]
pub struct Described {
    values: FxHashMap<Type, TypeId>,
    instances: FxHashMap<ClassId, TypeId>,
    /// What the address in a value of some other type points at.
    targets: FxHashMap<Type, TypeId>,
}

fn field(name: &str, type_id: TypeId, offset: u32, role: Role) -> debug::Member {
    debug::Member { name: name.into(), type_id, offset, role }
}

impl Module<'_, '_> {
    /// Nothing is described in a release build, where the id goes unused.
    pub(super) fn debug_type(&mut self, of: Type) -> TypeId {
        if !self.is_debug() {
            return TypeId(0);
        }
        if let Some(&known) = self.described.values.get(&of) {
            return known;
        }
        let (types, layout) = (&self.typed.types, self.layout(of));
        let id = self.program.add_type(debug::Type::new(
            self.typed.type_name(of),
            layout.bytes,
            debug::Shape::Void,
        ));
        self.described.values.insert(of, id);
        self.program.types[id.index()].shape = match *types.seen(of) {
            Shape::Error | Shape::Never => debug::Shape::Void,
            Shape::Tuple(_) if of == Type::VOID => debug::Shape::Void,
            Shape::Null => debug::Shape::Null,
            Shape::Bool => debug::Shape::Boolean,
            Shape::Char => debug::Shape::Character,
            Shape::Integer(integer) if integer.is_signed => debug::Shape::Signed,
            Shape::Integer(_) => debug::Shape::Unsigned,
            Shape::Float | Shape::Double => debug::Shape::Float,
            Shape::Pointer => debug::Shape::Address,
            Shape::Tuple(ref components) => {
                let role = |of: Type| if types.only_views(of) { Role::Shared } else { Role::Owned };
                let members = components
                    .iter()
                    .zip(&layout.offsets)
                    .map(|(&(name, of), &offset)| field(name, self.debug_type(of), offset, role(of)));
                debug::Shape::Record(Record {
                    kind: RecordKind::Tuple,
                    members: members.collect(),
                    class: None,
                })
            }
            Shape::Optional(payload) if !self.is_address(payload) => {
                debug::Shape::Optional { payload: self.debug_type(payload), offset: layout.offsets[0] }
            }
            _ if types.is_reference(of) => {
                debug::Shape::Alias(self.debug_type(types.referent(types.innermost(of))))
            }
            _ => debug::Shape::Reference(self.target(types.innermost(of))),
        };
        id
    }

    fn target(&mut self, of: Type) -> TypeId {
        if let Some(class) = self.typed.types.class(of) {
            return self.instance_type(class);
        }
        if let Some(&known) = self.described.targets.get(&of) {
            return known;
        }
        let id = self.program.add_type(debug::Type::new(self.typed.type_name(of), 8, debug::Shape::Void));
        self.described.targets.insert(of, id);
        let sequence = |kind, element, elements| {
            debug::Shape::Sequence(Sequence { kind, element, length: LENGTH as u32, elements })
        };
        let behind = Elements::Behind(ELEMENTS as u32);
        let (bytes, shape) = match *self.typed.types.shape(of) {
            Shape::String => {
                let byte = self.program.add_type(debug::Type::new("byte", 1, debug::Shape::Character));
                (8, sequence(SequenceKind::Text, byte, Elements::Inline(8)))
            }
            Shape::Array(element) => {
                (layout::ARRAY_BYTES, sequence(SequenceKind::List, self.debug_type(element), behind))
            }
            Shape::Dictionary { key, value } => {
                let members =
                    [("key", key, 0), ("value", value, ENTRY_VALUE), ("hash", Type::INT, ENTRY_HASH)];
                let members = members
                    .map(|(name, of, offset)| field(name, self.debug_type(of), offset, Role::Owned))
                    .to_vec();
                let entry = debug::Type::new(
                    "entry",
                    self.entry_bytes(value),
                    debug::Shape::Record(Record { kind: RecordKind::Tuple, members, class: None }),
                );
                (layout::DICTIONARY_BYTES, sequence(SequenceKind::Map, self.program.add_type(entry), behind))
            }
            // No closure has this class; having one makes the debugger look for the real one.
            _ => (
                8,
                debug::Shape::Record(Record {
                    kind: RecordKind::Closure,
                    members: Vec::new(),
                    class: Some(self.program.add_data(Data::zeroed(8))),
                }),
            ),
        };
        (self.program.types[id.index()].bytes, self.program.types[id.index()].shape) = (bytes, shape);
        id
    }

    fn instance_type(&mut self, class: ClassId) -> TypeId {
        if let Some(&known) = self.described.instances.get(&class) {
            return known;
        }
        let (typed, layout) = (self.typed, self.instance_layout(class));
        let id = self.program.add_type(debug::Type::new(
            typed.class_name(class),
            layout.bytes,
            debug::Shape::Void,
        ));
        self.described.instances.insert(class, id);
        let describe = |(&member, &offset): (&MemberId, &u32)| {
            let Member { name, kind, of, .. } = typed[member];
            let role = match kind {
                MemberKind::Parent(_) => Role::Parent,
                _ if self.plan.traits.mentions_reference(of) => Role::Borrowed,
                MemberKind::Declared(Keyword::Var) => Role::Shared,
                _ if typed.types.only_views(of) => Role::Shared,
                _ => Role::Owned,
            };
            field(name.text, self.debug_type(of), offset, role)
        };
        let members = typed[class].members.iter().zip(&layout.offsets).map(describe).collect();
        let record = Record {
            kind: RecordKind::Named,
            members,
            class: self.has_header(class).then(|| self.class_data(class)),
        };
        self.program.types[id.index()].shape = debug::Shape::Record(record);
        typed[class].subclasses.iter().for_each(|&subclass| _ = self.instance_type(subclass));
        id
    }

    pub(super) fn describe_closure(&mut self, routine: RoutineId, text: String, table: DataId) {
        if self.is_debug() {
            let (typed, layout) = (self.typed, self.closure_layout(routine));
            let captures = typed[routine].captures.iter().zip(layout.offsets);
            let members = captures
                .map(|(&item, offset)| {
                    field(typed[item].name.text, self.debug_type(typed[item].of), offset, Role::Borrowed)
                })
                .collect();
            let record = Record { kind: RecordKind::Closure, members, class: Some(table) };
            self.program.add_type(debug::Type::new(text, layout.bytes, debug::Shape::Record(record)));
        }
    }

    pub(super) fn describe_global(&mut self, item: &Item, data: DataId) {
        if self.is_debug() {
            let (name, type_id) = ([&item.qualifier, item.name.text].concat(), self.debug_type(item.of));
            self.program.globals.push(debug::Global { name, span: item.name.span, type_id, data, offset: 8 });
        }
    }
}
