//! Which nodes have the same edges leaving their subtrees, in expected linear time.
//!
//! Two such sets are equal just if they have the same size, first edge and last edge: the upper
//! node's edges then all start below the lower node, and so are among that one's. Each node keeps
//! its set as a linked list, made from its children's lists.

use crate::analysis::index::crossings::Crossings;
use crate::dom::shape::Shape;
use crate::graph::search::Pre;
use crate::graph::storage::{Column, Lists};
use alloc::vec::Vec;
use hashbrown::HashMap;

/// A run of the list of edges. Its ends mean nothing if it is empty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
struct Set {
    first: u32,
    last: u32,
    len: u32,
}

#[derive(Clone, Copy, Debug, Default)]
struct Links {
    previous: u32,
    next: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Equivalence {
    /// By node, one member of its class, the same for all.
    pub class: Column<Pre, Pre>,
    pub members: Lists<Pre, Pre>,
    sets: Column<Pre, Set>,
    links: Column<u32, Links>,
    classes: HashMap<Set, Pre>,
    /// By node, the edges that come no further up.
    ending: Lists<Pre, u32>,
    keyed_edges: Vec<(Pre, u32)>,
    classed_nodes: Vec<(Pre, Pre)>,
}

impl Equivalence {
    /// The root, which is the virtual exit, gets no class.
    pub fn compute(&mut self, tree: &Shape, crossings: &Crossings) {
        self.keyed_edges.clear();
        self.keyed_edges.extend(
            (0..)
                .zip(&crossings.edges)
                .map(|(index, edge)| (tree[edge.to].parent, index)),
        );
        self.ending.group(tree.len(), &self.keyed_edges);
        self.sets.reset(tree.len(), Set::default());
        self.links.make_room(crossings.edges.len());
        self.class.make_room(tree.len());
        self.classes.clear();
        self.classed_nodes.clear();

        let mut own = (0..crossings.edges.len() as u32).rev().peekable();
        for v in (1..tree.len() as u32).rev().map(Pre) {
            let mut set = self.sets[v];
            for &edge in &self.ending[v] {
                set = remove(&mut self.links, set, edge);
            }
            while let Some(edge) = own.next_if(|&edge| crossings.edges[edge as usize].from == v) {
                set = join(
                    &mut self.links,
                    Set {
                        first: edge,
                        last: edge,
                        len: 1,
                    },
                    set,
                );
            }
            self.class[v] = *self
                .classes
                .entry(if set.len == 0 { Set::default() } else { set })
                .or_insert(v);
            self.classed_nodes.push((self.class[v], v));
            let parent = tree[v].parent;
            self.sets[parent] = join(&mut self.links, set, self.sets[parent]);
        }
        self.members.group(tree.len(), &self.classed_nodes);
    }
}

fn join(links: &mut Column<u32, Links>, front: Set, back: Set) -> Set {
    if front.len == 0 || back.len == 0 {
        return if front.len == 0 { back } else { front };
    }
    (links[front.last].next, links[back.first].previous) = (back.first, front.last);
    Set {
        first: front.first,
        last: back.last,
        len: front.len + back.len,
    }
}

fn remove(links: &mut Column<u32, Links>, mut set: Set, edge: u32) -> Set {
    let Links { previous, next } = links[edge];
    *(if edge == set.first {
        &mut set.first
    } else {
        &mut links[previous].next
    }) = next;
    *(if edge == set.last {
        &mut set.last
    } else {
        &mut links[next].previous
    }) = previous;
    Set {
        len: set.len - 1,
        ..set
    }
}
