//! Flat containers that keep their memory from one graph to the next.

mod chains;
mod column;
mod lists;
mod marks;
mod node_set;

pub(crate) use chains::Chains;
pub(crate) use column::Column;
pub(crate) use lists::Lists;
pub(crate) use marks::Marks;
pub(crate) use node_set::NodeSet;
