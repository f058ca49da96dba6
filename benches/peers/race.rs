//! Taking turns, and keeping each contender's best.

use std::time::Instant;

/// One pass over a whole workload. It returns how many nanoseconds that took.
type Pass<'a> = Box<dyn FnMut() -> f64 + 'a>;

/// A contender's answers are checked when it is made.
pub struct Contender<'a> {
    pub name: String,
    pub pass: Pass<'a>,
}

impl<'a> Contender<'a> {
    pub fn timing(name: impl Into<String>, mut work: impl FnMut() + 'a) -> Self {
        Self {
            name: name.into(),
            pass: Box::new(move || nanoseconds(&mut work)),
        }
    }
}

pub fn nanoseconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_nanos() as f64
}

/// A peer with a large working set needs several passes in a row before the caches hold it.
const PASSES_A_TURN: usize = 6;

/// Each one's fastest pass.
pub fn race(mut contenders: Vec<Contender>, rounds: usize) -> Vec<(String, f64)> {
    let mut best = vec![f64::INFINITY; contenders.len()];
    for round in 0..rounds {
        for (contender, best) in contenders.iter_mut().zip(&mut best) {
            for pass in 0..PASSES_A_TURN {
                // Noise does not matter to a pass that takes a tenth of a second.
                if *best < 1e8 || round == 0 && pass < 2 {
                    *best = best.min((contender.pass)());
                }
            }
        }
    }
    contenders
        .into_iter()
        .map(|contender| contender.name)
        .zip(best)
        .collect()
}
