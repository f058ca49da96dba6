//! Native code for lindom's IR.
#![allow(
    unsafe_code,
    reason = "running generated code cannot be checked by the compiler"
)]

mod arithmetic;
mod compile;
mod helpers;
mod lower;

use crate::ir::run::Runtime;
use crate::ir::{Host, Module, RunError, Scalar};
use alloc::vec::Vec;
use compile::Code;
use core::fmt;
use helpers::State;

/// Compiles a module with Cranelift and calls its functions. It behaves as the
/// [`Interpreter`](crate::ir::Interpreter) does, traps included, and installs no signal handler.
///
/// Run a [`Pipeline`](crate::passes::Pipeline) first to optimize. The only pass that runs here is
/// `ssa`, on functions that still have variables.
///
/// ```
/// use lindom::cranelift::Jit;
/// use lindom::ir::{Host, Module, Scalar};
///
/// let module: Module = "
///     declare %answer() -> i64
///
///     function %main() {
///     entry:
///         n = call %answer()
///         print n
///         return
///     }"
/// .parse()?;
/// let host = Host::new().with("answer", |_| Ok(Some(Scalar::I64(42))));
/// let mut output = String::new();
/// Jit::new(&module, host)?.call("main", &[], &mut output)?;
/// assert_eq!(output, "42\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Jit<'h> {
    code: Code,
    runtime: Runtime<'h>,
}

impl<'h> Jit<'h> {
    /// Verifies `module`, links it with `host`, and compiles it.
    ///
    /// # Errors
    /// If it does not verify, declares a function that the host lacks, or cannot be compiled.
    pub fn new(module: &Module, host: Host<'h>) -> Result<Self, RunError> {
        let runtime = Runtime::link(module, host)?;
        Ok(Self {
            code: Code::compile(module, &runtime)?,
            runtime,
        })
    }

    /// Calls a function. What it prints goes to `out`. The heap lasts from one call to the next.
    ///
    /// # Errors
    /// If there is no such function, the arguments do not fit, or the program traps.
    pub fn call(
        &mut self,
        name: &str,
        args: &[Scalar],
        out: &mut dyn fmt::Write,
    ) -> Result<Option<Scalar>, RunError> {
        let (id, result) = self.runtime.entry_point(name, args)?;
        let args: Vec<_> = args.iter().map(|arg| arg.to_bits()).collect();
        let mut state = State::new(&mut self.runtime, out);
        let Code { depth, stack, .. } = self.code;
        // SAFETY: `entry_point` checked the arguments against the signature. The code touches memory
        // only through `state`, and `stack` bytes hold `depth` of its largest frames.
        let bits = stacker::maybe_grow(stack, stack, || unsafe {
            self.code.entry(id)(&mut state, depth, args.as_ptr())
        });
        state.finish()?;
        Ok(result.map(|ty| Scalar::from_bits(ty, bits)))
    }
}

impl fmt::Debug for Jit<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Jit").finish_non_exhaustive()
    }
}
