//! How each edit changes the tree (Georgiadis, Italiano, Laura and Santaroni, "An Experimental
//! Study of Dynamic Dominators").
//!
//! A new edge can only lift nodes toward the root, and a search by depth finds which. A lost edge
//! can only push them down, and then one subtree is rebuilt. A node is *live* if it is reachable.
//!
//! ```text
//!   a -> b -> c -> d     The tree is the same chain. The edge a -> c lifts c to be a child of a,
//!   '.........^          and d comes along. Deleting it again rebuilds the subtree of a.
//! ```
//!
//! The invariant: between edits the tree is right for the edges, unless the batch is `stale`.

use super::edges::Edges;
use super::region::Region;
use super::tree::Tree;
use crate::dom::steps::step;
use crate::graph::{Id, Node};
use alloc::{collections::BinaryHeap, vec::Vec};

#[derive(Clone, Default)]
pub(super) struct Dynamic {
    pub entry: Option<Id>,
    pub edges: Edges,
    pub tree: Tree,
    /// How many nodes and edges this batch has looked at.
    work: usize,
    /// Whether this batch has given up on repairs, and will rebuild.
    stale: bool,
    region: Region,
    queue: BinaryHeap<(u32, Id)>,
    stack: Vec<Id>,
}

impl Dynamic {
    pub fn reset(
        &mut self,
        node_count: usize,
        entry: Option<Id>,
        edges: impl Iterator<Item = (Id, Id)>,
    ) {
        self.entry = entry;
        self.edges.clear();
        self.tree.clear();
        self.grow(node_count);
        for (from, to) in edges {
            self.edges.insert(from, to, 1);
        }
        self.stale = true;
        self.end_batch();
    }

    pub fn begin_batch(&mut self) {
        self.work = 0;
        self.stale = false;
    }

    pub fn end_batch(&mut self) {
        if self.stale
            && let Some(entry) = self.entry
        {
            self.tree.clear();
            self.tree.grow(self.edges.node_count());
            self.revive(entry);
        }
    }

    fn grow(&mut self, node_count: usize) {
        self.edges.grow(node_count);
        self.tree.grow(node_count);
        self.region.grow(node_count);
    }

    pub fn add_node(&mut self, node: Id) {
        self.grow(self.edges.node_count().max(node.to_index() + 1));
    }

    pub fn is_in_use(&self, node: Id) -> bool {
        let has_edges =
            || !self.edges.successors(node).is_empty() || !self.edges.predecessors(node).is_empty();
        node.to_index() < self.edges.node_count() && (self.entry == Some(node) || has_edges())
    }

    /// Whether an edit to the edges of `from` calls for a repair now.
    fn needs_repair(&mut self, from: Id) -> bool {
        self.stale |= self.work > self.edges.size();
        !self.stale && self.tree.is_live(from)
    }

    pub fn insert_edge(&mut self, from: Id, to: Id) {
        self.add_node(from.max(to));
        if !self.edges.insert(from, to, 1) || !self.needs_repair(from) {
            return;
        }
        if self.tree.is_live(to) {
            return self.lift(from, to);
        }
        // The only way into the revived region is the new edge. Its edges out are then inserted
        // one by one, so that each search sees a graph that its tree is right for.
        self.tree.set_parent(to, Some(from));
        self.revive(to);
        let mut exits = Vec::new();
        for &(from, to) in self.region.exits() {
            exits.push((from, to, self.edges.remove_all(from, to)));
        }
        for (from, to, count) in exits {
            self.edges.insert(from, to, count);
            if self.needs_repair(from) {
                self.lift(from, to);
            }
        }
    }

    /// Builds the subtree of `root` from the dead nodes that it reaches.
    fn revive(&mut self, root: Id) {
        self.work += self
            .region
            .explore(&self.edges, root, |node| !self.tree.is_live(node));
        self.region.rebuild(&mut self.tree);
    }

