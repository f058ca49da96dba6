//! Finds a low-high order, by way of two spanning trees whose paths share only dominators.
//!
//! The order must put each node between two of its predecessors, unless its immediate dominator
//! is one. Georgiadis and Tarjan get there in three steps, which are the three functions below.
//!
//! ```text
//!     r          a and c have an edge from r, and may stand anywhere. b has a for its parent
//!    / \         in one spanning tree, and c in the other. So the order is a, b, c.
//!   a   c
//!    \ /
//!     b
//! ```

use crate::dom::classic::Compressed;
use crate::dom::driver::Forest;
use crate::graph::search::{Numbering, Pre, Search, SearchTree};
use crate::graph::storage::{Chains, Column, Item, Lists};
use crate::graph::{FlowGraph, Id, Node};
use alloc::{vec, vec::Vec};

/// By node index.
pub(super) struct Proposal {
    pub idoms: Vec<Option<Id>>,
    /// Orders each node among its siblings.
    pub ranks: Vec<u32>,
}

/// A node's parents in the two spanning trees. A *side* is an index into this.
type Parents = [Pre; 2];

pub(super) fn propose(graph: &impl FlowGraph) -> Proposal {
    let mut search = <Search>::default();
    let mut numbering = Numbering::default();
    search.run(graph, &mut numbering);
    let mut search = search.tree();
    let (idoms, parents) = spanning_trees(&mut search);
    let mut parents = among_siblings(&idoms, &parents);
    for (from, to) in numbering.edges(graph) {
        if idoms[to] == from {
            parents[to] = None;
        }
    }
    let ranks = order_siblings(parents);

    let mut proposal = Proposal {
        idoms: vec![None; graph.node_count()],
        ranks: vec![0; graph.node_count()],
    };
    for v in search.below_root() {
        let index = numbering.node[v].to_index();
        proposal.idoms[index] = Some(numbering.node[idoms[v]]);
        proposal.ranks[index] = ranks[v];
    }
    proposal
}

fn column<T: Item>(len: usize, value: T) -> Column<Pre, T> {
    let mut column = Column::default();
    column.reset(len, value);
    column
}

/// Gives each node's immediate dominator, and its parents.
///
/// Each node hangs from its search parent in one tree, and in the other from the predecessor that
/// gave it its semidominator. It takes the sides opposite to its relative dominator's.
fn spanning_trees(search: &mut SearchTree) -> (Column<Pre, Pre>, Column<Pre, Parents>) {
    let len = search.len();
    let mut parents = column(len, [Pre::ROOT; 2]);
    let mut relatives = column(len, Pre::ROOT);
    let mut buckets = <Chains<Pre, Pre>>::default();
    buckets.reset(len);
    let mut forest = Compressed::default();
    forest.reset(search);
    for v in search.nodes().rev() {
        while let Some(w) = buckets.pop(v) {
            relatives[w] = forest.eval(search, w).holder;
        }
        let mut semi = search[v].key;
        let mut giver = semi;
        for source in search.late_sources(v) {
            let key = forest.eval(search, source).value;
            if (key, source) < (semi, giver) {
                semi = key;
                giver = source;
            }
        }
        search[v].key = semi;
        parents[v] = [giver, search[v].parent];
        buckets.push(semi, v);
        forest.link(search, v);
    }

    let mut idoms = column(len, Pre::ROOT);
    let mut is_swapped = column(len, false);
    for v in search.below_root() {
        let relative = relatives[v];
        if search[relative].key < search[v].key {
            idoms[v] = idoms[relative];
            is_swapped[v] = !is_swapped[relative];
        } else {
            idoms[v] = search[v].key;
        }
        if is_swapped[v] {
            parents[v].reverse();
        }
    }
    (idoms, parents)
}

