//! Graphviz digraphs.

mod lexer;
mod parser;

use super::flow::{BlockId, Flow, FlowBuilder};
use crate::FlowGraph;
use crate::formats::{Fault, Problem};
use lexer::{Lexer, unescape};
use parser::{Cluster, Digraph};
use std::borrow::Cow;

pub fn read(text: &str, with_code: bool) -> Result<Vec<Flow<'_>>, Fault> {
    let (mut lexer, mut flows) = (Lexer::new(text)?, Vec::new());
    while !lexer.token.is_empty() {
        let offset = lexer.offset;
        lexer.eat("strict")?;
        if lexer.is("graph") {
            return Err(
                Problem::rule("an undirected graph has no flow; use `digraph` and `->`").at(offset),
            );
        }
        lexer.expect("`digraph`")?;
        let name = if lexer.is("{") {
            "main".into()
        } else {
            parser::name(&mut lexer, "the graph's name")?
        };
        let mut digraph = Digraph::default();
        digraph.block(&mut lexer, 0, false)?;
        lexer.eat(";")?;

        let labels = (0..digraph.builder.blocks.len() as BlockId).map(|id| {
            digraph
                .labels
                .remove(&id)
                .filter(|_| with_code)
                .map_or("".into(), code)
        });
        let code = labels.collect();
        let whole = Flow {
            code,
            ..digraph.builder.finish(name, Some(offset))?
        };
        if clusters_are_functions(&whole, &digraph.clusters) {
            for cluster in digraph
                .clusters
                .iter()
                .filter(|cluster| !cluster.nodes.is_empty())
            {
                // The entry comes first there, even if the exit has no predecessors either.
                flows.push(Flow {
                    doubt: None,
                    ..guess_entry(part(&whole, cluster)?)
                });
            }
        } else {
            flows.push(guess_entry(whole));
        }
    }
    Ok(flows)
}

/// GCC and rustc put each function of a file in a cluster of one digraph. Their names for blocks
/// give that away.
fn clusters_are_functions(whole: &Flow, clusters: &[Cluster]) -> bool {
    let is_generated = |name: &str| {
        name.contains("_basic_block_") || name.starts_with("bb") && name.contains("__")
    };
    let is_closed = |Cluster { nodes, .. }: &Cluster| {
        nodes
            .clone()
            .flat_map(|from| whole.graph.successors(from as BlockId))
            .all(|to| nodes.contains(&(to as usize)))
    };
    clusters
        .iter()
        .map(|cluster| cluster.nodes.len())
        .sum::<usize>()
        == whole.blocks.len()
        && whole.blocks.iter().all(|name| is_generated(name))
        && clusters.iter().all(is_closed)
}

fn part<'a>(
    whole: &Flow<'a>,
    Cluster {
        name,
        offset,
        nodes,
    }: &Cluster,
) -> Result<Flow<'a>, Fault> {
    let (mut builder, base) = (FlowBuilder::default(), nodes.start as BlockId);
    for node in nodes.clone() {
        let from = builder.block(whole.blocks[node].clone())?;
        builder.edges.extend(
            whole
                .graph
                .successors(base + from)
                .map(|to| (from, to - base)),
        );
    }
    let name = name.strip_prefix("cluster_").unwrap_or(name).to_owned();
    Ok(Flow {
        code: whole.code[nodes.clone()].to_vec(),
        ..builder.finish(name, Some(*offset))?
    })
}

/// The first node without predecessors, else the first node.
fn guess_entry(flow: Flow<'_>) -> Flow<'_> {
    let mut is_target = vec![false; flow.blocks.len()];
    flow.ids()
        .flat_map(|from| flow.graph.successors(from))
        .for_each(|to| is_target[to as usize] = true);
    let mut sources = flow.ids().filter(|&id| !is_target[id as usize]);
    let (entry, doubt) = match (sources.next(), sources.next()) {
        (Some(only), None) => (only, None),
        (Some(first), Some(second)) => (
            first,
            Some(format!(
                "`{}` has no predecessors either",
                flow.block(second)
            )),
        ),
        (None, _) => (
            0,
            (flow.blocks.len() > 1).then(|| "every node has predecessors".into()),
        ),
    };
    let doubt = doubt.map(|doubt| {
        format!(
            "taking `{}` for the entry, but {doubt}; choose one with --entry",
            flow.block(entry)
        )
    });
    Flow {
        graph: flow.graph.with_entry(entry),
        doubt,
        ..flow
    }
}

/// The text of a label, whether plain, a record or an HTML table.
fn code(label: Cow<'_, str>) -> Cow<'_, str> {
    let (is_record, is_html) = (label.starts_with('{'), label.trim_start().starts_with('<'));
    let (mut text, mut chars) = (String::new(), label.chars());
    while let Some(c) = chars.next() {
        match c {
            '\\' => text.extend([c].into_iter().chain(chars.next())),
            '<' if is_record || is_html => {
                let tag: String = chars.by_ref().take_while(|&c| c != '>').collect();
                text.extend((tag.starts_with("br") || tag == "/tr").then_some('\n'));
            }
            '{' | '}' | '|' if is_record => text.push('\n'),
            _ => text.push(c),
        }
    }
    let mut text = unescape(text.into(), |escaped, text| {
        text.push(if matches!(escaped, 'l' | 'n' | 'r') {
            '\n'
        } else {
            escaped
        })
    });
    for (entity, c) in [
        ("&lt;", "<"),
        ("&gt;", ">"),
        ("&quot;", "\""),
        ("&amp;", "&"),
    ]
    .into_iter()
    .filter(|_| is_html)
    {
        text = text.replace(entity, c).into();
    }
    text.lines()
        .map(str::trim)
        .filter(|line| !line.is_empty())
        .collect::<Vec<_>>()
        .join("\n")
        .into()
}
