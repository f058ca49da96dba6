//! The filetest runner. docs/command.md describes the files.

mod checks;
mod directive;
mod oracle;
pub mod program;
mod snapshot;

use crate::formats::source::{Source, read_bytes};
use crate::formats::{Diagnostic, Problem};
use crate::report::OutputFile;
use directive::Directive;
use snapshot::Snapshot;
use std::io::Write;
use std::path::Path;

pub enum Verdict {
    Passed,
    Blessed,
    /// With the diff.
    Differs(String),
}

/// A result that fails its checks is an error, and is never blessed.
pub fn run(path: &Path, bless: bool) -> Result<Verdict, Box<Diagnostic>> {
    let bytes = read_bytes(path)?;
    let source = Source::from_bytes(path, bytes.clone())?;
    let snapshot = Snapshot::find(bytes).map_err(|problem| source.error(problem))?;
    let directives = Directive::all(&source.text).map_err(|fault| source.error(fault))?;
    let mut actual = String::new();
    for directive in &directives {
        let result = directive
            .run(&source, &directives)
            .map_err(|fault| source.error(fault))?;
        actual += &format!("== {}\n{result}", directive.words.join(" "));
    }

    let (expected, actual) = (snapshot.text(), snapshot::normalize(&actual));
    if expected == actual {
        return Ok(Verdict::Passed);
    } else if !bless {
        let diff = similar::TextDiff::from_lines(&expected, &actual);
        return Ok(Verdict::Differs(
            diff.unified_diff().header("snapshot", "result").to_string(),
        ));
    } else if path == "-" {
        return Err(source.error(Problem::rule("standard input cannot be blessed")));
    }
    let write = || {
        let mut file = OutputFile::create(path)?;
        file.write_all(&snapshot.replaced(&actual))?;
        file.commit()
    };
    write().map_err(|error| source.error(Problem::other(error)))?;
    Ok(Verdict::Blessed)
}
