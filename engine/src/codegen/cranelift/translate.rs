//! One function of the IR to Cranelift's IR: storage, calls and control flow.

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{self as clif, AbiParam, InstBuilder, MemFlagsData, SourceLoc, types};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::arithmetic::{self, machine_type};
use super::{extract, target};
use crate::codegen::MachineCode;
use crate::ir::{
    Block, Body, Callee, Instruction, Link, LocalData, Scalar, Signature, Slot, Terminator, Value,
};

/// Allocations that one thread reuses from function to function.
pub struct Workshop {
    context: Context,
    builder: FunctionBuilderContext,
}

impl Workshop {
    pub fn new() -> Workshop {
        Workshop { context: Context::new(), builder: FunctionBuilderContext::new() }
    }

    pub fn compile(&mut self, body: &Body) -> MachineCode {
        let target = target::for_body(body);
        self.context.clear();
        self.context.func.signature = signature(CallConv::Tail, &body.signature);
        // Locations are stored relative to the first, and one less than that would read as "none".
        self.context.func.params.ensure_base_srcloc(SourceLoc::new(0));
        let order = body.reverse_postorder();
        let mut translator =
            Translator::new(FunctionBuilder::new(&mut self.context.func, &mut self.builder), body);
        order.iter().for_each(|&block| translator.block(block));
        let mut builder = translator.builder;
        builder.seal_all_blocks();
        builder.finalize(target.frontend_config());

        if let Err(error) = self.context.compile(target, &mut ControlPlane::default()) {
            panic!("Cranelift refused a function: {:?}", error.inner);
        }

        let compiled = self.context.compiled_code().expect("it has just been compiled");
        extract::machine_code(compiled, &self.context.func, body)
    }
}

fn signature(convention: CallConv, described: &Signature) -> clif::Signature {
    let parameter = |&scalar| match AbiParam::new(machine_type(scalar)) {
        narrow if convention == CallConv::SystemV && scalar.bytes() < 4 => narrow.uext(),
        whole => whole,
    };
    let (params, returns) =
        (described.parameters.iter().map(parameter), described.results.iter().map(parameter));
    clif::Signature { params: params.collect(), returns: returns.collect(), call_conv: convention }
}

#[derive(Clone, Copy)]
enum Storage {
    Register(Variable),
    Frame(Slot, i32),
}

type MachineValues = SmallVec<[clif::Value; 8]>;

struct Translator<'a> {
    builder: FunctionBuilder<'a>,
    body: &'a Body,
    values: Vec<Option<clif::Value>>,
    locals: Vec<Storage>,
    /// The address of each. Loads and stores absorb it, so making it once costs no register.
    slots: Vec<clif::Value>,
    blocks: Vec<Option<clif::Block>>,
    signatures: FxHashMap<(CallConv, Signature), clif::SigRef>,
    functions: FxHashMap<(Link, clif::SigRef), clif::FuncRef>,
    symbols: FxHashMap<Link, clif::GlobalValue>,
}

