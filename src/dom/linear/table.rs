//! Theorem 2 and appendix A.2: EVAL for every state of every microtree, computed in advance.

use crate::dom::steps::step;
use alloc::vec::Vec;

/// log log n, rounded down, for any n below 2³².
pub(super) const MAX_NODES: usize = 4;

/// The state of a microtree, as an index into the [`Table`].
///
/// Its digits, from the least significant, are how many nodes are linked, the rank of each node's
/// key, and each node's parent. Nodes count from the root in preorder. A smaller tree is padded
/// with children of the root, which are linked from the start.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct State(u32);

#[derive(Clone, Default)]
pub(super) struct Table {
    /// The size of microtree that the table is built for.
    nodes: u32,
    /// For each state and node, the node that EVAL gives.
    answers: Vec<[u8; MAX_NODES]>,
}

impl Table {
    /// Makes the table for microtrees of `nodes` nodes, unless it is the one at hand.
    pub fn build(&mut self, nodes: u32) {
        if self.nodes != nodes {
            self.nodes = nodes;
            let shapes: u32 = (1..nodes).product();
            let states = shapes * self.weight_of_rank(nodes);
            self.answers = (0..states).map(|state| self.solve(state)).collect();
        }
    }

    /// The state in which nothing is linked, given the parent of each node below the root.
    pub fn start(&self, parents: impl Iterator<Item = u32>) -> State {
        let mut state = 0;
        let mut weight = self.weight_of_rank(self.nodes);
        let mut size = 1;
        for parent in parents {
            state += parent * weight;
            weight *= size;
            size += 1;
        }
        let padding = self.nodes - size;
        State(state + padding)
    }

    /// UPDATE and LINK for the last unlinked node.
    pub fn link(&self, state: State, node: u32, rank: u8) -> State {
        State(state.0 + u32::from(rank) * self.weight_of_rank(node) + 1)
    }

    pub fn eval(&self, state: State, node: u32) -> u32 {
        self.answers[state.0 as usize][node as usize].into()
    }

    /// A microtree has at most two candidate keys for each node.
    fn weight_of_rank(&self, node: u32) -> u32 {
        (self.nodes + 1) * (2 * self.nodes).pow(node)
    }

    /// Lemma 8: one pass from the top answers for every node.
    fn solve(&self, mut state: u32) -> [u8; MAX_NODES] {
        let mut next_digit = |base: usize| {
            let digit = state as usize % base;
            state /= base as u32;
            digit
        };
        let nodes = self.nodes as usize;
        let first_linked = nodes - next_digit(nodes + 1);
        let mut ranks = [0; MAX_NODES];
        ranks[..nodes].fill_with(|| next_digit(2 * nodes));
        let mut answers = [0; MAX_NODES];
        for node in 1..nodes {
            step();
            let parent = next_digit(node);
            let inherits =
                parent >= first_linked && ranks[usize::from(answers[parent])] < ranks[node];
            answers[node] = if inherits {
                answers[parent]
            } else {
                node as u8
            };
        }
        answers
    }
}
