//! Keeps track of where each value is, and hands out registers as instructions ask for them.
//!
//! A value stays in its register until that is needed, and only then goes to the frame. A block with one predecessor
//! inherits its registers. Any other starts with none, so a value that lives into one is stored as soon as it is made.

use super::Emitter;
use super::addresses::Address;
use super::frame::{FLOATS, RESULTS};
use super::survey::Moment;
use super::x86::{Condition, Operand, R11, RBP, Register, xmm};
use crate::codegen::Target;
use crate::ir::{Link, Scalar, Value};

/// Neither is handed out, so any instruction may overwrite them.
pub const SCRATCH: Register = R11;
pub const FLOAT_SCRATCH: Register = xmm(15);

/// Where a value is when no register has it.
#[derive(Clone, Copy)]
pub enum Place {
    Nowhere,
    Constant(u64),
    Symbol(Link),
    /// The address of this offset in the frame.
    FrameAddress(i32),
    Frame(i32),
    Flags(Condition),
}

/// What the registers hold, by their numbers.
#[derive(Clone, Default)]
pub struct Held {
    values: [u32; 24],
    /// A bit for each whose entry in `values` counts.
    filled: u32,
    /// A bit for each whose value is nowhere else.
    unsaved: u32,
}

fn bit(register: Register) -> u32 {
    1 << register.0
}

fn registers_in(mut bits: u32) -> impl Iterator<Item = Register> {
    std::iter::from_fn(move || {
        let register = (bits != 0).then(|| Register(bits.trailing_zeros() as u8))?;
        bits &= bits - 1;
        Some(register)
    })
}

impl Held {
    pub fn find(&self, value: Value) -> Option<Register> {
        registers_in(self.filled).find(|register| self.values[usize::from(register.0)] == value.0)
    }

    fn value(&self, register: Register) -> Option<Value> {
        (self.filled & bit(register) != 0).then(|| Value(self.values[usize::from(register.0)]))
    }

    fn fill(&mut self, register: Register, value: Value, is_unsaved: bool) {
        self.empty(register);
        self.values[usize::from(register.0)] = value.0;
        self.filled |= bit(register);
        self.unsaved |= u32::from(is_unsaved) << register.0;
    }

    fn empty(&mut self, register: Register) {
        self.filled &= !bit(register);
        self.unsaved &= !bit(register);
    }
}

