//! All that it takes to put the IR into SSA form.

use crate::ir::{BlockId, Function, Inst, Value};
use lindom::ssa::{Construction, Definition, Solution};

impl lindom::FlowGraph for Function {
    type Node = BlockId;

    fn entry(&self) -> Option<BlockId> {
        Some(0)
    }

    fn node_count(&self) -> usize {
        self.blocks.len()
    }

    fn successors(&self, block: BlockId) -> impl Iterator<Item = BlockId> {
        self.blocks[block].successors.iter().copied()
    }
}

/// Replaces the loads and stores of locals by phis and copies.
pub fn construct(func: &mut Function) {
    let mut ssa = Construction::new();
    for (id, block) in func.blocks.iter().enumerate() {
        for &inst in &block.insts {
            if let Inst::Load(local) = func.insts[inst] {
                ssa.read(local, id, inst);
            } else if let Inst::Store(local, value) = func.insts[inst] {
                ssa.write(local, id, value);
                func.insts[inst] = Inst::Copy(value);
            }
        }
    }
    for (load, value) in add_phis(ssa.solve(func), func) {
        func.insts[load] = Inst::Copy(value);
    }
}

/// Adds the phis of `solution`, and returns each read with the value that it sees.
pub fn add_phis<V: Copy, R: Copy>(
    solution: &Solution<BlockId, V, R, Value>,
    func: &mut Function,
) -> Vec<(R, Value)> {
    let undefined = func.prepend(0, Inst::Const(0));
    let add_phi = |phi| func.prepend(solution.block(phi), Inst::Phi(Vec::new()));
    let phis: Vec<Value> = solution.phis().map(add_phi).collect();
    let value = |definition| match definition {
        Definition::Write(value) => value,
        Definition::Phi(phi) => phis[phi.index()],
        Definition::Undefined => undefined,
    };
    for phi in solution.phis() {
        let inputs = solution.inputs(phi).map(|it| (it.from, value(it.value)));
        func.insts[phis[phi.index()]] = Inst::Phi(inputs.collect());
    }
    let with_value = |(read, seen)| (read, value(seen));
    solution.reads().map(with_value).collect()
}
