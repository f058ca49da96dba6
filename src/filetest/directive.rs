//! The `test` lines, and the result of each.

use super::program::Engine;
use super::{checks, program};
use crate::FlowGraph;
use crate::formats::{Fault, Format, Problem, Source, ir, offset_in};
use crate::ir::{Module, RunError, VerifyErrorKind};
use crate::passes::Pipeline;
use crate::report::{Request, Show, text};
use std::fmt::Write;

enum Kind {
    Analysis(Show),
    Parser,
    Verifier,
    Passes,
    Run,
}

pub struct Directive<'a> {
    kind: Kind,
    /// What follows `test`.
    pub words: Vec<&'a str>,
    offset: usize,
}

impl<'a> Directive<'a> {
    pub fn all(text: &'a str) -> Result<Vec<Self>, Fault> {
        let lines = text
            .lines()
            .filter_map(|line| line.split(';').next())
            .map(str::trim)
            .filter(|line| !line.is_empty());
        let headers = lines.take_while(|line| line.split_whitespace().next() == Some("test"));
        let directives: Vec<_> = headers
            .map(|line| Self::parse(line, offset_in(text, line)))
            .collect::<Result<_, _>>()?;
        if directives.is_empty() {
            Err(Problem::rule("a filetest starts with a line such as `test domtree`").at(0))
        } else {
            Ok(directives)
        }
    }

    fn parse(line: &'a str, offset: usize) -> Result<Self, Fault> {
        let words: Vec<_> = line.split_whitespace().skip(1).collect();
        let kind = match words[..] {
            ["domtree"] => Kind::Analysis(Show::Idom),
            ["postdom"] => Kind::Analysis(Show::Ipdom),
            ["frontier"] => Kind::Analysis(Show::Frontier),
            ["phis"] => Kind::Analysis(Show::Phis),
            ["control-deps"] => Kind::Analysis(Show::ControlDeps),
            ["loops"] => Kind::Analysis(Show::Loops),
            ["parser"] => Kind::Parser,
            ["verifier"] => Kind::Verifier,
            ["run", ..] => Kind::Run,
            [passes] if passes.parse::<Pipeline>().is_ok() => Kind::Passes,
            _ => {
                let known = "domtree, postdom, frontier, phis, control-deps, loops, parser, verifier, run or a list of passes";
                return Err(Problem::expected(known, &words.join(" ")).at(offset));
            }
        };
        Ok(Self {
            kind,
            words,
            offset,
        })
    }

    /// `all` are the file's directives.
    pub fn run(&self, source: &Source, all: &[Self]) -> Result<String, Fault> {
        let parse = || Format::Ir.unverified_module(source);
        let result = match self.kind {
            Kind::Parser => parser(&source.text),
            Kind::Verifier => Ok(verifier(&parse()?)),
            Kind::Analysis(show) => analysis(&parse()?, show),
            Kind::Passes => transform(&Format::Ir.module(source)?, self.words[0])
                .map(|module| module.to_string()),
            Kind::Run => {
                let own = all
                    .iter()
                    .filter(|other| matches!(other.kind, Kind::Passes))
                    .map(|other| other.words[0]);
                run(
                    &Format::Ir.module(source)?,
                    &self.words[1..],
                    own.chain(["none", "all"]),
                )
            }
        };
        result.map_err(|fault| Fault {
            offset: fault.offset.or(Some(self.offset)),
            ..fault
        })
    }
}

fn parser(text: &str) -> Result<String, Fault> {
    match text.parse::<Module>() {
        Ok(module) => checks::round_trip(&module).map(|()| module.to_string()),
        Err(error) => Ok(format!("error: {error}\n")),
    }
}

fn verifier(module: &Module) -> String {
    let verdict = |func: &crate::ir::Function| match func.verify() {
        Ok(()) => format!("function `{}` is valid\n", func.name()),
        Err(error) => format!("error: {error}\n"),
    };
    module.functions().iter().map(verdict).collect()
}

fn analysis(module: &Module, show: Show) -> Result<String, Fault> {
    let (request, mut out) = (
        Request {
            show: vec![show],
            algorithm: Default::default(),
            verify: true,
        },
        Vec::new(),
    );
    for func in module
        .functions()
        .iter()
        .filter(|func| func.entry().is_some())
    {
        // An edge to the entry is fine in a graph, and is a shape worth testing.
        func.verify().or_else(|error| {
            if error.kind == VerifyErrorKind::EdgeToEntry {
                Ok(())
            } else {
                Err(error)
            }
        })?;
        let facts = request.analyze(ir::flow(func, false)?)?;
        checks::analyses(&facts)?;
        text::write(&facts, &mut out).map_err(Problem::other)?;
    }
    Ok(String::from_utf8_lossy(&out).into())
}

fn transform(module: &Module, passes: &str) -> Result<Module, Fault> {
    let (mut module, mut pipeline) = (
        module.clone(),
        passes.parse::<Pipeline>().map_err(Problem::other)?,
    );
    for func in module.functions_mut() {
        let mut before = func.clone();
        pipeline.run_function(func, |pass, after| {
            after.verify()?;
            checks::phis(pass, &std::mem::replace(&mut before, after.clone()), after)
        })?;
    }
    checks::round_trip(&module).map(|()| module)
}

/// Both engines, after each list of passes, must do what the interpreter does without any.
fn run<'a>(
    module: &Module,
    words: &[&str],
    pipelines: impl Iterator<Item = &'a str>,
) -> Result<String, Fault> {
    let args = program::arguments(module, words).map_err(Problem::other)?;
    let transcript = |module: &Module, engine| {
        let mut out = String::new();
        _ = match program::run_main(module, engine, &args, &mut out, || {}) {
            Ok(None) => Ok(()),
            Ok(Some(result)) => writeln!(out, "result: {result}"),
            Err(RunError::Trap(trap)) => writeln!(out, "trap: {trap}"),
            Err(error) => return Err(Problem::other(error)),
        };
        Ok(out)
    };
    let expected = transcript(module, Engine::Interpreter)?;
    for passes in pipelines {
        let module = transform(module, passes)?;
        for engine in [Engine::Interpreter, Engine::Jit] {
            if transcript(&module, engine)? != expected {
                return Err(Problem::rule(format!(
                    "the program behaves differently in {engine:?} after `{passes}`"
                ))
                .into());
            }
        }
    }
    Ok(expected)
}
