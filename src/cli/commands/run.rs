//! `lindom run`.

use crate::cli::args::{Engine, Run};
use crate::cli::error::Error;
use crate::cli::output::Output;
use crate::cli::progress;
use crate::cranelift::Jit;
use crate::formats::bril::{self, MissingReturns};
use crate::formats::{Fault, Format, Problem, Source, arguments};
use crate::ir::{Host, Interpreter, Module, RunError, Scalar, Type};
use std::fmt;
use std::io::{self, IsTerminal, Write};

/// The program's output. It keeps the cause of a failure, which `fmt::Write` cannot carry.
struct Printed {
    out: Output,
    is_terminal: bool,
    outcome: io::Result<()>,
}

impl fmt::Write for Printed {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.outcome = self.out.write_all(text.as_bytes());
        if self.outcome.is_ok() && self.is_terminal && text.ends_with('\n') {
            self.outcome = self.out.flush();
        }
        self.outcome.as_ref().copied().map_err(|_| fmt::Error)
    }
}

pub fn execute(args: &Run) -> Result<(), Error> {
    let mut pipeline = super::pipeline(&args.passes)?;
    progress::show(&format!("compiling {}", args.file.display()));
    let source = Source::read(&args.file)?;
    let in_source = |fault: Fault| source.error(fault);
    let format = Format::of(&source, args.reading.input_format).map_err(in_source)?;
    let mut module = format.unverified_module(&source).map_err(in_source)?;
    let missing_returns = MissingReturns::default();
    let mut host = Host::new();
    let mut type_name: fn(Type) -> &'static str = Type::name;
    if format == Format::Bril {
        MissingReturns::instrument(&mut module);
        host = missing_returns.host();
        type_name = bril::type_name;
    }
    pipeline
        .run(&mut module)
        .map_err(|error| source.error(error))?;
    let scalars = arguments(&module, &args.args, type_name);
    let scalars = scalars.map_err(|error| Error::Usage(error.to_string()))?;

    let mut printed = Printed {
        out: Output::open(None)?,
        is_terminal: io::stdout().is_terminal(),
        outcome: Ok(()),
    };
    let result = run_main(&module, host, args.engine, &scalars, &mut printed);
    printed.outcome?;
    // Bril gives the result of `main` no meaning.
    if let (Ok(Some(result)), Format::Ir) = (&result, format) {
        writeln!(printed.out, "{result}")?;
    }
    printed.out.commit()?;
    let Err(error) = result else {
        return Ok(());
    };
    let problem = missing_returns.explain(&module);
    Err(source
        .error(problem.unwrap_or(Problem::other(error)))
        .into())
}

fn run_main(
    module: &Module,
    host: Host,
    engine: Engine,
    args: &[Scalar],
    out: &mut Printed,
) -> Result<Option<Scalar>, RunError> {
    match engine {
        Engine::Jit => {
            let mut jit = Jit::new(module, host)?;
            progress::finish();
            jit.call("main", args, out)
        }
        Engine::Interpreter => {
            let mut interpreter = Interpreter::new(module, host)?;
            progress::finish();
            interpreter.call("main", args, out)
        }
    }
}
