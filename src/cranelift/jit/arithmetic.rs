//! Types and arithmetic in Cranelift's terms.

use crate::ir::{Condition, Op, Scalar, Trap, Type};
use cranelift_codegen::cursor::FuncCursor;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, Value, types};

pub(super) fn clif_type(ty: Type) -> clif::Type {
    match ty {
        Type::I64 | Type::Char => types::I64,
        Type::F64 => types::F64,
        Type::Bool => types::I8,
    }
}

pub(super) fn to_bits(cursor: &mut FuncCursor, value: Value) -> Value {
    match cursor.func.dfg.value_type(value) {
        types::F64 => cursor.ins().bitcast(types::I64, MemFlagsData::new(), value),
        types::I8 => cursor.ins().uextend(types::I64, value),
        _ => value,
    }
}

pub(super) fn from_bits(cursor: &mut FuncCursor, ty: Type, bits: Value) -> Value {
    match clif_type(ty) {
        types::F64 => cursor.ins().bitcast(types::F64, MemFlagsData::new(), bits),
        types::I8 => cursor.ins().ireduce(types::I8, bits),
        _ => bits,
    }
}

pub(super) fn constant(cursor: &mut FuncCursor, scalar: Scalar) -> Value {
    match scalar {
        Scalar::F64(value) => cursor.ins().f64const(value),
        _ => cursor
            .ins()
            .iconst(clif_type(scalar.ty()), scalar.to_bits() as i64),
    }
}

/// For an operation that may trap, the trap and a value that is true when it must.
pub(super) fn trap_condition(
    cursor: &mut FuncCursor,
    op: Op,
    args: &[Value],
) -> Option<(Value, Trap)> {
    match (op, args) {
        (Op::Sdiv | Op::Srem, &[_, divisor]) => Some((
            cursor.ins().icmp_imm_s(IntCC::Equal, divisor, 0),
            Trap::DivisionByZero,
        )),
        (Op::IntToChar, &[code]) => {
            let too_large = cursor.ins().icmp_imm_s(
                IntCC::UnsignedGreaterThan,
                code,
                i64::from(u32::from(char::MAX)),
            );
            let from_surrogates = cursor.ins().iadd_imm_s(code, -0xd800);
            let is_surrogate =
                cursor
                    .ins()
                    .icmp_imm_s(IntCC::UnsignedLessThan, from_surrogates, 0x800);
            Some((cursor.ins().bor(too_large, is_surrogate), Trap::InvalidChar))
        }
        _ => None,
    }
}

pub(super) fn compute(cursor: &mut FuncCursor, op: Op, args: &[Value]) -> Value {
    match (op, args) {
        (Op::Const(scalar), _) => constant(cursor, scalar),
        (Op::Undef(ty), _) => constant(cursor, Scalar::from_bits(ty, 0)),
        (Op::Copy(_) | Op::IntToChar | Op::CharToInt, &[a]) => a,
        (Op::BoolToInt | Op::FloatToBits, &[a]) => to_bits(cursor, a),
        (Op::BitsToFloat, &[a]) => from_bits(cursor, Type::F64, a),
        (Op::IntToFloat, &[a]) => cursor.ins().fcvt_from_sint(types::F64, a),
        (Op::FloatToInt, &[a]) => cursor.ins().fcvt_to_sint_sat(types::I64, a),
        (Op::Not, &[a]) => cursor.ins().bxor_imm_u(a, 1),
        (Op::Iadd, &[a, b]) => cursor.ins().iadd(a, b),
        (Op::Isub, &[a, b]) => cursor.ins().isub(a, b),
        (Op::Imul, &[a, b]) => cursor.ins().imul(a, b),
        (Op::Sdiv, &[a, b]) => wrapping_div(cursor, a, b),
        (Op::Srem, &[a, b]) => cursor.ins().srem(a, b),
        (Op::Band | Op::And, &[a, b]) => cursor.ins().band(a, b),
        (Op::Bor | Op::Or, &[a, b]) => cursor.ins().bor(a, b),
        (Op::Bxor, &[a, b]) => cursor.ins().bxor(a, b),
        (Op::Ishl, &[a, b]) => cursor.ins().ishl(a, b),
        (Op::Sshr, &[a, b]) => cursor.ins().sshr(a, b),
        (Op::Fadd, &[a, b]) => cursor.ins().fadd(a, b),
        (Op::Fsub, &[a, b]) => cursor.ins().fsub(a, b),
        (Op::Fmul, &[a, b]) => cursor.ins().fmul(a, b),
        (Op::Fdiv, &[a, b]) => cursor.ins().fdiv(a, b),
        (Op::Icmp(condition), &[a, b]) => cursor.ins().icmp(codes(condition).0, a, b),
        (Op::Fcmp(condition), &[a, b]) => cursor.ins().fcmp(codes(condition).1, a, b),
        _ => unreachable!("{op:?} is not verified arithmetic"),
    }
}

/// The hardware faults on the least integer over -1, so for -1 this divides the negation by 1.
fn wrapping_div(cursor: &mut FuncCursor, a: Value, b: Value) -> Value {
    let is_minus_one = cursor.ins().icmp_imm_s(IntCC::Equal, b, -1);
    let [a, b] = [a, b].map(|operand| {
        let negated = cursor.ins().ineg(operand);
        cursor.ins().select(is_minus_one, negated, operand)
    });
    cursor.ins().sdiv(a, b)
}

fn codes(condition: Condition) -> (IntCC, FloatCC) {
    match condition {
        Condition::Eq => (IntCC::Equal, FloatCC::Equal),
        Condition::Ne => (IntCC::NotEqual, FloatCC::NotEqual),
        Condition::Lt => (IntCC::SignedLessThan, FloatCC::LessThan),
        Condition::Le => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
        Condition::Gt => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
        Condition::Ge => (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual),
    }
}
