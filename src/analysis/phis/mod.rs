//! Phi placement: iterated dominance frontiers, without the frontiers.

mod live_range;
mod pruning;

use super::Frontiers;
use crate::analysis::index::nearest::Nearest;
use crate::graph::lists::{Column, Lists};
use crate::graph::search::Pre;
use crate::{DominatorTree, FlowGraph, Node};
use alloc::{collections::BinaryHeap, vec::Vec};
use core::ops::Range;
use live_range::LiveRange;

/// What one placement knows of a node.
#[derive(Clone, Copy, Debug, Default)]
struct Marks {
    defines: bool,
    /// It is in the iterated frontier, whether or not the filter let it have a phi.
    joins: bool,
    /// It has a phi that no use is yet known to need.
    unproven: bool,
    /// It is in the part of the live range that has been walked.
    walked: bool,
}

/// Finds where a variable needs phis. Build it once for a graph, and ask it for each variable.
///
/// This is Sreedhar and Gao's algorithm: take the definitions from the bottom of the tree up, and
/// search each one's subtree for edges that leave it, skipping subtrees already searched. An index
/// finds those edges without a walk, so a variable costs O(k log k) for its k definitions and the
/// edges into its phis, however large the graph is.
///
/// Results are sorted by node index. Unreachable and repeated nodes in the input do no harm.
///
/// ```
/// use lindom::{DominatorTree, Graph, analysis::PhiPlacement};
///
/// let diamond = Graph::from_edges(4, [(0, 1), (0, 2), (1, 3), (2, 3)]);
/// let mut phis = PhiPlacement::of(&diamond, &DominatorTree::of(&diamond));
/// assert_eq!(phis.place([1]), [3]);
/// assert_eq!(phis.place_pruned([1], [2]), []);
/// ```
#[derive(Clone, Debug)]
pub struct PhiPlacement<N> {
    frontiers: Frontiers<N>,
    /// The sources of the edges in the index, by target. Only pruning needs them.
    sources: Lists<Pre, Pre>,
    has_sources: bool,
    ungrouped: Vec<(Pre, Pre)>,

    // The state of one placement. It is undone piece by piece, never cleared whole.
    marks: Column<Pre, Marks>,
    /// For each edge found so far, the latest node whose subtree was searched and holds it.
    finders: Column<usize, Option<Pre>>,
    found: Vec<usize>,
    definitions: Vec<Pre>,
    phis: Vec<Pre>,
    queue: BinaryHeap<Pre>,
    ranges: Vec<Range<usize>>,
    live_in: Vec<Pre>,
    live_range: LiveRange,
    nearest: Nearest,
    /// Nodes that strictly dominate all that need a phi.
    scopes: Nearest,
    result: Vec<N>,
}

impl<N: Node> PhiPlacement<N> {
    /// A placement for no graph.
    pub fn new() -> Self {
        Self {
            frontiers: Frontiers::new(),
            sources: Lists::default(),
            has_sources: false,
            ungrouped: Vec::new(),
            marks: Column::default(),
            finders: Column::default(),
            found: Vec::new(),
            definitions: Vec::new(),
            phis: Vec::new(),
            queue: BinaryHeap::new(),
            ranges: Vec::new(),
            live_in: Vec::new(),
            live_range: LiveRange::default(),
            nearest: Nearest::default(),
            scopes: Nearest::default(),
            result: Vec::new(),
        }
    }

    /// A placement for `graph`, whose dominator tree is `tree`.
    pub fn of(graph: &impl FlowGraph<Node = N>, tree: &DominatorTree<N>) -> Self {
        let mut placement = Self::new();
        placement.compute(graph, tree);
        placement
    }

    /// Turns to `graph`, whose dominator tree is `tree`, in linear time.
    pub fn compute(&mut self, graph: &impl FlowGraph<Node = N>, tree: &DominatorTree<N>) {
        self.clear();
        self.frontiers.compute(graph, tree);
        self.marks.make_room(tree.shape.len());
        self.finders.make_room(self.frontiers.crossings.edges.len());
    }

    /// Forgets the graph and keeps the memory.
    pub fn clear(&mut self) {
        self.undo();
        self.frontiers.clear();
        self.has_sources = false;
    }

    /// Minimal SSA: the iterated frontier of the nodes that define a variable.
    pub fn place(&mut self, definitions: impl IntoIterator<Item = N>) -> &[N] {
        self.place_live(definitions, |_| true)
    }

    /// Pruned SSA, for a caller who knows liveness: only nodes where `is_live_in` holds get a phi,
    /// and only those count as further definitions.
    pub fn place_live(
        &mut self,
        definitions: impl IntoIterator<Item = N>,
        mut is_live_in: impl FnMut(N) -> bool,
    ) -> &[N] {
        self.start(definitions);
        self.iterate(false, |this, v| is_live_in(this.frontiers.tree.node(v)));
        self.finish()
    }

