//! Each way to get a dominator tree, on its own kind of graph.

use super::llvm::Llvm;
use crate::support::clif::function;
use crate::support::graphs::edges;
use crate::support::race::Entrant;
use lindom::cranelift::codegen::ir::Block;
use lindom::cranelift::codegen::{dominator_tree, flowgraph::ControlFlowGraph};
use lindom::{Algorithm, DominatorTree, FlowGraph, Graph, PostDominatorTree};
use petgraph::algo::dominators::simple_fast;
use petgraph::graph::DiGraph;
use std::hint::black_box;

pub fn dominators<'a>(graphs: &'a [Graph], llvm: Option<&Llvm>) -> Vec<Entrant<'a>> {
    let largest = graphs.iter().map(Graph::node_count).max().unwrap_or(0);
    let practical = |&&algorithm: &&Algorithm| algorithm != Algorithm::Naive || largest <= 5_000;
    let mut contenders = vec![lindom(graphs), on_clif(graphs), search(graphs)];
    contenders.extend(
        Algorithm::ALL[1..]
            .iter()
            .filter(practical)
            .filter_map(|&other| algorithm(graphs, other)),
    );
    contenders.extend([cranelift(graphs), petgraph(graphs)]);
    contenders.extend(llvm.map(|llvm| from_llvm(graphs, llvm)));
    contenders
}

fn nodes(graph: &Graph) -> std::ops::Range<u32> {
    0..graph.node_count() as u32
}

fn check(graph: &Graph, idom: impl FnMut(u32) -> Option<u32>) {
    lindom::dom::verify(graph, idom).expect("a contender's tree is wrong");
}

pub fn lindom(graphs: &[Graph]) -> Entrant<'_> {
    let mut tree = DominatorTree::new();
    for graph in graphs {
        tree.compute(graph);
        check(graph, |v| tree.idom(v));
    }
    Entrant::timing("lindom", move || {
        for graph in graphs {
            black_box(&mut tree).compute(graph);
        }
    })
}

/// `None` if the algorithm refuses one of the graphs.
fn algorithm(graphs: &[Graph], algorithm: Algorithm) -> Option<Entrant<'_>> {
    let mut tree = DominatorTree::new();
    for graph in graphs {
        tree.compute_with(graph, algorithm).ok()?;
        check(graph, |v| tree.idom(v));
    }
    Some(Entrant::timing(
        format!("lindom-{}", algorithm.name()),
        move || {
            for graph in graphs {
                black_box(&mut tree).compute_with(graph, algorithm).unwrap();
            }
        },
    ))
}

fn search(graphs: &[Graph]) -> Entrant<'_> {
    use crate::graph::search::{Numbering, Search};
    let own: Vec<_> = graphs
        .iter()
        .map(|graph| crate::graph::Graph::from_edges(graph.node_count(), edges(graph)))
        .collect();
    let mut search = <Search>::default();
    let mut numbering = Numbering::default();
    for (graph, own) in graphs.iter().zip(&own) {
        search.run(own, &mut numbering);
        let postorder = numbering.postorder().iter().map(|id| id.node::<u32>());
        assert!(
            postorder
                .rev()
                .eq(DominatorTree::of(graph).reverse_postorder())
        );
    }
    Entrant::timing("lindom-search", move || {
        for graph in &own {
            black_box(&mut search).run(graph, &mut numbering);
        }
    })
}

fn on_clif(graphs: &[Graph]) -> Entrant<'_> {
    let functions: Vec<_> = graphs.iter().map(function).collect();
    let mut tree = DominatorTree::new();
    for (graph, func) in graphs.iter().zip(&functions) {
        tree.compute(func);
        check(graph, |v| tree.idom(Block::from_u32(v)).map(Block::as_u32));
    }
    Entrant::timing("lindom-on-clif", move || {
        for func in &functions {
            black_box(&mut tree).compute(func);
        }
    })
}

/// Its `ControlFlowGraph` is built beforehand, and not timed.
pub fn cranelift(graphs: &[Graph]) -> Entrant<'_> {
    let inputs: Vec<_> = graphs
        .iter()
        .map(function)
        .map(|func| (ControlFlowGraph::with_function(&func), func))
        .collect();
    let mut tree = dominator_tree::DominatorTree::new();
    for (graph, (cfg, func)) in graphs.iter().zip(&inputs) {
        tree.compute(func, cfg);
        check(graph, |v| tree.idom(Block::from_u32(v)).map(Block::as_u32));
    }
    Entrant::timing("cranelift", move || {
        for (cfg, func) in &inputs {
            black_box(&mut tree).compute(func, cfg);
        }
    })
}

fn petgraph(graphs: &[Graph]) -> Entrant<'_> {
    let convert = |graph: &Graph| {
        let mut own = DiGraph::<(), ()>::new();
        for _ in nodes(graph) {
            own.add_node(());
        }
        // Its search takes the earliest edge first.
        own.extend_with_edges(edges(graph));
        let tree = simple_fast(&own, 0.into());
        check(graph, |v| {
            tree.immediate_dominator(v.into())
                .map(|idom| idom.index() as u32)
        });
        own
    };
    let own: Vec<_> = graphs.iter().map(convert).collect();
    Entrant::timing("petgraph", move || {
        for graph in &own {
            black_box(simple_fast(graph, 0.into()));
        }
    })
}

fn parent(answer: &[i64], v: u32) -> Option<u32> {
    answer[v as usize].try_into().ok()
}

pub fn from_llvm<'a>(graphs: &[Graph], llvm: &Llvm) -> Entrant<'a> {
    let mut driver = llvm.start(graphs);
    for (index, graph) in graphs.iter().enumerate() {
        let answer = driver.ask(&format!("idoms {index}"));
        check(graph, |v| parent(&answer, v));
    }
    driver.into_contender("dominators")
}

pub fn post_dominators<'a>(graphs: &'a [Graph], llvm: Option<&Llvm>) -> Vec<Entrant<'a>> {
    let mut tree = PostDominatorTree::new();
    let mut driver = llvm.map(|llvm| llvm.start(graphs));
    for (index, graph) in graphs.iter().enumerate() {
        tree.compute(graph);
        tree.verify(graph).unwrap();
        // Dead blocks and endless loops are matters of convention, where LLVM has its own.
        let backward = edges(graph).map(|(from, to)| (to + 1, from + 1));
        let exits = nodes(graph)
            .filter(|&v| graph.successors(v).next().is_none())
            .map(|v| (0, v + 1));
        let ends = DominatorTree::of(&Graph::from_edges(
            graph.node_count() + 1,
            backward.chain(exits),
        ));
        if let Some(driver) = &mut driver
            && nodes(graph).all(|v| tree.is_reachable(v) && ends.is_reachable(v + 1))
        {
            let answer = driver.ask(&format!("ipdoms {index}"));
            assert!(nodes(graph).all(|v| tree.idom(v) == parent(&answer, v)));
        }
    }
    let ours = Entrant::timing("lindom", move || {
        for graph in graphs {
            black_box(&mut tree).compute(graph);
        }
    });
    [ours]
        .into_iter()
        .chain(driver.map(|driver| driver.into_contender("post-dominators")))
        .collect()
}
