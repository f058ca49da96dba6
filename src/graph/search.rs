//! The depth-first search that every algorithm starts from.

use super::lists::Column;
use super::{FlowGraph, Id, Node};
use alloc::vec::Vec;
use core::hint::select_unpredictable;
use core::iter::{from_fn, once};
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
    pub fn get(&self, node: impl Node) -> Option<Pre> {
        self.number.get(node.to_index()).copied().filter(|&v| v != Pre::NONE)
    }

    #[inline]
    pub fn reverse_postorder(&self) -> &[Id] {
        self.reverse_postorder.prefix(self.len)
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

/// A place among the late edges. One past them all ends a list.
#[derive(Clone, Copy, Debug, Default)]
struct EdgeIndex(u32);

/// A back or cross edge, in the list of its target. These alone need EVAL (Theorem 1).
#[derive(Clone, Copy, Debug)]
struct LateEdge {
    source: Pre,
    next: EdgeIndex,
}

// Hot loops index bare slices, which stay in registers where a vector's fields are read again.
impl Index<Pre> for [Visit] {
    type Output = Visit;

    #[inline]
    fn index(&self, v: Pre) -> &Visit {
        &self[v.0 as usize]
    }
}

impl IndexMut<Pre> for [Visit] {
    #[inline]
    fn index_mut(&mut self, v: Pre) -> &mut Visit {
        &mut self[v.0 as usize]
    }
}

/// The memory of a search, kept for the next.
#[derive(Clone, Debug, Default)]
pub(crate) struct Search {
    visits: Column<usize, Visit>,
    late: Vec<LateEdge>,
    /// Edges still to follow, as target and source.
    pending: Vec<(Id, Pre)>,
    len: usize,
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
        numbering.len = self.len;
        self.measure(numbering);
    }

    /// The result of the last run.
    #[inline]
    pub fn tree(&mut self) -> SearchTree<'_> {
        SearchTree { visits: self.visits.prefix_mut(self.len), late: &self.late }
    }

    /// Numbers the nodes and sorts out the edges. Returns how many nodes it reached.
    #[inline]
    fn explore<G: FlowGraph>(&mut self, graph: &G, entry: Id, numbering: &mut Numbering) -> usize {
        let numbers = &mut *numbering.number;
        let (nodes, visits) = (numbering.node.prefix_mut(numbers.len()), self.visits.prefix_mut(numbers.len()));
        // Until `measure`, the spare word holds the depth, which is 1 at the root.
        visits[Pre::ROOT].spare = Pre(0);
        let (mut node, mut from, mut len) = (entry, Pre::ROOT, 0);
        loop {
            let (v, depth) = (Pre(len as u32), Pre(visits[from].spare.0 + 1));
            numbers[node.to_index()] = v;
            nodes[len] = node;
            visits[len] = Visit { parent: from, size: 1, key: from, spare: depth, first_late: EdgeIndex(u32::MAX) };
            len += 1;

            let mut targets = graph.successors(node.node()).map(Id::of);
            let first = targets.next();
            if let Some(second) = first.and_then(|_| targets.next()) {
                self.pending.push((second, v));
                if let Some(third) = targets.next() {
                    let start = self.pending.len() - 1;
                    // Late edges do not wait, so that no edge takes memory twice.
                    for to in once(third).chain(targets) {
                        match numbers[to.to_index()] {
                            Pre::NONE => self.pending.push((to, v)),
                            seen => note_edge(&mut self.late, &mut visits[seen], v, seen),
                        }
                    }
                    self.pending[start..].reverse();
                }
            }

            let mut edge = first.map(|to| (to, v)).or_else(|| self.pending.pop());
            loop {
                let Some(next) = edge else { return len };
                (node, from) = next;
                match numbers[node.to_index()] {
                    Pre::NONE => break,
                    seen => note_edge(&mut self.late, &mut visits[seen], from, seen),
                }
                edge = self.pending.pop();
            }
        }
    }

    /// Finds subtree sizes and the reverse postorder, in which a node comes after its ancestors
    /// and after all that follows its subtree in preorder.
    #[inline]
    fn measure(&mut self, numbering: &mut Numbering) {
        let len = self.len;
        let (visits, nodes) = (self.visits.prefix_mut(len), numbering.node.prefix_mut(len));
        let order = numbering.reverse_postorder.prefix_mut(len);
        for v in (0..len).rev() {
            let depth = core::mem::take(&mut visits[v].spare).0;
            let Visit { parent, size, .. } = visits[v];
            order[len - 1 - v + depth as usize - size as usize] = nodes[v];
            if v > 0 {
                visits[parent].size += size;
            }
        }
    }
}

/// Takes an edge that is not in the tree. Its kind is hard to predict, so nothing branches on it.
#[inline(always)]
fn note_edge(late: &mut Vec<LateEdge>, target: &mut Visit, from: Pre, to: Pre) {
    let (is_late, count, next) = (from > to, late.len(), target.first_late);
    target.key = target.key.min(from);
    target.first_late = select_unpredictable(is_late, EdgeIndex(count as u32), next);
    late.push(LateEdge { source: from, next });
    late.truncate(count + usize::from(is_late));
}

/// A depth-first search tree, with the edges that lead from later nodes to earlier ones.
pub(crate) struct SearchTree<'a> {
    pub visits: &'a mut [Visit],
    late: &'a [LateEdge],
}

impl<'a> SearchTree<'a> {
    #[inline]
    pub fn len(&self) -> usize {
        self.visits.len()
    }

    #[inline]
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = Pre> + use<> {
        (0..self.len() as u32).map(Pre)
    }

    #[inline]
    pub fn below_root(&self) -> impl DoubleEndedIterator<Item = Pre> + use<> {
        (1..self.len() as u32).map(Pre)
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

    /// The predecessors of `v` that come after it.
    #[inline]
    pub fn late_sources(&self, v: Pre) -> impl Iterator<Item = Pre> + use<'a> {
        let (late, mut next) = (self.late, self[v].first_late);
        from_fn(move || {
            let edge = late.get(next.0 as usize)?;
            next = edge.next;
            Some(edge.source)
        })
    }

    /// Gives `v` its immediate dominator as parent. When every node has one, this is the
    /// dominator tree, with sizes yet to be summed.
    #[inline]
    pub fn set_idom(&mut self, v: Pre, idom: Pre) {
        let visit = &mut self[v];
        (visit.parent, visit.size) = (idom, 1);
    }
}

impl Index<Pre> for SearchTree<'_> {
    type Output = Visit;

    #[inline]
    fn index(&self, v: Pre) -> &Visit {
        &self.visits[v]
    }
}

impl IndexMut<Pre> for SearchTree<'_> {
    #[inline]
    fn index_mut(&mut self, v: Pre) -> &mut Visit {
        &mut self.visits[v]
    }
}
