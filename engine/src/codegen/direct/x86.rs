//! Encodes the x86-64 instructions that the emitter uses. None needs more than SSE2.

use crate::codegen::Target;
use crate::ir::{PositionId, Scalar};

/// The general registers by their numbers in instructions, and then the `xmm` ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Register(pub u8);

pub const RAX: Register = Register(0);
pub const RCX: Register = Register(1);
pub const RDX: Register = Register(2);
pub const RSP: Register = Register(4);
pub const RBP: Register = Register(5);
pub const RSI: Register = Register(6);
pub const RDI: Register = Register(7);
pub const R8: Register = Register(8);
pub const R9: Register = Register(9);
pub const R10: Register = Register(10);
pub const R11: Register = Register(11);
pub const R15: Register = Register(15);

pub const fn xmm(number: u8) -> Register {
    Register(16 + number)
}

impl Register {
    pub fn is_float(self) -> bool {
        self.0 >= 16
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Operand {
    Register(Register),
    Memory(Register, i32),
    /// A base, an index with its shift, and an offset.
    Indexed(Register, (Register, u8), i32),
    Symbol(Target, i32),
}

impl From<Register> for Operand {
    fn from(register: Register) -> Operand {
        Operand::Register(register)
    }
}

/// The low four bits of the opcodes of `jcc`, `setcc` and `cmovcc`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Condition(u8);

impl Condition {
    pub const OVERFLOW: Condition = Condition(0x0);
    pub const BELOW: Condition = Condition(0x2);
    pub const EQUAL: Condition = Condition(0x4);
    pub const ABOVE: Condition = Condition(0x7);
    pub const SIGN: Condition = Condition(0x8);
    pub const PARITY: Condition = Condition(0xa);
    pub const LESS: Condition = Condition(0xc);
    pub const GREATER: Condition = Condition(0xf);
}

impl std::ops::Not for Condition {
    type Output = Condition;

    fn not(self) -> Condition {
        Condition(self.0 ^ 1)
    }
}

/// The values of these four are what tells their members apart in an encoding.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arithmetic {
    Add = 0,
    Or = 1,
    And = 4,
    Subtract = 5,
    Xor = 6,
    Compare = 7,
}

#[derive(Clone, Copy)]
pub enum Shift {
    Left = 4,
    RightUnsigned = 5,
    Right = 7,
}

/// The last three work on `rdx:rax`.
#[derive(Clone, Copy)]
pub enum Single {
    Not = 2,
    Negate = 3,
    MultiplyWide = 5,
    DivideUnsigned = 6,
    Divide = 7,
}

#[derive(Clone, Copy)]
pub enum Float {
    SquareRoot = 0x51,
    Add = 0x58,
    Multiply = 0x59,
    /// To the other size.
    Resize = 0x5a,
    Subtract = 0x5c,
    Divide = 0x5e,
}

/// What is known about the code at some offset.
#[derive(Clone, Copy)]
pub enum Note {
    /// What follows belongs to it.
    Position(PositionId),
    /// A statement site, by its number in the function.
    Site(u32),
    /// Four bytes for the linker to fill, and their addend.
    Relocation(Target, i32),

    /// The last byte of a call.
    Call,
    /// The four bytes of a jump to it.
    Aside(Aside),
}

/// Code that seldom runs, and so goes at the end of its function.
#[derive(Clone, Copy)]
pub enum Aside {
    /// A run-time error with this message.
    Trap(&'static str),
    /// Negates these, and goes back.
    Negate(Scalar, [Register; 2]),
}

/// A short forward jump that has not yet been given its target.
#[must_use]
pub struct Skip(usize);

#[derive(Default)]
pub struct Assembler {
    pub bytes: Vec<u8>,
    /// In the order of their offsets.
    pub notes: Vec<(u32, Note)>,
}

const WORD_PREFIX: u8 = 0x66;

fn float_prefix(scalar: Scalar) -> Option<u8> {
    Some(if scalar == Scalar::F32 { 0xf3 } else { 0xf2 })
}

/// `size` is that of the general registers involved, and `opcode` one byte, or two with `0f` as the first.
struct Form {
    prefix: Option<u8>,
    size: Scalar,
    opcode: u16,
}

impl Form {
    fn plain(size: Scalar, opcode: u16) -> Form {
        Form { prefix: None, size, opcode }
    }

    /// For the old instructions, whose opcode for bytes is the even number below.
    fn sized(size: Scalar, opcode: u16) -> Form {
        let opcode = if size == Scalar::I8 { opcode & !1 } else { opcode };
        Form { prefix: (size == Scalar::I16).then_some(WORD_PREFIX), size, opcode }
    }

