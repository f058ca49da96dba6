//! Control-flow clean-up. Needs only a search; changes the flow graph.

use super::aliases::Aliases;
use super::{Context, Pass};
use crate::FlowGraph;
use crate::graph::storage::Column;
use crate::ir::{Block, Edge, Function, Instruction, Op, Value};
use alloc::vec::Vec;

/// Removes unreachable blocks, bypasses empty ones, turns branches with one outcome into jumps, and
/// merges each block into a predecessor that has no other way to go.
#[derive(Clone, Copy, Debug)]
pub struct SimplifyCfg;

#[derive(Default)]
struct Scratch {
    /// The blocks in reverse postorder, from before any change.
    order: Vec<Block>,
    edges_in: Column<Block, u32>,
    aliases: Aliases<Value>,
}

impl Pass for SimplifyCfg {
    fn name(&self) -> &str {
        "simplify-cfg"
    }

    fn run(&mut self, cx: &mut Context) {
        cx.remove_unreachable();
        cx.with_scratch(|cx, scratch: &mut Scratch| {
            scratch.order.clear();
            scratch.order.extend(cx.reverse_postorder());
            cx.edit(|func| scratch.shorten_edges(func));
            cx.remove_unreachable();
            cx.edit(|func| scratch.merge_chains(func));
        });
    }
}

impl Scratch {
    fn count_edges_in(&mut self, func: &Function) {
        self.edges_in.reset(func.node_count(), 0);
        for block in func.blocks() {
            for target in func.successors(block) {
                self.edges_in[target] += 1;
            }
        }
    }

    /// Works from the bottom up, so that nested empty branches collapse in one sweep.
    fn shorten_edges(&mut self, func: &mut Function) {
        self.count_edges_in(func);
        for &block in self.order.iter().rev() {
            let branch = func.terminator(block).expect("the function is valid");
            for index in 0..func[branch].edges().len() {
                let target = func[branch].edges()[index].target;
                // Copying arguments onto many edges could square the size of the function.
                if let Some(onward) = only_jump(func, target)
                    && (onward.args.is_empty() || self.edges_in[target] == 1)
                {
                    self.edges_in[onward.target] += 1;
                    func[branch].edges_mut()[index] = onward.clone();
                }
            }
            if let Some(edge) = only_outcome(func, &func[branch]) {
                func[branch] = Instruction::jump(edge.clone());
            }
        }
    }

    /// In reverse postorder a chain is met at its head, so each instruction moves once.
    fn merge_chains(&mut self, func: &mut Function) {
        self.count_edges_in(func);
        self.aliases.clear();
        for &block in &self.order {
            while let Some(jump) = func.terminator(block)
                && func[jump].op() == Op::Jump
                && let edge = &func[jump].edges()[0]
                && self.edges_in[edge.target] == 1
            {
                let target = edge.target;
                for (&param, &arg) in func.params(target).iter().zip(&edge.args) {
                    self.aliases.insert(param, arg);
                }
                func.remove(jump);
                func.move_insts(target, block);
                func.remove_block(target);
            }
        }
        if !self.aliases.is_empty() {
            func.replace_uses(|value| self.aliases.resolve(value));
        }
    }
}

/// The edge of a block that has no parameters, and does nothing but jump to another.
fn only_jump(func: &Function, block: Block) -> Option<&Edge> {
    let first = &func[func.insts(block).next()?];
    let is_empty = first.op() == Op::Jump && func.params(block).is_empty();
    let edge = first.edges().first()?;
    (is_empty && edge.target != block).then_some(edge)
}

/// The edge of a branch that can only go one way.
fn only_outcome<'a>(func: &Function, branch: &'a Instruction) -> Option<&'a Edge> {
    let (first, others) = branch.edges().split_first()?;
    match func.constant(*branch.args().first()?) {
        Some(scalar) => branch.edges().get(branch.chosen_edge(scalar)?),
        None => others.iter().all(|edge| edge == first).then_some(first),
    }
}
