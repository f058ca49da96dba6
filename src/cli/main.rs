//! The `lindom` command. It uses only the library's public API, and adds nothing to it.

mod args;
mod commands;
mod error;
mod filetest;
mod formats;
mod output;
mod program;
mod progress;
mod report;
mod source;

use clap::Parser;
use std::process::ExitCode;

fn main() -> ExitCode {
    let outcome = commands::execute(args::Cli::parse().command);
    progress::finish();
    outcome.map_or_else(error::Error::exit, |()| ExitCode::SUCCESS)
}
