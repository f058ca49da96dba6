//! Building SSA beside cranelift-frontend, on the corpus and on large generated shapes.

mod support;

use lindom::ir::Module;
use std::hint::black_box;
use support::builders::{Contender, Frontend, Lindom, SsaAlone};
use support::corpus;
use support::program::Program;
use support::race::{Entrant, race};
use support::shapes;

fn count_phis(contender: &mut impl Contender, programs: &[Program]) -> usize {
    programs
        .iter()
        .map(|program| contender.build(program))
        .sum()
}

fn enter<'a>(mut contender: impl Contender + 'a, programs: &'a [Program]) -> Entrant<'a> {
    Entrant::timing("", move || {
        black_box(count_phis(&mut contender, programs));
    })
}

fn compare(name: &str, programs: &[Program], rounds: usize) {
    let phis = count_phis(&mut Lindom::new(), programs);
    assert_eq!(count_phis(&mut SsaAlone::default(), programs), phis);
    let frontend_phis = count_phis(&mut Frontend::new(), programs);

    let entrants = vec![
        enter(Frontend::new(), programs),
        enter(Lindom::new(), programs),
        enter(SsaAlone::default(), programs),
    ];
    let results = race(entrants, rounds);
    let [frontend, builder, alone] = [0, 1, 2].map(|place| results[place].nanoseconds);
    let size: usize = programs.iter().map(Program::size).sum();
    println!(
        "| {name} | {:.0} | {:.2} | {:.2} | {phis} | {frontend_phis} |",
        frontend / size as f64,
        builder / frontend,
        alone / frontend,
    );
}

fn main() {
    println!(
        "| input | frontend, ns an operation | `Builder` and `ssa` over it | `lindom::ssa` over it \
         | lindom's phis | frontend's phis |"
    );
    println!("|---|---:|---:|---:|---:|---:|");
    for path in corpus::files_in("variables", "ir") {
        let module: Module = std::fs::read_to_string(&path).unwrap().parse().unwrap();
        let programs: Vec<Program> = module.functions().iter().map(Program::of).collect();
        compare(&corpus::name_of(&path), &programs, 20);
    }
    for (name, shape) in shapes::SHAPES {
        compare(name, &[shape(10_000)], 1);
    }
}
