//! Each node's controlling edges written out, as long as they are few.
//!
//! An edge controls the path in the post-dominator tree from its target up to, but without, the
//! parent of its source. Walking that path adds the edge to each node's set. A set is a linked
//! list, and nodes that shared a list before the edge share the longer one after it:
//!
//! ```text
//!       a            a>b controls b and c.    b: [a>b] ---.
//!      / \           a>d controls d.          c: ---^      |
//!     b   d                                   d: [a>d] -> []
//!     c   |                                   a, e: ------^
//!      \ /
//!       e
//! ```
//!
//! So two nodes have equal sets just if they have the same list. A nest of loops makes the paths
//! quadratic in total, and so the walks have a linear budget.

use crate::FlowGraph;
use crate::dom::shape::Shape;
use crate::graph::search::Pre;
use crate::graph::storage::{Chains, Column};
use alloc::vec::Vec;
use core::iter::from_fn;

/// The budget: how many steps along paths each node pays for.
const STEPS_PER_NODE: usize = 8;

/// A set of edges, named by the link that starts its list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Set(u32);
cranelift_entity::entity_impl!(Set);
crate::entity_node!(Set);

const EMPTY: Set = Set(0);

/// An edge of the user's graph, in the numbers of its post-dominator tree.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Branch {
    pub from: Pre,
    pub to: Pre,
}

#[derive(Clone, Copy, Debug, Default)]
struct Link {
    edge: Branch,
    rest: Set,
    /// The rest, without the other edges from the same source.
    other_sources: Set,
    /// The latest set that was made from this one and one more edge.
    extended: Set,
}

#[derive(Clone, Debug, Default)]
pub(super) struct StoredControl {
    sets: Column<Pre, Set>,
    links: Vec<Link>,
    members: Chains<Set, Pre>,
    /// By target, the latest source. It tells a parallel edge.
    entered_from: Column<Pre, Pre>,
}

impl StoredControl {
    /// Returns whether the sets fit the budget. If not, they are incomplete.
    pub fn compute(&mut self, graph: &impl FlowGraph, tree: &Shape) -> bool {
        self.sets.reset(tree.len(), EMPTY);
        self.entered_from.reset(tree.len(), Pre::ROOT);
        self.links.clear();
        self.links.push(Link::default());

        let mut steps = 0;
        for from in tree.below_root() {
            let stop = tree[from].parent;
            for to in tree.targets(graph, from) {
                if to == stop || self.entered_from[to] == from {
                    continue;
                }
                self.entered_from[to] = from;
                steps += (tree[to].depth - tree[stop].depth) as usize;
                if steps > STEPS_PER_NODE * tree.len() || steps >= u32::MAX as usize {
                    return false;
                }
                self.add_edge(tree, Branch { from, to }, stop);
            }
        }

        self.members.reset(self.links.len());
        for v in tree.below_root() {
            self.members.push(self.sets[v], v);
        }
        true
    }

    #[inline]
    fn add_edge(&mut self, tree: &Shape, edge: Branch, stop: Pre) {
        let first_new = Set(self.links.len() as u32);
        let mut v = edge.to;
        while v != stop {
            let rest = self.sets[v];
            let link = self.link(rest);
            self.sets[v] = if link.extended >= first_new {
                link.extended
            } else {
                self.extend(rest, edge)
            };
            v = tree[v].parent;
        }
    }

    #[inline]
    fn extend(&mut self, rest: Set, edge: Branch) -> Set {
        let set = Set(self.links.len() as u32);
        let next = &mut self.links[rest.0 as usize];
        next.extended = set;
        let other_sources = if next.edge.from == edge.from {
            next.other_sources
        } else {
            rest
        };
        self.links.push(Link {
            edge,
            rest,
            other_sources,
            extended: EMPTY,
        });
        set
    }

    #[inline]
    pub fn set(&self, v: Pre) -> Set {
        self.sets[v]
    }

    #[inline]
    pub fn edges(&self, v: Option<Pre>) -> impl Iterator<Item = Branch> {
        self.follow(v, |link| link.rest)
    }

    /// One edge from each source.
    #[inline]
    pub fn branches(&self, v: Option<Pre>) -> impl Iterator<Item = Branch> {
        self.follow(v, |link| link.other_sources)
    }

    pub fn equivalents(&self, v: Pre) -> impl Iterator<Item = Pre> {
        self.members.get(self.sets[v])
    }

    #[inline]
    fn link(&self, set: Set) -> Link {
        self.links[set.0 as usize]
    }

    #[inline]
    fn follow(&self, v: Option<Pre>, next: impl Fn(Link) -> Set) -> impl Iterator<Item = Branch> {
        let mut set = v.map_or(EMPTY, |v| self.sets[v]);
        from_fn(move || {
            if set == EMPTY {
                return None;
            }
            let link = self.link(set);
            set = next(link);
            Some(link.edge)
        })
    }
}
