//! Global value numbering. Needs the dominator tree; keeps the flow graph.

use super::aliases::Aliases;
use super::incoming::incoming;
use super::{Context, Pass};
use crate::DominatorTree;
use crate::ir::run::evaluate;
use crate::ir::{Block, Condition, Function, Inst, Instruction, Op, Scalar, Value};
use alloc::vec::Vec;
use cranelift_entity::SecondaryMap;
use hashbrown::HashMap;

/// Replaces arithmetic by an equal value that dominates it, propagates copies, and folds constants.
///
/// A parameter that gets the same value on every edge counts as a copy. It stays, unused, for
/// [`Adce`](super::Adce) to remove.
#[derive(Clone, Copy, Debug)]
pub struct Gvn;

type Expression = (Op, [Option<Value>; 2]);

#[derive(Default)]
struct Numbering {
    aliases: Aliases<Value>,
    constants: SecondaryMap<Value, Option<u64>>,
    /// In preorder, an entry that does not dominate the current block never will again. So
    /// overwriting it does the work of scopes.
    available: HashMap<Expression, (Value, Block)>,
    folded: Vec<(Inst, Op)>,
    redundant: Vec<Inst>,
}

impl Pass for Gvn {
    fn name(&self) -> &str {
        "gvn"
    }

    fn run(&mut self, cx: &mut Context) {
        let (func, tree) = (cx.func(), cx.dominators());
        let incoming = incoming(cx.flow(), tree.preorder());
        let mut numbering = Numbering::default();
        for block in tree.preorder() {
            for (position, &param) in func.params(block).iter().enumerate() {
                numbering.param(
                    param,
                    incoming[block]
                        .iter()
                        .map(|&(from, edge)| func.edges(from)[edge].args[position]),
                );
            }
            for inst in func
                .insts(block)
                .filter(|&inst| func[inst].op().is_arithmetic())
            {
                numbering.inst(func, tree, block, inst);
            }
        }
        cx.edit(|func| {
            numbering
                .folded
                .iter()
                .for_each(|&(inst, op)| func[inst] = Instruction::new(op, &[]));
            numbering
                .redundant
                .iter()
                .for_each(|&inst| func.remove(inst));
            func.replace_uses(|value| numbering.aliases.resolve(value));
        });
    }
}

impl Numbering {
    fn param(&mut self, param: Value, args: impl Iterator<Item = Value>) {
        let mut others = args
            .map(|arg| self.aliases.resolve(arg))
            .filter(|&arg| arg != param);
        if let Some(only) = others
            .next()
            .filter(|&first| others.all(|other| other == first))
        {
            self.aliases.insert(param, only);
        }
    }

    fn inst(&mut self, func: &Function, tree: &DominatorTree<Block>, block: Block, inst: Inst) {
        let result = func.result(inst).expect("arithmetic has a result");
        let mut op = func[inst].op();
        let mut args = [0, 1].map(|index| {
            func[inst]
                .args()
                .get(index)
                .map(|&arg| self.aliases.resolve(arg))
        });
        if let (Op::Copy(_), Some(source)) = (op, args[0]) {
            return self.replace(inst, result, source);
        }
        // What would trap is left to do so at run time.
        if let [Some(a), Some(b)] = args.map(|arg| arg.map_or(Some(0), |arg| self.constants[arg]))
            && let Ok(bits) = evaluate(op, [a, b])
        {
            self.constants[result] = Some(bits);
            if args[0].is_some() {
                (op, args) = (
                    Op::Const(Scalar::from_bits(func.value_type(result), bits)),
                    [None; 2],
                );
                self.folded.push((inst, op));
            }
        }
        if is_commutative(op) {
            args.sort_unstable();
        }
        match self.available.get(&(op, args)) {
            Some(&(equal, home)) if tree.dominates(home, block) => {
                self.replace(inst, result, equal)
            }
            _ => _ = self.available.insert((op, args), (result, block)),
        }
    }

    fn replace(&mut self, inst: Inst, result: Value, equal: Value) {
        self.aliases.insert(result, equal);
        self.redundant.push(inst);
    }
}

/// Floats are left out, because the order of operands can decide which NaN results.
fn is_commutative(op: Op) -> bool {
    use Op::*;
    matches!(
        op,
        Iadd | Imul | Band | Bor | Bxor | And | Or | Icmp(Condition::Eq | Condition::Ne)
    )
}
