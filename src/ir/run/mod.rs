//! Running a module. All but the interpreter is shared with the JIT, so that the two agree.

mod arithmetic;
mod error;
pub(crate) mod heap;
mod host;
mod interpreter;
pub(crate) mod runtime;
pub(crate) mod typed;

use arithmetic::{chosen_edge, evaluate};
pub use error::{RunError, Trap};
pub use heap::Heap;
pub use host::Host;
pub use interpreter::Interpreter;
pub use typed::{Params, Returns};