/// Replaces each node's parents by the siblings of that node that dominate them. A node with its
/// immediate dominator for a parent may stand anywhere, and gets `None`.
fn among_siblings(
    idoms: &Column<Pre, Pre>,
    parents: &Column<Pre, Parents>,
) -> Column<Pre, Option<Parents>> {
    let len = idoms.len();
    let mut depths = column(len, 0);
    let mut dominated = Vec::new();
    let mut hanging = Vec::new();
    for v in (1..len as u32).map(Pre) {
        depths[v] = depths[idoms[v]] + 1;
        dominated.push((idoms[v], v));
        for side in 0..2 {
            hanging.push((parents[v][side], (v, side)));
        }
    }
    let dominated = Lists::grouped(len, &dominated);
    let hanging = Lists::grouped(len, &hanging);

    // A walk down the dominator tree has each parent's dominators at hand, by depth.
    let mut siblings = column(len, [None; 2]);
    let mut path = Vec::new();
    let mut stack = Vec::from_iter((len > 0).then_some(Pre::ROOT));
    while let Some(parent) = stack.pop() {
        path.truncate(depths[parent]);
        path.push(parent);
        for &(v, side) in &hanging[parent] {
            siblings[v][side] = path.get(depths[v]).copied();
        }
        stack.extend(&dominated[parent]);
    }

    let mut derived = column(len, None);
    for v in (1..len as u32).map(Pre) {
        if let [Some(first), Some(second)] = siblings[v] {
            derived[v] = Some([first, second]);
        }
    }
    derived
}

/// A node's children in one spanning tree.
#[derive(Clone, Copy, Debug, Default)]
struct Children {
    count: u32,
    /// The XOR of their numbers, which is the child if there is only one.
    xor: u32,
}

/// A node that was taken out, and how to put it back.
struct Removal {
    node: Pre,
    /// The parent that it goes next to.
    beside: Pre,
    /// The other parent, on whose side of `beside` it goes.
    toward: Pre,
}

/// Ranks the nodes so that each lies between its two parents.
fn order_siblings(parents: Column<Pre, Option<Parents>>) -> Column<Pre, u32> {
    let len = parents.len();
    let removals = take_apart(parents);

    // Each node gets a range with room for all that will be put beside it, so that ranks can be
    // compared before they are final.
    let mut sizes = column(len, 1);
    let mut stays = column(len, true);
    for removal in &removals {
        sizes[removal.beside] += sizes[removal.node];
        stays[removal.node] = false;
    }
    let mut ranks = column(len, 0);
    let mut free = 0;
    for v in (0..len as u32).map(Pre).filter(|&v| stays[v]) {
        ranks[v] = free;
        free += sizes[v];
    }

    for &Removal {
        node,
        beside,
        toward,
    } in removals.iter().rev()
    {
        sizes[beside] -= sizes[node];
        if ranks[toward] < ranks[beside] {
            ranks[node] = ranks[beside];
            ranks[beside] += sizes[node];
        } else {
            ranks[node] = ranks[beside] + sizes[beside];
        }
    }
    ranks
}

/// Some node always has at most one child in the two trees together. It can be taken out, its
/// child handed to its parent, and later be put back right beside that parent.
fn take_apart(mut parents: Column<Pre, Option<Parents>>) -> Vec<Removal> {
    let mut candidates: Vec<_> = (0..parents.len() as u32).map(Pre).collect();
    let mut children = column(parents.len(), [Children::default(); 2]);
    for &v in &candidates {
        for (side, parent) in parents[v].into_iter().flatten().enumerate() {
            children[parent][side].count += 1;
            children[parent][side].xor ^= v.0;
        }
    }

    let mut removals = Vec::new();
    while let Some(v) = candidates.pop() {
        let below = children[v];
        if below[0].count + below[1].count > 1 {
            continue;
        }
        let Some(above) = parents[v].take() else {
            continue;
        };
        for side in 0..2 {
            let handed = below[side];
            let siblings = &mut children[above[side]][side];
            siblings.count = siblings.count - 1 + handed.count;
            siblings.xor ^= v.0 ^ handed.xor;
            if handed.count == 1
                && let Some(parents) = &mut parents[Pre(handed.xor)]
            {
                parents[side] = above[side];
            }
        }
        let side = usize::from(below[1].count == 1);
        removals.push(Removal {
            node: v,
            beside: above[side],
            toward: above[1 - side],
        });
        candidates.extend(above);
    }
    removals
}
