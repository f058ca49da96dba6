//! Loop-invariant code motion. Needs the loop forest; adds preheaders.

use super::incoming::incoming;
use super::rewiring::Rewiring;
use super::{Context, Pass};
use crate::analysis::Loop;
use crate::ir::{Block, Edge, Function, Inst, Op, Value};
use alloc::vec::Vec;
use cranelift_entity::{EntitySet, SecondaryMap};

/// Moves arithmetic out of every loop in which its operands do not change.
///
/// Nothing that has an effect or may trap is moved. A reducible loop gets a preheader if it needs
/// one; the code of an irreducible loop goes to the block that dominates all its entries.
#[derive(Clone, Copy, Debug)]
pub struct Licm;

impl Pass for Licm {
    fn name(&self) -> &str {
        "licm"
    }

    fn run(&mut self, cx: &mut Context) {
        let forest = cx.loops();
        let mut hoists = Vec::new();
        let mut hoisted = SecondaryMap::new();
        forest
            .loops()
            .filter(|outer| outer.depth() == 1)
            .for_each(|outer| plan(cx, outer, &mut hoisted, &mut hoists));
        if hoists.is_empty() {
            return;
        }

        let mut needy = EntitySet::new();
        hoists
            .iter()
            .for_each(|&(_, header)| _ = needy.insert(header));
        let incoming = incoming(cx.flow(), cx.dominators().preorder());
        let entrances = |body: Loop<Block>| {
            let outside = incoming[body.header()]
                .iter()
                .copied()
                .filter(|&(from, _)| !body.contains(from));
            (body.header(), outside.collect::<Vec<_>>())
        };
        let loops = forest
            .loops()
            .filter(|body| needy.contains(body.header()) && !body.is_irreducible());
        let entrances: Vec<_> = loops.map(entrances).collect();

        cx.edit(|func| {
            let mut rewiring = Rewiring::new(func);
            entrances
                .iter()
                .for_each(|(header, edges)| ensure_preheader(&mut rewiring, *header, edges));
            for (inst, header) in hoists {
                let above = rewiring
                    .tree()
                    .idom(header)
                    .expect("the entry is in no loop");
                let end = rewiring
                    .func
                    .terminator(above)
                    .expect("the function is valid");
                rewiring.func.move_before(inst, end);
            }
        });
    }
}

/// Lists each instruction to hoist with the header of the outermost loop that it leaves. A loop
/// lists its nodes with dominators first, so operands are planned before their users.
fn plan(
    cx: &Context,
    outer: Loop<Block>,
    hoisted: &mut SecondaryMap<Value, Option<Block>>,
    hoists: &mut Vec<(Inst, Block)>,
) {
    let func = cx.func();
    let mut around: Vec<Loop<Block>> = Vec::new();
    for block in outer.nodes() {
        while around.pop_if(|body| !body.contains(block)).is_some() {}
        around.extend(
            cx.loops()
                .innermost(block)
                .filter(|body| body.header() == block),
        );
        for inst in func.insts(block).filter(|&inst| func.is_harmless(inst)) {
            let varies_in = |body: &Loop<Block>, value: Value| match hoisted[value] {
                Some(header) => header != body.header() && body.contains(header),
                None => func
                    .defining_block(value)
                    .is_some_and(|home| body.contains(home)),
            };
            let depth = around
                .partition_point(|body| func[inst].uses().any(|value| varies_in(body, value)));
            if let (Some(body), Some(result)) = (around.get(depth), func.result(inst)) {
                hoisted[result] = Some(body.header());
                hoists.push((inst, body.header()));
            }
        }
    }
}

/// Makes the edges from outside a loop pass through one block that only jumps to its header.
fn ensure_preheader(rewiring: &mut Rewiring, header: Block, entrances: &[(Block, usize)]) {
    let func: &mut Function = rewiring.func;
    if let [(from, _)] = *entrances
        && func
            .terminator(from)
            .is_some_and(|last| func[last].op() == Op::Jump)
    {
        return;
    }
    let preheader = func.append_block("preheader");
    func.move_block_before(preheader, header);
    let types: Vec<_> = func
        .params(header)
        .iter()
        .map(|&param| func.value_type(param))
        .collect();
    let args = types
        .into_iter()
        .map(|ty| func.append_param(preheader, "", ty))
        .collect();
    rewiring.set_jump(
        preheader,
        Edge {
            target: header,
            args,
        },
    );
    for &(from, index) in entrances {
        let args = rewiring.func.edges(from)[index].args.clone();
        rewiring.redirect(
            from,
            index,
            Edge {
                target: preheader,
                args,
            },
        );
    }
}
