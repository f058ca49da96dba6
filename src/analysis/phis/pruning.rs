//! Keeping only the phis that a use needs, for a variable whose live range is long.
//!
//! In a nest of loops, the iterated frontier of any variable has every enclosing header, and a
//! live range may have every inner block. Neither may be visited for each variable. So the search
//! is first confined to a few subtrees, the *scopes*, and what it finds there is then thinned out.

use super::PhiPlacement;
use crate::analysis::Frontiers;
use crate::graph::Node;
use crate::graph::lists::Lists;
use crate::graph::search::Pre;

pub(super) fn predecessors<'a, N>(
    frontiers: &Frontiers<N>,
    sources: &'a Lists<Pre, Pre>,
    v: Pre,
) -> impl Iterator<Item = Pre> + use<'a, N> {
    let idom = frontiers
        .tree
        .parent(v)
        .filter(|_| frontiers.crossings.follows_idom[v]);
    sources[v].iter().copied().chain(idom)
}

impl<N: Node> PhiPlacement<N> {
    /// Does its work once for each graph.
    pub(super) fn group_sources(&mut self) {
        if !core::mem::replace(&mut self.has_sources, true) {
            self.ungrouped.clear();
            self.ungrouped.extend(
                self.frontiers
                    .crossings
                    .edges
                    .iter()
                    .map(|&(from, to)| (to, from)),
            );
            self.sources
                .group(self.frontiers.tree.len(), &self.ungrouped);
        }
    }

    /// A use cannot see past a definition that dominates it. Returns whether each use has one.
    pub(super) fn scope_by_dominance(&mut self) -> bool {
        let tree = &self.frontiers.tree;
        self.nearest.choose(tree, self.definitions.iter().copied());
        let mut scopes = self.live_in.iter().map(|&v| self.nearest.above(tree, v));
        self.scopes.choose_outermost(tree, scopes.clone().flatten());
        scopes.all(|scope| scope.is_some())
    }

    /// Follows each use back to the phis that feed it, and keeps only those.
    pub(super) fn drop_unneeded(&mut self) {
        if self.phis.is_empty() {
            return;
        }
        let tree = &self.frontiers.tree;
        self.nearest
            .choose(tree, self.definitions.iter().chain(&self.phis).copied());
        self.phis
            .iter()
            .for_each(|&v| self.marks[v].unproven = true);
        while let Some(v) = self.live_in.pop() {
            let (is_join, is_new) = (
                self.marks[v].joins,
                core::mem::take(&mut self.marks[v].unproven),
            );
            // A phi needs what each predecessor ends with, and any other node what its idom does.
            let feeders = is_new
                .then(|| predecessors(&self.frontiers, &self.sources, v))
                .into_iter()
                .flatten();
            let reaching = feeders
                .chain(tree.parent(v).filter(|_| !is_join))
                .filter_map(|from| self.nearest.at(from));
            self.live_in
                .extend(reaching.filter(|&source| !self.marks[source].defines));
        }
        self.phis.retain(|&v| !self.marks[v].unproven);
    }
}
