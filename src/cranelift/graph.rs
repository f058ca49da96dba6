//! Cranelift's functions as flow graphs, read straight from their terminators.

use crate::FlowGraph;
use cranelift_codegen::ir::{Block, Function};

crate::entity_node!(Block);

impl FlowGraph for Function {
    type Node = Block;

    #[inline]
    fn entry(&self) -> Option<Block> {
        self.layout.entry_block()
    }

    #[inline]
    fn node_count(&self) -> usize {
        self.dfg.num_blocks()
    }

    #[inline]
    fn successors(&self, block: Block) -> impl Iterator<Item = Block> {
        let dfg = &self.dfg;
        let terminator = self.layout.last_inst(block).map(|inst| &dfg.insts[inst]);
        let calls = terminator.map_or(&[][..], |data| {
            data.branch_destination(&dfg.jump_tables, &dfg.exception_tables)
        });
        calls.iter().map(|call| call.block(&dfg.value_lists))
    }
}
