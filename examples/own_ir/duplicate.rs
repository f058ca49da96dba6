//! A pass that breaks SSA form by copying a block, and then repairs it.

use crate::glue::add_phis;
use crate::ir::{BlockId, Function, Inst, Value};
use lindom::ssa::Construction;
use std::collections::HashMap;

/// One operand of an instruction.
#[derive(Clone, Copy)]
struct Operand {
    inst: Value,
    position: usize,
}

/// Gives the edge from `from` to `block` a copy of `block` to itself.
pub fn duplicate(func: &mut Function, from: BlockId, block: BlockId) {
    let copy = func.add_block();
    let twins = copy_insts(func, from, block, copy);
    move_edges(func, from, block, copy);
    repair(func, block, copy, &twins);
}

/// Returns each value of `block` with the value that stands for it in `copy`.
fn copy_insts(
    func: &mut Function,
    from: BlockId,
    block: BlockId,
    copy: BlockId,
) -> HashMap<Value, Value> {
    let mut twins = HashMap::new();
    for original in func.blocks[block].insts.clone() {
        let mut twin = func.insts[original].clone();
        if let (Inst::Phi(kept), Inst::Phi(moved)) = (&mut func.insts[original], &mut twin) {
            kept.retain(|&(source, _)| source != from);
            moved.retain(|&(source, _)| source == from);
        } else {
            for operand in twin.operands_mut() {
                *operand = twins.get(operand).copied().unwrap_or(*operand);
            }
        }
        twins.insert(original, func.append(copy, twin));
    }
    twins
}

fn move_edges(func: &mut Function, from: BlockId, block: BlockId, copy: BlockId) {
    let successors = &mut func.blocks[from].successors;
    let edge = successors.iter_mut().find(|to| **to == block).unwrap();
    *edge = copy;
    func.blocks[block]
        .predecessors
        .retain(|&source| source != from);
    func.blocks[copy].predecessors.push(from);

    for successor in func.blocks[block].successors.clone() {
        func.add_edge(copy, successor);
        for &inst in &func.blocks[successor].insts {
            if let Inst::Phi(inputs) = &mut func.insts[inst] {
                let &(_, value) = inputs.iter().find(|(source, _)| *source == block).unwrap();
                inputs.push((copy, value));
            }
        }
    }
}

/// Each value of `block` now has two definitions. So take it for a variable with two writes.
fn repair(func: &mut Function, block: BlockId, copy: BlockId, twins: &HashMap<Value, Value>) {
    let mut ssa = Construction::new();
    for &original in &func.blocks[block].insts {
        ssa.write(original, block, original);
        ssa.write(original, copy, twins[&original]);
    }
    // A real compiler would follow its use lists here.
    for (home, data) in func.blocks.iter().enumerate() {
        for &inst in &data.insts {
            let mut uses = Vec::new();
            match &mut func.insts[inst] {
                // A phi reads each input at the end of the block that passes it.
                Inst::Phi(inputs) => uses.clone_from(inputs),
                _ if home == block || home == copy => {}
                other => uses.extend(other.operands_mut().iter().map(|value| (home, **value))),
            }
            for (position, (reader, value)) in uses.into_iter().enumerate() {
                if twins.contains_key(&value) {
                    ssa.read(value, reader, Operand { inst, position });
                }
            }
        }
    }

    // Our phis name their inputs by block, so the index of an edge does not matter.
    let solution = ssa.repair(0, |block| {
        func.blocks[block]
            .predecessors
            .iter()
            .map(|&from| (from, 0))
    });
    for (operand, value) in add_phis(solution, func) {
        *func.insts[operand.inst].operands_mut()[operand.position] = value;
    }
}
