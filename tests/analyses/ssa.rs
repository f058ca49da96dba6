//! SSA construction and liveness against brute force, on all small graphs and on random ones.

use crate::oracle::{Oracle, Set};
use crate::support::graphs::{all_graphs, edges, family, random_graph, random_reducible_graph};
use fastrand::Rng;
use lindom::analysis::Liveness;
use lindom::ssa::{Construction, Definition, Form, Phi, Solution};
use lindom::{FlowGraph, Graph};
use std::collections::{BTreeSet, HashMap};

const VARIABLES: u8 = 3;

#[derive(Clone, Copy, Debug)]
struct Access {
    variable: u8,
    block: u32,
    /// What a write writes. A read has nothing.
    value: Option<usize>,
}

/// A read's handle is its position among the accesses.
type Ssa = Construction<u32, u8, usize, usize>;
type Answers = Solution<u32, u8, usize, usize>;

/// The values that may arrive somewhere. `None` is the undefined one.
type Values = BTreeSet<Option<usize>>;

struct Case<'a> {
    graph: &'a Graph,
    oracle: &'a Oracle,
    accesses: Vec<Access>,
}

/// With `distinct_values` of 2, many writes are of the same value.
fn for_each_case(distinct_values: usize, mut check: impl FnMut(&Case)) {
    let mut rng = Rng::with_seed(21);
    let mut picks = rng.fork();
    let random = (0..400).map(|round| {
        let size = 1 + round % 100;
        match round % 8 {
            0 => family("nest", 4 + size),
            1..4 => random_reducible_graph(&mut rng, size),
            4 => random_graph(&mut rng, size).with_entry(size as u32 / 3),
            _ => random_graph(&mut rng, size),
        }
    });
    for graph in (1..=4).flat_map(all_graphs).chain(random) {
        let count = picks.usize(..10 + graph.node_count() / 2);
        let access = |_| Access {
            variable: picks.u8(..VARIABLES),
            block: picks.u32(..graph.node_count() as u32),
            value: picks.bool().then(|| picks.usize(..distinct_values)),
        };
        check(&Case {
            graph: &graph,
            oracle: &Oracle::of(&graph),
            accesses: (0..count).map(access).collect(),
        });
    }
}

