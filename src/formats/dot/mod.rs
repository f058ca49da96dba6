//! Graphviz digraphs, and the functions that they hold.

mod dialect;
mod digraph;
mod label;
mod lexer;
mod parser;

use super::entry::Unrooted;
use super::flow::{BlockId, FlowBuilder};
use super::{Fault, Problem};
use dialect::Dialect;
use digraph::{Digraph, Edge, Mention, ValueId};
use hashbrown::HashMap;
use lexer::Lexer;
use std::borrow::Cow;

/// The labels of a function's nodes may be this many times as long as the file. They can exceed it
/// only by sharing a default.
const MAX_LABEL_GROWTH: usize = 100;

pub fn read(text: &str, with_code: bool) -> Result<Vec<Unrooted<'_>>, Fault> {
    let mut lexer = Lexer::starting_at(text, 0);
    let mut functions = Vec::new();
    while !lexer.is("") {
        let graph = parser::digraph(&mut lexer)?;
        let reader = Reader {
            dialect: Dialect::of(&graph),
            graph: &graph,
            with_code,
            label_budget: MAX_LABEL_GROWTH * text.len(),
        };
        for piece in reader.clusters().unwrap_or_else(|| vec![reader.whole()]) {
            functions.push(reader.function(piece)?);
        }
    }
    Ok(functions)
}

/// The statements that make one function.
struct Piece<'g, 'a> {
    name: Cow<'a, str>,
    /// The name that its label gives.
    title: Option<String>,
    offset: usize,
    mentions: &'g [Mention],
    edges: Vec<&'g Edge>,
    is_function: bool,
}

struct Reader<'g, 'a> {
    graph: &'g Digraph<'a>,
    dialect: Dialect,
    with_code: bool,
    label_budget: usize,
}

impl<'g, 'a> Reader<'g, 'a> {
    fn whole(&self) -> Piece<'g, 'a> {
        let graph = self.graph;
        let first = graph.nodes.blocks.first().map_or("", |name| name);
        Piece {
            name: graph.name.clone(),
            title: self.title(&graph.name, graph.label),
            offset: graph.offset,
            mentions: &graph.mentions,
            edges: graph.edges.iter().collect(),
            is_function: match self.dialect {
                Dialect::Go | Dialect::Opt => true,
                Dialect::Rustc => graph.clusters.is_empty() && self.dialect.is_entry(first),
                Dialect::Gcc | Dialect::Unknown => false,
            },
        }
    }

    /// The clusters, if each is a function. One that is opened again, as rustc does for a
    /// `const fn`, is another function with the same ids, although Graphviz draws the two as one.
    fn clusters(&self) -> Option<Vec<Piece<'g, 'a>>> {
        let graph = self.graph;
        if !matches!(self.dialect, Dialect::Gcc | Dialect::Rustc) || graph.clusters.is_empty() {
            return None;
        }
        let mut pieces = Vec::new();
        let mut counts = HashMap::new();
        // By node, the latest piece that has it, and its cluster's name.
        let mut owners = vec![None; graph.nodes.blocks.len()];
        let mut is_loose = vec![true; graph.edges.len()];
        for cluster in graph
            .clusters
            .iter()
            .filter(|cluster| !cluster.mentions.is_empty())
        {
            let mentions = &graph.mentions[cluster.mentions.clone()];
            for mention in mentions {
                let earlier = owners[mention.node as usize].replace((pieces.len(), &cluster.name));
                if earlier.is_some_and(|(_, name)| *name != cluster.name) {
                    return None;
                }
            }
            is_loose[cluster.edges.clone()].fill(false);
            let count = counts.entry(&cluster.name).or_insert(0);
            *count += 1;
            let numbered = |name: &str| match *count {
                1 => name.to_owned(),
                count => format!("{name}#{count}"),
            };
            let name = cluster
                .name
                .strip_prefix("cluster_")
                .unwrap_or(&cluster.name);
            pieces.push(Piece {
                name: numbered(name).into(),
                title: self.title(name, cluster.label).as_deref().map(numbered),
                offset: cluster.offset,
                mentions,
                edges: graph.edges[cluster.edges.clone()].iter().collect(),
                is_function: true,
            });
        }

        let owner = |node: BlockId| owners[node as usize].map(|(piece, _)| piece);
        for (edge, _) in graph
            .edges
            .iter()
            .zip(is_loose)
            .filter(|(_, is_loose)| *is_loose)
        {
            let piece = owner(edge.from).filter(|&piece| owner(edge.to) == Some(piece))?;
            pieces[piece].edges.push(edge);
        }
        owners.iter().all(Option::is_some).then_some(pieces)
    }

    fn title(&self, name: &str, label: Option<ValueId>) -> Option<String> {
        let label = label::text(self.graph.value(label), "");
        self.dialect.function_name(name, &label).map(str::to_owned)
    }

    fn function(&self, piece: Piece<'g, 'a>) -> Result<Unrooted<'a>, Fault> {
        let mut builder = FlowBuilder::default();
        let mut blocks = HashMap::new();
        let mut labels = Vec::new();
        for mention in piece.mentions {
            if !blocks.contains_key(&mention.node) {
                let name = self.graph.nodes.blocks[mention.node as usize].clone();
                blocks.insert(mention.node, builder.block(name)?);
                labels.push(None);
            }
            let label = &mut labels[blocks[&mention.node] as usize];
            *label = mention.label.or(*label);
        }
        for edge in piece.edges.iter().filter(|edge| self.is_flow(edge)) {
            builder.connect(&[blocks[&edge.from]], &[blocks[&edge.to]])?;
        }

        let mut flow = builder.finish(piece.name, Some(piece.offset))?;
        let label_len: usize = labels
            .iter()
            .map(|&label| self.graph.value(label).len())
            .sum();
        if label_len > self.label_budget {
            let limit = Problem::Limit(MAX_LABEL_GROWTH, "times the file's size in labels");
            return Err(limit.at(piece.offset));
        }
        for (name, label) in flow.blocks.iter().zip(labels) {
            let text = label::text(self.graph.value(label), name);
            flow.labels
                .blocks
                .push(self.dialect.block_name(name, &text));
            if self.with_code {
                flow.code.push(text.into());
            }
        }
        if let Some(entry) = flow.ids().find(|&id| self.dialect.is_entry(flow.block(id))) {
            flow.graph = flow.graph.with_entry(entry);
        }
        flow.labels.function = piece.title;
        flow.warnings
            .extend(piece.edges.iter().find_map(|edge| self.doubt(edge)));
        Ok(Unrooted {
            flow,
            is_function: piece.is_function,
        })
    }

    /// An invisible edge only guides the layout, as GCC's from entry to exit does.
    fn is_flow(&self, edge: &Edge) -> bool {
        let shows_order = self.dialect == Dialect::Go && edge.style.is_unconstrained == Some(true);
        edge.style.is_invisible != Some(true) && !shows_order
    }

    /// GCC puts `constraint=false` on real back edges, and Go on edges that are not real.
    fn doubt(&self, edge: &Edge) -> Option<Fault> {
        let is_doubtful = self.dialect == Dialect::Unknown
            && self.is_flow(edge)
            && edge.style.is_unconstrained == Some(true);
        let message = "edges with `constraint=false` are taken for control flow, but some tools \
                       draw them only to show an order; `style=invis` leaves an edge out";
        is_doubtful.then(|| Problem::rule(message).at(edge.offset))
    }
}
