//! Timing rivals on a noisy machine: they take turns, and each keeps its fastest pass.

use std::time::Instant;

/// A peer with a large working set needs several passes in a row before the caches hold it.
const PASSES_A_TURN: usize = 6;

/// Noise does not matter to a pass that takes this many nanoseconds, so it runs only twice.
const LONG_PASS: f64 = 1e8;

/// An entrant's answers are checked before it is made.
pub struct Entrant<'a> {
    pub name: String,
    /// One pass over a whole workload. It returns how many nanoseconds that took.
    pub pass: Box<dyn FnMut() -> f64 + 'a>,
}

impl<'a> Entrant<'a> {
    pub fn timing(name: impl Into<String>, mut work: impl FnMut() + 'a) -> Self {
        Self {
            name: name.into(),
            pass: Box::new(move || nanoseconds(&mut work)),
        }
    }
}

pub struct Best {
    pub name: String,
    pub nanoseconds: f64,
}

pub fn nanoseconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_nanos() as f64
}

pub fn race(mut entrants: Vec<Entrant>, rounds: usize) -> Vec<Best> {
    let first_pass = |entrant: &mut Entrant| Best {
        name: entrant.name.clone(),
        nanoseconds: (entrant.pass)(),
    };
    let mut results: Vec<Best> = entrants.iter_mut().map(first_pass).collect();
    for round in 0..rounds {
        for (entrant, best) in entrants.iter_mut().zip(&mut results) {
            let passes = if best.nanoseconds < LONG_PASS {
                PASSES_A_TURN
            } else {
                usize::from(round == 0)
            };
            for _ in 0..passes {
                best.nanoseconds = best.nanoseconds.min((entrant.pass)());
            }
        }
    }
    results
}

pub fn geometric_mean(ratios: &[f64]) -> f64 {
    let logs: f64 = ratios.iter().map(|ratio| ratio.ln()).sum();
    (logs / ratios.len() as f64).exp()
}
