//! `lindom test`: finds filetests and reports on them.

use crate::cli::args::Test;
use crate::cli::error::Error;
use crate::cli::output::Output;
use crate::cli::progress;
use crate::filetest::{self, Verdict};
use crate::formats::Problem;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

pub fn execute(args: &Test) -> Result<(), Error> {
    let mut out = Output::open(None)?;
    let (mut passed, mut failed, mut blessed) = (0, 0, 0);
    for path in &args.paths {
        let files = find(path).unwrap_or_else(|problem| {
            Error::in_file(path.display(), problem).report();
            failed += 1;
            Vec::new()
        });
        for file in files {
            let name = file.display();
            progress::show(&format!("testing {name}"));
            match filetest::run(&file, args.bless) {
                Ok(Verdict::Passed) => passed += 1,
                Ok(Verdict::Blessed) => {
                    writeln!(out, "blessed {name}")?;
                    blessed += 1;
                }
                Ok(Verdict::Differs(diff)) => {
                    writeln!(
                        out,
                        "FAILED {name}: the result differs from the snapshot; --bless accepts it\n{diff}"
                    )?;
                    failed += 1;
                }
                Err(error) => {
                    Error::Input(error).report();
                    writeln!(out, "FAILED {name}")?;
                    failed += 1;
                }
            }
            out.flush()?;
        }
    }
    writeln!(
        out,
        "{passed} passed, {failed} failed{}",
        if args.bless {
            format!(", {blessed} blessed")
        } else {
            String::new()
        }
    )?;
    out.commit()?;
    if failed > 0 {
        Err(Error::Reported)
    } else {
        Ok(())
    }
}

/// A file itself, or the `.ir` files below a folder. Links to folders are not followed.
fn find(path: &Path) -> Result<Vec<PathBuf>, Problem> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let (mut files, mut folders) = (Vec::new(), vec![path.to_owned()]);
    let mut search = || -> io::Result<()> {
        while let Some(folder) = folders.pop() {
            for entry in folder.read_dir()? {
                let entry = entry?;
                if entry.file_type()?.is_dir() {
                    folders.push(entry.path());
                } else if entry
                    .path()
                    .extension()
                    .is_some_and(|extension| extension.eq_ignore_ascii_case("ir"))
                {
                    files.push(entry.path());
                }
            }
        }
        Ok(())
    };
    search().map_err(Problem::other)?;
    files.sort();
    if files.is_empty() {
        Err(Problem::rule("this folder has no .ir files"))
    } else {
        Ok(files)
    }
}
