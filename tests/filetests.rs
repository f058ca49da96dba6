//! One test for each file in `filetests`.

#[path = "support/command.rs"]
mod command;
#[path = "support/corpus.rs"]
mod corpus;

use libtest_mimic::{Arguments, Trial};

fn main() {
    let trials = corpus::files("filetests".as_ref(), "ir")
        .into_iter()
        .map(|path| {
            let name = path.display().to_string();
            Trial::test(name.clone(), move || {
                let outcome = command::lindom(&["test", &name], "");
                if outcome.status == Some(0) {
                    Ok(())
                } else {
                    Err((outcome.stdout + &outcome.stderr).into())
                }
            })
        });
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit();
}
