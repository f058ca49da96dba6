//! Dominance frontiers.

use crate::analysis::index::answer::Answer;
use crate::analysis::index::crossings::{Crossings, Report};
use crate::analysis::index::stored::StoredFrontiers;
use crate::dom::shape::Shape;
use crate::graph::Id;
use crate::graph::search::Pre;
use crate::graph::storage::{Lists, Tiny};
use crate::{DominatorTree, FlowGraph, Node};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::marker::PhantomData;

/// `contains` scans a stored frontier, so none may be longer than this.
const LONGEST_STORED: u32 = 64;

/// Where each node's dominance ends: the nodes that it does not strictly dominate, although it
/// dominates one of their predecessors.
///
/// Building takes linear time and space, and listing one frontier takes time proportional to its
/// size. Frontiers can be quadratic in total, so large ones are found in an index when asked for.
///
/// ```
/// use lindom::{DominatorTree, Graph, analysis::Frontiers};
///
/// let diamond = Graph::from_edges(4, [(0, 1), (0, 2), (1, 3), (2, 3)]);
/// let frontiers = Frontiers::of(&diamond, &DominatorTree::of(&diamond));
/// assert!(frontiers.frontier(1).eq([3]));
/// ```
#[derive(Clone, Debug)]
pub struct Frontiers<N> {
    stored: StoredFrontiers<Id, Tiny>,
    index: Option<Box<Index>>,
    pub(super) is_stored: bool,
    marker: PhantomData<fn() -> N>,
}

impl<N: Node> Frontiers<N> {
    /// The frontiers of no graph.
    #[inline]
    pub fn new() -> Self {
        Self {
            stored: StoredFrontiers::default(),
            index: None,
            is_stored: true,
            marker: PhantomData,
        }
    }

    /// The frontiers of `graph`, whose dominator tree is `tree`.
    #[inline]
    pub fn of(graph: &impl FlowGraph<Node = N>, tree: &DominatorTree<N>) -> Self {
        let mut frontiers = Self::new();
        frontiers.compute(graph, tree);
        frontiers
    }

    /// Becomes the frontiers of `graph`, whose dominator tree is `tree`.
    pub fn compute(&mut self, graph: &impl FlowGraph<Node = N>, tree: &DominatorTree<N>) {
        let view = tree.shape.view();
        let mut walk = self.stored.start(view, graph.node_count());
        for from in view.nodes() {
            for to in view.targets(graph, from) {
                walk.add_edge(from, to, |v| view.node(v));
            }
        }
        self.is_stored = walk.is_within_budget() && walk.longest <= LONGEST_STORED;
        if !self.is_stored {
            self.compute_indexed(graph, tree);
        }
    }

    /// Answers from the index however small the frontiers are, and so in one order on all graphs.
    pub(crate) fn compute_indexed(
        &mut self,
        graph: &impl FlowGraph<Node = N>,
        tree: &DominatorTree<N>,
    ) {
        self.index
            .get_or_insert_default()
            .compute(graph, &tree.shape);
        self.is_stored = false;
    }

    /// Forgets the graph and keeps the memory.
    pub fn clear(&mut self) {
        self.stored.clear();
        self.is_stored = true;
    }

    /// The frontier of `node`, without repeats, in an unspecified but deterministic order.
    #[inline]
    pub fn frontier(&self, node: N) -> impl Iterator<Item = N> {
        let joins = match self.index() {
            None => Answer::Stored(self.stored.frontier(node)),
            Some(index) => Answer::Indexed(index.frontier(node)),
        };
        joins.map(Id::node)
    }

    /// Whether `member` is in the frontier of `node`. O(log n).
    pub fn contains(&self, node: N, member: N) -> bool {
        match self.index() {
            None => self.frontier(node).any(|join| join == member),
            Some(index) => index.contains(node, member),
        }
    }

    #[inline]
    fn index(&self) -> Option<&Index> {
        self.index.as_deref().filter(|_| !self.is_stored)
    }
}

impl<N: Node> Default for Frontiers<N> {
    fn default() -> Self {
        Self::new()
    }
}

/// Frontiers of any size, in linear space.
#[derive(Clone, Debug, Default)]
struct Index {
    tree: Shape,
    crossings: Crossings,
    /// By target, the sources of the crossings, in preorder.
    sources: Lists<Pre, Pre>,
    ungrouped: Vec<(Pre, Pre)>,
}

impl Index {
    fn compute(&mut self, graph: &impl FlowGraph, tree: &Shape) {
        self.tree.copy_from(tree);
        let edges = tree.numbering.edges(graph);
        self.crossings.compute(tree, Report::FirstEdge, edges);
        self.ungrouped.clear();
        for edge in &self.crossings.edges {
            self.ungrouped.push((edge.to, edge.from));
        }
        self.sources.group(tree.len(), &self.ungrouped);
    }

    fn frontier(&self, node: impl Node) -> impl Iterator<Item = Id> {
        let edges = self.crossings.leaving(&self.tree, self.tree.number(node));
        edges.map(|edge| self.tree.node(edge.to))
    }

    fn contains<N: Node>(&self, node: N, member: N) -> bool {
        let (Some(x), Some(join)) = (self.tree.number(node), self.tree.number(member)) else {
            return false;
        };
        let sources = &self.sources[join];
        let first_from_x = sources.get(sources.partition_point(|&source| source < x));
        let dominates_a_source = first_from_x.is_some_and(|&source| self.tree.contains(x, source));
        dominates_a_source && (x == join || !self.tree.contains(x, join))
    }
}
