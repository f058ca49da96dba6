//! Races some contenders on each workload, and prints their times beside that of the first.

use super::workloads::Workload;
use crate::Options;
use crate::support::race::{Best, Entrant, geometric_mean, race};
use lindom::Graph;

struct Column<'a> {
    workload: &'a Workload,
    times: Vec<Best>,
}

impl Column<'_> {
    fn per_block(&self, name: &str) -> Option<f64> {
        let best = self.times.iter().find(|best| best.name == name)?;
        Some(best.nanoseconds / self.workload.blocks() as f64)
    }
}

pub fn compare(
    options: &Options,
    workloads: &[Workload],
    enter: impl for<'a> Fn(&'a [Graph]) -> Vec<Entrant<'a>>,
) {
    let mut columns = Vec::new();
    for workload in workloads {
        let mut entrants = enter(&workload.graphs);
        entrants.retain(|entrant| options.only.is_empty() || options.only.contains(&entrant.name));
        let times = race(entrants, options.rounds);
        columns.push(Column { workload, times });
    }
    if options.json {
        print_json(&columns);
    } else {
        print_table(&columns);
    }
}

fn print_json(columns: &[Column]) {
    for column in columns {
        for best in &column.times {
            let line = serde_json::json!({
                "corpus": column.workload.name,
                "contender": best.name,
                "ns_per_block": column.per_block(&best.name),
            });
            println!("{line}");
        }
    }
}

fn print_table(columns: &[Column]) {
    let mut names: Vec<&str> = Vec::new();
    print!("| {:32} |", "ns a block");
    for column in columns {
        print!(" {:>10} |", column.workload.name);
        for best in &column.times {
            if !names.contains(&best.name.as_str()) {
                names.push(&best.name);
            }
        }
    }
    println!(
        " lindom over it |\n|---|{}",
        "---:|".repeat(columns.len() + 1)
    );

    for name in &names {
        print!("| {name:32} |");
        let mut ratios = Vec::new();
        for column in columns {
            let Some(time) = column.per_block(name) else {
                print!(" {:>10} |", "-");
                continue;
            };
            print!(" {time:>10.1} |");
            if column.workload.is_real() {
                ratios.extend(column.per_block(names[0]).map(|ours| ours / time));
            }
        }
        if ratios.is_empty() {
            println!(" {:>14} |", "-");
        } else {
            println!(" {:>14.2} |", geometric_mean(&ratios));
        }
    }
}
