//! The analyses of one function, as far as they were asked for.

use crate::analysis::{ControlDependence, Frontiers, LoopForest, PhiPlacement};
use crate::dom::{AlgorithmError, Direction, DominanceTree};
use crate::formats::{BlockId, Fault, Flow};
use crate::{Algorithm, DominatorTree, FlowGraph, PostDominatorTree};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Show {
    Idom,
    Frontier,
    Phis,
    Ipdom,
    #[cfg_attr(feature = "cli", value(alias = "control_deps"))]
    ControlDeps,
    Loops,
}

pub struct Request {
    pub show: Vec<Show>,
    pub algorithm: Algorithm,
    pub verify: bool,
}

/// It takes linear space. What may be quadratic is listed only as it is written.
pub struct Facts<'a> {
    pub flow: Flow<'a>,
    reachable: Vec<bool>,
    pub dominators: Option<DominatorTree<BlockId>>,
    pub frontiers: Option<Frontiers<BlockId>>,
    placement: Option<PhiPlacement<BlockId>>,
    pub post_dominators: Option<PostDominatorTree<BlockId>>,
    pub control: Option<ControlDependence<BlockId>>,
    pub loops: Option<LoopForest<BlockId>>,
}

impl Request {
    fn tree<D: Direction>(
        &self,
        flow: &Flow,
        what: &str,
        users: &[Show],
    ) -> Result<Option<DominanceTree<BlockId, D>>, Fault> {
        if !self.verify && !users.iter().any(|user| self.show.contains(user)) {
            return Ok(None);
        }
        let mut tree = DominanceTree::new();
        match tree.compute_with(&flow.graph, self.algorithm) {
            // A loop with two exits makes the reversed graph irreducible, which is no fault of the input.
            Err(AlgorithmError::Irreducible { .. }) if users.contains(&Show::Ipdom) => {
                tree.compute(&flow.graph)
            }
            outcome => outcome.map_err(|error| flow.fault(error.map(|id| flow.block(id))))?,
        }
        if self.verify {
            tree.verify(&flow.graph).map_err(|wrong| {
                flow.fault(format_args!(
                    "the {what} are wrong at `{}`",
                    flow.block(wrong.node)
                ))
            })?;
        }
        Ok(Some(tree))
    }

    pub fn analyze<'a>(&self, flow: Flow<'a>) -> Result<Facts<'a>, Fault> {
        let (graph, shows) = (&flow.graph, |show| self.show.contains(&show));
        let dominators: Option<DominatorTree<_>> = self.tree(
            &flow,
            "dominators",
            &[Show::Idom, Show::Frontier, Show::Phis],
        )?;
        let post_dominators =
            self.tree(&flow, "post-dominators", &[Show::Ipdom, Show::ControlDeps])?;
        let forward = |show| dominators.as_ref().filter(|_| shows(show));
        Ok(Facts {
            reachable: reachable(&flow),
            frontiers: forward(Show::Frontier).map(|tree| Frontiers::of(graph, tree)),
            placement: forward(Show::Phis).map(|tree| {
                if flow.variables.is_empty() {
                    PhiPlacement::new()
                } else {
                    PhiPlacement::of(graph, tree)
                }
            }),
            control: post_dominators
                .as_ref()
                .filter(|_| shows(Show::ControlDeps))
                .map(|tree| ControlDependence::of(graph, tree)),
            loops: shows(Show::Loops).then(|| LoopForest::of(graph)),
            dominators: dominators.filter(|_| shows(Show::Idom)),
            post_dominators: post_dominators.filter(|_| shows(Show::Ipdom)),
            flow,
        })
    }
}

fn reachable(flow: &Flow) -> Vec<bool> {
    let (mut seen, mut stack) = (
        vec![false; flow.blocks.len()],
        Vec::from_iter(flow.graph.entry()),
    );
    while let Some(block) = stack.pop() {
        if !std::mem::replace(&mut seen[block as usize], true) {
            stack.extend(flow.graph.successors(block));
        }
    }
    seen
}

impl Facts<'_> {
    /// The reachable blocks, in the order of the input.
    pub fn blocks(&self) -> impl Iterator<Item = BlockId> + Clone {
        self.flow.ids().filter(|&id| self.reachable[id as usize])
    }

    pub fn unreachable(&self) -> impl Iterator<Item = BlockId> + Clone {
        self.flow.ids().filter(|&id| !self.reachable[id as usize])
    }

    /// Each variable with the blocks of its phis, in minimal form.
    pub fn phis(&self) -> Option<impl Iterator<Item = (&str, Vec<BlockId>)>> {
        let mut placement = self.placement.clone()?;
        Some(
            self.flow.variables.iter().map(move |(name, blocks)| {
                (&**name, placement.place(blocks.iter().copied()).to_vec())
            }),
        )
    }
}

/// In the order of the input.
pub(super) fn sorted(blocks: impl Iterator<Item = BlockId>) -> Vec<BlockId> {
    let mut blocks: Vec<_> = blocks.collect();
    blocks.sort_unstable();
    blocks
}
