//! The nearest dominator among a few chosen nodes, at a cost that depends only on how few.

use crate::dom::shape::Shape;
use crate::graph::search::Pre;
use alloc::vec::Vec;

#[derive(Clone, Debug, Default)]
pub(in crate::analysis) struct Nearest {
    /// The answer is constant between these points of the preorder.
    changes: Vec<(Pre, Option<Pre>)>,
    chosen: Vec<Pre>,
    open: Vec<Pre>,
}

impl Nearest {
    pub fn choose(&mut self, tree: &Shape, nodes: impl Iterator<Item = Pre>) {
        self.sort(nodes);
        self.index(tree);
    }

    fn sort(&mut self, nodes: impl Iterator<Item = Pre>) {
        self.chosen.clear();
        self.chosen.extend(nodes);
        self.chosen.sort_unstable();
    }

    fn index(&mut self, tree: &Shape) {
        self.changes.clear();
        self.open.clear();
        for &v in self.chosen.iter().chain([&Pre::NONE]) {
            while let Some(closed) = self.open.pop_if(|open| tree[*open].end <= v) {
                self.changes
                    .push((tree[closed].end, self.open.last().copied()));
            }
            self.changes.push((v, Some(v)));
            self.open.push(v);
        }
    }

    /// Chooses those of `nodes` that no other dominates.
    pub fn choose_outermost(&mut self, tree: &Shape, nodes: impl Iterator<Item = Pre>) {
        self.sort(nodes);
        self.chosen
            .dedup_by(|inner, outer| tree.contains(*outer, *inner));
        self.index(tree);
    }

    /// The deepest chosen node that dominates `v`.
    pub fn at(&self, v: Pre) -> Option<Pre> {
        self.changes[..self.changes.partition_point(|change| change.0 <= v)]
            .last()?
            .1
    }

    /// The deepest chosen node that strictly dominates `v`.
    pub fn above(&self, tree: &Shape, v: Pre) -> Option<Pre> {
        self.at(tree.parent(v)?)
    }
}
