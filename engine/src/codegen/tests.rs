//! Random IR, on which the two back ends must agree. Each is the other's oracle.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;
use std::sync::atomic::AtomicBool;

use fastrand::Rng;

use super::Cache;
use crate::ir::Scalar::{F32, F64, I8, I16, I32, I64};
use crate::ir::{
    Binary, Block, Builder, Callee, Comparison, Conversion, Data, FunctionId, Local, Profile, Program,
    Scalar, Signature, Slot, Symbol, Unary, Value, Values,
};
use crate::source::{FileId, Overlay, Span};
use crate::{Request, link};

const INTEGERS: [Scalar; 4] = [I8, I16, I32, I64];
const SCALARS: [Scalar; 8] = [I8, I16, I32, I32, I64, I64, F32, F64];
const MEMORY_BYTES: i32 = 256;

struct Writer<'a> {
    random: &'a mut Rng,
    code: Builder,
    earlier: &'a [(FunctionId, Signature)],
    /// Those that are defined on every path to here.
    values: Vec<Value>,
    locals: Vec<Local>,
    slot: Slot,
    data: Symbol,
    calls_left: u32,
    loops: Vec<Loop>,
}

#[derive(Clone)]
struct Loop {
    header: Block,
    exit: Block,
    carried: Vec<Local>,
}

