//! One line of JSON for each function.

use super::Facts;
use super::facts::sorted;
use crate::formats::BlockId;
use serde::ser::{Serialize, SerializeMap, Serializer};
use std::cell::Cell;
use std::io::{self, Write};

/// A map that is written as its entries are made.
struct Entries<I>(Cell<Option<I>>);

fn entries<I>(entries: I) -> Entries<I> {
    Entries(Cell::new(Some(entries)))
}

impl<K: Serialize, V: Serialize, I: Iterator<Item = (K, V)>> Serialize for Entries<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.take().into_iter().flatten())
    }
}

fn by_block<V: Serialize>(facts: &Facts, value: impl Fn(BlockId) -> V) -> impl Serialize {
    entries(
        facts
            .blocks()
            .map(move |block| (facts.flow.block(block), value(block))),
    )
}

impl Serialize for Facts<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let name = |block| self.flow.block(block);
        let names = |blocks: Vec<BlockId>| blocks.into_iter().map(name).collect::<Vec<_>>();
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("function", &self.flow.name)?;
        map.serialize_entry("unreachable", &names(self.unreachable().collect()))?;
        if let Some(tree) = &self.dominators {
            map.serialize_entry("idom", &by_block(self, |block| tree.idom(block).map(name)))?;
        }
        if let Some(frontiers) = &self.frontiers {
            map.serialize_entry(
                "frontier",
                &by_block(self, |block| names(sorted(frontiers.frontier(block)))),
            )?;
        }
        if let Some(phis) = self.phis() {
            map.serialize_entry(
                "phis",
                &entries(phis.map(|(variable, blocks)| (variable, names(blocks)))),
            )?;
        }
        if let Some(tree) = &self.post_dominators {
            map.serialize_entry("ipdom", &by_block(self, |block| tree.idom(block).map(name)))?;
        }
        if let Some(control) = &self.control {
            map.serialize_entry(
                "control_deps",
                &by_block(self, |block| {
                    names(sorted(control.controlling_nodes(block)))
                }),
            )?;
        }
        if let Some(forest) = &self.loops {
            map.serialize_entry(
                "loops",
                &by_block(self, |block| {
                    forest.innermost(block).map(|inner| name(inner.header()))
                }),
            )?;
        }
        if let Some(live_in) = self.live_in() {
            let named = live_in.map(|(variable, blocks)| (variable, names(blocks)));
            map.serialize_entry("live_in", &entries(named))?;
        }
        map.end()
    }
}

pub fn write(facts: &Facts, out: &mut impl Write) -> io::Result<()> {
    serde_json::to_writer(&mut *out, facts)?;
    writeln!(out)
}