impl Case<'_> {
    fn give_to(&self, ssa: &mut Ssa) {
        for (position, access) in self.accesses.iter().enumerate() {
            match access.value {
                Some(value) => ssa.write(access.variable, access.block, value),
                None => ssa.read(access.variable, access.block, position),
            }
        }
    }

    /// With the predecessors that the entry reaches.
    fn repair<'s>(&self, ssa: &'s mut Ssa) -> &'s Answers {
        self.give_to(ssa);
        ssa.repair(self.graph.entry().unwrap(), |block| self.edges_into(block))
    }

    fn is_reachable(&self, block: u32) -> bool {
        self.oracle.preorder.contains(&block)
    }

    fn edges_into(&self, block: u32) -> BTreeSet<(u32, usize)> {
        let mut found = BTreeSet::new();
        for &from in &self.oracle.preorder {
            for (index, to) in self.graph.successors(from).enumerate() {
                if to == block {
                    found.insert((from, index));
                }
            }
        }
        found
    }

    /// The last write of `block` among the first `count` accesses.
    fn last_write(&self, variable: u8, block: u32, count: usize) -> Option<usize> {
        let is_here = |access: &&Access| access.variable == variable && access.block == block;
        let mut latest_first = self.accesses[..count].iter().rev().filter(is_here);
        latest_first.find_map(|access| access.value)
    }

    /// Reaching definitions, by a search backward from the point after `count` accesses.
    fn reaching(&self, variable: u8, block: u32, count: usize) -> Values {
        if let Some(value) = self.last_write(variable, block, count) {
            return [Some(value)].into();
        }
        let mut values = Values::new();
        let mut seen = Set::from([block]);
        let mut stack = vec![block];
        while let Some(start) = stack.pop() {
            if Some(start) == self.graph.entry() {
                values.insert(None);
            }
            for (from, _) in self.oracle.edges().filter(|&(_, to)| to == start) {
                match self.last_write(variable, from, self.accesses.len()) {
                    Some(value) => _ = values.insert(Some(value)),
                    None if seen.insert(from) => stack.push(from),
                    None => {}
                }
            }
        }
        values
    }

    /// The values that `definition` may have, through any number of phis.
    fn values(&self, solution: &Answers, definition: Definition<usize>) -> Values {
        let mut values = Values::new();
        let mut seen = BTreeSet::new();
        let mut stack = vec![definition];
        while let Some(definition) = stack.pop() {
            match definition {
                Definition::Write(value) => _ = values.insert(Some(value)),
                Definition::Undefined => _ = values.insert(None),
                Definition::Phi(phi) if seen.insert(phi) => {
                    stack.extend(solution.inputs(phi).map(|input| input.value));
                    if Some(solution.block(phi)) == self.graph.entry() {
                        values.insert(None);
                    }
                }
                Definition::Phi(_) => {}
            }
        }
        values
    }

    fn check_reaching_definitions(&self, solution: &Answers) {
        let reads = (0..self.accesses.len()).filter(|&at| self.accesses[at].value.is_none());
        assert!(solution.reads().map(|(position, _)| position).eq(reads));
        for (position, seen) in solution.reads() {
            let Access {
                variable, block, ..
            } = self.accesses[position];
            if self.is_reachable(block) {
                let expected = self.reaching(variable, block, position);
                assert_eq!(self.values(solution, seen), expected, "{:?}", self.graph);
                self.check_dominance(solution, seen, block);
            }
        }
        for phi in solution.phis() {
            let mut edges = self.edges_into(solution.block(phi));
            for input in solution.inputs(phi) {
                assert!(edges.remove(&(input.from, input.index)), "{input:?}");
                let expected =
                    self.reaching(solution.variable(phi), input.from, self.accesses.len());
                assert_eq!(self.values(solution, input.value), expected);
                self.check_dominance(solution, input.value, input.from);
            }
            assert_eq!(edges, [].into());
        }
    }

    fn check_dominance(&self, solution: &Answers, seen: Definition<usize>, block: u32) {
        if let Definition::Phi(phi) = seen {
            assert!(self.oracle.dominance.holds(solution.block(phi), block));
        }
    }

    /// The blocks that write `variable`, and those that read it first.
    fn definitions_and_uses(&self, variable: u8) -> (Vec<u32>, Vec<u32>) {
        let mut definitions = Vec::new();
        let mut uses = Vec::new();
        for access in self.accesses.iter().filter(|own| own.variable == variable) {
            if access.value.is_some() {
                definitions.push(access.block);
            } else if !definitions.contains(&access.block) {
                uses.push(access.block);
            }
        }
        (definitions, uses)
    }

    fn check_placement(&self, solution: &Answers, form: Form) {
        for variable in 0..VARIABLES {
            let (definitions, uses) = self.definitions_and_uses(variable);
            let mut expected = Vec::from_iter(self.oracle.phis(&definitions));
            expected.retain(|&block| match form {
                Form::Minimal => true,
                Form::SemiPruned => uses.iter().any(|&reader| self.is_reachable(reader)),
                _ => self.oracle.is_live_in(block, &definitions, &uses),
            });
            let own = solution
                .phis()
                .filter(|&phi| solution.variable(phi) == variable);
            let mut blocks: Vec<u32> = own.map(|phi| solution.block(phi)).collect();
            blocks.sort_unstable();
            assert_eq!(blocks, expected, "{form:?} on {:?}", self.graph);
        }
    }

    /// A phi is trivial if some one other definition lies on all its paths back to the writes.
    fn is_trivial(&self, solution: &Answers, phi: Phi) -> bool {
        let mut candidates: Vec<_> = solution.phis().map(Definition::Phi).collect();
        candidates.extend([0, 1].map(Definition::Write));
        candidates.push(Definition::Undefined);
        candidates.retain(|&candidate| candidate != Definition::Phi(phi));
        candidates.into_iter().any(|candidate| {
            let mut seen = BTreeSet::new();
            let mut stack = vec![Definition::Phi(phi)];
            while let Some(definition) = stack.pop() {
                match definition {
                    _ if definition == candidate => {}
                    Definition::Phi(other) if seen.insert(other) => {
                        stack.extend(solution.inputs(other).map(|input| input.value));
                        if Some(solution.block(other)) == self.graph.entry() {
                            stack.push(Definition::Undefined);
                        }
                    }
                    Definition::Phi(_) => {}
                    _ => return false,
                }
            }
            true
        })
    }
}

#[test]
fn each_form_has_its_phis_and_each_read_its_reaching_definitions() {
    let mut ssa = Ssa::new();
    for_each_case(usize::MAX, |case| {
        for form in [Form::Minimal, Form::SemiPruned, Form::Pruned] {
            ssa.set_form(form);
            case.give_to(&mut ssa);
            let solution = ssa.solve(case.graph);
            case.check_placement(solution, form);
            case.check_reaching_definitions(solution);
            for (position, seen) in solution.reads() {
                let is_dead = !case.is_reachable(case.accesses[position].block);
                assert!(!is_dead || seen == Definition::Undefined);
            }
        }
    });
}

