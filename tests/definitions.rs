//! Every analysis against its definition, on all small graphs and on random ones.

#[path = "support/graphs.rs"]
mod graphs;
#[path = "../src/filetest/oracle.rs"]
mod oracle;

use fastrand::Rng;
use graphs::{all_graphs, edges, random_graph, random_reducible_graph, tangled_nest};
use lindom::analysis::{ControlDependence, Frontiers, Liveness, LoopForest, PhiPlacement};
use lindom::dom::{Direction, DominanceTree};
use lindom::graph::path_avoiding;
use lindom::{DominatorTree, FlowGraph, Graph, PostDominatorTree};
use oracle::{Dominance, Oracle, Set};
use std::collections::BTreeSet;

fn for_each_graph(mut check: impl FnMut(&Graph, &Oracle, &mut Rng)) {
    let mut rng = Rng::with_seed(11);
    let mut picks = rng.fork();
    let random = (0..700).map(|round| {
        let size = if round % 70 == 0 { 260 } else { 1 + round % 40 };
        random_graph(&mut rng, size).with_entry(if round % 9 == 0 { size as u32 / 3 } else { 0 })
    });
    let mut nest_rng = Rng::with_seed(13);
    let nests = (1..=60).map(|depth| tangled_nest(&mut nest_rng, depth));
    for graph in (1..=4).flat_map(all_graphs).chain(nests).chain(random) {
        check(&graph, &Oracle::of(&graph), &mut picks);
    }
}

fn nodes(graph: &Graph) -> std::ops::Range<u32> {
    0..graph.node_count() as u32
}

fn distinct<T: Ord>(items: impl Iterator<Item = T>) -> BTreeSet<T> {
    let mut set = BTreeSet::new();
    for item in items {
        assert!(set.insert(item), "an answer repeats");
    }
    set
}

#[derive(Default)]
struct Orders {
    preorder: Vec<u32>,
    postorder: Vec<u32>,
}

impl Orders {
    fn walk<D: Direction>(&mut self, tree: &DominanceTree<u32, D>, v: u32) {
        self.preorder.push(v);
        for child in tree.children(v) {
            self.walk(tree, child);
        }
        self.postorder.push(v);
    }
}

fn check_queries<D: Direction>(
    graph: &Graph,
    tree: &DominanceTree<u32, D>,
    truth: &Dominance,
    rng: &mut Rng,
) {
    let live: Set = nodes(graph).filter(|&v| truth.holds(v, v)).collect();
    for a in nodes(graph) {
        assert_eq!(tree.is_reachable(a), live.contains(&a));
        for b in nodes(graph) {
            assert_eq!(tree.dominates(a, b), truth.holds(a, b));
            assert_eq!(tree.strictly_dominates(a, b), a != b && truth.holds(a, b));
        }
        let above: Vec<_> = tree.dominators(a).collect();
        assert_eq!(
            distinct(above.iter().copied()),
            nodes(graph).filter(|&b| truth.holds(b, a)).collect()
        );
        for pair in above.windows(2) {
            assert_eq!(tree.idom(pair[0]), Some(pair[1]));
        }
        assert_eq!(tree.depth(a), above.len().checked_sub(1));
        assert_eq!(
            distinct(tree.subtree(a)),
            nodes(graph).filter(|&b| truth.holds(a, b)).collect()
        );
        let children = tree
            .reverse_postorder()
            .filter(|&b| tree.idom(b) == Some(a));
        assert_eq!(Vec::from_iter(tree.children(a)), Vec::from_iter(children));
        let b = rng.u32(nodes(graph));
        assert_eq!(
            tree.nearest_common_dominator(a, b),
            above.into_iter().find(|&c| truth.holds(c, b))
        );
    }

    let mut orders = Orders::default();
    for root in tree.roots() {
        orders.walk(tree, root);
    }
    assert_eq!(Vec::from_iter(tree.preorder()), orders.preorder);
    assert_eq!(Vec::from_iter(tree.postorder()), orders.postorder);
    assert_eq!(distinct(tree.preorder()), live);
    assert_eq!(tree.verify(graph), Ok(()));

    let outside = graph.node_count() as u32;
    assert!(!tree.is_reachable(outside) && tree.idom(outside + 1).is_none());
}

#[test]
fn dominators() {
    let mut tree = DominatorTree::new();
    for_each_graph(|graph, oracle, rng| {
        tree.compute(graph);
        for v in nodes(graph) {
            assert_eq!(tree.idom(v), oracle.idom(v), "{v} in {graph:?}");
        }
        let postorder: Vec<_> = tree.reverse_postorder().rev().collect();
        assert_eq!(postorder, oracle.postorder);
        check_queries(graph, &tree, &oracle.dominance, rng);
    });
}

