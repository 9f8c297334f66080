//! The one look ahead that the emitter takes: when each value and temporary is needed.
//!
//! Instructions and terminators are numbered from 1 in the order that they are compiled. Such a number is a moment.

use std::ops::RangeInclusive;

use super::addresses::{Address, Addresses};
use super::frame::{ARGUMENTS, RESULTS, Seat, Seating};
use super::joins::Joins;
use super::order::Order;
use super::x86::{RAX, Register};
use crate::ir::{Body, Instruction, Scalar, Terminator, Value};

pub type Moment = u32;

#[derive(Clone, Copy, Default)]
pub struct Life {
    born: Moment,
    /// The join, or the entry, from which only single paths lead to where it is defined.
    root: u32,
    /// Zero if it is never used.
    pub last_use: Moment,
    /// Later than the last use if a loop can bring that use round again.
    pub needed_until: Moment,
    /// It is used after paths have met, where registers hold nothing.
    pub crosses_join: bool,
    /// It is used in another block, or after something that may have written to a local.
    pub crosses_write: bool,
    /// It is used other than as a condition while the flags are still those of its own comparison.
    pub outlives_flags: bool,
    /// The register that it is first wanted in, if it is wanted in any.
    pub wish: Option<Register>,
    /// The operand whose register it is likely to take over.
    source: Option<Value>,
}

pub struct Survey {
    pub values: Vec<Life>,
    /// The first result of each instruction, by its moment less one.
    results: Vec<Option<Value>>,
    /// When each local may hold something that is still needed.
    pub locals: Vec<Option<RangeInclusive<Moment>>>,
}

#[derive(Default)]
struct Surveyor<'a> {
    scalars: &'a [Scalar],
    values: Vec<Life>,
    now: Moment,
    root: u32,
    last_write: Moment,
    last_flags: Moment,
    /// Those around the present block, outermost first.
    loops: Vec<RangeInclusive<Moment>>,
}

impl Survey {
    /// Changes nothing in the body.
    pub fn of(body: &mut Body, order: &Order, addresses: &Addresses, joins: &Joins) -> Survey {
        let mut ends = Vec::with_capacity(order.steps.len());
        for step in &order.steps {
            ends.push(
                ends.last().unwrap_or(&0) + body.blocks[step.block.index()].instructions.len() as Moment + 1,
            );
        }
        let mut surveyor = Surveyor {
            scalars: &body.values,
            values: vec![Life::default(); body.values.len()],
            ..Surveyor::default()
        };
        let (mut locals, mut roots) = (vec![None; body.locals.len()], Vec::with_capacity(ends.len()));
        let mut results = Vec::with_capacity(ends[ends.len() - 1] as usize);
        for (index, step) in order.steps.iter().enumerate() {
            let start = surveyor.now + 1;
            while surveyor.loops.pop_if(|around| *around.end() < start).is_some() {}
            surveyor.loops.extend(step.loop_end.map(|last| start..=ends[last]));
            surveyor.root = step.parent.map_or(index as u32, |parent| roots[parent]);
            roots.push(surveyor.root);
            (surveyor.last_write, surveyor.last_flags) = (start, start);
            for (_, value) in joins.received(step.block) {
                surveyor.values[value.index()] = Life { born: start, root: surveyor.root, ..Life::default() };
            }

            // A local may carry a value round any loop that it is used in.
            let extent = surveyor.loops.first().cloned().unwrap_or(start..=ends[index]);
            let block = &mut body.blocks[step.block.index()];
            for (_, instruction) in &mut block.instructions {
                if let Instruction::Get { local, .. } | Instruction::Set { local, .. } = instruction {
                    let known: &mut Option<RangeInclusive<Moment>> = &mut locals[local.index()];
                    *known = Some(*known.as_ref().unwrap_or(&extent).start()..=*extent.end());
                }
                surveyor.instruction(instruction, addresses);
                results.push(instruction.results().first().copied());
            }
            results.push(None);
            surveyor.now += 1;
            match &mut block.terminator.1 {
                Terminator::Branch { condition, .. } => surveyor.used(*condition, true),
                other => other.uses(|value| surveyor.used(*value, false)),
            }
            match &block.terminator.1 {
                Terminator::Return(values) => surveyor.wish_all(values, RESULTS),
                Terminator::TailCall(_, arguments) => surveyor.wish_all(arguments, ARGUMENTS),
                _ => {}
            }
            for &(register, value) in joins.passed(step.block) {
                surveyor.used(value, false);
                surveyor.wish(value, register);
            }
        }
        Survey { values: surveyor.values, results, locals }
    }

