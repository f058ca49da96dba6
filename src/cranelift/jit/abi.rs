//! How compiled functions are called, by each other and by Rust.
//!
//! A function takes the [`State`], how many calls may still nest below it, and its own arguments.
//! Each argument and the result is a word of 64 bits. Beyond a few arguments, it takes the address
//! of an array of them instead. So Rust can call any function through one of a few pointer types,
//! and no function needs a trampoline.

use super::state::State;
use core::mem::transmute;
use cranelift_codegen::ir::{AbiParam, Signature, types};
use cranelift_codegen::isa::CallConv;

/// How many arguments are passed one by one.
pub(super) const MAX_DIRECT: usize = 6;

/// The address of a compiled function.
#[derive(Clone, Copy)]
pub(super) struct Entry(pub *const u8);

/// `count` words in, and one out.
pub(super) fn word_signature(count: usize, call_conv: CallConv) -> Signature {
    let word = AbiParam::new(types::I64);
    Signature {
        params: alloc::vec![word; count],
        returns: [word].into(),
        call_conv,
    }
}

/// The signature of a function with `param_count` parameters of its own.
pub(super) fn function_signature(param_count: usize, call_conv: CallConv) -> Signature {
    let own = if param_count <= MAX_DIRECT {
        param_count
    } else {
        1
    };
    word_signature(2 + own, call_conv)
}

impl Entry {
    /// # Safety
    /// The function must be alive, and `args` must be values of its parameters' types. The current
    /// stack must be the one that `state` has the limit of.
    #[inline(always)]
    pub unsafe fn call(self, state: &mut State, depth_left: usize, args: &[u64]) -> u64 {
        macro_rules! call {
            ($($arg:ident: $ty:ty),*) => {{
                type Function = unsafe extern "C" fn(&mut State, usize, $($ty),*) -> u64;
                // SAFETY: this is the signature that `function_signature` gave it for this many
                // arguments, in the host's convention. The caller vouches for the rest.
                unsafe { transmute::<*const u8, Function>(self.0)(state, depth_left, $($arg),*) }
            }};
        }
        let array = args.as_ptr();
        match *args {
            [] => call!(),
            [a] => call!(a: u64),
            [a, b] => call!(a: u64, b: u64),
            [a, b, c] => call!(a: u64, b: u64, c: u64),
            [a, b, c, d] => call!(a: u64, b: u64, c: u64, d: u64),
            [a, b, c, d, e] => call!(a: u64, b: u64, c: u64, d: u64, e: u64),
            [a, b, c, d, e, f] => call!(a: u64, b: u64, c: u64, d: u64, e: u64, f: u64),
            _ => call!(array: *const u64),
        }
    }
}
