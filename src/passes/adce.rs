//! Aggressive dead code elimination. Needs control dependence; changes the flow graph.

use super::incoming::incoming;
use super::rewiring::{Rewiring, remove_unreachable};
use super::{Context, Pass};
use crate::ir::{Block, Definition, Function, Inst, Op, Value};
use alloc::vec::Vec;
use cranelift_entity::{EntitySet, SecondaryMap};

/// Removes every instruction, parameter and branch that nothing observable depends on.
///
/// Effects, whatever may trap, and all loops stay, since a loop may never end.
#[derive(Clone, Copy, Debug)]
pub struct Adce;

#[derive(Default)]
struct Live {
    insts: EntitySet<Inst>,
    values: EntitySet<Value>,
    blocks: EntitySet<Block>,
}

enum Need {
    Inst(Inst),
    Value(Value),
}

impl Pass for Adce {
    fn name(&self) -> &str {
        "adce"
    }

    fn run(&mut self, cx: &mut Context) {
        remove_unreachable(cx);
        let (live, func) = (mark(cx), cx.func());
        let (mut dead, mut bypasses) = (Vec::new(), Vec::new());
        for block in func.blocks() {
            for inst in func.insts(block).filter(|&inst| !live.insts.contains(inst)) {
                match func[inst].op() {
                    Op::Jump => {}
                    // Nothing between a dead branch and its post-dominator is live, nor is any
                    // parameter of that: it would depend on the branch.
                    Op::Brif | Op::Switch => {
                        bypasses.extend(cx.post_dominators().idom(block).map(|join| (block, join)))
                    }
                    _ => dead.push(inst),
                }
            }
        }
        cx.edit(|func| {
            dead.into_iter().for_each(|inst| func.remove(inst));
            func.retain_params(|param| live.values.contains(param));
            let mut rewiring = Rewiring::new(func);
            bypasses
                .into_iter()
                .for_each(|(block, join)| rewiring.set_jump(block, join.into()));
            rewiring.finish();
        });
    }
}

/// What must stay whether or not anything uses it.
fn roots(cx: &Context) -> Vec<Need> {
    let func = cx.func();
    let (mut roots, mut seen) = (Vec::new(), EntitySet::new());
    for block in cx.dominators().reverse_postorder() {
        seen.insert(block);
        let is_root = |&inst: &Inst| match func[inst].op() {
            Op::Jump | Op::Brif | Op::Switch => func[inst]
                .edges()
                .iter()
                .any(|edge| seen.contains(edge.target)),
            Op::Read(_) => false,
            _ => !func.is_harmless(inst),
        };
        roots.extend(func.insts(block).filter(is_root).map(Need::Inst));
    }
    roots
}

fn mark(cx: &Context) -> Live {
    let func = cx.func();
    let terminator = |block| Need::Inst(func.terminator(block).expect("the function is valid"));
    let (incoming, positions) = (incoming(cx.flow(), func.blocks()), positions(func));
    let mut control = cx.control_dependence().closure();
    let (mut live, mut worklist) = (Live::default(), roots(cx));
    while let Some(need) = worklist.pop() {
        match need {
            Need::Inst(inst) if live.insts.insert(inst) => {
                worklist.extend(func[inst].args().iter().copied().map(Need::Value));
                let block = func.block_of(inst).expect("it is in the function");
                if live.blocks.insert(block) {
                    control.add(block, |branch| worklist.push(terminator(branch)));
                }
            }
            Need::Value(value) if live.values.insert(value) => match func.definition(value) {
                Some(Definition::Param(block)) => {
                    for &(from, edge) in &incoming[block] {
                        worklist.extend([
                            terminator(from),
                            Need::Value(func.edges(from)[edge].args[positions[value]]),
                        ]);
                    }
                }
                Some(Definition::Result(inst)) => worklist.push(Need::Inst(inst)),
                None => {}
            },
            _ => {}
        }
    }
    live
}

/// Each parameter's place in its block.
fn positions(func: &Function) -> SecondaryMap<Value, usize> {
    func.blocks()
        .flat_map(|block| func.params(block).iter().copied().zip(0..))
        .collect()
}
