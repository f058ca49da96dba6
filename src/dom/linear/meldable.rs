//! Skew heaps: max-heaps that meld in O(log n) amortized time, without recursion.

use crate::dom::driver::Key;
use crate::dom::steps::step;
use cranelift_entity::PrimaryMap;
use cranelift_entity::packed_option::PackedOption;

/// A node of the tree that the heaps work on, numbered as it is added.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Item(pub u32);
cranelift_entity::entity_impl!(Item);
crate::entity_node!(Item);

/// A heap, named by its greatest item.
pub(super) type Heap = PackedOption<Item>;

/// An item that is in no heap keeps a heap of its own in `left`. If nothing there exceeds its key,
/// it is the top of a heap as it stands.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub key: Key,
    pub left: Heap,
    pub right: Heap,
}

pub(super) fn meld(entries: &mut PrimaryMap<Item, Entry>, a: Heap, b: Heap) -> Heap {
    let (Some(a), Some(b)) = (a.expand(), b.expand()) else {
        return a.expand().or(b.expand()).into();
    };
    let (top, mut other) = greater_first(entries, a, b);
    let mut last = top;
    // Merge the two right spines, and swap children on the way down.
    while let Some(right) = entries[last].right.expand() {
        step();
        let (next, lesser) = greater_first(entries, right, other);
        entries[last].push_left(next);
        last = next;
        other = lesser;
    }
    entries[last].push_left(other);
    top.into()
}

fn greater_first(entries: &PrimaryMap<Item, Entry>, a: Item, b: Item) -> (Item, Item) {
    if entries[a].key.value < entries[b].key.value {
        (b, a)
    } else {
        (a, b)
    }
}

impl Entry {
    /// Makes `child` the left child, and moves the one that was there to the right.
    fn push_left(&mut self, child: Item) {
        self.right = self.left;
        self.left = child.into();
    }
}
