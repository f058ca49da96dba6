//! The least key in any range in constant time, after linear work.
//!
//! A range is the end of one block, some whole blocks, and the start of another. Within a block,
//! each key has a word that marks the keys up to it which nothing later undercuts:
//!
//! ```text
//!   key               3  1  4  2      The least key from place 2 to place 3 is the first mark
//!   marks at place 3     *     *      from place 2 on, which is place 3.
//! ```

use alloc::vec::Vec;
use core::ops::Range;

const BLOCK: usize = u32::BITS as usize;

/// Words answer within blocks of 32 keys, and a sparse table across them. With fewer than 2³² keys
/// the table has fewer rows than a block has keys.
#[derive(Clone, Debug, Default)]
pub(crate) struct RangeMin {
    keys: Vec<u32>,
    /// For each key, those of its block up to it that nothing between undercuts.
    minima: Vec<u32>,
    /// Row r has the place of the least key in each run of 2^r blocks.
    table: Vec<u32>,
}

impl RangeMin {
    pub fn clear(&mut self) {
        self.keys.clear();
        self.minima.clear();
        self.table.clear();
    }

    #[inline]
    pub fn push(&mut self, key: u32) {
        let index = self.keys.len();
        let bit = index % BLOCK;
        let block_start = index - bit;
        let mut minima = if bit == 0 { 0 } else { self.minima[index - 1] };
        while minima != 0 && self.keys[block_start + minima.ilog2() as usize] > key {
            minima ^= 1 << minima.ilog2();
        }
        self.keys.push(key);
        self.minima.push(minima | 1 << bit);
    }

    /// Readies the queries, after the last `push`.
    pub fn finish(&mut self) {
        let blocks = self.keys.len() / BLOCK;
        for block in 0..blocks {
            let first = block * BLOCK;
            self.table
                .push(self.within_block(first, first + BLOCK - 1) as u32);
        }
        for row in 0..blocks.max(1).ilog2() as usize {
            for block in 0..blocks {
                let second_half = (block + (1 << row)).min(blocks - 1);
                let left = self.table[row * blocks + block] as usize;
                let right = self.table[row * blocks + second_half] as usize;
                self.table.push(self.lesser(left, right) as u32);
            }
        }
    }

    #[inline]
    pub fn keys(&self) -> &[u32] {
        &self.keys
    }

    /// The first place of the least key in a range that is not empty.
    #[inline]
    pub fn least(&self, range: Range<usize>) -> usize {
        let first = range.start;
        let last = range.end - 1;
        let after_first = first / BLOCK + 1;
        let last_block = last / BLOCK;
        if after_first > last_block {
            return self.within_block(first, last);
        }
        let mut least = self.within_block(first, after_first * BLOCK - 1);
        if let Some(row) = (last_block - after_first).checked_ilog2() {
            // Two runs of the same length cover the whole blocks between, and may overlap.
            let table = &self.table[row as usize * (self.keys.len() / BLOCK)..];
            least = self.lesser(least, table[after_first] as usize);
            least = self.lesser(least, table[last_block - (1 << row)] as usize);
        }
        self.lesser(least, self.within_block(last_block * BLOCK, last))
    }

    #[inline]
    fn within_block(&self, first: usize, last: usize) -> usize {
        first + (self.minima[last] >> (first % BLOCK)).trailing_zeros() as usize
    }

    #[inline]
    fn lesser(&self, left: usize, right: usize) -> usize {
        if self.keys[right] < self.keys[left] {
            right
        } else {
            left
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_a_scan() {
        let mut rng = fastrand::Rng::with_seed(5);
        let mut index = RangeMin::default();
        for len in [1, 31, 32, 33, 64, 100, 700] {
            index.clear();
            for _ in 0..len {
                index.push(rng.u32(..len as u32));
            }
            index.finish();
            for _ in 0..2000 {
                let start = rng.usize(..len);
                let range = start..rng.usize(start + 1..=len);
                assert_eq!(
                    Some(index.least(range.clone())),
                    range.min_by_key(|&i| index.keys[i])
                );
            }
        }
    }
}
