//! The back end of debug builds: x86-64 straight from the IR, in one pass after one look ahead.
//!
//! Variables live in the frame and statements keep their order, so there is little for a cleverer back end to win.

mod addresses;
mod calls;
mod floats;
mod frame;
mod integers;
mod joins;
mod layout;
mod order;
mod registers;
mod survey;
mod x86;

use super::MachineCode;
use crate::image;
use crate::ir::{BasicBlock, Body, Instruction, Local, PositionId, Scalar, Terminator, Value};
use addresses::Addresses;
use frame::{ARGUMENTS, Frame, Seating};
use joins::Joins;
use layout::{Exit, Piece};
use order::{Order, Step};
use registers::{Held, Place};
use survey::{Moment, Survey};
use x86::{Aside, Assembler, Condition, Note, Operand, RBP, Register};

pub fn compile(body: &mut Body) -> MachineCode {
    let order = Order::of(body);
    body.blocks.iter_mut().for_each(drop_unseen_sets);
    let addresses = Addresses::extract(body, &order);
    let joins = Joins::extract(body, &order);
    let survey = Survey::of(body, &order, &addresses, &joins);
    let parameters = Seating::of(body.signature.parameters.iter().copied(), ARGUMENTS);
    let values = body.values.len();
    let mut emitter = Emitter {
        body,
        order: &order,
        addresses,
        survey,
        code: Assembler { bytes: Vec::with_capacity(16 * values), notes: Vec::with_capacity(2 * values) },
        frame: Frame::new(body, parameters.stack_bytes),
        places: vec![Place::Nowhere; values],
        temporaries: vec![None; body.locals.len()],
        held: Held::default(),
        in_use: 0,
        wish: None,
        now: 0,
        position: None,
        last_site: None,
        site_dominators: Vec::with_capacity(values),
    };
    let mut pieces = Vec::with_capacity(order.steps.len());
    // For each block so far, the registers and the latest site at its end.
    let mut endings: Vec<(Held, Option<u32>)> = Vec::with_capacity(order.steps.len());
    emitter.receive_parameters(&parameters);
    for step in &order.steps {
        if let Some(dominator) = step.dominator {
            emitter.held = step.parent.map_or_else(Held::default, |parent| endings[parent].0.clone());
            emitter.last_site = endings[dominator].1;
        }
        pieces.push(emitter.block(step, &joins, pieces.last()));
        endings.push((emitter.held.clone(), emitter.last_site));
    }
    layout::join(&emitter.code, &pieces, emitter.frame, &emitter.site_dominators)
}

/// Nothing can look at a local that is set on the way out, after the last place to stop.
fn drop_unseen_sets(block: &mut BasicBlock) {
    if matches!(block.terminator.1, Terminator::Return(_) | Terminator::TailCall(..)) {
        while block.instructions.pop_if(|(_, last)| matches!(last, Instruction::Set { .. })).is_some() {}
    }
}

struct Emitter<'a> {
    body: &'a Body,
    order: &'a Order,
    addresses: Addresses,
    survey: Survey,
    code: Assembler,
    frame: Frame,
    places: Vec<Place>,
    /// Where each local that has no home is kept, once it has been met.
    temporaries: Vec<Option<i32>>,
    held: Held,
    /// A bit for each register that the present instruction has asked for.
    in_use: u32,
    /// Where its result had best go.
    wish: Option<Register>,
    now: Moment,
    position: Option<PositionId>,
    /// The nearest statement site that always comes before the present instruction.
    last_site: Option<u32>,
    site_dominators: Vec<Option<u32>>,
}

