//! Running a module. All but the interpreter is shared with the JIT, so that the two agree.

mod arithmetic;
mod error;
mod heap;
mod interpreter;
mod runtime;

pub(crate) use arithmetic::{chosen_edge, evaluate};
pub use error::{RunError, Trap};
pub use interpreter::Interpreter;
pub use runtime::Host;
pub(crate) use runtime::{FuncId, MAX_CALL_DEPTH, Runtime};
