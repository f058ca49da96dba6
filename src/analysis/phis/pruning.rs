//! Keeping only the phis that a use needs, without a walk of the live range.
//!
//! With all phis in place, what a node sees is the nearest definition or phi that dominates it. A
//! phi is needed if a use sees it, or if a needed phi takes it as an input.

use crate::analysis::index::edges::Edges;
use crate::analysis::index::nearest::Nearest;
use crate::dom::shape::Shape;
use crate::graph::search::Pre;
use crate::graph::storage::{Memory, NodeSet};

#[derive(Clone, Debug, Default)]
pub(super) struct Pruning {
    needed: NodeSet<Pre>,
}

impl Pruning {
    /// `nearest` has the definitions and the phis.
    pub fn drop_unneeded(
        &mut self,
        tree: &Shape,
        nearest: &Nearest,
        edges: &Edges<impl Memory>,
        definitions: &NodeSet<Pre>,
        uses: &[Pre],
        phis: &mut NodeSet<Pre>,
    ) {
        let needed = &mut self.needed;
        // A definition hides the phi of its own node from all that follows.
        let phi_at_end = |v: Pre| nearest.at(v).filter(|&home| !definitions.contains(home));
        let phi_at_start = |v: Pre| {
            if phis.contains(v) {
                Some(v)
            } else {
                phi_at_end(tree.parent(v)?)
            }
        };

        needed.replace_with(uses.iter().filter_map(|&v| phi_at_start(v)));
        let mut done = 0;
        while let Some(&phi) = needed.get(done) {
            for input in edges.predecessors(phi).filter_map(phi_at_end) {
                needed.insert(input);
            }
            done += 1;
        }
        phis.replace_with(needed.iter().copied());
    }
}
