//! What the benchmarks share with each other, and with the tests.
#![allow(dead_code, unused_imports, reason = "each benchmark uses a part")]

#[cfg(feature = "jit")]
pub mod builders;
pub mod program;
pub mod race;
pub mod shapes;
#[path = "../../tests/support/mod.rs"]
mod tests;

pub use tests::*;
