//! Phi placement beside LLVM's `IDFCalculator`. Both get their dominator trees for free.

use super::llvm::{Llvm, encode};
use crate::support::race::Entrant;
use lindom::analysis::PhiPlacement;
use lindom::{DominatorTree, FlowGraph, Graph};
use std::hint::black_box;

struct Function<'a> {
    graph: &'a Graph,
    tree: DominatorTree<u32>,
    variables: Vec<Vec<u32>>,
}

impl Function<'_> {
    /// The sum of the numbers, from 1, of all blocks that get a phi.
    fn place(&self, placement: &mut PhiPlacement<u32>) -> i64 {
        placement.compute(self.graph, &self.tree);
        let sum = |phis: &[u32]| phis.iter().map(|&v| i64::from(v) + 1).sum::<i64>();
        self.variables
            .iter()
            .map(|definitions| sum(placement.place(definitions.iter().copied())))
            .sum()
    }
}

/// One variable for every four blocks, each defined in one to five of them.
pub fn contenders<'a>(graphs: &'a [Graph], llvm: Option<&Llvm>) -> Vec<Entrant<'a>> {
    let mut rng = fastrand::Rng::with_seed(2);
    let mut placement = PhiPlacement::new();
    let mut functions = Vec::new();
    let mut driver = llvm.map(|llvm| llvm.start(graphs));
    for (index, graph) in graphs.iter().enumerate() {
        let n = graph.node_count();
        let tree = DominatorTree::of(graph);
        let variable = |_| (0..rng.usize(1..=5)).map(|_| rng.u32(..n as u32)).collect();
        let function = Function {
            graph,
            tree,
            variables: (0..n.div_ceil(4)).map(variable).collect(),
        };
        if let Some(driver) = &mut driver {
            let theirs = driver.ask(&format!(
                "definitions {index} {}",
                encode(&function.variables)
            ));
            assert_eq!(theirs, [function.place(&mut placement)]);
        }
        functions.push(function);
    }
    let ours = Entrant::timing("lindom", move || {
        for function in &functions {
            black_box(function.place(&mut placement));
        }
    });
    [ours]
        .into_iter()
        .chain(driver.map(|driver| driver.into_contender("phis")))
        .collect()
}
