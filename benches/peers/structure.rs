//! Structured control flow, beside our dominator tree and the relooper crate.

use super::analyses::reusing;
use super::workloads::Workload;
use crate::support::race::{Entrant, geometric_mean, nanoseconds, race};
use lindom::structure::Structure;
use lindom::{DominatorTree, FlowGraph, Graph};
use std::hint::black_box;
use std::panic;

type Blocks = Vec<(u32, Vec<u32>)>;

pub fn run(workloads: &[Workload], rounds: usize) {
    println!(
        "| structure | ns a block | over the dominator tree | over relooper | where relooper panics |"
    );
    println!("|---|---:|---:|---:|---:|");
    let mut over_tree = Vec::new();
    let mut over_relooper = Vec::new();
    for workload in workloads.iter().filter(|file| file.is_real()) {
        let graphs = &workload.graphs;
        let survivors = without_panics(graphs);
        let entrants = vec![
            reusing("structure", graphs, Structure::new(), Structure::compute),
            reusing("tree", graphs, DominatorTree::new(), DominatorTree::compute),
            reusing(
                "structure",
                &survivors,
                Structure::new(),
                Structure::compute,
            ),
            relooper(&survivors),
        ];
        let times: Vec<_> = race(entrants, rounds)
            .iter()
            .map(|best| best.nanoseconds)
            .collect();
        over_tree.push(times[0] / times[1]);
        over_relooper.push(times[2] / times[3]);
        println!(
            "| {} | {:.0} | {:.2} | {:.4} | {} |",
            workload.name,
            times[0] / workload.blocks() as f64,
            times[0] / times[1],
            times[2] / times[3],
            graphs.len() - survivors.len(),
        );
    }
    println!(
        "| mean | | {:.2} | {:.4} | |",
        geometric_mean(&over_tree),
        geometric_mean(&over_relooper)
    );
}

fn blocks(graph: &Graph) -> Blocks {
    let nodes = 0..graph.node_count() as u32;
    nodes.map(|v| (v, graph.successors(v).collect())).collect()
}

fn without_panics(graphs: &[Graph]) -> Vec<Graph> {
    panic::set_hook(Box::new(|_| {}));
    let survives =
        |graph: &&Graph| panic::catch_unwind(|| relooper::reloop(blocks(graph), 0)).is_ok();
    let survivors = graphs.iter().filter(survives).cloned().collect();
    drop(panic::take_hook());
    survivors
}

/// It consumes its input, so making that is not timed.
fn relooper(graphs: &[Graph]) -> Entrant<'_> {
    let pass = move || {
        let inputs: Vec<_> = graphs.iter().map(blocks).collect();
        nanoseconds(|| {
            for input in inputs {
                black_box(relooper::reloop(input, 0));
            }
        })
    };
    Entrant {
        name: "relooper".into(),
        pass: Box::new(pass),
    }
}
