//! Cranelift's text form.

mod file;
mod optimize;
pub mod outline;
mod passes;
mod print;

pub use file::{File, Parsed};
pub use optimize::{Plan, Progress};
pub use passes::{pass_names, steps};
pub use print::print;
