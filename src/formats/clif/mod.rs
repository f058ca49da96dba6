//! Cranelift's text form.

mod file;
pub(super) mod outline;
mod passes;

pub use file::{File, Parsed};
pub use passes::{pass_names, steps};
