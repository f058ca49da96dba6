//! A graph as a Cranelift function that has nothing but branches.

use lindom::cranelift::codegen::cursor::{Cursor, FuncCursor};
use lindom::cranelift::codegen::dominator_tree::DominatorTree;
use lindom::cranelift::codegen::flowgraph::ControlFlowGraph;
use lindom::cranelift::codegen::ir::{Block, Function, InstBuilder, JumpTableData, Value, types};
use lindom::{FlowGraph, Graph};

/// A function with all that Cranelift's analyses are given, which is not timed.
pub struct Prepared<'a> {
    pub func: &'a Function,
    pub cfg: ControlFlowGraph,
    pub tree: DominatorTree,
}

impl<'a> Prepared<'a> {
    pub fn new(func: &'a Function) -> Self {
        let cfg = ControlFlowGraph::with_function(func);
        let tree = DominatorTree::with_function(func, &cfg);
        Self { func, cfg, tree }
    }
}

/// Each node becomes the block with its number.
pub fn function(graph: &Graph) -> Function {
    let mut func = Function::new();
    for _ in 0..graph.node_count() {
        func.dfg.make_block();
    }
    let selector = func.dfg.append_block_param(Block::from_u32(0), types::I32);
    let mut cursor = FuncCursor::new(&mut func);
    for node in 0..graph.node_count() as u32 {
        cursor.insert_block(Block::from_u32(node));
        let targets: Vec<_> = graph.successors(node).map(Block::from_u32).collect();
        branch(&mut cursor, selector, &targets);
    }
    func
}

fn branch(cursor: &mut FuncCursor, selector: Value, targets: &[Block]) {
    match *targets {
        [] => cursor.ins().return_(&[]),
        [only] => cursor.ins().jump(only, &[]),
        [first, second] => cursor.ins().brif(selector, first, &[], second, &[]),
        _ => {
            let dfg = &mut cursor.func.dfg;
            let calls: Vec<_> = targets.iter().map(|&to| dfg.block_call(to, &[])).collect();
            let table = JumpTableData::new(calls[0], &calls[1..]);
            let table = cursor.func.create_jump_table(table);
            cursor.ins().br_table(selector, table)
        }
    };
}
