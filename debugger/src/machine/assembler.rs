//! Just enough of an x86-64 assembler for the stubs: raw bytes, labels, and operands relative to `rip`.

#[derive(Clone, Copy)]
pub struct Label(usize);

/// The low four bits of the opcodes of `jcc` and `setcc`.
#[derive(Clone, Copy)]
pub enum Flag {
    Below = 0x2,
    AboveOrEqual = 0x3,
    Equal = 0x4,
    NotEqual = 0x5,
    BelowOrEqual = 0x6,
    Above = 0x7,
    Less = 0xc,
    GreaterOrEqual = 0xd,
    LessOrEqual = 0xe,
    Greater = 0xf,
}

/// All that a stub may use, by their numbers in instructions.
#[derive(Clone, Copy)]
pub enum Register {
    Rax = 0,
    Rcx = 1,
    Rdx = 2,
    Rsi = 6,
}

pub struct Assembler {
    origin: u64,
    bytes: Vec<u8>,
    labels: Vec<usize>,
    jumps: Vec<(usize, Label)>,
}

impl Assembler {
    /// The very first byte. Every label points there until it is bound.
    pub const TRAP: Label = Label(0);

    pub fn new(origin: u64, start: &[u8]) -> Assembler {
        Assembler { origin, bytes: start.to_vec(), labels: vec![0], jumps: Vec::new() }
    }

    pub fn finish(mut self) -> Vec<u8> {
        for (end, label) in self.jumps {
            let distance = self.labels[label.0] as i32 - end as i32;
            self.bytes[end - 4..end].copy_from_slice(&distance.to_le_bytes());
        }
        self.bytes
    }

    pub fn here(&self) -> u64 {
        self.origin + self.bytes.len() as u64
    }

    pub fn label(&mut self) -> Label {
        self.labels.push(0);
        Label(self.labels.len() - 1)
    }

    pub fn bind(&mut self, label: Label) {
        self.labels[label.0] = self.bytes.len();
    }

    pub fn emit(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }

    /// An instruction that ends in 32 bits.
    pub fn emit_with(&mut self, opcode: &[u8], operand: i32) {
        self.emit(opcode);
        self.emit(&operand.to_le_bytes());
    }

    /// An instruction that ends in the distance to an address.
    pub fn emit_relative(&mut self, opcode: &[u8], address: u64) {
        let end = self.here() + opcode.len() as u64 + 4;
        self.emit_with(opcode, address.wrapping_sub(end) as i32);
    }

    pub fn jump(&mut self, label: Label) {
        self.emit_with(&[0xe9], 0);
        self.jumps.push((self.bytes.len(), label));
    }

    pub fn jump_if(&mut self, flag: Flag, label: Label) {
        self.emit_with(&[0x0f, 0x80 | flag as u8], 0);
        self.jumps.push((self.bytes.len(), label));
    }

    pub fn jump_if_zero(&mut self, register: Register, label: Label) {
        self.emit(&[0x48, 0x85, 0xc0 | (register as u8) << 3 | register as u8]); // test register, register
        self.jump_if(Flag::Equal, label);
    }

    pub fn constant(&mut self, register: Register, value: u64) {
        self.emit(&[0x48, 0xb8 | register as u8]);
        self.emit(&value.to_le_bytes());
    }

    pub fn copy(&mut self, to: Register, from: Register) {
        self.emit(&[0x48, 0x89, 0xc0 | (from as u8) << 3 | to as u8]);
    }

    pub fn load(&mut self, register: Register, address: u64) {
        self.emit_relative(&[0x48, 0x8b, (register as u8) << 3 | 5], address);
    }

    pub fn store(&mut self, address: u64, register: Register) {
        self.emit_relative(&[0x48, 0x89, (register as u8) << 3 | 5], address);
    }

    /// Sets `rax` to an address within 2 GB of the stubs.
    pub fn address(&mut self, address: u64) {
        self.emit_relative(&[0x48, 0x8d, 0x05], address);
    }

    pub fn compare(&mut self, left: Register, right: Register) {
        self.emit(&[0x48, 0x39, 0xc0 | (right as u8) << 3 | left as u8]);
    }

    /// Sets `rax` to 1 or 0.
    pub fn set_if(&mut self, flag: Flag) {
        self.emit(&[0x0f, 0x90 | flag as u8, 0xc0, 0x0f, 0xb6, 0xc0]); // setcc al; movzx eax, al
    }

    /// Sets `rax` to the integer that it points to.
    pub fn dereference(&mut self, bytes: u32, signed: bool) {
        self.widen(bytes, signed, 0x00);
    }

    /// Extends the low bytes of `rax` over the rest.
    pub fn wrap(&mut self, bytes: u32, signed: bool) {
        self.widen(bytes, signed, 0xc0);
    }

    fn widen(&mut self, bytes: u32, signed: bool, operands: u8) {
        self.emit(match (bytes, signed) {
            (1, false) => &[0x0f, 0xb6],
            (2, false) => &[0x0f, 0xb7],
            (4, false) => &[0x8b],
            (1, true) => &[0x48, 0x0f, 0xbe],
            (2, true) => &[0x48, 0x0f, 0xbf],
            (4, true) => &[0x48, 0x63],
            _ => &[0x48, 0x8b],
        });
        self.emit(&[operands]);
    }
}
