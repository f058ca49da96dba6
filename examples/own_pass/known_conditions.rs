//! Folds a branch whose condition a dominating branch has already decided.
//!
//! ```text
//!     brif c, yes, no              brif c, yes, no
//! yes:                      =>  yes:
//!     brif c, a, b                 jump a
//! ```

use lindom::FlowGraph;
use lindom::entity::SecondaryMap;
use lindom::ir::{Block, Function, Instruction, Op, Value};
use lindom::passes::{Context, Pass};

pub struct KnownConditions;

impl Pass for KnownConditions {
    fn name(&self) -> &str {
        "known-conditions"
    }

    fn run(&mut self, cx: &mut Context) {
        let func = cx.func();
        let mut edges_in = SecondaryMap::new();
        for block in func.blocks() {
            for target in func.successors(block) {
                edges_in[target] += 1;
            }
        }

        // Plan while the tree is at hand, and then change everything in one edit.
        let mut folds = Vec::new();
        for block in func.blocks() {
            if let Some(index) = known_edge(cx, &edges_in, block) {
                folds.push((block, func.edges(block)[index].clone()));
            }
        }
        cx.edit(|func| {
            for (block, edge) in folds {
                let branch = func.terminator(block).expect("the function is valid");
                func[branch] = Instruction::branch(Op::Jump, &[], [edge]);
            }
        });
    }
}

/// The value that `block` branches on, if it ends in a `brif`.
pub fn condition(func: &Function, block: Block) -> Option<Value> {
    let branch = &func[func.terminator(block)?];
    (branch.op() == Op::Brif).then(|| branch.args()[0])
}

/// Which edge the `brif` of `block` is sure to take: 0 for true, and 1 for false.
fn known_edge(cx: &Context, edges_in: &SecondaryMap<Block, u32>, block: Block) -> Option<usize> {
    let func = cx.func();
    let tree = cx.dominators();
    let tested = condition(func, block)?;
    for arm in tree.dominators(block) {
        let branch = tree.idom(arm)?;
        // With another way into the arm, being there says nothing of the condition.
        if edges_in[arm] == 1 && condition(func, branch) == Some(tested) {
            return func.successors(branch).position(|target| target == arm);
        }
    }
    None
}
