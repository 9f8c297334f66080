//! Rewrites of one pure instruction, from what its operands are.

use rustc_hash::FxHashMap;

use super::fold::{self, Orders};
use crate::ir::{
    Binary, Comparison, Conversion, DataId, Function, Instruction, Link, Memory, Program, Scalar, Symbol,
    Unary, Value,
};

pub enum Outcome {
    /// Its result is this other value.
    Is(Value),
    Stays(Instruction),
    Goes,
}

/// The values of a function that is being simplified.
pub struct Values<'a> {
    function: &'a mut Function,
    program: &'a Program,
    definitions: Vec<Option<Instruction>>,
    numbers: FxHashMap<(Scalar, u64), Value>,
    addresses: FxHashMap<Link, Value>,
    constants: Vec<Instruction>,
}

impl<'a> Values<'a> {
    pub fn new(function: &'a mut Function, program: &'a Program) -> Values<'a> {
        let definitions = vec![None; function.body.values.len()];
        let (numbers, addresses, constants) = Default::default();
        Values { function, program, definitions, numbers, addresses, constants }
    }

    /// The definitions of all the constants and addresses that have been handed out.
    pub fn into_constants(self) -> Vec<Instruction> {
        self.constants
    }

    pub fn symbols(&self) -> &[Symbol] {
        &self.function.symbols
    }

    pub fn scalar(&self, value: Value) -> Scalar {
        self.function.body.scalar(value)
    }

    pub fn definition(&self, value: Value) -> Option<&Instruction> {
        self.definitions[value.index()].as_ref()
    }

    pub fn define(&mut self, value: Value, instruction: Instruction) {
        self.definitions[value.index()] = Some(instruction);
    }

    fn add(
        &mut self,
        scalar: Scalar,
        instruction: impl FnOnce(Value) -> Instruction,
    ) -> (Value, Instruction) {
        let value = Value::push(&mut self.function.body.values, scalar);
        let instruction = instruction(value);
        self.definitions.push(Some(instruction.clone()));
        (value, instruction)
    }

    pub fn constant(&mut self, scalar: Scalar, bits: u64) -> Value {
        let bits = scalar.truncate(bits);
        self.numbers.get(&(scalar, bits)).copied().unwrap_or_else(|| {
            let (value, instruction) = self.add(scalar, |to| Instruction::Constant { to, bits });
            self.constants.push(instruction);
            *self.numbers.entry((scalar, bits)).or_insert(value)
        })
    }

    fn address(&mut self, symbol: Link) -> Value {
        self.addresses.get(&symbol).copied().unwrap_or_else(|| {
            let (value, instruction) = self.add(Scalar::POINTER, |to| Instruction::Address { to, symbol });
            self.constants.push(instruction);
            *self.addresses.entry(symbol).or_insert(value)
        })
    }

    pub fn bits(&self, value: Value) -> Option<u64> {
        match self.definition(value)? {
            Instruction::Constant { bits, .. } => Some(*bits),
            _ => None,
        }
    }

    /// The data that `value` is the address of.
    pub fn data(&self, value: Value) -> Option<DataId> {
        let Instruction::Address { symbol, .. } = self.definition(value)? else { return None };
        match self.function.symbols[symbol.index()] {
            Symbol::Data(data) => Some(data),
            _ => None,
        }
    }

    /// The operands, if `value` is this operation with a constant on its right.
    fn with_constant(&self, value: Value, wanted: Binary) -> Option<(Value, u64)> {
        match *self.definition(value)? {
            Instruction::Binary { operation, left, right, .. } if operation == wanted => {
                Some((left, self.bits(right)?))
            }
            _ => None,
        }
    }

    pub fn read_constant(
        &mut self,
        memory: Memory,
        scalar: Scalar,
        address: Value,
        offset: i32,
    ) -> Option<Value> {
        let (base, distance) = self.with_constant(address, Binary::Add).unwrap_or((address, 0));
        let data = &self.program.data[self.data(base).filter(|_| memory == Memory::Constant)?.index()];
        let start = usize::try_from((distance as i64).checked_add(offset.into())?).ok()?;
        let bytes = data.bytes.get(start..)?.get(..scalar.bytes() as usize)?;
        match data.addresses.iter().find(|(at, _)| (*at as usize..*at as usize + 8).contains(&start)) {
            None => {
                Some(self.constant(scalar, bytes.iter().rfold(0, |bits, &byte| bits << 8 | u64::from(byte))))
            }
            Some(&(at, symbol)) if at as usize == start && scalar == Scalar::POINTER => {
                let link = self.function.link(symbol);
                Some(self.address(link))
            }
            Some(_) => None,
        }
    }

    /// A simpler value that is zero exactly when `condition` is.
    pub fn as_condition(&self, condition: Value) -> Value {
        match self.definition(condition) {
            Some(&Instruction::Convert { value, .. }) if self.is_widening(value, condition) => {
                self.as_condition(value)
            }
            _ => condition,
        }
    }

    fn is_widening(&self, from: Value, to: Value) -> bool {
        let (from, to) = (self.scalar(from), self.scalar(to));
        !from.is_float() && !to.is_float() && from.bytes() < to.bytes()
    }

    pub fn check_divisor(&mut self, left: Value, add: &mut dyn FnMut(Instruction)) {
        let (comparison, right) = (Comparison::Equal, self.constant(self.scalar(left), 0));
        let (condition, test) =
            self.add(Scalar::BOOLEAN, |to| Instruction::Compare { to, comparison, left, right });
        add(test);
        add(Instruction::FailIf { condition, message: self.function.body.message(Binary::BY_ZERO) });
    }

    /// `add` takes any instructions that must come before this one.
    pub fn rewrite(&mut self, instruction: Instruction, add: &mut dyn FnMut(Instruction)) -> Outcome {
        let simpler = match instruction {
            Instruction::Constant { to, bits } => Some(Outcome::Is(self.constant(self.scalar(to), bits))),
            Instruction::Address { symbol, .. } => Some(Outcome::Is(self.address(symbol))),
            Instruction::Unary { to, operation, value } => {
                self.unary(self.scalar(to), operation, value).map(Outcome::Is)
            }
            Instruction::Convert { to, conversion, value } => {
                self.convert(to, conversion, value).map(Outcome::Is)
            }
            Instruction::Binary { to, operation, left, right } if !self.scalar(to).is_float() => {
                self.binary(to, operation, left, right)
            }
            Instruction::Compare { to, comparison, left, right } if !self.scalar(left).is_float() => {
                self.compare(to, comparison, left, right, add)
            }
            Instruction::Select { then, otherwise, .. } if then == otherwise => Some(Outcome::Is(then)),
            Instruction::Select { to, condition, then, otherwise } => {
                let condition = self.as_condition(condition);
                return Outcome::Stays(Instruction::Select { to, condition, then, otherwise });
            }
            _ => None,
        };
        match simpler {
            Some(Outcome::Stays(simpler)) => self.rewrite(simpler, add),
            Some(settled) => settled,
            None => Outcome::Stays(instruction),
        }
    }

    fn unary(&mut self, scalar: Scalar, operation: Unary, value: Value) -> Option<Value> {
        let bits = self.bits(value).filter(|_| !scalar.is_float())?;
        Some(self.constant(
            scalar,
            match operation {
                Unary::Negate => bits.wrapping_neg(),
                Unary::Not => !bits,
                Unary::Absolute => scalar.signed(bits).unsigned_abs(),
                Unary::SquareRoot => return None,
            },
        ))
    }

    fn convert(&mut self, to: Value, conversion: Conversion, value: Value) -> Option<Value> {
        let (from, wanted) = (self.scalar(value), self.scalar(to));
        let keeps_bits = conversion == Conversion::Bits || (!from.is_float() && !wanted.is_float());
        match *self.definition(value).filter(|_| keeps_bits)? {
            Instruction::Constant { bits, .. } if conversion == Conversion::Signed => {
                Some(self.constant(wanted, from.signed(bits) as u64))
            }
            Instruction::Constant { bits, .. } => Some(self.constant(wanted, bits)),
            // There and back again.
            Instruction::Convert { conversion: first, value: inner, .. } if self.scalar(inner) == wanted => {
                ((first == Conversion::Bits && conversion == Conversion::Bits)
                    || self.is_widening(inner, value))
                .then_some(inner)
            }
            _ => None,
        }
    }

    fn binary(&mut self, to: Value, operation: Binary, left: Value, right: Value) -> Option<Outcome> {
        let scalar = self.scalar(to);
        let becomes = |operation: Binary, left: Value, right: Value| {
            Some(Outcome::Stays(Instruction::Binary { to, operation, left, right }))
        };
        let constant = match (self.bits(left), self.bits(right)) {
            (Some(left), Some(right)) => {
                return Some(Outcome::Is(
                    self.constant(scalar, fold::binary(operation, scalar, left, right)?),
                ));
            }
            (Some(_), None) if operation.identity().is_some() => return becomes(operation, right, left),
            (None, None) if operation == Binary::Subtract => {
                return self
                    .remainder(left, right)
                    .and_then(|(left, right)| becomes(Binary::Remainder, left, right));
            }
            (_, constant) => constant?,
        };
        match (operation, constant) {
            _ if operation
                .identity()
                .is_some_and(|identity| scalar.truncate(identity as u64) == constant) =>
            {
                Some(Outcome::Is(left))
            }
            (Binary::Divide | Binary::DivideUnsigned, 1) => Some(Outcome::Is(left)),
            (Binary::Multiply | Binary::And, 0) => Some(Outcome::Is(right)),
            (Binary::Subtract, _) => {
                becomes(Binary::Add, left, self.constant(scalar, constant.wrapping_neg()))
            }
            (Binary::Add, _) => {
                let (inner, first) = self.with_constant(left, Binary::Add)?;
                becomes(Binary::Add, inner, self.constant(scalar, first.wrapping_add(constant)))
            }
            (Binary::Xor, 1) if scalar == Scalar::BOOLEAN => self.negation(to, left),
            _ => None,
        }
    }

    /// Recognises `whole - whole / divisor * divisor`, which languages without a remainder operator have to write.
    fn remainder(&self, whole: Value, product: Value) -> Option<(Value, Value)> {
        let Instruction::Binary { operation: Binary::Multiply, left, right, .. } =
            *self.definition(product)?
        else {
            return None;
        };
        let is_quotient = |&(quotient, divisor): &(Value, Value)| matches!(self.definition(quotient), Some(&Instruction::Binary { operation: Binary::Divide, left, right, .. }) if (left, right) == (whole, divisor));
        [(left, right), (right, left)].into_iter().find(is_quotient).map(|(_, divisor)| (whole, divisor))
    }

    fn negation(&self, to: Value, condition: Value) -> Option<Outcome> {
        let Instruction::Compare { comparison, left, right, .. } = *self.definition(condition)? else {
            return None;
        };
        (!self.scalar(left).is_float()).then(|| {
            Outcome::Stays(Instruction::Compare { to, comparison: fold::negated(comparison), left, right })
        })
    }

    fn compare(
        &mut self,
        to: Value,
        comparison: Comparison,
        left: Value,
        right: Value,
        add: &mut dyn FnMut(Instruction),
    ) -> Option<Outcome> {
        let scalar = self.scalar(left);
        if let (Some(left), Some(right)) = (self.bits(left), self.bits(right)) {
            let holds = Orders::between(scalar, left, right).decide(comparison)?;
            return Some(Outcome::Is(self.constant(Scalar::BOOLEAN, holds.into())));
        }
        if self.bits(right) != Some(0) || !matches!(comparison, Comparison::Equal | Comparison::NotEqual) {
            return None;
        }
        let tested = self.as_condition(left);
        if matches!(self.definition(tested), Some(Instruction::Compare { .. })) {
            return if comparison == Comparison::NotEqual {
                Some(Outcome::Is(tested))
            } else {
                self.negation(to, tested)
            };
        }
        let left = self.without_dividing(left, add)?;
        let right = self.constant(self.scalar(left), 0);
        Some(Outcome::Stays(Instruction::Compare { to, comparison, left, right }))
    }

    /// A value that is zero exactly when a quotient or a remainder by a constant is, and that takes no division.
    pub fn without_dividing(&mut self, value: Value, add: &mut dyn FnMut(Instruction)) -> Option<Value> {
        let scalar = self.scalar(value);
        let mut add = |(value, instruction): (Value, Instruction)| {
            add(instruction);
            value
        };
        if let Some((left, divisor)) = self.with_constant(value, Binary::Remainder) {
            let right = self.constant(scalar, divisor.is_power_of_two().then(|| divisor - 1)?);
            return Some(add(self.add(scalar, |to| Instruction::Binary {
                to,
                operation: Binary::And,
                left,
                right,
            })));
        }
        let (left, divisor) = self
            .with_constant(value, Binary::Divide)
            .filter(|(_, divisor)| !scalar.is_float() && scalar.signed(*divisor) > 0)?;
        let right = self.constant(scalar, divisor - 1);
        let left =
            add(self.add(scalar, |to| Instruction::Binary { to, operation: Binary::Add, left, right }));
        let (comparison, right) = (Comparison::GreaterUnsigned, self.constant(scalar, 2 * (divisor - 1)));
        Some(add(self.add(Scalar::BOOLEAN, |to| Instruction::Compare { to, comparison, left, right })))
    }
}