impl Emitter<'_> {
    /// Its piece has all the code since the `previous` one.
    fn block(&mut self, step: &Step, joins: &Joins, previous: Option<&Piece>) -> Piece {
        let block = &self.body.blocks[step.block.index()];
        self.position = None;
        for &(register, value) in joins.received(step.block) {
            self.place_at(block.instructions.first().map_or(block.terminator.0, |first| first.0));
            self.define(value, register);
        }
        let mut rest = block.instructions.iter();
        while let Some(&(position, ref instruction)) = rest.next() {
            self.advance(position);
            let next = rest.as_slice().first().map(|next| &next.1);
            match instruction {
                Instruction::Statement => self.statement(),
                Instruction::Call(call) => {
                    self.call(call, next.is_some() || block.terminator.1 != Terminator::Unreachable)
                }
                _ => self.operation(instruction, next),
            }
        }
        self.advance(block.terminator.0);
        let exit = self.terminator(&block.terminator.1);
        self.shuffle(joins.passed(step.block));
        let (first_byte, first_note) = previous.map_or((0, 0), |piece| (piece.bytes.end, piece.notes.end));
        Piece {
            bytes: first_byte..self.code.bytes.len(),
            notes: first_note..self.code.notes.len(),
            is_cold: step.is_cold,
            exit,
        }
    }

    fn advance(&mut self, position: PositionId) {
        (self.now, self.in_use, self.wish) = (self.now + 1, 0, self.survey.wish_at(self.now + 1));
        self.place_at(position);
    }

    fn place_at(&mut self, position: PositionId) {
        if self.position.replace(position) != Some(position) {
            self.code.note(Note::Position(position));
        }
    }

    fn operation(&mut self, instruction: &Instruction, next: Option<&Instruction>) {
        let is_float = |value: Value| self.body.scalar(value).is_float();
        let (to, register) = match *instruction {
            Instruction::Constant { to, bits } => return self.places[to.index()] = Place::Constant(bits),
            Instruction::Address { to, symbol } => return self.places[to.index()] = Place::Symbol(symbol),
            Instruction::SlotAddress { to, slot } => {
                return self.places[to.index()] = Place::FrameAddress(self.frame.slot_offsets[slot.index()]);
            }
            Instruction::Get { to, local } => {
                let offset = self.local(local);
                if !self.survey.values[to.index()].crosses_write {
                    return self.places[to.index()] = Place::Frame(offset);
                }
                (to, self.load(to, Operand::Memory(RBP, offset)))
            }
            Instruction::Set { local, value } => {
                let offset = self.local(local);
                return if !self.lies_at(value, offset) {
                    self.store(Operand::Memory(RBP, offset), value)
                };
            }
            Instruction::Load { to, .. } if !self.is_used(to) => return,
            Instruction::Load { to, address, offset, .. } => {
                let from = self.memory(address, offset);
                (to, self.load(to, from))
            }
            Instruction::Store { address, offset, value, .. } => {
                let to = self.memory(address, offset);
                return self.store(to, value);
            }
            Instruction::Unary { to, operation, value } if is_float(to) => {
                (to, self.float_unary(operation, value))
            }
            Instruction::Unary { to, operation, value } => (to, self.integer_unary(operation, value)),
            Instruction::Binary { to, operation, left, right } if is_float(to) => {
                (to, self.float_binary(operation, left, right))
            }
            Instruction::Binary { to, operation, left, right } => {
                if let Some(&Instruction::Set { local, value }) = next
                    && value == to
                    && self.is_last_used_next(to)
                {
                    let offset = self.local(local);
                    if self.update_in_frame(operation, offset, left, right) {
                        return self.places[to.index()] = Place::Frame(offset);
                    }
                }
                (to, self.integer_binary(operation, left, right))
            }
            Instruction::Compare { to, comparison, left, right } => {
                let holds = if is_float(left) {
                    self.compare_floats(comparison, left, right)
                } else {
                    self.compare_integers(comparison, left, right)
                };
                if !self.survey.values[to.index()].outlives_flags {
                    return self.places[to.index()] = Place::Flags(holds);
                }
                let register = self.result(Scalar::BOOLEAN);
                // Setting one byte would otherwise wait for the rest.
                self.code.constant(register, 0);
                self.code.set_if(holds, register);
                (to, register)
            }
            Instruction::Convert { to, conversion, value } => {
                (to, self.convert(conversion, self.body.scalar(to), value))
            }
            Instruction::Select { to, condition, then, otherwise } => {
                (to, self.select(condition, then, otherwise))
            }
            Instruction::FailIf { condition, message } => {
                let fails = self.condition(condition);
                return self.code.turn_aside(fails, Aside::Trap(self.body.messages[message as usize]));
            }
            Instruction::Call(_) | Instruction::Statement => unreachable!("these are not operations"),
        };
        self.define(to, register);
    }

    fn statement(&mut self) {
        let number = self.site_dominators.len() as u32;
        self.site_dominators.push(self.last_site.replace(number));
        self.code.note(Note::Site(number));
        self.code.raw(&image::SITE);
    }

    fn terminator(&mut self, terminator: &Terminator) -> Exit {
        match *terminator {
            Terminator::Jump(target) => return Exit::Jump(self.order.index[target.index()]),
            Terminator::Branch { condition, then, otherwise } => {
                let [then, otherwise] = [then, otherwise].map(|target| self.order.index[target.index()]);
                return Exit::Branch { condition: self.condition(condition), then, otherwise };
            }
            Terminator::Return(ref values) => self.return_values(values),
            Terminator::TailCall(callee, ref arguments) => self.tail_call(callee, arguments),
            Terminator::Unreachable => self.code.trap(),
        }
        Exit::None
    }

    /// Its offset in the frame.
    fn local(&mut self, local: Local) -> i32 {
        match self.body.locals[local.index()].home {
            Some((slot, offset)) => self.frame.slot_offsets[slot.index()] + offset as i32,
            None => *self.temporaries[local.index()].get_or_insert_with(|| {
                self.frame
                    .temporary(self.survey.locals[local.index()].clone().expect("the survey met it too"))
            }),
        }
    }

    fn load(&mut self, value: Value, from: Operand) -> Register {
        let scalar = self.body.scalar(value);
        let to = self.result(scalar);
        self.code.load(scalar, to, from);
        to
    }

    /// Gives the state of the flags in which the value is not zero.
    fn condition(&mut self, value: Value) -> Condition {
        if let Place::Flags(holds) = self.places[value.index()] {
            return holds;
        }
        let operand = self.operand(value);
        self.code.test(self.body.scalar(value), operand);
        !Condition::EQUAL
    }

    fn select(&mut self, condition: Value, then: Value, otherwise: Value) -> Register {
        let (holds, chosen, to) = (self.condition(condition), self.register(then), self.copy_of(otherwise));
        if to.is_float() {
            let kept = self.code.skip(Some(!holds));
            self.code.load(self.body.scalar(then), to, chosen);
            self.code.land(kept);
        } else {
            self.code.move_if(holds, to, chosen);
        }
        to
    }
}
