//! The `lindom` command: its arguments, its subcommands and the terminal.

mod args;
mod commands;
mod error;
mod output;
mod progress;

use clap::Parser;
use std::process::ExitCode;

/// Runs the command on the arguments of this process.
pub fn main() -> ExitCode {
    let outcome = commands::execute(args::Cli::parse().command);
    progress::finish();
    outcome.map_or_else(error::Error::exit, |()| ExitCode::SUCCESS)
}
