//! Removing the blocks that the entry cannot reach.

use super::Context;
use crate::ir::Block;
use alloc::vec::Vec;

#[derive(Default)]
struct Scratch {
    dead: Vec<Block>,
}

impl Context<'_> {
    /// Removes the blocks that the entry cannot reach.
    pub fn remove_unreachable(&mut self) {
        self.with_scratch(|cx, Scratch { dead }| {
            let search = cx.search();
            dead.clear();
            dead.extend(
                cx.func()
                    .blocks()
                    .filter(|&block| search.get(block).is_none()),
            );
            if !dead.is_empty() {
                cx.edit_flow(|func| {
                    for &block in dead.iter() {
                        func.remove_block(block);
                    }
                });
            }
        });
    }
}
