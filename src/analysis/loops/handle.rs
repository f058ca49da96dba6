//! One loop: the questions that it answers, and an id that can be kept.

use super::layout::{Layout, LoopData, Member};
use crate::graph::{Id, Node};
use core::iter::{once, successors};
use core::{fmt, marker::PhantomData};

/// Names a loop without borrowing its forest. [`LoopForest::get`](super::LoopForest::get) leads back.
///
/// The ids of a forest count from 0 in the order of [`loops`](super::LoopForest::loops), so they can
/// index a `Vec` or a `SecondaryMap`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LoopId(pub(super) u32);
cranelift_entity::entity_impl!(LoopId, "loop");
crate::entity_node!(LoopId);

impl LoopId {
    /// Greater than every real id.
    pub(super) const NONE: Self = Self(u32::MAX);

    /// Its place among the loops of its forest.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One loop of a [`LoopForest`](super::LoopForest).
#[derive(Clone, Copy)]
pub struct Loop<'a, N> {
    layout: &'a Layout,
    id: LoopId,
    marker: PhantomData<&'a fn() -> N>,
}

impl<'a, N: Node> Loop<'a, N> {
    #[inline]
    pub(super) fn new(layout: &'a Layout, id: LoopId) -> Option<Self> {
        (id.index() < layout.loops.len()).then_some(Self {
            layout,
            id,
            marker: PhantomData,
        })
    }

    /// A handle that can be stored, compared, hashed and used as an index.
    pub fn id(self) -> LoopId {
        self.id
    }

    /// Its first node. No two loops share one.
    pub fn header(self) -> N {
        self.data().header.node()
    }

    /// The loop just around this one.
    pub fn parent(self) -> Option<Self> {
        Self::new(self.layout, self.data().parent)
    }

    /// The loops just inside this one, in reverse postorder of their headers.
    pub fn children(self) -> impl Iterator<Item = Self> + use<'a, N> {
        let end = self.data().end.loops;
        let inside = move |id: u32| Self::new(self.layout, LoopId(id)).filter(|_| id < end);
        successors(inside(self.id.0 + 1), move |child| {
            inside(child.data().end.loops)
        })
    }

    /// 1 for an outermost loop.
    pub fn depth(self) -> usize {
        self.data().depth as usize
    }

    /// Whether `node` is in this loop, or in one inside it. O(1).
    pub fn contains(self, node: N) -> bool {
        let innermost = self.layout.innermost.get(node.to_index());
        innermost.is_some_and(|&inner| self.layout.holds(self.id, inner))
    }

    /// Whether it can be entered elsewhere than at its header, as no natural loop can. O(1).
    pub fn is_irreducible(self) -> bool {
        let sources = self.layout.inner_sources.get(self.id.index());
        sources.is_some_and(|&sources| !self.layout.holds_all(self.id, sources))
    }

    /// Its nodes and those of its inner loops, the header first.
    pub fn nodes(self) -> impl ExactSizeIterator<Item = N> + use<'a, N> {
        self.members().iter().map(|member| member.node.node())
    }

    /// Its nodes that have an edge to its header.
    pub fn latches(self) -> impl Iterator<Item = N> + use<'a, N> {
        self.layout.latches.get(self.id).map(Id::node)
    }

    /// The nodes where it can be entered, the header first. This looks at the whole of an
    /// irreducible loop.
    pub fn entries(self) -> impl Iterator<Item = N> + use<'a, N> {
        let others = if self.is_irreducible() {
            &self.members()[1..]
        } else {
            &[]
        };
        let is_entry = move |&node: &Id| !self.layout.holds_all(self.id, self.layout.sources[node]);
        let others = others.iter().map(|member| member.node).filter(is_entry);
        once(self.header()).chain(others.map(Id::node))
    }

    /// The edges that leave it, as source and target. This looks at the whole loop.
    pub fn exits(self) -> impl Iterator<Item = (N, N)> + use<'a, N> {
        self.members().iter().flat_map(move |member| {
            let targets = self.layout.successors(member).iter();
            let edges = targets.map(|to| (member.node.node(), to.node()));
            edges.filter(move |&(_, to)| !self.contains(to))
        })
    }

    fn data(self) -> &'a LoopData {
        &self.layout.loops[self.id.index()]
    }

    fn members(self) -> &'a [Member] {
        let data = self.data();
        &self.layout.members.prefix(data.end.members as usize)[data.first_member as usize..]
    }
}

impl<N: Node + fmt::Debug> fmt::Debug for Loop<'_, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.nodes()).finish()
    }
}
