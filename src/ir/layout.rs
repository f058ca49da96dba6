//! The order of blocks in a function, and of instructions in each block: doubly linked lists.

use super::{Block, Inst};
use core::iter::successors;
use cranelift_entity::PrimaryMap;
use cranelift_entity::packed_option::PackedOption;

/// The gap between the ranks of instructions that are appended.
const STRIDE: u64 = 1 << 20;

#[derive(Clone, Copy, Debug, Default)]
struct BlockLinks {
    previous: PackedOption<Block>,
    next: PackedOption<Block>,
    first: PackedOption<Inst>,
    last: PackedOption<Inst>,
}

#[derive(Clone, Copy, Debug, Default)]
struct InstLinks {
    previous: PackedOption<Inst>,
    next: PackedOption<Inst>,
    owner: PackedOption<Block>,
    /// Ranks grow along a block, so that two instructions compare in constant time.
    rank: u64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Layout {
    first: PackedOption<Block>,
    last: PackedOption<Block>,
    blocks: PrimaryMap<Block, BlockLinks>,
    insts: PrimaryMap<Inst, InstLinks>,
}

impl Layout {
    pub fn reserve(&mut self, blocks: usize, insts: usize) {
        self.blocks.reserve(blocks);
        self.insts.reserve(insts);
    }

    /// Makes room for the function's next block, which is not yet placed.
    #[inline]
    pub fn add_block(&mut self) {
        self.blocks.push(BlockLinks::default());
    }

    /// The same for its next instruction.
    #[inline]
    pub fn add_inst(&mut self) {
        self.insts.push(InstLinks::default());
    }

    #[inline]
    pub fn blocks(&self) -> impl Iterator<Item = Block> {
        successors(self.first_block(), |&block| self.next_block(block))
    }

    #[inline]
    pub fn first_block(&self) -> Option<Block> {
        self.first.expand()
    }

    #[inline]
    pub fn next_block(&self, block: Block) -> Option<Block> {
        self.blocks[block].next.expand()
    }

    pub fn contains(&self, block: Block) -> bool {
        let links = self.blocks.get(block);
        links.is_some_and(|links| links.previous.is_some()) || self.first == block.into()
    }

    #[inline]
    pub fn insts(&self, block: Block) -> impl Iterator<Item = Inst> {
        successors(self.first(block), |&inst| self.next(inst))
    }

    #[inline]
    pub fn first(&self, block: Block) -> Option<Inst> {
        self.blocks.get(block)?.first.expand()
    }

    #[inline]
    pub fn last(&self, block: Block) -> Option<Inst> {
        self.blocks.get(block)?.last.expand()
    }

    #[inline]
    pub fn next(&self, inst: Inst) -> Option<Inst> {
        self.insts[inst].next.expand()
    }

    #[inline]
    pub fn owner(&self, inst: Inst) -> Option<Block> {
        self.insts.get(inst)?.owner.expand()
    }

    pub fn precedes(&self, a: Inst, b: Inst) -> bool {
        self.owner(a).is_some()
            && self.owner(a) == self.owner(b)
            && self.insts[a].rank < self.insts[b].rank
    }

    /// Puts `block` before another, or at the end, wherever it was.
    #[inline]
    pub fn place_block(&mut self, block: Block, before: Option<Block>) {
        assert!(
            before.is_none_or(|other| other != block && self.contains(other)),
            "no such place for {block}"
        );
        self.remove_block(block);
        let previous = before.map_or(self.last, |next| self.blocks[next].previous);
        self.link_blocks(previous, block.into());
        self.link_blocks(block.into(), before.into());
    }

    #[inline]
    pub fn remove_block(&mut self, block: Block) {
        if self.contains(block) {
            let previous = self.blocks[block].previous.take();
            let next = self.blocks[block].next.take();
            self.link_blocks(previous.into(), next.into());
        }
    }

    /// Puts an instruction that is in no block at the end of `block`.
    #[inline]
    pub fn append_inst(&mut self, inst: Inst, block: Block) {
        let ends = &mut self.blocks[block];
        let previous = core::mem::replace(&mut ends.last, inst.into());
        let mut rank = STRIDE;
        if let Some(previous) = previous.expand() {
            self.insts[previous].next = inst.into();
            rank += self.insts[previous].rank;
        } else {
            ends.first = inst.into();
        }
        self.insts[inst] = InstLinks {
            previous,
            next: None.into(),
            owner: block.into(),
            rank,
        };
    }

    /// Puts `inst` just before another, wherever it was.
    pub fn place_before(&mut self, inst: Inst, before: Inst) {
        assert!(before != inst, "{inst} cannot go before itself");
        let block = self.owner(before);
        let block = block.expect("the other instruction was removed");
        self.remove_inst(inst);
        self.link_insts(block, self.insts[before].previous, inst.into());
        self.link_insts(block, inst.into(), before.into());
        self.insts[inst].owner = block.into();
        self.rank(inst);
    }

    #[inline]
    pub fn remove_inst(&mut self, inst: Inst) {
        let links = core::mem::take(&mut self.insts[inst]);
        if let Some(block) = links.owner.expand() {
            self.link_insts(block, links.previous, links.next);
        }
    }

    /// Makes two blocks neighbours. `None` stands for an end of the function.
    #[inline]
    fn link_blocks(&mut self, previous: PackedOption<Block>, next: PackedOption<Block>) {
        match previous.expand() {
            Some(previous) => self.blocks[previous].next = next,
            None => self.first = next,
        }
        match next.expand() {
            Some(next) => self.blocks[next].previous = previous,
            None => self.last = previous,
        }
    }

    /// Makes two instructions neighbours. `None` stands for an end of `block`.
    #[inline]
    fn link_insts(&mut self, block: Block, previous: PackedOption<Inst>, next: PackedOption<Inst>) {
        match previous.expand() {
            Some(previous) => self.insts[previous].next = next,
            None => self.blocks[block].first = next,
        }
        match next.expand() {
            Some(next) => self.insts[next].previous = previous,
            None => self.blocks[block].last = previous,
        }
    }

    /// Ranks a new instruction. As in Dietz and Sleator's lists, it spreads out the shortest run of
    /// k instructions that has room for k², which takes O(log n) amortized steps.
    fn rank(&mut self, inst: Inst) {
        let previous = self.insts[inst].previous.expand();
        let floor = previous.map_or(0, |previous| self.insts[previous].rank);
        let mut run = 1;
        let mut after_run = self.next(inst);
        while let Some(next) = after_run
            && self.insts[next].rank - floor <= (run + 1) * (run + 1)
        {
            run += 1;
            after_run = self.next(next);
        }
        let gap = after_run.map_or(STRIDE, |next| (self.insts[next].rank - floor) / (run + 1));
        let mut next = Some(inst);
        for step in 1..=run {
            let inst = next.expect("the run was just walked");
            self.insts[inst].rank = floor + step * gap;
            next = self.next(inst);
        }
    }
}