impl Emitter<'_> {
    fn last_use(&self, value: Value) -> Moment {
        self.survey.values[value.index()].last_use
    }

    pub(super) fn is_last_used_next(&self, value: Value) -> bool {
        self.last_use(value) == self.now + 1
    }

    /// Whether it is to be found at this offset in the frame, and in no register.
    pub(super) fn lies_at(&self, value: Value, offset: i32) -> bool {
        matches!(self.places[value.index()], Place::Frame(own) if own == offset)
            && self.held.find(value).is_none()
    }

    pub(super) fn is_used(&self, value: Value) -> bool {
        self.last_use(value) != 0
    }

    /// Whether it is in a register that nothing will read after this instruction.
    pub(super) fn is_expendable(&self, value: Value) -> bool {
        self.last_use(value) <= self.now && self.held.find(value).is_some()
    }

    /// With its sign extended.
    pub(super) fn known_integer(&self, value: Value) -> Option<i64> {
        match (self.places[value.index()], self.body.scalar(value)) {
            (Place::Constant(bits), scalar) if !scalar.is_float() => Some(scalar.signed(bits)),
            _ => None,
        }
    }

    pub(super) fn immediate(&self, value: Value) -> Option<i32> {
        self.known_integer(value)?.try_into().ok()
    }

    /// The value where it is, if an instruction can read it there.
    pub(super) fn operand(&mut self, value: Value) -> Operand {
        match self.places[value.index()] {
            Place::Frame(offset) if self.held.find(value).is_none() => Operand::Memory(RBP, offset),
            _ => self.register(value).into(),
        }
    }

    /// The value in a register, to be read only. The bits above a narrow integer may be anything.
    pub(super) fn register(&mut self, value: Value) -> Register {
        let register = self.held.find(value).unwrap_or_else(|| {
            let register =
                self.take(self.body.scalar(value), self.now, self.survey.values[value.index()].wish);
            self.fetch(register, value);
            self.held.fill(register, value, false);
            register
        });
        self.in_use |= bit(register);
        register
    }

    /// The value in a register that may be overwritten. Ask for the other operands first.
    pub(super) fn copy_of(&mut self, value: Value) -> Register {
        if self.is_expendable(value) {
            return self.register(value);
        }
        let register = self.fresh(self.body.scalar(value));
        self.copy_to(register, value);
        register
    }

    pub(super) fn copy_to(&mut self, to: Register, value: Value) {
        match self.held.find(value) {
            Some(from) => self.code.load(self.body.scalar(value), to, from),
            None => self.fetch(to, value),
        }
    }

    /// Loads a value that is in no register.
    pub(super) fn fetch(&mut self, to: Register, value: Value) {
        match self.places[value.index()] {
            Place::Constant(bits) => self.code.constant(to, bits),
            Place::Frame(offset) => self.code.load(self.body.scalar(value), to, Operand::Memory(RBP, offset)),
            Place::Symbol(link) => self.code.load_address(to, Operand::Symbol(Target::Link(link), 0)),
            Place::FrameAddress(offset) => self.code.load_address(to, Operand::Memory(RBP, offset)),
            Place::Nowhere | Place::Flags(_) => panic!("a value is defined on every path to its use"),
        }
    }

    /// The memory at an offset from the value.
    pub(super) fn memory(&mut self, address: Value, offset: i32) -> Operand {
        let Address { base, index, offset: further } = self.addresses.of(address);
        let (base, offset) = match (self.places[base.index()], offset + further) {
            (Place::Symbol(link), offset) if index.is_none() => {
                return Operand::Symbol(Target::Link(link), offset);
            }
            (Place::FrameAddress(start), offset) => (RBP, start + offset),
            (_, offset) => (self.register(base), offset),
        };
        index.map_or(Operand::Memory(base, offset), |(index, shift)| {
            Operand::Indexed(base, (self.register(index), shift), offset)
        })
    }

    pub(super) fn store(&mut self, to: Operand, value: Value) {
        let scalar = self.body.scalar(value);
        match self.immediate(value) {
            Some(immediate) => self.code.store_immediate(scalar, to, immediate),
            None => {
                let from = self.register(value);
                self.code.store(scalar, to, from);
            }
        }
    }

    /// A register that this instruction is not using.
    pub(super) fn fresh(&mut self, scalar: Scalar) -> Register {
        self.take(scalar, self.now, self.wish)
    }

    /// A register for a result that is written only when all operands have been read. It may be one of theirs.
    pub(super) fn result(&mut self, scalar: Scalar) -> Register {
        self.in_use = 0;
        self.take(scalar, self.now + 1, self.wish)
    }

    /// Takes one that nothing needs from `moment` on, or else the one that is needed longest.
    fn take(&mut self, scalar: Scalar, moment: Moment, wish: Option<Register>) -> Register {
        // These are all the caller's to save, so a function saves none.
        let all = if scalar.is_float() { FLOATS } else { RESULTS };
        let wish = wish.filter(|wish| wish.is_float() == scalar.is_float());
        let others = || {
            wish.into_iter().chain(all.iter().copied()).filter(|&register| self.in_use & bit(register) == 0)
        };
        let last_use =
            |register: &Register| self.held.value(*register).map_or(0, |value| self.last_use(value));
        let register = others()
            .find(|register| last_use(register) < moment)
            .unwrap_or_else(|| others().max_by_key(last_use).expect("no instruction uses all the registers"));
        if last_use(&register) >= moment {
            self.save(register);
        }
        self.held.empty(register);
        self.in_use |= bit(register);
        register
    }

    /// Clears general registers that an instruction has no choice but to use, and loads the first with `first`.
    /// Call it before asking for the `other` operand.
    pub(super) fn claim(&mut self, registers: &[Register], first: Value, other: Value) {
        let is_in_place = self.held.value(registers[0]) == Some(first);
        if is_in_place && first != other && self.last_use(first) <= self.now {
            self.held.empty(registers[0]);
        }
        let claimed = registers.iter().fold(0, |bits, &register| bits | bit(register));
        self.in_use = claimed;
        for &register in registers {
            if let Some(value) = self.held.value(register).filter(|&value| self.last_use(value) >= self.now) {
                let refuge = self.fresh(Scalar::I64);
                self.code.load(Scalar::I64, refuge, register);
                self.held.fill(refuge, value, self.held.unsaved & bit(register) != 0);
            }
            self.held.empty(register);
        }
        if !is_in_place {
            self.copy_to(registers[0], first);
        }
        self.in_use = claimed;
    }

    pub(super) fn define(&mut self, value: Value, register: Register) {
        self.held.fill(register, value, true);
        if self.survey.values[value.index()].crosses_join {
            self.save(register);
        }
    }

    /// Makes sure that the register's value is also in its place.
    fn save(&mut self, register: Register) {
        if let Some(value) = self.held.value(register).filter(|_| self.held.unsaved & bit(register) != 0) {
            let home = self.home(value);
            self.code.store(self.body.scalar(value), home, register);
            self.held.unsaved &= !bit(register);
        }
    }

    /// A value has the same one on every path.
    pub(super) fn home(&mut self, value: Value) -> Operand {
        let offset = match self.places[value.index()] {
            Place::Frame(offset) => offset,
            _ => self.frame.temporary(self.now..=self.survey.values[value.index()].needed_until),
        };
        self.places[value.index()] = Place::Frame(offset);
        Operand::Memory(RBP, offset)
    }

    pub(super) fn save_all_that_outlive_this(&mut self) {
        for register in registers_in(self.held.unsaved) {
            if self.held.value(register).is_some_and(|value| self.last_use(value) > self.now) {
                self.save(register);
            }
        }
    }
}
