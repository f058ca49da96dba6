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

/// A run of the list of edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Set {
    first: u32,
    last: u32,
    len: u32,
}

impl Set {
    const EMPTY: Self = Self {
        first: 0,
        last: 0,
        len: 0,
    };

    fn of(edge: u32) -> Self {
        Self {
            first: edge,
            last: edge,
            len: 1,
        }
    }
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
        for (index, edge) in (0..).zip(&crossings.edges) {
            self.keyed_edges.push((tree[edge.to].parent, index));
        }
        self.ending.group(tree.len(), &self.keyed_edges);
        self.sets.reset(tree.len(), Set::EMPTY);
        self.links.make_room(crossings.edges.len());
        self.class.make_room(tree.len());
        self.classes.clear();
        self.classed_nodes.clear();

        for v in tree.below_root().rev() {
            let mut set = self.sets[v];
            for &edge in &self.ending[v] {
                set = remove(&mut self.links, set, edge);
            }
            for edge in crossings.own_edges(v).rev() {
                set = join(&mut self.links, Set::of(edge), set);
            }
            self.class[v] = *self.classes.entry(set).or_insert(v);
            self.classed_nodes.push((self.class[v], v));
            let parent = tree[v].parent;
            self.sets[parent] = join(&mut self.links, set, self.sets[parent]);
        }
        self.members.group(tree.len(), &self.classed_nodes);
    }
}

fn join(links: &mut Column<u32, Links>, front: Set, back: Set) -> Set {
    if front == Set::EMPTY {
        return back;
    }
    if back == Set::EMPTY {
        return front;
    }
    links[front.last].next = back.first;
    links[back.first].previous = front.last;
    Set {
        first: front.first,
        last: back.last,
        len: front.len + back.len,
    }
}

fn remove(links: &mut Column<u32, Links>, mut set: Set, edge: u32) -> Set {
    if set.len == 1 {
        return Set::EMPTY;
    }
    let Links { previous, next } = links[edge];
    if edge == set.first {
        set.first = next;
    } else {
        links[previous].next = next;
    }
    if edge == set.last {
        set.last = previous;
    } else {
        links[next].previous = previous;
    }
    set.len -= 1;
    set
}
