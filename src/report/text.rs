//! Trees and tables for people. Indentation and lists are capped, so the size stays linear.

use super::Facts;
use super::facts::sorted;
use crate::analysis::{Loop, LoopForest};
use crate::dom::{Direction, DominanceTree};
use crate::formats::{BlockId, printable};
use std::io::{self, Write};
use unicode_width::UnicodeWidthStr;

const MAX_INDENT: usize = 20;
const MAX_LIST: usize = 50;
const MAX_WIDTH: usize = 40;

/// A table's heading, and its cell for each block.
type Column<'a> = (&'a str, Box<dyn Fn(BlockId) -> String + 'a>);

pub fn write(facts: &Facts, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "function {}", printable(&facts.flow.name))?;
    if facts.unreachable().next().is_some() {
        writeln!(out, "  unreachable: {}", list(facts, facts.unreachable()))?;
    }
    facts
        .dominators
        .iter()
        .try_for_each(|tree| write_tree(facts, "dominator tree", tree, out))?;
    facts
        .post_dominators
        .iter()
        .try_for_each(|tree| write_tree(facts, "post-dominator tree", tree, out))?;

    let mut columns: Vec<Column> = vec![("block", Box::new(|block| list(facts, [block])))];
    if let Some(frontiers) = &facts.frontiers {
        columns.push((
            "frontier",
            Box::new(|block| list(facts, frontiers.frontier(block))),
        ));
    }
    if let Some(control) = &facts.control {
        columns.push((
            "controlled by",
            Box::new(|block| list(facts, control.controlling_nodes(block))),
        ));
    }
    if let Some(forest) = &facts.loops {
        columns.push((
            "in loop",
            Box::new(|block| list(facts, forest.innermost(block).map(Loop::header))),
        ));
    }
    if columns.len() > 1 {
        let rows = facts
            .blocks()
            .map(|block| columns.iter().map(|column| column.1(block)).collect());
        write_table(
            &columns.iter().map(|column| column.0).collect::<Vec<_>>(),
            rows,
            out,
        )?;
    }
    if let Some(phis) = facts.phis() {
        write_variables(facts, "phis", phis, out)?;
    }
    if let Some(live_in) = facts.live_in() {
        write_variables(facts, "live in", live_in, out)?;
    }
    if let Some(forest) = &facts.loops {
        write_loops(facts, forest, out)?;
    }
    Ok(())
}

fn write_variables<'a>(
    facts: &Facts,
    heading: &str,
    variables: impl Iterator<Item = (&'a str, Vec<BlockId>)>,
    out: &mut impl Write,
) -> io::Result<()> {
    let rows: Vec<_> = variables
        .map(|(name, blocks)| vec![printable(name).into(), list(facts, blocks)])
        .collect();
    write_table(&["variable", heading], rows.into_iter(), out)
}

fn list(facts: &Facts, blocks: impl IntoIterator<Item = BlockId>) -> String {
    let mut blocks = blocks.into_iter();
    let mut names: Vec<_> = sorted(blocks.by_ref().take(MAX_LIST))
        .into_iter()
        .map(|block| printable(facts.flow.block(block)))
        .collect();
    names.extend(
        blocks
            .next()
            .map(|_| "... (all are in --format json)".into()),
    );
    if names.is_empty() {
        "-".into()
    } else {
        names.join(" ")
    }
}

fn write_tree<D: Direction>(
    facts: &Facts,
    title: &str,
    tree: &DominanceTree<BlockId, D>,
    out: &mut impl Write,
) -> io::Result<()> {
    writeln!(out, "  {title}")?;
    for block in tree.preorder() {
        let (name, depth) = (
            printable(facts.flow.block(block)),
            tree.depth(block).unwrap_or(0),
        );
        let indent = &" ".repeat(4 + 2 * depth.min(MAX_INDENT));
        match tree.idom(block).filter(|_| depth > MAX_INDENT) {
            Some(parent) => writeln!(
                out,
                "{indent}{name} (under {})",
                printable(facts.flow.block(parent))
            )?,
            None => writeln!(out, "{indent}{name}")?,
        }
    }
    Ok(())
}

fn write_loops(
    facts: &Facts,
    forest: &LoopForest<BlockId>,
    out: &mut impl Write,
) -> io::Result<()> {
    let describe = |found: Loop<BlockId>| {
        // Entries and exits take a look at the whole loop, which in a deep nest would be quadratic.
        let is_cheap = found.depth() <= MAX_INDENT;
        let entries = match (found.is_irreducible(), is_cheap) {
            (false, _) => list(facts, [found.header()]),
            (true, true) => list(facts, found.entries()) + " (irreducible)",
            (true, false) => "... (irreducible)".into(),
        };
        let exits = || {
            list(
                facts,
                found
                    .exits()
                    .map(|edge| edge.1)
                    .collect::<std::collections::BTreeSet<_>>(),
            )
        };
        let (header, parent) = (
            list(facts, [found.header()]),
            list(facts, found.parent().map(Loop::header)),
        );
        vec![
            header,
            found.depth().to_string(),
            parent,
            entries,
            list(facts, found.latches()),
            if is_cheap { exits() } else { "...".into() },
        ]
    };
    let rows: Vec<_> = forest.loops().map(describe).collect();
    write_table(
        &["loop", "depth", "inside", "entries", "latches", "exits to"],
        rows.into_iter(),
        out,
    )
}

/// Writes nothing if there are no rows.
fn write_table(
    headings: &[&str],
    rows: impl Iterator<Item = Vec<String>> + Clone,
    out: &mut impl Write,
) -> io::Result<()> {
    let mut widths: Vec<_> = headings.iter().map(|heading| heading.len()).collect();
    let mut heading = None;
    for row in rows.clone() {
        heading.get_or_insert_with(|| headings.iter().map(|&heading| heading.to_owned()).collect());
        widths
            .iter_mut()
            .zip(row)
            .for_each(|(width, cell)| *width = cell.width().min(MAX_WIDTH).max(*width));
    }
    for row in heading.into_iter().chain(rows) {
        let mut padding = 0;
        for (cell, width) in row.iter().zip(&widths) {
            write!(out, "{:padding$}  {cell}", "")?;
            padding = width.saturating_sub(cell.width());
        }
        writeln!(out)?;
    }
    Ok(())
}
