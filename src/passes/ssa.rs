//! SSA construction. Needs the dominator tree; keeps the flow graph.

use super::aliases::Aliases;
use super::{Context, Pass};
use crate::FlowGraph;
use crate::ir::{Block, Function, Instruction, Op, Value, Variable};
use crate::ssa::{Construction, Definition, Form, Phi, Solution};
use alloc::vec::Vec;
use cranelift_entity::SecondaryMap;
use cranelift_entity::packed_option::PackedOption;

/// Turns variables into values and block parameters. The variants differ in where they put phis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ssa {
    /// Wherever two definitions meet.
    Minimal,
    /// The same, but only for variables that some block reads before it writes them.
    SemiPruned,
    /// Only where a read needs one.
    #[default]
    Pruned,
}

#[derive(Clone, Copy)]
struct Read {
    variable: Variable,
    result: Value,
}

/// A write's handle is the value that it writes.
#[derive(Default)]
struct Scratch {
    construction: Construction<Block, Variable, Read, Value>,
    rewriter: Rewriter,
    dead_blocks: Vec<Block>,
}

impl Pass for Ssa {
    fn name(&self) -> &str {
        match self {
            Self::Minimal => "ssa-minimal",
            Self::SemiPruned => "ssa-semi-pruned",
            Self::Pruned => "ssa",
        }
    }

    fn run(&mut self, cx: &mut Context) {
        let form = match self {
            Self::Minimal => Form::Minimal,
            Self::SemiPruned => Form::SemiPruned,
            Self::Pruned => Form::Pruned,
        };
        if cx.func().variables().len() > 0 {
            cx.with_scratch(|cx, scratch: &mut Scratch| scratch.run(cx, form));
        }
    }
}

impl Scratch {
    fn run(&mut self, cx: &mut Context, form: Form) {
        cx.edit_code(|func| self.take_accesses(func));

        let tree = cx.dominators();
        let blocks = cx.func().blocks();
        self.dead_blocks.clear();
        self.dead_blocks
            .extend(blocks.filter(|&block| !tree.is_reachable(block)));
        self.construction.set_form(form);
        let solution = self.construction.solve_with(cx.flow(), tree);

        cx.edit_code(|func| self.rewriter.apply(func, solution, &self.dead_blocks));
    }

    /// Moves the reads and writes out of `func` and into the construction.
    fn take_accesses(&mut self, func: &mut Function) {
        func.retain_insts(|block, instruction, result| {
            match (instruction.op(), result) {
                (Op::Read(variable), Some(result)) => {
                    self.construction
                        .read(variable, block, Read { variable, result });
                }
                (Op::Write(variable), _) => {
                    self.construction
                        .write(variable, block, instruction.args()[0]);
                }
                _ => return true,
            }
            false
        });
    }
}

#[derive(Default)]
struct Rewriter {
    /// The phis by variable, which is the order of each block's new parameters.
    order: Vec<Phi>,
    /// The parameter of each phi, by its index.
    params: Vec<PackedOption<Value>>,
    variable_of_param: SecondaryMap<Value, PackedOption<Variable>>,
    undefined: SecondaryMap<Variable, PackedOption<Value>>,
    aliases: Aliases<Value>,
}

type Answers = Solution<Block, Variable, Read, Value>;

impl Rewriter {
    fn apply(&mut self, func: &mut Function, solution: &Answers, dead_blocks: &[Block]) {
        self.undefined.clear();
        self.aliases.clear();
        self.add_params(func, solution);
        self.add_arguments(func, solution);
        if !dead_blocks.is_empty() {
            self.add_dead_arguments(func, solution, dead_blocks);
        }
        for (read, seen) in solution.reads() {
            let value = self.value(func, read.variable, seen);
            self.aliases.insert(read.result, value);
        }
        func.replace_uses(|value| self.aliases.resolve(value));
        self.order_undefined(func);
        func.clear_variables();
    }

    fn add_params(&mut self, func: &mut Function, solution: &Answers) {
        self.order.clear();
        self.order.extend(solution.phis());
        self.order
            .sort_unstable_by_key(|&phi| (solution.variable(phi), phi));
        self.params.clear();
        self.params.resize(self.order.len(), None.into());
        for &phi in &self.order {
            let param = func.append_param_for(solution.block(phi), solution.variable(phi));
            self.params[phi.index()] = param.into();
        }
    }

    fn add_arguments(&mut self, func: &mut Function, solution: &Answers) {
        for position in 0..self.order.len() {
            let phi = self.order[position];
            for input in solution.inputs(phi) {
                let value = self.value(func, solution.variable(phi), input.value);
                func.edge_mut(input.from, input.index).args.push(value);
            }
        }
    }

    /// An edge from an unreachable block has no input, but the verifier wants its arguments.
    fn add_dead_arguments(&mut self, func: &mut Function, solution: &Answers, blocks: &[Block]) {
        self.variable_of_param.clear();
        for phi in solution.phis() {
            self.variable_of_param[self.params[phi.index()].unwrap()] =
                solution.variable(phi).into();
        }
        for &block in blocks {
            for index in 0..func.edges(block).len() {
                while let edge = &func.edges(block)[index]
                    && let Some(&param) = func.params(edge.target).get(edge.args.len())
                {
                    let value = self.undefined(func, self.variable_of_param[param].unwrap());
                    func.edge_mut(block, index).args.push(value);
                }
            }
        }
    }

    #[inline]
    fn value(&mut self, func: &mut Function, variable: Variable, seen: Definition<Value>) -> Value {
        match seen {
            Definition::Write(value) => value,
            Definition::Phi(phi) => self.params[phi.index()].unwrap(),
            Definition::Undefined => self.undefined(func, variable),
        }
    }

    /// What `variable` holds before any write.
    fn undefined(&mut self, func: &mut Function, variable: Variable) -> Value {
        if self.undefined[variable].is_none() {
            let entry = func.entry().expect("it is no declaration");
            let undef = Instruction::new(Op::Undef(func.variable_type(variable)), &[]);
            let inst = func.append(entry, undef);
            func.move_to_start(inst, entry);
            self.undefined[variable] = func.result(inst).into();
        }
        self.undefined[variable].unwrap()
    }

    /// Puts the `undef`s in an order that depends only on the variables: the last one first.
    fn order_undefined(&self, func: &mut Function) {
        let entry = func.entry().expect("it is no declaration");
        for value in self.undefined.values().filter_map(|value| value.expand()) {
            let inst = func.defining_inst(value).expect("it is an `undef`");
            func.move_to_start(inst, entry);
        }
    }
}
