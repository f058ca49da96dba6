//! The source of three built-in passes, compiled as a user's crate: only the public API is in reach.
#![cfg(feature = "filetest")]

extern crate alloc;

#[path = "../src/passes/inline.rs"]
mod own_inline;
#[path = "../src/passes/out_of_ssa.rs"]
mod own_out_of_ssa;
#[path = "../src/passes/sccp.rs"]
mod own_sccp;

// The passes name these as `crate::`.
use lindom::{DominatorTree, FlowGraph, analysis, entity, inline, ir, passes, ssa};

use lindom::filetest::{Outcome, Runner};

#[test]
fn they_pass_the_filetests_of_the_built_in_ones() {
    let runner = Runner::new()
        .with_pass(|| own_sccp::Sccp)
        .with_pass(|| own_out_of_ssa::OutOfSsa)
        .with_module_pass(|| own_inline::Inline);
    let mut count = 0;
    for folder in ["sccp", "inline", "out-of-ssa"] {
        for file in
            std::fs::read_dir(format!("{}/filetests/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap()
        {
            assert_eq!(runner.check(file.unwrap().path()), Ok(Outcome::Passed));
            count += 1;
        }
    }
    assert!(count >= 9, "{count}");
}
