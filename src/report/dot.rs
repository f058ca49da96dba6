//! Graphviz: one digraph for each thing that is shown, or the flow graph if nothing is.

use super::Facts;
use super::facts::sorted;
use crate::FlowGraph;
use crate::dom::{Direction, DominanceTree};
use crate::formats::{BlockId, printable, shorten};
use std::io::{self, Write};

const MAX_LINES: usize = 40;

/// Graphviz limits the length of a string, so a longer name is written in pieces.
const MAX_STRING: usize = 1000;

pub fn write(facts: &Facts, out: &mut impl Write) -> io::Result<()> {
    if facts.dominators.is_none() && facts.post_dominators.is_none() && facts.control.is_none() {
        let graph = &facts.flow.graph;
        let edges_from = |from| graph.successors(from).map(move |to| (from, to));
        return digraph(
            facts,
            "control flow",
            true,
            facts.flow.ids().flat_map(edges_from),
            out,
        );
    }
    if let Some(tree) = &facts.dominators {
        digraph(facts, "dominators", false, tree_edges(tree), out)?;
    }
    if let Some(tree) = &facts.post_dominators {
        digraph(facts, "post-dominators", false, tree_edges(tree), out)?;
    }
    if let Some(control) = &facts.control {
        let edges_to = |to| {
            let branches = sorted(control.controlling_nodes(to));
            branches.into_iter().map(move |from| (from, to))
        };
        digraph(
            facts,
            "control dependence",
            false,
            facts.blocks().flat_map(edges_to),
            out,
        )?;
    }
    Ok(())
}

fn tree_edges<D: Direction>(
    tree: &DominanceTree<BlockId, D>,
) -> impl Iterator<Item = (BlockId, BlockId)> {
    tree.preorder()
        .filter_map(|block| Some((tree.idom(block)?, block)))
}

fn digraph(
    facts: &Facts,
    title: &str,
    is_flow: bool,
    edges: impl Iterator<Item = (BlockId, BlockId)>,
    out: &mut impl Write,
) -> io::Result<()> {
    let flow = &facts.flow;
    writeln!(out, "digraph {} {{", id(&flow.name))?;
    writeln!(
        out,
        "  label=\"{}: {title}\"; labelloc=t;",
        label(&flow.name)
    )?;
    writeln!(out, "  node [shape=box, fontname=monospace];")?;
    let dead = facts
        .unreachable()
        .filter(|_| is_flow)
        .map(|block| (block, ", style=dashed"));
    for (block, style) in facts.blocks().map(|block| (block, "")).chain(dead) {
        let mut code = flow.code(block).lines().filter(|_| is_flow);
        let mut lines: Vec<_> = [flow.block(block)]
            .into_iter()
            .chain(code.by_ref().take(MAX_LINES))
            .map(label)
            .collect();
        lines.extend(code.next().map(|_| "...".into()));
        let end = if lines.len() > 1 { "\\l" } else { "" };
        writeln!(
            out,
            "  {} [label=\"{}{end}\"{style}];",
            id(flow.block(block)),
            lines.join("\\l  ")
        )?;
    }
    for (from, to) in edges {
        writeln!(out, "  {} -> {};", id(flow.block(from)), id(flow.block(to)))?;
    }
    writeln!(out, "}}")
}

fn escape(text: &str) -> String {
    printable(text).replace('\\', "\\\\").replace('"', "\\\"")
}

/// An id that Graphviz reads as `name`, as far as there is one.
fn id(name: &str) -> String {
    // Between quotes a backslash must be doubled, and then stays doubled. In angle brackets it need not.
    if name.contains('\\') && !name.contains(['<', '>']) && name.len() <= MAX_STRING {
        return format!("<{}>", printable(name));
    }
    quoted(name)
}

fn quoted(mut name: &str) -> String {
    let mut pieces = Vec::new();
    while pieces.is_empty() || !name.is_empty() {
        let (piece, rest) = name.split_at(name.floor_char_boundary(MAX_STRING));
        name = rest;
        pieces.push(format!("\"{}\"", escape(piece)));
    }
    pieces.join(" + ")
}

/// Graphviz reads entities in labels.
fn label(line: &str) -> String {
    escape(&shorten(line, 100)).replace('&', "&amp;")
}
