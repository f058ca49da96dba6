//! Leaving SSA on real functions: how many locals and copies that takes, and how long.

mod support;

use lindom::cranelift::codegen::ir::{Block, BlockCall, Function, Inst, Type, Value};
use lindom::ssa::{Destruction, Locals};
use std::collections::HashSet;
use std::hint::black_box;
use support::corpus;
use support::race::{Entrant, geometric_mean, race};
use support::whole_program::{RUNS_HERE, WholeProgram};

#[derive(Default)]
struct Counts {
    locals: usize,
    arguments: usize,
    copies: usize,
}

fn main() {
    if !RUNS_HERE {
        return eprintln!("the programs are for x86-64 Linux");
    }
    println!("| program | locals | edge arguments | that need a copy | time, over Cranelift's |");
    println!("|---|---:|---:|---:|---:|");
    let mut total = Counts::default();
    let mut ratios = Vec::new();
    for path in corpus::files_in("inlined", "clif") {
        let program = WholeProgram::read(&path);
        let mut functions = Vec::new();
        program.compile(|func| functions.push(func.clone()));
        let mut destruction = Destruction::new();
        let mut counts = Counts::default();
        for func in &mut functions {
            func.dfg.resolve_all_aliases();
            let locals = solve(&mut destruction, func);
            counts.add(func, locals);
            total.add(func, locals);
        }

        let ours = Entrant::timing("lindom", || {
            for func in &functions {
                black_box(solve(&mut destruction, func));
            }
        });
        let compile = || {
            let times = program.compile(|_| {}).times.clone();
            times
                .iter()
                .map(|time| time.cranelift.as_nanos() as f64)
                .sum()
        };
        let cranelift = Entrant {
            name: "Cranelift".into(),
            pass: Box::new(compile),
        };
        let times = race(vec![ours, cranelift], 3);
        ratios.push(times[0].nanoseconds / times[1].nanoseconds);
        counts.print(&corpus::name_of(&path), ratios[ratios.len() - 1]);
    }
    if !ratios.is_empty() {
        total.print("all", geometric_mean(&ratios));
    }
}

fn edges(func: &Function, inst: Inst) -> &[BlockCall] {
    func.dfg.insts[inst].branch_destination(&func.dfg.jump_tables, &func.dfg.exception_tables)
}

/// Reading the function is part of the time.
fn solve<'a>(
    destruction: &'a mut Destruction<Block, Value, Type>,
    func: &Function,
) -> &'a Locals<Block, Value, Type> {
    let dfg = &func.dfg;
    for block in func.layout.blocks() {
        for &param in dfg.block_params(block) {
            if Some(block) == func.layout.entry_block() {
                destruction.parameter(param, dfg.value_type(param));
            } else {
                destruction.phi(param, dfg.value_type(param), block);
            }
        }
        for inst in func.layout.block_insts(block) {
            for &arg in dfg.inst_args(inst) {
                destruction.read(arg, block);
            }
            for &result in dfg.inst_results(inst) {
                destruction.define(result, dfg.value_type(result), block);
            }
        }
        for (index, edge) in edges(func, func.layout.last_inst(block).unwrap())
            .iter()
            .enumerate()
        {
            let phis = dfg.block_params(edge.block(&dfg.value_lists));
            for (&phi, arg) in phis.iter().zip(edge.args(&dfg.value_lists)) {
                destruction.input(phi, block, index, arg.as_value());
            }
        }
    }
    destruction.solve(func).unwrap()
}

impl Counts {
    /// Temporaries are not counted. An argument counts if it is not in its phi's local, even where the
    /// phi has no uses.
    fn add(&mut self, func: &Function, locals: &Locals<Block, Value, Type>) {
        let dfg = &func.dfg;
        let mut used = HashSet::new();
        for block in func.layout.blocks() {
            let results = func
                .layout
                .block_insts(block)
                .flat_map(|inst| dfg.inst_results(inst));
            used.extend(
                dfg.block_params(block)
                    .iter()
                    .chain(results)
                    .map(|&value| locals.local(value)),
            );
            for edge in edges(func, func.layout.last_inst(block).unwrap()) {
                let phis = dfg.block_params(edge.block(&dfg.value_lists));
                for (&phi, arg) in phis.iter().zip(edge.args(&dfg.value_lists)) {
                    self.arguments += 1;
                    self.copies +=
                        usize::from(locals.local(phi) != locals.local(arg.as_value().unwrap()));
                }
            }
        }
        self.locals += used.len();
    }

    fn print(&self, name: &str, ratio: f64) {
        println!(
            "| {name} | {} | {} | {} | {ratio:.3} |",
            self.locals, self.arguments, self.copies
        );
    }
}
