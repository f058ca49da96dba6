//! The questions that a dominator or post-dominator tree answers.

use super::engines::Engines;
use super::exits::Exits;
use super::shape::Shape;
use crate::graph::Node;
use crate::graph::search::Pre;
use alloc::boxed::Box;
use core::iter::successors;
use core::{fmt, marker::PhantomData};

/// Which nodes lie on every path from the entry to each node.
///
/// ```
/// use lindom::{DominatorTree, Graph};
///
/// let diamond = Graph::from_edges(4, [(0, 1), (0, 2), (1, 3), (2, 3)]);
/// let mut tree = DominatorTree::of(&diamond);
/// assert_eq!(tree.idom(3), Some(0));
/// assert!(!tree.dominates(1, 3));
///
/// // The next graph reuses every buffer.
/// tree.compute(&Graph::from_edges(3, [(0, 1), (1, 2)]));
/// assert!(tree.dominators(2).eq([2, 1, 0]));
/// ```
pub type DominatorTree<N> = DominanceTree<N, Forward>;

/// Which nodes lie on every path from each node to the exit. Read "post-dominates" for
/// "dominates" in every query.
///
/// One virtual exit follows each node without successors, and one node of each endless loop, so
/// every node that the entry reaches is in the tree. No query returns that exit: the nodes just
/// below it are the [`roots`](DominanceTree::roots), and have no `idom`. To choose the
/// exits yourself, see [`with_exits`](DominanceTree::with_exits).
///
/// ```
/// use lindom::{Graph, PostDominatorTree};
///
/// let two_exits = Graph::from_edges(4, [(0, 1), (1, 2), (1, 3)]);
/// let tree = PostDominatorTree::of(&two_exits);
/// assert_eq!(tree.idom(0), Some(1));
/// assert_eq!(tree.idom(1), None);
/// ```
pub type PostDominatorTree<N> = DominanceTree<N, Backward>;

/// A [`DominatorTree`] or a [`PostDominatorTree`].
///
/// A node that the entry cannot reach is in no tree. It dominates nothing and nothing dominates
/// it, not even itself.
#[derive(Clone)]
pub struct DominanceTree<N, D> {
    pub(crate) shape: Shape,
    pub(super) exits: Exits,
    /// The working memory of `compute`.
    pub(super) engines: Option<Box<Engines>>,
    pub(super) marker: PhantomData<fn() -> (N, D)>,
}

/// [`Forward`] or [`Backward`].
pub trait Direction: sealed::Sealed {}

/// Dominance along the edges, from the entry.
#[derive(Clone, Copy, Debug)]
pub enum Forward {}

/// Dominance against the edges, from the exit.
#[derive(Clone, Copy, Debug)]
pub enum Backward {}

impl Direction for Forward {}
impl Direction for Backward {}

mod sealed {
    pub trait Sealed {
        const BACKWARD: bool;
    }

    impl Sealed for super::Forward {
        const BACKWARD: bool = false;
    }

    impl Sealed for super::Backward {
        const BACKWARD: bool = true;
    }
}

impl<N: Node, D: Direction> DominanceTree<N, D> {
    /// How many nodes at the top are not the user's: the virtual exit, or none.
    const HIDDEN: u32 = D::BACKWARD as u32;

    /// Whether `node` is in the tree: the entry reaches it, and it reaches an exit if those were
    /// [chosen](DominanceTree::with_exits). O(1).
    #[inline]
    pub fn is_reachable(&self, node: N) -> bool {
        self.number(node).is_some()
    }

    /// The immediate dominator, or `None` for a root or an unreachable node. O(1).
    #[inline]
    pub fn idom(&self, node: N) -> Option<N> {
        self.visible(self.shape.parent(self.number(node)?)?)
    }

    /// Whether every path to `b` passes through `a`. A reachable node dominates itself. O(1).
    #[inline]
    pub fn dominates(&self, a: N, b: N) -> bool {
        match (self.number(a), self.number(b)) {
            (Some(a), Some(b)) => self.shape.contains(a, b),
            _ => false,
        }
    }

