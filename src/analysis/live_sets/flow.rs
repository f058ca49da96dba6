//! Liveness flows backward from the reads, for 64 variables at a time.
//!
//! Each *group* of 64 variables has one word at each node, and a worklist of its own. A node comes
//! back to the worklist only when its word gains a bit. So the work never exceeds that of a walk for
//! each variable, and no node is touched where the whole group is dead. The worklist gives the nodes
//! in postorder, which lets most words arrive complete.

use super::accesses::{Access, Rank};
use super::worklist::Worklist;
use crate::graph::storage::{Chains, Column, Lists};
use alloc::vec::Vec;

/// The variables of one group that are live at one node.
#[derive(Clone, Copy, Debug)]
pub(super) struct Word {
    pub group: u32,
    pub live_in: u64,
    pub live_out: u64,
}

#[derive(Clone, Copy, Debug, Default)]
struct State {
    live_in: u64,
    live_out: u64,
    written: u64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Flow {
    reads: Chains<u32, Access>,
    writes: Chains<u32, Access>,
    /// Blank between groups.
    states: Column<Rank, State>,
    worklist: Worklist,
    /// The nodes where some variable of the group is live.
    touched: Vec<Rank>,
    found: Vec<(Rank, Word)>,
}

impl Flow {
    /// Gives each node the words that are not empty there, by group.
    pub fn solve(
        &mut self,
        predecessors: &Chains<Rank, Rank>,
        variable_count: usize,
        reads: impl Iterator<Item = Access>,
        writes: impl Iterator<Item = Access>,
        words: &mut Lists<Rank, Word>,
    ) {
        let groups = variable_count.div_ceil(64);
        self.reads.reset(groups);
        self.writes.reset(groups);
        for read in reads {
            self.reads.push(read.bit / 64, read);
        }
        for write in writes {
            self.writes.push(write.bit / 64, write);
        }
        self.states
            .reset(predecessors.key_count(), State::default());
        self.worklist.reset(predecessors.key_count());
        self.found.clear();
        for group in 0..groups as u32 {
            self.solve_group(predecessors, group);
        }
        words.group(predecessors.key_count(), &self.found);
    }

    fn solve_group(&mut self, predecessors: &Chains<Rank, Rank>, group: u32) {
        for write in self.writes.get(group) {
            self.states[write.node].written |= 1 << (write.bit % 64);
        }
        for read in self.reads.get(group) {
            let state = &mut self.states[read.node];
            if state.live_in == 0 {
                self.touched.push(read.node);
                self.worklist.insert(read.node);
            }
            state.live_in |= 1 << (read.bit % 64);
        }

        while let Some(node) = self.worklist.pop_least() {
            let live = self.states[node].live_in;
            for predecessor in predecessors.get(node) {
                let state = &mut self.states[predecessor];
                if state.live_in | state.live_out == 0 {
                    self.touched.push(predecessor);
                }
                state.live_out |= live;
                let gained = live & !state.written & !state.live_in;
                if gained != 0 {
                    state.live_in |= gained;
                    self.worklist.insert(predecessor);
                }
            }
        }

        for node in self.touched.drain(..) {
            let State {
                live_in, live_out, ..
            } = core::mem::take(&mut self.states[node]);
            self.found.push((
                node,
                Word {
                    group,
                    live_in,
                    live_out,
                },
            ));
        }
        for write in self.writes.get(group) {
            self.states[write.node].written = 0;
        }
    }
}
