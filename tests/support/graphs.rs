//! Graphs for tests and benchmarks: exhaustive, random and worst-case.
#![allow(dead_code, reason = "each test and benchmark uses a part")]

use fastrand::Rng;
use lindom::{FlowGraph, Graph};
use std::vec::Vec;

pub fn edges(graph: &Graph) -> impl Iterator<Item = (u32, u32)> {
    (0..graph.node_count() as u32)
        .flat_map(move |from| graph.successors(from).map(move |to| (from, to)))
}

/// Every graph on `n` nodes, self-loops included. Smaller ones appear with dead nodes.
pub fn all_graphs(n: u32) -> impl Iterator<Item = Graph> {
    (0..1_u32 << (n * n)).map(move |set| {
        Graph::from_edges(
            n as usize,
            (0..n * n)
                .filter(|edge| set >> edge & 1 == 1)
                .map(|edge| (edge / n, edge % n)),
        )
    })
}

/// A tree of random depth with extra edges of random reach. It may have dead nodes, parallel edges,
/// edges into the entry, and irreducible and endless loops.
pub fn random_graph(rng: &mut Rng, n: usize) -> Graph {
    let n = n as u32;
    let window = [1, 2, 4, 12, n][rng.usize(..5)];
    let reach = [2, 6, 40, n][rng.usize(..4)];
    let mut edges = Vec::new();
    for v in 1..n {
        let window = if rng.u8(..40) == 0 { v } else { window.min(v) };
        if rng.u32(..n + 20) > 1 {
            edges.push((v - 1 - rng.u32(..window), v));
        }
    }
    let tree = edges.len();
    for _ in 0..rng.u32(..=n) * rng.u32(1..=8) / 4 {
        let from = rng.u32(..n);
        edges.push((
            from,
            rng.u32(from.saturating_sub(reach)..n.min(from + reach)),
        ));
    }
    // With the tree's edges first, the search keeps more of its branching.
    let start = if rng.bool() { 0 } else { tree };
    rng.shuffle(&mut edges[start..]);
    Graph::from_edges(n as usize, edges)
}

/// A random acyclic graph, with back edges to dominators.
pub fn random_reducible_graph(rng: &mut Rng, n: usize) -> Graph {
    let mut edges: Vec<_> = edges(&random_graph(rng, n))
        .filter(|(from, to)| from < to)
        .collect();
    let tree = lindom::DominatorTree::of(&Graph::from_edges(n, edges.clone()));
    for _ in 0..rng.usize(..=n / 2) {
        let from = rng.u32(..n as u32);
        edges.extend(
            tree.dominators(from)
                .nth(rng.usize(..5))
                .map(|header| (from, header)),
        );
    }
    rng.shuffle(&mut edges);
    Graph::from_edges(n, edges)
}

/// Loops nested `depth` deep, with random edges that continue them, and in half of all nests with
/// edges that enter them from outside. A deep one exhausts the budget of a simple method.
pub fn tangled_nest(rng: &mut Rng, depth: u32) -> Graph {
    let nest = family("nest", 2 * depth as usize + 2);
    let nodes = nest.node_count() as u32;
    let mut edges: Vec<_> = edges(&nest).collect();
    let is_entered = rng.bool();
    for _ in 0..rng.u32(..=depth) {
        edges.push((rng.u32(depth..nodes - 1), rng.u32(1..=depth)));
        if is_entered {
            edges.push((rng.u32(..=depth), rng.u32(depth..nodes)));
            edges.push((0, rng.u32(1..nodes)));
        }
    }
    Graph::from_edges(nodes as usize, edges)
}

/// Loops nested a third of `size` deep. Each is also entered at its latch, from before all of them.
pub fn irreducible_nest(size: usize) -> Graph {
    let nest = family("nest", 2 * size / 3);
    let count = nest.node_count() as u32;
    let mut edges: Vec<_> = edges(&nest).collect();
    edges.push((0, count));
    let mut entrance = count;
    for latch in count / 2..count - 1 {
        edges.extend([(entrance, latch), (entrance, entrance + 1)]);
        entrance += 1;
    }
    Graph::from_edges(entrance as usize + 1, edges)
}

