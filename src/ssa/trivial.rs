//! Removing the phis that merge a single value.

use super::answers::{Answers, Definition, Phi, PhiData, WriteId};
use crate::analysis::index::value_flow::{Point, ValueFlow};
use crate::graph::Id;
use alloc::vec::Vec;
use cranelift_entity::{PrimaryMap, SecondaryMap};

#[derive(Clone, Debug, Default)]
pub(super) struct TrivialPhis {
    flow: ValueFlow,
    write_points: PrimaryMap<WriteId, Point>,
    phi_points: PrimaryMap<Phi, Point>,
    /// What each source and each real phi is, in the new numbering of the phis.
    definitions: SecondaryMap<Point, Option<Definition<WriteId>>>,
    kept: Vec<PhiData>,
}

impl TrivialPhis {
    /// `representatives` gives for each write, in order, the first write of the same value.
    pub fn remove(
        &mut self,
        entry: Option<Id>,
        representatives: impl Iterator<Item = WriteId>,
        answers: &mut Answers,
    ) {
        self.flow.clear();
        self.definitions.clear();
        self.add_writes(representatives);
        self.add_phis(entry, answers);
        self.flow.solve();

        let mut kept_count = 0;
        for &point in self.phi_points.values() {
            if self.flow.origin(point) == Some(point) {
                self.definitions[point] = Some(Definition::Phi(Phi::from_u32(kept_count)));
                kept_count += 1;
            }
        }
        self.rewrite(answers);
    }

    fn add_writes(&mut self, representatives: impl Iterator<Item = WriteId>) {
        self.write_points.clear();
        for representative in representatives {
            let point = match self.write_points.get(representative) {
                Some(&earlier) => earlier,
                None => self.flow.add_source(),
            };
            self.write_points.push(point);
            self.definitions[point] = Some(Definition::Write(representative));
        }
    }

    fn add_phis(&mut self, entry: Option<Id>, answers: &Answers) {
        let undefined = self.flow.add_source();
        self.phi_points.clear();
        for _ in answers.phis.keys() {
            self.phi_points.push(self.flow.add_merge());
        }
        for (phi, data) in &answers.phis {
            let merge = self.phi_points[phi];
            if Some(data.block) == entry {
                self.flow.connect(undefined, merge);
            }
            for input in answers.inputs_of(phi) {
                let point = match input.value {
                    Definition::Write(write) => self.write_points[write],
                    Definition::Phi(other) => self.phi_points[other],
                    Definition::Undefined => undefined,
                };
                self.flow.connect(point, merge);
            }
        }
    }

    fn rewrite(&mut self, answers: &mut Answers) {
        let replacement = |definition| {
            let Definition::Phi(phi) = definition else {
                return definition;
            };
            let origin = self.flow.origin(self.phi_points[phi]);
            let definition = origin.and_then(|origin| self.definitions[origin]);
            definition.unwrap_or(Definition::Undefined)
        };
        for seen in answers.reads.values_mut() {
            *seen = replacement(*seen);
        }
        for input in &mut answers.inputs {
            input.value = replacement(input.value);
        }

        self.kept.clear();
        for (phi, data) in &answers.phis {
            if self.definitions[self.phi_points[phi]].is_some() {
                self.kept.push(data.clone());
            }
        }
        answers.phis.clear();
        answers.phis.extend(self.kept.drain(..));
    }
}
