//! CLIF that is written a line at a time, for the generators of random programs.

use std::fmt::{Display, Write};

#[derive(Default)]
pub struct Text {
    pub lines: String,
    pub value_count: usize,
}

impl Text {
    pub fn line(&mut self, line: impl Display) {
        writeln!(self.lines, "{line}").unwrap();
    }

    pub fn new_value(&mut self) -> String {
        self.value_count += 1;
        format!("v{}", self.value_count - 1)
    }

    /// Writes `inst` with a new value for its result.
    pub fn value(&mut self, inst: impl Display) -> String {
        let value = self.new_value();
        self.line(format!("{value} = {inst}"));
        value
    }
}
