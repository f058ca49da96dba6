//! The loop forest and its queries.

mod nesting;

use crate::dom::shape::Shape;
use crate::graph::search::{Pre, Search};
use crate::graph::storage::{Column, Lists};
use crate::graph::{FlowGraph, Id, Node};
use alloc::vec::Vec;
use core::{fmt, marker::PhantomData};
use nesting::Nesting;

/// The loops of a graph and how they nest, irreducible ones too, in O(m log n) time.
///
/// An outermost loop is a strongly connected region. Its *header* is the node that a depth-first
/// search meets first, and its inner loops are those that remain without the header. On a
/// reducible graph these are the natural loops, one for each header.
///
/// ```
/// use lindom::{Graph, analysis::LoopForest};
///
/// let graph = Graph::from_edges(5, [(0, 1), (1, 2), (2, 2), (2, 3), (3, 1), (3, 4)]);
/// let forest = LoopForest::of(&graph);
/// assert_eq!(forest.depth(2), 2);
///
/// let outer = forest.innermost(3).unwrap();
/// assert_eq!(outer.header(), 1);
/// assert!(outer.latches().eq([3]) && outer.exits().eq([(3, 4)]));
/// ```
#[derive(Clone, Debug)]
pub struct LoopForest<N> {
    /// Each node hangs from the header around it, or from a virtual root before the entry.
    tree: Shape,
    successors: Lists<Pre, Pre>,
    predecessors: Lists<Pre, Pre>,
    /// The least and greatest predecessor of any node strictly below each one.
    sources: Column<Pre, (Pre, Pre)>,
    heads_loop: Column<Pre, bool>,
    search: Search,
    nesting: Nesting,
    edges: Vec<(Pre, Pre)>,
    marker: PhantomData<fn() -> N>,
}

/// A graph with one more node, before its entry.
struct Entered<'a, G>(&'a G);

impl<G: FlowGraph> FlowGraph for Entered<'_, G> {
    type Node = Id;

    fn entry(&self) -> Option<Id> {
        Some(Id::from_index(self.0.node_count()))
    }

    fn node_count(&self) -> usize {
        self.0.node_count() + 1
    }

    fn successors(&self, node: Id) -> impl Iterator<Item = Id> {
        let is_root = self.entry() == Some(node);
        let own = (!is_root)
            .then(|| self.0.successors(node.node()))
            .into_iter()
            .flatten();
        own.chain(self.0.entry().filter(|_| is_root)).map(Id::of)
    }
}

impl<N: Node> LoopForest<N> {
    /// The loops of no graph.
    pub fn new() -> Self {
        Self {
            tree: Shape::default(),
            successors: Lists::default(),
            predecessors: Lists::default(),
            sources: Column::default(),
            heads_loop: Column::default(),
            search: Search::default(),
            nesting: Nesting::default(),
            edges: Vec::new(),
            marker: PhantomData,
        }
    }

    /// The loops of `graph`.
    pub fn of(graph: &impl FlowGraph<Node = N>) -> Self {
        let mut forest = Self::new();
        forest.compute(graph);
        forest
    }

    /// Becomes the loops of `graph`.
    pub fn compute(&mut self, graph: &impl FlowGraph<Node = N>) {
        let (graph, tree) = (Entered(graph), &mut self.tree);
        self.search.run(&graph, &mut tree.numbering);
        self.nesting
            .compute(&mut self.search.tree(), tree.numbering.edges(&graph));
        tree.lay_out(self.search.tree());

        self.edges.clear();
        self.edges.extend(tree.numbering.edges(&graph));
        self.successors.group(tree.len(), &self.edges);
        self.edges
            .iter_mut()
            .for_each(|edge| *edge = (edge.1, edge.0));
        self.predecessors.group(tree.len(), &self.edges);

        self.sources.reset(tree.len(), (Pre::NONE, Pre::ROOT));
        self.heads_loop.reset(tree.len(), false);
        let widen = |a: (Pre, Pre), b: (Pre, Pre)| (a.0.min(b.0), a.1.max(b.1));
        for v in (1..tree.len() as u32).rev().map(Pre) {
            self.heads_loop[v] = self.predecessors[v]
                .iter()
                .any(|&from| tree.contains(v, from));
            let sources = self.predecessors[v]
                .iter()
                .map(|&from| (from, from))
                .fold(self.sources[v], widen);
            self.sources[tree[v].parent] = widen(self.sources[tree[v].parent], sources);
        }
    }

