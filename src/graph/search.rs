//! The depth-first search that every algorithm starts from.

use super::lists::Column;
use super::{FlowGraph, Id};
use alloc::vec::Vec;
use core::hint::select_unpredictable;
use core::ops::{Index, IndexMut};

/// A node's number in depth-first preorder. An ancestor's is smaller than its descendants'.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Pre(pub u32);
cranelift_entity::entity_impl!(Pre);
crate::entity_node!(Pre);

impl Pre {
    pub const ROOT: Self = Self(0);
    /// The number of an unreached node, and a key above all others.
    pub const NONE: Self = Self(u32::MAX);
}

/// How the graph's own nodes relate to a preorder.
#[derive(Clone, Debug, Default)]
pub(crate) struct Numbering {
    pub number: Column<Id, Pre>,
    pub node: Column<Pre, Id>,
    pub reverse_postorder: Column<usize, Id>,
    /// How many nodes were reached. The last two columns may be longer.
    pub len: usize,
}

impl Numbering {
    #[inline]
    pub fn get(&self, node: impl super::Node) -> Option<Pre> {
        self.number.get(node.to_index()).copied().filter(|&v| v != Pre::NONE)
    }

    #[inline]
    pub fn reverse_postorder(&self) -> &[Id] {
        &(*self.reverse_postorder)[..self.len]
    }

    /// Every edge of `graph` between reached nodes, by source in preorder.
    pub fn edges<G: FlowGraph>(&self, graph: &G) -> impl Iterator<Item = (Pre, Pre)> {
        (0..self.len as u32).map(Pre).flat_map(move |from| {
            let targets = graph.successors(self.node[from].node());
            targets.map(move |to| (from, self.number[Id::of(to)]))
        })
    }
}

/// What the search knows of one node.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Visit {
    /// The parent in the search tree; the root is its own.
    pub parent: Pre,
    /// How many nodes its subtree has. They are numbered consecutively.
    pub size: u32,
    /// The paper's key: the least predecessor, until an algorithm lowers it to the semidominator.
    pub key: Pre,
    /// A word for the algorithm's own use. It starts as `Pre::ROOT`.
    pub spare: Pre,
    first_late: EdgeIndex,
}

/// A place in [`Search::late`], counted from 1 so that the default ends a list.
#[derive(Clone, Copy, Debug, Default)]
struct EdgeIndex(u32);

/// A back or cross edge, in the list of its target. These alone need EVAL (Theorem 1).
#[derive(Clone, Copy, Debug)]
struct LateEdge {
    source: Pre,
    next: EdgeIndex,
}

/// A position in one node's list of late edges. It borrows nothing, so keys may change meanwhile.
pub(crate) struct LateEdges(EdgeIndex);

impl LateEdges {
    #[inline]
    pub fn next_source(&mut self, search: &Search) -> Option<Pre> {
        let edge = search.late.get((self.0.0 as usize).wrapping_sub(1))?;
        self.0 = edge.next;
        Some(edge.source)
    }
}

/// A depth-first search tree, with the edges that lead from later nodes to earlier ones.
#[derive(Clone, Debug, Default)]
pub(crate) struct Search {
    visits: Column<Pre, Visit>,
    late: Vec<LateEdge>,
    /// Edges still to follow, as target and source.
    pending: Vec<(Id, Pre)>,
    len: u32,
}

impl Search {
    pub fn run<G: FlowGraph>(&mut self, graph: &G, numbering: &mut Numbering) {
        let node_count = graph.node_count();
        assert!(node_count < u32::MAX as usize, "too many nodes");
        numbering.number.reset(node_count, Pre::NONE);
        numbering.node.make_room(node_count);
        numbering.reverse_postorder.make_room(node_count);
        self.visits.make_room(node_count);
        self.late.clear();
        self.pending.clear();
        self.len = graph.entry().map_or(0, |entry| self.explore(graph, Id::of(entry), numbering));
        assert!(self.late.len() < u32::MAX as usize, "too many edges");
        numbering.len = self.len();
        self.measure(numbering);
    }

