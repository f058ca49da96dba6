//! Cranelift's text form, through `cranelift-reader`.

use super::flow::{Flow, FlowBuilder};
use super::offset_in;
use crate::FlowGraph;
use crate::cranelift::codegen::ir::Function;
use crate::cranelift::codegen::settings::{self, Configurable};
use crate::cranelift::codegen::verify_function;
use crate::formats::{Fault, Problem};
use cranelift_reader::{ParseOptions, parse_test};
use std::panic;

/// The reader makes every entity up to the highest number that it sees, so numbers are limited to
/// this, or to the size of the file if that is more.
const MAX_ENTITIES: usize = 4_000_000;

pub struct File<'a> {
    /// All that precedes the first function.
    pub header: &'a str,
    pub functions: Vec<Parsed>,
}

pub struct Parsed {
    pub func: Function,
    offset: usize,
    /// Its `; run:` and `; print:` lines.
    pub commands: String,
}

fn code_lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines()
        .filter_map(|line| line.split(';').next())
        .map(str::trim_start)
}

impl<'a> File<'a> {
    pub fn parse(text: &'a str) -> Result<Self, Fault> {
        check_numbers(text)?;
        let first = code_lines(text).find(|line| line.starts_with("function"));
        let (header, body) = text.split_at(first.map_or(text.len(), |line| offset_in(text, line)));
        // Settings and targets do not bear on the functions, and may name back ends that are not built.
        let is_setting = |line: &str| {
            matches!(
                line.split_whitespace().next(),
                Some("set" | "target" | "feature")
            )
        };
        let blank = |line: &'a str| {
            if is_setting(line) {
                &line[line.trim_end().len()..]
            } else {
                line
            }
        };
        let plain: String = header
            .split_inclusive('\n')
            .map(blank)
            .chain([body])
            .collect();
        // The reader's lexer stumbles on other than ASCII, which only comments have any use for.
        let plain: String = plain
            .chars()
            .map(|c| if c.is_ascii() { c } else { '?' })
            .collect();

        let starts: Vec<_> = text
            .lines()
            .map(|line| offset_in(text, line.trim_start()))
            .collect();
        let start_of = |line: usize| {
            starts
                .get(line.saturating_sub(1))
                .or(starts.last())
                .copied()
                .unwrap_or(0)
        };
        let file = without_panics(|| parse_test(&plain, ParseOptions::default()))?;
        let file = file.map_err(|error| {
            Problem::other(error.message).at(start_of(error.location.line_number))
        })?;
        let functions = file.functions.into_iter().map(|(func, details)| {
            let is_command = |comment: &&str| {
                ["run", "print"]
                    .iter()
                    .any(|word| comment.trim_start_matches([';', ' ']).starts_with(word))
            };
            let commands = details
                .comments
                .iter()
                .map(|comment| comment.text)
                .filter(is_command);
            let commands = commands
                .flat_map(|command| [command.trim_end(), "\n"])
                .collect();
            Parsed {
                func,
                offset: start_of(details.location.line_number),
                commands,
            }
        });
        Ok(Self {
            header,
            functions: functions.collect(),
        })
    }
}

fn check_numbers(text: &str) -> Result<(), Fault> {
    const PREFIXES: [&str; 10] = [
        "v",
        "ss",
        "dss",
        "dt",
        "gv",
        "sig",
        "fn",
        "const",
        "userextname",
        "block",
    ];
    let (mut earlier, mut highest) = (0, [0_usize; PREFIXES.len()]);
    for word in code_lines(text)
        .flat_map(|line| line.split(|c: char| !c.is_ascii_alphanumeric() && c != '_' && c != '%'))
    {
        if word == "function" {
            earlier += std::mem::take(&mut highest).iter().sum::<usize>();
        }
        let (prefix, digits) =
            word.split_at(word.trim_end_matches(|c: char| c.is_ascii_digit()).len());
        if let (Some(kind), Ok(number)) = (
            PREFIXES.iter().position(|&known| known == prefix),
            digits.parse::<u32>(),
        ) {
            highest[kind] = highest[kind].max(number as usize);
            if earlier.saturating_add(highest[kind]) > MAX_ENTITIES.max(text.len()) {
                return Err(Problem::Limit(
                    MAX_ENTITIES,
                    "on the numbers of values and other entities",
                )
                .at(offset_in(text, word)));
            }
        }
    }
    Ok(())
}

/// Cranelift's reader and verifier assume well-meant input, and panic on some that is not.
fn without_panics<T>(work: impl FnOnce() -> T) -> Result<T, Problem> {
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let outcome = panic::catch_unwind(panic::AssertUnwindSafe(work));
    panic::set_hook(hook);
    outcome.map_err(|_| {
        Problem::rule("Cranelift cannot make sense of this; look for an undefined or misused value")
    })
}

impl Parsed {
    pub fn name(&self) -> String {
        self.func.name.to_string().trim_start_matches('%').into()
    }

    /// Some instructions verify only for a known machine, and some functions are not for this one.
    pub fn verify(&self) -> Result<(), Fault> {
        let mut flags = settings::builder();
        flags
            .enable("preserve_frame_pointers")
            .map_err(Problem::other)?;
        let flags = settings::Flags::new(flags);
        let on_host = || {
            let isa = cranelift_native::builder()
                .ok()
                .and_then(|isa| isa.finish(flags.clone()).ok());
            isa.is_some_and(|isa| verify_function(&self.func, &*isa).is_ok())
        };
        match without_panics(|| {
            verify_function(&self.func, &flags)
                .err()
                .filter(|_| !on_host())
        }) {
            Ok(None) => Ok(()),
            Ok(Some(errors)) => {
                let cause = errors.0.first().map_or("", |error| &error.message);
                Err(Problem::rule(format!(
                    "Cranelift's verifier rejects `{}`: {cause}",
                    self.name()
                ))
                .at(self.offset))
            }
            Err(problem) => Err(problem.at(self.offset)),
        }
    }

    /// Whether it can at least be printed.
    pub fn check_printable(&self) -> Result<(), Fault> {
        without_panics(|| drop(self.func.to_string())).map_err(|problem| problem.at(self.offset))
    }

    pub fn flow(&self, with_code: bool) -> Result<Flow<'static>, Fault> {
        let (func, mut builder) = (&self.func, FlowBuilder::default());
        func.layout
            .blocks()
            .try_for_each(|block| builder.block(block.to_string()).map(drop))?;
        let mut code = Vec::new();
        for (from, block) in (0..).zip(func.layout.blocks()) {
            if !func
                .layout
                .last_inst(block)
                .is_some_and(|last| func.dfg.insts[last].opcode().is_terminator())
            {
                return Err(
                    Problem::rule(format!("`{block}` does not end in a terminator"))
                        .at(self.offset),
                );
            }
            for target in func.successors(block).map(|target| target.to_string()) {
                let to = builder
                    .find(&target)
                    .ok_or_else(|| Problem::Undefined("block", target).at(self.offset))?;
                builder.connect(&[from], &[to])?;
            }
            if with_code {
                let lines = func
                    .layout
                    .block_insts(block)
                    .map(|inst| func.dfg.display_inst(inst).to_string());
                code.push(without_panics(|| lines.collect::<Vec<_>>().join("\n"))?.into());
            }
        }
        Ok(Flow {
            code,
            ..builder.finish(self.name(), Some(self.offset))?
        })
    }
}
