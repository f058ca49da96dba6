//! The names of a function's blocks, values and variables, end to end in one string.

use alloc::string::String;

/// A name, as its place in the [`Hints`].
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Hint {
    start: u32,
    end: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Hints {
    text: String,
}

impl Hints {
    /// Names are only hints, so one that would end past 4 GiB is forgotten.
    #[inline]
    pub fn add(&mut self, name: &str) -> Hint {
        let start = self.text.len() as u32;
        match u32::try_from(self.text.len() + name.len()) {
            Ok(end) if !name.is_empty() => {
                self.text.push_str(name);
                Hint { start, end }
            }
            _ => Hint::default(),
        }
    }

    pub fn get(&self, hint: Hint) -> &str {
        &self.text[hint.start as usize..hint.end as usize]
    }
}
