//! Time against size on each worst-case family.

use super::contenders::{cranelift, from_llvm, lindom};
use super::llvm::Llvm;
use super::plot::{Curves, NAMES, SIZES, draw};
use crate::support::graphs::{FAMILIES, edges, family, irreducible_nest};
use crate::support::race::{Best, Entrant, race};
use lindom::analysis::{ControlDependence, Frontiers, Liveness, LoopForest, PhiPlacement};
use lindom::structure::Structure;
use lindom::{DominatorTree, FlowGraph, Graph, PostDominatorTree};
use std::path::Path;

/// A peer stops once a pass takes this many nanoseconds. The next could take ten times as long.
const TIME_LIMIT: f64 = 3e8;

/// Nanoseconds for each node and edge, by contender and size.
fn measure(name: &str, llvm: Option<&Llvm>) -> Curves {
    let mut curves = Curves::default();
    let mut too_slow = Vec::new();
    for size in SIZES {
        let graphs = [family(name, size)];
        let is_running = |peer: &str| !too_slow.iter().any(|name| name == peer);
        let mut contenders = vec![lindom(&graphs)];
        if is_running("cranelift") {
            contenders.push(cranelift(&graphs));
        }
        if is_running("llvm")
            && let Some(llvm) = llvm
        {
            contenders.push(from_llvm(&graphs, llvm));
        }
        let size = graphs[0].node_count() + edges(&graphs[0]).count();
        for Best { name, nanoseconds } in race(contenders, 5) {
            let index = NAMES.iter().position(|known| *known == name).unwrap();
            curves[index].push(nanoseconds / size as f64);
            if nanoseconds >= TIME_LIMIT {
                too_slow.push(name);
            }
        }
    }
    curves
}

/// The figure for this size, if the contender got so far.
fn at_size(curve: &[f64], size: usize) -> Option<f64> {
    curve
        .get(SIZES.iter().position(|&own| own == size)?)
        .copied()
}

pub fn run(llvm: Option<&Llvm>, plot: Option<&Path>) {
    println!(
        "| ns a node and edge | at 10^4 | at 10^6 | growth | over chain | cranelift at 10^4 | llvm at 10^4 |"
    );
    println!("|---|---:|---:|---:|---:|---:|---:|");
    let mut panels = Vec::new();
    let mut chain = None;
    for name in FAMILIES {
        let curves = measure(name, llvm);
        let [ours, peers @ ..] = &curves;
        let small = at_size(ours, 10_000).unwrap();
        let large = at_size(ours, 1_000_000).unwrap();
        let growth = large / small;
        let over_chain = large / *chain.get_or_insert(large);
        print!("| {name} | {small:.1} | {large:.1} | {growth:.2} | {over_chain:.2} |");
        for peer in peers {
            match at_size(peer, 10_000) {
                Some(time) => print!(" {time:.0} |"),
                None => print!(" - |"),
            }
        }
        println!();
        panels.push((name, curves));
    }
    if let Some(path) = plot {
        std::fs::write(path, draw(&panels)).unwrap();
    }
}

/// How much the time for each node and edge grows from 10^4 to 10^6, for each analysis.
pub fn run_analyses() {
    println!(
        "| growth | post-dominators | frontiers | control dependence | loops | phis | liveness | structure |"
    );
    println!("|---|---:|---:|---:|---:|---:|---:|---:|");
    for name in FAMILIES.into_iter().chain(["irreducible nest"]) {
        let graph = |size| match name {
            "irreducible nest" => irreducible_nest(size),
            _ => family(name, size),
        };
        let small = time_analyses(&graph(10_000));
        let large = time_analyses(&graph(1_000_000));
        print!("| {name} |");
        for (small, large) in small.iter().zip(&large) {
            print!(" {:.1} |", large / small);
        }
        println!();
    }
}

/// Nanoseconds for each node and edge. Phis and liveness are found for one variable.
fn time_analyses(graph: &Graph) -> Vec<f64> {
    let tree = DominatorTree::of(graph);
    let post = PostDominatorTree::of(graph);
    let middle = graph.node_count() as u32 / 2;
    let mut own_post = PostDominatorTree::new();
    let mut frontiers = Frontiers::new();
    let mut control = ControlDependence::new();
    let mut loops = LoopForest::new();
    let mut phis = PhiPlacement::new();
    let mut liveness = Liveness::new();
    let mut structure = Structure::new();
    let entrants = vec![
        Entrant::timing("post-dominators", || own_post.compute(graph)),
        Entrant::timing("frontiers", || frontiers.compute(graph, &tree)),
        Entrant::timing("control dependence", || control.compute(graph, &post)),
        Entrant::timing("loops", || loops.compute(graph)),
        Entrant::timing("phis", || {
            phis.compute(graph, &tree);
            phis.place([middle]);
        }),
        Entrant::timing("liveness", || {
            liveness.compute(graph);
            liveness.variable([0], [middle]);
        }),
        Entrant::timing("structure", || structure.compute(graph)),
    ];
    let size = (graph.node_count() + edges(graph).count()) as f64;
    let times = race(entrants, 1).into_iter();
    times.map(|best| best.nanoseconds / size).collect()
}
