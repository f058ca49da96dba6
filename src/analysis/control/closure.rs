//! The branches that control a growing set of nodes.

use crate::analysis::index::crossings::Crossings;
use crate::dom::shape::Shape;
use crate::graph::Node;
use alloc::{vec, vec::Vec};

/// Reports each controlling edge once, so that a fixed point costs O(m log m) however large the
/// relation is. It is a tournament tree of the keys, from which a reported edge withdraws.
pub(crate) struct Closure<'a> {
    tree: &'a Shape,
    crossings: &'a Crossings,
    /// Entry i is the least of entries 2i and 2i + 1. The second half are the edges.
    least: Vec<u32>,
    stack: Vec<usize>,
}

impl<'a> Closure<'a> {
    pub(super) fn new(tree: &'a Shape, crossings: &'a Crossings) -> Self {
        let keys = crossings.keys.keys();
        let mut least = [&vec![0; keys.len()], keys].concat();
        (1..keys.len())
            .rev()
            .for_each(|i| least[i] = least[2 * i].min(least[2 * i + 1]));
        Self {
            tree,
            crossings,
            least,
            stack: Vec::new(),
        }
    }

    /// Adds a node, and reports the source of each edge that controls it but no earlier node.
    pub fn add<N: Node>(&mut self, node: N, mut report: impl FnMut(N)) {
        let Some(x) = self.tree.number(node) else {
            return;
        };
        let (edges, range) = (
            self.crossings.edges.len(),
            self.crossings.range(self.tree, x),
        );
        let (mut start, mut end) = (edges + range.start, edges + range.end);
        while start < end {
            self.stack.extend((start % 2 == 1).then_some(start));
            self.stack.extend((end % 2 == 1).then_some(end - 1));
            (start, end) = (start.div_ceil(2), end / 2);
        }
        while let Some(mut i) = self.stack.pop() {
            if self.least[i] > x.0 {
                continue;
            }
            let Some(edge) = i.checked_sub(edges) else {
                self.stack.extend([2 * i, 2 * i + 1]);
                continue;
            };
            report(self.tree.node(self.crossings.edges[edge].1));
            self.least[i] = u32::MAX;
            while i > 1 {
                i /= 2;
                self.least[i] = self.least[2 * i].min(self.least[2 * i + 1]);
            }
        }
    }
}
