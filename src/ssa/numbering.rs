//! Dense numbers for the user's own handles.

use alloc::vec::Vec;
use core::hash::Hash;
use cranelift_entity::EntityRef;
use hashbrown::HashMap;

/// Each handle `H` gets the next number `K` when it is first seen.
#[derive(Clone, Debug)]
pub(super) struct Numbered<H, K> {
    numbers: HashMap<H, K>,
    handles: Vec<H>,
}

impl<H, K> Default for Numbered<H, K> {
    fn default() -> Self {
        Self {
            numbers: HashMap::new(),
            handles: Vec::new(),
        }
    }
}

impl<H: Copy + Eq + Hash, K: EntityRef> Numbered<H, K> {
    #[inline]
    pub fn intern(&mut self, handle: H) -> K {
        *self.numbers.entry(handle).or_insert_with(|| {
            self.handles.push(handle);
            K::new(self.handles.len() - 1)
        })
    }

    #[inline]
    pub fn get(&self, handle: H) -> Option<K> {
        self.numbers.get(&handle).copied()
    }

    pub fn handle(&self, number: K) -> H {
        self.handles[number.index()]
    }

    /// By number.
    pub fn handles(&self) -> &[H] {
        &self.handles
    }

    pub fn clear(&mut self) {
        empty(&mut self.numbers, &self.handles);
        self.handles.clear();
    }
}

/// Empties a map, in time that follows `keys`, which has all its keys. Clearing takes time that
/// follows its capacity, which a large function may have left large.
pub(super) fn empty<K: Eq + Hash, T>(map: &mut HashMap<K, T>, keys: &[K]) {
    if map.capacity() <= 256 * keys.len() {
        map.clear();
    } else {
        for key in keys {
            map.remove(key);
        }
    }
}
