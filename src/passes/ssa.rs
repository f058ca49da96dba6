//! SSA construction. Needs the dominator tree; keeps the flow graph.

use super::promotion::{Accesses, Target};
use super::{Context, Pass};
use crate::FlowGraph;
use crate::analysis::PhiPlacement;
use crate::ir::{Block, Function, Instruction, Op, Value, Variable};
use alloc::{string::String, vec::Vec};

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

impl Pass for Ssa {
    fn name(&self) -> &str {
        match self {
            Self::Minimal => "ssa-minimal",
            Self::SemiPruned => "ssa-semi-pruned",
            Self::Pruned => "ssa",
        }
    }

    fn run(&mut self, cx: &mut Context) {
        let func = cx.func();
        if func.variables().len() == 0 {
            return;
        }
        let tree = cx.dominators();
        let (mut accesses, mut obsolete) = (Accesses::new(func.variables().len()), Vec::new());
        for block in func.blocks() {
            for inst in func.insts(block) {
                match (func[inst].op(), func.result(inst)) {
                    (Op::Read(variable), Some(result)) => accesses.read(variable, block, result),
                    (Op::Write(variable), _) if tree.is_reachable(block) => {
                        accesses.write(variable, block, func[inst].args()[0])
                    }
                    (Op::Write(_), _) => {}
                    _ => continue,
                }
                obsolete.push(inst);
            }
        }
        let mut placement = PhiPlacement::of(cx.flow(), tree);
        cx.edit(|func| {
            obsolete.into_iter().for_each(|inst| func.remove(inst));
            let mut aliases = accesses.promote(func, &mut placement, *self);
            func.replace_uses(|value| aliases.resolve(value));
            func.clear_variables();
        });
    }
}

impl Target for Function {
    type Graph = Self;
    type Value = Value;
    type Variable = Variable;

    fn graph(&self) -> &Self {
        self
    }

    fn blocks(&self) -> impl Iterator<Item = Block> {
        Function::blocks(self)
    }

    fn add_param(&mut self, block: Block, variable: Variable) -> Value {
        self.append_param(
            block,
            &String::from(self.variable_name(variable)),
            self.variable_type(variable),
        )
    }

    fn add_argument(&mut self, from: Block, edge: usize, value: Value) {
        let terminator = self.terminator(from).expect("the block has edges");
        self[terminator].edges_mut()[edge].args.push(value);
    }

    fn add_undefined(&mut self, variable: Variable) -> Value {
        let first = self
            .entry()
            .and_then(|entry| self.insts(entry).next())
            .expect("the entry has a terminator");
        let inst = self.insert_before(
            first,
            Instruction::new(Op::Undef(self.variable_type(variable)), &[]),
        );
        self.result(inst).expect("`undef` has a result")
    }
}
