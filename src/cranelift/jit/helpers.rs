//! What generated code calls back into.
//!
//! A trap sets `stopped`, which the code checks after every call, and then each frame returns.

use crate::ir::run::{FuncId, Runtime};
use crate::ir::{Scalar, Trap, Type};
use alloc::boxed::Box;
use core::{any::Any, fmt};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// The traps that generated code raises itself, by their place here.
pub(super) const RAISED: [Trap; 4] = [
    Trap::Explicit,
    Trap::DivisionByZero,
    Trap::InvalidChar,
    Trap::StackOverflow,
];

#[repr(C)]
pub(super) struct State<'a, 'h> {
    /// First, so that it has the address of the state.
    stopped: bool,
    outcome: Result<Result<(), Trap>, Box<dyn Any + Send>>,
    runtime: &'a mut Runtime<'h>,
    out: &'a mut dyn fmt::Write,
}

impl<'a, 'h> State<'a, 'h> {
    pub fn new(runtime: &'a mut Runtime<'h>, out: &'a mut dyn fmt::Write) -> Self {
        Self {
            stopped: false,
            outcome: Ok(Ok(())),
            runtime,
            out,
        }
    }

    /// A panic of the host or the output resumes here, since it cannot cross generated frames.
    pub fn finish(self) -> Result<(), Trap> {
        self.outcome.unwrap_or_else(|panic| resume_unwind(panic))
    }

    #[inline]
    fn attempt(&mut self, work: impl FnOnce(&mut Self) -> Result<u64, Trap>) -> u64 {
        match catch_unwind(AssertUnwindSafe(|| work(self))) {
            Ok(Ok(bits)) => bits,
            failure => {
                (self.stopped, self.outcome) = (true, failure.map(|trapped| trapped.map(drop)));
                0
            }
        }
    }
}

/// All helpers have one signature, and ignore the operands that they do not need.
pub(super) type Helper = extern "C" fn(&mut State, u64, u64) -> u64;

pub(super) fn type_code(ty: Type) -> i64 {
    Type::ALL
        .iter()
        .position(|&known| known == ty)
        .expect("every type is listed") as i64
}

pub(super) extern "C" fn raise(state: &mut State, trap: u64, _: u64) -> u64 {
    state.attempt(|_| Err(RAISED[trap as usize]))
}

pub(super) extern "C" fn alloc(state: &mut State, len: u64, _: u64) -> u64 {
    state.attempt(|state| state.runtime.heap.alloc(len))
}

pub(super) extern "C" fn free(state: &mut State, address: u64, _: u64) -> u64 {
    state.attempt(|state| state.runtime.heap.free(address).map(|()| 0))
}

pub(super) extern "C" fn load(state: &mut State, address: u64, ty: u64) -> u64 {
    state.attempt(|state| state.runtime.load(Type::ALL[ty as usize], address))
}

pub(super) extern "C" fn store(state: &mut State, bits: u64, address: u64) -> u64 {
    state.attempt(|state| Ok(core::mem::replace(state.runtime.heap.cell(address)?, bits)))
}

pub(super) extern "C" fn push_operand(state: &mut State, bits: u64, ty: u64) -> u64 {
    state
        .runtime
        .operands
        .push(Scalar::from_bits(Type::ALL[ty as usize], bits));
    0
}

pub(super) extern "C" fn print(state: &mut State, _: u64, _: u64) -> u64 {
    state.attempt(|state| state.runtime.print(state.out).map(|()| 0))
}

pub(super) extern "C" fn call_host(state: &mut State, id: u64, _: u64) -> u64 {
    state.attempt(|state| state.runtime.call_host(FuncId::from_u32(id as u32)))
}
