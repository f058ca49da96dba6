//! The statements of one digraph.

use super::lexer::{Lexer, unescape};
use crate::formats::flow::{BlockId, FlowBuilder};
use crate::formats::{Fault, MAX_NESTING, Problem};
use hashbrown::HashMap;
use std::borrow::Cow;
use std::ops::Range;

/// How many nodes may be looked at to expand the subgraphs at the ends of edges.
const MAX_EXPANSION: usize = 100_000_000;

#[derive(Default)]
pub struct Digraph<'a> {
    pub builder: FlowBuilder<'a>,
    pub labels: HashMap<BlockId, Cow<'a, str>>,
    pub clusters: Vec<Cluster<'a>>,
    /// Every mention of a node, in order. A subgraph is a range of these, or several if reopened.
    mentions: Vec<BlockId>,
    named: HashMap<Cow<'a, str>, Vec<Range<usize>>>,
    expanded: usize,
}

/// A named subgraph that is inside no other.
pub struct Cluster<'a> {
    pub name: Cow<'a, str>,
    pub offset: usize,
    /// The nodes that first appear in it.
    pub nodes: Range<usize>,
}

/// One end of an edge.
enum End<'a> {
    Mentions(Range<usize>),
    Named(Cow<'a, str>),
}

#[derive(Default)]
struct Attributes<'a> {
    label: Option<Cow<'a, str>>,
    invisible: Option<bool>,
}

pub fn name<'a>(lexer: &mut Lexer<'a>, what: &'static str) -> Result<Cow<'a, str>, Fault> {
    Ok(unescape(lexer.id(what)?, |escaped, text| {
        text.extend(['\\', escaped])
    }))
}

fn attributes<'a>(lexer: &mut Lexer<'a>) -> Result<Attributes<'a>, Fault> {
    let mut found = Attributes::default();
    while lexer.eat("[")? {
        while !lexer.eat("]")? {
            let key = lexer.id("an attribute or `]`")?;
            match (
                &*key,
                lexer.eat("=")?.then(|| lexer.id("a value")).transpose()?,
            ) {
                ("label", label) => found.label = label,
                ("style", Some(style)) => found.invisible = Some(style.contains("invis")),
                _ => {}
            }
            _ = lexer.eat(",")? || lexer.eat(";")?;
        }
    }
    Ok(found)
}

impl<'a> Digraph<'a> {
    /// Reads `{ statements }`. Edges are `invisible` by default if an enclosing scope said so.
    pub fn block(
        &mut self,
        lexer: &mut Lexer<'a>,
        depth: usize,
        mut invisible: bool,
    ) -> Result<(), Fault> {
        let start = lexer.offset;
        if depth > MAX_NESTING {
            return Err(Problem::Limit(MAX_NESTING, "nested subgraphs").at(start));
        }
        lexer.expect("`{`")?;
        while !lexer.eat("}")? {
            if lexer.token.is_empty() {
                return Err(Problem::Unclosed("brace").at(start));
            } else if lexer.eat("edge")? {
                invisible = attributes(lexer)?.invisible.unwrap_or(invisible);
            } else if lexer.eat("node")? || lexer.eat("graph")? {
                attributes(lexer)?;
            } else if !lexer.eat(";")? {
                self.statement(lexer, depth, invisible)?;
            }
        }
        Ok(())
    }

    fn statement(
        &mut self,
        lexer: &mut Lexer<'a>,
        depth: usize,
        invisible: bool,
    ) -> Result<(), Fault> {
        let (start, is_subgraph) = (lexer.offset, lexer.is("{") || lexer.is("subgraph"));
        let Some(first) = self.end(lexer, depth, invisible)? else {
            return lexer.id("a value").map(drop);
        };
        let mut chain = vec![first];
        while lexer.eat("->")? {
            chain.push(
                self.end(lexer, depth, invisible)?
                    .ok_or_else(|| lexer.expected("a node"))?,
            );
        }
        if lexer.is("--") {
            return Err(lexer.expected("`->` in a digraph"));
        }
        let attributes = attributes(lexer)?;
        match (&chain[..], attributes.label) {
            ([End::Mentions(nodes)], Some(label)) if !is_subgraph => {
                _ = self.labels.insert(self.mentions[nodes.start], label)
            }
            // An invisible edge only guides the layout, as GCC's from entry to exit does.
            _ if attributes.invisible.unwrap_or(invisible) => {}
            _ => chain
                .windows(2)
                .try_for_each(|pair| self.connect(&pair[0], &pair[1]))
                .map_err(|problem| problem.at(start))?,
        }
        Ok(())
    }

    /// Reads a subgraph or a list of nodes. Gives `None` after `name =`, which sets an attribute.
    fn end(
        &mut self,
        lexer: &mut Lexer<'a>,
        depth: usize,
        invisible: bool,
    ) -> Result<Option<End<'a>>, Fault> {
        let (offset, first_mention, first_node) =
            (lexer.offset, self.mentions.len(), self.builder.blocks.len());
        if lexer.eat("subgraph")? || lexer.is("{") {
            let name = (!lexer.is("{"))
                .then(|| name(lexer, "the subgraph's name"))
                .transpose()?;
            self.block(lexer, depth + 1, invisible)?;
            let mentions = first_mention..self.mentions.len();
            let Some(name) = name else {
                return Ok(Some(End::Mentions(mentions)));
            };
            let nodes = first_node..self.builder.blocks.len();
            self.clusters.extend((depth == 0).then(|| Cluster {
                name: name.clone(),
                offset,
                nodes,
            }));
            self.named.entry(name.clone()).or_default().push(mentions);
            return Ok(Some(End::Named(name)));
        }
        loop {
            let node = name(lexer, "a node")?;
            if lexer.eat("=")? {
                return Ok(None);
            }
            self.mentions.push(
                self.builder
                    .block(node)
                    .map_err(|problem| problem.at(offset))?,
            );
            while lexer.eat(":")? {
                lexer.id("a port")?;
            }
            if !lexer.eat(",")? {
                return Ok(Some(End::Mentions(first_mention..self.mentions.len())));
            }
        }
    }

    fn connect(&mut self, from: &End, to: &End) -> Result<(), Problem> {
        let (sources, targets) = (self.nodes(from)?, self.nodes(to)?);
        self.builder.connect(&sources, &targets)
    }

    fn nodes(&mut self, end: &End) -> Result<Vec<BlockId>, Problem> {
        let ranges = match end {
            End::Mentions(range) => std::slice::from_ref(range),
            End::Named(name) => &self.named[&**name],
        };
        self.expanded += ranges.iter().map(|range| 1 + range.len()).sum::<usize>();
        if self.expanded > MAX_EXPANSION {
            return Err(Problem::Limit(MAX_EXPANSION, "nodes at the ends of edges"));
        }
        let mut nodes: Vec<_> = ranges
            .iter()
            .flat_map(|range| &self.mentions[range.clone()])
            .copied()
            .collect();
        nodes.sort_unstable();
        nodes.dedup();
        Ok(nodes)
    }
}
