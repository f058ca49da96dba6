//! Finds a low-high order, by way of two spanning trees whose paths share only dominators.

use crate::dom::classic::Compressed;
use crate::dom::driver::Forest;
use crate::graph::search::{Numbering, Pre, Search, SearchTree};
use crate::graph::storage::{Column, Lists};
use crate::graph::{FlowGraph, Id, Node};
use alloc::{vec, vec::Vec};

/// By node index.
pub(super) struct Proposal {
    pub idoms: Vec<Option<Id>>,
    /// Orders each node among its siblings.
    pub ranks: Vec<u32>,
}

/// A node's parents in the two spanning trees.
type Parents = [Pre; 2];

pub(super) fn propose(graph: &impl FlowGraph) -> Proposal {
    let (mut search, mut numbering) = (Search::default(), Numbering::default());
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
        (proposal.idoms[index], proposal.ranks[index]) = (Some(numbering.node[idoms[v]]), ranks[v]);
    }
    proposal
}

fn column<T: Clone>(len: usize, value: T) -> Column<Pre, T> {
    let mut column = Column::default();
    column.reset(len, value);
    column
}

/// Each node hangs from its search parent in one tree, and in the other from the predecessor that
/// gave it its semidominator. It takes the sides opposite to its relative dominator's.
fn spanning_trees(search: &mut SearchTree) -> (Column<Pre, Pre>, Column<Pre, Parents>) {
    let len = search.len();
    let (mut parents, mut relatives) = (column(len, [Pre::ROOT; 2]), column(len, Pre::ROOT));
    let (mut forest, mut buckets) = (Compressed::default(), column(len, Vec::new()));
    forest.reset(search);
    for v in search.nodes().rev() {
        for w in core::mem::take(&mut buckets[v]) {
            relatives[w] = forest.eval(search, w).holder;
        }
        let mut best = (search[v].key, search[v].key);
        for source in search.late_sources(v) {
            best = best.min((forest.eval(search, source).value, source));
        }
        (search[v].key, parents[v]) = (best.0, [best.1, search[v].parent]);
        buckets[best.0].push(v);
        forest.link(search, v);
    }

    let (mut idoms, mut swapped) = (column(len, Pre::ROOT), column(len, false));
    for v in search.below_root() {
        let relative = relatives[v];
        let deferred = search[relative].key < search[v].key;
        idoms[v] = if deferred {
            idoms[relative]
        } else {
            search[v].key
        };
        swapped[v] = deferred && !swapped[relative];
        if swapped[v] {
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
    let below_root = || (1..len as u32).map(Pre);
    let children = Lists::grouped(
        len,
        &below_root().map(|v| (idoms[v], v)).collect::<Vec<_>>(),
    );
    let uses: Vec<_> = below_root()
        .flat_map(|v| [0, 1].map(|side| (parents[v][side], (v, side))))
        .collect();
    let uses = Lists::grouped(len, &uses);

    let mut depths = column(len, 0);
    below_root().for_each(|v| depths[v] = depths[idoms[v]] + 1);
    let mut derived = column(len, [None; 2]);
    let (mut path, mut stack) = (Vec::new(), Vec::from_iter((len > 0).then_some(Pre::ROOT)));
    while let Some(u) = stack.pop() {
        path.truncate(depths[u]);
        path.push(u);
        for &(v, side) in &uses[u] {
            derived[v][side] = path.get(depths[v]).copied();
        }
        stack.extend(&children[u]);
    }
    let mut both = column(len, None);
    below_root().for_each(|v| both[v] = derived[v][0].zip(derived[v][1]).map(Parents::from));
    both
}

/// Ranks the nodes so that each lies between its two parents.
///
/// Some node always has at most one child in the two trees together. It can be taken out, its
/// child handed to its parent, and later be put back right beside that parent.
fn order_siblings(mut parents: Column<Pre, Option<Parents>>) -> Column<Pre, u32> {
    let len = parents.len();
    let nodes = || (0..len as u32).map(Pre);
    // For each node and tree, how many children it has, and their XOR: the child, if it is alone.
    let mut children = column(len, [(0, 0); 2]);
    for v in nodes() {
        for (side, parent) in parents[v].into_iter().flatten().enumerate() {
            let (count, xor) = &mut children[parent][side];
            (*count, *xor) = (*count + 1, *xor ^ v.0);
        }
    }

    let mut removed = Vec::new();
    let mut sizes = column(len, 1);
    let mut candidates: Vec<_> = nodes().collect();
    while let Some(v) = candidates.pop() {
        let below = children[v];
        let Some(above) = parents[v].take_if(|_| below[0].0 + below[1].0 <= 1) else {
            continue;
        };
        for side in 0..2 {
            let (heirs, heir) = below[side];
            let (count, xor) = &mut children[above[side]][side];
            (*count, *xor) = (*count - 1 + heirs, *xor ^ v.0 ^ heir);
            if let (1, Some(parents)) = (heirs, &mut parents[Pre(heir)]) {
                parents[side] = above[side];
            }
        }
        let side = usize::from(below[1].0 == 1);
        sizes[above[side]] += sizes[v];
        removed.push((v, above[side], above[1 - side]));
        candidates.extend(above);
    }

    // Each node gets a range with room for all that will be put beside it, so that ranks can be
    // compared before they are final.
    let mut ranks = column(len, 0);
    let mut stays = column(len, true);
    removed.iter().for_each(|&(v, ..)| stays[v] = false);
    let mut free = 0;
    for v in nodes().filter(|&v| stays[v]) {
        ranks[v] = free;
        free += sizes[v];
    }
    for &(v, beside, toward) in removed.iter().rev() {
        sizes[beside] -= sizes[v];
        if ranks[toward] < ranks[beside] {
            ranks[v] = ranks[beside];
            ranks[beside] += sizes[v];
        } else {
            ranks[v] = ranks[beside] + sizes[beside];
        }
    }
    ranks
}
