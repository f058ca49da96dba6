//! How each stage grows on a function ten times as large, and SSA beside cranelift-frontend's.

#[path = "../../tests/support/allocator.rs"]
mod allocator;
mod builders;
mod shapes;

use builders::{with_frontend, with_lindom};
use lindom::ir::{Function, Module};
use lindom::passes::{Adce, Context, Gvn, Licm, Pass, SimplifyCfg, Ssa};
use shapes::{SHAPES, program};
use std::time::Instant;

const STAGES: [&str; 8] = [
    "parse",
    "verify",
    "ssa",
    "gvn",
    "licm",
    "adce",
    "simplify-cfg",
    "print",
];
const ROUNDS: usize = 9;

/// Milliseconds and peak bytes.
type Cost = [f64; 2];

fn cost<T>(work: impl FnOnce() -> T) -> (T, Cost) {
    let start = Instant::now();
    let (result, usage) = allocator::measure(work);
    (
        result,
        [start.elapsed().as_secs_f64() * 1e3, usage.peak as f64],
    )
}

fn run(pass: &mut dyn Pass, func: &mut Function) {
    pass.run(&mut Context::new(func));
}

fn stages(text: &str) -> Vec<Cost> {
    let (mut module, parse) = cost(|| text.parse::<Module>().unwrap());
    let mut costs = vec![parse, cost(|| module.verify().unwrap()).1];
    let passes: [&mut dyn Pass; 5] = [
        &mut Ssa::Pruned,
        &mut Gvn,
        &mut Licm,
        &mut Adce,
        &mut SimplifyCfg,
    ];
    costs.extend(passes.map(|pass| cost(|| run(pass, &mut module.functions_mut()[0])).1));
    costs.push(cost(|| module.to_string()).1);
    module.verify().unwrap();
    costs
}

fn growth() {
    println!(
        "| time / memory, at 10^5 over 10^4 | {} | all, ms at 10^5 |\n|---|{}---:|",
        STAGES.join(" | "),
        "---:|".repeat(STAGES.len())
    );
    for shape in SHAPES {
        let texts = [10_000, 100_000].map(|size| with_lindom(&program(shape, size)).to_string());
        let mut best = [[[f64::INFINITY; 2]; STAGES.len()]; 2];
        for size in (0..2 * ROUNDS).map(|turn| turn % 2) {
            best[size]
                .iter_mut()
                .zip(stages(&texts[size]))
                .for_each(|(best, cost)| *best = [best[0].min(cost[0]), cost[1]]);
        }
        let cell = |stage: usize| {
            [0, 1]
                .map(|kind| {
                    format!(
                        "{:.1}",
                        best[1][stage][kind] / best[0][stage][kind].max(1e-9)
                    )
                })
                .join(" / ")
        };
        let total: f64 = best[1].iter().map(|cost| cost[0]).sum();
        println!(
            "| {shape} | {} | {total:.0} |",
            (0..STAGES.len()).map(cell).collect::<Vec<_>>().join(" | ")
        );
    }
}

fn beside_frontend() {
    println!(
        "\n| building SSA | size | lindom, ms | frontend, ms | ratio | lindom's phis | frontend's phis |"
    );
    println!("|---|---:|---:|---:|---:|---:|---:|");
    let module = cranelift_jit::JITModule::new(
        cranelift_jit::JITBuilder::new(cranelift_module::default_libcall_names()).unwrap(),
    );
    let (target, mut context) = (
        cranelift_module::Module::target_config(&module),
        Default::default(),
    );
    for (shape, size) in SHAPES
        .into_iter()
        .flat_map(|shape| [(shape, 100), (shape, 10_000)])
    {
        let (program, mut best, mut phis) = (program(shape, size), [f64::INFINITY; 2], [0; 2]);
        for _ in 0..if size > 100 { 3 } else { 200 } {
            let (ours, our_cost) = cost(|| {
                let mut func = with_lindom(&program);
                run(&mut Ssa::Pruned, &mut func);
                func
            });
            let (theirs, their_cost) = cost(|| with_frontend(&program, &mut context, target));
            best = [best[0].min(our_cost[0]), best[1].min(their_cost[0])];
            phis[0] = ours
                .blocks()
                .skip(1)
                .map(|block| ours.params(block).len())
                .sum();
            phis[1] = theirs
                .layout
                .blocks()
                .skip(1)
                .map(|block| theirs.dfg.num_block_params(block))
                .sum();
        }
        println!(
            "| {shape} | {size} | {:.3} | {:.3} | {:.3} | {} | {} |",
            best[0],
            best[1],
            best[0] / best[1],
            phis[0],
            phis[1]
        );
    }
}

fn main() {
    growth();
    beside_frontend();
}
