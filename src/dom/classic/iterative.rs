//! Dominators as a fixed point: a node's are itself and those that all its predecessors share.

use crate::dom::AlgorithmError;
use crate::dom::steps::step;
use crate::graph::FlowGraph;
use crate::graph::search::{Numbering, Pre, SearchTree};
use crate::graph::storage::{Column, Lists};
use alloc::{vec, vec::Vec};

/// The most nodes that get a set each. Their sets take 512 MiB.
const MAX_SETS: usize = 1 << 16;

#[derive(Clone, Default)]
pub(in crate::dom) struct Iterative {
    edges: Vec<(Pre, Pre)>,
    predecessors: Lists<Pre, Pre>,
    idoms: Column<Pre, Pre>,
}

impl Iterative {
    /// The naive algorithm: each node has the set of its dominators.
    pub fn with_sets(
        &mut self,
        graph: &impl FlowGraph,
        numbering: &Numbering,
        search: &mut SearchTree,
    ) -> Result<(), AlgorithmError<Pre>> {
        let nodes = search.len();
        if nodes > MAX_SETS {
            return Err(AlgorithmError::TooLarge {
                nodes,
                limit: MAX_SETS,
            });
        }
        let words = nodes.div_ceil(64);
        let mut sets = vec![vec![u64::MAX; words]; nodes];
        if let Some(root) = sets.first_mut() {
            root.fill(0);
            root[0] = 1;
        }
        let mut set = vec![0; words];
        self.iterate(graph, numbering, |v, predecessors| {
            set.fill(u64::MAX);
            for p in predecessors {
                for (word, other) in set.iter_mut().zip(&sets[p.0 as usize]) {
                    *word &= other;
                }
            }
            set[v.0 as usize / 64] |= 1 << (v.0 % 64);
            core::mem::swap(&mut set, &mut sets[v.0 as usize]);
            set != sets[v.0 as usize]
        });
        // Dominators are ancestors in the search tree, so the nearest has the greatest number.
        for v in search.below_root() {
            let set = &sets[v.0 as usize];
            let dominates = |&a: &u32| set[a as usize / 64] >> (a % 64) & 1 == 1;
            let idom = (1..v.0).rfind(dominates).map_or(Pre::ROOT, Pre);
            search.set_idom(v, idom);
        }
        Ok(())
    }

    /// Cooper, Harvey and Kennedy: a node's set is its path in a tree, and two paths intersect at
    /// their nearest common ancestor.
    pub fn with_trees(
        &mut self,
        graph: &impl FlowGraph,
        numbering: &Numbering,
        search: &mut SearchTree,
    ) {
        let mut idoms = core::mem::take(&mut self.idoms);
        idoms.reset(search.len(), Pre::NONE);
        self.iterate(graph, numbering, |v, predecessors| {
            let mut idom = search[v].parent;
            for &predecessor in predecessors {
                let is_in_tree = predecessor == Pre::ROOT || idoms[predecessor] != Pre::NONE;
                if is_in_tree {
                    idom = intersect(&idoms, idom, predecessor);
                }
            }
            core::mem::replace(&mut idoms[v], idom) != idom
        });
        for v in search.below_root() {
            search.set_idom(v, idoms[v]);
        }
        self.idoms = idoms;
    }

    /// Updates each node below the root, in reverse postorder, until no update reports a change.
    fn iterate(
        &mut self,
        graph: &impl FlowGraph,
        numbering: &Numbering,
        mut update: impl FnMut(Pre, &[Pre]) -> bool,
    ) {
        self.edges.clear();
        for (from, to) in numbering.edges(graph) {
            self.edges.push((to, from));
        }
        self.predecessors.group(numbering.len, &self.edges);
        let mut changed = true;
        while changed {
            changed = false;
            for &node in numbering.postorder().iter().rev().skip(1) {
                step();
                let v = numbering.number[node];
                changed |= update(v, &self.predecessors[v]);
            }
        }
    }
}

/// The nearest common ancestor of `a` and `b`. An ancestor has a smaller number.
fn intersect(idoms: &Column<Pre, Pre>, mut a: Pre, mut b: Pre) -> Pre {
    while a != b {
        step();
        if a > b {
            a = idoms[a];
        } else {
            b = idoms[b];
        }
    }
    a
}
