//! Local edits, each with a query after it, beside a rebuild and beside LLVM's updates.

use crate::llvm::{Llvm, encode};
use crate::race::nanoseconds;
use fastrand::Rng;
use lindom::dom::{DominatorUpdater, Edit};
use lindom::{DominatorTree, FlowGraph, Graph};

const ROUNDS: usize = 7;

/// Insert or not, source, target, and the two blocks of a query.
type Step = Vec<u32>;

/// Deletes an edge and puts it back, or inserts a shortcut over one or two blocks and takes it out.
fn script(graph: &Graph, rng: &mut Rng) -> Vec<Step> {
    let n = graph.node_count() as u32;
    let mut steps = Vec::new();
    for _ in 0..500 {
        let (from, distance) = (rng.u32(..n), [1, 1, 2, 3][rng.usize(..4)]);
        let to = (0..distance).try_fold(from, |v, _| {
            rng.choice(graph.successors(v).collect::<Vec<_>>())
        });
        // LLVM's `deleteEdge` must not be told of an edge that has a twin.
        let twins = |&to: &u32| graph.successors(from).filter(|&other| other == to).count();
        if let Some(to) = to.filter(|to| twins(to) == usize::from(distance == 1)) {
            let first = u32::from(distance > 1);
            steps.extend(
                [first, 1 - first].map(|insert| vec![insert, from, to, rng.u32(..n), rng.u32(..n)]),
            );
        }
    }
    steps
}

pub fn run(mut graphs: Vec<Graph>, llvm: Option<&Llvm>) {
    graphs.retain(|graph| graph.node_count() >= 500);
    let (mut rng, mut driver) = (Rng::with_seed(3), llvm.map(|llvm| llvm.start(&graphs)));
    let (mut ours, mut theirs, mut savings) = (Vec::new(), Vec::new(), Vec::new());
    for (index, graph) in graphs.iter().enumerate() {
        let steps = script(graph, &mut rng);
        let (mut tree, mut updater) = (DominatorTree::new(), DominatorUpdater::of(graph));
        let (mut rebuild, mut best) = (f64::INFINITY, vec![[f64::INFINITY; 2]; steps.len()]);
        for _ in 0..ROUNDS {
            rebuild = (0..3)
                .map(|_| nanoseconds(|| tree.compute(graph)))
                .fold(rebuild, f64::min);
            let reply = driver
                .as_mut()
                .map(|driver| driver.ask(&format!("edits {index} {}", encode(&steps))));
            for (i, (step, best)) in steps.iter().zip(&mut best).enumerate() {
                let edit = if step[0] == 1 {
                    Edit::InsertEdge
                } else {
                    Edit::DeleteEdge
                }(step[1], step[2]);
                let mut answer = false;
                best[0] = best[0].min(nanoseconds(|| {
                    updater.apply([edit]).unwrap();
                    answer = updater.dominates(step[3], step[4]);
                }));
                if let Some(reply) = &reply {
                    best[1] = best[1].min(reply[2 * i] as f64);
                    assert_eq!(reply[2 * i + 1] == 1, answer);
                }
            }
            lindom::dom::verify(graph, |v| updater.idom(v)).unwrap();
        }
        ours.extend(best.iter().map(|best| best[0]));
        theirs.extend(best.iter().map(|best| best[1]));
        savings.extend(best.iter().map(|best| rebuild / best[0]));
    }
    if ours.is_empty() {
        return println!("no graph has 500 blocks");
    }
    let median = |values: &mut [f64]| {
        *values
            .select_nth_unstable_by(values.len() / 2, f64::total_cmp)
            .1
    };
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    println!("{} edits in {} functions", ours.len(), graphs.len());
    println!(
        "lindom: median {:.0} ns, mean {:.0} ns",
        median(&mut ours),
        mean(&ours)
    );
    println!(
        "the median edit is {:.1} times cheaper than a rebuild",
        median(&mut savings)
    );
    if llvm.is_some() {
        println!(
            "llvm: median {:.0} ns, mean {:.0} ns",
            median(&mut theirs),
            mean(&theirs)
        );
        println!(
            "lindom's mean over llvm's: {:.2}",
            mean(&ours) / mean(&theirs)
        );
    }
}
