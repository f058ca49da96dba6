//! A folder of filetests as the cases of a `cargo test` target.
//!
//! This speaks the part of libtest's command line that Cargo, cargo-nextest and editors use. The
//! library for that job, libtest-mimic, would bring clap into every user's build.

use super::{Failure, Outcome, Runner, discovery};
use std::env;
use std::path::Path;
use std::process::ExitCode;

/// The options of libtest that take the next argument as their value.
const OPTIONS_WITH_VALUES: [&str; 6] = [
    "--color",
    "--format",
    "--logfile",
    "--shuffle-seed",
    "--test-threads",
    "-Z",
];

/// libtest's options, as far as they say what to run.
#[derive(Default)]
struct Selection {
    filters: Vec<String>,
    skipped: Vec<String>,
    exact: bool,
    only_ignored: bool,
    list: bool,
}

impl Selection {
    fn parse(mut args: impl Iterator<Item = String>) -> Self {
        let mut selection = Self::default();
        while let Some(arg) = args.next() {
            match arg.as_str() {
                "--exact" => selection.exact = true,
                "--ignored" => selection.only_ignored = true,
                "--list" => selection.list = true,
                "--skip" => selection.skipped.extend(args.next()),
                option if OPTIONS_WITH_VALUES.contains(&option) => drop(args.next()),
                option if option.starts_with('-') => {
                    let skipped = option.strip_prefix("--skip=");
                    selection.skipped.extend(skipped.map(String::from));
                }
                _ => selection.filters.push(arg),
            }
        }
        selection
    }

    fn includes(&self, name: &str) -> bool {
        let matches = |pattern: &String| {
            if self.exact {
                name == pattern
            } else {
                name.contains(pattern)
            }
        };
        let is_chosen = self.filters.is_empty() || self.filters.iter().any(matches);
        is_chosen && !self.only_ignored && !self.skipped.iter().any(matches)
    }
}

impl Runner {
    /// Makes each filetest below `folder` a test case. Return this from the `main` of a test target
    /// with `harness = false`. A relative path starts at the package, where Cargo runs tests.
    ///
    /// Cases are named by their paths, and are chosen as in any `cargo test`. If the environment
    /// variable `LINDOM_BLESS` is `1`, this [blesses](Self::bless) them.
    pub fn main(&self, folder: impl AsRef<Path>) -> ExitCode {
        let args = env::args_os().skip(1);
        let selection = Selection::parse(args.map(|arg| arg.to_string_lossy().into_owned()));
        let mut files = match discovery::find(folder.as_ref()) {
            Ok(files) => files,
            Err(error) => {
                eprintln!("error: {error}");
                return ExitCode::FAILURE;
            }
        };
        let found = files.len();
        files.retain(|file| selection.includes(&file.to_string_lossy()));
        if selection.list {
            for file in &files {
                println!("{}: test", file.display());
            }
            return ExitCode::SUCCESS;
        }

        println!("\nrunning {} tests", files.len());
        let failures: Vec<String> = files.iter().filter_map(|file| self.case(file)).collect();
        if !failures.is_empty() {
            println!("\nfailures:\n\n{}", failures.join("\n"));
        }
        println!(
            "\ntest result: {}. {} passed; {} failed; 0 ignored; 0 measured; {} filtered out\n",
            if failures.is_empty() { "ok" } else { "FAILED" },
            files.len() - failures.len(),
            failures.len(),
            found - files.len(),
        );
        if failures.is_empty() {
            ExitCode::SUCCESS
        } else {
            ExitCode::FAILURE
        }
    }

    /// Runs one case and prints its line. Returns the report of its failure.
    fn case(&self, file: &Path) -> Option<String> {
        let outcome = if env::var_os("LINDOM_BLESS").is_some_and(|value| value == "1") {
            self.bless(file)
        } else {
            self.check(file)
        };
        let name = file.display();
        let verdict = match outcome {
            Ok(Outcome::Passed) => "ok",
            Ok(Outcome::Blessed) => "ok (blessed)",
            Err(_) => "FAILED",
        };
        println!("test {name} ... {verdict}");

        let failure = outcome.err()?;
        let hint = match failure {
            Failure::Mismatch(_) => "To accept the result, run again with LINDOM_BLESS=1.",
            Failure::Rejected(_) => "",
        };
        Some(format!("---- {name} ----\n{failure}\n{hint}"))
    }
}

#[cfg(test)]
mod tests {
    use super::Selection;

    #[test]
    fn cases_are_chosen_as_libtest_chooses() {
        for (args, expected) in [
            ("", "a/x.ir a/y.ir b/x.ir"),
            ("a/ --nocapture", "a/x.ir a/y.ir"),
            ("--test-threads 1 y b", "a/y.ir b/x.ir"),
            ("--exact x.ir b/x.ir", "b/x.ir"),
            ("--skip y --skip=b", "a/x.ir"),
            ("--list --format terse --ignored", ""),
        ] {
            let selection = Selection::parse(args.split_whitespace().map(String::from));
            let mut chosen = vec!["a/x.ir", "a/y.ir", "b/x.ir"];
            chosen.retain(|name| selection.includes(name));
            assert_eq!(chosen.join(" "), expected, "{args}");
        }
    }
}