#[test]
fn post_dominators() {
    let mut tree = PostDominatorTree::new();
    for_each_graph(|graph, oracle, rng| {
        tree.compute(graph);
        for v in nodes(graph) {
            assert_eq!(tree.idom(v), oracle.ipdom(v), "{v} in {graph:?}");
        }
        assert_eq!(tree.preorder().len(), oracle.preorder.len());
        check_queries(graph, &tree, &oracle.post_dominance, rng);
    });
}

#[test]
fn a_path_avoids_whatever_does_not_dominate() {
    for_each_graph(|graph, oracle, rng| {
        let a = rng.u32(nodes(graph));
        let b = rng.u32(nodes(graph));
        let path = path_avoiding(graph, a, b);
        assert_eq!(
            path.is_some(),
            oracle.preorder.contains(&b) && !oracle.dominance.holds(a, b)
        );
        if let Some(path) = path {
            assert_eq!(path.first(), graph.entry().as_ref());
            assert_eq!(path.last(), Some(&b));
            assert!(!path.contains(&a), "{path:?} passes {a}");
            for step in path.windows(2) {
                assert!(
                    graph.successors(step[0]).any(|to| to == step[1]),
                    "{step:?} is no edge"
                );
            }
        }
    });
}

#[test]
fn frontiers() {
    let mut frontiers = Frontiers::new();
    for_each_graph(|graph, oracle, _| {
        frontiers.compute(graph, &DominatorTree::of(graph));
        for v in nodes(graph) {
            assert_eq!(distinct(frontiers.frontier(v)), oracle.frontier(v));
        }
    });
}

#[test]
fn phis() {
    let mut placement = PhiPlacement::new();
    for_each_graph(|graph, oracle, rng| {
        placement.compute(graph, &DominatorTree::of(graph));
        for most in [1, 2, 4, 12] {
            let [definitions, uses] = [(); 2].map(|()| {
                (0..rng.usize(..=most))
                    .map(|_| rng.u32(nodes(graph)))
                    .collect::<Vec<_>>()
            });
            let mut expected = Vec::from_iter(oracle.phis(&definitions));
            assert_eq!(placement.place(definitions.clone()), expected);

            let is_live_in = |v| oracle.is_live_in(v, &definitions, &uses);
            expected.retain(|&v| is_live_in(v));
            assert_eq!(
                placement.place_live(definitions.clone(), is_live_in),
                expected
            );
            assert_eq!(
                placement.place_pruned(definitions.clone(), uses.clone()),
                expected,
                "{graph:?}"
            );
        }
    });
}

#[test]
fn control_dependence() {
    let mut control = ControlDependence::new();
    for_each_graph(|graph, oracle, _| {
        control.compute(graph, &PostDominatorTree::of(graph));
        let truth: Vec<_> = nodes(graph).map(|v| oracle.controlling_edges(v)).collect();
        for (v, edges) in nodes(graph).zip(&truth) {
            assert_eq!(&distinct(control.controlling_edges(v)), edges);
            assert_eq!(
                distinct(control.controlling_nodes(v)),
                edges.iter().map(|&(branch, _)| branch).collect()
            );
            let alike = |&w: &u32| oracle.preorder.contains(&v) && truth[w as usize] == *edges;
            let class: Set = oracle.preorder.iter().copied().filter(alike).collect();
            assert_eq!(distinct(control.equivalents(v)), class);
            assert!(nodes(graph).all(|w| control.are_equivalent(v, w) == class.contains(&w)));
        }
        for edge @ (from, to) in edges(graph) {
            let controlled = nodes(graph).filter(|&v| truth[v as usize].contains(&edge));
            assert_eq!(
                distinct(control.controlled_by(from, to)),
                controlled.collect()
            );
        }
    });
}

#[test]
fn loops_are_nested_strongly_connected_regions() {
    let mut forest = LoopForest::new();
    for_each_graph(|graph, oracle, _| {
        forest.compute(graph);
        let truth = oracle.loops();
        assert_eq!(forest.loops().count(), truth.len());
        for v in nodes(graph) {
            let around: Vec<_> = truth
                .iter()
                .rev()
                .filter(|(_, body)| body.contains(&v))
                .map(|&(header, _)| header)
                .collect();
            let found = std::iter::successors(forest.innermost(v), |inner| inner.parent());
            assert_eq!(
                found.map(|found| found.header()).collect::<Vec<_>>(),
                around
            );
            assert_eq!(forest.depth(v), around.len());
        }
        for (header, body) in &truth {
            let found = forest.innermost(*header).unwrap();
            assert_eq!(&distinct(found.nodes()), body);
            assert!(nodes(graph).all(|v| found.contains(v) == body.contains(&v)));
            let mut entries = Set::from([*header]);
            let mut exits = BTreeSet::new();
            let mut latches = Set::new();
            for (from, to) in oracle.edges() {
                match (body.contains(&from), body.contains(&to)) {
                    (false, true) => entries.insert(to),
                    (true, false) => exits.insert((from, to)),
                    (true, true) if to == *header => latches.insert(from),
                    _ => continue,
                };
            }
            assert_eq!(found.is_irreducible(), entries.len() > 1);
            assert_eq!(distinct(found.entries()), entries);
            assert_eq!(BTreeSet::from_iter(found.exits()), exits);
            assert_eq!(distinct(found.latches()), latches);
        }
        let rank = |v| oracle.postorder.iter().position(|&w| w == v);
        let reducible = oracle
            .edges()
            .all(|(from, to)| rank(to) < rank(from) || oracle.dominance.holds(to, from));
        assert_eq!(forest.is_reducible(), reducible);
    });
}

