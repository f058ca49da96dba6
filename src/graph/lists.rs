//! Flat storage that keeps its memory from one graph to the next.

use super::Node;
use alloc::vec::Vec;
use core::marker::PhantomData;
use core::ops::{Deref, DerefMut, Index, IndexMut, Range};

/// A vector indexed by `K`. It never takes more memory than it was asked for.
#[derive(Clone, Debug)]
pub(crate) struct Column<K, T>(Vec<T>, PhantomData<K>);

impl<K, T> Default for Column<K, T> {
    fn default() -> Self {
        Self(Vec::new(), PhantomData)
    }
}

impl<K, T: Clone> Column<K, T> {
    /// Makes `len` copies of `value`.
    #[inline]
    pub fn reset(&mut self, len: usize, value: T) {
        self.0.clear();
        self.0.reserve_exact(len);
        self.0.resize(len, value);
    }

    #[inline]
    pub fn prefix(&self, len: usize) -> &[T] {
        &self.0[..len]
    }

    #[inline]
    pub fn prefix_mut(&mut self, len: usize) -> &mut [T] {
        &mut self.0[..len]
    }

    pub fn copy_from(&mut self, items: &[T]) {
        self.0.clear();
        self.0.extend_from_slice(items);
    }

    /// Makes room for at least `len` items of unspecified value, for a caller who writes before
    /// it reads. On small graphs, clearing would cost as much as the work.
    #[inline]
    pub fn make_room(&mut self, len: usize)
    where
        T: Default,
    {
        if self.0.len() < len {
            self.reset(len, T::default());
        }
    }
}

impl<K, T> Deref for Column<K, T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<K, T> DerefMut for Column<K, T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}

impl<K: Node, T> Index<K> for Column<K, T> {
    type Output = T;

    #[inline]
    fn index(&self, key: K) -> &T {
        &self.0[key.to_index()]
    }
}

impl<K: Node, T> IndexMut<K> for Column<K, T> {
    #[inline]
    fn index_mut(&mut self, key: K) -> &mut T {
        &mut self.0[key.to_index()]
    }
}

/// One list for each key, end to end in a single vector.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Lists<K, T> {
    starts: Vec<u32>,
    items: Vec<T>,
    key: PhantomData<K>,
}

impl<K, T> Default for Lists<K, T> {
    fn default() -> Self {
        Self {
            starts: Vec::new(),
            items: Vec::new(),
            key: PhantomData,
        }
    }
}

impl<K: Node, T: Copy> Lists<K, T> {
    pub fn grouped(keys: usize, pairs: &[(K, T)]) -> Self {
        let mut lists = Self::default();
        lists.group(keys, pairs);
        lists
    }

    /// Groups `pairs` by key with a counting sort, which keeps their order within a list.
    pub fn group(&mut self, keys: usize, pairs: &[(K, T)]) {
        assert!(pairs.len() < u32::MAX as usize, "too many edges");
        self.starts.clear();
        self.starts.resize(keys + 1, 0);
        for (key, _) in pairs {
            self.starts[..keys][key.to_index()] += 1;
        }
        let mut end = 0;
        for start in &mut self.starts {
            end += *start;
            *start = end;
        }
        self.items.clear();
        self.items.extend(pairs.iter().map(|pair| pair.1));
        for &(key, item) in pairs.iter().rev() {
            let start = &mut self.starts[key.to_index()];
            *start -= 1;
            self.items[*start as usize] = item;
        }
    }

    pub fn key_count(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }

    #[inline]
    fn span(&self, key: K) -> Range<usize> {
        self.starts[key.to_index()] as usize..self.starts[key.to_index() + 1] as usize
    }
}

impl<K: Node, T: Copy> Index<K> for Lists<K, T> {
    type Output = [T];

    #[inline]
    fn index(&self, key: K) -> &[T] {
        &self.items[self.span(key)]
    }
}
