//! Natural loops against Cranelift's own analysis.

use crate::support::clif::{Prepared, function};
use crate::support::graphs::{edges, random_graph, tangled_nest};
use lindom::analysis::{Loop, LoopForest};
use lindom::cranelift::codegen::loop_analysis::LoopAnalysis;
use lindom::{DominatorTree, FlowGraph, Graph};
use std::iter::successors;

#[test]
fn each_block_is_in_the_same_loops() {
    let mut rng = fastrand::Rng::with_seed(19);
    let mut irreducible = 0;
    for round in 0..1000 {
        let graph = match round % 10 {
            0 => tangled_nest(&mut rng, 1 + round as u32 / 10),
            _ => random_graph(&mut rng, 1 + round % 90),
        };
        // Cranelift takes an edge from an unreachable block for a back edge. It removes such blocks first.
        let tree = DominatorTree::of(&graph);
        let reachable = edges(&graph).filter(|&(from, _)| tree.is_reachable(from));
        let func = function(&Graph::from_edges(graph.node_count(), reachable));
        let prepared = Prepared::new(&func);
        let mut theirs = LoopAnalysis::new();
        theirs.compute(prepared.func, &prepared.cfg, &prepared.tree);
        let tree = DominatorTree::of(&func);
        let ours = LoopForest::natural(&func, &tree);

        for block in tree.preorder() {
            let around = successors(theirs.innermost_loop(block), |&id| theirs.loop_parent(id));
            let expected: Vec<_> = around.map(|id| theirs.loop_header(id)).collect();
            let around = successors(ours.innermost(block), |inner| inner.parent());
            assert_eq!(
                Vec::from_iter(around.map(Loop::header)),
                expected,
                "{graph:?}"
            );
        }
        irreducible += usize::from(!ours.is_reducible());
    }
    assert!(irreducible > 300, "{irreducible}");
}