    /// Depth-based search, after an edge between two live nodes was inserted.
    ///
    /// A node moves up to their nearest common dominator just if it is not yet a child of that,
    /// and `to` reaches it without passing any node shallower than itself.
    fn lift(&mut self, from: Id, to: Id) {
        let target = self.tree.nearest_common_ancestor(from, to);
        let floor = self.tree.depth(target) + 1;
        if self.tree.depth(to) <= floor {
            return;
        }
        self.region.start(to);
        self.queue.push((self.tree.depth(to), to));
        let mut lifted = smallvec::SmallVec::<[Id; 8]>::new();
        while let Some((level, affected)) = self.queue.pop() {
            lifted.push(affected);
            self.stack.push(affected);
            while let Some(node) = self.stack.pop() {
                for &next in self.edges.successors(node) {
                    step();
                    self.work += 1;
                    let depth = self.tree.depth(next);
                    if depth > floor && self.region.add(next) {
                        if depth > level {
                            self.stack.push(next)
                        } else {
                            self.queue.push((depth, next))
                        }
                    }
                }
            }
        }
        for &node in &lifted {
            self.tree.set_parent(node, Some(target));
        }
        for &node in &lifted {
            self.work += self.tree.refresh_subtree(node);
        }
    }

    pub fn delete_edge(&mut self, from: Id, to: Id) {
        // No simple path uses an edge back to a dominator.
        if !self.edges.remove(from, to) || !self.needs_repair(from) || self.tree.contains(to, from)
        {
            return;
        }
        if self.has_way_in(to, None) {
            self.repair_below(self.lost_edge_into(to));
        } else {
            self.kill(to);
        }
    }

    /// The node whose subtree may change because the live node `to` lost an edge, if any.
    fn lost_edge_into(&self, to: Id) -> Option<Id> {
        // A path over the lost edge passed the idom before, and can take a direct edge instead.
        self.tree
            .parent(to)
            .filter(|&idom| !self.edges.contains(idom, to))
    }

    /// Whether a live predecessor that `node` does not dominate leads to it, `except` aside.
    fn has_way_in(&mut self, node: Id, except: Option<Id>) -> bool {
        for &from in self.edges.predecessors(node) {
            step();
            self.work += 1;
            if Some(from) != except && self.tree.is_live(from) && !self.tree.contains(node, from) {
                return true;
            }
        }
        false
    }

    /// Removes the subtree of `root`, whose edges to the rest are then as good as deleted.
    fn kill(&mut self, root: Id) {
        self.explore_subtree(root);
        let targets = self.region.exits().iter().map(|&(_, to)| to);
        let highest = targets
            .filter(|&to| !self.tree.contains(to, root))
            .filter_map(|to| self.lost_edge_into(to))
            .min_by_key(|&idom| self.tree.depth(idom));
        for &node in self.region.nodes() {
            self.tree.remove(node);
        }
        self.repair_below(highest);
    }

    /// Rebuilds a subtree whose nodes are all still live.
    fn repair_below(&mut self, root: Option<Id>) {
        if let Some(root) = root {
            self.explore_subtree(root);
            self.region.rebuild(&mut self.tree);
        }
    }

    /// An edge that leaves a subtree leads to a node no deeper than its root.
    fn explore_subtree(&mut self, root: Id) {
        let floor = self.tree.depth(root);
        self.work += self
            .region
            .explore(&self.edges, root, |node| self.tree.depth(node) > floor);
    }

    pub fn split_edge(&mut self, from: Id, to: Id, new: Id) {
        self.add_node(new);
        self.edges.remove(from, to);
        self.edges.insert(from, new, 1);
        self.edges.insert(new, to, 1);
        if self.needs_repair(from) {
            self.tree.set_parent(new, Some(from));
            self.tree.refresh(new);
            if self.tree.parent(to) == Some(from) && !self.has_way_in(to, Some(new)) {
                self.tree.set_parent(to, Some(new));
                self.work += self.tree.refresh_subtree(to);
            }
        }
    }

    pub fn split_node(&mut self, node: Id, new: Id) {
        self.add_node(node.max(new));
        while let Some(&to) = self.edges.successors(node).last() {
            let count = self.edges.remove_all(node, to);
            self.edges.insert(new, to, count);
        }
        self.edges.insert(node, new, 1);
        if self.needs_repair(node) {
            self.stack.extend(self.tree.children(node));
            for child in self.stack.drain(..) {
                self.tree.set_parent(child, Some(new));
            }
            self.tree.set_parent(new, Some(node));
            self.work += self.tree.refresh_subtree(new);
        }
    }
}
