//! A second back end: from optimized IR to a WebAssembly module.
//!
//! WebAssembly has neither phis nor `goto`. So each function takes three steps:
//!
//! 1. `Destruction` gives each value a local, and each edge the copies that stand in for its phis.
//! 2. `Structure` turns the flow graph into blocks, loops and ifs.
//! 3. One loop over those steps writes the code.

use lindom::FlowGraph;
use lindom::ir::{Block, Condition, Function, Inst, Module, Op, Scalar, Type, Value};
use lindom::ssa::{Destruction, Locals};
use lindom::structure::{Jump, Step, Structure, Test};
use std::collections::HashMap;
use wasm_encoder::{BlockType, EntityType, ExportKind, InstructionSink, ValType};

/// Imports come first among a module's functions.
const PRINT: u32 = 0;

/// The index of each function, by name.
type Indexes<'a> = HashMap<&'a str, u32>;

/// The module imports `env.print`, and exports `main`.
pub fn compile(module: &Module) -> Result<Vec<u8>, &'static str> {
    let indexes: Indexes = module
        .functions()
        .iter()
        .map(Function::name)
        .zip(PRINT + 1..)
        .collect();
    let main = indexes.get("main").ok_or("there is no function `main`")?;

    let mut types = wasm_encoder::TypeSection::new();
    let mut imports = wasm_encoder::ImportSection::new();
    let mut functions = wasm_encoder::FunctionSection::new();
    let mut exports = wasm_encoder::ExportSection::new();
    let mut code = wasm_encoder::CodeSection::new();
    imports.import("env", "print", EntityType::Function(types.len()));
    types.ty().function([ValType::I64], []);
    exports.export("main", ExportKind::Func, *main);
    for func in module.functions() {
        functions.function(types.len());
        types.ty().function(
            vec![ValType::I64; func.signature().params().len()],
            [ValType::I64],
        );
        code.function(&function(func, &indexes));
    }

    let mut wasm = wasm_encoder::Module::new();
    wasm.section(&types)
        .section(&imports)
        .section(&functions)
        .section(&exports)
        .section(&code);
    Ok(wasm.finish())
}

fn function(func: &Function, indexes: &Indexes) -> wasm_encoder::Function {
    let mut destruction = describe(func);
    let locals = destruction.solve(func).expect("the function is valid");
    let structure = Structure::of(func);

    // The parameters are the first locals, and need no declaration. The selector comes last.
    let declared = locals.all()[func.signature().params().len()..]
        .iter()
        .map(|local| local.class);
    let selector = structure.has_selector().then_some(ValType::I32);
    let mut body = wasm_encoder::Function::new_with_locals_types(declared.chain(selector));

    let mut writer = Writer {
        func,
        indexes,
        locals,
        code: body.instructions(),
    };
    for &step in structure.steps() {
        writer.step(step);
    }
    // Control never gets here, but the validator does not know that.
    writer.code.unreachable().end();
    body
}

/// Says where each value is defined and used. Only values of one type may share a local.
fn describe(func: &Function) -> Destruction<Block, Value, ValType> {
    let class = |value| match func.value_type(value) {
        Type::Bool => ValType::I32,
        _ => ValType::I64,
    };
    let mut destruction = Destruction::new();
    for block in func.blocks() {
        for &param in func.params(block) {
            if func.entry() == Some(block) {
                destruction.parameter(param, class(param));
            } else {
                destruction.phi(param, class(param), block);
            }
        }
        for inst in func.insts(block) {
            for &arg in func[inst].args() {
                destruction.read(arg, block);
            }
            if let Some(result) = func.result(inst) {
                destruction.define(result, class(result), block);
            }
        }
        for (index, edge) in func.edges(block).iter().enumerate() {
            for (&param, &arg) in func.params(edge.target).iter().zip(&edge.args) {
                destruction.input(param, block, index, Some(arg));
            }
        }
    }
    destruction
}

struct Writer<'a> {
    func: &'a Function,
    indexes: &'a Indexes<'a>,
    locals: &'a Locals<Block, Value, ValType>,
    code: InstructionSink<'a>,
}

