//! The `lindom` command, run as a user would run it.
#![cfg(feature = "cli")]

mod command {
    mod allocas;
    mod graphviz;
    mod guesses;
    mod pictures;
    mod readers;
    mod usage;
}

mod support;
