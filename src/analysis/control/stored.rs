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

use crate::dom::shape::{Shape, View};
use crate::graph::search::Pre;
use crate::graph::storage::{Buffer, Column, Memory};
use crate::{FlowGraph, Node};
use core::iter::{from_fn, successors};
use core::mem::replace;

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
    /// The first node that has this set, or the root for none.
    first_member: Pre,
}

#[derive(Clone, Copy, Debug, Default)]
struct Member {
    set: Set,
    /// The next node with the same set, or the root for none.
    next: Pre,
    /// The latest source of an edge into it. It tells a parallel edge.
    entered_from: Pre,
}

#[derive(Clone, Debug, Default)]
pub(super) struct StoredControl<M: Memory> {
    members: Column<Pre, Member, M>,
    links: M::Nodes<Link>,
}

impl<M: Memory> StoredControl<M> {
    /// Returns whether the sets fit the budget. If not, they are incomplete.
    pub fn compute(&mut self, graph: &impl FlowGraph, tree: &Shape) -> bool {
        let tree = tree.view();
        self.members.reset(tree.len(), Member::default());
        self.links.clear_for(tree.len());
        self.links.push(Link::default());
        let members = &mut *self.members;

        let mut steps = 0;
        for from in (1..tree.len() as u32).map(Pre) {
            let stop = tree[from].parent;
            for to in tree.targets(graph, from) {
                if to == stop || to == Pre::NONE || members[to.to_index()].entered_from == from {
                    continue;
                }
                members[to.to_index()].entered_from = from;
                steps += (tree[to].depth - tree[stop].depth) as usize;
                if steps > STEPS_PER_NODE * tree.len() || steps >= u32::MAX as usize {
                    return false;
                }
                add_edge(&mut self.links, members, tree, Branch { from, to });
            }
        }

        let links = &mut *self.links;
        for v in (1..tree.len() as u32).map(Pre) {
            let member = &mut members[v.to_index()];
            member.next = replace(&mut links[member.set.to_index()].first_member, v);
        }
        true
    }

    #[inline]
    pub fn set(&self, v: Pre) -> Set {
        self.members[v].set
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
        let first = self.link(self.set(v)).first_member;
        successors(Some(first), |&v| Some(self.members[v].next)).take_while(|&v| v != Pre::ROOT)
    }

    #[inline]
    fn link(&self, set: Set) -> Link {
        self.links[set.0 as usize]
    }

    #[inline]
    fn follow(&self, v: Option<Pre>, next: impl Fn(Link) -> Set) -> impl Iterator<Item = Branch> {
        let mut set = v.map_or(EMPTY, |v| self.set(v));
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

/// Adds `edge` to the set of each node that it controls.
#[inline]
fn add_edge(links: &mut impl Buffer<Link>, members: &mut [Member], tree: View, edge: Branch) {
    let first_new = Set(links.len() as u32);
    let stop = tree[edge.from].parent;
    let mut v = edge.to;
    while v != stop {
        let set = &mut members[v.to_index()].set;
        let extended = links[set.to_index()].extended;
        *set = if extended >= first_new {
            extended
        } else {
            extend(links, *set, edge)
        };
        v = tree[v].parent;
    }
}

#[inline]
fn extend(links: &mut impl Buffer<Link>, rest: Set, edge: Branch) -> Set {
    let set = Set(links.len() as u32);
    let next = &mut links[rest.to_index()];
    next.extended = set;
    let other_sources = if next.edge.from == edge.from {
        next.other_sources
    } else {
        rest
    };
    links.push(Link {
        edge,
        rest,
        other_sources,
        ..Link::default()
    });
    set
}
