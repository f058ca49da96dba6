//! The least key in a range that is not below a floor, in O(log n): a wavelet matrix.
//!
//! Each level holds one bit of every key, and then sorts the keys by that bit, keeping their order
//! otherwise. So the keys of a range that agree in their higher bits are always a range again.
//!
//! ```text
//!   keys      2  0  3  1      The keys 0 and 3 are the places 1 and 2. On the next level the
//!   high bit  1  0  1  0      one with a zero is the place 0, and the one with a one the place 3.
//!   next      0  1  2  3
//! ```

use alloc::vec::Vec;
use core::ops::Range;

/// One bit of every key, in the order that the higher bits have sorted them into.
#[derive(Clone, Debug)]
struct Level {
    words: Vec<Word>,
    zeros: usize,
}

#[derive(Clone, Copy, Debug)]
struct Word {
    bits: u64,
    ones_before: usize,
}

impl Level {
    /// Where the keys of `range` are on the next level: those with a zero here, and those with a one.
    fn split(&self, range: &Range<usize>) -> [Range<usize>; 2] {
        let start = self.ones_before(range.start);
        let end = self.ones_before(range.end);
        let clear = range.start - start..range.end - end;
        let set = self.zeros + start..self.zeros + end;
        [clear, set]
    }

    fn ones_before(&self, index: usize) -> usize {
        let word = self.words[index / 64];
        let earlier = word.bits & !(u64::MAX << (index % 64));
        word.ones_before + earlier.count_ones() as usize
    }
}

#[derive(Clone, Debug)]
pub(super) struct Wavelet {
    /// From the highest bit down.
    levels: Vec<Level>,
    /// Where each key of the last order came from.
    origins: Vec<usize>,
}

impl Wavelet {
    /// Indexes `keys`, for floors up to `highest`, which no key exceeds. O(n log n).
    pub fn new(keys: &[u32], highest: u32) -> Self {
        let mut origins: Vec<_> = (0..keys.len()).collect();
        let mut levels = Vec::new();
        for bit in (0..=highest.max(1).ilog2()).rev() {
            let is_set = |origin: &usize| keys[*origin] >> bit & 1 == 1;
            let mut words = Vec::new();
            let mut ones = 0;
            // The empty last word lets a range end after the last key.
            for chunk in origins.chunks(64).chain([&[][..]]) {
                let mut bits = 0;
                for origin in chunk.iter().rev() {
                    bits = bits << 1 | u64::from(is_set(origin));
                }
                words.push(Word {
                    bits,
                    ones_before: ones,
                });
                ones += bits.count_ones() as usize;
            }
            levels.push(Level {
                words,
                zeros: keys.len() - ones,
            });
            let (set, clear): (Vec<_>, Vec<_>) = origins.into_iter().partition(is_set);
            origins = [clear, set].concat();
        }
        Self { levels, origins }
    }

    /// The first place of the least key in `range` that is at least `floor`.
    pub fn least_from(&self, mut range: Range<usize>, floor: u32) -> Option<usize> {
        // First count the keys below the floor.
        let mut same_prefix = range.clone();
        let mut below = 0;
        for (bit, level) in (0..self.levels.len()).rev().zip(&self.levels) {
            let [clear, set] = level.split(&same_prefix);
            if floor >> bit & 1 == 1 {
                below += clear.len();
                same_prefix = set;
            } else {
                same_prefix = clear;
            }
        }
        if below == range.len() {
            return None;
        }
        // Now select the key that has `below` smaller ones.
        for level in &self.levels {
            let [clear, set] = level.split(&range);
            if below < clear.len() {
                range = clear;
            } else {
                below -= clear.len();
                range = set;
            }
        }
        Some(self.origins[range.start])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_a_scan() {
        let mut rng = fastrand::Rng::with_seed(6);
        for (len, highest) in [(1, 0), (64, 7), (65, 8), (128, 300), (500, 40)] {
            let keys: Vec<_> = (0..len).map(|_| rng.u32(..=highest)).collect();
            let wavelet = Wavelet::new(&keys, highest);
            for _ in 0..2000 {
                let start = rng.usize(..len);
                let floor = rng.u32(..=highest);
                let range = start..rng.usize(start..=len);
                let expected = range
                    .clone()
                    .filter(|&i| keys[i] >= floor)
                    .min_by_key(|&i| keys[i]);
                assert_eq!(wavelet.least_from(range, floor), expected);
            }
        }
    }
}
