//! `lindom why`: whether one block dominates another, with the evidence.

use crate::DominatorTree;
use crate::cli::args::Why;
use crate::cli::error::Error;
use crate::cli::output::Output;
use crate::cli::progress;
use crate::formats::{BlockId, Fault, Flow, Options, Problem, Source, printable};
use crate::graph::path_avoiding;
use std::io::Write;

/// The function that is asked about, and the two blocks.
struct Question<'a> {
    flow: Flow<'a>,
    a: BlockId,
    b: BlockId,
}

pub fn execute(args: &Why) -> Result<(), Error> {
    progress::show(&format!("reading {}", args.file.display()));
    let source = Source::read(&args.file)?;
    let question = locate(args, &source).map_err(|fault| source.error(fault))?;
    let mut out = Output::open(None)?;
    writeln!(out, "{}", explain(&question.flow, question.a, question.b))?;
    Ok(out.commit()?)
}

/// Finds the one function that has both blocks.
fn locate<'a>(args: &'a Why, source: &'a Source) -> Result<Question<'a>, Fault> {
    // The question often comes from a function that fails to verify.
    let options = Options {
        unverified: true,
        ..Options::default()
    };
    let mut found: Option<Question> = None;
    let mut misses = Vec::new();
    for flow in args.selection.flows(source, options)? {
        let question = match ask(args, flow?) {
            Ok(question) => question,
            Err(miss) => {
                misses.push(miss);
                continue;
            }
        };
        let Some(first) = &found else {
            found = Some(question);
            continue;
        };
        // `--function f` also lets `f#2` through, but then means the first.
        let chosen = args.selection.function.as_deref();
        if chosen.is_none_or(|name| question.flow.is_called_exactly(name)) {
            let message = format!(
                "`{}` and `{}` both have these blocks; choose one with --function",
                first.flow.name, question.flow.name
            );
            return Err(Problem::rule(message).into());
        }
    }
    found.ok_or_else(|| match misses.len() {
        0 => args.selection.nothing_found().into(),
        1 => misses.remove(0),
        _ => {
            let Why { a, b, .. } = args;
            let message = format!("no function has both a block `{a}` and a block `{b}`");
            Problem::rule(message).into()
        }
    })
}

fn ask<'a>(args: &Why, flow: Flow<'a>) -> Result<Question<'a>, Fault> {
    Ok(Question {
        a: flow.find(&args.a)?,
        b: flow.find(&args.b)?,
        flow,
    })
}

fn explain(flow: &Flow, a: BlockId, b: BlockId) -> String {
    let name = |block| printable(flow.block(block));
    let above = name(a);
    let below = name(b);
    match path_avoiding(&flow.graph, a, b) {
        Some(path) => {
            let path: Vec<_> = path.into_iter().map(name).collect();
            format!(
                "{above} does not dominate {below}. This path avoids it:\n  {}",
                path.join(" -> ")
            )
        }
        None if DominatorTree::of(&flow.graph).dominates(a, b) => {
            format!(
                "{above} dominates {below}: every path from the entry to {below} passes through it."
            )
        }
        None => format!(
            "{above} does not dominate {below}: {below} is unreachable, and so has no dominators."
        ),
    }
}
