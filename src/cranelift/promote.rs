//! Promoting stack slots to SSA values, like LLVM's mem2reg.

use super::slots::{Access, Verdict, access, judge, slot_address};
use crate::passes::aliases::Aliases;
use crate::ssa::{Construction, Definition};
use crate::{DominatorTree, FlowGraph};
use alloc::{vec, vec::Vec};
use core::fmt;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::immediates::Ieee16;
use cranelift_codegen::ir::{
    Block, Function, Inst, InstBuilder, InstructionData, StackSlot, Type, Value, types,
};
use cranelift_entity::{EntitySet, SecondaryMap};

/// Turns stack slots into SSA values. Keep one, to reuse its analyses' memory for each function.
///
/// A slot is promoted if its address is used only by plain loads and stores, these agree in offset,
/// type and byte order, and no key, stack map or debug tag exposes it. It then stays declared, with
/// size 0. A load before any store gives zero. Every other slot is left as it is.
///
/// ```
/// use lindom::cranelift::{SlotPromoter, codegen::Context};
///
/// let (mut context, mut promoter) = (Context::new(), SlotPromoter::new());
/// // Build `context.func`, and before compiling it:
/// promoter.run(&mut context.func);
/// ```
#[derive(Default)]
pub struct SlotPromoter {
    tree: DominatorTree<Block>,
    ssa: Construction<Block, StackSlot, (StackSlot, Value), Value>,
    verdicts: SecondaryMap<StackSlot, Verdict>,
}

impl SlotPromoter {
    /// A promoter that has allocated nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Promotes the slots of `func`, which must pass Cranelift's verifier, and returns how many.
    /// The flow graph stays as it is.
    pub fn run(&mut self, func: &mut Function) -> usize {
        judge(func, &mut self.verdicts);
        let is_promoted = |slot| matches!(self.verdicts[slot], Verdict::Promotable(_));
        let promoted: Vec<_> = func
            .sized_stack_slots
            .keys()
            .filter(|&slot| is_promoted(slot))
            .collect();
        if promoted.is_empty() {
            return 0;
        }
        self.tree.compute(func);

        let mut obsolete = Vec::new();
        for block in func.layout.blocks() {
            for inst in func.layout.block_insts(block) {
                match access(func, inst).filter(|access| is_promoted(access.slot)) {
                    Some(Access {
                        slot, stored: None, ..
                    }) => self
                        .ssa
                        .read(slot, block, (slot, func.dfg.first_result(inst))),
                    Some(Access {
                        slot,
                        stored: Some(value),
                        ..
                    }) => self.ssa.write(slot, block, func.dfg.resolve_aliases(value)),
                    None if slot_address(func, inst).is_some_and(|(slot, _)| is_promoted(slot)) => {
                    }
                    None => continue,
                }
                obsolete.push(inst);
            }
        }
        let solution = self.ssa.solve_with(func, &self.tree);

        let mut dead_edges = SecondaryMap::<Block, Vec<(Block, usize)>>::new();
        for from in func
            .layout
            .blocks()
            .filter(|&block| !self.tree.is_reachable(block))
        {
            for (index, to) in func.successors(from).enumerate() {
                dead_edges[to].push((from, index));
            }
        }
        let mut rewriter = Rewriter {
            func,
            verdicts: &self.verdicts,
            unshared: EntitySet::new(),
        };
        let params: Vec<Value> = solution
            .phis()
            .map(|phi| rewriter.add_param(solution.block(phi), solution.variable(phi)))
            .collect();
        let mut zeros = SecondaryMap::<StackSlot, Option<Value>>::new();
        let mut value_of = |rewriter: &mut Rewriter, slot, seen| match seen {
            Definition::Write(value) => value,
            Definition::Phi(phi) => params[phi.index()],
            Definition::Undefined => {
                *zeros[slot].get_or_insert_with(|| rewriter.add_undefined(slot))
            }
        };
        for phi in solution.phis() {
            let slot = solution.variable(phi);
            for input in solution.inputs(phi) {
                let value = value_of(&mut rewriter, slot, input.value);
                rewriter.add_argument(input.from, input.index, value);
            }
            for &(from, index) in &dead_edges[solution.block(phi)] {
                let value = value_of(&mut rewriter, slot, Definition::Undefined);
                rewriter.add_argument(from, index, value);
            }
        }
        let mut aliases = Aliases::default();
        for ((slot, result), seen) in solution.reads() {
            aliases.insert(result, value_of(&mut rewriter, slot, seen));
        }
        for inst in obsolete {
            func.layout.remove_inst(inst);
        }
        for ((_, value), _) in solution.reads() {
            let load = func.dfg.value_def(value).unwrap_inst();
            func.dfg.clear_results(load);
            func.dfg.change_to_alias(value, aliases.resolve(value));
        }
        func.dfg.resolve_all_aliases();
        promoted
            .iter()
            .for_each(|&slot| func.sized_stack_slots[slot].size = 0);
        promoted.len()
    }
}

