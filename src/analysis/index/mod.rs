//! Indexes that the analyses and SSA construction share.

pub(crate) mod answer;
pub(crate) mod crossings;
pub(crate) mod edges;
pub(crate) mod nearest;
mod range_min;
pub(crate) mod stored;
pub(crate) mod value_flow;
mod wavelet;
