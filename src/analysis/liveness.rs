//! Liveness, one variable at a time.

use crate::graph::predecessors::Predecessors;
use crate::graph::storage::{NodeSet, Tiny};
use crate::graph::{FlowGraph, Id, Node};

/// Finds where a variable or an SSA value is live. Build it once for a graph, and ask it for each.
///
/// A variable is *live in* at a node if some path from the node's start reaches a read before any
/// write. It is *live out* if it is live in at a successor. Nothing is live in an unreachable node.
///
/// Each answer is a walk backward from the uses, so it takes time proportional to the live range and
/// the edges into it, however large the graph is.
///
/// ```
/// use lindom::{Graph, analysis::Liveness};
///
/// let diamond = Graph::from_edges(4, [(0, 1), (0, 2), (1, 3), (2, 3)]);
/// let mut liveness = Liveness::of(&diamond);
///
/// // Nodes 0 and 1 write the variable, and node 3 reads it.
/// let range = liveness.variable([0, 1], [3]);
/// assert!(range.is_live_in(2) && !range.is_live_in(1));
/// assert!(range.is_live_out(0) && range.is_live_out(1));
/// ```
#[derive(Clone, Debug)]
pub struct Liveness<N> {
    predecessors: Predecessors<Tiny>,
    definitions: NodeSet<N>,
    range: LiveRange<N>,
}

/// Where one variable or value is live: an answer of [`Liveness`].
///
/// Its lists have no repeats, and come in an unspecified but deterministic order.
#[derive(Clone, Debug)]
pub struct LiveRange<N> {
    live_in: NodeSet<N>,
    live_out: NodeSet<N>,
}

impl<N: Node> Liveness<N> {
    /// The liveness of no graph.
    #[inline]
    pub fn new() -> Self {
        Self {
            predecessors: Predecessors::default(),
            definitions: NodeSet::default(),
            range: LiveRange {
                live_in: NodeSet::default(),
                live_out: NodeSet::default(),
            },
        }
    }

    /// Liveness in `graph`.
    #[inline]
    pub fn of(graph: &impl FlowGraph<Node = N>) -> Self {
        let mut liveness = Self::new();
        liveness.compute(graph);
        liveness
    }

    /// Turns to `graph`, in linear time.
    pub fn compute(&mut self, graph: &impl FlowGraph<Node = N>) {
        self.predecessors.compute(graph, false);
    }

    /// Forgets the graph and keeps the memory.
    pub fn clear(&mut self) {
        self.predecessors.reached.clear();
    }

    /// The live range of a variable. `definitions` are the nodes that write it, and `uses` are the
    /// nodes that read it before they write it. Repeats do no harm.
    pub fn variable(
        &mut self,
        definitions: impl IntoIterator<Item = N>,
        uses: impl IntoIterator<Item = N>,
    ) -> &LiveRange<N> {
        let is_reachable = |node: &N| self.predecessors.is_reached(node.to_index());
        let LiveRange { live_in, live_out } = &mut self.range;
        self.definitions
            .replace_with(definitions.into_iter().filter(is_reachable));
        live_in.replace_with(uses.into_iter().filter(is_reachable));
        live_out.clear();

        let mut done = 0;
        while let Some(&node) = live_in.get(done) {
            for predecessor in self.predecessors.sources.get(Id::of(node)).map(Id::node) {
                if live_out.insert(predecessor) && !self.definitions.contains(predecessor) {
                    live_in.insert(predecessor);
                }
            }
            done += 1;
        }
        &self.range
    }

    /// The live range of an SSA value, from the node that defines it and all nodes that use it.
    ///
    /// A phi's input counts as a use in the predecessor that passes it, as a block argument does.
    /// A phi's own value is defined in its node, and so is not live in there.
    pub fn value(&mut self, definition: N, uses: impl IntoIterator<Item = N>) -> &LiveRange<N> {
        let elsewhere = uses.into_iter().filter(|&node| node != definition);
        self.variable([definition], elsewhere)
    }
}

impl<N: Node> Default for Liveness<N> {
    fn default() -> Self {
        Self::new()
    }
}

impl<N: Node> LiveRange<N> {
    /// The nodes at whose start it is live.
    pub fn live_in(&self) -> &[N] {
        &self.live_in
    }

    /// The nodes at whose end it is live.
    pub fn live_out(&self) -> &[N] {
        &self.live_out
    }

    /// Whether it is live at the start of `node`. O(1).
    pub fn is_live_in(&self, node: N) -> bool {
        self.live_in.contains(node)
    }

    /// Whether it is live at the end of `node`. O(1).
    pub fn is_live_out(&self, node: N) -> bool {
        self.live_out.contains(node)
    }
}
