//! Flat containers that keep their memory from one graph to the next.

mod chains;
mod column;
mod lists;
mod marks;
mod memory;
mod node_set;

pub(crate) use chains::{Chains, Writer};
pub(crate) use column::Column;
pub(crate) use lists::Lists;
pub(crate) use marks::Marks;
pub(crate) use memory::{Buffer, Heap, Item, Memory, Stack, Tiny};
pub(crate) use node_set::NodeSet;