impl Writer<'_> {
    fn any<Item: Copy>(&mut self, items: &[Item]) -> Item {
        items[self.random.usize(..items.len())]
    }

    /// Mostly near a power of two, where mistakes are.
    fn number(&mut self) -> i64 {
        let magnitude = match self.random.u32(..4) {
            0 => self.random.i64(0..12),
            1 => self.random.i64(..) >> self.random.u32(..64),
            _ => {
                let anywhere = self.random.u32(..64);
                (1i64 << self.any(&[7, 8, 15, 16, 31, 32, 63, anywhere]))
                    .wrapping_add(self.random.i64(-1..=1))
            }
        };
        if self.random.bool() { magnitude } else { magnitude.wrapping_neg() }
    }

    fn constant(&mut self, scalar: Scalar) -> Value {
        let number = self.number();
        if !scalar.is_float() {
            return self.code.integer(scalar, number);
        }
        let factor = self.any(&[1.0, 1.0, 1.0, 0.37, 1.5, 2.0, 0.0, f64::INFINITY, f64::NAN]);
        self.code.float(scalar, number as f64 * factor)
    }

    fn value(&mut self, scalar: Scalar) -> Value {
        let reach = self.any(&[1, 3, usize::MAX]);
        let fitting = self.values.iter().rev().copied().filter(|&value| self.code.scalar(value) == scalar);
        let fitting: Vec<Value> = fitting.take(reach).collect();
        if fitting.is_empty() || self.random.u32(..4) == 0 {
            self.constant(scalar)
        } else {
            self.any(&fitting)
        }
    }

    fn several(&mut self, scalars: &[Scalar]) -> Values {
        scalars.iter().map(|&scalar| self.value(scalar)).collect()
    }

    /// Which NaN an operation gives is not defined, so none is ever seen as bits.
    fn bits(&mut self, value: Value) -> Value {
        let scalar = self.code.scalar(value);
        if !scalar.is_float() {
            return value;
        }
        let (is_nan, stand_in) =
            (self.code.compare(Comparison::Unordered, value, value), self.code.float(scalar, 0.123));
        let number = self.code.select(is_nan, stand_in, value);
        self.code.convert(Conversion::Bits, if scalar == F32 { I32 } else { I64 }, number)
    }

    fn print(&mut self, value: Value) {
        let bits = self.bits(value);
        let (wide, line_feed) =
            (self.code.convert(Conversion::Signed, I64, bits), self.code.integer(I32, 10));
        self.code.runtime("shoal_write_integer", &[wide]);
        self.code.runtime("shoal_write_byte", &[line_feed]);
    }

    fn condition(&mut self) -> Value {
        use Comparison::*;
        let scalar = self.any(&SCALARS);
        let rest: &[Comparison] = if scalar.is_float() {
            &[Unordered]
        } else if self.random.u32(..4) == 0 {
            return self.value(scalar);
        } else {
            &[LessUnsigned, LessOrEqualUnsigned, GreaterUnsigned, GreaterOrEqualUnsigned]
        };
        let comparison =
            self.any(&[&[Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual], rest].concat());
        let (left, right) = (self.value(scalar), self.value(scalar));
        self.code.compare(comparison, left, right)
    }

    fn binary(&mut self, scalar: Scalar) -> Value {
        use Binary::*;
        let all = [
            Add,
            Subtract,
            Multiply,
            Divide,
            Divide,
            Remainder,
            Remainder,
            DivideUnsigned,
            RemainderUnsigned,
            And,
            Or,
            Xor,
            ShiftLeft,
            ShiftRight,
            ShiftRightUnsigned,
        ];
        let (operation, left) =
            (self.any(if scalar.is_float() { &all[..4] } else { &all }), self.value(scalar));
        let right = if matches!(operation, ShiftLeft | ShiftRight | ShiftRightUnsigned) {
            let of_count = self.any(&INTEGERS);
            self.value(of_count)
        } else if !operation.divides() || scalar.is_float() {
            self.value(scalar)
        } else if self.random.bool() {
            let divisor = Some(self.number()).filter(|divisor| divisor << (64 - 8 * scalar.bytes()) != 0);
            self.code.integer(scalar, divisor.unwrap_or(-1))
        } else {
            let (divisor, minus_one) = (self.value(scalar), self.code.integer(scalar, -1));
            self.code.select(divisor, divisor, minus_one)
        };
        self.code.binary(operation, left, right)
    }

    fn address(&mut self) -> (Value, i32) {
        let mut start =
            if self.random.bool() { self.code.slot_address(self.slot) } else { self.code.address(self.data) };
        let mut most = MEMORY_BYTES - 8;
        for _ in 0..self.random.u32(..4) {
            let (index, scale) = (self.value(I64), self.random.i32(0..5));
            let index = self.code.binary_with(Binary::And, index, 3);
            let distance = match self.random.u32(..4) {
                0 => self.code.integer(I64, 3 << scale),
                1 => index,
                _ => self.code.binary_with(Binary::ShiftLeft, index, scale.into()),
            };
            self.values.extend((self.random.u32(..4) == 0).then_some(distance));
            (start, most) = (self.code.binary(Binary::Add, start, distance), most - (3 << scale));
        }
        (start, self.random.i32(0..=most))
    }

    fn expression(&mut self) -> Value {
        let (scalar, other) = (self.any(&SCALARS), self.any(&SCALARS));
        let value = self.value(scalar);
        match self.random.u32(..12) {
            0 => {
                let last = if scalar.is_float() { Unary::SquareRoot } else { Unary::Not };
                let operation = self.any(&[Unary::Negate, Unary::Absolute, last]);
                self.code.unary(operation, value)
            }
            1 | 2 => {
                let conversion = self.any(&[Conversion::Signed, Conversion::Unsigned]);
                self.code.convert(conversion, other, value)
            }
            3 if scalar.bytes() >= 4 && !scalar.is_float() => {
                self.code.convert(Conversion::Bits, if scalar == I32 { F32 } else { F64 }, value)
            }
            4 => self.condition(),
            5 => {
                let (condition, otherwise) = (self.condition(), self.value(scalar));
                self.code.select(condition, value, otherwise)
            }
            6 => {
                let (address, offset) = self.address();
                self.code.load(scalar, address, offset)
            }
            7 | 8 if !self.locals.is_empty() => {
                self.code.get(self.locals[self.random.usize(..self.locals.len())])
            }
            _ => self.binary(scalar),
        }
    }

    fn callee(&mut self, function: FunctionId) -> Callee {
        if self.random.bool() {
            return self.code.callee(function);
        }
        Callee::Indirect(self.code.address(Symbol::Function(function)))
    }

    fn step(&mut self, depth: u32) {
        let scalar = self.any(&SCALARS);
        let value = self.value(scalar);
        match self.random.u32(..32) {
            0 => self.print(value),
            1 => self.code.statement(Span::default()),
            2 => {
                let (bits, (address, offset)) = (self.bits(value), self.address());
                self.code.store(address, offset, bits);
            }
            3 | 4 => {
                let local = match self.random.bool() {
                    true => self.code.local(scalar),
                    false => self.code.visible_locals(&[(0, scalar)]).1[0],
                };
                self.code.set(local, value);
                self.locals.push(local);
            }
            5 | 6 if !self.locals.is_empty() => {
                let local = self.locals[self.random.usize(..self.locals.len())];
                let mut value = self.value_for(local);
                if self.random.bool() {
                    let (old, operation) =
                        (self.code.get(local), self.any(&[Binary::Add, Binary::Subtract, Binary::Multiply]));
                    self.values.extend(self.random.bool().then_some(old));
                    value = self.code.binary(operation, old, value);
                }
                self.code.set(local, value);
            }
            7 if self.calls_left > 0 && !self.earlier.is_empty() => {
                self.calls_left -= 1;
                let (function, signature) = &self.earlier[self.random.usize(..self.earlier.len())];
                let (callee, arguments) = (self.callee(*function), self.several(&signature.parameters));
                self.values.extend(self.code.call(callee, &arguments, &signature.results));
            }
            8 | 9 if depth > 0 => self.choice(depth - 1),
            10 if depth > 0 => self.repeat(depth - 1),
            _ => {
                let value = self.expression();
                self.values.push(value);
            }
        }
    }

    /// What it defines is forgotten at its end, where some of that is printed.
    fn sequence(&mut self, depth: u32) {
        let (values, locals) = (self.values.len(), self.locals.len());
        (0..self.random.u32(..10 * (depth + 1))).for_each(|_| self.step(depth));
        for value in self.values.split_off(values) {
            if self.random.u32(..3) == 0 {
                self.print(value);
            }
        }
        self.locals.truncate(locals);
    }

    fn some_locals(&mut self) -> Vec<Local> {
        let scalars: Vec<Scalar> = (0..self.any(&[0, 0, 1, 2, 5, 14])).map(|_| self.any(&SCALARS)).collect();
        scalars.into_iter().map(|scalar| self.code.local(scalar)).collect()
    }

    fn value_for(&mut self, local: Local) -> Value {
        let scalar = self.code.function().body.locals[local.index()].scalar;
        self.value(scalar)
    }

    fn jump_setting(&mut self, locals: &[Local], target: Block) {
        for &local in locals {
            let value = self.value_for(local);
            self.code.set(local, value);
        }
        self.code.jump(target);
    }

    fn choice(&mut self, depth: u32) {
        let (condition, join, merged) = (self.condition(), self.code.block(), self.some_locals());
        let mut arms = [(); 2]
            .map(|()| if self.random.u32(..4) == 0 { self.code.cold_block() } else { self.code.block() });
        self.code.branch(condition, arms[0], arms[1]);
        self.random.shuffle(&mut arms);
        for arm in arms {
            self.code.switch_to(arm);
            // The back end takes the order of blocks from that of their positions.
            self.code.at(Span::new(FileId::MAIN, 0, self.random.usize(..2)));
            if self.random.u32(..4) > 0 {
                self.sequence(depth);
            }
            let way = if arm == arms[0] { self.random.u32(..6) } else { u32::MAX };
            match (way, self.random.choice(&self.loops).cloned()) {
                (0, _) => self.leave(),
                (1, Some(around)) => self.code.jump(around.exit),
                (2, Some(around)) => self.jump_setting(&around.carried, around.header),
                _ => self.jump_setting(&merged, join),
            }
        }
        self.code.switch_to(join);
        self.values.extend(merged.iter().map(|&local| self.code.get(local)));
    }

    fn repeat(&mut self, depth: u32) {
        let ([header, body, exit], carried) = ([(); 3].map(|()| self.code.block()), self.some_locals());
        let turns = self.code.integer(I32, 2);
        let counter = self.code.local_from(turns);
        self.jump_setting(&carried, header);
        self.code.switch_to(header);
        self.values.extend(carried.iter().map(|&local| self.code.get(local)));
        let left = self.code.get(counter);
        self.code.branch(left, body, exit);
        self.code.switch_to(body);
        let fewer = self.code.binary_with(Binary::Subtract, left, 1);
        self.code.set(counter, fewer);
        self.loops.push(Loop { header, exit, carried: carried.clone() });
        self.sequence(depth);
        self.loops.pop();
        self.jump_setting(&carried, header);
        self.code.switch_to(exit);
    }

    fn leave(&mut self) {
        let results = self.code.function().body.signature.results.clone();
        let alike = self.earlier.iter().filter(|(_, signature)| signature.results == results);
        match self.random.choice(alike.collect::<Vec<_>>()).filter(|_| self.random.bool()) {
            Some((function, signature)) => {
                let (callee, arguments) = (self.callee(*function), self.several(&signature.parameters));
                self.code.tail_call(callee, &arguments);
            }
            None => {
                let values = self.several(&results);
                self.code.return_values(&values);
            }
        }
    }
}

