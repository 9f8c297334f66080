//! Lowers a checked program. Every value is a run of 32-bit words, and a function with type variables is compiled
//! once for each list of types that they stand for.

mod body;
mod debug_types;

use rustc_hash::FxHashMap;

use super::library::Primitive;
use super::tree::{FunctionIndex, Implementation, Module, Waiting};
use super::types::{Signature, Type, TypeList, Types};
use crate::diagnostic::Diagnostic;
use crate::ir::{
    self, Binary, Builder, Conversion, Data, DataId, FunctionId, Profile, Program, Scalar, Symbol, Value,
    Values,
};
use crate::lang::Compilation;
use crate::limits;
use crate::source::{FileId, Span};
use debug_types::DebugTypes;

const WORD: Scalar = Scalar::I32;
/// The first function value. It is far from any number that a program is likely to cast to a function by mistake.
const FIRST_HANDLE: u32 = 0x5a11_0001;

pub fn lower(module: Module, profile: Profile, compilation: &mut Compilation) -> Option<Program> {
    let Module { types, functions, main, separable } = module;
    let Some(main) = main.filter(|&main| matches!(functions[main].implementation, Implementation::Body(_)))
    else {
        let is_empty = compilation.main_file().text.trim().is_empty();
        let message = if is_empty { "the file is empty" } else { "there is no `main` to run" };
        let error = Diagnostic::error(Span::new(FileId::MAIN, 0, 0), message);
        compilation.diagnostics.report(error.hint("a program needs a function such as `void main int 42`"));
        return None;
    };
    let mut program = Program::new(profile);
    program.outline.functions = separable;
    let [table, table_length] =
        ["table", "table length"].map(|name| program.add_data(Data::default().named(name)));
    let mut lowering = Lowering {
        functions: &functions,
        main,
        types,
        program,
        instances: FxHashMap::default(),
        pending: Vec::new(),
        generic_instances: 0,
        handles: FxHashMap::default(),
        table,
        table_length,
        debug_types: DebugTypes::new(table),
        labels: FxHashMap::default(),
    };
    lowering.all().map_err(|error| compilation.diagnostics.report(*error)).ok()?;
    let program = lowering.program;
    compilation.release(functions);
    Some(program)
}

/// A limit that only some copy of a generic function passes.
type Lowered<T> = Result<T, Box<Diagnostic>>;

struct Lowering<'a> {
    functions: &'a Vec<super::tree::Function>,
    main: FunctionIndex,
    types: Types,
    program: Program,
    instances: FxHashMap<(FunctionIndex, TypeList), FunctionId>,
    pending: Vec<(FunctionId, FunctionIndex, TypeList)>,
    generic_instances: usize,
    /// The index in `table` of each function that is used as a value.
    handles: FxHashMap<FunctionId, u32>,
    /// For each function value, its address and then its [`Lowering::shape`].
    table: DataId,
    table_length: DataId,
    debug_types: DebugTypes,
    labels: FxHashMap<Waiting, u32>,
}

