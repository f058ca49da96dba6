//! SSA construction for any IR with block parameters: lindom's variables and Cranelift's slots.
//!
//! Each variable is renamed on its own, by looking up the nearest dominating definition. So the
//! cost is that of its accesses and phis, and no walk of the tree keeps a stack for each variable.

use super::Ssa;
use super::aliases::Aliases;
use super::incoming::incoming;
use crate::analysis::PhiPlacement;
use crate::graph::lists::{Column, Lists};
use crate::{FlowGraph, Node};
use alloc::vec::Vec;
use cranelift_entity::EntityRef;

/// What promotion does to a function.
pub(crate) trait Target {
    type Graph: FlowGraph;
    type Value: EntityRef;
    type Variable: EntityRef;

    fn graph(&self) -> &Self::Graph;

    /// All blocks, since edges from unreachable ones need arguments too.
    fn blocks(&self) -> impl Iterator<Item = Block<Self>>;

    fn add_param(&mut self, block: Block<Self>, variable: Self::Variable) -> Self::Value;

    fn add_argument(&mut self, from: Block<Self>, edge: usize, value: Self::Value);

    /// Adds a value at the start of the entry, for reads that no write reaches.
    fn add_undefined(&mut self, variable: Self::Variable) -> Self::Value;
}

type Block<T> = <<T as Target>::Graph as FlowGraph>::Node;

/// The reads and writes of a function's variables, given block by block and in order.
pub(crate) struct Accesses<B, V: EntityRef> {
    /// By variable: the last write in each block, and the reads that come before the first.
    writes: Vec<(usize, (B, V))>,
    exposed_reads: Vec<(usize, (B, V))>,
    /// Each variable's latest entry in `writes`.
    latest: Column<usize, Option<usize>>,
    aliases: Aliases<V>,
}

impl<B: Node, V: EntityRef> Accesses<B, V> {
    pub fn new(variables: usize) -> Self {
        let mut latest = Column::default();
        latest.reset(variables, None);
        Self {
            writes: Vec::new(),
            exposed_reads: Vec::new(),
            latest,
            aliases: Aliases::default(),
        }
    }

    fn written(&mut self, variable: usize, block: B) -> Option<&mut V> {
        let (home, value) = &mut self.writes[self.latest[variable]?].1;
        (*home == block).then_some(value)
    }

    /// Leave out the writes of unreachable blocks, where values may depend on each other in a cycle.
    pub fn write(&mut self, variable: impl EntityRef, block: B, value: V) {
        if let Some(earlier) = self.written(variable.index(), block) {
            *earlier = value;
        } else {
            self.latest[variable.index()] = Some(self.writes.len());
            self.writes.push((variable.index(), (block, value)));
        }
    }

    pub fn read(&mut self, variable: impl EntityRef, block: B, result: V) {
        match self.written(variable.index(), block) {
            Some(&mut value) => self.aliases.insert(result, value),
            None => self.exposed_reads.push((variable.index(), (block, result))),
        }
    }

    /// Adds the phis and their arguments. Returns what each read's result stands for.
    pub fn promote<T>(
        mut self,
        target: &mut T,
        placement: &mut PhiPlacement<B>,
        form: Ssa,
    ) -> Aliases<V>
    where
        T: Target<Value = V, Graph: FlowGraph<Node = B>>,
    {
        let incoming = incoming(target.graph(), target.blocks());
        let [writes, reads] =
            [&self.writes, &self.exposed_reads].map(|list| Lists::grouped(self.latest.len(), list));
        // By block: the current variable's phi, if it has one, and its value at the end.
        let (mut phi_of, mut at_end) = (Column::default(), Column::default());
        phi_of.reset(target.graph().node_count(), None);
        at_end.reset(target.graph().node_count(), None);
        for index in 0..self.latest.len() {
            let (variable, writes, reads) =
                (T::Variable::new(index), &writes[index], &reads[index]);
            let [writers, readers] =
                [writes, reads].map(|accesses| accesses.iter().map(|access| access.0));
            let phis = match form {
                Ssa::Minimal => placement.place(writers),
                Ssa::SemiPruned if readers.clone().any(|block| placement.is_reachable(block)) => {
                    placement.place(writers)
                }
                Ssa::SemiPruned | Ssa::Pruned => placement.place_pruned(writers, readers),
            };
            let phis = phis.to_vec();
            for &block in &phis {
                phi_of[block] = Some(target.add_param(block, variable));
                at_end[block] = phi_of[block];
            }
            writes
                .iter()
                .for_each(|&(block, value)| at_end[block] = Some(value));

            placement.prepare_renaming();
            let mut undefined = None;
            let mut value_from = |source: Option<B>, target: &mut T| {
                source.and_then(|block| at_end[block]).unwrap_or_else(|| {
                    *undefined.get_or_insert_with(|| target.add_undefined(variable))
                })
            };
            for &(block, result) in reads {
                let value = phi_of[block]
                    .unwrap_or_else(|| value_from(placement.reaching_start(block), target));
                self.aliases.insert(result, value);
            }
            for block in phis {
                phi_of[block] = None;
                for &(from, edge) in &incoming[block] {
                    let value = value_from(placement.reaching_end(from), target);
                    target.add_argument(from, edge, value);
                }
            }
        }
        self.aliases
    }
}
