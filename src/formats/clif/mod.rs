//! Cranelift's text form.

mod file;
mod passes;

pub use file::{File, Parsed};
pub use passes::{pass_names, steps};
