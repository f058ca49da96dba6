//! Section 4.4: a tree with few leaves, as I-paths below a small reduced tree.
//!
//! The paper keeps branching nodes apart from its I-paths. Here each is the bottom of one, so the
//! reduced tree has I-nodes only, and fewer than two for each leaf.

use super::heaps::RootedHeaps;
use super::meldable::Item;
use super::stack::{Stack, place};
use crate::dom::driver::{Forest, Key};
use crate::dom::steps::step;
use crate::graph::search::{Pre, SearchTree};
use alloc::vec::Vec;

/// Which of 64 consecutive nodes are the bottom of a path.
#[derive(Clone, Copy, Default)]
struct Bottoms {
    bits: u64,
    /// How many paths lie wholly after these nodes.
    later: u32,
}

#[derive(Clone, Default)]
pub(in crate::dom) struct Paths {
    stack: Stack,
    /// One item for each path, which stands for the least key on its linked part.
    reduced: RootedHeaps,
    /// For each path, the one that it hangs from, once that is linked: the paper's I-root.
    above: Vec<Option<Item>>,
    /// The paths that hang from nothing yet, each with the parent of its top.
    waiting: Vec<(Item, Pre)>,
    /// The bottom of the path that was started last.
    bottom: Pre,
    /// By word, from the last word down to that of `bottom`.
    bottoms: Vec<Bottoms>,
    words: usize,
}

impl Paths {
    /// Starts a path at a leaf or a branching node, above the paths that wait for it.
    fn start_path(&mut self, v: Pre, key: Pre, parent: Pre) {
        let (word, bit) = place(v);
        self.bottoms.resize(
            self.words - word,
            Bottoms {
                bits: 0,
                later: self.above.len() as u32,
            },
        );
        self.bottoms[self.words - word - 1].bits |= 1 << bit;
        self.bottom = v;

        let path = self.reduced.add(Key {
            value: key,
            holder: v,
        });
        self.above.push(None);
        while let Some((child, _)) = self.waiting.pop_if(|waiting| waiting.1 == v) {
            self.reduced.link(path, child);
            self.above[child.0 as usize] = Some(path);
        }
        self.waiting.push((path, parent));
        self.stack.start_path();
        self.stack.link(v, key);
    }

    /// Paths are numbered as they start, so the bottoms from `u` on count up to its own.
    fn path_of(&self, u: Pre) -> usize {
        let (word, bit) = place(u);
        let Bottoms { bits, later } = self.bottoms[self.words - word - 1];
        (later + (bits << (63 - bit)).count_ones() - 1) as usize
    }
}

impl Forest for Paths {
    #[inline(always)]
    fn reset(&mut self, search: &SearchTree) {
        self.stack.reset(search.len());
        self.reduced.clear();
        self.above.clear();
        self.waiting.clear();
        self.bottoms.clear();
        self.words = search.len().div_ceil(64);
    }

    #[inline(always)]
    fn link(&mut self, search: &SearchTree, v: Pre) {
        step();
        match &mut self.waiting[..] {
            [earlier @ .., (path, parent)]
                if *parent == v && earlier.last().is_none_or(|other| other.1 != v) =>
            {
                *parent = search[v].parent;
                if self.stack.link(v, search[v].key) {
                    self.reduced.decrease_root(*path, Key::of(search, v));
                }
            }
            _ => self.start_path(v, search[v].key, search[v].parent),
        }
    }

    #[inline(always)]
    fn eval(&mut self, search: &SearchTree, u: Pre) -> Key {
        step();
        let on_path = Key::of(search, self.stack.eval(u));
        if u <= self.bottom {
            return on_path;
        }
        match self.above[self.path_of(u)] {
            Some(above) => on_path.min(self.reduced.eval(above)),
            None => on_path,
        }
    }
}
