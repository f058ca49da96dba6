//! Indexes over a dominator tree, which the analyses share.

pub(super) mod crossings;
pub(super) mod nearest;
mod range_min;
mod wavelet;
