//! Choosing the allocations whose bounds are looked up before a loop, and not at each access.
//!
//! In a loop that cannot change the heap's table, `load (array + i)` most likely stays within the
//! allocation of `array`. So that allocation's bounds are looked up once, before the loop. They are
//! only a guess: an address outside them gets the full check.

use crate::analysis::{Loop, LoopForest};
use crate::ir::{Block, Function, Inst, Op, Value};
use crate::{DominatorTree, FlowGraph};
use alloc::vec::Vec;
use cranelift_entity::{EntitySet, SecondaryMap};
use hashbrown::HashMap;

/// How many sums are looked through for an array, and how many loops it is hoisted out of.
const MAX_STEPS: usize = 4;

/// More arrays than this do not fit the registers.
const MAX_PER_LOOP: usize = 4;

/// The bounds of the allocation at `array`, as they are at the end of `block`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Lookup {
    pub array: Value,
    pub block: Block,
}

#[derive(Default)]
pub(super) struct Hoisting {
    /// The arrays to look up at the end of each block.
    pub arrays: SecondaryMap<Block, Vec<Value>>,
    /// The lookup that each of some accesses tries first.
    pub guesses: HashMap<Inst, Lookup>,
}

struct Planner<'a> {
    func: &'a Function,
    tree: &'a DominatorTree<Block>,
    /// The headers of the loops that may change the table, or that have another way in than an
    /// edge from their header's idom.
    unfit: EntitySet<Block>,
}

impl Hoisting {
    pub fn plan(func: &Function, tree: &DominatorTree<Block>, loops: &LoopForest<Block>) -> Self {
        let planner = Planner {
            func,
            tree,
            unfit: unfit_loops(func, tree, loops),
        };
        let mut hoisting = Self::default();
        for block in tree.preorder() {
            let Some(innermost) = loops.innermost(block) else {
                continue;
            };
            for inst in func.insts(block) {
                if let Some(lookup) = planner.lookup_for(inst, innermost) {
                    hoisting.add(inst, lookup);
                }
            }
        }
        hoisting
    }

    fn add(&mut self, access: Inst, lookup: Lookup) {
        let arrays = &mut self.arrays[lookup.block];
        if !arrays.contains(&lookup.array) {
            if arrays.len() == MAX_PER_LOOP {
                return;
            }
            arrays.push(lookup.array);
        }
        self.guesses.insert(access, lookup);
    }
}

fn unfit_loops(
    func: &Function,
    tree: &DominatorTree<Block>,
    loops: &LoopForest<Block>,
) -> EntitySet<Block> {
    let mut unfit = EntitySet::new();
    let changes_table = |inst: Inst| matches!(func[inst].op(), Op::Alloc | Op::Free | Op::Call(_));
    for block in tree.preorder() {
        if func.insts(block).any(changes_table) {
            let mut around = loops.innermost(block);
            while let Some(body) = around.filter(|body| unfit.insert(body.header())) {
                around = body.parent();
            }
        }
    }
    for block in tree.preorder() {
        for target in func.successors(block) {
            if let Some(body) = loops.innermost(target)
                && !body.contains(block)
                && (body.is_irreducible() || tree.idom(target) != Some(block))
            {
                unfit.insert(body.header());
            }
        }
    }
    unfit
}

impl Planner<'_> {
    fn is_fit(&self, body: Loop<Block>) -> bool {
        !self.unfit.contains(body.header()) && !body.is_irreducible()
    }

    fn varies_in(&self, body: Loop<Block>, value: Value) -> bool {
        let home = self.func.defining_block(value);
        home.is_some_and(|home| body.contains(home))
    }

    fn lookup_for(&self, access: Inst, innermost: Loop<Block>) -> Option<Lookup> {
        let address = match (self.func[access].op(), self.func[access].args()) {
            (Op::Load(_), &[address]) | (Op::Store, &[_, address]) => address,
            _ => return None,
        };
        if !self.is_fit(innermost) {
            return None;
        }
        let array = self.array_of(address, innermost)?;
        let outward = core::iter::successors(Some(innermost), |body| body.parent());
        let can_leave = |&body: &Loop<Block>| self.is_fit(body) && !self.varies_in(body, array);
        let outermost = outward.take(MAX_STEPS).take_while(can_leave).last()?;
        Some(Lookup {
            array,
            block: self.tree.idom(outermost.header())?,
        })
    }

    /// The first term of a sum, if that stays the same throughout `body`.
    fn array_of(&self, mut address: Value, body: Loop<Block>) -> Option<Value> {
        for _ in 0..MAX_STEPS {
            if !self.varies_in(body, address) {
                return Some(address);
            }
            let sum = &self.func[self.func.defining_inst(address)?];
            if !matches!(sum.op(), Op::Iadd | Op::Isub | Op::Copy(_)) {
                return None;
            }
            address = sum.args()[0];
        }
        None
    }
}
