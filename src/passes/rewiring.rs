//! Changing edges, with a dominator tree that follows.

use crate::dom::{DominatorUpdater, Edit};
use crate::ir::{Block, Edge, Function, Instruction, Op};
use alloc::vec::Vec;

pub(super) struct Rewiring<'a> {
    pub func: &'a mut Function,
    /// Made at the first change, so that a pass with nothing to do pays nothing.
    tree: Option<DominatorUpdater<Block>>,
    batch: Vec<Edit<Block>>,
}

impl<'a> Rewiring<'a> {
    pub fn new(func: &'a mut Function) -> Self {
        Self {
            func,
            tree: None,
            batch: Vec::new(),
        }
    }

    fn begin(&mut self) -> &mut DominatorUpdater<Block> {
        self.tree
            .get_or_insert_with(|| DominatorUpdater::of(&*self.func))
    }

    /// Replaces one edge of `from`.
    pub fn redirect(&mut self, from: Block, index: usize, edge: Edge) {
        self.begin();
        // Inserting first spares the tree a region that dies and is revived.
        self.batch.extend([
            Edit::InsertEdge(from, edge.target),
            Edit::DeleteEdge(from, self.func.edges(from)[index].target),
        ]);
        let terminator = self.func.terminator(from).expect("the block has edges");
        self.func[terminator].edges_mut()[index] = edge;
    }

    /// Ends `from` with a jump, in place of its terminator if it has one.
    pub fn set_jump(&mut self, from: Block, edge: Edge) {
        self.begin();
        self.batch.push(Edit::InsertEdge(from, edge.target));
        self.batch.extend(
            self.func
                .edges(from)
                .iter()
                .map(|old| Edit::DeleteEdge(from, old.target)),
        );
        let jump = Instruction::branch(Op::Jump, &[], [edge]);
        match self.func.terminator(from) {
            Some(terminator) => self.func[terminator] = jump,
            None => _ = self.func.append(from, jump),
        }
    }

    /// The tree of the function as it is now.
    pub fn tree(&mut self) -> &DominatorUpdater<Block> {
        let batch = core::mem::take(&mut self.batch);
        let tree = self.begin();
        tree.apply(batch).expect("the edits are the function's own");
        tree
    }

    /// Removes the blocks that the changes have cut off.
    pub fn finish(mut self) {
        if self.tree.is_some() {
            let mut dead: Vec<_> = self.func.blocks().collect();
            let tree = self.tree();
            dead.retain(|&block| !tree.is_reachable(block));
            dead.into_iter()
                .for_each(|block| self.func.remove_block(block));
        }
    }
}

pub(super) fn remove_unreachable(cx: &mut super::Context) {
    let dead: Vec<_> = cx
        .func()
        .blocks()
        .filter(|&block| !cx.dominators().is_reachable(block))
        .collect();
    if !dead.is_empty() {
        cx.edit(|func| dead.into_iter().for_each(|block| func.remove_block(block)));
    }
}