    /// Numbers the nodes and sorts out the edges. Returns how many nodes it reached.
    #[inline]
    fn explore<G: FlowGraph>(&mut self, graph: &G, entry: Id, numbering: &mut Numbering) -> u32 {
        let mut len = 0;
        let mut edge = Some((entry, Pre::ROOT));
        while let Some((node, from)) = edge.take().or_else(|| self.pending.pop()) {
            let seen = numbering.number[node];
            if seen != Pre::NONE {
                self.note_edge(from, seen);
                continue;
            }
            let v = Pre(len);
            len += 1;
            numbering.number[node] = v;
            numbering.node[v] = node;
            // Until `measure`, the spare word holds the depth, with 1 at the root.
            let depth = Pre(if v == Pre::ROOT { 1 } else { self[from].spare.0 + 1 });
            self[v] = Visit { parent: from, size: 1, key: from, spare: depth, first_late: EdgeIndex(0) };

            let mut edges = graph.successors(node.node()).map(|to| (Id::of(to), v));
            let Some(first) = edges.next() else { continue };
            edge = Some(first);
            let Some(second) = edges.next() else { continue };
            self.pending.push(second);
            if let Some(third) = edges.next() {
                let start = self.pending.len() - 1;
                self.pending.push(third);
                self.pending.extend(edges);
                self.pending[start..].reverse();
            }
        }
        len
    }

    /// Takes an edge that is not in the tree. Its kind is hard to predict, so nothing branches on it.
    #[inline]
    fn note_edge(&mut self, from: Pre, to: Pre) {
        let target = &mut self.visits[to];
        target.key = target.key.min(from);
        let (is_late, count) = (from > to, self.late.len());
        self.late.push(LateEdge { source: from, next: target.first_late });
        self.late.truncate(count + usize::from(is_late));
        target.first_late = select_unpredictable(is_late, EdgeIndex(count as u32 + 1), target.first_late);
    }

    /// Finds subtree sizes and the reverse postorder, in which a node comes after its ancestors
    /// and after all that follows its subtree in preorder.
    fn measure(&mut self, numbering: &mut Numbering) {
        for v in self.nodes().rev() {
            let depth = core::mem::take(&mut self[v].spare).0;
            let Visit { parent, size, .. } = self[v];
            let rank = self.len - (v.0 + size) + depth - 1;
            numbering.reverse_postorder[rank as usize] = numbering.node[v];
            self[parent].size += select_unpredictable(v == Pre::ROOT, 0, size);
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len as usize
    }

    #[inline]
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = Pre> + use<> {
        (0..self.len).map(Pre)
    }

    #[inline]
    pub fn below_root(&self) -> impl DoubleEndedIterator<Item = Pre> + use<> {
        (1..self.len).map(Pre)
    }

    #[inline]
    pub fn subtree(&self, v: Pre) -> impl DoubleEndedIterator<Item = Pre> + use<> {
        (v.0..v.0 + self[v].size).map(Pre)
    }

    /// Whether `a` is `v` or above it in the tree.
    #[inline]
    pub fn is_ancestor(&self, a: Pre, v: Pre) -> bool {
        v.0.wrapping_sub(a.0) < self[a].size
    }

    #[inline]
    pub fn late_edges(&self, v: Pre) -> LateEdges {
        LateEdges(self[v].first_late)
    }

    /// Gives `v` its immediate dominator as parent. When every node has one, this is the
    /// dominator tree, with sizes yet to be summed.
    #[inline]
    pub fn set_idom(&mut self, v: Pre, idom: Pre) {
        let visit = &mut self[v];
        (visit.parent, visit.size) = (idom, 1);
    }
}

impl Index<Pre> for Search {
    type Output = Visit;

    #[inline]
    fn index(&self, v: Pre) -> &Visit {
        &self.visits[v]
    }
}

impl IndexMut<Pre> for Search {
    #[inline]
    fn index_mut(&mut self, v: Pre) -> &mut Visit {
        &mut self.visits[v]
    }
}
