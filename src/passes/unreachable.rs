//! Removing the blocks that the entry cannot reach.

use super::Context;
use crate::ir::Block;
use alloc::vec::Vec;

#[derive(Default)]
struct Scratch {
    dead: Vec<Block>,
}

pub(super) fn remove_unreachable(cx: &mut Context) {
    cx.with_scratch(|cx, Scratch { dead }| {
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