fn random_program(seed: u64) -> Program {
    const FUNCTIONS: usize = 6;
    let (mut random, mut program) = (Rng::with_seed(seed), Program::new(Profile::Debug));
    let data = Symbol::Data(program.add_data(Data::zeroed(MEMORY_BYTES as usize)));
    let mut functions: Vec<(FunctionId, Signature)> = Vec::new();
    let mut entry = Builder::new(Profile::Debug, "entry", None, Signature::new(&[], &[I32]));
    for _ in 0..FUNCTIONS {
        let mut scalars = || {
            let (most, kinds) = (random.usize(1..40), if random.u32(..4) == 0 { 5 } else { 0 });
            (0..random.usize(..most)).map(|_| SCALARS[random.usize(kinds..SCALARS.len())]).collect()
        };
        let mut signature = Signature { parameters: scalars(), results: scalars() };
        if let Some((_, last)) = functions.last().filter(|_| random.bool()) {
            signature.results.clone_from(&last.results);
        }
        let mut code = Builder::new(Profile::Debug, "function", None, signature.clone());
        // Now and then the frame is large enough to be probed.
        code.slot(if random.u32(..8) == 0 { random.u32(60_000..200_000) } else { 0 });
        let (slot, values) = (code.slot(MEMORY_BYTES as u32), code.parameters().to_vec());
        let (address, zero) = (code.slot_address(slot), code.zero(I64));
        (0..MEMORY_BYTES).step_by(8).for_each(|offset| code.store(address, offset, zero));
        let (random, earlier, locals) = (&mut random, &functions[..], Vec::new());
        let mut writer =
            Writer { random, code, earlier, values, locals, slot, data, calls_left: 2, loops: Vec::new() };
        (0..30).for_each(|_| writer.step(3));
        writer.leave();
        let id = program.declare_function();
        program.define_function(id, std::mem::replace(&mut writer.code, entry).finish());

        writer.values.clear();
        for _ in 0..3 {
            let arguments = writer.several(&signature.parameters);
            let results = writer.code.call_function(id, &arguments, &signature.results);
            results.into_iter().for_each(|result| writer.print(result));
        }
        entry = writer.code;
        functions.push((id, signature));
    }
    let status = entry.zero(I32);
    entry.return_values(&[status]);
    program.define_function(Program::ENTRY, entry.finish());
    program
}

