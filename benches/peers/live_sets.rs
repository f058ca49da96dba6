//! Live sets beside the usual fixpoint on bit sets, on Cranelift's functions.

use super::analyses::reusing;
use crate::support::corpus;
use crate::support::race::{geometric_mean, race};
use lindom::FlowGraph;
use lindom::analysis::LiveSets;
use lindom::cranelift::codegen::ir::{Block, Function, Value};
use lindom::entity::EntityRef;
use std::collections::BTreeSet;

pub fn run(rounds: usize) {
    let files = corpus::files_in("inlined", "clif");
    if files.is_empty() {
        return;
    }
    println!(
        "| live sets | over a fixpoint on all values | on those that cross blocks |\n|---|---:|---:|"
    );
    let mut ratios = [Vec::new(), Vec::new()];
    for path in files {
        let text = std::fs::read_to_string(&path).unwrap();
        let mut functions = cranelift_reader::parse_functions(&text).unwrap();
        for func in &mut functions {
            func.dfg.resolve_all_aliases();
            check(func);
        }
        let entrants = vec![
            reusing("lindom", &functions, LiveSets::new(), compute),
            reusing(
                "all",
                &functions,
                Fixpoint::default(),
                Fixpoint::compute::<false>,
            ),
            reusing(
                "crossing",
                &functions,
                Fixpoint::default(),
                Fixpoint::compute::<true>,
            ),
        ];
        let times = race(entrants, rounds);
        print!("| {} |", corpus::name_of(&path));
        for (ratios, peer) in ratios.iter_mut().zip(&times[1..]) {
            let ratio = times[0].nanoseconds / peer.nanoseconds;
            print!(" {ratio:.2} |");
            ratios.push(ratio);
        }
        println!();
    }
    let [all, crossing] = ratios.map(|ratios| geometric_mean(&ratios));
    println!("| mean | {all:.2} | {crossing:.2} |");
}

/// Both sides read a block in this way. It says of each value whether it is written.
#[inline(always)]
fn scan(func: &Function, block: Block, mut access: impl FnMut(Value, bool)) {
    for &param in func.dfg.block_params(block) {
        access(param, true);
    }
    for inst in func.layout.block_insts(block) {
        for &value in func.dfg.inst_args(inst) {
            access(value, false);
        }
        for &result in func.dfg.inst_results(inst) {
            access(result, true);
        }
    }
    let dfg = &func.dfg;
    let terminator = &dfg.insts[func.layout.last_inst(block).unwrap()];
    for call in terminator.branch_destination(&dfg.jump_tables, &dfg.exception_tables) {
        for value in call.args(&dfg.value_lists).filter_map(|arg| arg.as_value()) {
            access(value, false);
        }
    }
}

fn compute(live: &mut LiveSets<Block, Value>, func: &Function) {
    live.compute(func, |block, accesses| {
        scan(func, block, |value, is_write| {
            if is_write {
                accesses.write(value);
            } else {
                accesses.read(value);
            }
        });
    });
}

fn check(func: &Function) {
    let mut ours = LiveSets::new();
    compute(&mut ours, func);
    let mut all = Fixpoint::default();
    all.compute::<false>(func);
    let mut crossing = Fixpoint::default();
    crossing.compute::<true>(func);
    for block in func.layout.blocks() {
        let expected: BTreeSet<_> = all.live_in(block).map(Value::new).collect();
        assert_eq!(BTreeSet::from_iter(ours.live_in(block)), expected);
        let renumbered = crossing.live_in(block).map(|bit| crossing.crossing[bit]);
        assert_eq!(BTreeSet::from_iter(renumbered), expected);
    }
}

const NONE: u32 = u32::MAX;

/// Rounds in postorder over flat rows of words, in memory that it reuses. A round skips each block
/// whose successors have not changed.
#[derive(Default)]
struct Fixpoint {
    postorder: Vec<Block>,
    stack: Vec<(Block, bool)>,
    /// By block, its range of `targets`.
    successors: Vec<Option<(usize, usize)>>,
    targets: Vec<Block>,
    defined_in: Vec<u32>,
    bits: Vec<u32>,
    crossing: Vec<Value>,
    exposed_reads: Vec<(Block, u32)>,
    width: usize,
    written: Vec<u64>,
    live_in: Vec<u64>,
    live_out: Vec<u64>,
    /// By block, the time of its last change and of its last visit.
    changed: Vec<u32>,
    visited: Vec<u32>,
}

