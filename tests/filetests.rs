//! One test for each file in `filetests`.

use lindom::filetest::Runner;
use std::process::ExitCode;

fn main() -> ExitCode {
    Runner::new().main("filetests")
}
