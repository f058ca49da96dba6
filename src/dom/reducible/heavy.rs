//! A growing tree cut into heavy paths: constant-time queries, O(log² n) amortized insertions.
//!
//! A path is rebuilt, with all below it, when its subtree has grown by a sixth. Until then each
//! path that hangs from it has at most 2/3 of its size, and so a lower *rank*, the logarithm of
//! the size to base 3/2. A path's label spells out the way to it from the root, with each step in
//! bits that its rank selects. The highest bit in which two labels differ shows where they part.

use super::{GrowingTree, Leaf, Meeting};
use crate::dom::steps::step;
use alloc::{vec, vec::Vec};
use cranelift_entity::{PrimaryMap, SecondaryMap};

/// A path has fewer than 2^(3d) others of one rank hanging from it, d ranks below its own. The
/// tree has at most 2³² / 64² nodes, which makes 35 ranks and 105 bits.
const BITS_PER_RANK: u32 = 3;

#[derive(Clone)]
struct Member {
    parent: Option<Leaf>,
    children: Vec<Leaf>,
    depth: u32,
    /// The first node of its path, and the next.
    top: Leaf,
    heavy: Option<Leaf>,
    /// The size of its subtree, kept current at the top of a path only.
    size: u32,
}

#[derive(Clone, Default)]
struct Path {
    built_size: u32,
    rank: u32,
    /// The tops of the paths from the root down to this one, and a bit for each one's rank.
    trail: Vec<Leaf>,
    ranks: u64,
    label: u128,
    /// By rank, how many labels it has handed out.
    issued: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Exit {
    node: Leaf,
    /// The child that the way goes on to, unless it ends here.
    through: Option<Leaf>,
}

#[derive(Clone, Default)]
pub(super) struct HeavyPaths {
    members: PrimaryMap<Leaf, Member>,
    /// By top.
    paths: SecondaryMap<Leaf, Path>,
}

/// The logarithm to base 3/2, rounded down.
fn rank(size: u32) -> u32 {
    let mut rank = 0;
    while 3_u128.pow(rank + 1) <= u128::from(size) << (rank + 1) {
        rank += 1;
    }
    rank
}

impl HeavyPaths {
    /// Cuts the subtree of `top` into heavy paths afresh.
    fn rebuild(&mut self, top: Leaf) {
        let mut order = vec![top];
        let mut done = 0;
        while let Some(&node) = order.get(done) {
            step();
            order.extend(&self.members[node].children);
            done += 1;
        }
        for &node in order.iter().rev() {
            let children = self.members[node].children.iter();
            let size_of = |child: &Leaf| self.members[*child].size;
            let below: u32 = children.clone().map(size_of).sum();
            let heavy = children.copied().max_by_key(size_of);
            self.members[node].size = below + 1;
            self.members[node].heavy = heavy;
        }
        for &node in &order {
            match self.members[node].parent {
                Some(parent) if self.members[parent].heavy == Some(node) => {
                    self.members[node].top = self.members[parent].top;
                }
                _ => self.start_path(node),
            }
        }
    }

    fn start_path(&mut self, top: Leaf) {
        self.members[top].top = top;
        let built_size = self.members[top].size;
        let rank = rank(built_size);
        let issued = vec![0; rank as usize];
        let mut path = Path {
            built_size,
            rank,
            ranks: 1 << rank,
            issued,
            ..Path::default()
        };
        if let Some(parent) = self.members[top].parent {
            let above = &mut self.paths[self.members[parent].top];
            let serial = &mut above.issued[rank as usize];
            debug_assert!(u128::from(*serial) >> (BITS_PER_RANK * (above.rank - rank)) == 0);
            path.label = above.label | u128::from(*serial) << (BITS_PER_RANK * rank);
            *serial += 1;
            path.ranks |= above.ranks;
            path.trail.clone_from(&above.trail);
        }
        path.trail.push(top);
        self.paths[top] = path;
    }

    /// How many paths, from the root, two trails share.
    fn shared(a: &Path, b: &Path) -> usize {
        let by_rank = (a.ranks ^ b.ranks).checked_ilog2();
        let by_label = (a.label ^ b.label)
            .checked_ilog2()
            .map(|bit| bit / BITS_PER_RANK);
        // A step's bits lie below the rank of the path before it, which is thus still shared.
        match by_rank.max(by_label) {
            Some(rank) => (a.ranks >> (rank + 1)).count_ones() as usize,
            None => a.trail.len(),
        }
    }

    fn path_of(&self, node: Leaf) -> &Path {
        &self.paths[self.members[node].top]
    }

    /// Where the way to `node` leaves the last of the first `shared` paths of its trail.
    fn exit(&self, node: Leaf, shared: usize) -> Exit {
        let through = self.path_of(node).trail.get(shared).copied();
        let parent = through.and_then(|top| self.members[top].parent);
        Exit {
            node: parent.unwrap_or(node),
            through,
        }
    }
}

impl GrowingTree for HeavyPaths {
    fn clear(&mut self) {
        self.members.clear();
        self.paths.clear();
    }

    fn add(&mut self, parent: Option<Leaf>) -> Leaf {
        let leaf = self.members.next_key();
        let depth = parent.map_or(0, |parent| self.members[parent].depth + 1);
        self.members.push(Member {
            parent,
            children: Vec::new(),
            depth,
            top: leaf,
            heavy: None,
            size: 1,
        });
        let mut outgrown = leaf;
        if let Some(parent) = parent {
            self.members[parent].children.push(leaf);
            for &top in self.paths[self.members[parent].top].trail.iter().rev() {
                step();
                self.members[top].size += 1;
                if 6 * self.members[top].size >= 7 * self.paths[top].built_size {
                    outgrown = top;
                }
            }
        }
        self.rebuild(outgrown);
        leaf
    }

    fn meet(&self, nodes: [Leaf; 2]) -> Meeting {
        let shared = Self::shared(self.path_of(nodes[0]), self.path_of(nodes[1]));
        let exits = nodes.map(|node| self.exit(node, shared));
        let depth = |exit: &Exit| self.members[exit.node].depth;
        let ancestor = core::cmp::min_by_key(exits[0], exits[1], depth).node;
        let below = |exit: Exit| {
            if exit.node == ancestor {
                exit.through
            } else {
                self.members[ancestor].heavy
            }
        };
        Meeting {
            ancestor,
            below: exits.map(below),
        }
    }
}
