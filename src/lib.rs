//! Dominators in linear time.
#![no_std]

extern crate alloc;
#[cfg(any(test, feature = "cranelift"))]
extern crate std;

pub mod analysis;
#[cfg(feature = "cranelift")]
pub mod cranelift;
pub mod dom;
pub mod graph;
pub mod ir;
pub mod passes;

pub use cranelift_entity as entity;
pub use dom::{Algorithm, DominatorTree, PostDominatorTree};
pub use graph::{FlowGraph, Graph, Node};

// The unit tests share the integration tests' graph generators, which name the crate.
#[cfg(test)]
extern crate self as lindom;
#[cfg(test)]
#[path = "../tests/support/graphs.rs"]
mod test_graphs;
