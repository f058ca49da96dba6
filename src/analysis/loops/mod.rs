//! The loop forest and its queries.

mod layout;
mod nesting;
mod search;

use crate::graph::search::Pre;
use crate::graph::{FlowGraph, Node};
use core::{fmt, marker::PhantomData};
use layout::{Layout, Placed};
use nesting::Nesting;
use search::LoopSearch;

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
    search: LoopSearch,
    nesting: Nesting,
    /// Whether the search found the headers within its budget.
    pub(super) is_from_search: bool,
    /// Empty if the graph has no loops.
    layout: Layout,
    marker: PhantomData<fn() -> N>,
}

impl<N: Node> LoopForest<N> {
    /// The loops of no graph.
    pub fn new() -> Self {
        Self {
            search: LoopSearch::default(),
            nesting: Nesting::default(),
            is_from_search: true,
            layout: Layout::default(),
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
        self.is_from_search = self.search.run(graph);
        if !self.is_from_search {
            self.nesting.compute(&mut self.search);
        }
        if self.search.found_loop {
            self.layout.compute(&self.search);
        } else {
            self.layout.clear();
        }
    }

    /// Forgets the graph and keeps the memory.
    pub fn clear(&mut self) {
        self.search.number.reset(0, Pre::NONE);
        self.layout.clear();
    }

    /// Every loop, each before those inside it.
    pub fn loops(&self) -> impl DoubleEndedIterator<Item = Loop<'_, N>> {
        self.layout.order.iter().filter_map(|&v| self.headed_by(v))
    }

    /// The innermost loop that holds `node`. A header is in its own loop. O(1).
    pub fn innermost(&self, node: N) -> Option<Loop<'_, N>> {
        let v = self.number(node)?;
        self.headed_by(v).or_else(|| self.around(v))
    }

    /// How many loops hold `node`. O(1).
    pub fn depth(&self, node: N) -> usize {
        self.innermost(node).map_or(0, Loop::depth)
    }

    /// Whether every loop has a single entry. O(n).
    pub fn is_reducible(&self) -> bool {
        !self.loops().any(Loop::is_irreducible)
    }

    fn number(&self, node: N) -> Option<Pre> {
        let v = *self.search.number.get(node.to_index())?;
        (v != Pre::NONE).then_some(v)
    }

    fn headed_by(&self, header: Pre) -> Option<Loop<'_, N>> {
        let found = Loop {
            forest: self,
            header,
        };
        self.search.visits[header].is_header.then_some(found)
    }

    /// The innermost loop that `v` is in and does not head.
    fn around(&self, v: Pre) -> Option<Loop<'_, N>> {
        self.headed_by(self.search.visits[v].header)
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
        self.forest.around(self.header)
    }

    /// 1 for an outermost loop.
    pub fn depth(self) -> usize {
        self.placed(self.header).depth as usize
    }

    /// Whether `node` is in this loop, or in one inside it. O(1).
    pub fn contains(self, node: N) -> bool {
        self.forest.number(node).is_some_and(|v| self.holds(v))
    }

    /// Whether it can be entered elsewhere than at its header. O(1).
    pub fn is_irreducible(self) -> bool {
        let header = self.placed(self.header);
        !header.span.covers(header.inner_sources)
    }

    /// Its nodes and those of its inner loops, the header first.
    pub fn nodes(self) -> impl ExactSizeIterator<Item = N> + use<'a, N> {
        self.members().map(move |v| self.node(v))
    }

    /// Its nodes that have an edge to its header.
    pub fn latches(self) -> impl Iterator<Item = N> + use<'a, N> {
        let latches = self.forest.layout.latches.get(self.header);
        latches.map(move |v| self.node(v))
    }

    /// The nodes where it can be entered, the header first. This looks at the whole loop.
    pub fn entries(self) -> impl Iterator<Item = N> + use<'a, N> {
        let span = self.placed(self.header).span;
        let is_entry = move |&v: &Pre| !span.covers(self.placed(v).sources);
        self.members().filter(is_entry).map(move |v| self.node(v))
    }

    /// The edges that leave it, as source and target. This looks at the whole loop.
    pub fn exits(self) -> impl Iterator<Item = (N, N)> + use<'a, N> {
        self.members().flat_map(move |from| {
            let targets = self.forest.search.targets(from);
            let outside = targets.filter(move |&to| !self.holds(to));
            outside.map(move |to| (self.node(from), self.node(to)))
        })
    }

    fn members(self) -> impl ExactSizeIterator<Item = Pre> + use<'a, N> {
        let span = self.placed(self.header).span;
        (span.start..span.end).map(move |place| self.forest.layout.order[place])
    }

    fn holds(self, v: Pre) -> bool {
        self.placed(self.header).span.covers(self.placed(v).span)
    }

    fn placed(self, v: Pre) -> &'a Placed {
        &self.forest.layout.placed[v]
    }

    fn node(self, v: Pre) -> N {
        self.forest.search.visits[v].node.node()
    }
}

impl<N: Node + fmt::Debug> fmt::Debug for Loop<'_, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.nodes()).finish()
    }
}