    fn float(scalar: Scalar, opcode: u16) -> Form {
        Form { prefix: float_prefix(scalar), size: Scalar::I32, opcode }
    }
}

impl Assembler {
    pub fn offset(&self) -> u32 {
        self.bytes.len() as u32
    }

    pub fn note(&mut self, note: Note) {
        self.notes.push((self.offset(), note));
    }

    pub fn raw(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }

    /// `field` is a register's number, or more of the opcode. The caller appends `following` bytes of immediate.
    fn encode(&mut self, form: Form, field: u8, operand: Operand, following: i32) {
        // As an index, the number of `rsp` means none.
        let (base, (Register(index), shift)) = match operand {
            Operand::Register(base) | Operand::Memory(base, _) => (base, (RSP, 0)),
            Operand::Indexed(base, index, _) => (base, index),
            Operand::Symbol(..) => (RBP, (RSP, 0)),
        };
        let (field, base) = (field & 15, base.0 & 15);
        self.bytes.extend(form.prefix);
        let extension =
            u8::from(form.size == Scalar::I64) << 3 | (field >> 3) << 2 | (index >> 3) << 1 | base >> 3;
        // Without this prefix, the numbers of `sil` and `dil` would mean `dh` and `bh`.
        let may_name_high_byte = field >= 4 || matches!(operand, Operand::Register(_)) && base >= 4;
        if extension != 0 || form.size == Scalar::I8 && may_name_high_byte {
            self.bytes.push(0x40 | extension);
        }
        if form.opcode > 0xff {
            self.bytes.push(0x0f);
        }
        let registers = (field & 7) << 3 | base & 7;
        match operand {
            Operand::Register(_) => self.raw(&[form.opcode as u8, 0xc0 | registers]),
            Operand::Symbol(target, offset) => {
                self.raw(&[form.opcode as u8, registers]);
                self.relative(target, offset - following);
            }
            Operand::Memory(_, offset) | Operand::Indexed(.., offset) => {
                let short = i8::try_from(offset).ok();
                let mode = if short.is_some() { 0x40 } else { 0x80 };
                if index == RSP.0 && base & 7 != RSP.0 {
                    self.raw(&[form.opcode as u8, mode | registers]);
                } else {
                    self.raw(&[
                        form.opcode as u8,
                        mode | (field & 7) << 3 | RSP.0,
                        shift << 6 | (index & 7) << 3 | base & 7,
                    ]);
                }
                match short {
                    Some(offset) => self.bytes.push(offset as u8),
                    None => self.raw(&offset.to_le_bytes()),
                }
            }
        }
    }

    fn encode_with(&mut self, form: Form, field: u8, operand: Operand, immediate: i32, bytes: u32) {
        self.encode(form, field, operand, bytes as i32);
        match bytes {
            1 => self.bytes.push(immediate as u8),
            2 => self.raw(&(immediate as u16).to_le_bytes()),
            _ => self.raw(&immediate.to_le_bytes()),
        }
    }

    fn relative(&mut self, target: Target, offset: i32) {
        self.note(Note::Relocation(target, offset - 4));
        self.raw(&[0; 4]);
    }

    // Moves. None changes the flags.

    /// From a register, all of it is copied.
    pub fn load(&mut self, scalar: Scalar, to: Register, from: impl Into<Operand>) {
        let from = from.into();
        match from {
            Operand::Register(from) if from == to => {}
            Operand::Register(_) if to.is_float() => {
                self.encode(Form::plain(Scalar::I32, 0x0f28), to.0, from, 0)
            }
            _ if to.is_float() => self.encode(Form::float(scalar, 0x0f10), to.0, from, 0),
            Operand::Register(_) => self.encode(Form::plain(Scalar::I64, 0x8b), to.0, from, 0),
            _ => self.extend(scalar, false, to, from),
        }
    }

    /// To all 64 bits.
    pub fn extend(&mut self, scalar: Scalar, is_signed: bool, to: Register, from: impl Into<Operand>) {
        let form = match (scalar, is_signed) {
            (Scalar::I8, false) => Form::plain(Scalar::I8, 0x0fb6),
            (Scalar::I16, false) => Form::plain(Scalar::I32, 0x0fb7),
            (Scalar::I32, false) => Form::plain(Scalar::I32, 0x8b),
            (Scalar::I8, true) => Form::plain(Scalar::I64, 0x0fbe),
            (Scalar::I16, true) => Form::plain(Scalar::I64, 0x0fbf),
            (Scalar::I32, true) => Form::plain(Scalar::I64, 0x63),
            _ => Form::plain(Scalar::I64, 0x8b),
        };
        self.encode(form, to.0, from.into(), 0);
    }