#[test]
fn reducible_loops_are_the_natural_loops() {
    let mut rng = Rng::with_seed(12);
    for round in 0..400 {
        let graph = random_reducible_graph(&mut rng, 1 + round % 60);
        let oracle = Oracle::of(&graph);
        let forest = LoopForest::of(&graph);
        assert!(forest.is_reducible());
        for header in nodes(&graph) {
            let sources = |v| {
                oracle
                    .edges()
                    .filter_map(move |(from, to)| (to == v).then_some(from))
            };
            let mut worklist: Vec<_> = sources(header)
                .filter(|&latch| oracle.dominance.holds(header, latch))
                .collect();
            let mut body = Set::from_iter((!worklist.is_empty()).then_some(header));
            while let Some(v) = worklist.pop() {
                if body.insert(v) {
                    worklist.extend(sources(v));
                }
            }
            let found = forest
                .innermost(header)
                .filter(|found| found.header() == header);
            assert_eq!(
                found.map_or(Set::new(), |found| found.nodes().collect()),
                body
            );
        }
    }
}

/// Reports print loops, and the start of their lists, in these orders.
#[test]
fn loops_keep_their_order() {
    for_each_graph(|graph, oracle, _| {
        let forest = LoopForest::of(graph);
        let rank = |v| oracle.postorder.iter().position(|&w| w == v);
        for found in forest.loops() {
            let members: Vec<_> = found.nodes().collect();
            let latches: Set = found.latches().collect();
            let in_order = members.iter().copied().filter(|v| latches.contains(v));
            assert!(found.latches().eq(in_order));

            // Its own nodes, and the headers just inside it, come in reverse postorder.
            let is_child = |&v: &u32| {
                let inner = forest.innermost(v).unwrap();
                inner.depth() == found.depth() + usize::from(inner.header() == v)
            };
            let children = members.iter().copied().filter(is_child);
            assert!(children.map(rank).is_sorted_by(|a, b| a > b));
        }
    });
}

#[test]
fn cleared_analyses_have_empty_answers() {
    let graph = Graph::from_edges(3, [(0, 1), (1, 1), (1, 2)]);
    let mut frontiers = Frontiers::of(&graph, &DominatorTree::of(&graph));
    let mut control = ControlDependence::of(&graph, &PostDominatorTree::of(&graph));
    let mut forest = LoopForest::of(&graph);
    assert_eq!(format!("{:?}", forest.innermost(1)), "Some([1])");
    let mut phis = PhiPlacement::of(&graph, &DominatorTree::of(&graph));
    let mut liveness = Liveness::of(&graph);
    assert_eq!(phis.place([1]), [1]);
    assert_eq!(liveness.variable([0], [1]).live_in(), [1]);
    phis.clear();
    liveness.clear();
    assert!(phis.place([1]).is_empty());
    assert!(liveness.variable([0], [1]).live_in().is_empty());
    frontiers.clear();
    control.clear();
    forest.clear();
    assert_eq!(frontiers.frontier(1).count(), 0);
    assert_eq!(control.controlling_nodes(1).count(), 0);
    assert_eq!((forest.loops().count(), forest.depth(1)), (0, 0));
}

#[test]
fn an_empty_graph_has_empty_answers() {
    let graph = Graph::default();
    let tree = DominatorTree::of(&graph);
    let post = PostDominatorTree::of(&graph);
    assert_eq!(
        tree.postorder()
            .chain(tree.roots())
            .chain(post.postorder())
            .chain(post.roots())
            .count(),
        0
    );
    assert_eq!((tree.verify(&graph), post.verify(&graph)), (Ok(()), Ok(())));
    assert_eq!(Frontiers::of(&graph, &tree).frontier(0).count(), 0);
    assert_eq!(
        PhiPlacement::of(&graph, &tree).place_pruned([0], [0]),
        [0_u32; 0]
    );
    assert_eq!(
        ControlDependence::of(&graph, &post).equivalents(0).count(),
        0
    );
    assert_eq!(LoopForest::of(&graph).loops().count(), 0);
}
