//! Phi placement: where the definitions of a variable meet.

mod live_range;
mod placer;
mod pruning;
mod search;

pub(crate) use placer::Placer;

use crate::dom::shape::Shape;
use crate::{DominatorTree, FlowGraph, Node};
use alloc::vec::Vec;

/// Finds where a variable needs phis. Build it once for a graph, and ask it for each variable. To
/// have the phis' inputs found as well, use [`ssa`](crate::ssa).
///
/// Besides linear time for the graph, a variable costs O(k log k) for its k definitions and the
/// edges into its phis, however large the graph and its frontiers are.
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
    tree: Shape,
    placer: Placer,
    result: Vec<N>,
}

impl<N: Node> PhiPlacement<N> {
    /// A placement for no graph.
    pub fn new() -> Self {
        Self {
            tree: Shape::default(),
            placer: Placer::default(),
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
        self.tree.copy_from(&tree.shape);
        self.placer.compute(graph, &self.tree);
    }

    /// Forgets the graph and keeps the memory.
    pub fn clear(&mut self) {
        self.tree.clear();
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
        let tree = &self.tree;
        let admits = |v| is_live_in(tree.node(v));
        self.placer.place(tree, tree.numbers(definitions), admits);
        self.sorted_phis()
    }

    /// Pruned SSA, for a caller who does not know liveness: only the phis that a use needs. `uses`
    /// are the nodes that read the variable before they write it.
    ///
    /// No long live range is walked, so a variable that lives long costs no more than another. At
    /// worst it costs a logarithmic factor more than minimal placement.
    pub fn place_pruned(
        &mut self,
        definitions: impl IntoIterator<Item = N>,
        uses: impl IntoIterator<Item = N>,
    ) -> &[N] {
        let tree = &self.tree;
        self.placer
            .place_pruned(tree, tree.numbers(definitions), tree.numbers(uses));
        self.sorted_phis()
    }

    fn sorted_phis(&mut self) -> &[N] {
        let phis = self.placer.phis().iter();
        self.result.clear();
        self.result.extend(phis.map(|&v| self.tree.node::<N>(v)));
        self.result.sort_unstable_by_key(|node| node.to_index());
        &self.result
    }
}

impl<N: Node> Default for PhiPlacement<N> {
    fn default() -> Self {
        Self::new()
    }
}
