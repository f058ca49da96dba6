//! Lists that grow in any order.

use super::Column;
use crate::graph::Node;
use alloc::vec::Vec;
use core::iter::from_fn;

/// A place past all links, which ends a chain.
const END: u32 = u32::MAX;

#[derive(Clone, Debug)]
struct Link<T> {
    item: T,
    next: u32,
}

/// One linked list for each key, all in a single vector. A list yields its latest item first.
#[derive(Clone, Debug)]
pub(crate) struct Chains<K, T> {
    heads: Column<K, u32>,
    links: Vec<Link<T>>,
}

impl<K, T> Default for Chains<K, T> {
    fn default() -> Self {
        Self {
            heads: Column::default(),
            links: Vec::new(),
        }
    }
}

impl<K: Node, T: Copy> Chains<K, T> {
    /// Starts over with an empty list for each of `keys` keys.
    #[inline]
    pub fn reset(&mut self, keys: usize) {
        self.heads.reset(keys, END);
        self.links.clear();
    }

    #[inline]
    pub fn push(&mut self, key: K, item: T) {
        assert!(self.links.len() < END as usize, "too many edges");
        let next = core::mem::replace(&mut self.heads[key], self.links.len() as u32);
        self.links.push(Link { item, next });
    }

    #[inline]
    pub fn is_empty(&self, key: K) -> bool {
        self.heads[key] == END
    }

    /// Takes the latest item off a list.
    pub fn pop(&mut self, key: K) -> Option<T> {
        let link = self.links.get(self.heads[key] as usize)?;
        self.heads[key] = link.next;
        Some(link.item)
    }

    #[inline]
    pub fn get(&self, key: K) -> impl Iterator<Item = T> + Clone + use<'_, K, T> {
        self.get_if_any(Some(key))
    }

    /// With no key, the list is empty.
    #[inline]
    pub fn get_if_any(&self, key: Option<K>) -> impl Iterator<Item = T> + Clone + use<'_, K, T> {
        let mut next = key.map_or(END, |key| self.heads[key]);
        from_fn(move || {
            let link = self.links.get(next as usize)?;
            next = link.next;
            Some(link.item)
        })
    }

    /// The items of all lists, in the order in which they were pushed.
    #[inline]
    pub fn items(&self) -> impl ExactSizeIterator<Item = T> + use<'_, K, T> {
        self.links.iter().map(|link| link.item)
    }
}
