//! Control dependence of any size in linear space: the frontier index, on the reversed graph.

use super::equivalence::Equivalence;
use super::reversed::ReversedEdges;
use super::stored::Branch;
use crate::FlowGraph;
use crate::analysis::index::crossings::{Crossing, Crossings, Report};
use crate::dom::shape::Shape;
use crate::graph::search::Pre;

#[derive(Clone, Debug, Default)]
pub(super) struct IndexedControl {
    by_edge: Crossings,
    by_branch: Crossings,
    equivalence: Equivalence,
    reversed: ReversedEdges,
}

impl IndexedControl {
    pub fn compute(&mut self, graph: &impl FlowGraph, tree: &Shape) {
        self.reversed.compute(graph, tree);
        let edges = || self.reversed.by_source(tree);
        self.by_edge.compute(tree, Report::EverySource, edges());
        self.by_branch.compute(tree, Report::FirstEdge, edges());
        self.equivalence.compute(tree, &self.by_edge);
    }

    pub fn edges(&self, tree: &Shape, v: Option<Pre>) -> impl Iterator<Item = Branch> {
        self.by_edge.leaving(tree, v).map(turn_around)
    }

    /// One edge from each source.
    pub fn branches(&self, tree: &Shape, v: Option<Pre>) -> impl Iterator<Item = Branch> {
        self.by_branch.leaving(tree, v).map(turn_around)
    }

    pub fn class(&self, v: Pre) -> Pre {
        self.equivalence.class[v]
    }

    pub fn equivalents(&self, v: Pre) -> impl Iterator<Item = Pre> {
        self.equivalence.members[self.class(v)].iter().copied()
    }
}

fn turn_around(reversed: Crossing) -> Branch {
    Branch {
        from: reversed.to,
        to: reversed.from,
    }
}