#[test]
fn a_repair_gives_pruned_form() {
    let mut ssa = Ssa::new();
    for_each_case(2, |case| {
        let solution = case.repair(&mut ssa);
        case.check_placement(solution, Form::Pruned);
        case.check_reaching_definitions(solution);
    });
}

#[test]
fn trivial_phis_can_be_left_out() {
    let mut ssa = Ssa::new();
    let mut left_out = 0;
    for_each_case(2, |case| {
        ssa.keep_trivial_phis(true);
        left_out += case.repair(&mut ssa).phis().len();
        ssa.keep_trivial_phis(false);
        let repaired = case.repair(&mut ssa).clone();
        left_out -= repaired.phis().len();
        case.give_to(&mut ssa);
        for solution in [&repaired, ssa.solve(case.graph)] {
            case.check_reaching_definitions(solution);
            assert_eq!(
                solution.phis().find(|&phi| case.is_trivial(solution, phi)),
                None
            );
        }
    });
    assert!(left_out > 1000, "{left_out}");
}

#[test]
fn a_repair_looks_only_at_the_live_range() {
    // Block 1000 has been copied to block 1001, in a function whose other blocks do not even exist.
    let predecessors = HashMap::from([(1003, vec![(1002, 0)]), (1002, vec![(1000, 0), (1001, 0)])]);
    let mut ssa = Ssa::new();
    ssa.write(0, 1000, 7);
    ssa.write(0, 1001, 8);
    ssa.read(0, 1003, 0);
    let solution = ssa.repair(0, |block| predecessors[&block].clone());
    let blocks: Vec<u32> = solution.phis().map(|phi| solution.block(phi)).collect();
    assert_eq!(blocks, [1002]);
}

#[test]
fn a_repair_takes_unreachable_blocks_like_any_others() {
    // Block 1 is a dead cycle without a write, and block 2 is dead with one.
    let predecessors = [vec![], vec![(1, 0)], vec![], vec![(0, 0), (1, 1), (2, 0)]];
    let mut ssa = Ssa::new();
    ssa.write(0, 0, 7);
    ssa.write(0, 2, 8);
    ssa.read(0, 3, 0);
    let solution = ssa.repair(0, |block| predecessors[block as usize].clone());
    let inputs = solution.phis().flat_map(|phi| solution.inputs(phi));
    let values: Vec<_> = inputs.map(|input| input.value).collect();
    assert_eq!(
        values,
        [
            Definition::Write(7),
            Definition::Undefined,
            Definition::Write(8)
        ]
    );
}

#[test]
fn liveness_is_its_definition() {
    let mut liveness = Liveness::new();
    for_each_case(1, |case| {
        liveness.compute(case.graph);
        let blocks = || 0..case.graph.node_count() as u32;
        let mut check = |definitions: &[u32], uses: &[u32], as_value: bool| {
            let exposed: Vec<u32> = uses
                .iter()
                .copied()
                .filter(|block| !as_value || *block != definitions[0])
                .collect();
            let is_live_in = |&block: &u32| case.oracle.is_live_in(block, definitions, &exposed);
            let live_in: Set = blocks().filter(is_live_in).collect();
            let is_live_edge =
                |&(from, to): &(u32, u32)| case.is_reachable(from) && live_in.contains(&to);
            let live_out: Set = edges(case.graph)
                .filter(is_live_edge)
                .map(|(from, _)| from)
                .collect();

            let range = if as_value {
                liveness.value(definitions[0], uses.iter().copied())
            } else {
                liveness.variable(definitions.iter().copied(), uses.iter().copied())
            };
            for (listed, expected) in [(range.live_in(), &live_in), (range.live_out(), &live_out)] {
                assert_eq!(&Set::from_iter(listed.iter().copied()), expected);
                assert_eq!(listed.len(), expected.len());
            }
            assert_eq!(
                Set::from_iter(blocks().filter(|&block| range.is_live_in(block))),
                live_in
            );
            assert_eq!(
                Set::from_iter(blocks().filter(|&block| range.is_live_out(block))),
                live_out
            );
        };
        let (definitions, uses) = case.definitions_and_uses(0);
        check(&definitions, &uses, false);
        if let Some(&definition) = definitions.first() {
            check(&[definition], &[&uses[..], &[definition]].concat(), true);
        }
    });
}
