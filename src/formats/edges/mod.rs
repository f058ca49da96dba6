//! Edge lists: a table with a row for each edge, as SNAP, networkx and spreadsheets save them.

mod heading;
mod rows;
mod surplus;

use super::flow::{Flow, FlowBuilder};
use super::{Fault, Problem};
use heading::Columns;
use rows::{Row, Rows, Separator, is_number};

/// Titles and a header are looked for in this many rows.
const TOP_ROWS: usize = 10;

/// How a table is laid out.
struct Table<'a> {
    rows: Rows<'a>,
    separator: Separator,
    columns: Columns,
    /// Whether a header names the columns.
    has_header: bool,
    /// How many rows are titles or the header.
    heading_len: usize,
    warnings: Vec<Fault>,
}

pub fn read(text: &str) -> Result<Flow<'_>, Fault> {
    let table = Table::survey(text)?;
    let mut builder = FlowBuilder::default();
    let mut has_surplus = false;
    for row in table.rows.clone().skip(table.heading_len) {
        let row = row?;
        table
            .check(&row)
            .map_err(|problem| problem.at(row.offset))?;
        has_surplus = has_surplus || table.surplus(&row).next().is_some();
        let source = row.cells[table.columns.source].clone();
        let target = row.cells[table.columns.target].clone();
        let added = builder.connect_names(source, target);
        added.map_err(|problem| problem.at(row.offset))?;
    }
    if builder.blocks.is_empty() {
        return Err(Problem::rule("this edge list has no edges").into());
    }
    let doubt = has_surplus.then(|| table.doubt(&builder)).flatten();
    let mut flow = builder.finish("main", None)?;
    flow.warnings = table.warnings;
    flow.warnings.extend(doubt);
    Ok(flow)
}

/// Whether `text` is surely an edge list, whatever its file is called. Prose has two words a line too.
pub fn has_numbered_nodes(text: &str) -> bool {
    let Ok(table) = Table::survey(text) else {
        return false;
    };
    let is_numbered = |row: Result<Row, _>| row.is_ok_and(|row| table.columns.are_numbers(&row));
    let mut edges = table.rows.clone().skip(table.heading_len).peekable();
    edges.peek().is_some() && edges.all(is_numbered)
}

impl<'a> Table<'a> {
    fn survey(text: &'a str) -> Result<Self, Fault> {
        let separator = Separator::of(text);
        let rows = Rows::new(text, separator);
        let top: Vec<_> = rows.clone().take(TOP_ROWS).collect::<Result<_, _>>()?;
        let mut table = Self {
            rows,
            separator,
            has_header: false,
            columns: Columns::first_two(&top[top.len() / 2..]),
            heading_len: 0,
            warnings: Vec::new(),
        };
        if !table.take_named_header(&top) {
            let commented = top.first().and_then(|first| {
                Columns::named_in_comment(&text[..first.offset], separator, first)
            });
            table.has_header = commented.is_some();
            table.columns = commented.unwrap_or(table.columns);
            table.take_unnamed_heading(&top);
        }
        Ok(table)
    }

    /// Takes a row such as `source,target` and the titles above it, unless those are nodes too.
    fn take_named_header(&mut self, top: &[Row]) -> bool {
        let header = |(index, row)| Some((index, Columns::named_by(row)?));
        let Some((index, columns)) = top.iter().enumerate().find_map(header) else {
            return false;
        };
        let heading = &top[..=index];
        if heading
            .iter()
            .any(|row| self.has_node_below(row, columns, heading.len()))
        {
            return false;
        }
        // With no other edges to compare it with, `u v` may well be one.
        if heading.len() == top.len() {
            return false;
        }
        self.columns = columns;
        self.has_header = true;
        self.heading_len = heading.len();
        true
    }

    /// Takes the rows that cannot be edges, and warns of a first edge that might be a header.
    fn take_unnamed_heading(&mut self, top: &[Row]) {
        let columns = self.columns;
        let first_numbered = top.iter().position(|row| columns.are_numbers(row));
        if let Some(first) = first_numbered
            && self.rows_from(first).all(|row| columns.are_numbers(&row))
        {
            let is_heading = |row: &&Row| !columns.are_filled(row) || !columns.have_a_number(row);
            self.heading_len = top[..first].iter().take_while(is_heading).count();
        } else {
            self.heading_len = top
                .iter()
                .take_while(|row| !columns.are_filled(row))
                .count();
        }

        // Among numbers a title is plain to see, but among names it may be a node.
        let is_doubtful = |row: &&Row| first_numbered.is_none() || columns.have_a_number(row);
        if let Some(title) = top[..self.heading_len].iter().find(is_doubtful) {
            let message = "this row is no edge, and is taken for a title";
            self.warnings.push(Problem::rule(message).at(title.offset));
        }
        if let Some(first) = top.get(self.heading_len)
            && self.may_be_header(first, top.len() > self.heading_len + 1)
        {
            let message = "this row may be a header or an edge, and is taken for an edge; \
                           if it is a header, put `#` before it";
            self.warnings.push(Problem::rule(message).at(first.offset));
        }
    }

    fn may_be_header(&self, row: &Row, has_rows_below: bool) -> bool {
        let is_apart = || !self.has_node_below(row, self.columns, self.heading_len + 1);
        Columns::named_by(row).is_some()
            || has_rows_below && !is_number(row.cell(self.columns.source)) && is_apart()
    }

    /// Whether one of the two cells of `row` is a node of a row from `start` on.
    fn has_node_below(&self, row: &Row, columns: Columns, start: usize) -> bool {
        let names = [row.cell(columns.source), row.cell(columns.target)];
        let is_named = |cell: &str| !cell.is_empty() && names.contains(&cell);
        self.rows_from(start).any(|other| {
            is_named(other.cell(columns.source)) || is_named(other.cell(columns.target))
        })
    }

    fn edges(&self) -> impl Iterator<Item = Row<'a>> + use<'a> {
        self.rows_from(self.heading_len)
    }

    fn rows_from(&self, start: usize) -> impl Iterator<Item = Row<'a>> + use<'a> {
        self.rows.clone().skip(start).map_while(Result::ok)
    }
}
