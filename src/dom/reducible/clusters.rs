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

/// A place on the way up from a node.
#[derive(Clone, Copy)]
struct Finger {
    node: Leaf,
    /// The child of `node` that the way came through.
    through: Option<Leaf>,
}

impl<Coarse, const WIDTH: usize> Clusters<Coarse, WIDTH> {
    fn cluster(&self, node: Leaf) -> &Cluster {
        &self.clusters[self.members[node].cluster]
    }

    fn leave(cluster: &Cluster) -> Finger {
        Finger {
            node: cluster.above.expect("the root's cluster is never left"),
            through: Some(cluster.members[0]),
        }
    }

    fn share_a_cluster(&self, [a, b]: [Finger; 2]) -> bool {
        self.members[a.node].cluster == self.members[b.node].cluster
    }

    /// Within one cluster, the common ancestors are the common bits.
    fn meet_in_cluster(&self, fingers: [Finger; 2]) -> Meeting {
        let members = &self.cluster(fingers[0].node).members;
        let ancestors = |finger: Finger| self.members[finger.node].ancestors;
        let common = ancestors(fingers[0]) & ancestors(fingers[1]);
        let below = |finger: Finger| match ancestors(finger) & !common {
            0 => finger.through,
            own => Some(members[own.trailing_zeros() as usize]),
        };
        Meeting {
            ancestor: members[common.ilog2() as usize],
            below: fingers.map(below),
        }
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
            let above = self.clusters[cluster].above;
            let parent = above.and_then(|above| self.cluster(above).coarse);
            self.clusters[cluster].coarse = Some(self.coarse.add(parent));
            self.full.push(cluster);
        }
        leaf
    }

    fn meet(&self, nodes: [Leaf; 2]) -> Meeting {
        let mut fingers = nodes.map(|node| Finger {
            node,
            through: None,
        });
        if !self.share_a_cluster(fingers) {
            // A cluster that is not full has none below it, so the meeting is above it.
            for finger in &mut fingers {
                let cluster = self.cluster(finger.node);
                if cluster.coarse.is_none() {
                    *finger = Self::leave(cluster);
                }
            }
        }
        if !self.share_a_cluster(fingers) {
            let coarse = fingers.map(|finger| self.cluster(finger.node).coarse);
            let meeting = self
                .coarse
                .meet(coarse.map(|node| node.expect("both clusters are full")));
            for (finger, below) in fingers.iter_mut().zip(meeting.below) {
                if let Some(below) = below {
                    *finger = Self::leave(&self.clusters[self.full[below.0 as usize]]);
                }
            }
        }
        self.meet_in_cluster(fingers)
    }
}
