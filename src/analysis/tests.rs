//! That the graphs which the definitions are checked on reach both sides of each budget.

use super::{ControlDependence, Frontiers, LoopForest};
use crate::test_graphs::{family, tangled_nest};
use crate::{DominatorTree, Graph, PostDominatorTree};
use fastrand::Rng;

/// Whether frontiers, control dependence and loops stay within their budgets.
fn within_budgets(graph: &Graph) -> [bool; 3] {
    let frontiers = Frontiers::of(graph, &DominatorTree::of(graph));
    let control = ControlDependence::of(graph, &PostDominatorTree::of(graph));
    let loops = LoopForest::of(graph);
    [frontiers.is_stored, control.is_stored, loops.is_from_search]
}

#[test]
fn tangled_nests_fall_on_both_sides_of_each_budget() {
    let mut rng = Rng::with_seed(13);
    let mut within = [0; 3];
    for depth in 1..=60 {
        let sides = within_budgets(&tangled_nest(&mut rng, depth));
        for (count, is_within) in within.iter_mut().zip(sides) {
            *count += usize::from(is_within);
        }
    }
    for count in within {
        assert!((4..=50).contains(&count), "{within:?}");
    }
}

#[test]
fn large_graphs_with_small_answers_need_no_index() {
    for name in ["chain", "star"] {
        assert_eq!(within_budgets(&family(name, 5000)), [true; 3]);
    }
    assert_eq!(within_budgets(&family("nest", 5000)), [false, false, true]);
}
