//! The order of the functions, and which of them recurse.

use super::Function;
use crate::analysis::LoopForest;
use crate::{FlowGraph, Graph, Node};
use alloc::vec::Vec;

#[derive(Clone, Debug)]
pub(super) struct CallGraph {
    /// Callees first.
    pub order: Vec<usize>,
    /// By function, one function of the cycle of direct calls that it is in.
    cycles: Vec<Option<u32>>,
    /// Whether it is in such a cycle, or could be in one through a pointer.
    pub may_recurse: Vec<bool>,
}

impl CallGraph {
    pub fn of<F: Node>(functions: &[Function<F>]) -> Self {
        let count = functions.len() as u32;
        let root = count;
        let any_pointer = count + 1;
        let node = |function: &F| function.to_index() as u32;

        let mut edges: Vec<_> = (0..count).map(|function| (root, function)).collect();
        for (caller, function) in (0..).zip(functions) {
            edges.extend(
                function
                    .summary
                    .callees
                    .iter()
                    .map(|callee| (caller, node(callee))),
            );
        }
        let graph = |edges: &[(u32, u32)]| {
            Graph::from_edges(count as usize + 2, edges.iter().copied()).with_entry(root)
        };
        let mut forest = LoopForest::new();
        let cycles = find_cycles(&mut forest, &graph(&edges));
        let mut order: Vec<_> = forest
            .reverse_postorder()
            .skip(1)
            .map(Node::to_index)
            .collect();
        order.reverse();

        for (caller, function) in (0..).zip(functions) {
            let summary = &function.summary;
            edges.extend(summary.calls_indirectly.then_some((caller, any_pointer)));
            edges.extend(function.is_kept.then_some((any_pointer, caller)));
            edges.extend(
                summary
                    .addressed
                    .iter()
                    .map(|target| (any_pointer, node(target))),
            );
        }
        let may_recurse = find_cycles(&mut forest, &graph(&edges))
            .iter()
            .map(Option::is_some)
            .collect();
        Self {
            order,
            cycles,
            may_recurse,
        }
    }

    pub fn are_in_cycle(&self, a: usize, b: usize) -> bool {
        self.cycles[a].is_some() && self.cycles[a] == self.cycles[b]
    }
}

/// The outermost loops of a graph are its strongly connected regions.
fn find_cycles(forest: &mut LoopForest<u32>, graph: &Graph) -> Vec<Option<u32>> {
    forest.compute(graph);
    let mut cycles = alloc::vec![None; graph.node_count()];
    for cycle in forest.loops().filter(|found| found.depth() == 1) {
        for node in cycle.nodes() {
            cycles[node as usize] = Some(cycle.header());
        }
    }
    cycles
}
