//! The `test` lines at the top of a filetest.

use crate::formats::{Fault, Problem, offset_in};
use crate::report::Show;

/// One `test` line.
pub(super) struct Header<'a> {
    /// What follows `test`.
    pub words: Vec<&'a str>,
    offset: usize,
}

/// Each analysis, by the word that asks for it.
const ANALYSES: [(&str, Show); 8] = [
    ("domtree", Show::Idom),
    ("postdom", Show::Ipdom),
    ("frontier", Show::Frontier),
    ("phis", Show::Phis),
    ("control-deps", Show::ControlDeps),
    ("loops", Show::Loops),
    ("live", Show::Live),
    ("structure", Show::Structure),
];

pub(super) fn missing() -> Fault {
    Problem::rule("a filetest starts with a line such as `test domtree`").at(0)
}

impl<'a> Header<'a> {
    /// The header that `line`, a slice of `text`, is.
    pub fn parse(text: &str, line: &'a str) -> Option<Self> {
        let mut words = line.split_whitespace();
        if words.next() != Some("test") {
            return None;
        }
        Some(Self {
            words: words.collect(),
            offset: offset_in(text, line),
        })
    }

    pub fn analysis(&self) -> Option<Show> {
        let (_, show) = ANALYSES.iter().find(|(word, _)| self.words == [*word])?;
        Some(*show)
    }

    /// The error for a header that means nothing. `others` lists what it may be besides an analysis.
    pub fn unknown(&self, others: &str) -> Fault {
        let analyses = ANALYSES.map(|(word, _)| word).join(", ");
        let found = self.words.join(" ");
        Problem::rule(format!("expected {analyses}, {others}, found `{found}`")).at(self.offset)
    }

    /// This header's part of the snapshot. A fault without a place of its own gets this line's.
    pub fn section(&self, result: Result<String, Fault>) -> Result<String, Fault> {
        match result {
            Ok(text) => Ok(format!("== {}\n{text}", self.words.join(" "))),
            Err(mut fault) => {
                fault.offset.get_or_insert(self.offset);
                Err(fault)
            }
        }
    }
}
