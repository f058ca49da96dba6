//! The edges that leave a subtree of a dominator tree, found in time proportional to their number.
//!
//! An edge from u to w puts w in the frontier of each node from u up to, but without, the idom of
//! w. List the edges by source in the tree's preorder, and give each the *key* idom(w) + 1. Then
//! x's frontier comes from the edges in its subtree's range whose key is at most x, and repeated
//! range minima report just those. This does the job of Pingali and Bilardi's APT.
//!
//! ```text
//!     0            edge   2>4  3>4  4>1  4>5
//!     1 <--.       key     2    2    1    5
//!    / \   |
//!   2   3  |       The subtree of 1 holds all four edges, and only 4>1 has a key of at most 1.
//!    \ /   |       So the frontier of 1 is {1}. The edge 4>5 is in no frontier, and is left out,
//!     4 ---'       like every edge from a node's idom.
//!     5
//! ```

use super::range_min::RangeMin;
use super::wavelet::Wavelet;
use crate::dom::shape::Shape;
use crate::graph::search::Pre;
use crate::graph::storage::Column;
use alloc::vec::Vec;
use core::iter::from_fn;
use core::ops::Range;
use smallvec::SmallVec;

/// A range of at most this many edges is scanned, and needs no wavelet matrix.
const SHORT_RANGE: usize = 64;

/// What to report when several edges from a subtree lead to one node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Report {
    FirstEdge,
    EverySource,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Crossing {
    pub from: Pre,
    pub to: Pre,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Crossings {
    /// Parallel edges are merged.
    pub edges: Vec<Crossing>,
    pub keys: RangeMin,
    /// By source, its first edge; and one more entry for the end.
    starts: Column<Pre, u32>,
    /// By target, one more than the latest source.
    after_source: Column<Pre, u32>,
    /// Built on first need, which only deep nests of loops have.
    wavelet: Option<Wavelet>,
}

impl Crossings {
    /// `edges` are sources and targets, by source in preorder.
    pub fn compute(
        &mut self,
        tree: &Shape,
        report: Report,
        edges: impl Iterator<Item = (Pre, Pre)>,
    ) {
        self.edges.clear();
        self.keys.clear();
        self.wavelet = None;
        self.starts.reset(tree.len() + 1, 0);
        self.after_source.reset(tree.len(), 0);
        for (from, to) in edges {
            let after_idom = tree.parent(to).map_or(0, |idom| idom.0 + 1);
            // With the previous source for its key, an edge counts only where that one does not.
            let after_source = core::mem::replace(&mut self.after_source[to], from.0 + 1);
            let first_edge_key = after_idom.max(after_source);
            if first_edge_key <= from.0 {
                self.edges.push(Crossing { from, to });
                self.keys.push(match report {
                    Report::FirstEdge => first_edge_key,
                    Report::EverySource => after_idom,
                });
                self.starts[Pre(from.0 + 1)] += 1;
            }
        }
        let mut earlier = 0;
        for start in self.starts.iter_mut() {
            earlier += *start;
            *start = earlier;
        }
        self.keys.finish();
    }

    /// The edges whose source is `x`.
    pub fn own_edges(&self, x: Pre) -> Range<u32> {
        self.starts[x]..self.starts[Pre(x.0 + 1)]
    }

    /// The edges whose source is in the subtree of `x`.
    #[inline]
    pub fn range(&self, tree: &Shape, x: Pre) -> Range<usize> {
        self.starts[x] as usize..self.starts[tree[x].end] as usize
    }

    /// The first edge of least key in `range`, if it leaves the subtree of `x`.
    #[inline]
    fn find(&self, range: Range<usize>, x: Pre) -> Option<usize> {
        if range.is_empty() {
            return None;
        }
        let edge = self.keys.least(range);
        (self.keys.keys()[edge] <= x.0).then_some(edge)
    }

    /// Like `find`, among the edges whose key is at least `floor`.
    #[inline]
    pub fn find_from(
        &mut self,
        tree: &Shape,
        range: Range<usize>,
        x: Pre,
        floor: u32,
    ) -> Option<usize> {
        let least = self.find(range.clone(), x)?;
        let keys = self.keys.keys();
        let edge = if keys[least] >= floor {
            least
        } else if range.len() <= SHORT_RANGE {
            range
                .filter(|&edge| keys[edge] >= floor)
                .min_by_key(|&edge| keys[edge])?
        } else {
            self.wavelet
                .get_or_insert_with(|| Wavelet::new(keys, tree.len() as u32))
                .least_from(range, floor)?
        };
        (keys[edge] <= x.0).then_some(edge)
    }

    /// The edges that leave the subtree of `x`, or lead back to `x`.
    pub fn leaving(
        &self,
        tree: &Shape,
        x: Option<Pre>,
    ) -> impl Iterator<Item = Crossing> + use<'_> {
        let mut ranges = SmallVec::<[Range<usize>; 8]>::new();
        ranges.extend(x.map(|x| self.range(tree, x)));
        from_fn(move || {
            loop {
                let range = ranges.pop()?;
                if let Some(edge) = self.find(range.clone(), x?) {
                    ranges.push(edge + 1..range.end);
                    ranges.push(range.start..edge);
                    return Some(self.edges[edge]);
                }
            }
        })
    }
}
