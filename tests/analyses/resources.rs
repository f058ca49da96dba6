//! Stack and heap on large graphs. Time is for the benchmarks.

use crate::support::allocator::measure;
use crate::support::graphs::{FAMILIES, edges, family, random_graph};
use lindom::analysis::{
    ControlDependence, Frontiers, LiveSets, Liveness, LoopForest, PhiPlacement,
};
use lindom::ir::Module;
use lindom::passes::Pipeline;
use lindom::ssa::{Construction, Form};
use lindom::{DominatorTree, FlowGraph, Graph, PostDominatorTree};

fn on_a_small_stack(work: fn()) {
    let thread = std::thread::Builder::new().stack_size(256 << 10);
    thread.spawn(work).unwrap().join().unwrap();
}

#[test]
fn a_warm_compute_allocates_nothing() {
    let mut rng = fastrand::Rng::with_seed(81);
    let random = (1..200).map(|size| random_graph(&mut rng, size * 7));
    let graphs: Vec<_> = random
        .chain(FAMILIES.map(|name| family(name, 5000)))
        .collect();
    let mut tree = DominatorTree::new();
    let mut post = PostDominatorTree::new();
    let mut frontiers = Frontiers::new();
    let mut phis = PhiPlacement::new();
    let mut control = ControlDependence::new();
    let mut loops = LoopForest::new();
    let mut live = LiveSets::new();
    let mut analyze_all = || {
        for graph in &graphs {
            tree.compute(graph);
            post.compute(graph);
            frontiers.compute(graph, &tree);
            phis.compute(graph, &tree);
            phis.place([1, 5, 100]);
            control.compute(graph, &post);
            loops.compute(graph);
            loops.compute_natural(graph, &tree);
            post.compute_with_exits(graph, [1, 2, 3, 4, 5, 6]);
            live.compute(graph, |block, accesses| {
                accesses.read(block % 200);
                accesses.write(block % 150);
            });
        }
    };
    assert!(measure(&mut analyze_all).1.allocations > 0);
    assert_eq!(measure(&mut analyze_all).1.allocations, 0);
}

#[test]
fn analyses_of_eight_blocks_allocate_nothing_and_are_small() {
    let edges = [
        (0, 1),
        (1, 2),
        (1, 3),
        (2, 4),
        (3, 4),
        (4, 1),
        (4, 5),
        (5, 6),
        (5, 7),
    ];
    let graph = Graph::from_edges(8, edges);
    let analyze = || {
        let tree = DominatorTree::of(&graph);
        let post = PostDominatorTree::of(&graph);
        ControlDependence::of(&graph, &post);
        Frontiers::of(&graph, &tree);
        PhiPlacement::of(&graph, &tree);
        LoopForest::of(&graph);
        LoopForest::natural(&graph, &tree);
        Liveness::of(&graph);
    };
    assert_eq!(measure(analyze).1.allocations, 0);
    assert!(size_of::<DominatorTree<u32>>() <= 512);
}

#[test]
fn a_tree_takes_at_most_64_bytes_a_node_and_8_an_edge() {
    for name in FAMILIES {
        for size in [70_000, 100_000, 131_100] {
            let graph = family(name, size);
            let peak = measure(|| DominatorTree::of(&graph)).1.peak;
            let budget = 64 * graph.node_count() + 8 * edges(&graph).count();
            // Where nearly every edge is kept, the lists' unwritten capacity shows: at most an eighth.
            let spare = if name == "itworst" {
                edges(&graph).count()
            } else {
                0
            };
            assert!(
                peak as usize <= budget + spare,
                "{name} of {size}: {peak} > {budget}"
            );
        }
    }
}

#[test]
fn a_million_blocks_fit_a_small_stack() {
    let work = || {
        for name in ["chain", "sncaworst", "idfsquad", "nest"] {
            let graph = family(name, 1_000_000);
            let tree = DominatorTree::of(&graph);
            let post = PostDominatorTree::of(&graph);
            assert_eq!(tree.verify(&graph), Ok(()));
            assert_eq!(
                (tree.postorder().count(), post.postorder().count()),
                (graph.node_count(), graph.node_count())
            );
        }
    };
    on_a_small_stack(work);
}

/// Its frontiers and control dependence have 10¹¹ pairs each.
#[test]
fn nest_takes_linear_memory() {
    let work = || {
        let graph = family("nest", 1_000_000);
        let loops = 499_999;
        let ((), usage) = measure(|| {
            let control = ControlDependence::of(&graph, &PostDominatorTree::of(&graph));
            assert_eq!(control.controlling_nodes(loops).count(), loops as usize);
            drop(control);
            assert_eq!(LoopForest::of(&graph).depth(loops), loops as usize);
            let mut phis = PhiPlacement::of(&graph, &DominatorTree::of(&graph));
            assert_eq!(phis.place([loops]).len(), loops as usize);
            // Each loop's counter is set before its header and stepped in its latch.
            for header in (2..loops).step_by(50) {
                let latch = 2 * loops + 1 - header;
                assert_eq!(phis.place_pruned([header - 1, latch], [latch]), [header]);
            }
        });
        assert!(usage.peak < 300 * 1_000_000, "{}", usage.peak);
    };
    on_a_small_stack(work);
}

#[test]
fn warm_ssa_construction_and_liveness_allocate_nothing() {
    let mut rng = fastrand::Rng::with_seed(82);
    let graphs: Vec<_> = (1..100)
        .map(|size| random_graph(&mut rng, size * 3))
        .collect();
    let mut ssa = Construction::new();
    let mut liveness = Liveness::new();
    let mut solve_all = || {
        let mut rng = fastrand::Rng::with_seed(83);
        for graph in &graphs {
            ssa.keep_trivial_phis(rng.bool());
            let blocks = ..graph.node_count() as u32;
            for access in 0..graph.node_count() {
                ssa.write(rng.u8(..20), rng.u32(blocks), access);
                ssa.read(rng.u8(..20), rng.u32(blocks), access);
            }
            ssa.set_form(Form::Minimal);
            ssa.solve(graph);
            liveness.compute(graph);
            liveness.variable([rng.u32(blocks)], [rng.u32(blocks)]);
        }
    };
    assert!(measure(&mut solve_all).1.allocations > 0);
    assert_eq!(measure(&mut solve_all).1.allocations, 0);
}

#[test]
fn a_pipeline_keeps_its_memory_from_one_function_to_the_next() {
    let module: Module = include_str!("../../examples/gcd.ir").parse().unwrap();
    let mut pipeline = Pipeline::standard();
    let mut allocations = || {
        let mut func = module.functions()[0].clone();
        let run = || pipeline.run_function(&mut func, |_, _| Ok::<(), ()>(()));
        measure(run).1.allocations
    };
    assert!(allocations() > 50);
    // The function itself grows: its values, and the arguments of the two edges into its loop.
    assert_eq!(allocations(), 3);
}
