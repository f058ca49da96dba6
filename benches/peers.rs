//! lindom beside Cranelift, petgraph and LLVM. docs/performance.md has the method.

extern crate alloc;

mod peers {
    pub mod analyses;
    pub mod contenders;
    pub mod fresh;
    pub mod live_sets;
    pub mod llvm;
    pub mod phis;
    pub mod plot;
    pub mod scale;
    pub mod structure;
    pub mod table;
    pub mod updates;
    pub mod workloads;
}

/// A private copy of the graph layer, so that the search can be timed without being public.
#[allow(dead_code, unused_imports)]
#[path = "../src/graph/mod.rs"]
mod graph;
mod support;

use clap::{Parser, ValueEnum};
use cranelift_entity as entity;

use peers::llvm::Llvm;
use peers::table::compare;
use peers::workloads::Workload;
use peers::{analyses, contenders, fresh, live_sets, phis, scale, structure, updates, workloads};
use std::path::PathBuf;

#[derive(Clone, Copy, ValueEnum)]
enum Task {
    Dominators,
    /// Each analysis beside its peer.
    Analyses,
    /// `of` beside `compute`.
    Fresh,
    /// Live sets beside a bit-set fixpoint.
    LiveSets,
    Structure,
    PostDominators,
    Phis,
    Updates,
    /// Time against size on the worst-case families.
    Scale,
    /// The same for what the tree feeds.
    ScaleAnalyses,
}

#[derive(Parser)]
struct Options {
    /// What to measure. Without this, `dominators`, `analyses`, `fresh` and `live-sets`.
    #[arg(long, value_enum)]
    task: Option<Task>,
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

fn main() {
    let options = Options::parse();
    let workloads = workloads::load(options.corpus.as_deref());
    if let Some(task) = options.task {
        run(task, &options, &workloads);
        return;
    }
    run(Task::Dominators, &options, &workloads);
    if !options.json && options.only.is_empty() {
        for task in [Task::Analyses, Task::Fresh, Task::LiveSets] {
            println!();
            run(task, &options, &workloads);
        }
    }
}

fn run(task: Task, options: &Options, workloads: &[Workload]) {
    let llvm = Llvm::build();
    let llvm = llvm.as_ref();
    match task {
        Task::Dominators => compare(options, workloads, |graphs| {
            contenders::dominators(graphs, llvm)
        }),
        Task::Analyses => analyses::run(workloads, options.rounds),
        Task::Fresh => fresh::run(workloads, options.rounds),
        Task::LiveSets => live_sets::run(options.rounds),
        Task::Structure => structure::run(workloads, options.rounds),
        Task::PostDominators => compare(options, workloads, |graphs| {
            contenders::post_dominators(graphs, llvm)
        }),
        Task::Phis => compare(options, workloads, |graphs| phis::contenders(graphs, llvm)),
        Task::Updates => {
            let graphs = workloads
                .iter()
                .flat_map(|workload| workload.graphs.clone());
            updates::run(graphs.collect(), llvm);
        }
        Task::Scale => scale::run(llvm, options.plot.as_deref()),
        Task::ScaleAnalyses => scale::run_analyses(),
    }
}
