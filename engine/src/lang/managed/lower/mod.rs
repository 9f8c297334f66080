//! Turns a checked program into IR.

mod describe;
mod expression;
mod helpers;
mod memory;
mod place;
mod statement;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub use describe::describe_text;
use helpers::Helper;
use place::Place;

use super::tree::{Function, Module, Storage};
use super::types::{Type, Types};
use crate::ir::debug::Global;
use crate::ir::{
    Block, Builder, Data, DataId, FunctionId, Local, Profile, Program, Scalar, Signature, Symbol, TypeId,
    Value, Values,
};
use crate::source::Sources;
use crate::syntax::Id;

pub fn lower(module: &Module, sources: &Sources, profile: Profile) -> Program {
    let mut program = Program::new(profile);
    for _ in 1..module.functions.count() {
        program.declare_function();
    }
    let globals = program.add_data(Data::default());
    let mut lowering = Lowering {
        module,
        types: &module.types,
        sources,
        program,
        code: Builder::new(profile, "", None, Signature::default()),
        is_made_up: true,
        homes: vec![Home::Locals(SmallVec::new()); module.variables.count()],
        globals,
        loops: Vec::new(),
        helpers: FxHashMap::default(),
        unwritten: Vec::new(),
        described: FxHashMap::default(),
        shapeless: Vec::new(),
    };
    lowering.place_globals();
    for (id, function) in module.functions.iter() {
        lowering.function(id, function);
    }
    lowering.write_helpers();
    lowering.describe_shapes();
    lowering.program
}

#[derive(Clone)]
enum Home {
    Locals(SmallVec<[Local; 4]>),
    /// An offset among the globals.
    Global(u32),
}

struct Lowering<'a> {
    module: &'a Module,
    types: &'a Types,
    sources: &'a Sources,
    program: Program,
    /// The function being written.
    code: Builder,
    is_made_up: bool,
    homes: Vec<Home>,
    globals: DataId,
    /// Where `continue` and `break` go, innermost last.
    loops: Vec<(Block, Block)>,
    helpers: FxHashMap<Helper, FunctionId>,
    unwritten: Vec<(Helper, FunctionId)>,
    described: FxHashMap<Type, TypeId>,
    shapeless: Vec<(Type, TypeId)>,
}

fn function_id(function: Id<Function>) -> FunctionId {
    FunctionId(function.index() as u32)
}

impl Lowering<'_> {
    fn place_globals(&mut self) {
        let is_debug = self.code.is_debug();
        let mut offset = 0;
        for (id, variable) in self.module.variables.iter() {
            if variable.storage == Storage::Global || (is_debug && variable.storage == Storage::PrivateGlobal)
            {
                self.homes[id.index()] = Home::Global(offset);
                if is_debug {
                    let (name, type_id) =
                        (self.sources.text(variable.span).into(), self.describe(variable.of));
                    let global = Global { name, span: variable.span, type_id, data: self.globals, offset };
                    self.program.globals.push(global);
                }
                offset += self.types.layout(variable.of).bytes.next_multiple_of(8);
            }
        }
        self.program.data[self.globals.index()] = Data::zeroed(offset as usize).named("globals");
    }

    /// Shows the globals to the collector, and gives them their zeros.
    fn start_globals(&mut self) {
        let bytes = self.program.data[self.globals.index()].bytes.len();
        if bytes == 0 {
            return;
        }
        let roots =
            [self.code.address(Symbol::Data(self.globals)), self.code.integer(Scalar::I64, bytes as i64)];
        self.code.runtime("shoal_heap_set_roots", &roots);
        for (id, variable) in self.module.variables.iter() {
            if matches!(self.homes[id.index()], Home::Global(_))
                && self.types.layout(variable.of).needs_filling
            {
                let (zero, place) = (self.zero(variable.of, &[]), self.variable_place(id));
                self.write(&place, variable.of, &zero);
            }
        }
    }

    fn function(&mut self, id: Id<Function>, function: &Function) {
        self.begin(&function.name, function.span, &function.parameter_types, function.result);
        self.code.scope().span = function.body.span;
        if function.result != Type::VOID && !self.is_made_up {
            self.code.info().result = Some(self.describe(function.result));
        }
        for (&parameter, values) in function.parameters.iter().zip(self.parameters(&function.parameter_types))
        {
            self.declare(parameter, &values);
        }
        self.code.end_parameters();
        if id == Module::ENTRY {
            self.start_globals();
        }
        if self.statements(&function.body.statements) {
            if let Some(end) = function.body.end {
                self.stop(end);
            }
            let zero = self.zero(function.result, &[]);
            self.code.return_values(&zero);
        }
        self.end(function_id(id));
    }

    fn begin(&mut self, name: &str, span: Option<crate::source::Span>, parameters: &[Type], result: Type) {
        let parameters = parameters.iter().flat_map(|&parameter| self.types.scalars(parameter)).collect();
        let signature = Signature { parameters, results: self.types.scalars(result).collect() };
        self.code = Builder::new(self.program.profile, name, span, signature);
        self.is_made_up = span.is_none();
    }

    fn end(&mut self, id: FunctionId) {
        let idle = Builder::new(self.program.profile, "", None, Signature::default());
        self.program.define_function(id, std::mem::replace(&mut self.code, idle).finish());
    }

    /// The values of each parameter of the function being written.
    fn parameters(&self, types: &[Type]) -> Vec<Values> {
        let mut all = self.code.parameters().into_iter();
        types.iter().map(|&of| all.by_ref().take(self.types.layout(of).parts.len()).collect()).collect()
    }

    fn result_scalars(&self, result: Type) -> SmallVec<[Scalar; 4]> {
        self.types.scalars(result).collect()
    }

    fn call(&mut self, function: FunctionId, arguments: &[Value], result: Type) -> Values {
        let results = self.result_scalars(result);
        self.code.call_function(function, arguments, &results)
    }

    fn declare(&mut self, id: Id<super::tree::Variable>, values: &[Value]) {
        let variable = &self.module.variables[id];
        if matches!(self.homes[id.index()], Home::Locals(_)) {
            let locals = if self.is_made_up || !self.code.is_debug() {
                values.iter().map(|&value| self.code.local(self.code.scalar(value))).collect()
            } else {
                let name = match variable.storage {
                    Storage::Receiver(name) => name,
                    _ => self.sources.text(variable.span),
                };
                let type_id = self.describe(variable.of);
                self.code.variable(name, variable.span, type_id, &self.types.layout(variable.of).parts)
            };
            self.homes[id.index()] = Home::Locals(locals);
        }
        let place: Place = self.variable_place(id);
        self.write(&place, variable.of, values);
    }
}
