//! Where a graph starts, in the formats that do not say: DOT and edge lists.

use super::Fault;
use super::flow::{BlockId, Flow, FlowBuilder};
use crate::FlowGraph;
use crate::dom::sets::DisjointSets;

/// A graph whose entry has not been chosen yet.
pub struct Unrooted<'a> {
    pub flow: Flow<'a>,
    /// Whether it is from a compiler that writes one function, and so has its entry.
    pub is_function: bool,
}

impl<'a> Unrooted<'a> {
    pub fn unknown(flow: Flow<'a>) -> Self {
        Self {
            flow,
            is_function: false,
        }
    }
}

/// Gives each graph an entry, or with `in_parts`, each of its connected parts.
pub fn choose(graphs: Vec<Unrooted<'_>>, in_parts: bool) -> Result<Vec<Flow<'_>>, Fault> {
    let mut flows = Vec::new();
    for Unrooted { flow, is_function } in graphs {
        if is_function {
            flows.push(flow);
            continue;
        }
        let parts = connected_parts(&flow);
        if in_parts && parts.len() > 1 {
            flows.extend(split(flow, &parts)?);
        } else {
            flows.push(guess_entry(flow, parts.len()));
        }
    }
    Ok(flows)
}

/// The first node without predecessors, else the first node.
fn guess_entry(mut flow: Flow<'_>, part_count: usize) -> Flow<'_> {
    let mut is_target = vec![false; flow.blocks.len()];
    for from in flow.ids() {
        for to in flow.graph.successors(from) {
            is_target[to as usize] = true;
        }
    }
    let mut sources = flow.ids().filter(|&id| !is_target[id as usize]);
    let first = sources.next();
    let entry = first.unwrap_or(0);
    let doubt = match sources.next() {
        Some(second) => Some(format!(
            "`{}` has no predecessors either",
            flow.block(second)
        )),
        None if part_count > 1 => Some("some nodes are not connected to it".into()),
        None if first.is_none() && flow.blocks.len() > 1 => {
            Some("every node has predecessors".into())
        }
        None => None,
    };
    if let Some(doubt) = doubt {
        let name = flow.block(entry);
        let mut message =
            format!("taking `{name}` for the entry, but {doubt}; choose one with --entry");
        if part_count > 1 {
            message += &format!(
                ", or get a tree for each of the {part_count} connected parts with --parts"
            );
        }
        flow.doubt = Some(message);
    }
    flow.graph = flow.graph.with_entry(entry);
    flow
}

/// The nodes of each part, with edges taken both ways. Parts and nodes keep the file's order.
fn connected_parts(flow: &Flow) -> Vec<Vec<BlockId>> {
    let mut sets = DisjointSets::<BlockId>::default();
    sets.reset(flow.blocks.len());
    for from in flow.ids() {
        for to in flow.graph.successors(from) {
            let a = sets.find(from);
            let b = sets.find(to);
            if a != b {
                sets.union(a.min(b), a.max(b));
            }
        }
    }
    let mut parts = vec![Vec::new(); flow.blocks.len()];
    for node in flow.ids() {
        parts[sets.find(node) as usize].push(node);
    }
    parts.retain(|part| !part.is_empty());
    parts
}

/// Each part is named after the whole and its own entry.
fn split<'a>(mut whole: Flow<'a>, parts: &[Vec<BlockId>]) -> Result<Vec<Flow<'a>>, Fault> {
    let mut flows = Vec::new();
    for nodes in parts {
        let mut flow = guess_entry(copy_part(&whole, nodes)?, 1);
        let entry = flow.graph.entry().unwrap_or(0);
        let label = flow.labels.blocks.get(entry as usize);
        flow.labels.function = label.filter(|label| !label.is_empty()).cloned();
        flow.name = format!("{}/{}", whole.name, flow.block(entry)).into();
        flow.warnings = std::mem::take(&mut whole.warnings);
        flows.push(flow);
    }
    Ok(flows)
}

fn copy_part<'a>(whole: &Flow<'a>, nodes: &[BlockId]) -> Result<Flow<'a>, Fault> {
    let name = |node: BlockId| whole.blocks[node as usize].clone();
    let mut builder = FlowBuilder::default();
    for &node in nodes {
        builder.block(name(node))?;
    }
    for &from in nodes {
        for to in whole.graph.successors(from) {
            builder.connect_names(name(from), name(to))?;
        }
    }
    let mut flow = builder.finish("", whole.offset)?;
    for &node in nodes {
        flow.code.extend(whole.code.get(node as usize).cloned());
        flow.labels
            .blocks
            .extend(whole.labels.blocks.get(node as usize).cloned());
    }
    Ok(flow)
}
