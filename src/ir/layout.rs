//! The order of blocks in a function, and of instructions in each block.

use super::{Block, Inst};
use core::iter::successors;
use cranelift_entity::packed_option::{PackedOption, ReservedValue};
use cranelift_entity::{EntityRef, SecondaryMap};

/// An item's neighbours in a doubly linked list, or the list's last and first items.
#[derive(Clone, Copy, Debug)]
struct Links<E: ReservedValue> {
    previous: PackedOption<E>,
    next: PackedOption<E>,
}

impl<E: ReservedValue> Default for Links<E> {
    fn default() -> Self {
        Self {
            previous: None.into(),
            next: None.into(),
        }
    }
}

/// A list in which `None` stands both before the first item and after the last.
struct List<'a, E: EntityRef + ReservedValue> {
    ends: &'a mut Links<E>,
    links: &'a mut SecondaryMap<E, Links<E>>,
}

impl<E: EntityRef + ReservedValue> List<'_, E> {
    fn at(&mut self, item: PackedOption<E>) -> &mut Links<E> {
        item.expand()
            .map_or(&mut *self.ends, |item| &mut self.links[item])
    }

    fn insert(&mut self, item: E, before: Option<E>) {
        let previous = core::mem::replace(&mut self.at(before.into()).previous, item.into());
        self.at(previous).next = item.into();
        self.links[item] = Links {
            previous,
            next: before.into(),
        };
    }

    fn remove(&mut self, item: E) {
        let Links { previous, next } = core::mem::take(&mut self.links[item]);
        self.at(previous).next = next;
        self.at(next).previous = previous;
    }
}

/// The gap between the ranks of instructions that are appended.
const STRIDE: u64 = 1 << 20;

#[derive(Clone, Debug, Default)]
pub(super) struct Layout {
    block_ends: Links<Block>,
    block_links: SecondaryMap<Block, Links<Block>>,
    inst_ends: SecondaryMap<Block, Links<Inst>>,
    inst_links: SecondaryMap<Inst, Links<Inst>>,
    owners: SecondaryMap<Inst, PackedOption<Block>>,
    /// Ranks grow along a block, so that two instructions compare in constant time.
    ranks: SecondaryMap<Inst, u64>,
}

impl Layout {
    pub fn blocks(&self) -> impl Iterator<Item = Block> {
        successors(self.block_ends.next.expand(), |&block| {
            self.block_links[block].next.expand()
        })
    }

    pub fn insts(&self, block: Block) -> impl Iterator<Item = Inst> {
        successors(self.inst_ends[block].next.expand(), |&inst| self.next(inst))
    }

    pub fn next(&self, inst: Inst) -> Option<Inst> {
        self.inst_links[inst].next.expand()
    }

    pub fn last(&self, block: Block) -> Option<Inst> {
        self.inst_ends[block].previous.expand()
    }

    pub fn contains(&self, block: Block) -> bool {
        self.block_links[block].previous.is_some() || self.block_ends.next == block.into()
    }

    pub fn owner(&self, inst: Inst) -> Option<Block> {
        self.owners[inst].expand()
    }

    pub fn precedes(&self, a: Inst, b: Inst) -> bool {
        self.owner(a).is_some() && self.owner(a) == self.owner(b) && self.ranks[a] < self.ranks[b]
    }

    /// Puts `block` before another, or at the end, wherever it was.
    pub fn place_block(&mut self, block: Block, before: Option<Block>) {
        assert!(
            before.is_none_or(|other| other != block && self.contains(other)),
            "no such place for {block}"
        );
        self.remove_block(block);
        List {
            ends: &mut self.block_ends,
            links: &mut self.block_links,
        }
        .insert(block, before);
    }

    pub fn remove_block(&mut self, block: Block) {
        if self.contains(block) {
            List {
                ends: &mut self.block_ends,
                links: &mut self.block_links,
            }
            .remove(block);
        }
    }

    /// Puts `inst` in `block`, before another or at the end, wherever it was.
    pub fn place_inst(&mut self, inst: Inst, block: Block, before: Option<Inst>) {
        assert!(before != Some(inst), "{inst} cannot go before itself");
        self.remove_inst(inst);
        List {
            ends: &mut self.inst_ends[block],
            links: &mut self.inst_links,
        }
        .insert(inst, before);
        self.owners[inst] = block.into();
        self.rank(inst);
    }

    pub fn remove_inst(&mut self, inst: Inst) {
        if let Some(block) = self.owners[inst].take() {
            List {
                ends: &mut self.inst_ends[block],
                links: &mut self.inst_links,
            }
            .remove(inst);
        }
    }

    /// Ranks a new instruction. As in Dietz and Sleator's lists, it spreads out the shortest run of
    /// k instructions that has room for k², which takes O(log n) amortized steps.
    fn rank(&mut self, inst: Inst) {
        let floor = self.inst_links[inst]
            .previous
            .expand()
            .map_or(0, |previous| self.ranks[previous]);
        let (mut run, mut after) = (1, self.next(inst));
        while let Some(next) =
            after.filter(|&next| self.ranks[next] - floor <= (run + 1) * (run + 1))
        {
            (run, after) = (run + 1, self.next(next));
        }
        let gap = after.map_or(STRIDE, |next| (self.ranks[next] - floor) / (run + 1));
        let mut next = Some(inst);
        for step in 1..=run {
            let inst = next.expect("the run was just walked");
            (self.ranks[inst], next) = (floor + step * gap, self.next(inst));
        }
    }
}
