//! The least key in a range that is not below a floor, in O(log n): a wavelet matrix.

use alloc::vec::Vec;
use core::ops::Range;

/// One bit of every key, in the order that the higher bits have sorted them into.
#[derive(Clone, Debug)]
struct Level {
    /// 64 bits at a time, with the number of ones before them.
    words: Vec<(u64, usize)>,
    zeros: usize,
}

impl Level {
    /// Where the keys of `range` are on the next level: those with a zero here, and those with a one.
    fn split(&self, range: &Range<usize>) -> [Range<usize>; 2] {
        let [start, end] = [range.start, range.end].map(|index| {
            let (bits, before) = self.words[index / 64];
            before + (bits & !(u64::MAX << (index % 64))).count_ones() as usize
        });
        [
            range.start - start..range.end - end,
            self.zeros + start..self.zeros + end,
        ]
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
            let (mut words, mut ones) = (Vec::new(), 0);
            for chunk in origins.chunks(64).chain([&[][..]]) {
                let bits = chunk
                    .iter()
                    .rfold(0, |bits, origin| bits << 1 | u64::from(is_set(origin)));
                words.push((bits, ones));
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
        let (mut same_prefix, mut below) = (range.clone(), 0);
        for (bit, level) in (0..self.levels.len()).rev().zip(&self.levels) {
            let [clear, set] = level.split(&same_prefix);
            (same_prefix, below) = if floor >> bit & 1 == 1 {
                (set, below + clear.len())
            } else {
                (clear, below)
            };
        }
        if below == range.len() {
            return None;
        }
        // Now select the key that has `below` smaller ones.
        for level in &self.levels {
            let [clear, set] = level.split(&range);
            (range, below) = if below < clear.len() {
                (clear, below)
            } else {
                (set, below - clear.len())
            };
        }
        Some(self.origins[range.start + below])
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
                let (start, floor) = (rng.usize(..len), rng.u32(..=highest));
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
