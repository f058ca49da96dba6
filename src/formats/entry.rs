//! Where a graph starts, in the formats that need not say: DOT and edge lists.

use super::Fault;
use super::flow::{BlockId, Flow};
use super::parts::{self, Parts};
use crate::FlowGraph;

/// Each costs a search, so only this many nodes of a kind are tried for the entry.
const MAX_CANDIDATES: usize = 8;

/// What a file says that a node is.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Role {
    #[default]
    Block,
    Entry,
    Legend,
}

/// A graph whose entry has not been chosen yet.
pub struct Unrooted<'a> {
    pub flow: Flow<'a>,
    /// By block.
    pub roles: Vec<Role>,
    /// Whether it is from a compiler that writes one function, with its entry marked or first.
    pub is_function: bool,
}

/// Gives each graph an entry, or with `in_parts`, each of its connected parts.
pub fn choose(graphs: Vec<Unrooted<'_>>, in_parts: bool) -> Result<Vec<Flow<'_>>, Fault> {
    let mut flows = Vec::new();
    for mut graph in graphs {
        if graph.is_function {
            let entry = graph.marked().next().unwrap_or(0);
            graph.flow.graph = graph.flow.graph.with_entry(entry);
            flows.push(graph.flow);
            continue;
        }
        let parts = Parts::of(&graph.flow);
        if !in_parts || parts.all().len() == 1 {
            flows.push(graph.rooted(&parts));
            continue;
        }
        for nodes in parts.all() {
            let part = Unrooted {
                flow: parts::copy(&graph.flow, nodes)?,
                roles: nodes.iter().map(|&node| graph.role(node)).collect(),
                is_function: false,
            };
            let itself = Parts::of(&part.flow);
            let mut flow = part.rooted(&itself);
            name_after_entry(&mut flow, &graph.flow.name);
            flow.warnings = std::mem::take(&mut graph.flow.warnings);
            flows.push(flow);
        }
    }
    Ok(flows)
}

fn name_after_entry(part: &mut Flow, whole: &str) {
    let entry = part.graph.entry().unwrap_or(0);
    let label = part.labels.blocks.get(entry as usize);
    part.labels.function = label.filter(|label| !label.is_empty()).cloned();
    part.name = format!("{whole}/{}", part.block(entry)).into();
}

impl<'a> Unrooted<'a> {
    pub fn unknown(flow: Flow<'a>) -> Self {
        Self {
            roles: vec![Role::Block; flow.blocks.len()],
            flow,
            is_function: false,
        }
    }

    fn role(&self, node: BlockId) -> Role {
        self.roles[node as usize]
    }

    fn marked(&self) -> impl Iterator<Item = BlockId> {
        let ids = self.flow.ids();
        ids.filter(|&node| self.role(node) == Role::Entry)
    }

    fn rooted(mut self, parts: &Parts) -> Flow<'a> {
        let marked: Vec<_> = self.marked().take(2).collect();
        let (entry, doubt) = match marked[..] {
            [] => self.guess(parts),
            [only] => (only, None),
            [first, second, ..] => {
                let other = self.flow.block(second);
                (first, Some(format!("`{other}` is marked as one too")))
            }
        };
        if let Some(doubt) = doubt {
            let name = self.flow.block(entry);
            let mut message =
                format!("taking `{name}` for the entry, but {doubt}; choose one with --entry");
            if let count @ 2.. = parts.all().len() {
                message += &format!(
                    ", or get a tree for each of the {count} connected parts with --parts"
                );
            }
            self.flow.doubt = Some(message);
        }
        self.flow.graph = self.flow.graph.with_entry(entry);
        self.flow
    }

    /// The likeliest entry, and what speaks against it.
    fn guess(&self, parts: &Parts) -> (BlockId, Option<String>) {
        let flow = &self.flow;
        let size = |part: &[BlockId]| {
            let roles = part.iter().map(|&node| self.role(node));
            roles.filter(|&role| role != Role::Legend).count()
        };
        let largest = parts.all().iter().map(|part| size(part)).max().unwrap_or(0);
        // A stray node or a small island is never the entry, whatever it is called.
        let is_major = |&node: &BlockId| {
            self.role(node) != Role::Legend && 2 * parts.around(node).len() > largest
        };
        let major: Vec<_> = flow.ids().filter(is_major).collect();

        let is_target = targets(flow, flow.ids());
        let named_entry = named(flow, &major, "entry").next();
        // People call the head of a loop `start` too.
        let starts: Vec<_> = named(flow, &major, "start").collect();
        let named_start = starts.iter().find(|&&node| !is_led_into(flow, node));
        let by_name = named_entry.or(named_start.copied());
        let entry = by_name.unwrap_or_else(|| by_shape(flow, &major, &is_target));

        let is_reached = flow.reachable_from(entry);
        let lost = || flow.ids().filter(|&node| !is_reached[node as usize]);
        let source = lost().find(|&node| !is_target[node as usize]);
        let doubt = if let Some(example) = source.or_else(|| lost().next()) {
            let example = flow.block(example);
            Some(match lost().count() {
                1 => format!("`{example}` is then unreachable"),
                count => format!("{count} nodes are then unreachable, such as `{example}`"),
            })
        } else if by_name.is_some() {
            None
        } else if let Some(&start) = starts.first() {
            Some(format!("`{}` is named like one", flow.block(start)))
        } else if is_target[entry as usize] && flow.blocks.len() > 1 {
            Some("every node has predecessors".into())
        } else {
            None
        };
        (entry, doubt)
    }
}

