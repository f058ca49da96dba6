//! The peak memory of a dominator tree, beyond its input, against 64 bytes a node and 8 an edge.

mod support;

use lindom::{DominatorTree, FlowGraph, Graph};
use std::time::Instant;
use support::allocator;
use support::graphs;

#[global_allocator]
static ALLOCATOR: support::allocator::Counting = support::allocator::Counting;

/// Objects that each have one owner and two more references, one near and one anywhere.
fn heap_like(nodes: u32) -> Graph {
    let mut rng = fastrand::Rng::with_seed(1);
    let references = |v: u32| {
        [
            (rng.u32(..v), v),
            (v, v - rng.u32(..=v.min(100))),
            (v, rng.u32(..nodes)),
        ]
    };
    Graph::from_edges(nodes as usize, (1..nodes).flat_map(references))
}

fn report(name: &str, graph: &Graph) {
    let nodes = graph.node_count();
    let edges = graphs::edges(graph).count();
    let start = Instant::now();
    let (tree, usage) = allocator::measure(|| DominatorTree::of(graph));
    assert_eq!(tree.preorder().len(), nodes);
    let peak = usage.peak as f64;
    let seconds = start.elapsed().as_secs_f64();
    let share = peak / (64 * nodes + 8 * edges) as f64;
    println!(
        "| {name} | {nodes} | {edges} | {:.0} | {share:.2} | {seconds:.2} |",
        peak / 1e6
    );
}

fn main() {
    println!(
        "| graph | nodes | edges | peak MB | of the budget | seconds |\n|---|---:|---:|---:|---:|---:|"
    );
    for name in graphs::FAMILIES {
        report(name, &graphs::family(name, 1_000_000));
    }
    report("heap-like", &heap_like(30_000_000));
}
