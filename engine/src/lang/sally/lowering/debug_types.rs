//! Sally's types as the debugger sees them.

use rustc_hash::FxHashMap;

use super::{FIRST_HANDLE, WORD};
use crate::ir::debug::{self, Member, Record, RecordKind, Role, Shape};
use crate::ir::{DataId, Program, TypeId};
use crate::lang::sally::types::{Form, Type, TypeList, Types};

pub struct DebugTypes {
    known: FxHashMap<Type, TypeId>,
    tuples: FxHashMap<TypeList, TypeId>,
    function_table: DataId,
}

impl DebugTypes {
    pub fn new(function_table: DataId) -> DebugTypes {
        DebugTypes { known: FxHashMap::default(), tuples: FxHashMap::default(), function_table }
    }

    pub fn describe(&mut self, of: Type, types: &Types, program: &mut Program) -> TypeId {
        if let Some(&known) = self.known.get(&of) {
            return known;
        }
        // Named types can be nested to any depth, so the parts are worked through from a list.
        let mut pending = vec![of];
        while let Some(&next) = pending.last() {
            if let Form::Named { parts, .. } = types.form(next)
                && let Some(&part) = parts.iter().find(|part| !self.known.contains_key(part))
            {
                pending.push(part);
                continue;
            }
            let described = debug::Type::new(types.show(next), bytes(next, types), self.shape(next, types));
            self.known.insert(next, program.add_type(described));
            pending.pop();
        }
        self.known[&of]
    }

    /// Several results are a tuple.
    pub fn results(&mut self, list: &TypeList, types: &Types, program: &mut Program) -> Option<TypeId> {
        let last = list.iter().fold(None, |_, &of| Some(self.describe(of, types, program)));
        if list.len() <= 1 {
            return last;
        }
        let (shape, size) =
            (self.record(RecordKind::Tuple, list, types), list.iter().map(|&of| bytes(of, types)).sum());
        let tuple = || program.add_type(debug::Type::new(types.show_all(list, ""), size, shape));
        Some(*self.tuples.entry(list.clone()).or_insert_with(tuple))
    }

    fn shape(&self, of: Type, types: &Types) -> Shape {
        match types.form(of) {
            Form::Char => Shape::SignedCharacter,
            Form::Function(_) | Form::AnyFunction => {
                Shape::Handle { table: self.function_table, first: FIRST_HANDLE, count: 0 }
            }
            Form::Named { parts, .. } => self.record(RecordKind::Named, parts, types),
            Form::Int | Form::Faulty | Form::Variable(_) => Shape::Signed,
        }
    }

    /// The parts must be described already.
    fn record(&self, kind: RecordKind, parts: &[Type], types: &Types) -> Shape {
        let mut end = 0;
        let member = |&part: &Type| {
            let offset = end;
            end += bytes(part, types);
            Member { name: String::new(), type_id: self.known[&part], offset, role: Role::Owned }
        };
        Shape::Record(Record { kind, members: parts.iter().map(member).collect(), class: None })
    }

    /// Known only once every body has been lowered.
    pub fn set_handle_count(&self, program: &mut Program, total: u32) {
        for described in &mut program.types {
            if let Shape::Handle { count, .. } = &mut described.shape {
                *count = total;
            }
        }
    }
}

fn bytes(of: Type, types: &Types) -> u32 {
    types.size(&[of]).unwrap_or(0) as u32 * WORD.bytes()
}
