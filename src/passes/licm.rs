//! Loop-invariant code motion. Needs the loop forest; adds preheaders.

use super::context::Incoming;
use super::{Context, Pass};
use crate::analysis::Loop;
use crate::ir::{Block, Edge, Function, Inst, Instruction, Op, Value};
use alloc::vec::Vec;
use cranelift_entity::{EntitySet, SecondaryMap};
use smallvec::SmallVec;

/// Moves arithmetic out of every loop in which its operands do not change.
///
/// Nothing that has an effect or may trap is moved. A reducible loop gets a preheader if it needs
/// one; the code of an irreducible loop goes to the block that dominates all its entries.
#[derive(Clone, Copy, Debug)]
pub struct Licm;

/// An instruction, and the header of the outermost loop that it leaves.
struct Hoist {
    inst: Inst,
    header: Block,
}

/// An edge from outside a loop to its header.
struct Entrance {
    header: Block,
    edge: Incoming,
}

#[derive(Default)]
struct Scratch {
    hoists: Vec<Hoist>,
    /// For each value that is hoisted, the header of the loop that it leaves.
    hoisted_from: SecondaryMap<Value, Option<Block>>,
    needs_preheader: EntitySet<Block>,
    entrances: Vec<Entrance>,
    /// Where each hoist goes, by its position.
    destinations: Vec<Inst>,
}

impl Pass for Licm {
    fn name(&self) -> &str {
        "licm"
    }

    fn run(&mut self, cx: &mut Context) {
        cx.with_scratch(|cx, scratch: &mut Scratch| {
            scratch.plan(cx);
            if !scratch.hoists.is_empty() {
                scratch.add_preheaders(cx);
                scratch.hoist(cx);
            }
        });
    }
}

impl Scratch {
    fn plan(&mut self, cx: &Context) {
        self.hoists.clear();
        self.hoisted_from.clear();
        self.needs_preheader.clear();
        for body in cx.loops().loops() {
            if body.depth() == 1 {
                self.plan_nest(cx, body);
            }
        }
    }

    /// A loop lists its nodes with dominators first, so operands are planned before their users.
    fn plan_nest(&mut self, cx: &Context, outermost: Loop<Block>) {
        let func = cx.func();
        // The loops that hold the current block, from the outside in.
        let mut around = SmallVec::<[Loop<Block>; 8]>::new();
        for block in outermost.nodes() {
            while around.last().is_some_and(|body| !body.contains(block)) {
                around.pop();
            }
            let innermost = cx.loops().innermost(block);
            around.extend(innermost.filter(|body| body.header() == block));

            let can_move = |&inst: &Inst| func[inst].op().is_arithmetic() && !func.may_trap(inst);
            for inst in func.insts(block).filter(can_move) {
                let varies_in = |body: &Loop<Block>| {
                    let mut args = func[inst].args().iter();
                    args.any(|&arg| self.varies_in(func, *body, arg))
                };
                if let Some(body) = around.get(around.partition_point(varies_in)) {
                    let header = body.header();
                    let result = func.result(inst).expect("arithmetic has a result");
                    self.hoisted_from[result] = Some(header);
                    self.hoists.push(Hoist { inst, header });
                    self.needs_preheader.insert(header);
                }
            }
        }
    }

    /// Whether `value` will be defined inside `body`.
    fn varies_in(&self, func: &Function, body: Loop<Block>, value: Value) -> bool {
        match self.hoisted_from[value] {
            Some(header) => header != body.header() && body.contains(header),
            None => func
                .defining_block(value)
                .is_some_and(|home| body.contains(home)),
        }
    }

    fn add_preheaders(&mut self, cx: &mut Context) {
        self.entrances.clear();
        for body in cx.loops().loops() {
            let header = body.header();
            if self.needs_preheader.contains(header) && !body.is_irreducible() {
                let outside = cx.incoming(header).filter(|edge| !body.contains(edge.from));
                self.entrances
                    .extend(outside.map(|edge| Entrance { header, edge }));
            }
        }
        cx.edit(|func| {
            for entrances in self.entrances.chunk_by(|a, b| a.header == b.header) {
                ensure_preheader(func, entrances);
            }
        });
    }

    fn hoist(&mut self, cx: &mut Context) {
        self.destinations.clear();
        for hoist in &self.hoists {
            let above = cx.dominators().idom(hoist.header);
            let end = above.and_then(|above| cx.func().terminator(above));
            self.destinations
                .push(end.expect("the entry is in no loop"));
        }
        cx.edit_code(|func| {
            for (hoist, &end) in self.hoists.iter().zip(&self.destinations) {
                func.move_before(hoist.inst, end);
            }
        });
    }
}

/// Makes all entrances of one loop pass through a block that only jumps to its header.
fn ensure_preheader(func: &mut Function, entrances: &[Entrance]) {
    let Entrance { header, edge } = entrances[0];
    let branch = func.terminator(edge.from).expect("the block has edges");
    if entrances.len() == 1 && func[branch].op() == Op::Jump {
        return;
    }
    let preheader = func.append_block("preheader");
    func.move_block_before(preheader, header);
    for position in 0..func.params(header).len() {
        let ty = func.value_type(func.params(header)[position]);
        func.append_param(preheader, "", ty);
    }
    let onward = Edge::new(header, func.params(preheader));
    func.append(preheader, Instruction::jump(onward));
    for Entrance { edge, .. } in entrances {
        func.edge_mut(edge.from, edge.index).target = preheader;
    }
}
