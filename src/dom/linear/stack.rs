//! Section 4.3: on a path, the selfcontained nodes are a stack ordered by key.
//!
//! Their keys fall from the top of the path to its bottom. So a new top ends the state of just
//! those nearest to it, which are the ones on top of the stack.
//!
//! ```text
//!   path, from the top    a  b  c  d      The stack is d b a. Linking a new top with the key 3
//!   key                   4  2  5  1      pops a, and leaves b and d.
//! ```

use crate::dom::driver::Key;
use crate::dom::sets::DisjointSets;
use crate::dom::steps::step;
use crate::graph::search::Pre;
use alloc::vec::Vec;

/// Paths that are linked one after another, each from the bottom up.
///
/// Each selfcontained node has a bit. No other path's node lies between two of one path in
/// preorder, and a path's top is selfcontained, so the nearest selfcontained ancestor is the
/// nearest set bit. As in Gabow and Tarjan's set union, a word finds it nearby, and disjoint sets
/// of words skip the emptied ones.
#[derive(Clone, Default)]
pub(super) struct Stack {
    /// The keys of the current path's selfcontained nodes, the deepest first.
    stack: Vec<Key>,
    bits: Vec<u64>,
    words: DisjointSets<usize>,
}

/// The word of `v`, and its bit there. Earlier nodes have higher bits.
#[inline]
pub(super) fn place(v: Pre) -> (usize, u32) {
    ((v.0 / u64::BITS) as usize, !v.0 % u64::BITS)
}

impl Stack {
    pub fn reset(&mut self, len: usize) {
        self.bits.clear();
        self.bits.resize(len.div_ceil(64), 0);
        self.words.reset(self.bits.len());
    }

    #[inline]
    pub fn start_path(&mut self) {
        self.stack.clear();
    }

    /// Puts `v` on top of the current path. Returns whether its key is less than all below.
    #[inline]
    pub fn link(&mut self, v: Pre, key: Pre) -> bool {
        while let Some(undercut) = self.stack.pop_if(|top| top.value > key) {
            step();
            let (word, bit) = place(undercut.holder);
            self.bits[word] ^= 1 << bit;
        }
        let (word, bit) = place(v);
        self.bits[word] |= 1 << bit;
        self.stack.push(Key {
            value: key,
            holder: v,
        });
        self.stack.len() == 1
    }

    /// The nearest selfcontained ancestor of `u` on its path.
    #[inline]
    pub fn eval(&mut self, u: Pre) -> Pre {
        let (word, bit) = place(u);
        match self.bits[word] >> bit {
            0 => self.last_bit_before(word),
            nearby => Pre(u.0 - nearby.trailing_zeros()),
        }
    }

    fn last_bit_before(&mut self, word: usize) -> Pre {
        let mut word = self.words.find(word - 1);
        // Linking has passed these words, so an empty one stays empty.
        while self.bits[word] == 0 {
            step();
            self.words.union(word - 1, word);
            word = self.words.find(word);
        }
        Pre(word as u32 * u64::BITS + 63 - self.bits[word].trailing_zeros())
    }
}
