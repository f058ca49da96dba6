//! The edges that leave a subtree of a dominator tree, found in time proportional to their number.
//!
//! An edge from u to w puts w in the frontier of each node from u up to, but without, the idom of
//! w. List the edges by source in the tree's preorder, and give each the *key* idom(w) + 1. Then
//! x's frontier comes from the edges in its subtree's range whose key is at most x, and repeated
//! range minima report just those. This does the job of Pingali and Bilardi's APT.

use super::range_min::RangeMin;
use super::wavelet::Wavelet;
use crate::dom::shape::Shape;
use crate::graph::lists::Column;
use crate::graph::search::Pre;
use alloc::vec::Vec;
use core::iter::from_fn;
use core::ops::Range;
use smallvec::SmallVec;

/// What to report when several edges from a subtree lead to one node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::analysis) enum Report {
    FirstEdge,
    EverySource,
}

#[derive(Clone, Debug, Default)]
pub(in crate::analysis) struct Crossings {
    /// Source and target, with parallel edges merged.
    pub edges: Vec<(Pre, Pre)>,
    pub keys: RangeMin,
    /// By target, whether it has an edge from its idom: the only kind that is left out.
    pub follows_idom: Column<Pre, bool>,
    /// By source, its first edge; and one more entry for the end.
    starts: Column<Pre, u32>,
    /// By target, one more than the latest source.
    after_source: Column<Pre, u32>,
    /// Built on first need, which only deep nests of loops have.
    wavelet: Option<Wavelet>,
}

impl Crossings {
    pub fn compute<I: Iterator<Item = Pre>>(
        &mut self,
        tree: &Shape,
        report: Report,
        targets: impl Fn(Pre) -> I,
    ) {
        self.edges.clear();
        self.keys.clear();
        self.wavelet = None;
        self.starts.make_room(tree.len() + 1);
        self.after_source.reset(tree.len(), 0);
        self.follows_idom.reset(tree.len(), false);
        for from in tree.nodes() {
            self.starts[from] = self.edges.len() as u32;
            for to in targets(from) {
                let after_idom = tree.parent(to).map_or(0, |idom| idom.0 + 1);
                // With the previous source for its key, an edge counts only where that one does not.
                let after_source = core::mem::replace(&mut self.after_source[to], from.0 + 1);
                let key = after_idom.max(after_source);
                self.follows_idom[to] |= after_idom > from.0;
                if key <= from.0 {
                    self.edges.push((from, to));
                    self.keys.push(if report == Report::FirstEdge {
                        key
                    } else {
                        after_idom
                    });
                }
            }
        }
        self.starts[Pre(tree.len() as u32)] = self.edges.len() as u32;
        self.keys.finish();
    }

    /// The edges whose source is in the subtree of `x`.
    #[inline]
    pub fn range(&self, tree: &Shape, x: Pre) -> Range<usize> {
        self.starts[x] as usize..self.starts[tree[x].end] as usize
    }

    /// The first edge of least key in `range`, if it leaves the subtree of `x`.
    #[inline]
    fn find(&self, range: Range<usize>, x: Pre) -> Option<usize> {
        (!range.is_empty())
            .then(|| self.keys.least(range))
            .filter(|&edge| self.keys.keys()[edge] <= x.0)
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
        let (least, keys) = (self.find(range.clone(), x)?, self.keys.keys());
        let edge = if keys[least] >= floor {
            least
        } else if range.len() <= 64 {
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
    ) -> impl Iterator<Item = (Pre, Pre)> + use<'_> {
        let mut ranges: SmallVec<[_; 8]> = x.map(|x| self.range(tree, x)).into_iter().collect();
        from_fn(move || {
            loop {
                let range = ranges.pop()?;
                if let Some(edge) = self.find(range.clone(), x?) {
                    ranges.extend([edge + 1..range.end, range.start..edge]);
                    return Some(self.edges[edge]);
                }
            }
        })
    }
}
