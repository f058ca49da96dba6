//! A cranelift-jit program whose front end keeps its locals in stack slots. lindom adds three lines.
//!
//! `cargo run --example optimize_clif`
#![allow(unsafe_code, reason = "it calls generated code")]

use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};
use lindom::cranelift::Optimizer;
use lindom::cranelift::codegen::ir::types::I64;
use lindom::cranelift::codegen::ir::{
    AbiParam, Function, InstBuilder, StackSlotData, StackSlotKind,
};
use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    let mut module = JITModule::new(JITBuilder::new(default_libcall_names())?);
    let mut context = module.make_context();
    emit_triangle(&mut context.func, &module);
    println!("{}", context.func);

    // Keep one optimizer for all your functions, and run it on each just before you define that.
    let mut optimizer = Optimizer::new(module.isa().endianness());
    let removed = optimizer.run(&mut context.func);

    // Cranelift would do this itself. Here it only makes the text easier to read.
    context.func.dfg.resolve_all_aliases();
    println!("{}\n{removed:?}", context.func);

    let id = module.declare_anonymous_function(&context.func.signature)?;
    module.define_function(id, &mut context)?;
    module.finalize_definitions()?;
    let address = module.get_finalized_function(id);
    // SAFETY: this is the signature that `emit_triangle` gave it, and `module` outlives the call.
    let triangle = unsafe { std::mem::transmute::<*const u8, extern "C" fn(i64) -> i64>(address) };
    println!("triangle(100) = {}", triangle(100));

    assert_eq!(removed.slots, 1);
    assert_eq!(triangle(100), 5050);
    Ok(())
}

/// `struct { long n, sum; } s = { n, 0 }; do { s.sum += s.n; } while (--s.n); return s.sum;`
fn emit_triangle(func: &mut Function, module: &JITModule) {
    // The offsets of the fields.
    const N: i32 = 0;
    const SUM: i32 = 8;

    func.signature.params.push(AbiParam::new(I64));
    func.signature.returns.push(AbiParam::new(I64));
    let mut context = FunctionBuilderContext::new();
    let mut builder = FunctionBuilder::new(func, &mut context);
    let slot =
        builder.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, 16, 3));
    let entry = builder.create_block();
    let body = builder.create_block();
    let exit = builder.create_block();

    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    let argument = builder.block_params(entry)[0];
    let zero = builder.ins().iconst(I64, 0);
    builder.ins().stack_store(I64, argument, slot, N);
    builder.ins().stack_store(I64, zero, slot, SUM);
    builder.ins().jump(body, &[]);

    builder.switch_to_block(body);
    let n = builder.ins().stack_load(I64, I64, slot, N);
    let sum = builder.ins().stack_load(I64, I64, slot, SUM);
    let new_sum = builder.ins().iadd(sum, n);
    let new_n = builder.ins().iadd_imm_s(n, -1);
    builder.ins().stack_store(I64, new_sum, slot, SUM);
    builder.ins().stack_store(I64, new_n, slot, N);
    builder.ins().brif(new_n, body, &[], exit, &[]);

    builder.switch_to_block(exit);
    let result = builder.ins().stack_load(I64, I64, slot, SUM);
    builder.ins().return_(&[result]);
    builder.seal_all_blocks();
    builder.finalize(module.target_config());
}

#[test]
fn runs() {
    main().unwrap();
}
