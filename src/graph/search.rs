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
    pub postorder: Column<usize, Id>,
    /// How many nodes were reached. The last two columns may be longer.
    pub len: usize,
}

impl Numbering {
    #[inline]
    pub fn get(&self, node: impl Node) -> Option<Pre> {
        self.number.get(node.to_index()).copied().filter(|&v| v != Pre::NONE)
    }

    #[inline]
    pub fn postorder(&self) -> &[Id] {
        self.postorder.prefix(self.len)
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
        numbering.postorder.make_room(node_count);
        self.visits.make_room(node_count);
        self.late.clear();
        self.pending.clear();
        let walk = Walk {
            numbers: numbering.number.prefix_mut(node_count),
            nodes: numbering.node.prefix_mut(node_count),
            postorder: numbering.postorder.prefix_mut(node_count),
            visits: self.visits.prefix_mut(node_count),
            late: &mut self.late,
            pending: &mut self.pending,
            entered: 0,
            finished: 0,
        };
        self.len = graph.entry().map_or(0, |entry| walk.explore(graph, Id::of(entry)));
        assert!(self.late.len() < u32::MAX as usize, "too many edges");
        numbering.len = self.len;
    }

    /// The result of the last run.
    #[inline]
    pub fn tree(&mut self) -> SearchTree<'_> {
        SearchTree { visits: self.visits.prefix_mut(self.len), late: &self.late }
    }
}

/// A search in progress.
struct Walk<'a> {
    numbers: &'a mut [Pre],
    nodes: &'a mut [Id],
    postorder: &'a mut [Id],
    visits: &'a mut [Visit],
    late: &'a mut Vec<LateEdge>,
    pending: &'a mut Vec<(Id, Pre)>,
    entered: usize,
    finished: usize,
}

impl Walk<'_> {
    /// Returns how many nodes it reached.
    #[inline(always)]
    fn explore(mut self, graph: &impl FlowGraph, entry: Id) -> usize {
        let (mut node, mut from) = (entry, Pre::ROOT);
        loop {
            let v = self.enter(node, from);
            let mut targets = graph.successors(node.node()).map(Id::of);
            if let Some(first) = targets.next() {
                self.postpone(v, targets);
                (node, from) = (first, v);
                if self.follow(from, node) {
                    continue;
                }
            }
            loop {
                let Some(edge) = self.pending.pop() else {
                    self.back_up(v, Pre::ROOT);
                    self.finish(Pre::ROOT);
                    return self.entered;
                };
                (node, from) = edge;
                if self.follow(from, node) {
                    break self.back_up(v, from);
                }
            }
        }
    }

    #[inline(always)]
    fn enter(&mut self, node: Id, parent: Pre) -> Pre {
        let v = Pre(self.entered as u32);
        self.numbers[node.to_index()] = v;
        self.nodes[self.entered] = node;
        self.visits[self.entered] =
            Visit { parent, size: 0, key: parent, spare: Pre::ROOT, first_late: EdgeIndex(u32::MAX) };
        self.entered += 1;
        v
    }

    /// Stacks the edges after a node's first. Few nodes have more than one such.
    #[inline(always)]
    fn postpone(&mut self, from: Pre, mut targets: impl Iterator<Item = Id>) {
        let Some(second) = targets.next() else { return };
        push(self.pending, (second, from));
        let Some(third) = targets.next() else { return };
        let start = self.pending.len() - 1;
        for to in once(third).chain(targets) {
            // Late edges need not wait, and so a switch's edges take memory only once.
            if self.follow(from, to) {
                push(self.pending, (to, from));
            }
        }
        self.pending[start..].reverse();
    }

    /// Returns whether the edge leads to a new node, and else takes note of it.
    #[inline(always)]
    fn follow(&mut self, from: Pre, to: Id) -> bool {
        let to = self.numbers[to.to_index()];
        if to == Pre::NONE {
            return true;
        }
        // Whether the edge is late is hard to predict, so nothing branches on it.
        let target = &mut self.visits[to];
        let (is_late, count, next) = (from > to, self.late.len(), target.first_late);
        target.key = target.key.min(from);
        target.first_late = select_unpredictable(is_late, EdgeIndex(count as u32), next);
        push(self.late, LateEdge { source: from, next });
        self.late.truncate(count + usize::from(is_late));
        false
    }

    /// Finishes `v` and its ancestors below `ancestor`.
    #[inline(always)]
    fn back_up(&mut self, mut v: Pre, ancestor: Pre) {
        while v != ancestor {
            self.finish(v);
            v = self.visits[v].parent;
        }
    }

    #[inline(always)]
    fn finish(&mut self, v: Pre) {
        self.visits[v].size = self.entered as u32 - v.0;
        self.postorder[self.finished] = self.nodes[v.to_index()];
        self.finished += 1;
    }
}

/// Grows by an eighth, since doubling could waste as much memory as the edges take.
#[inline(always)]
fn push<T>(edges: &mut Vec<T>, edge: T) {
    #[cold]
    fn grow<T>(edges: &mut Vec<T>) {
        edges.reserve_exact(edges.len() / 8 + 32);
    }
    if edges.len() == edges.capacity() {
        grow(edges);
    }
    edges.push(edge);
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
