//! Local edits, each with a query after it, beside a rebuild and beside LLVM's updates.

use super::llvm::{Driver, Llvm, encode};
use crate::support::race::nanoseconds;
use fastrand::Rng;
use lindom::dom::{DominatorUpdater, Edit};
use lindom::{DominatorTree, FlowGraph, Graph};

const ROUNDS: usize = 7;

/// An edit, and the two blocks that the query after it asks about.
struct Step {
    inserts: bool,
    from: u32,
    to: u32,
    query: [u32; 2],
}

/// The best times for one step, in nanoseconds.
#[derive(Clone, Copy)]
struct Times {
    lindom: f64,
    llvm: f64,
    rebuild: f64,
}

/// Deletes an edge and puts it back, or inserts a shortcut over one or two blocks and takes it out.
fn script(graph: &Graph, rng: &mut Rng) -> Vec<Step> {
    let blocks = ..graph.node_count() as u32;
    let mut steps = Vec::new();
    for _ in 0..500 {
        let from = rng.u32(blocks);
        let distance = [1, 1, 2, 3][rng.usize(..4)];
        let Some(to) = random_walk(graph, from, distance, rng) else {
            continue;
        };
        // LLVM's `deleteEdge` must not be told of an edge that has a twin.
        let is_shortcut = distance > 1;
        let existing = graph.successors(from).filter(|&other| other == to).count();
        if existing != usize::from(!is_shortcut) {
            continue;
        }
        for inserts in [is_shortcut, !is_shortcut] {
            let query = [rng.u32(blocks), rng.u32(blocks)];
            steps.push(Step {
                inserts,
                from,
                to,
                query,
            });
        }
    }
    steps
}

fn random_walk(graph: &Graph, mut node: u32, distance: usize, rng: &mut Rng) -> Option<u32> {
    for _ in 0..distance {
        node = rng.choice(Vec::from_iter(graph.successors(node)))?;
    }
    Some(node)
}

/// `index` is the graph's place among those that the driver has.
fn measure(
    graph: &Graph,
    index: usize,
    steps: &[Step],
    mut driver: Option<&mut Driver>,
) -> Vec<Times> {
    let as_numbers = |step: &Step| {
        vec![
            step.inserts.into(),
            step.from,
            step.to,
            step.query[0],
            step.query[1],
        ]
    };
    let command = format!(
        "edits {index} {}",
        encode(&Vec::from_iter(steps.iter().map(as_numbers)))
    );
    let mut tree = DominatorTree::new();
    let mut updater = DominatorUpdater::of(graph);
    let mut rebuild = f64::INFINITY;
    let unmeasured = Times {
        lindom: f64::INFINITY,
        llvm: f64::INFINITY,
        rebuild,
    };
    let mut best = vec![unmeasured; steps.len()];
    for _ in 0..ROUNDS {
        for _ in 0..3 {
            rebuild = rebuild.min(nanoseconds(|| tree.compute(graph)));
        }
        // LLVM replies with a time and an answer for each step.
        let reply = driver.as_mut().map(|driver| driver.ask(&command));
        for (i, (step, best)) in steps.iter().zip(&mut best).enumerate() {
            let edit = if step.inserts {
                Edit::InsertEdge(step.from, step.to)
            } else {
                Edit::DeleteEdge(step.from, step.to)
            };
            let mut answer = false;
            let time = nanoseconds(|| {
                updater.apply([edit]).unwrap();
                answer = updater.dominates(step.query[0], step.query[1]);
            });
            best.lindom = best.lindom.min(time);
            best.rebuild = rebuild;
            if let Some(reply) = &reply {
                best.llvm = best.llvm.min(reply[2 * i] as f64);
                assert_eq!(reply[2 * i + 1] == 1, answer);
            }
        }
        lindom::dom::verify(graph, |v| updater.idom(v)).unwrap();
    }
    best
}

pub fn run(mut graphs: Vec<Graph>, llvm: Option<&Llvm>) {
    graphs.retain(|graph| graph.node_count() >= 500);
    let mut rng = Rng::with_seed(3);
    let mut driver = llvm.map(|llvm| llvm.start(&graphs));
    let mut times = Vec::new();
    for (index, graph) in graphs.iter().enumerate() {
        let steps = script(graph, &mut rng);
        times.extend(measure(graph, index, &steps, driver.as_mut()));
    }
    if times.is_empty() {
        println!("no graph has 500 blocks");
        return;
    }

    println!("{} edits in {} functions", times.len(), graphs.len());
    let our_median = median(&times, |times| times.lindom);
    let our_mean = mean(&times, |times| times.lindom);
    let saving = median(&times, |times| times.rebuild / times.lindom);
    println!("lindom: median {our_median:.0} ns, mean {our_mean:.0} ns");
    println!("the median edit is {saving:.1} times cheaper than a rebuild");
    if llvm.is_some() {
        let their_median = median(&times, |times| times.llvm);
        let their_mean = mean(&times, |times| times.llvm);
        println!("llvm: median {their_median:.0} ns, mean {their_mean:.0} ns");
        println!("lindom's mean over llvm's: {:.2}", our_mean / their_mean);
    }
}

fn median(times: &[Times], figure: fn(&Times) -> f64) -> f64 {
    let mut figures: Vec<_> = times.iter().map(figure).collect();
    figures.sort_by(f64::total_cmp);
    figures[figures.len() / 2]
}

fn mean(times: &[Times], figure: fn(&Times) -> f64) -> f64 {
    times.iter().map(figure).sum::<f64>() / times.len() as f64
}
