//! Leaving SSA form. Splits the edges of a branch that have copies.

use crate::FlowGraph;
use crate::entity::SecondaryMap;
use crate::ir::{Block, Definition, Function, Inst, Instruction, Op, Type, Value, Variable};
use crate::passes::{Context, Pass};
use crate::ssa::{Destruction, Local, Locals};
use alloc::string::ToString;
use alloc::vec::Vec;

/// Turns block parameters, and the values that cross blocks, into variables.
///
/// A parameter shares its variable with its arguments where it can. Unreachable blocks are removed.
#[derive(Clone, Copy, Debug)]
pub struct OutOfSsa;

impl Pass for OutOfSsa {
    fn name(&self) -> &str {
        "out-of-ssa"
    }

    fn run(&mut self, cx: &mut Context) {
        cx.remove_unreachable();
        let crosses = crossing_values(cx.func());
        let mut destruction = Destruction::new();
        destruction.share_locals(false);
        describe(cx.func(), &crosses, &mut destruction);
        let locals = destruction.solve(cx.func()).expect("the function is valid");

        cx.edit(|func| {
            let blocks: Vec<_> = func.blocks().collect();
            let mut rewriter = Rewriter {
                func,
                locals,
                crosses: &crosses,
                variables: alloc::vec![None; locals.all().len()],
                latest_reads: SecondaryMap::new(),
            };
            // A variable is better named after a parameter than after one of its arguments.
            for &block in &blocks {
                rewriter.declare_params(block);
            }
            for &block in &blocks {
                rewriter.rewrite_code(block);
            }
            rewriter.func.retain_params(|_| false);
            for &block in &blocks {
                rewriter.insert_copies(block);
            }
        });
    }
}

/// The values that need a variable.
fn crossing_values(func: &Function) -> SecondaryMap<Value, bool> {
    let mut crosses = SecondaryMap::new();
    for block in func.blocks() {
        for inst in func.insts(block) {
            for &arg in func[inst].args() {
                crosses[arg] |= func.defining_block(arg) != Some(block);
            }
        }
        for edge in func.edges(block) {
            for &value in edge.args.iter().chain(func.params(edge.target)) {
                crosses[value] = true;
            }
        }
    }
    crosses
}

fn describe(
    func: &Function,
    crosses: &SecondaryMap<Value, bool>,
    destruction: &mut Destruction<Block, Value, Type>,
) {
    for block in func.blocks() {
        for &param in func.params(block).iter().filter(|&&param| crosses[param]) {
            if func.entry() == Some(block) {
                destruction.parameter(param, func.value_type(param));
            } else {
                destruction.phi(param, func.value_type(param), block);
            }
        }
        for inst in func.insts(block) {
            for &arg in func[inst].args().iter().filter(|&&arg| crosses[arg]) {
                destruction.read(arg, block);
            }
            if let Some(result) = func.result(inst).filter(|&result| crosses[result]) {
                destruction.define(result, func.value_type(result), block);
            }
        }
        for (index, edge) in func.edges(block).iter().enumerate() {
            for (&param, &arg) in func.params(edge.target).iter().zip(&edge.args) {
                destruction.input(param, block, index, Some(arg));
            }
        }
    }
}

/// A value as one block has read it from its variable.
#[derive(Clone, Copy)]
struct Read {
    block: Block,
    result: Value,
}

struct Rewriter<'a> {
    func: &'a mut Function,
    locals: &'a Locals<Block, Value, Type>,
    crosses: &'a SecondaryMap<Value, bool>,
    /// By local.
    variables: Vec<Option<Variable>>,
    latest_reads: SecondaryMap<Value, Option<Read>>,
}

impl Rewriter<'_> {
    fn declare_params(&mut self, block: Block) {
        for param in self.func.params(block).to_vec() {
            if self.crosses[param] {
                self.variable_of(param);
            }
        }
    }

    fn rewrite_code(&mut self, block: Block) {
        let mut unwritten = Vec::new();
        if self.func.entry() == Some(block) {
            unwritten.extend(self.func.params(block));
        }
        for inst in Vec::from_iter(self.func.insts(block)) {
            for value in unwritten.drain(..).filter(|&value| self.crosses[value]) {
                let variable = self.variable_of(value);
                self.func
                    .insert_before(inst, Instruction::new(Op::Write(variable), &[value]));
            }
            for position in 0..self.func[inst].args().len() {
                let arg = self.func[inst].args()[position];
                self.func[inst].args_mut()[position] = self.operand(arg, block, inst);
            }
            unwritten.extend(self.func.result(inst));
        }
    }

    /// `value` itself if `block` still defines it, and else what a read gives.
    fn operand(&mut self, value: Value, block: Block, user: Inst) -> Value {
        let is_phi = self.func.definition(value) == Some(Definition::Param(block))
            && self.func.entry() != Some(block);
        if !is_phi && self.func.defining_block(value) == Some(block) {
            return value;
        }
        if let Some(read) = self.latest_reads[value].filter(|read| read.block == block) {
            return read.result;
        }
        let variable = self.variable_of(value);
        let result = self.read(variable, user);
        self.latest_reads[value] = Some(Read { block, result });
        result
    }

    fn insert_copies(&mut self, from: Block) {
        for index in 0..self.func.edges(from).len() {
            let copies = self.locals.copies(from, index);
            if copies.is_empty() {
                continue;
            }
            // A branch has read its operand by now, so its only edge can have the copies before it.
            let block = match self.func.edges(from) {
                [_] => from,
                _ => self.func.split_edge(from, index),
            };
            let end = self.func.terminator(block).expect("it has an edge");
            for copy in copies {
                let from = self.variable(copy.from, "temporary");
                let to = self.variable(copy.to, "temporary");
                let value = self.read(from, end);
                self.func
                    .insert_before(end, Instruction::new(Op::Write(to), &[value]));
            }
        }
    }

    fn read(&mut self, variable: Variable, before: Inst) -> Value {
        let read = self
            .func
            .insert_before(before, Instruction::new(Op::Read(variable), &[]));
        self.func.result(read).expect("a read has a result")
    }

    fn variable_of(&mut self, value: Value) -> Variable {
        let name = self.func.value_name(value).to_string();
        self.variable(self.locals.local(value), &name)
    }

    fn variable(&mut self, local: Local<Type>, name: &str) -> Variable {
        let declare = || self.func.declare_variable(name, local.class);
        *self.variables[local.index as usize].get_or_insert_with(declare)
    }
}
