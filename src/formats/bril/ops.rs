//! Bril's operations in lindom's terms.

use super::unsupported;
use crate::formats::Problem;
use crate::ir::Condition::{Eq, Ge, Gt, Le, Lt};
use crate::ir::{Op, Type};

/// What an operation accepts as one argument.
#[derive(Clone, Copy)]
pub enum Takes {
    Type(Type),
    Pointer,
    Anything,
}

#[derive(Clone, Copy)]
pub enum Operation {
    /// One that becomes the same instruction, with the same types, wherever it stands.
    Plain {
        op: Op,
        takes: &'static [Takes],
        gives: Option<Type>,
    },
    Bitcast,
    Call,
    Const,
    Get,
    Id,
    Load,
    Nop,
    Phi,
    Print,
    Ret,
    Set,
    Undef,
}

const INT: Takes = Takes::Type(Type::I64);
const FLOAT: Takes = Takes::Type(Type::F64);
const BOOL: Takes = Takes::Type(Type::Bool);
const CHAR: Takes = Takes::Type(Type::Char);

pub fn operation(name: &str) -> Result<Operation, Problem> {
    Ok(match name {
        "bitcast" => Operation::Bitcast,
        "call" => Operation::Call,
        "const" => Operation::Const,
        "get" => Operation::Get,
        "id" => Operation::Id,
        "load" => Operation::Load,
        "nop" => Operation::Nop,
        "phi" => Operation::Phi,
        "print" => Operation::Print,
        "ret" => Operation::Ret,
        "set" => Operation::Set,
        "undef" => Operation::Undef,
        _ => plain(name).ok_or_else(|| unsupported("a Bril operation", name))?,
    })
}

fn plain(name: &str) -> Option<Operation> {
    let giving = |gives| move |op, takes| Operation::Plain { op, takes, gives };
    let int = giving(Some(Type::I64));
    let float = giving(Some(Type::F64));
    let bool = giving(Some(Type::Bool));
    let char = giving(Some(Type::Char));
    let effect = giving(None);
    Some(match name {
        "add" => int(Op::Iadd, &[INT, INT][..]),
        "sub" => int(Op::Isub, &[INT, INT]),
        "mul" => int(Op::Imul, &[INT, INT]),
        "div" => int(Op::Sdiv, &[INT, INT]),
        "eq" => bool(Op::Icmp(Eq), &[INT, INT]),
        "lt" => bool(Op::Icmp(Lt), &[INT, INT]),
        "le" => bool(Op::Icmp(Le), &[INT, INT]),
        "gt" => bool(Op::Icmp(Gt), &[INT, INT]),
        "ge" => bool(Op::Icmp(Ge), &[INT, INT]),
        "not" => bool(Op::Not, &[BOOL]),
        "and" => bool(Op::And, &[BOOL, BOOL]),
        "or" => bool(Op::Or, &[BOOL, BOOL]),
        "fadd" => float(Op::Fadd, &[FLOAT, FLOAT]),
        "fsub" => float(Op::Fsub, &[FLOAT, FLOAT]),
        "fmul" => float(Op::Fmul, &[FLOAT, FLOAT]),
        "fdiv" => float(Op::Fdiv, &[FLOAT, FLOAT]),
        "feq" => bool(Op::Fcmp(Eq), &[FLOAT, FLOAT]),
        "flt" => bool(Op::Fcmp(Lt), &[FLOAT, FLOAT]),
        "fle" => bool(Op::Fcmp(Le), &[FLOAT, FLOAT]),
        "fgt" => bool(Op::Fcmp(Gt), &[FLOAT, FLOAT]),
        "fge" => bool(Op::Fcmp(Ge), &[FLOAT, FLOAT]),
        "ceq" => bool(Op::Icmp(Eq), &[CHAR, CHAR]),
        "clt" => bool(Op::Icmp(Lt), &[CHAR, CHAR]),
        "cle" => bool(Op::Icmp(Le), &[CHAR, CHAR]),
        "cgt" => bool(Op::Icmp(Gt), &[CHAR, CHAR]),
        "cge" => bool(Op::Icmp(Ge), &[CHAR, CHAR]),
        "char2int" => int(Op::CharToInt, &[CHAR]),
        "int2char" => char(Op::IntToChar, &[INT]),
        "float2bits" => int(Op::FloatToBits, &[FLOAT]),
        "bits2float" => float(Op::BitsToFloat, &[INT]),
        "alloc" => int(Op::Alloc, &[INT]),
        "ptradd" => int(Op::Iadd, &[Takes::Pointer, INT]),
        "free" => effect(Op::Free, &[Takes::Pointer]),
        "store" => effect(Op::Store, &[Takes::Pointer, Takes::Anything]),
        "jmp" => effect(Op::Jump, &[]),
        "br" => effect(Op::Brif, &[BOOL]),
        _ => return None,
    })
}