/// The last four are built against the linear algorithm's own structure.
pub const FAMILIES: [&str; 10] = [
    "chain",
    "sncaworst",
    "idfsquad",
    "ibfsquad",
    "itworst",
    "nest",
    "star",
    "brooms",
    "comb",
    "binary",
];

/// The member of a family with about `size` nodes. The dense `itworst` gets `size` edges instead.
pub fn family(name: &str, size: usize) -> Graph {
    let n = size as u32;
    let chain = |nodes: core::ops::Range<u32>| (nodes.start + 1..nodes.end).map(|v| (v - 1, v));
    let mut edges = Vec::new();
    match name {
        "chain" => edges.extend(chain(0..n)),
        "sncaworst" => {
            let k = n / 2;
            edges.extend(chain(0..k + 1));
            edges.extend((k + 1..=2 * k).flat_map(|y| [(0, y), (k, y)]));
        }
        "idfsquad" => {
            let k = n / 3;
            edges.extend(chain(0..k + 1));
            edges.push((0, 2 * k + 1));
            for (x, y, z) in (1..=k).map(|i| (i, k + i, 2 * k + i)) {
                edges.extend([(x, y), (y, z), (z, y)]);
                edges.extend((x < k).then_some((y, z + 1)));
            }
        }
        "ibfsquad" => {
            let w = 1;
            let y = 2;
            let z = 3;
            edges.extend([(0, w), (0, y), (y, z), (z, n - 1)]);
            edges.extend((4..n).map(|x| (w, x)));
            edges.extend(chain(4..n).map(|(a, b)| (b, a)));
        }
        "itworst" => {
            let k = n.isqrt();
            let [w, x, y, z] = [0, 1, 2, 3].map(|i| i * k + 1..(i + 1) * k + 1);
            edges.extend([(0, w.start), (0, x.start), (0, z.end - 1)]);
            edges.extend(chain(w.clone()).chain(chain(x.start..z.end)));
            edges.extend(chain(z).map(|(a, b)| (b, a)));
            edges.extend(y.flat_map(|y| w.clone().map(move |w| (y, w))));
        }
        "nest" => {
            let k = n / 2 - 1;
            edges.extend(chain(0..2 * k + 2));
            edges.extend((1..=k).map(|header| (2 * k + 1 - header, header)));
        }
        "star" => edges.extend((1..n).map(|v| (0, v))),
        // Full S-trees on a spine, in which every LINK has to compare keys.
        "brooms" => {
            for spine in (0..n - 65).step_by(65) {
                edges.extend(chain(spine..spine + 33));
                edges.extend(
                    (spine + 33..spine + 65)
                        .flat_map(|leaf| [(spine + 32, leaf), (leaf, leaf - 32)]),
                );
                edges.extend((spine + 2..spine + 65).map(|v| (spine, v)));
                edges.push((spine, spine + 65));
            }
        }
        // Teeth just too long for a word: as many I-paths as can be, with keys that stay in heaps.
        "comb" => {
            let teeth = n / 66;
            edges.extend((1..teeth).map(|i| (66 * (i - 1), 66 * i)));
            for (i, spine) in (0..teeth).map(|i| (i, 66 * i)) {
                edges.extend(chain(spine..spine + 66));
                edges.extend([(66 * (i / 2), spine + 1), (spine + 65, 66 * (i / 3))]);
            }
        }
        // A balanced reduced tree, with EVALs from every leaf to every height.
        "binary" => {
            edges.extend((1..n).map(|v| ((v - 1) / 2, v)));
            edges.extend(
                (n / 2..n).map(|leaf| (leaf, ((leaf + 1) >> (1 + leaf % (leaf + 1).ilog2())) - 1)),
            );
            edges.extend((7..n).step_by(3).map(|v| ((v + 1) / 8 - 1, v)));
        }
        _ => panic!("no family is called {name}"),
    }
    let last = edges
        .iter()
        .map(|&(from, to)| from.max(to))
        .max()
        .unwrap_or(0);
    Graph::from_edges(last as usize + 1, edges)
}
