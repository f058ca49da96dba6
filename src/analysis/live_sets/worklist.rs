//! A set of numbers that gives up its least: a bit set, with a heap of the words that are not empty.

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Reverse;

#[derive(Clone, Debug, Default)]
pub(super) struct Worklist {
    words: Vec<u64>,
    occupied: BinaryHeap<Reverse<u32>>,
}

impl Worklist {
    /// Starts over, for numbers below `len`.
    pub fn reset(&mut self, len: usize) {
        self.words.clear();
        self.words.resize(len.div_ceil(64), 0);
        self.occupied.clear();
    }

    #[inline]
    pub fn insert(&mut self, number: u32) {
        let word = &mut self.words[number as usize / 64];
        if *word == 0 && self.occupied.peek() != Some(&Reverse(number / 64)) {
            self.occupied.push(Reverse(number / 64));
        }
        *word |= 1 << (number % 64);
    }

    /// A word that this empties stays in the heap until the next call, since it often fills again.
    #[inline]
    pub fn pop_least(&mut self) -> Option<u32> {
        loop {
            let Reverse(index) = *self.occupied.peek()?;
            let word = &mut self.words[index as usize];
            if *word != 0 {
                let bit = word.trailing_zeros();
                *word &= *word - 1;
                return Some(64 * index + bit);
            }
            self.occupied.pop();
        }
    }
}
