//! The working memory of every algorithm, and the dispatch among them.

use super::classic::{Balanced, Compressed, Iterative, SemiNca};
use super::driver::find_dominators;
use super::exits::Exits;
use super::linear::{Heaps, Linear, Tabulated, TwoLevel};
use super::reducible::Reducible;
use super::{Algorithm, AlgorithmError, Direction};
use crate::graph::FlowGraph;
use crate::graph::reversed::Reversed;
use crate::graph::search::{Numbering, Pre, Search};
use alloc::boxed::Box;

#[derive(Clone, Default)]
pub(super) struct Engines {
    pub search: Search,
    pub reversed: Reversed,
    linear: Linear,
    /// Boxed, so that a tree that keeps to the default stays small.
    others: Option<Box<Others>>,
}

#[derive(Clone, Default)]
struct Others {
    tabulated: Tabulated,
    two_level: TwoLevel,
    heaps: Heaps,
    compressed: Compressed,
    balanced: Balanced,
    reducible: Reducible,
    semi_nca: SemiNca,
    iterative: Iterative,
}

impl Engines {
    /// Searches `graph` from its entry, or going backward from its `exits`.
    #[inline]
    pub fn search<D: Direction>(
        &mut self,
        graph: &impl FlowGraph,
        exits: &mut Exits,
        numbering: &mut Numbering,
    ) {
        if D::BACKWARD {
            exits.search(graph, &mut self.reversed, &mut self.search, numbering);
        } else {
            self.search.run(graph, numbering);
        }
    }

    pub fn run_linear(&mut self) {
        self.linear.find_dominators(self.search.tree());
    }

    /// Like `run`, on the reversed graph. An error names an edge of the original.
    pub fn run_reversed(
        &mut self,
        algorithm: Algorithm,
        numbering: &Numbering,
    ) -> Result<(), AlgorithmError<Pre>> {
        let reversed = core::mem::take(&mut self.reversed);
        let outcome = self.run(algorithm, &reversed, numbering);
        self.reversed = reversed;
        match outcome {
            Err(AlgorithmError::Irreducible { from, to }) => {
                Err(AlgorithmError::Irreducible { from: to, to: from })
            }
            other => other,
        }
    }

    /// Turns the search tree of `graph` into its dominator tree.
    pub fn run(
        &mut self,
        algorithm: Algorithm,
        graph: &impl FlowGraph,
        numbering: &Numbering,
    ) -> Result<(), AlgorithmError<Pre>> {
        if algorithm == Algorithm::Linear {
            self.run_linear();
            return Ok(());
        }
        let others = self.others.get_or_insert_default();
        let mut tree = self.search.tree();
        let search = &mut tree;
        match algorithm {
            Algorithm::Linear => {
                unreachable!("it needs none of the others' memory, and has returned")
            }
            Algorithm::LinearTabulated => find_dominators(search, &mut others.tabulated),
            Algorithm::TwoLevel => find_dominators(search, &mut others.two_level),
            Algorithm::Heap => find_dominators(search, &mut others.heaps),
            Algorithm::LengauerTarjan => find_dominators(search, &mut others.compressed),
            Algorithm::LengauerTarjanBalanced => find_dominators(search, &mut others.balanced),
            Algorithm::Reducible => others.reducible.find_dominators(search, numbering)?,
            Algorithm::SemiNca => others.semi_nca.find_dominators(tree),
            Algorithm::CooperHarveyKennedy => others.iterative.with_trees(graph, numbering, search),
            Algorithm::Naive => others.iterative.with_sets(graph, numbering, search)?,
        }
        Ok(())
    }
}
