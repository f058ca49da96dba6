//! Transformations of lindom's IR, and the pipeline that runs them.
//!
//! Every pass takes a valid function, with or without variables, and leaves a valid one that prints
//! the same output and ends in the same way.

mod adce;
pub(crate) mod aliases;
mod cached;
mod context;
mod gvn;
mod inline;
mod licm;
mod out_of_ssa;
mod pass;
mod pipeline;
mod sccp;
mod simplify_cfg;
mod ssa;
mod unreachable;

pub use adce::Adce;
pub use context::{Context, Incoming, Use};
pub use gvn::Gvn;
pub use inline::Inline;
pub use licm::Licm;
pub use out_of_ssa::OutOfSsa;
pub use pass::{ModulePass, Pass};
#[cfg(feature = "filetest")]
pub(crate) use pipeline::Progress;
pub use pipeline::{Pipeline, PipelineError};
pub use sccp::Sccp;
pub use simplify_cfg::SimplifyCfg;
pub use ssa::Ssa;
