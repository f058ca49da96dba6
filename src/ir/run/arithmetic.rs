//! The meaning of arithmetic and of branches, for the interpreter and for constant folding.

use super::Trap;
use crate::ir::types::to_char;
use crate::ir::{Edge, Instruction, Op};

/// The bits of the result of an arithmetic `op`, from those of its operands. Spare ones are ignored.
#[inline]
pub(crate) fn evaluate(op: Op, [a, b]: [u64; 2]) -> Result<u64, Trap> {
    let x = f64::from_bits(a);
    let y = f64::from_bits(b);
    Ok(match op {
        Op::Const(scalar) => scalar.to_bits(),
        Op::Undef(_) => 0,
        Op::Copy(_) | Op::BoolToInt | Op::CharToInt | Op::FloatToBits | Op::BitsToFloat => a,
        Op::Iadd => a.wrapping_add(b),
        Op::Isub => a.wrapping_sub(b),
        Op::Imul => a.wrapping_mul(b),
        Op::Sdiv | Op::Srem if b == 0 => return Err(Trap::DivisionByZero),
        Op::Sdiv => (a as i64).wrapping_div(b as i64) as u64,
        Op::Srem => (a as i64).wrapping_rem(b as i64) as u64,
        Op::Band | Op::And => a & b,
        Op::Bor | Op::Or => a | b,
        Op::Bxor => a ^ b,
        Op::Not => a ^ 1,
        Op::Ishl => a.wrapping_shl(b as u32),
        Op::Sshr => (a as i64).wrapping_shr(b as u32) as u64,
        Op::Icmp(condition) => condition.holds(a as i64, b as i64).into(),
        Op::Fadd => (x + y).to_bits(),
        Op::Fsub => (x - y).to_bits(),
        Op::Fmul => (x * y).to_bits(),
        Op::Fdiv => (x / y).to_bits(),
        Op::Fcmp(condition) => condition.holds(x, y).into(),
        Op::IntToFloat => (a as i64 as f64).to_bits(),
        Op::FloatToInt => x as i64 as u64,
        Op::IntToChar => to_char(a).ok_or(Trap::InvalidChar)?.into(),
        _ => unreachable!("{op:?} is not arithmetic"),
    })
}

/// The edge that a branch takes when its operand has these bits.
#[inline]
pub(crate) fn chosen_edge(branch: &Instruction, operand: u64) -> &Edge {
    let edges = branch.edges();
    match branch.op() {
        Op::Brif => &edges[usize::from(operand == 0)],
        _ => usize::try_from(operand)
            .ok()
            .and_then(|case| edges[1..].get(case))
            .unwrap_or(&edges[0]),
    }
}
