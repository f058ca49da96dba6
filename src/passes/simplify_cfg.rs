//! Control-flow clean-up. Needs the dominator tree; changes the flow graph.

use super::aliases::Aliases;
use super::rewiring::{Rewiring, remove_unreachable};
use super::{Context, Pass};
use crate::FlowGraph;
use crate::ir::run::chosen_edge;
use crate::ir::{Block, Edge, Function, Op};
use alloc::vec::Vec;
use cranelift_entity::SecondaryMap;

/// Removes unreachable blocks, bypasses empty ones, turns branches with one outcome into jumps, and
/// merges each block into a predecessor that has no other way to go.
#[derive(Clone, Copy, Debug)]
pub struct SimplifyCfg;

impl Pass for SimplifyCfg {
    fn name(&self) -> &str {
        "simplify-cfg"
    }

    fn run(&mut self, cx: &mut Context) {
        remove_unreachable(cx);
        let order: Vec<_> = cx.dominators().reverse_postorder().collect();
        cx.edit(|func| {
            let mut edges_in = count_edges_in(func);
            let mut rewiring = Rewiring::new(func);
            // From the bottom up, so that nested empty branches collapse in one sweep.
            for &block in order.iter().rev() {
                bypass_empty_targets(&mut rewiring, block, &mut edges_in);
                if let Some(edge) = only_outcome(rewiring.func, block) {
                    rewiring.set_jump(block, edge.clone());
                }
            }
            rewiring.finish();
            merge_chains(func, &order);
        });
    }
}

fn count_edges_in(func: &Function) -> SecondaryMap<Block, usize> {
    let mut counts = SecondaryMap::new();
    func.blocks()
        .flat_map(|block| func.successors(block))
        .for_each(|target| counts[target] += 1);
    counts
}

fn bypass_empty_targets(
    rewiring: &mut Rewiring,
    block: Block,
    edges_in: &mut SecondaryMap<Block, usize>,
) {
    for index in 0..rewiring.func.edges(block).len() {
        let (func, target) = (&*rewiring.func, rewiring.func.edges(block)[index].target);
        let is_empty = func.params(target).is_empty()
            && func.insts(target).all(|inst| func[inst].op() == Op::Jump);
        // Copying arguments onto many edges could square the size of the function.
        if let (true, [onward]) = (is_empty, func.edges(target))
            && onward.target != target
            && (onward.args.is_empty() || edges_in[target] == 1)
        {
            edges_in[onward.target] += 1;
            rewiring.redirect(block, index, onward.clone());
        }
    }
}

/// The edge of a branch that can only go one way.
fn only_outcome(func: &Function, block: Block) -> Option<&Edge> {
    let branch = &func[func.terminator(block)?];
    let (&operand, (first, rest)) = branch.args().first().zip(branch.edges().split_first())?;
    match func.constant(operand) {
        Some(scalar) => Some(chosen_edge(branch, scalar.to_bits())),
        None => rest.iter().all(|edge| edge == first).then_some(first),
    }
}

/// In `order`, a chain is met at its head, so each instruction moves once.
fn merge_chains(func: &mut Function, order: &[Block]) {
    let (edges_in, mut aliases) = (count_edges_in(func), Aliases::default());
    for &block in order {
        while let Some(jump) = func
            .terminator(block)
            .filter(|&last| func[last].op() == Op::Jump)
            && let Edge { target, args } = &func[jump].edges()[0]
            && edges_in[*target] == 1
        {
            let target = *target;
            func.params(target)
                .iter()
                .zip(args)
                .for_each(|(&param, &arg)| aliases.insert(param, arg));
            func.insts(target)
                .collect::<Vec<_>>()
                .into_iter()
                .for_each(|inst| func.move_before(inst, jump));
            func.remove(jump);
            func.remove_block(target);
        }
    }
    func.replace_uses(|value| aliases.resolve(value));
}
