//! A real throw: control reaches the handler without a return, and with the registers overwritten.
#![allow(unsafe_code, reason = "it unwinds generated code by hand")]

use super::optimizer::{optimized, parse};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};
use lindom::cranelift::codegen::FinalizedMachExceptionHandler;
use lindom::cranelift::codegen::ir::Function;

/// The fields of a struct are live across the call, and one has a phi in the handler.
const CATCHER: &str = "
function %catcher(i64, i64, i64) -> i64 system_v {
    ss0 = explicit_slot 16
    sig0 = (i64) tail
block0(v0: i64, v1: i64, v2: i64):
    v3 = stack_addr.i64 ss0
    v4 = imul v0, v0
    store v4, v3
    store v0, v3+8
    brif v0, block1, block3
block1:
    v5 = iadd v0, v0
    store v5, v3+8
    try_call_indirect v1(v2), sig0, block2, [default: block3]
block2:
    v6 = iconst.i64 -1
    return v6
block3:
    v7 = load.i64 v3
    v8 = load.i64 v3+8
    v9 = iadd v7, v8
    return v9
}";

/// Goes on at `distance` bytes from its return address. As in the `tail` convention, the stack
/// and frame pointers are those of the caller, and no other register keeps its value.
#[unsafe(naked)]
extern "sysv64" fn throw(_distance: i64) {
    std::arch::naked_asm!(
        "pop rcx",
        "add rcx, rdi",
        "xor ebx, ebx",
        "xor esi, esi",
        "xor edi, edi",
        "xor r12d, r12d",
        "xor r13d, r13d",
        "xor r14d, r14d",
        "xor r15d, r15d",
        "jmp rcx",
    )
}

fn catch(func: Function, argument: i64) -> i64 {
    let builder = JITBuilder::with_flags(&[("opt_level", "speed")], default_libcall_names());
    let mut module = JITModule::new(builder.unwrap());
    let id = module.declare_anonymous_function(&func.signature).unwrap();
    let mut context = module.make_context();
    context.func = func;
    module.define_function(id, &mut context).unwrap();
    module.finalize_definitions().unwrap();

    let call = context
        .compiled_code()
        .unwrap()
        .buffer
        .call_sites()
        .next()
        .unwrap();
    let [FinalizedMachExceptionHandler::Default(handler)] = *call.exception_handlers else {
        panic!("the call has lost its handler");
    };
    let distance = i64::from(handler) - i64::from(call.ret_addr);

    type Catcher = extern "sysv64" fn(i64, extern "sysv64" fn(i64), i64) -> i64;
    let address = module.get_finalized_function(id);
    // SAFETY: this is its signature, and `throw` goes on at its own handler.
    let catcher = unsafe { std::mem::transmute::<*const u8, Catcher>(address) };
    catcher(argument, throw, distance)
}

#[test]
fn a_promoted_value_is_right_in_the_handler() {
    let before = parse(CATCHER);
    let (after, counts) = optimized(&before);
    assert_eq!(counts.slots, 1);
    assert_eq!(catch(before, 7), 7 * 7 + 14);
    assert_eq!(catch(after, 7), 7 * 7 + 14);
}

#[test]
fn a_throw_from_an_inlined_callee_reaches_the_callers_handler() {
    let catcher = CATCHER
        .replace(
            "sig0 = (i64) tail",
            "sig0 = (i64, i64) tail\nfn0 = %thrower sig0",
        )
        .replace("try_call_indirect v1(v2)", "try_call fn0(v1, v2)");
    for call in [
        "call_indirect sig0, v0(v1)\nreturn",
        "return_call_indirect sig0, v0(v1)",
    ] {
        let thrower = format!(
            "function %thrower(i64, i64) tail {{\nsig0 = (i64) tail\nblock0(v0: i64, v1: i64):\n{call}\n}}"
        );
        let mut functions = [parse(&catcher), parse(&thrower)];
        assert_eq!(super::inliner::inline_with(&mut functions, |_| {}).calls, 1);
        assert_eq!(catch(functions[0].clone(), 7), 7 * 7 + 14);
    }
}
