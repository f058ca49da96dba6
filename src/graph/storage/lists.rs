//! Lists that are built all at once, and read as slices.

use crate::graph::Node;
use alloc::vec::Vec;
use core::marker::PhantomData;
use core::ops::{Index, Range};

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
        self.items.extend(pairs.iter().map(|&(_, item)| item));
        for &(key, item) in pairs.iter().rev() {
            let start = &mut self.starts[key.to_index()];
            *start -= 1;
            self.items[*start as usize] = item;
        }
    }

    /// Starts over with no keys. Each `end_list` then adds one.
    pub fn clear(&mut self) {
        self.starts.clear();
        self.starts.push(0);
        self.items.clear();
    }

    /// Adds an item to the list of the next key.
    #[inline]
    pub fn push(&mut self, item: T) {
        self.items.push(item);
    }

    #[inline]
    pub fn end_list(&mut self) {
        assert!(self.items.len() < u32::MAX as usize, "too many edges");
        self.starts.push(self.items.len() as u32);
    }

    pub fn item_count(&self) -> usize {
        self.items.len()
    }

    pub fn key_count(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }

    /// Where a list stands among all items.
    #[inline]
    pub fn span(&self, key: K) -> Range<usize> {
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
