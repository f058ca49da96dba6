//! A spinner on standard error, if that is a terminal and the work takes a while.

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::io::IsTerminal;
use std::sync::LazyLock;
use std::thread;
use std::time::Duration;

/// Work that ends sooner than this shows no spinner.
const DELAY: Duration = Duration::from_millis(700);

static SPINNER: LazyLock<ProgressBar> = LazyLock::new(|| {
    let spinner = ProgressBar::hidden();
    if std::io::stderr().is_terminal()
        && let Ok(style) = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}")
    {
        spinner.set_style(style);
        let later = spinner.clone();
        // Without a thread there is only no spinner.
        _ = thread::Builder::new().spawn(move || {
            thread::sleep(DELAY);
            if !later.is_finished() {
                later.set_draw_target(ProgressDrawTarget::stderr());
                later.enable_steady_tick(Duration::from_millis(100));
            }
        });
    }
    spinner
});

pub fn show(activity: &str) {
    SPINNER.set_message(crate::formats::printable(activity).into_owned());
}

/// Takes the spinner off the screen while something else is written.
pub fn suspend<T>(write: impl FnOnce() -> T) -> T {
    SPINNER.suspend(write)
}

pub fn finish() {
    SPINNER.finish_and_clear();
}
