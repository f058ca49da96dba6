//! One program through lindom's builder and `ssa`, and through cranelift-frontend.

use crate::shapes::Program;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use lindom::cranelift::codegen::ir::{self as clif, AbiParam, InstBuilder, JumpTableData, types};
use lindom::cranelift::codegen::isa::TargetFrontendConfig;
use lindom::ir::{Builder, Function, Op, Signature, Type};

pub fn with_lindom(program: &Program) -> Function {
    let mut b = Builder::new("f", Signature::new([Type::I64], Some(Type::I64)));
    let argument = b.params()[0];
    let variables: Vec<_> = (0..program.variables)
        .map(|_| b.variable("", Type::I64))
        .collect();
    let blocks: Vec<_> = program.blocks.iter().map(|_| b.block("")).collect();
    b.jump(blocks[0]);
    for (block, &label) in program.blocks.iter().zip(&blocks) {
        b.switch_to(label);
        for &[to, from] in &block.statements {
            let value = b.read(variables[from]);
            let sum = b.value(Op::Iadd, &[value, argument]);
            b.write(variables[to], sum);
        }
        let selector = (block.successors.len() != 1).then(|| b.read(variables[block.selector]));
        match (&block.successors[..], selector) {
            ([default, cases @ ..], Some(selector)) => b.switch(
                selector,
                blocks[*default],
                cases.iter().map(|&case| blocks[case]),
            ),
            ([only], None) => b.jump(blocks[*only]),
            _ => b.effect(Op::Return, selector.as_slice()),
        };
    }
    b.finish()
}

/// Each block is sealed as early as it can be, which is the frontend's fastest way.
pub fn with_frontend(
    program: &Program,
    context: &mut FunctionBuilderContext,
    target: TargetFrontendConfig,
) -> clif::Function {
    let mut func = clif::Function::new();
    func.signature.params.push(AbiParam::new(types::I32));
    func.signature.returns.push(AbiParam::new(types::I32));
    let mut edges_to_come = vec![0; program.blocks.len()];
    program
        .blocks
        .iter()
        .flat_map(|block| &block.successors)
        .for_each(|&to| edges_to_come[to] += 1);

    let mut b = FunctionBuilder::new(&mut func, context);
    let variables: Vec<_> = (0..program.variables)
        .map(|_| b.declare_var(types::I32))
        .collect();
    let blocks: Vec<_> = program.blocks.iter().map(|_| b.create_block()).collect();
    let argument = b.append_block_param(blocks[0], types::I32);
    b.seal_block(blocks[0]);
    for (block, &label) in program.blocks.iter().zip(&blocks) {
        b.switch_to_block(label);
        for &[to, from] in &block.statements {
            let value = b.use_var(variables[from]);
            let sum = b.ins().iadd(value, argument);
            b.def_var(variables[to], sum);
        }
        let selector = (block.successors.len() != 1).then(|| b.use_var(variables[block.selector]));
        match (&block.successors[..], selector) {
            ([only], None) => b.ins().jump(blocks[*only], &[]),
            ([first, second], Some(selector)) => {
                b.ins()
                    .brif(selector, blocks[*first], &[], blocks[*second], &[])
            }
            (targets @ [_, ..], Some(selector)) => {
                let calls: Vec<_> = targets
                    .iter()
                    .map(|&to| b.func.dfg.block_call(blocks[to], &[]))
                    .collect();
                let table = b.create_jump_table(JumpTableData::new(calls[0], &calls[1..]));
                b.ins().br_table(selector, table)
            }
            _ => b.ins().return_(selector.as_slice()),
        };
        for &to in &block.successors {
            edges_to_come[to] -= 1;
            if edges_to_come[to] == 0 {
                b.seal_block(blocks[to]);
            }
        }
    }
    b.finalize(target);
    func
}