impl Writer<'_> {
    fn step(&mut self, step: Step<Block>) {
        let selector = self.locals.all().len() as u32;
        match step {
            Step::Code(block) => {
                for inst in self.func.insts(block) {
                    self.instruction(inst);
                }
            }
            Step::Edge(edge) => {
                for copy in self.locals.copies(edge.from, edge.index) {
                    self.code
                        .local_get(copy.from.index)
                        .local_set(copy.to.index);
                }
                self.jump(edge.jump);
            }
            Step::Block(_) => _ = self.code.block(BlockType::Empty),
            Step::Loop(_) => _ = self.code.loop_(BlockType::Empty),
            Step::If(_, test) => {
                match test {
                    // The block's `brif` has left its condition on the stack.
                    Test::Takes(_, 0) => &mut self.code,
                    Test::Takes(..) => self.code.i32_eqz(),
                    Test::SelectorBelow(n) => {
                        self.code.local_get(selector).i32_const(n as i32).i32_lt_u()
                    }
                    Test::SelectorAtLeast(n) => {
                        self.code.local_get(selector).i32_const(n as i32).i32_ge_u()
                    }
                }
                .if_(BlockType::Empty);
            }
            Step::Else => _ = self.code.else_(),
            Step::End | Step::EndLoop => _ = self.code.end(),
            Step::SetSelector(n) => _ = self.code.i32_const(n as i32).local_set(selector),
            Step::Jump(jump) => self.jump(jump),
            Step::Switch(..) | Step::Case(_) => unreachable!("the language has no switch"),
        }
    }

    fn jump(&mut self, jump: Jump) {
        if let Some(depth) = jump.depth() {
            self.code.br(depth);
        }
    }

    /// Pushes the operands, computes, and stores the result.
    fn instruction(&mut self, inst: Inst) {
        let instruction = &self.func[inst];
        let local = |value: Value| self.locals.local(value).index;
        let code = &mut self.code;
        if instruction.op() != Op::Sdiv {
            for &arg in instruction.args() {
                code.local_get(local(arg));
            }
        }
        match instruction.op() {
            Op::Const(Scalar::Bool(truth)) => code.i32_const(truth.into()),
            Op::Const(Scalar::I64(number)) => code.i64_const(number),
            Op::Undef(_) => code.i64_const(0),
            Op::Iadd => code.i64_add(),
            Op::Isub => code.i64_sub(),
            Op::Imul => code.i64_mul(),
            Op::Sdiv => divide(
                code,
                local(instruction.args()[0]),
                local(instruction.args()[1]),
            ),
            Op::Srem => code.i64_rem_s(),
            Op::Icmp(Condition::Eq) => code.i64_eq(),
            Op::Icmp(Condition::Ne) => code.i64_ne(),
            Op::Icmp(Condition::Lt) => code.i64_lt_s(),
            Op::Icmp(Condition::Le) => code.i64_le_s(),
            Op::Icmp(Condition::Gt) => code.i64_gt_s(),
            Op::Icmp(Condition::Ge) => code.i64_ge_s(),
            Op::BoolToInt => code.i64_extend_i32_u(),
            Op::Call(callee) => code.call(self.indexes[self.func.callee(callee).0]),
            Op::Print => code.call(PRINT),
            Op::Return => code.return_(),
            // The steps that follow do the branching.
            Op::Jump | Op::Brif => code,
            other => unreachable!("the language has no {other:?}"),
        };
        if let Some(result) = self.func.result(inst) {
            code.local_set(local(result));
        }
    }
}

/// The most negative integer divided by -1 wraps in the language, where `i64.div_s` would trap.
fn divide<'a, 'b>(
    code: &'a mut InstructionSink<'b>,
    dividend: u32,
    divisor: u32,
) -> &'a mut InstructionSink<'b> {
    code.local_get(divisor)
        .i64_const(-1)
        .i64_eq()
        .if_(BlockType::Result(ValType::I64));
    code.i64_const(0).local_get(dividend).i64_sub();
    code.else_();
    code.local_get(dividend).local_get(divisor).i64_div_s();
    code.end()
}