    /// Forgets the graph and keeps the memory.
    pub fn clear(&mut self) {
        self.tree.clear();
    }

    /// Every loop, each before those inside it.
    pub fn loops(&self) -> impl DoubleEndedIterator<Item = Loop<'_, N>> {
        self.tree.nodes().filter_map(|v| self.headed_by(v))
    }

    /// The innermost loop that holds `node`. A header is in its own loop. O(1).
    pub fn innermost(&self, node: N) -> Option<Loop<'_, N>> {
        let v = self.tree.number(node)?;
        self.headed_by(v)
            .or_else(|| self.headed_by(self.tree[v].parent))
    }

    /// How many loops hold `node`. O(1).
    pub fn depth(&self, node: N) -> usize {
        self.innermost(node).map_or(0, Loop::depth)
    }

    /// Whether every loop has a single entry. O(n).
    pub fn is_reducible(&self) -> bool {
        !self.loops().any(Loop::is_irreducible)
    }

    fn headed_by(&self, header: Pre) -> Option<Loop<'_, N>> {
        self.heads_loop[header].then_some(Loop {
            forest: self,
            header,
        })
    }
}

impl<N: Node> Default for LoopForest<N> {
    fn default() -> Self {
        Self::new()
    }
}

/// One loop of a [`LoopForest`].
#[derive(Clone, Copy)]
pub struct Loop<'a, N> {
    forest: &'a LoopForest<N>,
    header: Pre,
}

impl<'a, N: Node> Loop<'a, N> {
    /// Its first node. No two loops share one.
    pub fn header(self) -> N {
        self.node(self.header)
    }

    /// The loop just around this one.
    pub fn parent(self) -> Option<Self> {
        self.forest.headed_by(self.forest.tree[self.header].parent)
    }

    /// 1 for an outermost loop.
    pub fn depth(self) -> usize {
        self.forest.tree[self.header].depth as usize
    }

    /// Whether `node` is in this loop, or in one inside it. O(1).
    pub fn contains(self, node: N) -> bool {
        self.forest.tree.number(node).is_some_and(|v| self.holds(v))
    }

    /// Whether it can be entered elsewhere than at its header. O(1).
    pub fn is_irreducible(self) -> bool {
        let (least, greatest) = self.forest.sources[self.header];
        least < self.header || greatest >= self.forest.tree[self.header].end
    }

    /// Its nodes and those of its inner loops, the header first.
    pub fn nodes(self) -> impl ExactSizeIterator<Item = N> + use<'a, N> {
        self.members().map(move |v| self.node(v))
    }

    /// Its nodes that have an edge to its header.
    pub fn latches(self) -> impl Iterator<Item = N> + use<'a, N> {
        let predecessors = &self.forest.predecessors[self.header];
        let mut previous = None;
        let distinct = predecessors
            .iter()
            .filter(move |&&v| previous.replace(v) != Some(v));
        distinct
            .filter(move |&&v| self.holds(v))
            .map(move |&v| self.node(v))
    }

    /// The nodes where it can be entered, the header first. This looks at the whole loop.
    pub fn entries(self) -> impl Iterator<Item = N> + use<'a, N> {
        let is_entry = move |&v: &Pre| {
            self.forest.predecessors[v]
                .iter()
                .any(|&from| !self.holds(from))
        };
        self.members().filter(is_entry).map(move |v| self.node(v))
    }

    /// The edges that leave it, as source and target. This looks at the whole loop.
    pub fn exits(self) -> impl Iterator<Item = (N, N)> + use<'a, N> {
        let edges = self.members().flat_map(move |from| {
            self.forest.successors[from]
                .iter()
                .map(move |&to| (from, to))
        });
        edges
            .filter(move |edge| !self.holds(edge.1))
            .map(move |(from, to)| (self.node(from), self.node(to)))
    }

    fn members(self) -> impl ExactSizeIterator<Item = Pre> + use<N> {
        (self.header.0..self.forest.tree[self.header].end.0).map(Pre)
    }

    fn holds(self, v: Pre) -> bool {
        self.forest.tree.contains(self.header, v)
    }

    fn node(self, v: Pre) -> N {
        self.forest.tree.node(v)
    }
}

impl<N: Node + fmt::Debug> fmt::Debug for Loop<'_, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.nodes()).finish()
    }
}
