//! The cells past a row's source and target, in a table without a header. They are most often
//! weights or labels, but they may show that the table is no edge list at all.

use super::Table;
use super::rows::{Row, Separator, is_number};
use crate::formats::flow::FlowBuilder;
use crate::formats::{Fault, Problem};

const ADJACENCY: &str = "the rows look like an adjacency list, but only the first two columns are \
    read; write one edge a row, or if that is so already, add the header `source,target`";
const ADJACENCY_OR_SPACES: &str = "the rows look like an adjacency list, or like names with spaces, \
    but only the first two columns are read; write one edge a row with a tab between the names, or \
    if these are the edges, add the header `source target`";
const MATRIX: &str = "the rows look like an adjacency matrix, but only the first two columns are \
    read; write one edge a row";

impl Table<'_> {
    /// networkx ends a row with a dictionary, which is never a node.
    pub(super) fn surplus<'r>(&self, row: &'r Row) -> impl Iterator<Item = &'r str> + use<'r> {
        let start = if self.has_header {
            usize::MAX
        } else {
            self.columns.target + 1
        };
        let cells = row.cells.iter().skip(start).map(|cell| &**cell);
        cells.filter(|cell| !cell.is_empty() && !cell.starts_with('{'))
    }

    /// Whether `row` is an edge, whose ends can be told.
    pub(super) fn check(&self, row: &Row) -> Result<(), Problem> {
        if !self.columns.are_filled(row) {
            let mut message = "this row needs a source and a target".to_owned();
            if self.edges().any(|row| self.surplus(&row).next().is_some()) {
                message += "; the rows look like an adjacency list, so write one edge a row";
            }
            return Err(Problem::rule(message));
        }
        let ends_in_dictionary = row.cells.last().is_some_and(|last| last.starts_with('{'));
        if ends_in_dictionary
            && self.separator == Separator::Space
            && self.surplus(row).next().is_some()
        {
            return Err(Problem::rule(
                "these names seem to have spaces, so it is unclear where the first one ends; \
                 put a tab between them, as networkx does with `delimiter=\"\\t\"`",
            ));
        }
        Ok(())
    }

    /// A warning if the surplus seems to be nodes. `nodes` has those of the first two columns.
    pub(super) fn doubt(&self, nodes: &FlowBuilder) -> Option<Fault> {
        let first = self
            .edges()
            .find(|row| self.surplus(row).next().is_some())?;
        let mut row_count = 0;
        let mut is_source = vec![false; nodes.blocks.len()];
        let mut repeats_source = false;
        let mut is_ragged = false;
        let mut all_are_nodes = true;
        let mut has_node_name = false;
        for row in self.edges() {
            row_count += 1;
            let source = nodes.find(row.cell(self.columns.source))?;
            repeats_source |= std::mem::replace(&mut is_source[source as usize], true);
            is_ragged |= row.cells.len() != first.cells.len();
            for cell in self.surplus(&row) {
                let is_node = nodes.find(cell).is_some();
                all_are_nodes &= is_node && cell != row.cell(self.columns.target);
                // A weight may equal a node's number by chance.
                has_node_name |= is_node && !is_number(cell);
            }
        }

        let is_square = row_count == first.cells.len() && !is_ragged;
        let is_adjacency = has_node_name || !repeats_source && (is_ragged || all_are_nodes);
        let message = match self.separator {
            _ if is_square && nodes.blocks.len() <= 2 => MATRIX,
            _ if !is_adjacency => return None,
            Separator::Space => ADJACENCY_OR_SPACES,
            Separator::Char(_) => ADJACENCY,
        };
        Some(Problem::rule(message).at(first.offset))
    }
}