impl Fixpoint {
    /// With `RENUMBERS`, only the values that cross blocks have a bit.
    fn compute<const RENUMBERS: bool>(&mut self, func: &Function) {
        self.search(func);
        let values = func.dfg.num_values();
        reset(&mut self.defined_in, values, NONE);
        reset(&mut self.bits, if RENUMBERS { values } else { 0 }, NONE);
        self.crossing.clear();
        self.exposed_reads.clear();
        for &block in self.postorder.iter().rev() {
            scan(func, block, |value, is_write| {
                if is_write {
                    self.defined_in[value.index()] = block.as_u32();
                } else if self.defined_in[value.index()] != block.as_u32() {
                    if RENUMBERS && self.bits[value.index()] == NONE {
                        self.bits[value.index()] = self.crossing.len() as u32;
                        self.crossing.push(value);
                    }
                    let bit = if RENUMBERS {
                        self.bits[value.index()]
                    } else {
                        value.as_u32()
                    };
                    self.exposed_reads.push((block, bit));
                }
            });
        }

        let bit_count = if RENUMBERS {
            self.crossing.len()
        } else {
            values
        };
        self.width = bit_count.div_ceil(64);
        for rows in [&mut self.written, &mut self.live_in, &mut self.live_out] {
            reset(rows, func.node_count() * self.width, 0);
        }
        for &(block, bit) in &self.exposed_reads {
            self.live_in[block.index() * self.width + bit as usize / 64] |= 1 << (bit % 64);
        }
        for bit in 0..bit_count {
            let value = if RENUMBERS {
                self.crossing[bit].index()
            } else {
                bit
            };
            let block = self.defined_in[value];
            if block != NONE {
                self.written[block as usize * self.width + bit / 64] |= 1 << (bit % 64);
            }
        }
        self.iterate();
    }

    fn search(&mut self, func: &Function) {
        self.postorder.clear();
        self.targets.clear();
        reset(&mut self.successors, func.node_count(), None);
        self.stack.extend(func.entry().map(|entry| (entry, false)));
        while let Some((block, is_leaving)) = self.stack.pop() {
            if is_leaving {
                self.postorder.push(block);
            } else if self.successors[block.index()].is_none() {
                let start = self.targets.len();
                self.targets.extend(func.successors(block));
                self.successors[block.index()] = Some((start, self.targets.len()));
                self.stack.push((block, true));
                self.stack
                    .extend(self.targets[start..].iter().map(|&to| (to, false)));
            }
        }
    }

    fn iterate(&mut self) {
        let width = self.width;
        reset(&mut self.changed, self.successors.len(), 1);
        reset(&mut self.visited, self.successors.len(), 0);
        let mut time = 1;
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for block in self.postorder.iter().map(|block| block.index()) {
                let (start, end) = self.successors[block].unwrap();
                let live_out = &mut self.live_out[block * width..][..width];
                let mut is_stale = false;
                for target in self.targets[start..end].iter().map(|to| to.index()) {
                    if self.changed[target] > self.visited[block] {
                        is_stale = true;
                        for (out, live) in live_out.iter_mut().zip(&self.live_in[target * width..])
                        {
                            *out |= live;
                        }
                    }
                }
                if !is_stale {
                    continue;
                }
                self.visited[block] = time;
                time += 1;
                let live_in = &mut self.live_in[block * width..][..width];
                let written = &self.written[block * width..];
                let mut gained = 0;
                for ((live, out), written) in live_in.iter_mut().zip(&*live_out).zip(written) {
                    gained |= out & !written & !*live;
                    *live |= out & !written;
                }
                if gained != 0 {
                    self.changed[block] = time;
                    has_changed = true;
                }
            }
        }
    }

    fn live_in(&self, block: Block) -> impl Iterator<Item = usize> {
        let row = &self.live_in[block.index() * self.width..][..self.width];
        (0..64 * self.width).filter(|bit| row[bit / 64] >> (bit % 64) & 1 == 1)
    }
}

fn reset<T: Clone>(items: &mut Vec<T>, len: usize, value: T) {
    items.clear();
    items.resize(len, value);
}
