//! The graphs to measure on: a corpus if there is one, and else generated ones.

use crate::support::{corpus, graphs};
use lindom::{FlowGraph, Graph};
use std::path::Path;

/// Files with fewer blocks are toys, and stay out of the means.
const REAL: usize = 1_000;

pub struct Workload {
    pub name: String,
    pub graphs: Vec<Graph>,
}

impl Workload {
    pub fn blocks(&self) -> usize {
        self.graphs.iter().map(Graph::node_count).sum()
    }

    pub fn is_real(&self) -> bool {
        self.blocks() >= REAL
    }
}

pub fn load(folder: Option<&Path>) -> Vec<Workload> {
    let files = folder.map_or(Vec::new(), |folder| corpus::files(folder, "cfg"));
    if files.is_empty() {
        return vec![
            generate("random-reducible", graphs::random_reducible_graph),
            generate("random", graphs::random_graph),
        ];
    }
    let read = |path: &std::path::PathBuf| Workload {
        name: path.file_stem().unwrap().to_string_lossy().into(),
        graphs: corpus::read_graphs(path),
    };
    files.iter().map(read).collect()
}

/// Many small graphs and a few large ones, as in real programs.
fn generate(name: &str, graph: fn(&mut fastrand::Rng, usize) -> Graph) -> Workload {
    let mut rng = fastrand::Rng::with_seed(1);
    let sizes = (0..1500).map(|index| 1 + 900 / (1 + index % 300));
    Workload {
        name: name.into(),
        graphs: sizes.map(|size| graph(&mut rng, size)).collect(),
    }
}
