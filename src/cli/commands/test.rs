//! `lindom test`: runs filetests and reports on them.

use crate::cli::args::Test;
use crate::cli::error::{self, Error};
use crate::cli::output::Output;
use crate::cli::progress;
use crate::filetest::{Failure, Outcome, Runner, discovery};
use std::io::{self, Write};
use std::path::Path;

#[derive(Default)]
struct Counts {
    passed: usize,
    failed: usize,
    blessed: usize,
}

pub fn execute(args: &Test) -> Result<(), Error> {
    let mut out = Output::open(None)?;
    let mut counts = Counts::default();
    for path in &args.paths {
        match discovery::find(path) {
            Ok(files) => {
                for file in files {
                    run_file(&file, args.bless, &mut counts, &mut out)?;
                }
            }
            Err(diagnostic) => {
                error::report(&diagnostic);
                counts.failed += 1;
            }
        }
    }
    write!(out, "{} passed, {} failed", counts.passed, counts.failed)?;
    if args.bless {
        write!(out, ", {} blessed", counts.blessed)?;
    }
    writeln!(out)?;
    out.commit()?;
    if counts.failed > 0 {
        return Err(Error::Reported);
    }
    Ok(())
}

fn run_file(file: &Path, bless: bool, counts: &mut Counts, out: &mut Output) -> io::Result<()> {
    let name = file.display();
    progress::show(&format!("testing {name}"));
    let runner = Runner::new();
    let outcome = if bless {
        runner.bless(file)
    } else {
        runner.check(file)
    };
    match outcome {
        Ok(Outcome::Passed) => counts.passed += 1,
        Ok(Outcome::Blessed) => {
            writeln!(out, "blessed {name}")?;
            counts.blessed += 1;
        }
        Err(Failure::Mismatch(diff)) => {
            writeln!(
                out,
                "FAILED {name}: the result differs from the snapshot; --bless accepts it\n{diff}"
            )?;
            counts.failed += 1;
        }
        Err(Failure::Rejected(message)) => {
            error::report(&message);
            writeln!(out, "FAILED {name}")?;
            counts.failed += 1;
        }
    }
    out.flush()
}
