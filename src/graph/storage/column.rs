//! One item for each key.

use crate::graph::Node;
use alloc::vec::Vec;
use core::marker::PhantomData;
use core::ops::{Deref, DerefMut, Index, IndexMut};

/// A vector indexed by `K`. It never takes more memory than it was asked for.
#[derive(Clone, Debug)]
pub(crate) struct Column<K, T> {
    items: Vec<T>,
    key: PhantomData<K>,
}

impl<K, T> Default for Column<K, T> {
    fn default() -> Self {
        Self {
            items: Vec::new(),
            key: PhantomData,
        }
    }
}

impl<K, T: Clone> Column<K, T> {
    /// Makes `len` copies of `value`.
    #[inline]
    pub fn reset(&mut self, len: usize, value: T) {
        self.items.clear();
        self.items.reserve_exact(len);
        self.items.resize(len, value);
    }

    #[inline]
    pub fn prefix(&self, len: usize) -> &[T] {
        &self.items[..len]
    }

    #[inline]
    pub fn prefix_mut(&mut self, len: usize) -> &mut [T] {
        &mut self.items[..len]
    }

    pub fn copy_from(&mut self, items: &[T]) {
        self.items.clear();
        self.items.extend_from_slice(items);
    }

    /// Makes room for at least `len` items of unspecified value, for a caller who writes before
    /// it reads. On small graphs, clearing would cost as much as the work.
    #[inline]
    pub fn make_room(&mut self, len: usize)
    where
        T: Default,
    {
        if self.items.len() < len {
            self.reset(len, T::default());
        }
    }
}

impl<K, T> Deref for Column<K, T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<K, T> DerefMut for Column<K, T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}

impl<K: Node, T> Index<K> for Column<K, T> {
    type Output = T;

    #[inline]
    fn index(&self, key: K) -> &T {
        &self.items[key.to_index()]
    }
}

impl<K: Node, T> IndexMut<K> for Column<K, T> {
    #[inline]
    fn index_mut(&mut self, key: K) -> &mut T {
        &mut self.items[key.to_index()]
    }
}