    /// Pruned SSA, for a caller who does not know liveness: only the phis that a use needs. `uses`
    /// are the nodes that read the variable before they write it.
    ///
    /// No long live range is walked, so a variable that lives long costs no more than another. At worst
    /// it costs a logarithmic factor more than minimal placement.
    pub fn place_pruned(
        &mut self,
        definitions: impl IntoIterator<Item = N>,
        uses: impl IntoIterator<Item = N>,
    ) -> &[N] {
        self.start(definitions);
        self.live_in.extend(
            uses.into_iter()
                .filter_map(|node| self.frontiers.tree.number(node)),
        );
        if self.live_in.is_empty() {
            return self.finish();
        }
        self.group_sources();
        if !self.place_in_live_range() {
            let scoped = self.scope_by_dominance();
            self.iterate(scoped, |this, v| {
                !scoped || this.scopes.above(&this.frontiers.tree, v).is_some()
            });
            self.drop_unneeded();
        }
        self.finish()
    }

    fn undo(&mut self) {
        for edge in self.found.drain(..) {
            self.finders[edge] = None;
            self.marks[self.frontiers.crossings.edges[edge].1] = Marks::default();
        }
        for v in self.definitions.drain(..) {
            self.marks[v] = Marks::default();
        }
        self.phis.clear();
        self.queue.clear();
        self.ranges.clear();
        self.live_in.clear();
    }

    fn start(&mut self, definitions: impl IntoIterator<Item = N>) {
        self.undo();
        for v in definitions
            .into_iter()
            .filter_map(|node| self.frontiers.tree.number(node))
        {
            if !core::mem::replace(&mut self.marks[v].defines, true) {
                self.definitions.push(v);
            }
        }
    }

    /// Finds the iterated frontier. In decreasing preorder no node comes after its ancestor, since
    /// whatever strictly dominates a phi also strictly dominates the node that caused it.
    ///
    /// If `scoped`, edges that leave the scopes are not even looked at.
    fn iterate(&mut self, scoped: bool, mut admits: impl FnMut(&Self, Pre) -> bool) {
        self.queue.extend(&self.definitions);
        while let Some(x) = self.queue.pop() {
            let floor = match scoped.then(|| self.scopes.above(&self.frontiers.tree, x)) {
                Some(Some(scope)) => scope.0 + 1,
                Some(None) => continue,
                None => 0,
            };
            self.ranges
                .push(self.frontiers.crossings.range(&self.frontiers.tree, x));
            while let Some(range) = self.ranges.pop() {
                let Frontiers {
                    tree, crossings, ..
                } = &mut self.frontiers;
                let Some(edge) = crossings.find_from(tree, range.clone(), x, floor) else {
                    continue;
                };
                let finder = self.finders[edge].replace(x);
                let searched =
                    finder.map_or(edge..edge + 1, |finder| crossings.range(tree, finder));
                self.ranges
                    .extend([range.start..searched.start, searched.end..range.end]);
                if finder.is_some() {
                    continue;
                }
                self.found.push(edge);
                let join = crossings.edges[edge].1;
                if !core::mem::replace(&mut self.marks[join].joins, true) && admits(self, join) {
                    self.phis.push(join);
                    if !self.marks[join].defines {
                        self.queue.push(join);
                    }
                }
            }
        }
    }

    fn finish(&mut self) -> &[N] {
        self.result.clear();
        self.result
            .extend(self.phis.iter().map(|&v| self.frontiers.tree.node::<N>(v)));
        self.result.sort_unstable_by_key(|node| node.to_index());
        &self.result
    }
}

/// Renaming, for the variable that was placed last.
impl<N: Node> PhiPlacement<N> {
    pub(crate) fn is_reachable(&self, node: N) -> bool {
        self.frontiers.tree.number(node).is_some()
    }

    pub(crate) fn prepare_renaming(&mut self) {
        self.nearest.choose(
            &self.frontiers.tree,
            self.definitions.iter().chain(&self.phis).copied(),
        );
    }

    /// The node whose last definition, or else whose phi, reaches the end of `node`.
    pub(crate) fn reaching_end(&self, node: N) -> Option<N> {
        let tree = &self.frontiers.tree;
        Some(tree.node(self.nearest.at(tree.number(node)?)?))
    }

    /// The same for the start of a `node` that has no phi.
    pub(crate) fn reaching_start(&self, node: N) -> Option<N> {
        let tree = &self.frontiers.tree;
        Some(tree.node(self.nearest.above(tree, tree.number(node)?)?))
    }
}

impl<N: Node> Default for PhiPlacement<N> {
    fn default() -> Self {
        Self::new()
    }
}
