//! One file for each subcommand.

mod analyze;
mod opt;
mod run;
mod test;
mod why;

use crate::cli::args::{Cli, Command, Selection};
use crate::cli::error::{Error, warn};
use crate::formats::{Fault, Flow, Flows, Format, Options, Problem, Source, clif};
use crate::passes::Pipeline;
use clap::CommandFactory;
use std::io::Write;

pub fn execute(command: Command) -> Result<(), Error> {
    match command {
        Command::Analyze(args) => analyze::execute(&args),
        Command::Why(args) => why::execute(&args),
        Command::Opt(args) => opt::execute(&args),
        Command::Run(args) => run::execute(&args),
        Command::Test(args) => test::execute(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "lindom", &mut script);
            Ok(std::io::stdout().write_all(&script)?)
        }
    }
}

fn pipeline(names: &str) -> Result<Pipeline, Error> {
    let is_for_clif = |name: &str| clif::steps(name).is_ok() && name.parse::<Pipeline>().is_err();
    let hint = if names.split(',').any(is_for_clif) {
        "; this list is for `opt` on CLIF"
    } else {
        ""
    };
    names
        .parse()
        .map_err(|error| Error::Usage(format!("{error}{hint}")))
}

impl Selection {
    /// The chosen functions of `source`, each with the chosen entry.
    fn flows<'a>(&'a self, source: &'a Source, options: Options) -> Result<Flows<'a>, Fault> {
        let flows = Format::of(source, self.reading.input_format)?.flows(source, options);
        let is_chosen = |flow: &Flow| {
            self.function
                .as_ref()
                .is_none_or(|name| flow.name == *name || flow.name == without_sigil(name))
        };
        Ok(Box::new(
            flows
                .filter(move |flow| flow.as_ref().map_or(true, is_chosen))
                .map(|flow| {
                    let mut flow = flow?;
                    if let Some(entry) = &self.entry {
                        let entry = find_block(&flow, entry)?;
                        flow.graph = flow.graph.with_entry(entry);
                    } else if let Some(doubt) = &flow.doubt {
                        warn(source, flow.fault(doubt));
                    }
                    Ok(flow)
                }),
        ))
    }

    fn nothing_found(&self) -> Problem {
        match &self.function {
            Some(name) => Problem::rule(format!("there is no function `{name}`")),
            None => Problem::rule("there is no function or graph to analyze"),
        }
    }
}

/// People paste names as their files spell them.
fn without_sigil(name: &str) -> &str {
    name.strip_prefix(['%', '@', '.']).unwrap_or(name)
}

fn find_block(flow: &Flow, name: &str) -> Result<crate::formats::BlockId, Fault> {
    flow.find(name)
        .or_else(|fault| flow.find(without_sigil(name)).map_err(|_| fault))
}
