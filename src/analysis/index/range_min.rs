//! The least key in any range in constant time, after linear work.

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
        let (index, bit) = (self.keys.len(), self.keys.len() % BLOCK);
        let mut minima = if bit == 0 { 0 } else { self.minima[index - 1] };
        while minima != 0 && self.keys[index - bit + minima.ilog2() as usize] > key {
            minima ^= 1 << minima.ilog2();
        }
        self.keys.push(key);
        self.minima.push(minima | 1 << bit);
    }

    /// Readies the queries, after the last `push`.
    pub fn finish(&mut self) {
        let blocks = self.keys.len() / BLOCK;
        for block in 0..blocks {
            self.table
                .push(self.within_block(block * BLOCK, block * BLOCK + BLOCK - 1) as u32);
        }
        for row in 0..blocks.max(1).ilog2() as usize {
            for block in 0..blocks {
                let halves = [block, (block + (1 << row)).min(blocks - 1)];
                let [left, right] = halves.map(|half| self.table[row * blocks + half] as usize);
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
        let (first, last) = (range.start, range.end - 1);
        let (after_first, last_block) = (first / BLOCK + 1, last / BLOCK);
        if after_first > last_block {
            return self.within_block(first, last);
        }
        let mut least = self.within_block(first, after_first * BLOCK - 1);
        if let Some(row) = (last_block - after_first).checked_ilog2() {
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
            (0..len).for_each(|_| index.push(rng.u32(..len as u32)));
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
