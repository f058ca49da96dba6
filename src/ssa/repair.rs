//! SSA construction from predecessors alone, at the cost of the live ranges.
//!
//! Walk backward from the reads as far as the writes, and give every block on the way a phi. Most of
//! these merge a single value. The caller removes them, and what remains is pruned SSA.

use super::accesses::{Accesses, Summary};
use super::answers::{Answers, Definition, InputData, Phi};
use crate::graph::Id;
use crate::graph::storage::NodeSet;
use cranelift_entity::EntityRef;

#[derive(Clone, Debug, Default)]
pub(super) struct Repair {
    summary: Summary<Id>,
    live_in: NodeSet<Id>,
}

impl Repair {
    pub fn run<I: Iterator<Item = (Id, usize)>>(
        &mut self,
        mut predecessors: impl FnMut(Id) -> I,
        accesses: &Accesses,
        answers: &mut Answers,
    ) {
        let Self { summary, live_in } = self;
        for variable in accesses.variables() {
            summary.compute(accesses, variable, Some, answers);
            if summary.writers.is_empty() {
                continue;
            }
            // The phis are added in the order in which their blocks are met.
            let first_phi = answers.phis.len();
            let phi_at = |position: usize| Definition::Phi(Phi::new(first_phi + position));

            live_in.clear();
            for exposed in &summary.exposed_reads {
                answers.reads[exposed.read] = phi_at(live_in.intern(exposed.block));
            }
            let mut done = 0;
            while let Some(&block) = live_in.get(done) {
                let inputs = predecessors(block).map(|(from, index)| InputData {
                    from,
                    index: index as u32,
                    value: match summary.last_write(from) {
                        Some(write) => Definition::Write(write),
                        None => phi_at(live_in.intern(from)),
                    },
                });
                answers.add_phi(variable, block, inputs);
                done += 1;
            }
        }
    }
}