    pub fn store(&mut self, scalar: Scalar, to: Operand, from: Register) {
        let form = if from.is_float() { Form::float(scalar, 0x0f11) } else { Form::sized(scalar, 0x89) };
        self.encode(form, from.0, to, 0);
    }

    pub fn store_immediate(&mut self, scalar: Scalar, to: Operand, immediate: i32) {
        self.encode_with(Form::sized(scalar, 0xc7), 0, to, immediate, scalar.bytes().min(4));
    }

    /// Bits for an `xmm` register pass through `r11`.
    pub fn constant(&mut self, to: Register, bits: u64) {
        if to.is_float() && bits == 0 {
            self.float_bits(Arithmetic::Xor, to, to);
        } else if to.is_float() {
            self.constant(R11, bits);
            self.transfer(to, R11);
        } else if let Ok(bits) = u32::try_from(bits) {
            self.bytes.extend((to.0 >= 8).then_some(0x41));
            self.bytes.push(0xb8 | to.0 & 7);
            self.raw(&bits.to_le_bytes());
        } else if let Ok(negative) = i32::try_from(bits as i64) {
            self.store_immediate(Scalar::I64, to.into(), negative);
        } else {
            self.raw(&[0x48 | to.0 >> 3, 0xb8 | to.0 & 7]);
            self.raw(&bits.to_le_bytes());
        }
    }

    /// Copies 64 bits between a general and an `xmm` register.
    pub fn transfer(&mut self, to: Register, from: Register) {
        let (opcode, float, general) = if to.is_float() { (0x0f6e, to, from) } else { (0x0f7e, from, to) };
        self.encode(
            Form { prefix: Some(WORD_PREFIX), size: Scalar::I64, opcode },
            float.0,
            general.into(),
            0,
        );
    }

    pub fn load_address(&mut self, to: Register, of: Operand) {
        self.encode(Form::plain(Scalar::I64, 0x8d), to.0, of, 0);
    }

    pub fn move_if(&mut self, condition: Condition, to: Register, from: Register) {
        self.encode(Form::plain(Scalar::I64, 0x0f40 | u16::from(condition.0)), to.0, from.into(), 0);
    }

    pub fn set_if(&mut self, condition: Condition, to: Register) {
        self.encode(Form::plain(Scalar::I8, 0x0f90 | u16::from(condition.0)), 0, to.into(), 0);
    }

    // Integers.

    pub fn combine(&mut self, operation: Arithmetic, scalar: Scalar, to: Register, from: impl Into<Operand>) {
        self.encode(Form::sized(scalar, (operation as u16) << 3 | 3), to.0, from.into(), 0);
    }

    pub fn combine_into(&mut self, operation: Arithmetic, scalar: Scalar, to: Operand, from: Register) {
        self.encode(Form::sized(scalar, (operation as u16) << 3 | 1), from.0, to, 0);
    }

    pub fn combine_with(
        &mut self,
        operation: Arithmetic,
        scalar: Scalar,
        to: impl Into<Operand>,
        immediate: i32,
    ) {
        let is_short = scalar != Scalar::I8 && i8::try_from(immediate).is_ok();
        let (opcode, bytes) = if is_short { (0x83, 1) } else { (0x81, scalar.bytes().min(4)) };
        self.encode_with(Form::sized(scalar, opcode), operation as u8, to.into(), immediate, bytes);
    }

    /// Sets the flags as comparing with zero does.
    pub fn test(&mut self, scalar: Scalar, operand: impl Into<Operand>) {
        match operand.into() {
            own @ Operand::Register(register) => self.encode(Form::sized(scalar, 0x85), register.0, own, 0),
            memory => self.combine_with(Arithmetic::Compare, scalar, memory, 0),
        }
    }

    /// Reads at least 32 bits, as does the next.
    pub fn multiply(&mut self, scalar: Scalar, to: Register, from: impl Into<Operand>) {
        self.encode(Form::plain(scalar, 0x0faf), to.0, from.into(), 0);
    }

    pub fn multiply_with(&mut self, scalar: Scalar, to: Register, from: Operand, immediate: i32) {
        let (opcode, bytes) = if i8::try_from(immediate).is_ok() { (0x6b, 1) } else { (0x69, 4) };
        self.encode_with(Form::plain(scalar, opcode), to.0, from, immediate, bytes);
    }

    pub fn single(&mut self, operation: Single, scalar: Scalar, register: Register) {
        self.encode(Form::sized(scalar, 0xf7), operation as u8, register.into(), 0);
    }

    /// Without a count, by `cl`.
    pub fn shift(&mut self, shift: Shift, scalar: Scalar, register: Register, count: Option<u32>) {
        match count {
            Some(count) => {
                self.encode_with(Form::sized(scalar, 0xc1), shift as u8, register.into(), count as i32, 1)
            }
            None => self.encode(Form::sized(scalar, 0xd3), shift as u8, register.into(), 0),
        }
    }

