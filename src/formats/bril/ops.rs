//! Bril's operations in lindom's terms.

use super::unsupported;
use crate::formats::Problem;
use crate::ir::Condition::{Eq, Ge, Gt, Le, Lt};
use crate::ir::{Op, Type};

/// An operation that maps to one instruction, and its result type if that is always the same.
pub(super) fn plain(name: &str) -> Result<(Op, Option<Type>), Problem> {
    let (int, float, bool) = (Some(Type::I64), Some(Type::F64), Some(Type::Bool));
    Ok(match name {
        "add" | "ptradd" => (Op::Iadd, int),
        "sub" => (Op::Isub, int),
        "mul" => (Op::Imul, int),
        "div" => (Op::Sdiv, int),
        "eq" | "ceq" => (Op::Icmp(Eq), bool),
        "lt" | "clt" => (Op::Icmp(Lt), bool),
        "le" | "cle" => (Op::Icmp(Le), bool),
        "gt" | "cgt" => (Op::Icmp(Gt), bool),
        "ge" | "cge" => (Op::Icmp(Ge), bool),
        "not" => (Op::Not, bool),
        "and" => (Op::And, bool),
        "or" => (Op::Or, bool),
        "fadd" => (Op::Fadd, float),
        "fsub" => (Op::Fsub, float),
        "fmul" => (Op::Fmul, float),
        "fdiv" => (Op::Fdiv, float),
        "feq" => (Op::Fcmp(Eq), bool),
        "flt" => (Op::Fcmp(Lt), bool),
        "fle" => (Op::Fcmp(Le), bool),
        "fgt" => (Op::Fcmp(Gt), bool),
        "fge" => (Op::Fcmp(Ge), bool),
        "char2int" => (Op::CharToInt, int),
        "int2char" => (Op::IntToChar, Some(Type::Char)),
        "float2bits" => (Op::FloatToBits, int),
        "bits2float" => (Op::BitsToFloat, float),
        "alloc" => (Op::Alloc, int),
        "free" => (Op::Free, None),
        "store" => (Op::Store, None),
        "print" => (Op::Print, None),
        "jmp" => (Op::Jump, None),
        "br" => (Op::Brif, None),
        "ret" => (Op::Return, None),
        _ => return Err(unsupported("a Bril operation", name)),
    })
}

/// Whether the operands are characters, which compare by their code points.
pub(super) fn compares_chars(name: &str) -> bool {
    matches!(name, "ceq" | "clt" | "cle" | "cgt" | "cge")
}
