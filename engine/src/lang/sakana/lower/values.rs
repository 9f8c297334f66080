//! The forms that a value takes: a bare double, byte or address if it can have only that kind, and boxed otherwise.

use super::Lowering;
use crate::ir::debug::{Case, Shape, Type};
use crate::ir::{Binary, Block, Comparison, Conversion, Scalar, TypeId, Value};
use crate::lang::managed::{boxing, describe_text};
use crate::lang::sakana::kinds::Kinds;

/// A value in the form that its kinds call for.
#[derive(Clone, Copy)]
pub struct Known {
    pub value: Value,
    pub kinds: Kinds,
}

pub fn scalar(kinds: Kinds) -> Scalar {
    match kinds {
        Kinds::NUMBER => Scalar::F64,
        Kinds::BOOLEAN => Scalar::BOOLEAN,
        _ => Scalar::I64,
    }
}

impl Lowering<'_> {
    pub(super) fn null(&mut self) -> Value {
        self.code.integer(Scalar::I64, boxing::NULL as i64)
    }

    /// Nothing is checked: the value is known to be among the `wanted` kinds.
    pub(super) fn convert(&mut self, Known { value, kinds }: Known, wanted: Kinds) -> Value {
        let boxed = match kinds {
            _ if kinds == wanted => return value,
            Kinds::NUMBER => self.code.convert(Conversion::Bits, Scalar::I64, value),
            Kinds::TEXT => self.code.binary_with(Binary::Or, value, boxing::TEXT as i64),
            Kinds::BOOLEAN => {
                let word = self.code.convert(Conversion::Unsigned, Scalar::I64, value);
                self.code.binary_with(Binary::Or, word, boxing::BOOLEAN as i64)
            }
            _ => value,
        };
        match wanted {
            Kinds::NUMBER => self.code.convert(Conversion::Bits, Scalar::F64, boxed),
            Kinds::TEXT => self.code.binary_with(Binary::And, boxed, !boxing::TAG_BITS as i64),
            Kinds::BOOLEAN => self.code.convert(Conversion::Unsigned, Scalar::BOOLEAN, boxed),
            _ => boxed,
        }
    }

    /// Of a value that is a Num or Null.
    pub(super) fn number(&mut self, mut known: Known) -> Value {
        if known.kinds.meets(Kinds::NULL) {
            let (is_number, zero) = (self.is_number(known.value), self.code.zero(Scalar::I64));
            known.value = self.code.select(is_number, known.value, zero);
        }
        self.convert(known, Kinds::NUMBER)
    }

    /// Goes on if they are all Nums, as they may be.
    pub(super) fn require_numbers(&mut self, operands: impl Iterator<Item = Known>, otherwise: Block) {
        for operand in operands.filter(|operand| operand.kinds != Kinds::NUMBER) {
            let (is_number, next) = (self.is_number(operand.value), self.code.block());
            self.code.branch(is_number, next, otherwise);
            self.code.switch_to(next);
        }
    }

    fn is_number(&mut self, boxed: Value) -> Value {
        self.code.compare_with(Comparison::LessUnsigned, boxed, boxing::NULL as i64)
    }

    pub(super) fn truth(&mut self, known: Known) -> Value {
        if known.kinds == Kinds::BOOLEAN {
            return known.value;
        }
        let boxed = self.convert(known, Kinds::ALL);
        if known.kinds.meets(Kinds::TEXT) {
            return self.code.runtime_value("shoal_dynamic_is_true", &[boxed], Scalar::BOOLEAN);
        }
        let [is_true, is_one] = [boxing::BOOLEAN | 1, 1_f64.to_bits()]
            .map(|bits| self.code.compare_with(Comparison::Equal, boxed, bits as i64));
        self.code.binary(Binary::Or, is_true, is_one)
    }

    /// A boxed value is described with only the kinds that the code is ready for, so the debugger can set no other.
    pub(super) fn describe(&mut self, kinds: Kinds) -> TypeId {
        if let Some(&id) = self.described.get(&kinds) {
            return id;
        }
        let id = match kinds {
            _ if kinds == Kinds::default() => self.describe(Kinds::ALL),
            Kinds::TEXT => describe_text(self.program, "String"),
            Kinds::NUMBER => self.program.add_type(Type::new("Num", 8, Shape::Float)),
            Kinds::BOOLEAN => self.program.add_type(Type::new("Boolean", 1, Shape::Boolean)),
            _ => {
                let tags = [
                    (Kinds::NULL, boxing::NULL),
                    (Kinds::BOOLEAN, boxing::BOOLEAN),
                    (Kinds::TEXT, boxing::TEXT),
                    (Kinds::NUMBER, 0),
                ];
                let cases =
                    tags.into_iter().filter(|&(kind, _)| kinds.meets(kind)).map(|(kind, pattern)| Case {
                        mask: if kind == Kinds::NUMBER { 0 } else { boxing::TAG_BITS },
                        pattern,
                        type_id: match kind {
                            Kinds::NULL => self.program.add_type(Type::new("Null", 0, Shape::Null)),
                            _ => self.describe(kind),
                        },
                    });
                let shape = Shape::Tagged(cases.collect());
                self.program.add_type(Type::new(kinds.name(), 8, shape))
            }
        };
        self.described.insert(kinds, id);
        id
    }
}