    /// Fills `rdx` with the sign of `rax`.
    pub fn spread_sign(&mut self, scalar: Scalar) {
        self.raw(if scalar == Scalar::I64 { &[0x48, 0x99] } else { &[0x99] });
    }

    // Floats.

    pub fn float(&mut self, operation: Float, scalar: Scalar, to: Register, from: impl Into<Operand>) {
        self.encode(Form::float(scalar, 0x0f00 | operation as u16), to.0, from.into(), 0);
    }

    /// `And` or `Xor`, on whole registers.
    pub fn float_bits(&mut self, operation: Arithmetic, to: Register, from: Register) {
        let opcode = if operation == Arithmetic::And { 0x0f54 } else { 0x0f57 };
        self.encode(Form::plain(Scalar::I32, opcode), to.0, from.into(), 0);
    }

    /// Sets the flags as for unsigned integers; a NaN sets those of "below", "equal" and parity.
    pub fn compare_floats(&mut self, scalar: Scalar, left: Register, right: impl Into<Operand>) {
        let prefix = (scalar == Scalar::F64).then_some(WORD_PREFIX);
        self.encode(Form { prefix, size: Scalar::I32, opcode: 0x0f2e }, left.0, right.into(), 0);
    }

    /// From a signed 64-bit integer.
    pub fn round_to_float(&mut self, scalar: Scalar, to: Register, from: Register) {
        // The conversion keeps part of its target, and so would wait for whatever wrote there last.
        self.constant(to, 0);
        self.encode(Form { size: Scalar::I64, ..Form::float(scalar, 0x0f2a) }, to.0, from.into(), 0);
    }

    /// To a signed 64-bit integer, which is the least one if the float is out of range.
    pub fn truncate(&mut self, scalar: Scalar, to: Register, from: Register) {
        self.encode(Form { size: Scalar::I64, ..Form::float(scalar, 0x0f2c) }, to.0, from.into(), 0);
    }

    // Control.

    /// Ends with the distance from its own end. Without a condition it is always taken.
    pub fn jump(&mut self, condition: Option<Condition>, is_short: bool, distance: i32) {
        match (condition, is_short) {
            (None, true) => self.raw(&[0xeb]),
            (None, false) => self.raw(&[0xe9]),
            (Some(condition), true) => self.raw(&[0x70 | condition.0]),
            (Some(condition), false) => self.raw(&[0x0f, 0x80 | condition.0]),
        }
        if is_short {
            self.bytes.push(i8::try_from(distance).expect("a short jump stays near") as u8);
        } else {
            self.raw(&distance.to_le_bytes());
        }
    }

    pub fn skip(&mut self, condition: Option<Condition>) -> Skip {
        self.jump(condition, true, 0);
        Skip(self.bytes.len())
    }

    pub fn land(&mut self, Skip(from): Skip) {
        self.bytes[from - 1] = i8::try_from(self.bytes.len() - from).expect("a short jump stays near") as u8;
    }

    pub fn turn_aside(&mut self, condition: Condition, aside: Aside) {
        self.jump(Some(condition), false, 0);
        self.notes.push((self.offset() - 4, Note::Aside(aside)));
    }

    pub fn trap(&mut self) {
        self.raw(&[0x0f, 0x0b]);
    }

    /// Calls a symbol or the address in a register.
    pub fn call(&mut self, callee: Operand) {
        self.go_to(callee, 0xe8, 2);
        self.notes.push((self.offset() - 1, Note::Call));
    }

    pub fn tail_call(&mut self, callee: Operand) {
        self.go_to(callee, 0xe9, 4);
    }

    fn go_to(&mut self, callee: Operand, direct_opcode: u8, indirect_field: u8) {
        if let Operand::Symbol(target, offset) = callee {
            self.bytes.push(direct_opcode);
            self.relative(target, offset);
        } else {
            self.encode(Form::plain(Scalar::I32, 0xff), indirect_field, callee, 0);
        }
    }

    /// `push rbp; mov rbp, rsp`
    pub fn enter_frame(&mut self) {
        self.raw(&[0x55, 0x48, 0x89, 0xe5]);
    }

    /// `mov rsp, rbp; pop rbp`
    pub fn leave_frame(&mut self) {
        self.raw(&[0x48, 0x89, 0xec, 0x5d]);
    }

    pub fn return_dropping(&mut self, bytes: i32) {
        match u16::try_from(bytes).expect("parameters keep to their limit").to_le_bytes() {
            [0, 0] => self.raw(&[0xc3]),
            [low, high] => self.raw(&[0xc2, low, high]),
        }
    }
}
