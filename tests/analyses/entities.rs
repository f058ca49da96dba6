//! `entity_node!` on each kind of entity.

use lindom::Node;

fn round_trip<N: Node>() -> (N, usize) {
    let node = N::from_index(7);
    (node, node.to_index())
}

#[test]
fn an_entity_of_another_version() {
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    struct Block(u32);
    older_entity::entity_impl!(Block);
    lindom::entity_node!(Block);

    assert_eq!(round_trip(), (Block(7), 7));
}

#[test]
fn an_entity_ref_by_hand() {
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    struct Block(usize);
    impl lindom::entity::EntityRef for Block {
        fn new(index: usize) -> Self {
            Self(index + 1)
        }

        fn index(self) -> usize {
            self.0 - 1
        }
    }
    // It must not be taken for the function of `entity_impl!`.
    impl Block {
        fn as_u32(&self) -> Option<u32> {
            self.0.try_into().ok()
        }
    }
    lindom::entity_node!(Block);

    assert_eq!(round_trip(), (Block(8), 7));
}

#[test]
fn another_entity_ref_by_hand() {
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    struct Block(usize);
    impl older_entity::EntityRef for Block {
        fn new(index: usize) -> Self {
            Self(2 * index)
        }

        fn index(self) -> usize {
            self.0 / 2
        }
    }
    lindom::entity_node!(Block, older_entity::EntityRef);

    assert_eq!(round_trip(), (Block(14), 7));
}
