//! Telling apart the functions that a file gives one name.

use hashbrown::HashMap;
use std::borrow::Cow;

/// By each name that is taken, the count of its latest repeat.
#[derive(Default)]
pub struct Repeats<'a>(HashMap<Cow<'a, str>, usize>);

impl<'a> Repeats<'a> {
    /// `f` the first time, then `f#2` and on.
    pub fn distinct(&mut self, name: Cow<'a, str>) -> Cow<'a, str> {
        let mut count = self.0.get(&name).copied().unwrap_or(1);
        let mut distinct = name.clone();
        while self.0.contains_key(&distinct) {
            count += 1;
            distinct = format!("{name}#{count}").into();
        }
        self.0.insert(distinct.clone(), 1);
        self.0.insert(name, count);
        distinct
    }
}
