//! Three ways to put a program into SSA form. Each reuses its memory, and returns its count of phis.

use super::program::{FLAG, Program, Step};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use lindom::FlowGraph;
use lindom::cranelift::codegen::ir::{self as clif, AbiParam, InstBuilder, JumpTableData, types};
use lindom::cranelift::codegen::isa::TargetFrontendConfig;
use lindom::cranelift::codegen::settings;
use lindom::ir::{Block, Builder, Function, Op, Signature, Type, Value, Variable};
use lindom::passes::{Pipeline, Ssa};
use lindom::ssa::Construction;
use std::convert::Infallible;
use std::hint::black_box;

pub trait Contender {
    fn build(&mut self, program: &Program) -> usize;
}

/// `Builder`, and then the `ssa` pass.
pub struct Lindom {
    pipeline: Pipeline,
    variables: Vec<Variable>,
    blocks: Vec<Block>,
    values: Vec<Value>,
}

impl Lindom {
    pub fn new() -> Self {
        Self {
            pipeline: Pipeline::new().then(Ssa::Pruned),
            variables: Vec::new(),
            blocks: Vec::new(),
            values: Vec::new(),
        }
    }

    /// The function, with its variables.
    pub fn function(&mut self, program: &Program) -> Function {
        let Self {
            variables,
            blocks,
            values,
            ..
        } = self;
        let mut builder = Builder::new(
            "f",
            Signature::new([Type::I64, Type::Bool], Some(Type::I64)),
        );
        values.clear();
        values.extend(builder.params());
        variables.clear();
        variables.resize_with(program.variables, || builder.variable("", Type::I64));
        blocks.clear();
        blocks.extend(builder.func().entry());
        blocks.resize_with(program.blocks.len(), || builder.block(""));

        for (block, &label) in program.blocks.iter().zip(&*blocks) {
            builder.switch_to(label);
            for &step in &block.steps {
                match step {
                    Step::Read { variable } => values.push(builder.read(variables[variable])),
                    Step::Add { left, right } => {
                        values.push(builder.value(Op::Iadd, &[values[left], values[right]]));
                    }
                    Step::Write { variable, value } => {
                        builder.write(variables[variable], values[value]);
                    }
                }
            }
            let selector = values[block.selector];
            match block.successors[..] {
                [] => builder.effect(Op::Return, &[selector]),
                [only] => builder.jump(blocks[only]),
                [then, otherwise] if block.selector == FLAG => {
                    builder.brif(selector, blocks[then], blocks[otherwise])
                }
                [default, ref cases @ ..] => {
                    let cases = cases.iter().map(|&case| blocks[case]);
                    builder.switch(selector, blocks[default], cases)
                }
            };
        }
        builder.finish()
    }
}

impl Contender for Lindom {
    fn build(&mut self, program: &Program) -> usize {
        let mut func = self.function(program);
        let Ok(()) = self
            .pipeline
            .run_function(&mut func, |_, _| Ok::<(), Infallible>(()));
        let joins = func.blocks().skip(1);
        joins.map(|block| func.params(block).len()).sum()
    }
}

/// `lindom::ssa` on the program as it is, with every answer read.
#[derive(Default)]
pub struct SsaAlone {
    construction: Construction<usize, usize, usize, usize>,
}

impl Contender for SsaAlone {
    fn build(&mut self, program: &Program) -> usize {
        for (number, block) in program.blocks.iter().enumerate() {
            for (position, &step) in block.steps.iter().enumerate() {
                match step {
                    Step::Read { variable } => self.construction.read(variable, number, position),
                    Step::Write { variable, value } => {
                        self.construction.write(variable, number, value)
                    }
                    Step::Add { .. } => {}
                }
            }
        }
        let solution = self.construction.solve(program);
        for read in solution.reads() {
            black_box(read);
        }
        for input in solution.phis().flat_map(|phi| solution.inputs(phi)) {
            black_box(input);
        }
        solution.phis().len()
    }
}

/// cranelift-frontend at its fastest: each block is sealed as early as it can be.
pub struct Frontend {
    func: clif::Function,
    context: FunctionBuilderContext,
    target: TargetFrontendConfig,
    variables: Vec<cranelift_frontend::Variable>,
    blocks: Vec<clif::Block>,
    values: Vec<clif::Value>,
    calls: Vec<clif::BlockCall>,
}

impl Frontend {
    pub fn new() -> Self {
        let flags = settings::Flags::new(settings::builder());
        let isa = cranelift_native::builder().unwrap().finish(flags).unwrap();
        Self {
            func: clif::Function::new(),
            context: FunctionBuilderContext::new(),
            target: isa.frontend_config(),
            variables: Vec::new(),
            blocks: Vec::new(),
            values: Vec::new(),
            calls: Vec::new(),
        }
    }
}

impl Contender for Frontend {
    fn build(&mut self, program: &Program) -> usize {
        let Self {
            func,
            variables,
            blocks,
            values,
            calls,
            ..
        } = self;
        func.clear();
        func.signature
            .params
            .extend([types::I32, types::I8].map(AbiParam::new));
        func.signature.returns.push(AbiParam::new(types::I32));
        let mut builder = FunctionBuilder::new(func, &mut self.context);
        variables.clear();
        variables.resize_with(program.variables, || builder.declare_var(types::I32));
        blocks.clear();
        blocks.resize_with(program.blocks.len(), || builder.create_block());
        builder.append_block_params_for_function_params(blocks[0]);
        builder.seal_block(blocks[0]);
        values.clear();
        values.extend(builder.block_params(blocks[0]));

        for (block, &label) in program.blocks.iter().zip(&*blocks) {
            builder.switch_to_block(label);
            for &step in &block.steps {
                match step {
                    Step::Read { variable } => values.push(builder.use_var(variables[variable])),
                    Step::Add { left, right } => {
                        values.push(builder.ins().iadd(values[left], values[right]));
                    }
                    Step::Write { variable, value } => {
                        builder.def_var(variables[variable], values[value])
                    }
                }
            }
            let selector = values[block.selector];
            match block.successors[..] {
                [] => builder.ins().return_(&[selector]),
                [only] => builder.ins().jump(blocks[only], &[]),
                [then, otherwise] => {
                    builder
                        .ins()
                        .brif(selector, blocks[then], &[], blocks[otherwise], &[])
                }
                ref targets => {
                    calls.clear();
                    for &target in targets {
                        calls.push(builder.func.dfg.block_call(blocks[target], &[]));
                    }
                    let table =
                        builder.create_jump_table(JumpTableData::new(calls[0], &calls[1..]));
                    builder.ins().br_table(selector, table)
                }
            };
            for &sealed in &block.seals {
                builder.seal_block(blocks[sealed]);
            }
        }
        builder.finalize(self.target);
        let joins = func.layout.blocks().skip(1);
        joins.map(|block| func.dfg.num_block_params(block)).sum()
    }
}
