//! How values and objects lie in memory. The runtime's `regions` module has the same layouts.

use std::rc::Rc;

use super::*;

/// An array or a dictionary starts with these words.
pub const LENGTH: i32 = 0;
pub const CAPACITY: i32 = 8;
pub const ELEMENTS: i32 = 16;
pub const OWNER: i32 = 24;
pub const ARRAY_BYTES: u32 = 32;
/// A dictionary's length counts the entries that were removed; this one does not.
pub const LIVE_ENTRIES: i32 = 32;
pub const DICTIONARY_BYTES: u32 = 56;
/// An entry is its key, a hash that is zero once it is removed, a serial number, and its value.
pub const ENTRY_HASH: u32 = 8;
pub const ENTRY_VALUE: u32 = 16;
/// A closure is its table, then, if it captures anything, its region and its captures.
pub const CLOSURE_REGION: i32 = 8;

#[derive(Default)]
pub struct Layout {
    pub bytes: u32,
    pub alignment: u32,
    pub parts: Vec<(u32, Scalar)>,
    /// Of a tuple's components, an object's members or an optional's payload.
    pub offsets: Vec<u32>,
}

impl Layout {
    fn scalar(scalar: Scalar) -> Layout {
        Layout {
            bytes: scalar.bytes(),
            alignment: scalar.bytes(),
            parts: vec![(0, scalar)],
            offsets: Vec::new(),
        }
    }

    fn append(&mut self, field: &Layout) {
        self.alignment = self.alignment.max(field.alignment);
        let offset = self.bytes.next_multiple_of(field.alignment.max(1));
        self.parts.extend(field.parts.iter().map(|&(within, scalar)| (offset + within, scalar)));
        self.offsets.push(offset);
        self.bytes = offset + field.bytes;
    }

    pub fn scalars(&self) -> impl Iterator<Item = Scalar> {
        self.parts.iter().map(|part| part.1)
    }
}

#[derive(Default)]
pub struct Layouts {
    values: Vec<Option<Rc<Layout>>>,
    classes: FxHashMap<ClassId, Rc<Layout>>,
    members: FxHashMap<MemberId, u32>,
}

impl Module<'_, '_> {
    /// Whether an optional of this type is a zero address when it is null, and so needs no flag.
    pub(super) fn is_address(&self, of: Type) -> bool {
        matches!(
            self.typed.types.seen(of),
            Shape::String
                | Shape::Array(_)
                | Shape::Dictionary { .. }
                | Shape::Class(_)
                | Shape::Function(..)
                | Shape::Routine(_)
        )
    }

    fn record(&mut self, mut layout: Layout, fields: impl IntoIterator<Item = Type>) -> Layout {
        fields.into_iter().for_each(|field| layout.append(&self.layout(field)));
        Layout { bytes: layout.bytes.next_multiple_of(layout.alignment.max(1)), ..layout }
    }

    pub(super) fn layout(&mut self, of: Type) -> Rc<Layout> {
        if let Some(Some(known)) = self.layouts.values.get(of.index()) {
            return known.clone();
        }
        let layout = Rc::new(match *self.typed.types.seen(of) {
            Shape::Error | Shape::Never | Shape::Null => Layout::default(),
            Shape::Bool => Layout::scalar(Scalar::BOOLEAN),
            Shape::Char => Layout::scalar(Scalar::I32),
            Shape::Float => Layout::scalar(Scalar::F32),
            Shape::Double => Layout::scalar(Scalar::F64),
            Shape::Integer(integer) => Layout::scalar(
                [Scalar::I8, Scalar::I16, Scalar::I32, Scalar::I64][integer.bytes.ilog2() as usize],
            ),
            Shape::Tuple(ref components) => {
                self.record(Layout::default(), components.iter().map(|component| component.1))
            }
            Shape::Optional(payload) if !self.is_address(payload) => {
                self.record(Layout::scalar(Scalar::BOOLEAN), [payload])
            }
            _ => Layout::scalar(POINTER),
        });
        self.layouts.values.resize(self.typed.types.all().len(), None);
        self.layouts.values[of.index()] = Some(layout.clone());
        layout
    }

    /// Whether instances start with the address of their class. They do if anything may have to ask for it.
    pub(super) fn has_header(&self, class: ClassId) -> bool {
        self.plan.traits.has_parents
            || self.typed[class].base.is_some()
            || !self.typed[class].subclasses.is_empty()
    }

    pub(super) fn instance_layout(&mut self, class: ClassId) -> Rc<Layout> {
        if let Some(known) = self.layouts.classes.get(&class) {
            return known.clone();
        }
        let typed = self.typed;
        let start = if self.has_header(class) { Layout::scalar(POINTER) } else { Layout::default() };
        let layout = self.record(start, typed[class].members.iter().map(|&member| typed[member].of));
        self.layouts.members.extend(typed[class].members.iter().copied().zip(layout.offsets.iter().copied()));
        // Even an empty object has an address of its own.
        let layout = Rc::new(Layout { bytes: layout.bytes.max(1).next_multiple_of(8), ..layout });
        self.layouts.classes.insert(class, layout.clone());
        layout
    }

    pub(super) fn member_offset(&mut self, member: MemberId) -> i32 {
        self.instance_layout(self.typed[member].class);
        self.layouts.members[&member] as i32
    }

    pub(super) fn closure_layout(&mut self, routine: RoutineId) -> Layout {
        let typed = self.typed;
        let captures = &typed[routine].captures;
        let start =
            Layout { bytes: if captures.is_empty() { 8 } else { 16 }, alignment: 8, ..Layout::default() };
        self.record(start, captures.iter().map(|&item| typed[item].of))
    }

    pub(super) fn entry_bytes(&mut self, value: Type) -> u32 {
        ENTRY_VALUE + self.layout(value).bytes.next_multiple_of(8)
    }
}
