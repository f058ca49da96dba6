//! Alstrup, Harel, Lauridsen and Thorup, "Dominators in Linear Time": its sections as forests.
//!
//! A linked node is *selfcontained* if no linked ancestor has a lesser key. EVAL is then the
//! nearest selfcontained ancestor (Lemma 1), and each forest finds that in its own way.
//!
//! | section | file | forest |
//! |---|---|---|
//! | 4.1, 4.2 | `heaps` | any tree, in O(m + n log n) |
//! | 4.3 | `stack` | a path, in linear time |
//! | 4.4 | `paths` | a tree with l leaves, in O(m + n + l log l) |
//! | 4.5 | `cut` | small subtrees in one forest, the rest in another |
//! | 4.6 | `words` | subtrees of up to 64 nodes, in a machine word |
//! | 4.6, A.2 | `microtrees` | subtrees of up to log log n nodes, from a table |

mod cut;
mod heaps;
mod lanes;
mod meldable;
mod microtrees;
mod paths;
mod stack;
mod table;
mod words;

pub(super) use {cut::Cut, heaps::Heaps, microtrees::Tabulated, paths::Paths, words::Words};

use super::driver::find_dominators;
use crate::graph::search::SearchTree;
use cut::{Log, LogLog, Word};

/// Corollary 1: two cuts leave subtrees of at most log log n nodes to the forest `F`.
type TwoCuts<F> = Cut<Log, Paths, Cut<LogLog, Paths, F>>;

/// Section 5.
pub(super) type TwoLevel = TwoCuts<Heaps>;

/// The default. A word has at least log n bits, so one cut at the word's size leaves at most
/// n / log n leaves above (Lemma 6), and the word does the work of the table below.
#[derive(Clone, Default)]
pub(super) struct Linear(Cut<Word, Paths, Words>);

impl Linear {
    pub fn find_dominators(&mut self, mut search: SearchTree) {
        let search = &mut search;
        match self.0.single_s_tree(search) {
            Some(words) => find_dominators(search, words),
            None => find_dominators(search, &mut self.0),
        }
    }
}

#[cfg(test)]
pub(super) use cut::Limit;