impl fmt::Debug for SlotPromoter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SlotPromoter").finish_non_exhaustive()
    }
}

struct Rewriter<'a> {
    func: &'a mut Function,
    verdicts: &'a SecondaryMap<StackSlot, Verdict>,
    unshared: EntitySet<Inst>,
}

impl Rewriter<'_> {
    fn ty(&self, slot: StackSlot) -> Type {
        let Verdict::Promotable(shape) = self.verdicts[slot] else {
            unreachable!("only these have accesses")
        };
        shape.ty
    }

    /// Gives a branch tables and argument lists of its own, since Cranelift lets edges share them.
    fn unshare(&mut self, inst: Inst) {
        let dfg = &mut self.func.dfg;
        match &mut dfg.insts[inst] {
            InstructionData::BranchTable { table, .. } => {
                *table = dfg.jump_tables.push(dfg.jump_tables[*table].clone())
            }
            InstructionData::TryCall { exception, .. }
            | InstructionData::TryCallIndirect { exception, .. } => {
                *exception = dfg
                    .exception_tables
                    .push(dfg.exception_tables[*exception].clone());
            }
            _ => {}
        }
        for call in
            dfg.insts[inst].branch_destination_mut(&mut dfg.jump_tables, &mut dfg.exception_tables)
        {
            *call = call.deep_clone(&mut dfg.value_lists);
        }
    }

    fn add_param(&mut self, block: Block, slot: StackSlot) -> Value {
        let ty = self.ty(slot);
        self.func.dfg.append_block_param(block, ty)
    }

    fn add_argument(&mut self, from: Block, edge: usize, value: Value) {
        let inst = self
            .func
            .layout
            .last_inst(from)
            .expect("the block has edges");
        if self.unshared.insert(inst) {
            self.unshare(inst);
        }
        let dfg = &mut self.func.dfg;
        let calls =
            dfg.insts[inst].branch_destination_mut(&mut dfg.jump_tables, &mut dfg.exception_tables);
        calls[edge].append_argument(value, &mut dfg.value_lists);
    }

    fn add_undefined(&mut self, slot: StackSlot) -> Value {
        let (ty, entry) = (
            self.ty(slot),
            self.func
                .layout
                .entry_block()
                .expect("the function has accesses"),
        );
        let mut cursor = FuncCursor::new(self.func).at_first_insertion_point(entry);
        match ty {
            types::F16 => cursor.ins().f16const(Ieee16::with_bits(0)),
            types::F32 => cursor.ins().f32const(0.0),
            types::F64 => cursor.ins().f64const(0.0),
            types::I128 => {
                let half = cursor.ins().iconst(types::I64, 0);
                cursor.ins().uextend(ty, half)
            }
            _ if ty.is_int() => cursor.ins().iconst(ty, 0),
            _ => {
                let zeros = cursor
                    .func
                    .dfg
                    .constants
                    .insert(vec![0; ty.bytes() as usize].into());
                if ty.is_vector() {
                    cursor.ins().vconst(ty, zeros)
                } else {
                    cursor.ins().f128const(zeros)
                }
            }
        }
    }
}