    /// Where the result of an instruction is wanted.
    pub fn wish_at(&self, moment: Moment) -> Option<Register> {
        self.values[self.results[moment as usize - 1]?.index()].wish
    }
}

impl Surveyor<'_> {
    fn instruction(&mut self, instruction: &mut Instruction, addresses: &Addresses) {
        self.now += 1;
        match *instruction {
            Instruction::FailIf { condition, .. } => self.used(condition, true),
            Instruction::Select { condition, then, otherwise, .. } => {
                self.used(condition, true);
                self.used(then, false);
                self.used(otherwise, false);
            }
            Instruction::Load { address, .. } => self.used_as_address(addresses.of(address)),
            Instruction::Store { address, value, .. } => {
                self.used_as_address(addresses.of(address));
                self.used(value, false);
            }
            _ => instruction.uses(|value| self.used(*value, false)),
        }
        let mut source = None;
        match *instruction {
            Instruction::Call(ref call) => self.wish_all(&call.arguments, ARGUMENTS),
            Instruction::Binary { operation, left, .. }
                if operation.divides() && !self.scalars[left.index()].is_float() =>
            {
                self.wish(left, RAX)
            }
            Instruction::Binary { left: value, .. } | Instruction::Unary { value, .. } => {
                source = Some(value)
            }
            _ => {}
        }
        for value in instruction.results() {
            self.values[value.index()] = Life { born: self.now, root: self.root, source, ..Life::default() };
        }
        match instruction {
            Instruction::Constant { .. }
            | Instruction::Address { .. }
            | Instruction::SlotAddress { .. }
            | Instruction::Get { .. }
            | Instruction::Load { .. } => {}
            Instruction::Set { .. } | Instruction::Store { .. } => self.last_write = self.now,
            Instruction::Call(_) | Instruction::Statement => {
                (self.last_write, self.last_flags) = (self.now, self.now)
            }
            _ => self.last_flags = self.now,
        }
    }

    fn wish_all(&mut self, values: &[Value], integers: &[Register]) {
        let seating = Seating::of(values.iter().map(|value| self.scalars[value.index()]), integers);
        for (&value, seat) in values.iter().zip(seating.seats) {
            if let Seat::Register(register) = seat {
                self.wish(value, register);
            }
        }
    }

    fn wish(&mut self, value: Value, register: Register) {
        let mut next = Some(value);
        while let Some(life) =
            next.map(|value| &mut self.values[value.index()]).filter(|life| life.wish.is_none())
        {
            (life.wish, next) = (Some(register), life.source);
        }
    }

    fn used_as_address(&mut self, Address { base, index, .. }: Address) {
        self.used(base, false);
        index.into_iter().for_each(|(index, _)| self.used(index, false));
    }

    fn used(&mut self, value: Value, is_condition: bool) {
        let life = &mut self.values[value.index()];
        life.last_use = self.now;
        life.needed_until = life.needed_until.max(self.now);
        life.crosses_write |= life.born < self.last_write;
        life.outlives_flags |= !is_condition || life.born != self.last_flags;
        if life.root != self.root {
            life.crosses_join = true;
            let entered_since = self.loops.partition_point(|around| *around.start() <= life.born);
            if let Some(outermost) = self.loops.get(entered_since) {
                life.needed_until = life.needed_until.max(*outermost.end());
            }
        }
    }
}
