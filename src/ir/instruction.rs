//! An operation with its operands and edges.

use super::{Block, Op, Value};
use alloc::{boxed::Box, vec::Vec};
use smallvec::SmallVec;

/// A way from a terminator to a block. Its arguments are assigned to the parameters all at once.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edge {
    /// Where it leads.
    pub target: Block,
    /// One value for each of the target's parameters.
    pub args: Vec<Value>,
}

impl Edge {
    /// An edge with arguments. A block converts into one without.
    pub fn new(target: Block, args: &[Value]) -> Self {
        Self {
            target,
            args: args.into(),
        }
    }
}

impl From<Block> for Edge {
    fn from(target: Block) -> Self {
        Self::new(target, &[])
    }
}

/// The contents of an [`Inst`](super::Inst). The verifier checks that they fit the operation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instruction {
    op: Op,
    args: SmallVec<[Value; 4]>,
    edges: Box<[Edge]>,
}

impl Instruction {
    /// An instruction without edges.
    pub fn new(op: Op, args: &[Value]) -> Self {
        Self::branch(op, args, [])
    }

    /// A `jump`, `brif` or `switch`.
    pub fn branch(op: Op, args: &[Value], edges: impl IntoIterator<Item = Edge>) -> Self {
        Self {
            op,
            args: args.into(),
            edges: edges.into_iter().collect(),
        }
    }

    /// What it does.
    pub fn op(&self) -> Op {
        self.op
    }

    /// Its operands, without the arguments of its edges.
    pub fn args(&self) -> &[Value] {
        &self.args
    }

    /// Its operands, to change.
    pub fn args_mut(&mut self) -> &mut [Value] {
        &mut self.args
    }

    /// Its edges.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// Its edges, to change.
    pub fn edges_mut(&mut self) -> &mut [Edge] {
        &mut self.edges
    }

    /// Its operands, then the arguments of its edges.
    pub fn uses(&self) -> impl Iterator<Item = Value> {
        self.args
            .iter()
            .chain(self.edges.iter().flat_map(|edge| &edge.args))
            .copied()
    }

    pub(super) fn uses_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.args
            .iter_mut()
            .chain(self.edges.iter_mut().flat_map(|edge| &mut edge.args))
    }
}
