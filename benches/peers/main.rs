//! lindom beside Cranelift, petgraph and LLVM. docs/performance.md has the method.

extern crate alloc;

mod contenders;
#[path = "../../tests/support/corpus.rs"]
mod corpus;
/// A private copy of the graph layer, so that the search can be timed without being public.
#[allow(dead_code, unused_imports)]
#[path = "../../src/graph/mod.rs"]
mod graph;
#[path = "../../tests/support/graphs.rs"]
mod graphs;
mod llvm;
mod phis;
mod plot;
#[path = "../support/race.rs"]
mod race;
mod scale;
mod updates;

use clap::{Parser, ValueEnum};
use cranelift_entity as entity;
use lindom::{FlowGraph, Graph};
use llvm::Llvm;
use race::{Entrant, race};
use std::path::PathBuf;

#[derive(Clone, Copy, ValueEnum)]
enum Task {
    Dominators,
    PostDominators,
    Phis,
    Updates,
    /// Time against size on the worst-case families.
    Scale,
}

#[derive(Parser)]
struct Options {
    /// What to measure.
    #[arg(long, value_enum, default_value = "dominators")]
    task: Task,
    /// A folder with `.cfg` files. Without one, graphs are generated.
    #[arg(long, env = "LINDOM_CORPUS")]
    corpus: Option<PathBuf>,
    /// Print one JSON line for each file and contender.
    #[arg(long)]
    json: bool,
    /// Run only these contenders.
    #[arg(long, value_delimiter = ',')]
    only: Vec<String>,
    /// How many turns each contender gets.
    #[arg(long, default_value_t = 20)]
    rounds: usize,
    /// Where `--task scale` writes its SVG plot.
    #[arg(long)]
    plot: Option<PathBuf>,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

/// Files with fewer blocks are toys, and stay out of the means.
const REAL: usize = 1_000;

fn main() {
    let options = Options::parse();
    let llvm = Llvm::build();
    let llvm = llvm.as_ref();
    match options.task {
        Task::Dominators => compare(&options, |graphs| contenders::dominators(graphs, llvm)),
        Task::PostDominators => {
            compare(&options, |graphs| contenders::post_dominators(graphs, llvm))
        }
        Task::Phis => compare(&options, |graphs| phis::contenders(graphs, llvm)),
        Task::Updates => updates::run(
            workloads(&options)
                .into_iter()
                .flat_map(|file| file.1)
                .collect(),
            llvm,
        ),
        Task::Scale => scale::run(llvm, options.plot.as_deref()),
    }
}

fn workloads(options: &Options) -> Vec<(String, Vec<Graph>)> {
    let files = options
        .corpus
        .as_deref()
        .map_or(Vec::new(), |folder| corpus::files(folder, "cfg"));
    if files.is_empty() {
        let mut rng = fastrand::Rng::with_seed(1);
        let sizes = || (0..1500).map(|i| 1 + 900 / (1 + i % 300));
        let reducible = sizes()
            .map(|size| graphs::random_reducible_graph(&mut rng, size))
            .collect();
        let arbitrary = sizes()
            .map(|size| graphs::random_graph(&mut rng, size))
            .collect();
        return vec![
            ("random-reducible".into(), reducible),
            ("random".into(), arbitrary),
        ];
    }
    files
        .iter()
        .map(|path| {
            (
                path.file_stem().unwrap().to_string_lossy().into(),
                corpus::read_graphs(path),
            )
        })
        .collect()
}

fn compare(options: &Options, enter: impl for<'a> Fn(&'a [Graph]) -> Vec<Entrant<'a>>) {
    let mut columns = Vec::new();
    for (corpus, graphs) in workloads(options) {
        let blocks: usize = graphs.iter().map(Graph::node_count).sum();
        let mut contenders = enter(&graphs);
        contenders
            .retain(|contender| options.only.is_empty() || options.only.contains(&contender.name));
        let times = race(contenders, options.rounds)
            .into_iter()
            .map(|best| (best.name, best.nanoseconds / blocks as f64));
        let times: Vec<_> = times.collect();
        for (contender, time) in times.iter().filter(|_| options.json) {
            println!(
                "{}",
                serde_json::json!({"corpus": corpus, "contender": contender, "ns_per_block": time})
            );
        }
        columns.push((corpus, blocks, times));
    }
    if options.json {
        return;
    }

    let mut names: Vec<&String> = Vec::new();
    for (name, _) in columns.iter().flat_map(|column| &column.2) {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    let heads: String = columns
        .iter()
        .map(|column| format!(" {:>10} |", column.0))
        .collect();
    println!(
        "| {:32} |{heads} lindom over it |\n|---|{}---:|",
        "ns a block",
        "---:|".repeat(columns.len())
    );
    for name in names {
        let (mut cells, mut logs) = (String::new(), Vec::new());
        for (_, blocks, times) in &columns {
            let time = times.iter().find(|row| row.0 == *name).map(|row| row.1);
            cells += &format!(
                " {:>10} |",
                time.map_or("-".into(), |time| format!("{time:.1}"))
            );
            logs.extend(
                time.filter(|_| *blocks >= REAL)
                    .map(|time| (times[0].1 / time).ln()),
            );
        }
        let mean = (logs.iter().sum::<f64>() / logs.len() as f64).exp();
        println!(
            "| {name:32} |{cells} {:>14} |",
            if logs.is_empty() {
                "-".into()
            } else {
                format!("{mean:.2}")
            }
        );
    }
}
