//! What the optimizer does for whole programs, beside Cranelift alone and LLVM's passes.

#[path = "../tests/support/corpus.rs"]
mod corpus;
#[path = "support/race.rs"]
mod race;
#[path = "../tests/support/whole_program.rs"]
mod whole_program;

use lindom::cranelift::codegen::ir::{Endianness, Function};
use lindom::cranelift::{Optimizer, SlotPromoter};
use race::{geometric_mean, nanoseconds};
use std::path::Path;
use std::time::Duration;
use whole_program::{RUNS_HERE, Times, WholeProgram};

const ROUNDS: usize = 25;

/// The first is the baseline.
const CONTENDERS: [&str; 4] = [
    "Cranelift alone",
    "`SlotPromoter`",
    "LLVM's passes first",
    "`Optimizer`",
];

/// The best of all rounds. For compiling, that is each function's best.
struct Figures {
    run_time: f64,
    loads_and_stores: usize,
    compile_times: Vec<Times>,
}

type Figure = fn(&Figures) -> f64;

const ROWS: [(&str, Figure); 4] = [
    ("run time", |figures| figures.run_time),
    ("loads and stores left after Cranelift", |figures| {
        figures.loads_and_stores as f64
    }),
    ("compile time, lindom's included", |figures| {
        figures.compile_time(|times| times.total)
    }),
    ("compile time, Cranelift's part", |figures| {
        figures.compile_time(|times| times.cranelift)
    }),
];

impl Figures {
    fn measure(program: &WholeProgram, prepare: impl FnMut(&mut Function)) -> Self {
        let compiled = program.compile(prepare);
        Self {
            run_time: nanoseconds(|| assert_eq!(compiled.run(), program.expected)),
            loads_and_stores: compiled.loads_and_stores,
            compile_times: compiled.times.clone(),
        }
    }

    fn keep_best(&mut self, other: Self) {
        self.run_time = self.run_time.min(other.run_time);
        for (best, times) in self.compile_times.iter_mut().zip(other.compile_times) {
            best.total = best.total.min(times.total);
            best.cranelift = best.cranelift.min(times.cranelift);
        }
    }

    fn compile_time(&self, part: fn(&Times) -> Duration) -> f64 {
        self.compile_times
            .iter()
            .map(part)
            .sum::<Duration>()
            .as_secs_f64()
    }
}

/// By contender.
fn compare(path: &Path) -> [Figures; 4] {
    let plain = WholeProgram::read(path);
    let after_llvm = WholeProgram::read(&path.with_extension("llvm.clif"));
    let mut promoter = SlotPromoter::new();
    let mut optimizer = Optimizer::new(Endianness::Little);
    let mut round = || {
        [
            Figures::measure(&plain, |_| {}),
            Figures::measure(&plain, |func| _ = promoter.run(func)),
            Figures::measure(&after_llvm, |_| {}),
            Figures::measure(&plain, |func| _ = optimizer.run(func)),
        ]
    };
    let mut best = round();
    for _ in 1..ROUNDS {
        for (best, figures) in best.iter_mut().zip(round()) {
            best.keep_best(figures);
        }
    }
    best
}

fn main() {
    let mut paths = corpus::files_in("programs", "clif");
    paths.retain(|path| !corpus::name_of(path).ends_with(".llvm"));
    if paths.is_empty() || !RUNS_HERE {
        return eprintln!("this benchmark needs the corpus, and x86-64 Linux");
    }
    let results: Vec<[Figures; 4]> = paths.iter().map(|path| compare(path)).collect();

    let names: Vec<String> = paths.iter().map(|path| corpus::name_of(path)).collect();
    println!("Geometric means, and in brackets {}.\n", names.join(", "));
    println!(
        "| over {} | {} |",
        CONTENDERS[0],
        CONTENDERS[1..].join(" | ")
    );
    println!("|---|---:|---:|---:|");
    for (row, figure) in ROWS {
        print!("| {row} |");
        for contender in 1..CONTENDERS.len() {
            let ratio = |figures: &[Figures; 4]| figure(&figures[contender]) / figure(&figures[0]);
            let ratios: Vec<f64> = results.iter().map(ratio).collect();
            print!(" {:.3} {ratios:.2?} |", geometric_mean(&ratios));
        }
        println!();
    }
}
