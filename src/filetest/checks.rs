//! What a result must satisfy before it is compared with its snapshot.

use super::oracle::{Oracle, Set};
use crate::entity::EntityRef;
use crate::formats::{BlockId, Fault, Flow, Problem, ir};
use crate::ir::{Function, Module, Op};
use crate::report::Facts;

/// The oracle is cubic at worst.
const MAX_BLOCKS: usize = 1_000;

fn oracle(flow: &Flow) -> Result<Oracle, Problem> {
    let is_small = flow.blocks.len() <= MAX_BLOCKS;
    is_small
        .then(|| Oracle::of(&flow.graph))
        .ok_or(Problem::Limit(
            MAX_BLOCKS,
            "blocks in a filetest's function",
        ))
}

fn require(flow: &Flow, what: &str, holds: impl Fn(BlockId) -> bool) -> Result<(), Fault> {
    let wrong = flow.ids().find(|&block| !holds(block));
    wrong.map_or(Ok(()), |block| {
        Err(flow.fault(format_args!(
            "the {what} of `{}` is not what its definition gives",
            flow.block(block)
        )))
    })
}

pub fn analyses(facts: &Facts) -> Result<(), Fault> {
    let (flow, oracle) = (&facts.flow, oracle(&facts.flow)?);
    if let Some(tree) = &facts.dominators {
        require(flow, "idom", |block| tree.idom(block) == oracle.idom(block))?;
    }
    if let Some(tree) = &facts.post_dominators {
        require(flow, "ipdom", |block| {
            tree.idom(block) == oracle.ipdom(block)
        })?;
    }
    if let Some(frontiers) = &facts.frontiers {
        require(flow, "frontier", |block| {
            Set::from_iter(frontiers.frontier(block)) == oracle.frontier(block)
        })?;
    }
    if let Some(control) = &facts.control {
        let branches = |block| {
            oracle
                .controlling_edges(block)
                .into_iter()
                .map(|edge| edge.0)
                .collect()
        };
        require(flow, "control dependence", |block| {
            Set::from_iter(control.controlling_nodes(block)) == branches(block)
        })?;
    }
    if let Some(forest) = &facts.loops {
        let loops = oracle.loops();
        let header = |block| {
            loops
                .iter()
                .rfind(|found| found.1.contains(&block))
                .map(|found| found.0)
        };
        require(flow, "loop", |block| {
            forest.innermost(block).map(|inner| inner.header()) == header(block)
        })?;
    }
    for ((_, phis), (_, definitions)) in facts.phis().into_iter().flatten().zip(&flow.variables) {
        let expected = oracle.phis(definitions);
        require(flow, "phi", |block| {
            phis.contains(&block) == expected.contains(&block)
        })?;
    }
    Ok(())
}

/// If `pass` builds SSA, each block must have gained the phis that its form defines.
pub fn phis(pass: &str, before: &Function, after: &Function) -> Result<(), Fault> {
    if !pass.starts_with("ssa") {
        return Ok(());
    }
    let flow = ir::flow(before, false)?;
    let (oracle, blocks) = (oracle(&flow)?, Vec::from_iter(before.blocks()));
    let mut expected: Vec<_> = blocks
        .iter()
        .map(|&block| before.params(block).len())
        .collect();
    for variable in before.variables() {
        let is_access = |op: &Op| [Op::Read(variable), Op::Write(variable)].contains(op);
        let first_access = |id: BlockId| {
            before
                .insts(blocks[id as usize])
                .map(|inst| before[inst].op())
                .find(is_access)
        };
        let uses: Vec<_> = oracle
            .preorder
            .iter()
            .copied()
            .filter(|&id| first_access(id) == Some(Op::Read(variable)))
            .collect();
        let definitions = &flow.variables[variable.index()].1;
        for block in oracle.phis(definitions) {
            expected[block as usize] += usize::from(match pass {
                "ssa-minimal" => true,
                "ssa-semi-pruned" => !uses.is_empty(),
                _ => oracle.is_live_in(block, definitions, &uses),
            });
        }
    }
    require(&flow, "number of phis", |id| {
        after.params(blocks[id as usize]).len() == expected[id as usize]
    })
}

pub fn round_trip(module: &Module) -> Result<(), Fault> {
    let text = module.to_string();
    let is_same = text
        .parse::<Module>()
        .is_ok_and(|again| again.to_string() == text);
    if is_same {
        Ok(())
    } else {
        Err(Problem::rule("the printed module does not parse back to itself").into())
    }
}