impl<'a> Translator<'a> {
    fn new(mut builder: FunctionBuilder<'a>, body: &'a Body) -> Translator<'a> {
        // Made in order, so that a slot has the same number on both sides.
        for slot in &body.slots {
            builder.create_sized_stack_slot(clif::StackSlotData::new(
                clif::StackSlotKind::ExplicitSlot,
                slot.bytes,
                3,
            ));
        }
        let storage = |local: &LocalData| match local.home {
            Some((slot, offset)) => Storage::Frame(slot, offset as i32),
            None => Storage::Register(builder.declare_var(machine_type(local.scalar))),
        };
        let locals = body.locals.iter().map(storage).collect();
        let (values, blocks) = (vec![None; body.values.len()], vec![None; body.blocks.len()]);
        let (slots, signatures, functions, symbols) = Default::default();
        Translator { builder, body, values, locals, slots, blocks, signatures, functions, symbols }
    }

    fn block(&mut self, id: Block) {
        let block = self.target(id);
        self.builder.switch_to_block(block);
        if id == Body::ENTRY {
            self.builder.append_block_params_for_function_params(block);
            self.builder.seal_block(block);
            for (value, &parameter) in self.values.iter_mut().zip(self.builder.block_params(block)) {
                *value = Some(parameter);
            }
            let address =
                |slot| self.builder.ins().stack_addr(types::I64, clif::StackSlot::from_u32(slot), 0);
            self.slots = (0..self.body.slots.len() as u32).map(address).collect();
        }
        let source = &self.body.blocks[id.index()];
        for (position, instruction) in &source.instructions {
            self.builder.set_srcloc(SourceLoc::new(position.0));
            self.instruction(instruction);
        }
        self.builder.set_srcloc(SourceLoc::new(source.terminator.0.0));
        self.terminator(&source.terminator.1);
    }

    fn target(&mut self, id: Block) -> clif::Block {
        *self.blocks[id.index()].get_or_insert_with(|| {
            let block = self.builder.create_block();
            if self.body.blocks[id.index()].cold {
                self.builder.set_cold_block(block);
            }
            block
        })
    }

    fn value(&self, value: Value) -> clif::Value {
        self.values[value.index()].expect("a value is defined on every path to its use")
    }

    fn machine_values(&self, values: &[Value]) -> MachineValues {
        values.iter().map(|&value| self.value(value)).collect()
    }

    fn instruction(&mut self, instruction: &Instruction) {
        let type_of = |value: Value| machine_type(self.body.scalar(value));
        let memory = MemFlagsData::new().with_notrap();
        let (to, result) = match *instruction {
            Instruction::Constant { to, bits } => {
                (to, arithmetic::constant(&mut self.builder, type_of(to), bits))
            }
            Instruction::Address { to, symbol } => (to, self.address(symbol)),
            Instruction::SlotAddress { to, slot } => {
                (to, self.builder.ins().stack_addr(types::I64, clif::StackSlot::from_u32(slot.0), 0))
            }
            Instruction::Get { to, local } => match self.locals[local.index()] {
                Storage::Register(variable) => (to, self.builder.use_var(variable)),
                Storage::Frame(slot, offset) => {
                    (to, self.builder.ins().load(type_of(to), memory, self.slots[slot.index()], offset))
                }
            },
            Instruction::Set { local, value } => {
                let value = self.value(value);
                return match self.locals[local.index()] {
                    Storage::Register(variable) => self.builder.def_var(variable, value),
                    Storage::Frame(slot, offset) => {
                        _ = self.builder.ins().store(memory, value, self.slots[slot.index()], offset)
                    }
                };
            }
            Instruction::Unary { to, operation, value } => {
                let value = self.value(value);
                (to, arithmetic::unary(&mut self.builder, operation, value))
            }
            Instruction::Binary { to, operation, left, right } => {
                let (left, right) = (self.value(left), self.value(right));
                (to, arithmetic::binary(&mut self.builder, operation, left, right))
            }
            Instruction::Compare { to, comparison, left, right } => {
                let (left, right) = (self.value(left), self.value(right));
                (to, arithmetic::compare(&mut self.builder, comparison, left, right))
            }
            Instruction::Convert { to, conversion, value } => {
                let value = self.value(value);
                (to, arithmetic::convert(&mut self.builder, conversion, type_of(to), value))
            }
            Instruction::Select { to, condition, then, otherwise } => {
                let [condition, then, otherwise] =
                    [condition, then, otherwise].map(|value| self.value(value));
                (to, self.builder.ins().select(condition, then, otherwise))
            }
            Instruction::Load { to, address, offset, .. } => {
                let address = self.value(address);
                (to, self.builder.ins().load(type_of(to), memory, address, offset))
            }
            Instruction::Store { address, offset, value, .. } => {
                let (address, value) = (self.value(address), self.value(value));
                self.builder.ins().store(memory, value, address, offset);
                return;
            }
            Instruction::FailIf { condition, message } => {
                let condition = self.value(condition);
                self.builder.ins().trapnz(condition, extract::trap_code(message));
                return;
            }
            Instruction::Call(ref call) => return self.call(call.callee, &call.arguments, &call.results),
            Instruction::Statement => return,
        };
        self.values[to.index()] = Some(result);
    }

    fn terminator(&mut self, terminator: &Terminator) {
        match *terminator {
            Terminator::Jump(target) => {
                let target = self.target(target);
                self.builder.ins().jump(target, &[])
            }
            Terminator::Branch { condition, then, otherwise } => {
                let (condition, then, otherwise) =
                    (self.value(condition), self.target(then), self.target(otherwise));
                self.builder.ins().brif(condition, then, &[], otherwise, &[])
            }
            Terminator::Return(ref values) => {
                let values = self.machine_values(values);
                self.builder.ins().return_(&values)
            }
            Terminator::TailCall(callee, ref arguments) => {
                let signature =
                    self.signature(CallConv::Tail, arguments, self.body.signature.results.clone());
                let arguments = self.machine_values(arguments);
                match callee {
                    Callee::Function(link) => {
                        let function = self.function(link, signature);
                        self.builder.ins().return_call(function, &arguments)
                    }
                    Callee::Indirect(address) => {
                        let address = self.value(address);
                        self.builder.ins().return_call_indirect(signature, address, &arguments)
                    }
                    Callee::Runtime(_) | Callee::Foreign(_) => {
                        panic!("a tail call must stay within the program")
                    }
                }
            }
            Terminator::Unreachable => self.builder.ins().trap(extract::UNREACHABLE),
        };
    }

    fn call(&mut self, callee: Callee, arguments: &[Value], results: &[Value]) {
        let leaves_program = matches!(callee, Callee::Runtime(_) | Callee::Foreign(_));
        let convention = if leaves_program { CallConv::SystemV } else { CallConv::Tail };
        let signature = self.signature(
            convention,
            arguments,
            results.iter().map(|&value| self.body.scalar(value)).collect(),
        );
        let arguments = self.machine_values(arguments);
        let call = match callee {
            Callee::Function(link) | Callee::Runtime(link) => {
                let function = self.function(link, signature);
                self.builder.ins().call(function, &arguments)
            }
            Callee::Indirect(address) | Callee::Foreign(address) => {
                let address = self.value(address);
                self.builder.ins().call_indirect(signature, address, &arguments)
            }
        };
        for (to, &result) in results.iter().zip(self.builder.inst_results(call)) {
            self.values[to.index()] = Some(result);
        }
    }

    fn signature(
        &mut self,
        convention: CallConv,
        arguments: &[Value],
        results: SmallVec<[Scalar; 16]>,
    ) -> clif::SigRef {
        let parameters = arguments.iter().map(|&value| self.body.scalar(value)).collect();
        let entry = self.signatures.entry((convention, Signature { parameters, results }));
        *entry.or_insert_with_key(|(_, described)| {
            self.builder.import_signature(signature(convention, described))
        })
    }

    fn name(&mut self, link: Link) -> clif::ExternalName {
        clif::ExternalName::User(
            self.builder
                .func
                .declare_imported_user_function(clif::UserExternalName { namespace: 0, index: link.0 }),
        )
    }

    fn function(&mut self, link: Link, signature: clif::SigRef) -> clif::FuncRef {
        if let Some(&function) = self.functions.get(&(link, signature)) {
            return function;
        }
        let name = self.name(link);
        let function = self.builder.import_function(clif::ExtFuncData {
            name,
            signature,
            colocated: true,
            patchable: false,
        });
        self.functions.insert((link, signature), function);
        function
    }

    fn address(&mut self, link: Link) -> clif::Value {
        let symbol = self.symbols.get(&link).copied().unwrap_or_else(|| {
            let name = self.name(link);
            self.builder.create_global_value(clif::GlobalValueData::Symbol {
                name,
                offset: 0.into(),
                colocated: true,
                tls: false,
            })
        });
        self.symbols.insert(link, symbol);
        self.builder.ins().symbol_value(types::I64, symbol)
    }
}
