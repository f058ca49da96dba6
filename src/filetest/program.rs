//! Running a module's `main`, for `lindom run` and for filetests.

use crate::cranelift::Jit;
use crate::ir::{Host, Interpreter, Module, RunError, Scalar, Type};
use std::fmt;

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum Engine {
    Jit,
    Interpreter,
}

#[derive(Debug, thiserror::Error)]
pub enum ArgumentError {
    #[error("`main{signature}` takes {} arguments, not {given}", signature.params().len())]
    Count {
        signature: crate::ir::Signature,
        given: usize,
    },
    #[error("`{0}` is not a value of type {1}")]
    Type(String, Type),
}

/// Reads the arguments as `main`'s types. If there is no `main`, the call will say so.
pub fn arguments(module: &Module, words: &[impl AsRef<str>]) -> Result<Vec<Scalar>, ArgumentError> {
    let Some(signature) = module.function("main").map(|main| main.signature()) else {
        return Ok(Vec::new());
    };
    if signature.params().len() != words.len() {
        return Err(ArgumentError::Count {
            signature: signature.clone(),
            given: words.len(),
        });
    }
    let read = |(word, &ty): (&str, &Type)| {
        let scalar = match ty {
            Type::I64 => word.parse().ok().map(Scalar::I64),
            Type::F64 => word.parse().ok().map(Scalar::F64),
            Type::Bool => word.parse().ok().map(Scalar::Bool),
            _ => word.parse().ok().map(Scalar::Char),
        };
        scalar.ok_or_else(|| ArgumentError::Type(word.into(), ty))
    };
    words
        .iter()
        .map(AsRef::as_ref)
        .zip(signature.params())
        .map(read)
        .collect()
}

/// `on_start` is called between compiling and running.
pub fn run_main(
    module: &Module,
    engine: Engine,
    args: &[Scalar],
    out: &mut dyn fmt::Write,
    on_start: impl FnOnce(),
) -> Result<Option<Scalar>, RunError> {
    match engine {
        Engine::Jit => Jit::new(module, Host::new())
            .inspect(|_| on_start())?
            .call("main", args, out),
        Engine::Interpreter => Interpreter::new(module, Host::new())
            .inspect(|_| on_start())?
            .call("main", args, out),
    }
}
