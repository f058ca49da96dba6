//! The numbers that LLVM gives to whatever has no name: parameters, blocks and results alike.

use crate::formats::{Fault, Problem};

#[derive(Default)]
pub struct Numbers {
    next: u64,
    /// The offset of something that may have changed `next`, and why that is not known.
    doubt: Option<(usize, &'static str)>,
}

impl Numbers {
    /// Notes the name, without its sigil, that the text gives to something. A number may skip ahead.
    pub fn note_name(&mut self, name: &str, offset: usize) {
        if name == "\"\"" {
            self.skip();
        } else if let Ok(number) = name.parse::<u64>() {
            self.doubt = (number < self.next).then_some((offset, "this number is out of order"));
            self.next = number.saturating_add(1);
        }
    }

    /// Notes something that takes a number without showing it.
    pub fn skip(&mut self) {
        self.next = self.next.saturating_add(1);
    }

    /// Notes something that may or may not take a number. The next one that is shown settles it.
    pub fn doubt(&mut self, offset: usize, reason: &'static str) {
        self.doubt.get_or_insert((offset, reason));
    }

    /// The name of a block that has no label.
    pub fn next_name(&self) -> Result<String, Fault> {
        let Some((offset, reason)) = self.doubt else {
            return Ok(self.next.to_string());
        };
        let message = format!(
            "{reason}, so the number of the next block without a label is unclear; give it a label"
        );
        Err(Problem::rule(message).at(offset))
    }
}
