//! Building a tree: search, run an algorithm, lay the result out.

use super::engines::Engines;
use super::shape::Shape;
use super::{Algorithm, AlgorithmError, Direction, DominanceTree, WrongNode, verify};
use crate::graph::reversed::Reversed;
use crate::graph::{FlowGraph, Id, Node};
use core::marker::PhantomData;

impl<N: Node, D: Direction> DominanceTree<N, D> {
    /// A tree in which nothing is reachable. It allocates nothing.
    pub fn new() -> Self {
        Self {
            shape: Shape::default(),
            engines: Engines::default(),
            marker: PhantomData,
        }
    }

    /// The tree of `graph`, in linear time.
    pub fn of(graph: &impl FlowGraph<Node = N>) -> Self {
        let mut tree = Self::new();
        tree.compute(graph);
        // A single tree need not hold on to the working memory, which is half of the total.
        tree.engines = Engines::default();
        tree
    }

    /// Becomes the tree of `graph`, in linear time. Once its buffers have grown to fit the graphs
    /// that it is given, this allocates nothing.
    pub fn compute(&mut self, graph: &impl FlowGraph<Node = N>) {
        self.search(graph);
        self.engines.run_linear();
        self.shape.lay_out(self.engines.search.tree());
    }

    /// Like [`compute`](Self::compute), by the given algorithm.
    ///
    /// # Errors
    /// If the algorithm refuses the graph. The tree is then empty.
    pub fn compute_with(
        &mut self,
        graph: &impl FlowGraph<Node = N>,
        algorithm: Algorithm,
    ) -> Result<(), AlgorithmError<N>> {
        self.search(graph);
        let numbering = &self.shape.numbering;
        let outcome = if D::BACKWARD {
            self.engines.run_reversed(algorithm, numbering)
        } else {
            self.engines.run(algorithm, graph, numbering)
        };
        if let Err(error) = outcome {
            let error = error.map(|v| numbering.node[v].node());
            self.clear();
            return Err(error);
        }
        self.shape.lay_out(self.engines.search.tree());
        Ok(())
    }

    /// Forgets the graph and keeps the memory.
    pub fn clear(&mut self) {
        self.shape.clear();
    }

    /// Checks this tree against `graph`, as [`verify`] does for a tree from elsewhere.
    ///
    /// # Errors
    /// If it is not the tree of `graph`.
    pub fn verify(&self, graph: &impl FlowGraph<Node = N>) -> Result<(), WrongNode<N>> {
        if !D::BACKWARD {
            return verify(graph, |node| self.idom(node));
        }
        let mut fresh = Self::new();
        fresh.search(graph);
        let reversed: &Reversed = &fresh.engines.reversed;
        let exit = Id::from_index(graph.node_count());
        let claim = |id: Id| {
            let in_tree = id != exit && self.is_reachable(id.node());
            in_tree.then(|| self.idom(id.node()).map_or(exit, Id::of))
        };
        let real = |id: Option<Id>| id.filter(|&id| id != exit).map(Id::node);
        verify(reversed, claim).map_err(|wrong| WrongNode {
            node: wrong.node.node(),
            claimed: real(wrong.claimed),
            actual: real(wrong.actual),
        })
    }

    #[inline]
    fn search(&mut self, graph: &impl FlowGraph<Node = N>) {
        let search = &mut self.engines.search;
        let reversed = &mut self.engines.reversed;
        let numbering = &mut self.shape.numbering;
        if !D::BACKWARD {
            return search.run(graph, numbering);
        }
        reversed.compute(graph);
        search.run(reversed, numbering);
        let has_endless_loop = numbering.len < reversed.live_count();
        if has_endless_loop {
            search.run(graph, numbering);
            reversed.connect_endless_loops(numbering);
            search.run(reversed, numbering);
        }
    }
}

impl<N: Node, D: Direction> Default for DominanceTree<N, D> {
    fn default() -> Self {
        Self::new()
    }
}
