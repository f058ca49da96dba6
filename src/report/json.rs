//! One line of JSON for each function.

use super::Facts;
use super::facts::sorted;
use crate::formats::BlockId;
use serde::ser::{Serialize, SerializeMap, Serializer};
use std::cell::Cell;
use std::io::{self, Write};

pub fn write(facts: &Facts, out: &mut impl Write) -> io::Result<()> {
    serde_json::to_writer(&mut *out, facts)?;
    writeln!(out)
}

impl Serialize for Facts<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let name = |block| self.flow.block(block);
        let names = |blocks: Vec<BlockId>| blocks.into_iter().map(name).collect::<Vec<_>>();
        let with_names = |(variable, blocks)| (variable, names(blocks));

        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("function", &self.flow.name)?;
        map.serialize_entry("unreachable", &names(self.unreachable().collect()))?;
        if let Some(tree) = &self.dominators {
            let idom = |block| tree.idom(block).map(name);
            map.serialize_entry("idom", &by_block(self, idom))?;
        }
        if let Some(frontiers) = &self.frontiers {
            let frontier = |block| names(sorted(frontiers.frontier(block)));
            map.serialize_entry("frontier", &by_block(self, frontier))?;
        }
        if let Some(phis) = self.phis() {
            map.serialize_entry("phis", &entries(phis.map(with_names)))?;
        }
        if let Some(tree) = &self.post_dominators {
            let ipdom = |block| tree.idom(block).map(name);
            map.serialize_entry("ipdom", &by_block(self, ipdom))?;
        }
        if let Some(control) = &self.control {
            let branches = |block| names(sorted(control.controlling_nodes(block)));
            map.serialize_entry("control_deps", &by_block(self, branches))?;
        }
        if let Some(control) = &self.control_edges {
            let edges = |block| {
                let edges = sorted(control.controlling_edges(block)).into_iter();
                edges
                    .map(|(from, to)| [name(from), name(to)])
                    .collect::<Vec<_>>()
            };
            map.serialize_entry("control_edges", &by_block(self, edges))?;
        }
        if let Some(forest) = &self.loops {
            let header = |block| forest.innermost(block).map(|inner| name(inner.header()));
            map.serialize_entry("loops", &by_block(self, header))?;
        }
        if let Some(live_in) = self.live_in() {
            map.serialize_entry("live_in", &entries(live_in.map(with_names)))?;
        }
        map.end()
    }
}

fn by_block<V: Serialize>(facts: &Facts, value: impl Fn(BlockId) -> V) -> impl Serialize {
    let entry = move |block| (facts.flow.block(block), value(block));
    entries(facts.blocks().map(entry))
}

/// A map that is written as its entries are made, since all of them may not fit in memory.
struct Entries<I>(Cell<Option<I>>);

fn entries<I>(entries: I) -> Entries<I> {
    Entries(Cell::new(Some(entries)))
}

impl<K: Serialize, V: Serialize, I: Iterator<Item = (K, V)>> Serialize for Entries<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.take().into_iter().flatten())
    }
}
