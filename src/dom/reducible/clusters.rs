//! A growing tree cut into connected clusters that fit a word. Only full clusters have others
//! below them, and only they become nodes of the coarser tree.

use super::{GrowingTree, Leaf, Meeting};
use alloc::vec::Vec;
use cranelift_entity::{PrimaryMap, entity_impl};
use smallvec::SmallVec;

#[derive(Clone, Copy, PartialEq, Eq)]
struct ClusterId(u32);
entity_impl!(ClusterId);

#[derive(Clone)]
struct Cluster {
    /// In the order of their addition, so the root is first and ancestors precede descendants.
    members: SmallVec<[Leaf; 4]>,
    /// The parent of its root.
    above: Option<Leaf>,
    /// Its node in the coarser tree, once it is full.
    coarse: Option<Leaf>,
}

#[derive(Clone, Copy)]
struct Member {
    cluster: ClusterId,
    /// A bit for each ancestor in the cluster, itself included.
    ancestors: u64,
}

#[derive(Clone, Default)]
pub(super) struct Clusters<Coarse, const WIDTH: usize> {
    members: PrimaryMap<Leaf, Member>,
    clusters: PrimaryMap<ClusterId, Cluster>,
    coarse: Coarse,
    /// The cluster of each node of the coarser tree.
    full: Vec<ClusterId>,
}

/// A node on the way up, and the child that the way came through.
type Finger = (Leaf, Option<Leaf>);

impl<Coarse, const WIDTH: usize> Clusters<Coarse, WIDTH> {
    fn cluster(&self, node: Leaf) -> &Cluster {
        &self.clusters[self.members[node].cluster]
    }

    fn leave(cluster: &Cluster) -> Finger {
        (
            cluster.above.expect("the root's cluster is never left"),
            Some(cluster.members[0]),
        )
    }

    fn together(&self, [a, b]: [Finger; 2]) -> bool {
        self.members[a.0].cluster == self.members[b.0].cluster
    }
}

impl<Coarse: GrowingTree, const WIDTH: usize> GrowingTree for Clusters<Coarse, WIDTH> {
    fn clear(&mut self) {
        self.members.clear();
        self.clusters.clear();
        self.coarse.clear();
        self.full.clear();
    }

    fn add(&mut self, parent: Option<Leaf>) -> Leaf {
        let Member { cluster, ancestors } = match parent {
            Some(parent) if self.cluster(parent).coarse.is_none() => self.members[parent],
            above => {
                let cluster = self.clusters.push(Cluster {
                    members: SmallVec::new(),
                    above,
                    coarse: None,
                });
                Member {
                    cluster,
                    ancestors: 0,
                }
            }
        };
        let members = &mut self.clusters[cluster].members;
        let leaf = self.members.push(Member {
            cluster,
            ancestors: ancestors | 1 << members.len(),
        });
        members.push(leaf);
        if members.len() == WIDTH {
            let parent = self.clusters[cluster]
                .above
                .and_then(|above| self.cluster(above).coarse);
            self.clusters[cluster].coarse = Some(self.coarse.add(parent));
            self.full.push(cluster);
        }
        leaf
    }

    fn meet(&self, nodes: [Leaf; 2]) -> Meeting {
        let mut fingers = nodes.map(|node| (node, None));
        if !self.together(fingers) {
            fingers = fingers.map(|finger| match self.cluster(finger.0) {
                cluster @ Cluster { coarse: None, .. } => Self::leave(cluster),
                _ => finger,
            });
        }
        if !self.together(fingers) {
            let coarse = fingers.map(|finger| {
                self.cluster(finger.0)
                    .coarse
                    .expect("both clusters are full")
            });
            for (finger, below) in fingers.iter_mut().zip(self.coarse.meet(coarse).below) {
                if let Some(below) = below {
                    *finger = Self::leave(&self.clusters[self.full[below.0 as usize]]);
                }
            }
        }
        let members = &self.cluster(fingers[0].0).members;
        let common = self.members[fingers[0].0].ancestors & self.members[fingers[1].0].ancestors;
        let below = fingers.map(
            |(node, through)| match self.members[node].ancestors & !common {
                0 => through,
                own => Some(members[own.trailing_zeros() as usize]),
            },
        );
        Meeting {
            ancestor: members[common.ilog2() as usize],
            below,
        }
    }
}
