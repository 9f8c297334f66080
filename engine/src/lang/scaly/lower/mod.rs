//! A checked program and its plan of regions in, IR out.
//!
//! A value is a flat list of scalars: tuples and most optionals are unpacked, and objects and strings are addresses.
//! A function takes its closure, its parameters, the regions it needs and, if it throws, the handlers above it. It
//! gives its result and, if it throws, the address of what it threw or zero.

mod calls;
mod collections;
mod control;
mod debug_types;
mod descriptors;
mod expressions;
mod function;
mod layout;
mod library;
mod operators;
mod places;
mod regions;
mod throwing;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ages::{Age, Plan, region_inputs};
use super::tree::Keyword;
use super::typed::*;
use super::types::{Shape, Type};
use crate::ir::{
    self, Binary, Builder, Comparison, Conversion, Data, DataId, Memory, Profile, Program, Scalar, Symbol,
    Value, Values,
};
use crate::source::{Sources, Span};

const POINTER: Scalar = Scalar::POINTER;

/// What the functions of a program share.
struct Module<'t, 'a> {
    typed: &'t Typed<'a>,
    plan: &'t Plan,
    sources: &'t Sources,
    program: Program,
    layouts: layout::Layouts,
    descriptors: descriptors::Descriptors,
    described: debug_types::Described,
    /// Holds the address of the top level's region.
    root_region: DataId,
    /// A word that says whether it has a value, then the value.
    globals: FxHashMap<ItemId, DataId>,
    /// The top-level `let` items whose value is a literal.
    constants: FxHashMap<ItemId, NodeId>,
    /// The items that grow by `text = text + ...`.
    appended: FxHashSet<ItemId>,
}

pub fn lower(typed: &Typed, plan: &Plan, sources: &Sources, profile: Profile) -> Program {
    let mut program = Program::new(profile);
    // A function has the same number here as in the checked program.
    typed.functions[1..].iter().for_each(|_| _ = program.declare_function());
    let root_region = program.add_data(Data::zeroed(8).named("root region"));
    let (layouts, descriptors, described, globals, constants, appended) = Default::default();
    let mut module = Module {
        typed,
        plan,
        sources,
        program,
        layouts,
        descriptors,
        described,
        root_region,
        globals,
        constants,
        appended,
    };
    module.survey();
    for index in 0..typed.functions.len() as u32 {
        let function = function::lower(&mut module, FunctionId(index));
        module.program.define_function(ir::FunctionId(index), function);
    }
    module.finish_closures();
    module.program
}

impl Module<'_, '_> {
    fn is_debug(&self) -> bool {
        self.program.profile == Profile::Debug
    }

    fn survey(&mut self) {
        let typed = self.typed;
        for (id, item) in (0..).map(ItemId).zip(&typed.items) {
            if item.is_global && (item.is_used_by_functions || self.is_debug()) {
                let bytes = 8 + self.layout(item.of).bytes as usize;
                let data = self.program.add_data(
                    Data::zeroed(bytes).named(["global ", &item.qualifier, item.name.text].concat()),
                );
                self.globals.insert(id, data);
                self.describe_global(item, data);
            }
        }
        for node in &typed.nodes {
            match node.kind {
                NodeKind::Declare(item, Some(value))
                    if !self.is_debug()
                        && typed[item].kind == ItemKind::Declared(Keyword::Let)
                        && typed[item].is_used_by_functions
                        && matches!(typed[value].kind, NodeKind::Constant(_) | NodeKind::Float(_)) =>
                {
                    self.constants.insert(item, value);
                }
                NodeKind::Assign(place, value) => {
                    self.appended.extend(library::appended_item(typed, place, value).map(|(item, _)| item))
                }
                _ => {}
            }
        }
    }
}
