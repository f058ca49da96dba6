//! `lindom why`: whether one block dominates another, with the evidence.

use super::find_block;
use crate::DominatorTree;
use crate::cli::args::Why;
use crate::cli::error::Error;
use crate::cli::output::Output;
use crate::formats::{BlockId, Fault, Flow, Options, Problem, Source, printable};
use crate::graph::path_avoiding;
use std::io::Write;

pub fn execute(args: &Why) -> Result<(), Error> {
    crate::cli::progress::show(&format!("reading {}", args.file.display()));
    let source = Source::read(&args.file)?;
    let (flow, a, b) = locate(args, &source).map_err(|fault| source.error(fault))?;
    let mut out = Output::open(None)?;
    writeln!(out, "{}", explain(&flow, a, b))?;
    Ok(out.commit()?)
}

/// The one function that has both blocks.
fn locate<'a>(args: &'a Why, source: &'a Source) -> Result<(Flow<'a>, BlockId, BlockId), Fault> {
    // The question often comes from a function that fails to verify.
    let options = Options {
        unverified: true,
        ..Options::default()
    };
    let (mut found, mut misses) = (None::<(Flow, _, _)>, Vec::new());
    for flow in args.selection.flows(source, options)? {
        let flow = flow?;
        match (
            find_block(&flow, &args.a).and_then(|a| Ok((a, find_block(&flow, &args.b)?))),
            &found,
        ) {
            (Ok(_), Some((first, ..))) => {
                let message = format!(
                    "`{}` and `{}` both have these blocks; choose one with --function",
                    first.name, flow.name
                );
                return Err(Problem::rule(message).into());
            }
            (Ok((a, b)), None) => found = Some((flow, a, b)),
            (Err(fault), _) => misses.push(fault),
        }
    }
    found.ok_or_else(|| match misses.len() {
        0 => args.selection.nothing_found().into(),
        1 => misses.remove(0),
        _ => Problem::rule(format!(
            "no function has both a block `{}` and a block `{}`",
            args.a, args.b
        ))
        .into(),
    })
}

fn explain(flow: &Flow, a: BlockId, b: BlockId) -> String {
    let name = |block| printable(flow.block(block));
    let (above, below) = (name(a), name(b));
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
