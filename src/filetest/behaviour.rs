//! What a program does, and whether it still does that after some passes.

use super::extensions::Extensions;
use crate::formats::Problem;
use crate::ir::{Interpreter, Module, RunError, Scalar};

/// A wrong pass can make a loop endless. So the new program may take this many times the branches
/// and calls of the old one, and [`SPARE_FUEL`] more.
const FUEL_FACTOR: u64 = 100;
const SPARE_FUEL: u64 = 1_000_000;

pub(super) struct Behaviour<'a> {
    /// What `main` printed, and then its result or trap.
    pub transcript: String,
    fuel_used: u64,
    args: &'a [Scalar],
    extensions: &'a Extensions,
}

fn transcript(
    call: impl FnOnce(&mut String) -> Result<Option<Scalar>, RunError>,
) -> Result<String, Problem> {
    let mut printed = String::new();
    match call(&mut printed) {
        Ok(None) => Ok(printed),
        Ok(Some(result)) => Ok(format!("{printed}result: {result}\n")),
        Err(RunError::Trap(trap)) => Ok(format!("{printed}trap: {trap}\n")),
        Err(error) => Err(Problem::other(error)),
    }
}

impl<'a> Behaviour<'a> {
    /// What the interpreter does with `module`.
    pub fn of(
        module: &Module,
        args: &'a [Scalar],
        extensions: &'a Extensions,
    ) -> Result<Self, Problem> {
        let mut interpreter =
            Interpreter::new(module, extensions.host()).map_err(Problem::other)?;
        let full_tank = interpreter.fuel;
        Ok(Self {
            transcript: transcript(|out| interpreter.call("main", args, out))?,
            fuel_used: full_tank - interpreter.fuel,
            args,
            extensions,
        })
    }

    /// Fails unless `module`, the result of `passes`, behaves like this in each engine.
    pub fn check(&self, module: &Module, passes: &str) -> Result<(), Problem> {
        let host = self.extensions.host();
        let mut interpreter = Interpreter::new(module, host).map_err(Problem::other)?;
        interpreter.fuel = self.fuel_used * FUEL_FACTOR + SPARE_FUEL;
        let interpreted = transcript(|out| interpreter.call("main", self.args, out))?;
        if interpreter.fuel == 0 {
            return Err(Problem::rule(format!(
                "after `{passes}`, the program is still running at {FUEL_FACTOR} times its old length"
            )));
        }
        self.compare(&interpreted, "the interpreter", passes)?;

        #[cfg(feature = "jit")]
        {
            let compiled = transcript(|out| {
                let mut jit = crate::cranelift::Jit::new(module, self.extensions.host())?;
                jit.call("main", self.args, out)
            })?;
            self.compare(&compiled, "the JIT", passes)?;
        }
        Ok(())
    }

    fn compare(&self, actual: &str, engine: &str, passes: &str) -> Result<(), Problem> {
        if actual == self.transcript {
            return Ok(());
        }
        let pairs = self.transcript.lines().zip(actual.lines());
        let equal_lines = pairs.take_while(|(old, new)| old == new).count();
        let first_difference = |text: &str| match text.lines().nth(equal_lines) {
            Some(line) => format!("`{line}`"),
            None => "nothing more".into(),
        };
        Err(Problem::rule(format!(
            "the program behaves differently in {engine} after `{passes}`: it gave {}, and now gives {}",
            first_difference(&self.transcript),
            first_difference(actual),
        )))
    }
}