/// The first of `nodes` that lead somewhere, and have `word` for an id or a label.
fn named(flow: &Flow, nodes: &[BlockId], word: &str) -> impl Iterator<Item = BlockId> {
    let is_word = move |name: &str| {
        name.trim_matches(|c: char| !c.is_alphanumeric())
            .eq_ignore_ascii_case(word)
    };
    let is_named = move |&node: &BlockId| {
        let label = flow.labels.blocks.get(node as usize);
        is_word(flow.block(node)) || label.is_some_and(|label| is_word(label))
    };
    let leads_on = |&node: &BlockId| flow.graph.successors(node).next().is_some();
    let nodes = nodes.iter().copied();
    nodes.filter(is_named).filter(leads_on).take(MAX_CANDIDATES)
}

/// The first of `nodes` without predecessors, else the first of all. One that reaches at most half
/// of what another does is passed over, as dead code.
fn by_shape(flow: &Flow, nodes: &[BlockId], is_target: &[bool]) -> BlockId {
    let sources = nodes.iter().filter(|&&node| !is_target[node as usize]);
    let mut tried = Vec::new();
    for &node in sources.take(MAX_CANDIDATES).chain(nodes.first()) {
        let is_reached = flow.reachable_from(node);
        let reach = is_reached.iter().filter(|&&is_reached| is_reached).count();
        if tried.is_empty() && 2 * reach > nodes.len() {
            return node;
        }
        tried.push((node, reach));
    }
    let most = tried.iter().map(|&(_, reach)| reach).max().unwrap_or(0);
    let first = tried.iter().find(|&&(_, reach)| 2 * reach > most);
    first.map_or(0, |&(node, _)| node)
}

/// Whether an edge comes to `node` from a node that the file names earlier, and that it does not reach.
fn is_led_into(flow: &Flow, node: BlockId) -> bool {
    let is_reached = flow.reachable_from(node);
    let outside = (0..node).filter(|&other| !is_reached[other as usize]);
    targets(flow, outside)[node as usize]
}

/// By node, whether one of `sources` has an edge to it.
fn targets(flow: &Flow, sources: impl Iterator<Item = BlockId>) -> Vec<bool> {
    let mut is_target = vec![false; flow.blocks.len()];
    for from in sources {
        for to in flow.graph.successors(from) {
            is_target[to as usize] = true;
        }
    }
    is_target
}
