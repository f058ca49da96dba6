//! The nearest dominator among a few chosen nodes, at a cost that depends only on how few.
//!
//! A subtree is a range of the preorder. So the answer is a step function of the node's number, with
//! a step where each chosen subtree starts and where it ends:
//!
//! ```text
//! node     0  1  2  3  4  5  6        chosen: 1 with subtree 1..6, and 3 with subtree 3..5
//! answer   -  1  1  3  3  1  -        steps at 1, 3, 5 and 6
//! ```

use crate::dom::shape::Shape;
use crate::graph::search::Pre;
use alloc::vec::Vec;

#[derive(Clone, Copy, Debug)]
struct Step {
    start: Pre,
    answer: Option<Pre>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Nearest {
    steps: Vec<Step>,
    chosen: Vec<Pre>,
    /// While the steps are found, the chosen nodes whose subtrees have not ended.
    open: Vec<Pre>,
}

impl Nearest {
    pub fn choose(&mut self, tree: &Shape, nodes: impl Iterator<Item = Pre>) {
        self.sort(nodes);
        self.find_steps(tree);
    }

    /// Chooses those of `nodes` that no other dominates.
    pub fn choose_outermost(&mut self, tree: &Shape, nodes: impl Iterator<Item = Pre>) {
        self.sort(nodes);
        self.chosen
            .dedup_by(|inner, outer| tree.contains(*outer, *inner));
        self.find_steps(tree);
    }

    /// The deepest chosen node that dominates `v`.
    #[inline]
    pub fn at(&self, v: Pre) -> Option<Pre> {
        let passed = self.steps.partition_point(|step| step.start <= v);
        self.steps[..passed].last()?.answer
    }

    /// The deepest chosen node that strictly dominates `v`.
    #[inline]
    pub fn above(&self, tree: &Shape, v: Pre) -> Option<Pre> {
        self.at(tree.parent(v)?)
    }

    fn sort(&mut self, nodes: impl Iterator<Item = Pre>) {
        self.chosen.clear();
        self.chosen.extend(nodes);
        self.chosen.sort_unstable();
    }

    fn find_steps(&mut self, tree: &Shape) {
        self.steps.clear();
        self.open.clear();
        // A last node past all others ends every subtree.
        for &v in self.chosen.iter().chain([&Pre::NONE]) {
            while let Some(ended) = self.open.pop_if(|open| tree[*open].end <= v) {
                self.steps.push(Step {
                    start: tree[ended].end,
                    answer: self.open.last().copied(),
                });
            }
            self.steps.push(Step {
                start: v,
                answer: Some(v),
            });
            self.open.push(v);
        }
    }
}
