//! Dense numbers for graphs whose nodes are sparse or hashed.

use super::{FlowGraph, Graph};
use alloc::{vec, vec::Vec};
use core::hash::Hash;
use hashbrown::HashMap;

/// The graph that a root reaches through a successor function, with its nodes numbered from 0.
///
/// ```
/// use lindom::{DominatorTree, graph::Interned};
///
/// let graph = Interned::explore(0x4000_u64, |&address| match address {
///     0x4000 => vec![0x4010, 0x4ff0],
///     0x4010 => vec![0x4ff0],
///     _ => vec![],
/// });
/// let tree = DominatorTree::of(&graph);
/// let idom = tree.idom(graph.node(&0x4ff0).unwrap()).unwrap();
/// assert_eq!(graph.key(idom), Some(&0x4000));
/// ```
#[derive(Clone, Debug)]
pub struct Interned<K> {
    graph: Graph,
    keys: Vec<K>,
    nodes: HashMap<K, u32>,
}

impl<K: Clone + Eq + Hash> Interned<K> {
    /// Explores from `root`, calling `successors` once for each key that it reaches.
    pub fn explore<I: IntoIterator<Item = K>>(
        root: K,
        mut successors: impl FnMut(&K) -> I,
    ) -> Self {
        let mut nodes = HashMap::from([(root.clone(), 0)]);
        let mut keys = vec![root];
        let mut edges = Vec::new();
        let mut from = 0;
        while let Some(key) = keys.get(from as usize) {
            for target in successors(key) {
                let to = *nodes.entry(target).or_insert_with_key(|target| {
                    keys.push(target.clone());
                    keys.len() as u32 - 1
                });
                edges.push((from, to));
            }
            from += 1;
        }
        Self {
            graph: Graph::from_edges(keys.len(), edges),
            keys,
            nodes,
        }
    }

    /// The node for `key`, if the root reaches it.
    pub fn node(&self, key: &K) -> Option<u32> {
        self.nodes.get(key).copied()
    }

    /// The key that `node` stands for.
    pub fn key(&self, node: u32) -> Option<&K> {
        self.keys.get(node as usize)
    }
}

impl<K> FlowGraph for Interned<K> {
    type Node = u32;

    fn entry(&self) -> Option<u32> {
        self.graph.entry()
    }

    fn node_count(&self) -> usize {
        self.graph.node_count()
    }

    fn successors(&self, node: u32) -> impl Iterator<Item = u32> {
        self.graph.successors(node)
    }
}
