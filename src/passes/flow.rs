//! A function's flow graph, copied out of its instructions.

use crate::FlowGraph;
use crate::graph::lists::Lists;
use crate::ir::{Block, Function};
use alloc::vec::Vec;

/// All that the analyses depend on. It is compact, where a function takes three scattered loads
/// for each block, and it shows whether an edit has changed anything.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Flow {
    entry: Option<Block>,
    successors: Lists<Block, Block>,
}

impl Flow {
    pub fn of(func: &Function) -> Self {
        let edges: Vec<_> = func
            .blocks()
            .flat_map(|from| func.successors(from).map(move |to| (from, to)))
            .collect();
        Self {
            entry: func.entry(),
            successors: Lists::grouped(func.node_count(), &edges),
        }
    }
}

impl FlowGraph for Flow {
    type Node = Block;

    fn entry(&self) -> Option<Block> {
        self.entry
    }

    fn node_count(&self) -> usize {
        self.successors.key_count()
    }

    fn successors(&self, block: Block) -> impl Iterator<Item = Block> {
        self.successors[block].iter().copied()
    }
}
