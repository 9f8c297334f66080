//! Expressions. The value of one is as many scalars as its type has parts.

use smallvec::smallvec;

use super::place::{Base, Place};
use super::{Helper, Lowering, function_id};
use crate::ir::{Binary, Callee, Comparison, Conversion, Memory, Scalar, Symbol, Unary, Value, Values};
use crate::lang::managed::tree::{Expression, Kind, Operation};
use crate::lang::managed::types::{Form, Type};
use crate::notation::BinaryOperator;
use crate::syntax::Id;

impl Lowering<'_> {
    pub(super) fn scalar(&mut self, id: Id<Expression>) -> Value {
        self.expression(id)[0]
    }

    pub(super) fn expression(&mut self, id: Id<Expression>) -> Values {
        let expression = &self.module.expressions[id];
        let of = expression.of;
        let value = match expression.kind {
            Kind::Invalid => unreachable!("programs with errors are not lowered"),
            Kind::Integer(value) => self.code.integer(self.scalar_of(of), value),
            Kind::Float(value) => self.code.float(self.scalar_of(of), value),
            Kind::Text(ref bytes) => self.text(bytes),
            Kind::Function(function) => self.code.address(Symbol::Function(function_id(function))),
            Kind::Zero(ref sizes) => {
                let sizes: Values = sizes.iter().map(|&size| self.size(size)).collect();
                return self.zero(of, &sizes);
            }
            Kind::Variable(_) | Kind::Field(..) | Kind::Element(..) => {
                let place = self.place(id);
                return self.read(&place, of);
            }
            Kind::Assign { target, operator, value } => {
                return self.assign(expression, target, operator, value);
            }
            Kind::Negate(operand) => {
                let operand = self.scalar(operand);
                self.code.unary(Unary::Negate, operand)
            }
            Kind::Not(operand) => {
                let operand = self.scalar(operand);
                self.code.binary_with(Binary::Xor, operand, 1)
            }
            Kind::Binary(BinaryOperator::And | BinaryOperator::Or, ..) => self.logical(id),
            Kind::Binary(operator, left, right) => {
                return self.library(expression, Operation::Binary(operator), &[left, right]);
            }
            Kind::Convert(operand) => return self.library(expression, Operation::Convert, &[operand]),
            Kind::Length(operand) => return self.library(expression, Operation::Length, &[operand]),
            Kind::Sequence(ref items) => self.sequence(expression, items),
            Kind::Construct(ref fields) => return self.construct(expression, fields),
            Kind::Call(function, ref arguments) | Kind::Method(function, ref arguments) => {
                let arguments = self.arguments(expression, arguments);
                return self.call(function_id(function), &arguments, of);
            }
            Kind::Apply(ref arguments) => {
                let arguments = self.arguments(expression, arguments);
                return self.apply(arguments[0], &arguments[1..], of);
            }
            Kind::ApplyField(index, ref arguments) => {
                let part = self.field(self.module.expressions[arguments[0]].of, index).first_part;
                let arguments = self.arguments(expression, arguments);
                return self.apply(arguments[part], &arguments, of);
            }
            Kind::Library(operation, ref arguments) => return self.library(expression, operation, arguments),
        };
        smallvec![value]
    }

    fn scalar_of(&self, of: Type) -> Scalar {
        self.types.layout(of).parts[0].1
    }

    /// Evaluates them, and moves to the place of the call.
    pub(super) fn arguments(&mut self, call: &Expression, arguments: &[Id<Expression>]) -> Values {
        let mut values = Values::new();
        for &argument in arguments {
            values.extend(self.expression(argument));
        }
        self.code.at(call.focus);
        if matches!(call.kind, Kind::Method(..)) && !self.is_never_null(arguments[0]) {
            self.fail_if_null(values[0]);
        }
        values
    }

    pub(super) fn apply(&mut self, function: Value, arguments: &[Value], result: Type) -> Values {
        let is_unset = self.code.compare_with(Comparison::Equal, function, 0);
        self.code.fail_if(is_unset, "this function value has not been set");
        let results = self.result_scalars(result);
        self.code.call(Callee::Indirect(function), arguments, &results)
    }

    fn size(&mut self, size: Id<Expression>) -> Value {
        let value = self.scalar(size);
        self.code.at(self.module.expressions[size].span);
        let is_negative = self.code.compare_with(Comparison::Less, value, 0);
        self.code.fail_if(is_negative, "the size of a list cannot be negative");
        value
    }

    fn assign(
        &mut self,
        assignment: &Expression,
        target: Id<Expression>,
        operator: Option<BinaryOperator>,
        value: Id<Expression>,
    ) -> Values {
        let (place, mut values) = (self.place(target), self.expression(value));
        let place = self.checked(place);
        if let Some(operator) = operator {
            // The value may be wider than the target, and then so is the operation.
            let (wide, old) = (self.module.expressions[value].of, self.read(&place, assignment.of)[0]);
            let old = self.code.convert(Conversion::Signed, self.scalar_of(wide), old);
            self.code.at(assignment.focus);
            let new = self.binary(operator, wide, &[old], &values);
            values[0] = self.code.convert(Conversion::Signed, self.scalar_of(assignment.of), new);
        }
        self.write(&place, assignment.of, &values);
        values
    }

    fn logical(&mut self, id: Id<Expression>) -> Value {
        let result = self.code.local(Scalar::BOOLEAN);
        let [no, yes, after] = [(); 3].map(|()| self.code.block());
        self.branch(id, yes, no);
        for (block, truth) in [(no, 0), (yes, 1)] {
            self.code.switch_to(block);
            let truth = self.code.integer(Scalar::BOOLEAN, truth);
            self.code.set(result, truth);
            self.code.jump(after);
        }
        self.code.switch_to(after);
        self.code.get(result)
    }

    fn sequence(&mut self, literal: &Expression, items: &[Id<Expression>]) -> Value {
        // Holding all the items of a long literal in registers would only spill them.
        const MOST_HELD: usize = 8;
        if items.len() <= MOST_HELD {
            let items: Vec<Values> = items.iter().map(|&item| self.expression(item)).collect();
            self.code.at(literal.focus);
            return self.new_sequence(literal.of, &items);
        }
        self.code.at(literal.focus);
        let (sequence, elements, start) = self.new_unfilled(literal.of, items.len() as u32);
        let element = self.element_type(literal.of);
        if let Some(table) = self.constant_table(element, items) {
            let arguments = [self.code.binary_with(Binary::Add, elements, start.into()), self.text(&table)];
            self.code.runtime("shoal_copy_constants", &arguments);
            return sequence;
        }
        for (index, &item) in items.iter().enumerate() {
            let values = self.expression(item);
            self.store(
                Memory::Element,
                element,
                elements,
                start + index as u32 * self.types.layout(element).bytes,
                &values,
            );
        }
        sequence
    }

    /// The bytes of the items, if they are all literal numbers.
    fn constant_table(&self, element: Type, items: &[Id<Expression>]) -> Option<Vec<u8>> {
        let mut table = Vec::new();
        for &item in items {
            let (literal, sign) = match self.module.expressions[item].kind {
                Kind::Negate(operand) => (operand, -1),
                _ => (item, 1),
            };
            let bits = match self.module.expressions[literal].kind {
                Kind::Integer(value) => value * i64::from(sign),
                Kind::Float(value) => ((value * f64::from(sign)) as f32).to_bits().into(),
                _ => return None,
            };
            table.extend(&bits.to_le_bytes()[..self.types.layout(element).bytes as usize]);
        }
        Some(table)
    }

    fn construct(&mut self, literal: &Expression, fields: &[(u32, Option<Id<Expression>>)]) -> Values {
        let fields = fields.iter().map(|&(index, value)| (index, value.map(|value| self.expression(value))));
        let fields: Vec<(u32, Option<Values>)> = fields.collect();
        match *self.types.form(literal.of) {
            Form::Object(record) => {
                self.code.at(literal.focus);
                smallvec![self.new_object(record, &fields)]
            }
            _ if fields.is_empty() => self.zero(literal.of, &[]),
            _ => fields.into_iter().flat_map(|(_, values)| values).flatten().collect(),
        }
    }

    pub(super) fn equal(&mut self, of: Type, left: &[Value], right: &[Value]) -> Value {
        match self.types.form(of) {
            Form::Basic(Type::TEXT) => {
                self.code.runtime_value("shoal_text_equal", &[left[0], right[0]], Scalar::BOOLEAN)
            }
            Form::List(_) | Form::Record(_) => {
                let helper = self.helper(Helper::Equal(of));
                self.call(helper, &[left, right].concat(), Type::BOOLEAN)[0]
            }
            _ => self.code.compare(Comparison::Equal, left[0], right[0]),
        }
    }

    /// `of` is the type of both operands.
    fn binary(&mut self, operator: BinaryOperator, of: Type, lefts: &[Value], rights: &[Value]) -> Value {
        let (left, right) = (lefts[0], rights[0]);
        let is_plain = of != Type::TEXT && !matches!(self.types.form(of), Form::List(_) | Form::Record(_));
        if let Some(comparison) = operator.comparison() {
            return match operator {
                BinaryOperator::Equal => self.equal(of, lefts, rights),
                BinaryOperator::NotEqual if !is_plain => {
                    let same = self.equal(of, lefts, rights);
                    self.code.binary_with(Binary::Xor, same, 1)
                }
                _ if of == Type::TEXT => {
                    let order = self.code.runtime_value("shoal_text_compare", &[left, right], Scalar::I32);
                    self.code.compare_with(comparison, order, 0)
                }
                _ if of == Type::CHARACTER => {
                    let [left, right] =
                        [left, right].map(|byte| self.code.convert(Conversion::Unsigned, Scalar::I32, byte));
                    self.code.compare(comparison, left, right)
                }
                _ => self.code.compare(comparison, left, right),
            };
        }
        let name = match (operator.arithmetic(), of) {
            (_, Type::TEXT) => "shoal_text_concatenate",
            (Some(operation), _) => return self.code.binary(operation, left, right),
            (None, Type::INTEGER) => "shoal_power_wrapping",
            (None, Type::FLOAT) => "shoal_power_single",
            (None, _) => "shoal_power_double",
        };
        self.code.runtime_value(name, &[left, right], self.scalar_of(of))
    }

    fn library(&mut self, call: &Expression, operation: Operation, arguments: &[Id<Expression>]) -> Values {
        let mut values = self.arguments(call, arguments);
        let type_of = |index: usize| self.module.expressions[arguments[index]].of;
        let helper = match operation {
            Operation::Runtime(name) => return self.runtime(name, &values, call.of),
            Operation::Elements(name) => {
                values.extend(self.element_layout(type_of(0)));
                return self.runtime(name, &values, call.of);
            }
            Operation::Binary(operator) => {
                let (left, right) = values.split_at(values.len() / 2);
                return smallvec![self.binary(operator, type_of(0), left, right)];
            }
            Operation::Convert => {
                let conversion =
                    if type_of(0) == Type::CHARACTER { Conversion::Unsigned } else { Conversion::Signed };
                return smallvec![self.code.convert(conversion, self.scalar_of(call.of), values[0])];
            }
            Operation::SquareRoot => {
                // An integer's root is taken in double precision, which holds every integer exactly.
                let precision = if type_of(0) == Type::INTEGER { Scalar::F64 } else { Scalar::F32 };
                let operand = self.code.convert(Conversion::Signed, precision, values[0]);
                let root = self.code.unary(Unary::SquareRoot, operand);
                return smallvec![self.code.convert(Conversion::Signed, Scalar::F32, root)];
            }
            Operation::Length => {
                if type_of(0) == Type::TEXT {
                    self.fail_if_null(values[0]);
                }
                let length = self.length(type_of(0), values[0]);
                return smallvec![self.code.convert(Conversion::Signed, Scalar::I32, length)];
            }
            Operation::Element | Operation::Replace => {
                let base =
                    Base::Element { of: type_of(0), sequence: values[0], index: values[1], span: call.focus };
                if operation == Operation::Element {
                    return self.read(&Place::Memory(base, 0), call.of);
                }
                self.write(&Place::Memory(base, 0), type_of(2), &values[2..]);
                return smallvec![values[0]];
            }
            Operation::Append => Helper::Append(type_of(0)),
            Operation::Pop => Helper::Pop(type_of(0)),
            Operation::Find => Helper::Find(type_of(0)),
            Operation::Map => Helper::Map { from: type_of(0), function: type_of(1), to: call.of },
            Operation::Filter => Helper::Filter { list: type_of(0), function: type_of(1) },
        };
        let helper = self.helper(helper);
        self.call(helper, &values, call.of)
    }

    fn runtime(&mut self, name: &'static str, arguments: &[Value], result: Type) -> Values {
        if result == Type::VOID {
            self.code.runtime(name, arguments);
            return Values::new();
        }
        smallvec![self.code.runtime_value(name, arguments, self.scalar_of(result))]
    }
}
