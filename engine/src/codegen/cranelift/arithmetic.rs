//! The IR's arithmetic in Cranelift's terms.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::immediates::{Ieee32, Ieee64};
use cranelift_codegen::ir::{InstBuilder, InstructionData, MemFlagsData, Opcode, Type, Value, types};
use cranelift_frontend::FunctionBuilder;

use crate::ir::{Binary, Comparison, Conversion, Scalar, Unary};

pub fn machine_type(scalar: Scalar) -> Type {
    match scalar {
        Scalar::I8 => types::I8,
        Scalar::I16 => types::I16,
        Scalar::I32 => types::I32,
        Scalar::I64 => types::I64,
        Scalar::F32 => types::F32,
        Scalar::F64 => types::F64,
    }
}

fn type_of(builder: &FunctionBuilder, value: Value) -> Type {
    builder.func.dfg.value_type(value)
}

fn all_ones(integer: Type) -> u64 {
    u64::MAX >> (64 - integer.bits())
}

pub fn constant(builder: &mut FunctionBuilder, wanted: Type, bits: u64) -> Value {
    match wanted {
        types::F32 => builder.ins().f32const(Ieee32::with_bits(bits as u32)),
        types::F64 => builder.ins().f64const(Ieee64::with_bits(bits)),
        _ => builder.ins().iconst(wanted, bits as i64),
    }
}

fn known_integer(builder: &FunctionBuilder, value: Value) -> Option<u64> {
    match builder.func.dfg.insts[builder.func.dfg.value_def(value).inst()?] {
        InstructionData::UnaryImm { opcode: Opcode::Iconst, imm } => Some(imm.bits() as u64),
        _ => None,
    }
}

pub fn unary(builder: &mut FunctionBuilder, operation: Unary, value: Value) -> Value {
    match (operation, type_of(builder, value).is_float()) {
        (Unary::Negate, false) => builder.ins().ineg(value),
        (Unary::Negate, true) => builder.ins().fneg(value),
        (Unary::Absolute, false) => builder.ins().iabs(value),
        (Unary::Absolute, true) => builder.ins().fabs(value),
        (Unary::Not, _) => builder.ins().bnot(value),
        (Unary::SquareRoot, _) => builder.ins().sqrt(value),
    }
}

pub fn binary(builder: &mut FunctionBuilder, operation: Binary, left: Value, right: Value) -> Value {
    match (operation, type_of(builder, left).is_float()) {
        (Binary::Add, true) => builder.ins().fadd(left, right),
        (Binary::Subtract, true) => builder.ins().fsub(left, right),
        (Binary::Multiply, true) => builder.ins().fmul(left, right),
        (Binary::Divide, true) => builder.ins().fdiv(left, right),
        (Binary::Add, _) => builder.ins().iadd(left, right),
        (Binary::Subtract, _) => builder.ins().isub(left, right),
        (Binary::Multiply, _) => builder.ins().imul(left, right),
        (Binary::And, _) => builder.ins().band(left, right),
        (Binary::Or, _) => builder.ins().bor(left, right),
        (Binary::Xor, _) => builder.ins().bxor(left, right),
        (Binary::ShiftLeft, _) => builder.ins().ishl(left, right),
        (Binary::ShiftRight, _) => builder.ins().sshr(left, right),
        (Binary::ShiftRightUnsigned, _) => builder.ins().ushr(left, right),
        (Binary::Divide | Binary::DivideUnsigned | Binary::Remainder | Binary::RemainderUnsigned, _) => {
            divide(builder, operation, left, right)
        }
    }
}

