//! One item for each key.

use super::{Buffer, Heap, Item, Memory};
use crate::graph::Node;
use core::marker::PhantomData;
use core::ops::{Deref, DerefMut, Index, IndexMut};

/// A vector indexed by `K`. It never takes more memory than it was asked for.
#[derive(Clone, Debug)]
pub(crate) struct Column<K, T: Item, M: Memory = Heap> {
    items: M::Nodes<T>,
    key: PhantomData<K>,
}

impl<K, T: Item, M: Memory> Default for Column<K, T, M> {
    #[inline]
    fn default() -> Self {
        Self {
            items: Default::default(),
            key: PhantomData,
        }
    }
}

impl<K, T: Item, M: Memory> Column<K, T, M> {
    /// Makes `len` copies of `value`.
    #[inline]
    pub fn reset(&mut self, len: usize, value: T) {
        self.items.reset(len, value);
    }

    #[inline]
    pub fn clear(&mut self) {
        self.items.truncate(0);
    }

    #[inline]
    pub fn prefix(&self, len: usize) -> &[T] {
        &self.items[..len]
    }

    #[inline]
    pub fn prefix_mut(&mut self, len: usize) -> &mut [T] {
        &mut self.items[..len]
    }

    #[inline]
    pub fn copy_from(&mut self, items: &[T]) {
        self.items.copy_from(items);
    }

    /// Makes room for at least `len` items of unspecified value, for a caller who writes before
    /// it reads. On small graphs, clearing would cost as much as the work.
    #[inline(always)]
    pub fn make_room(&mut self, len: usize) -> &mut [T]
    where
        T: Default,
    {
        if self.items.len() < len {
            self.reset(len, T::default());
        }
        &mut self.items[..len]
    }
}

impl<K, T: Item, M: Memory> Deref for Column<K, T, M> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<K, T: Item, M: Memory> DerefMut for Column<K, T, M> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}

impl<K: Node, T: Item, M: Memory> Index<K> for Column<K, T, M> {
    type Output = T;

    #[inline]
    fn index(&self, key: K) -> &T {
        &self.items[key.to_index()]
    }
}

impl<K: Node, T: Item, M: Memory> IndexMut<K> for Column<K, T, M> {
    #[inline]
    fn index_mut(&mut self, key: K) -> &mut T {
        &mut self.items[key.to_index()]
    }
}