fn output(mut program: Program, back_end: Profile, path: &Path) -> String {
    let source = Path::new("empty.sal");
    let loader = Overlay::default().with(source, "");
    let report = crate::check(Request { path: source, language: None, loader: &loader }).unwrap();
    program.profile = back_end;
    let code = super::compile(&mut program, &mut Cache::default(), &AtomicBool::new(false)).unwrap();
    let runtime = link::Runtime::embedded().unwrap();
    std::fs::write(path, link::executable(runtime, &program, &code, &report.sources, report.language))
        .unwrap();
    std::fs::set_permissions(path, PermissionsExt::from_mode(0o755)).unwrap();
    let run = Command::new(path).output().unwrap();
    format!("{}{}{}", String::from_utf8_lossy(&run.stdout), String::from_utf8_lossy(&run.stderr), run.status)
}

/// More can be asked for, as in `SHOAL_SEEDS=5000 cargo test --workspace --lib back_ends`.
#[test]
fn the_back_ends_agree() {
    let seeds: u64 =
        std::env::var("SHOAL_SEEDS").map_or(100, |count| count.parse().expect("a number of seeds"));
    let folder = tempfile::tempdir().unwrap();
    for seed in 0..seeds {
        let [direct, cranelift] = [Profile::Debug, Profile::Release]
            .map(|back_end| output(random_program(seed), back_end, &folder.path().join("program")));
        assert!(cranelift.ends_with("\nexit status: 0"), "seed {seed}: {cranelift}");
        let difference =
            direct.lines().zip(cranelift.lines()).enumerate().find(|(_, (one, other))| one != other);
        assert!(direct == cranelift, "seed {seed}: {difference:?}");
    }
}
