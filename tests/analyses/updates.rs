//! After any edits, an updated tree equals a fresh one and passes the certificate.

use crate::support::graphs::{edges, random_graph};
use fastrand::Rng;
use lindom::dom::{DominatorUpdater, Edit, EditError, verify};
use lindom::{DominatorTree, FlowGraph, Graph};
use std::collections::BTreeSet;

/// The graph that the edits should give.
struct Model {
    entry: u32,
    nodes: u32,
    edges: Vec<(u32, u32)>,
}

impl Model {
    fn random_edit(&mut self, rng: &mut Rng) -> Edit<u32> {
        let node = rng.u32(..self.nodes);
        let new = self.nodes;
        let edit = match rng.u8(..12) {
            0 => Edit::AddNode(new),
            1 => {
                for (from, _) in &mut self.edges {
                    if *from == node {
                        *from = new;
                    }
                }
                self.edges.push((node, new));
                Edit::SplitNode { node, new }
            }
            kind @ 2..=7 if !self.edges.is_empty() => {
                let (from, to) = self.edges.swap_remove(rng.usize(..self.edges.len()));
                if kind > 2 {
                    return Edit::DeleteEdge(from, to);
                }
                self.edges.extend([(from, new), (new, to)]);
                Edit::SplitEdge { from, to, new }
            }
            _ => {
                let to = rng.u32(..=new);
                self.edges.push((node, to));
                self.nodes = self.nodes.max(to + 1);
                return Edit::InsertEdge(node, to);
            }
        };
        self.nodes += 1;
        edit
    }

    fn check(&self, updater: &DominatorUpdater<u32>, rng: &mut Rng) {
        let graph =
            Graph::from_edges(self.nodes as usize, self.edges.clone()).with_entry(self.entry);
        let fresh = DominatorTree::of(&graph);
        assert_eq!(verify(&graph, |v| updater.idom(v)), Ok(()));
        assert_eq!(
            (updater.node_count(), updater.entry()),
            (graph.node_count(), graph.entry())
        );
        let set = |nodes: &mut dyn Iterator<Item = u32>| nodes.collect::<BTreeSet<_>>();
        for a in 0..self.nodes {
            assert_eq!(
                set(&mut updater.successors(a)),
                set(&mut graph.successors(a))
            );
        }
        for a in 0..=self.nodes {
            let b = rng.u32(..self.nodes);
            assert_eq!(
                (updater.idom(a), updater.depth(a)),
                (fresh.idom(a), fresh.depth(a))
            );
            assert_eq!(updater.is_reachable(a), fresh.is_reachable(a));
            assert_eq!(updater.dominates(a, b), fresh.dominates(a, b));
            assert_eq!(
                updater.strictly_dominates(a, b),
                fresh.strictly_dominates(a, b)
            );
            assert_eq!(
                updater.nearest_common_dominator(a, b),
                fresh.nearest_common_dominator(a, b)
            );
            assert_eq!(set(&mut updater.children(a)), set(&mut fresh.children(a)));
        }
    }
}

fn random_sequences(seed: u64, rounds: usize, largest_batch: usize) {
    let mut rng = Rng::with_seed(seed);
    let mut updater = DominatorUpdater::new();
    for round in 0..rounds {
        let graph = random_graph(&mut rng, if round % 50 == 0 { 300 } else { 1 + round % 30 });
        let entry = if round % 3 == 0 {
            rng.u32(..graph.node_count() as u32)
        } else {
            0
        };
        let mut model = Model {
            entry,
            nodes: graph.node_count() as u32,
            edges: edges(&graph).collect(),
        };
        updater.compute(&graph.with_entry(entry));
        for _ in 0..30 {
            let batch: Vec<_> = (0..rng.usize(1..=largest_batch))
                .map(|_| model.random_edit(&mut rng))
                .collect();
            updater.apply(batch).unwrap();
            model.check(&updater, &mut rng);
        }
    }
}

#[test]
fn single_edits() {
    random_sequences(31, 900, 1);
}

#[test]
fn batches() {
    random_sequences(32, 150, 25);
}

#[test]
fn a_misfit_stops_the_batch_and_keeps_the_tree_right() {
    let mut updater = DominatorUpdater::of(&Graph::from_edges(3, [(0, 1), (1, 2)]));
    let error = updater
        .apply([
            Edit::InsertEdge(0, 2),
            Edit::DeleteEdge(2, 9),
            Edit::DeleteEdge(0, 1),
        ])
        .unwrap_err();
    assert_eq!(error.to_string(), "there is no edge 2 -> 9");
    assert_eq!((updater.idom(1), updater.idom(2)), (Some(0), Some(0)));

    updater
        .apply([Edit::InsertEdge(3, 2), Edit::AddNode(4)])
        .unwrap();
    for new in [0, 2, 3] {
        assert_eq!(
            updater.apply([Edit::SplitEdge {
                from: 0,
                to: 1,
                new
            }]),
            Err(EditError::NotNew(new))
        );
    }
    assert_eq!(
        updater.apply([Edit::SplitNode { node: 4, new: 4 }]),
        Err(EditError::NotNew(4))
    );
    assert_eq!(updater.apply([Edit::SplitNode { node: 1, new: 4 }]), Ok(()));
    assert!(format!("{updater:?}").contains("4: Some(1)"));
    updater.clear();
    assert!(!updater.is_reachable(0));
}
