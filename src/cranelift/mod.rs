//! Cranelift.
mod graph;
pub use cranelift_codegen as codegen;
