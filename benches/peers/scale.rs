//! Time against size on each worst-case family.

use crate::contenders::{cranelift, from_llvm, lindom};
use crate::graphs::{FAMILIES, edges, family};
use crate::llvm::Llvm;
use crate::plot::{Curves, NAMES, SIZES, draw};
use crate::race::{Best, Entrant, race};
use lindom::analysis::{ControlDependence, Frontiers, Liveness, LoopForest, PhiPlacement};
use lindom::{DominatorTree, FlowGraph, Graph, PostDominatorTree};
use std::path::Path;

/// A peer stops once a pass takes this many nanoseconds. The next could take ten times as long.
const PATIENCE: f64 = 3e8;

/// Nanoseconds for each node and edge, by contender and size.
fn measure(name: &str, llvm: Option<&Llvm>) -> Curves {
    let (mut curves, mut running) = (Curves::default(), [true, true, llvm.is_some()]);
    for size in SIZES {
        let graphs = [family(name, size)];
        let mut contenders = vec![lindom(&graphs)];
        contenders.extend(running[1].then(|| cranelift(&graphs)));
        contenders.extend(
            llvm.filter(|_| running[2])
                .map(|llvm| from_llvm(&graphs, llvm)),
        );
        for Best {
            name,
            nanoseconds: time,
        } in race(contenders, 5)
        {
            let index = NAMES.iter().position(|known| *known == name).unwrap();
            curves[index].push(time / (graphs[0].node_count() + edges(&graphs[0]).count()) as f64);
            running[index] = time < PATIENCE;
        }
    }
    curves
}

pub fn run(llvm: Option<&Llvm>, plot: Option<&Path>) {
    println!(
        "| ns a node and edge | at 10^4 | at 10^6 | growth | over chain | cranelift at 10^4 | llvm at 10^4 |"
    );
    println!("|---|---:|---:|---:|---:|---:|---:|");
    let mut panels: Vec<(&str, Curves)> = Vec::new();
    for name in FAMILIES {
        let curves = measure(name, llvm);
        let (small, large) = (curves[0][2], curves[0][6]);
        let chain = panels.first().map_or(large, |chain| chain.1[0][6]);
        let [cranelift, llvm] = [1, 2].map(|peer| {
            curves[peer]
                .get(2)
                .map_or("-".into(), |time| format!("{time:.0}"))
        });
        println!(
            "| {name} | {small:.1} | {large:.1} | {:.2} | {:.2} | {cranelift} | {llvm} |",
            large / small,
            large / chain
        );
        panels.push((name, curves));
    }
    if let Some(path) = plot {
        std::fs::write(path, draw(&panels)).unwrap();
    }
}

/// How much the time for each node and edge grows from 10^4 to 10^6, for each analysis.
pub fn run_analyses() {
    println!(
        "| growth | post-dominators | frontiers | control dependence | loops | phis | liveness |"
    );
    println!("|---|---:|---:|---:|---:|---:|---:|");
    for name in FAMILIES {
        let small = time_analyses(&family(name, 10_000));
        let large = time_analyses(&family(name, 1_000_000));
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
    ];
    let size = (graph.node_count() + edges(graph).count()) as f64;
    let times = race(entrants, 1).into_iter();
    times.map(|best| best.nanoseconds / size).collect()
}
