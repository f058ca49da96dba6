//! Telling a table's title and header from its edges.

use super::rows::{Row, Rows, Separator, is_number};

/// What headers call the two columns, in lower case and without punctuation.
const SOURCE_NAMES: [&str; 14] = [
    "source",
    "src",
    "from",
    "tail",
    "start",
    "origin",
    "parent",
    "caller",
    "pred",
    "predecessor",
    "node1",
    "id1",
    "vertex1",
    "u",
];
const TARGET_NAMES: [&str; 16] = [
    "target",
    "dst",
    "dest",
    "destination",
    "to",
    "head",
    "end",
    "child",
    "callee",
    "succ",
    "successor",
    "tgt",
    "node2",
    "id2",
    "vertex2",
    "v",
];

#[derive(Clone, Copy)]
pub struct Columns {
    pub source: usize,
    pub target: usize,
}

impl Columns {
    /// Those that a header names, if `row` is one.
    pub fn named_by(row: &Row) -> Option<Self> {
        let find = |names: &[&str]| {
            row.filled_columns()
                .find(|&column| is_one_of(row.cell(column), names))
        };
        Some(Self {
            source: find(&SOURCE_NAMES)?,
            target: find(&TARGET_NAMES)?,
        })
    }

    /// Those that the last comment in `above` names, if it has the columns of `first`, as SNAP's do.
    pub fn named_in_comment(above: &str, separator: Separator, first: &Row) -> Option<Self> {
        let comment = above.trim_end().lines().next_back()?;
        let header = Rows::new(comment.trim_start_matches(['#', ' ']), separator)
            .next()?
            .ok()?;
        let is_aligned = header.filled_columns().eq(first.filled_columns());
        Self::named_by(&header).filter(|_| is_aligned)
    }

    /// The first two that are in use. A sheet may have an empty margin.
    pub fn first_two(rows: &[Row]) -> Self {
        let firsts = rows.iter().filter_map(|row| row.filled_columns().next());
        let source = firsts.min().unwrap_or(0);
        Self {
            source,
            target: source + 1,
        }
    }

    pub fn are_filled(self, row: &Row) -> bool {
        !row.cell(self.source).is_empty() && !row.cell(self.target).is_empty()
    }

    pub fn are_numbers(self, row: &Row) -> bool {
        is_number(row.cell(self.source)) && is_number(row.cell(self.target))
    }

    pub fn have_a_number(self, row: &Row) -> bool {
        is_number(row.cell(self.source)) || is_number(row.cell(self.target))
    }
}

/// `FromNodeId` and `source_id` count as `from` and `source`.
fn is_one_of(cell: &str, names: &[&str]) -> bool {
    let mut word = cell.to_lowercase();
    word.retain(char::is_alphanumeric);
    names.iter().any(|name| {
        let suffix = word.strip_prefix(name);
        matches!(
            suffix,
            Some("" | "id" | "node" | "nodeid" | "block" | "name")
        )
    })
}
