//! Sets of disjoint intervals, as splay trees in one vector.

use alloc::vec::Vec;
use core::cmp::Ordering;

/// A place among the intervals. One past them all stands for none.
type Link = u32;

const NONE: Link = Link::MAX;

#[derive(Clone, Copy, Debug)]
struct Interval {
    start: u32,
    end: u32,
    /// The earlier and the later subtree.
    children: [Link; 2],
    /// The next in a list of its set, in no order.
    next: Link,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Set {
    root: Link,
    first: Link,
    pub len: usize,
}

impl Set {
    pub const EMPTY: Self = Self {
        root: NONE,
        first: NONE,
        len: 0,
    };
}

/// Each interval that is looked up or moved takes O(log n) steps, amortized.
#[derive(Clone, Debug, Default)]
pub(super) struct Intervals {
    all: Vec<Interval>,
}

impl Intervals {
    pub fn clear(&mut self) {
        self.all.clear();
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    /// Adds an interval that comes after all of `set`.
    #[inline]
    pub fn append(&mut self, set: &mut Set, start: u32, end: u32) {
        let link = self.all.len() as Link;
        self.all.push(Interval {
            start,
            end,
            children: [set.root, NONE],
            next: set.first,
        });
        *set = Set {
            root: link,
            first: link,
            len: set.len + 1,
        };
    }

    /// How many intervals of `small` it looked at before it found one that overlaps `large`.
    pub fn first_overlap(&mut self, small: Set, large: &mut Set) -> Option<usize> {
        let mut link = small.first;
        for looked_at in 0..small.len {
            let interval = self.all[link as usize];
            if self.splay(large, interval) == Ordering::Equal {
                return Some(looked_at);
            }
            link = interval.next;
        }
        None
    }

    /// Moves the intervals of `small` to `large`, which overlaps none of them.
    pub fn merge(&mut self, small: Set, large: &mut Set) {
        let mut link = small.first;
        for _ in 0..small.len {
            let mut interval = self.all[link as usize];
            let next = interval.next;
            let side = usize::from(self.splay(large, interval) == Ordering::Greater);
            let beyond = &mut self.all[large.root as usize].children[side];
            interval.children[side] = core::mem::replace(beyond, NONE);
            interval.children[1 - side] = large.root;
            interval.next = large.first;
            self.all[link as usize] = interval;
            *large = Set {
                root: link,
                first: link,
                len: large.len + 1,
            };
            link = next;
        }
    }

    /// Sleator and Tarjan's top-down splay, on a set that is not empty. The root becomes an interval
    /// that overlaps `key`, or else a neighbour. Returns how `key` compares with it.
    fn splay(&mut self, set: &mut Set, key: Interval) -> Ordering {
        let all = &mut self.all;
        // The trees of what lies before and after the key, and the nodes at which they grow.
        let mut roots = [NONE; 2];
        let mut tips = [NONE; 2];
        let mut at = set.root;
        while let Some(side) = side_of(key, all[at as usize])
            && let child = all[at as usize].children[side]
            && child != NONE
        {
            if side_of(key, all[child as usize]) == Some(side) {
                all[at as usize].children[side] = all[child as usize].children[1 - side];
                all[child as usize].children[1 - side] = at;
                at = child;
                if all[at as usize].children[side] == NONE {
                    break;
                }
            }
            match all.get_mut(tips[1 - side] as usize) {
                Some(tip) => tip.children[side] = at,
                None => roots[1 - side] = at,
            }
            tips[1 - side] = at;
            at = all[at as usize].children[side];
        }
        for side in [0, 1] {
            if tips[side] != NONE {
                all[tips[side] as usize].children[1 - side] = all[at as usize].children[side];
                all[at as usize].children[side] = roots[side];
            }
        }
        set.root = at;
        match side_of(key, all[at as usize]) {
            Some(0) => Ordering::Less,
            Some(_) => Ordering::Greater,
            None => Ordering::Equal,
        }
    }
}

/// The child of `interval` under which `key` belongs, unless they overlap.
#[inline]
fn side_of(key: Interval, interval: Interval) -> Option<usize> {
    if key.end <= interval.start {
        Some(0)
    } else {
        (interval.end <= key.start).then_some(1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sets_overlap_just_where_their_bits_do() {
        let mut rng = fastrand::Rng::with_seed(23);
        let mut merges = 0;
        for _ in 0..200 {
            let mut intervals = Intervals::default();
            let mut large = Set::EMPTY;
            let mut large_bits = 1_u128;
            intervals.append(&mut large, 0, 1);
            for _ in 0..100 {
                let mut small = Set::EMPTY;
                let mut bits = 0;
                for half in [0, 64] {
                    let start = half + rng.u32(..60);
                    let len = rng.u32(1..4);
                    intervals.append(&mut small, start, start + len);
                    bits |= ((1 << len) - 1) << start;
                }
                let overlaps = intervals.first_overlap(small, &mut large).is_some();
                assert_eq!(overlaps, bits & large_bits != 0);
                if !overlaps {
                    intervals.merge(small, &mut large);
                    large_bits |= bits;
                    merges += 1;
                }
            }
        }
        assert!(merges > 2000, "{merges}");
    }
}
