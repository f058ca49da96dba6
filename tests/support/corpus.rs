//! The outside test data that `LINDOM_CORPUS` names.
#![allow(dead_code, reason = "each test and benchmark uses a part")]

use lindom::Graph;
use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

/// The files below `folder` with this extension, sorted.
pub fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for entry in
        fs::read_dir(folder).unwrap_or_else(|error| panic!("{}: {error}", folder.display()))
    {
        let path = entry.unwrap().path();
        if path.is_dir() {
            found.extend(files(&path, extension));
        } else if path.extension().is_some_and(|own| own == extension) {
            found.push(path);
        }
    }
    found.sort();
    found
}

/// The graphs of a well-formed `.cfg` file. Nodes are numbered in the order of their own lines,
/// which is the compiler's block order.
pub fn read_graphs(path: &Path) -> Vec<Graph> {
    let text = fs::read_to_string(path).unwrap();
    let mut graphs = vec![Vec::new()];
    for line in text.lines().filter_map(|line| line.split('#').next()) {
        match line.split_once("->") {
            Some((from, targets)) => graphs.last_mut().unwrap().push((from.trim(), targets)),
            None if line.starts_with("graph") => graphs.push(Vec::new()),
            None => {}
        }
    }
    graphs
        .iter()
        .filter(|lines| !lines.is_empty())
        .map(|lines| number(lines))
        .collect()
}

fn number(lines: &[(&str, &str)]) -> Graph {
    let edges = || {
        lines
            .iter()
            .flat_map(|&(from, targets)| targets.split_whitespace().map(move |to| (from, to)))
    };
    let mut numbers = HashMap::new();
    for name in lines
        .iter()
        .map(|line| line.0)
        .chain(edges().map(|edge| edge.1))
    {
        let next = numbers.len() as u32;
        numbers.entry(name).or_insert(next);
    }
    Graph::from_edges(
        numbers.len(),
        edges().map(|(from, to)| (numbers[from], numbers[to])),
    )
}