    /// Whether `a` dominates `b` and is not `b`. O(1).
    #[inline]
    pub fn strictly_dominates(&self, a: N, b: N) -> bool {
        a != b && self.dominates(a, b)
    }

    /// How many nodes strictly dominate `node`. O(1).
    #[inline]
    pub fn depth(&self, node: N) -> Option<usize> {
        Some((self.shape[self.number(node)?].depth - Self::HIDDEN) as usize)
    }

    /// The deepest node that dominates both `a` and `b`. O(log n).
    pub fn nearest_common_dominator(&self, a: N, b: N) -> Option<N> {
        let a = self.number(a)?;
        let b = self.number(b)?;
        self.visible(self.shape.nearest_common_ancestor(a, b))
    }

    /// The reachable nodes without an `idom`. Going forward, that is the entry alone.
    pub fn roots(&self) -> impl Iterator<Item = N> {
        let inside = |v: Pre| ((v.0 as usize) < self.shape.len()).then_some(v);
        let next_root = move |&v: &Pre| inside(self.shape[v].end);
        successors(inside(Pre(Self::HIDDEN)), next_root).map(|v| self.shape.node(v))
    }

    /// The nodes whose `idom` is `node`, in [reverse postorder](Self::reverse_postorder).
    pub fn children(&self, node: N) -> impl Iterator<Item = N> {
        self.number(node)
            .into_iter()
            .flat_map(|v| self.shape.children(v))
            .map(|v| self.shape.node(v))
    }

    /// The nodes that dominate `node`, from itself up to its root.
    pub fn dominators(&self, node: N) -> impl Iterator<Item = N> {
        successors(self.number(node), |&v| self.shape.parent(v)).map_while(|v| self.visible(v))
    }

    /// The nodes that `node` dominates, in preorder from itself.
    pub fn subtree(&self, node: N) -> impl DoubleEndedIterator<Item = N> + ExactSizeIterator {
        self.number(node)
            .map_or(0..0, |v| v.0..self.shape[v].end.0)
            .map(|v| self.shape.node(Pre(v)))
    }

    /// Every reachable node, each followed by the rest of its subtree.
    pub fn preorder(&self) -> impl DoubleEndedIterator<Item = N> + ExactSizeIterator {
        (Self::HIDDEN..self.shape.len() as u32).map(|v| self.shape.node(Pre(v)))
    }

    /// Every reachable node, each preceded by the rest of its subtree.
    pub fn postorder(&self) -> impl Iterator<Item = N> {
        self.shape.postorder().filter_map(|v| self.visible(v))
    }

    /// Every reachable node, in reverse postorder of a depth-first search of the *graph* (going
    /// backward, of the reversed graph). Only an edge that closes a cycle points to an earlier node.
    pub fn reverse_postorder(&self) -> impl DoubleEndedIterator<Item = N> + ExactSizeIterator {
        let nodes = self.shape.numbering.postorder().iter().rev();
        nodes.skip(Self::HIDDEN as usize).map(|id| id.node())
    }

    /// Where `node` stands in [`reverse_postorder`](Self::reverse_postorder), from 0. O(1).
    #[inline]
    pub fn reverse_postorder_number(&self, node: N) -> Option<usize> {
        Some((self.shape[self.number(node)?].reverse_postorder - Self::HIDDEN) as usize)
    }

    #[inline]
    fn number(&self, node: N) -> Option<Pre> {
        self.shape.number(node).filter(|v| v.0 >= Self::HIDDEN)
    }

    #[inline]
    fn visible(&self, v: Pre) -> Option<N> {
        (v.0 >= Self::HIDDEN).then(|| self.shape.node(v))
    }
}

impl<N: Node> PostDominatorTree<N> {
    /// Whether `node` is in the tree, and has a path to a real exit. If it is in the tree and has
    /// none, it is in an endless loop or leads only to such loops. O(1).
    pub fn reaches_exit(&self, node: N) -> bool {
        self.is_reachable(node) && !self.exits.is_trapped(node)
    }
}

/// Maps each reachable node to its `idom`.
impl<N: Node + fmt::Debug, D: Direction> fmt::Debug for DominanceTree<N, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map()
            .entries(self.preorder().map(|node| (node, self.idom(node))))
            .finish()
    }
}
