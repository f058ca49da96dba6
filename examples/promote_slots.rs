//! A cranelift-jit user whose front end keeps its locals in stack slots. lindom adds two lines.
#![allow(unsafe_code, reason = "it calls generated code")]

use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};
use lindom::cranelift::SlotPromoter;
use lindom::cranelift::codegen::ir::{
    AbiParam, Function, InstBuilder, StackSlotData, StackSlotKind, types::I64,
};
use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    let mut module = JITModule::new(JITBuilder::new(default_libcall_names())?);
    let mut context = module.make_context();
    emit_triangle(&mut context.func, &module);
    println!("{}", context.func);

    // Keep the promoter for all your functions, and run it on each just before you define that.
    let mut promoter = SlotPromoter::new();
    let promoted = promoter.run(&mut context.func);
    println!("{}", context.func);

    let id = module.declare_anonymous_function(&context.func.signature)?;
    module.define_function(id, &mut context)?;
    module.finalize_definitions()?;
    // SAFETY: this is the signature that `emit_triangle` gave it, and `module` outlives the call.
    let triangle = unsafe {
        std::mem::transmute::<*const u8, extern "C" fn(i64) -> i64>(
            module.get_finalized_function(id),
        )
    };
    assert_eq!((promoted, triangle(100)), (2, 5050));
    println!(
        "promoted {promoted} slots; triangle(100) = {}",
        triangle(100)
    );
    Ok(())
}

/// `sum = 0; do { sum += n; } while (--n); return sum;`
fn emit_triangle(func: &mut Function, module: &JITModule) {
    func.signature.params.push(AbiParam::new(I64));
    func.signature.returns.push(AbiParam::new(I64));
    let mut context = FunctionBuilderContext::new();
    let mut b = FunctionBuilder::new(func, &mut context);
    let [n, sum] = [(); 2]
        .map(|()| b.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, 8, 3)));
    let [entry, body, exit] = [(); 3].map(|()| b.create_block());

    b.append_block_params_for_function_params(entry);
    b.switch_to_block(entry);
    let (argument, zero) = (b.block_params(entry)[0], b.ins().iconst(I64, 0));
    b.ins().stack_store(I64, argument, n, 0);
    b.ins().stack_store(I64, zero, sum, 0);
    b.ins().jump(body, &[]);

    b.switch_to_block(body);
    let [count, total] = [n, sum].map(|slot| b.ins().stack_load(I64, I64, slot, 0));
    let (total, count) = (b.ins().iadd(total, count), b.ins().iadd_imm_s(count, -1));
    b.ins().stack_store(I64, total, sum, 0);
    b.ins().stack_store(I64, count, n, 0);
    b.ins().brif(count, body, &[], exit, &[]);

    b.switch_to_block(exit);
    let result = b.ins().stack_load(I64, I64, sum, 0);
    b.ins().return_(&[result]);
    b.seal_all_blocks();
    b.finalize(module.target_config());
}

#[test]
fn runs() {
    main().unwrap();
}
