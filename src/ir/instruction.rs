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
    #[inline(always)]
    pub fn new(target: Block, args: &[Value]) -> Self {
        Self {
            target,
            args: args.into(),
        }
    }
}

impl From<Block> for Edge {
    #[inline]
    fn from(target: Block) -> Self {
        Self::new(target, &[])
    }
}

/// The contents of an [`Inst`](super::Inst). The verifier checks that they fit the operation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instruction {
    op: Op,
    operands: Operands,
}

/// The usual shapes need no allocation. Each instruction has the first shape that fits it.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Operands {
    NoEdges {
        args: SmallVec<[Value; 4]>,
    },
    OneWay {
        edges: [Edge; 1],
    },
    TwoWays {
        args: [Value; 1],
        edges: [Edge; 2],
    },
    Other {
        args: SmallVec<[Value; 4]>,
        edges: Box<[Edge]>,
    },
}

impl Instruction {
    /// An instruction without edges.
    #[inline(always)]
    pub fn new(op: Op, args: &[Value]) -> Self {
        let args = SmallVec::from_slice(args);
        Self {
            op,
            operands: Operands::NoEdges { args },
        }
    }

    /// A `jump`, `brif` or `switch`.
    #[inline(always)]
    pub fn branch(op: Op, args: &[Value], edges: impl IntoIterator<Item = Edge>) -> Self {
        let mut rest = edges.into_iter().fuse();
        let operands = match (args, [rest.next(), rest.next(), rest.next()]) {
            (_, [None, ..]) => return Self::new(op, args),
            ([], [Some(only), None, _]) => Operands::OneWay { edges: [only] },
            (&[arg], [Some(first), Some(second), None]) => Operands::TwoWays {
                args: [arg],
                edges: [first, second],
            },
            (_, first_three) => Operands::Other {
                args: SmallVec::from_slice(args),
                edges: first_three.into_iter().flatten().chain(rest).collect(),
            },
        };
        Self { op, operands }
    }

    #[inline]
    pub(crate) fn jump(edge: Edge) -> Self {
        Self::branch(Op::Jump, &[], [edge])
    }

    /// What it does.
    #[inline]
    pub fn op(&self) -> Op {
        self.op
    }

    /// Its operands, without the arguments of its edges.
    #[inline]
    pub fn args(&self) -> &[Value] {
        match &self.operands {
            Operands::NoEdges { args } | Operands::Other { args, .. } => args,
            Operands::OneWay { .. } => &[],
            Operands::TwoWays { args, .. } => args,
        }
    }

    /// Its operands, to change.
    #[inline]
    pub fn args_mut(&mut self) -> &mut [Value] {
        let (args, _) = self.parts_mut();
        args
    }

    /// Its edges.
    #[inline]
    pub fn edges(&self) -> &[Edge] {
        match &self.operands {
            Operands::NoEdges { .. } => &[],
            Operands::OneWay { edges } => edges,
            Operands::TwoWays { edges, .. } => edges,
            Operands::Other { edges, .. } => edges,
        }
    }

    /// Its edges, to change.
    #[inline]
    pub fn edges_mut(&mut self) -> &mut [Edge] {
        let (_, edges) = self.parts_mut();
        edges
    }

    /// Its operands, then the arguments of its edges.
    pub fn uses(&self) -> impl Iterator<Item = Value> {
        let edge_args = self.edges().iter().flat_map(|edge| &edge.args);
        self.args().iter().chain(edge_args).copied()
    }

    #[inline]
    pub(super) fn replace_uses(&mut self, mut replacement: impl FnMut(Value) -> Value) {
        let (args, edges) = self.parts_mut();
        for arg in args {
            *arg = replacement(*arg);
        }
        for edge in edges {
            for arg in &mut edge.args {
                *arg = replacement(*arg);
            }
        }
    }

    #[inline]
    fn parts_mut(&mut self) -> (&mut [Value], &mut [Edge]) {
        match &mut self.operands {
            Operands::NoEdges { args } => (args, &mut []),
            Operands::OneWay { edges } => (&mut [], edges),
            Operands::TwoWays { args, edges } => (args, edges),
            Operands::Other { args, edges } => (args, edges),
        }
    }
}
