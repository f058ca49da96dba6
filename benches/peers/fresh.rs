//! What `of` costs, beside `compute` in memory that is reused.

use super::analyses::reusing;
use super::workloads::Workload;
use crate::support::clif::{Prepared, function};
use crate::support::race::{Entrant, geometric_mean, race};
use lindom::analysis::{ControlDependence, Frontiers, Liveness, LoopForest, PhiPlacement};
use lindom::cranelift::codegen::dominator_tree;
use lindom::{DominatorTree, FlowGraph, Graph, PostDominatorTree};
use std::hint::black_box;

struct Input<'a> {
    graph: &'a Graph,
    tree: DominatorTree<u32>,
    post: PostDominatorTree<u32>,
}

struct Row {
    name: String,
    ratio: f64,
}

pub fn run(workloads: &[Workload], rounds: usize) {
    let [small, all] = [8, usize::MAX].map(|limit| {
        let real = workloads.iter().filter(|file| file.is_real());
        Vec::from_iter(real.map(|file| measure(file, limit, rounds)))
    });
    let mean = |files: &[Vec<Row>], row: usize| {
        geometric_mean(&Vec::from_iter(files.iter().map(|rows| rows[row].ratio)))
    };
    println!("| `of` over `compute` | up to 8 blocks | all functions |\n|---|---:|---:|");
    for (index, row) in all[0].iter().enumerate() {
        println!(
            "| {} | {:.2} | {:.2} |",
            row.name,
            mean(&small, index),
            mean(&all, index)
        );
    }
}

fn measure(workload: &Workload, limit: usize, rounds: usize) -> Vec<Row> {
    let graphs = workload
        .graphs
        .iter()
        .filter(|graph| graph.node_count() <= limit);
    let input = |graph| Input {
        graph,
        tree: DominatorTree::of(graph),
        post: PostDominatorTree::of(graph),
    };
    let inputs: Vec<_> = graphs.clone().map(input).collect();
    let functions: Vec<_> = graphs.map(function).collect();
    let prepared: Vec<_> = functions.iter().map(Prepared::new).collect();

    let mut entrants = pairs(&inputs);
    let cranelift = || {
        reusing("", &prepared, (), |(), input| {
            black_box(&dominator_tree::DominatorTree::with_function(
                input.func, &input.cfg,
            ));
        })
    };
    entrants.push(reusing(
        "tree, over Cranelift's `with_function`",
        &inputs,
        (),
        |(), input| {
            black_box(&DominatorTree::of(input.graph));
        },
    ));
    entrants.push(cranelift());
    entrants.push(reusing(
        "the same, on a `Function`",
        &functions,
        (),
        |(), func| {
            black_box(&DominatorTree::of(func));
        },
    ));
    entrants.push(cranelift());

    let times = race(entrants, rounds);
    let rows = times.chunks(2).map(|pair| Row {
        name: pair[0].name.clone(),
        ratio: pair[0].nanoseconds / pair[1].nanoseconds,
    });
    rows.collect()
}

/// Each analysis twice: fresh, and then in reused memory.
fn pairs<'a>(inputs: &'a [Input]) -> Vec<Entrant<'a>> {
    let mut entrants = Vec::new();
    macro_rules! pair {
        ($name:literal, $analysis:ident::$of:ident, $compute:ident $(, $tree:ident)?) => {
            entrants.push(reusing($name, inputs, (), |(), input| {
                black_box(&$analysis::$of(input.graph $(, &input.$tree)?));
            }));
            entrants.push(reusing($name, inputs, $analysis::new(), |analysis, input| {
                analysis.$compute(input.graph $(, &input.$tree)?);
            }));
        };
    }
    pair!("dominators", DominatorTree::of, compute);
    pair!("post-dominators", PostDominatorTree::of, compute);
    pair!("frontiers", Frontiers::of, compute, tree);
    pair!("control dependence", ControlDependence::of, compute, post);
    pair!("phi placement", PhiPlacement::of, compute, tree);
    pair!("loops", LoopForest::of, compute);
    pair!("natural loops", LoopForest::natural, compute_natural, tree);
    pair!("liveness", Liveness::of, compute);
    entrants
}