impl Lowering<'_> {
    fn all(&mut self) -> Lowered<()> {
        self.entry()?;
        // A breakpoint should take in a function that nothing calls yet.
        for (index, function) in (0..).map(FunctionIndex).zip(self.functions) {
            let has_body = matches!(function.implementation, Implementation::Body(_));
            if self.program.profile == Profile::Debug && has_body && function.variables.is_empty() {
                self.instance(index, TypeList::new())?;
            }
        }
        self.pending.reverse();
        while let Some((id, index, arguments)) = self.pending.pop() {
            let function = body::lower(self, index, &arguments)?;
            self.program.define_function(id, function);
        }
        self.program.data[self.table_length.index()].push_word(self.handles.len() as u64);
        self.debug_types.set_handle_count(&mut self.program, self.handles.len() as u32);
        Ok(())
    }

    /// Reads the arguments, applies `main` and prints its results.
    fn entry(&mut self) -> Lowered<()> {
        let signature = &self.functions[self.main].signature;
        let mut builder =
            Builder::new(self.program.profile, "<start>", None, ir::Signature::new(&[], &[WORD]));
        let count = builder.integer(WORD, signature.parameters.len() as i64);
        builder.runtime("shoal_require_arguments", &[count]);
        let argument = |(index, &parameter): (usize, &Type)| {
            let request = [
                builder.integer(WORD, index as i64),
                builder.integer(Scalar::BOOLEAN, (parameter == Type::CHAR).into()),
            ];
            builder.runtime_value("shoal_number_argument", &request, WORD)
        };
        let arguments: Values = signature.parameters.iter().enumerate().map(argument).collect();
        let main = self.instance(self.main, TypeList::new())?;
        let results = builder.call_function(main, &arguments, &vec![WORD; signature.results.len()]);
        for (number, result) in (1..).zip(results) {
            let heading =
                builder.address(Symbol::Data(self.program.text(format!("Result #{number}: ").as_bytes())));
            builder.runtime("shoal_write_text", &[heading]);
            let wide = builder.convert(Conversion::Signed, Scalar::I64, result);
            builder.runtime("shoal_write_integer", &[wide]);
            let line_feed = builder.integer(WORD, b'\n'.into());
            builder.runtime("shoal_write_byte", &[line_feed]);
        }
        let status = builder.zero(WORD);
        builder.return_values(&[status]);
        self.program.define_function(Program::ENTRY, builder.finish());
        Ok(())
    }

    fn instance(&mut self, index: FunctionIndex, mut arguments: TypeList) -> Lowered<FunctionId> {
        // Recursion can build ever larger function types. They all have one size, so past a point one copy serves.
        const HEAVIEST: usize = 16;
        arguments
            .iter_mut()
            .filter(|of| self.types.weight(**of) > HEAVIEST)
            .for_each(|of| *of = Type::ANY_FUNCTION);
        let key = (index, arguments);
        if let Some(&id) = self.instances.get(&key) {
            return Ok(id);
        }
        self.generic_instances += usize::from(!key.1.is_empty());
        if self.generic_instances > limits::INSTANTIATIONS {
            let message = format!(
                "this passes the limit of {} instantiations of generic functions",
                limits::INSTANTIATIONS
            );
            return Err(Diagnostic::error(self.functions[index].span, message).into());
        }
        let id = self.program.declare_function();
        self.pending.push((id, index, key.1.clone()));
        self.instances.insert(key, id);
        Ok(id)
    }

    /// Of types whose variables have been substituted.
    fn words(&self, list: &[Type]) -> usize {
        self.types.size(list).expect("no type variable is left")
    }

    fn machine_signature(&self, signature: &Signature) -> ir::Signature {
        let words = |list: &[Type]| std::iter::repeat_n(WORD, self.words(list)).collect();
        ir::Signature { parameters: words(&signature.parameters), results: words(&signature.results) }
    }

    /// What `do` compares: a cast may change a function's types, but its sizes must stay.
    fn shape(&self, signature: &Signature) -> u32 {
        (self.words(&signature.parameters) << 16 | self.words(&signature.results)) as u32
    }

    fn handle(&mut self, function: FunctionId, signature: &Signature) -> u32 {
        let (next, shape) = (self.handles.len() as u32, self.shape(signature));
        let index = *self.handles.entry(function).or_insert_with(|| {
            let table = &mut self.program.data[self.table.index()];
            table.push_address(Symbol::Function(function));
            table.push_word(shape.into());
            next
        });
        FIRST_HANDLE + index
    }

    /// A primitive as a function. Each `the div` has its own, so that an error can be placed at it.
    fn wrap(&mut self, primitive: Primitive, index: FunctionIndex, span: Span) -> FunctionId {
        let function = &self.functions[index];
        let mut builder = Builder::new(
            self.program.profile,
            &function.name,
            Some(span),
            self.machine_signature(&function.signature),
        );
        let parameters =
            self.declare_parameters(&mut builder, &function.signature.parameters, span, |_| false);
        builder.statement(span);
        let arguments: Values = parameters.iter().flatten().map(|&local| builder.get(local)).collect();
        let results = perform(&mut builder, primitive, &arguments);
        builder.return_values(&results);
        let id = self.program.declare_function();
        self.program.define_function(id, builder.finish());
        id
    }

    /// Returns the words of each. `is_cut` says which are cut to a signed byte on entry.
    fn declare_parameters(
        &mut self,
        builder: &mut Builder,
        list: &[Type],
        span: Span,
        is_cut: impl Fn(usize) -> bool,
    ) -> Vec<ir::Locals> {
        let mut incoming = builder.parameters().into_iter();
        let declare = |(index, &of): (usize, &Type)| {
            let parts: Vec<(u32, Scalar)> =
                (0..self.words(&[of]) as u32).map(|word| (word * WORD.bytes(), WORD)).collect();
            let described = self.debug_types.describe(of, &self.types, &mut self.program);
            let locals = builder.variable(&format!("${}", index + 1), span, described, &parts);
            for (&local, mut value) in locals.iter().zip(&mut incoming) {
                if is_cut(index) {
                    let byte = builder.convert(Conversion::Signed, Scalar::I8, value);
                    value = builder.convert(Conversion::Signed, WORD, byte);
                }
                builder.set(local, value);
            }
            locals
        };
        let parameters = list.iter().enumerate().map(declare).collect();
        builder.end_parameters();
        parameters
    }

    fn label(&mut self, waiting: Waiting) -> u32 {
        *self.labels.entry(waiting).or_insert_with(|| {
            self.program.labels.push(waiting.show(self.functions));
            self.program.labels.len() as u32 - 1
        })
    }
}

fn perform(builder: &mut Builder, primitive: Primitive, arguments: &[Value]) -> Values {
    let operation = match primitive {
        Primitive::Add => Binary::Add,
        Primitive::Subtract => Binary::Subtract,
        Primitive::Multiply => Binary::Multiply,
        Primitive::Divide => Binary::Divide,
        Primitive::Duplicate => return Values::from_elem(arguments[0], 2),
        Primitive::Discard => return Values::new(),
        Primitive::Input => return Values::from_elem(builder.runtime_value("shoal_read_byte", &[], WORD), 1),
        Primitive::Print => {
            builder.runtime("shoal_write_byte", arguments);
            return Values::new();
        }
    };
    Values::from_elem(builder.binary(operation, arguments[0], arguments[1]), 1)
}
