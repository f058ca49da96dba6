//! Which merges of values are real, by dominators.
//!
//! A *source* makes a value. A *merge*, such as a phi, takes one of its inputs. A merge is needless
//! if only one value can arrive there, however many merges and cycles that value passes on the way.
//!
//! ```text
//!        root
//!       /    \
//!      a      b        p = phi(a, q) and q = phi(a, p) can only be a.
//!     / \     |        r = phi(q, b) is real.
//!    p = q    |
//!         \   |
//!          `- r
//! ```
//!
//! Put a root before all sources. Then a merge is real just if the root alone dominates it. Any
//! other has the value of its topmost dominator below the root, which we call its *origin*.

use crate::DominatorTree;
use crate::graph::Compact;
use crate::graph::storage::Column;
use alloc::vec::Vec;

/// A source or a merge. They are numbered from 1, as they are added.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Point(u32);
cranelift_entity::entity_impl!(Point);
crate::entity_node!(Point);

const ROOT: Point = Point(0);

#[derive(Clone, Debug, Default)]
pub(crate) struct ValueFlow {
    point_count: u32,
    edges: Vec<(Point, Point)>,
    graph: Compact<Point>,
    tree: DominatorTree<Point>,
    origins: Column<Point, Option<Point>>,
}

impl ValueFlow {
    pub fn clear(&mut self) {
        self.point_count = 0;
        self.edges.clear();
    }

    #[inline]
    pub fn add_source(&mut self) -> Point {
        let source = self.add_merge();
        self.make_source(source);
        source
    }

    /// Says that `point` has a value of its own, whatever its inputs are.
    #[inline]
    pub fn make_source(&mut self, point: Point) {
        self.connect(ROOT, point);
    }

    #[inline]
    pub fn add_merge(&mut self) -> Point {
        self.point_count += 1;
        Point(self.point_count)
    }

    #[inline]
    pub fn connect(&mut self, input: Point, merge: Point) {
        self.edges.push((input, merge));
    }

    /// Finds the origins, in linear time.
    pub fn solve(&mut self) {
        let node_count = self.point_count as usize + 1;
        self.graph.set_edges(node_count, &self.edges);
        self.tree.compute(&self.graph);
        self.origins.reset(node_count, None);
        for origin in self.tree.children(ROOT) {
            for point in self.tree.subtree(origin) {
                self.origins[point] = Some(origin);
            }
        }
    }

    /// The source or real merge whose value `point` has, or `None` if no source reaches it.
    #[inline]
    pub fn origin(&self, point: Point) -> Option<Point> {
        self.origins[point]
    }
}