/// The optimiser has made the check for zero already.
fn divide(builder: &mut FunctionBuilder, operation: Binary, left: Value, right: Value) -> Value {
    let (integer, known) = (type_of(builder, left), known_integer(builder, right));
    match operation {
        Binary::DivideUnsigned => builder.ins().udiv(left, right),
        Binary::RemainderUnsigned => builder.ins().urem(left, right),
        // Cranelift's remainder already copes with -1.
        Binary::Remainder => builder.ins().srem(left, right),
        _ if known.is_some_and(|divisor| divisor != all_ones(integer)) => builder.ins().sdiv(left, right),
        _ => {
            // The processor traps on the least integer over -1. A branch keeps that off the usual path.
            let [negate, divide, join] = [(); 3].map(|()| builder.create_block());
            let (quotient, minus_one) =
                (builder.append_block_param(join, integer), constant(builder, integer, all_ones(integer)));
            let is_minus_one = builder.ins().icmp(IntCC::Equal, right, minus_one);
            builder.ins().brif(is_minus_one, negate, &[], divide, &[]);
            builder.set_cold_block(negate);
            for block in [negate, divide] {
                builder.seal_block(block);
                builder.switch_to_block(block);
                let result =
                    if block == negate { builder.ins().ineg(left) } else { builder.ins().sdiv(left, right) };
                builder.ins().jump(join, &[result.into()]);
            }
            builder.seal_block(join);
            builder.switch_to_block(join);
            quotient
        }
    }
}

pub fn compare(builder: &mut FunctionBuilder, comparison: Comparison, left: Value, right: Value) -> Value {
    let (integer, float) = match comparison {
        Comparison::Equal => (Some(IntCC::Equal), Some(FloatCC::Equal)),
        Comparison::NotEqual => (Some(IntCC::NotEqual), Some(FloatCC::NotEqual)),
        Comparison::Less => (Some(IntCC::SignedLessThan), Some(FloatCC::LessThan)),
        Comparison::LessOrEqual => (Some(IntCC::SignedLessThanOrEqual), Some(FloatCC::LessThanOrEqual)),
        Comparison::Greater => (Some(IntCC::SignedGreaterThan), Some(FloatCC::GreaterThan)),
        Comparison::GreaterOrEqual => {
            (Some(IntCC::SignedGreaterThanOrEqual), Some(FloatCC::GreaterThanOrEqual))
        }
        Comparison::LessUnsigned => (Some(IntCC::UnsignedLessThan), None),
        Comparison::LessOrEqualUnsigned => (Some(IntCC::UnsignedLessThanOrEqual), None),
        Comparison::GreaterUnsigned => (Some(IntCC::UnsignedGreaterThan), None),
        Comparison::GreaterOrEqualUnsigned => (Some(IntCC::UnsignedGreaterThanOrEqual), None),
        Comparison::Unordered => (None, Some(FloatCC::Unordered)),
    };
    if type_of(builder, left).is_float() {
        builder.ins().fcmp(float.expect("floats have no unsigned order"), left, right)
    } else {
        builder.ins().icmp(integer.expect("integers are always ordered"), left, right)
    }
}

pub fn convert(builder: &mut FunctionBuilder, conversion: Conversion, to: Type, value: Value) -> Value {
    let (from, signed) = (type_of(builder, value), conversion == Conversion::Signed);
    if conversion == Conversion::Bits {
        return builder.ins().bitcast(to, MemFlagsData::new(), value);
    }
    match (from.is_float(), to.is_float()) {
        (true, true) if to.bits() > from.bits() => builder.ins().fpromote(to, value),
        (true, true) => builder.ins().fdemote(to, value),
        (false, false) if to.bits() < from.bits() => builder.ins().ireduce(to, value),
        (false, false) if signed => builder.ins().sextend(to, value),
        (false, false) => builder.ins().uextend(to, value),
        (false, true) if signed => builder.ins().fcvt_from_sint(to, value),
        (false, true) => builder.ins().fcvt_from_uint(to, value),
        (true, false) if to.bits() < 32 => {
            // The processor saturates only to 32 and 64 bits.
            let most = all_ones(to) >> u32::from(signed);
            let least = if signed { !most & all_ones(types::I32) } else { 0 };
            let (most, least) = (constant(builder, types::I32, most), constant(builder, types::I32, least));
            let wide = builder.ins().fcvt_to_sint_sat(types::I32, value);
            let capped = builder.ins().smin(wide, most);
            let clamped = builder.ins().smax(capped, least);
            builder.ins().ireduce(to, clamped)
        }
        (true, false) if signed => builder.ins().fcvt_to_sint_sat(to, value),
        (true, false) => builder.ins().fcvt_to_uint_sat(to, value),
    }
}
