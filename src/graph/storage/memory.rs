//! Where a container keeps its items: on the heap, or in place while they are few.
//!
//! Half of all real functions have at most 8 blocks, and nine in ten at most 64. On those, allocating
//! costs more than analyzing. So an analysis keeps its result in [`Tiny`] memory. Its working memory
//! is on the [`Stack`] in `of`, and on the [`Heap`] in `compute`, which keeps it for the next graph.

use crate::graph::FlowGraph;
use alloc::vec::Vec;
use core::fmt::Debug;
use core::hint::cold_path;
use core::mem::take;
use core::ops::DerefMut;
use smallvec::SmallVec;

/// A kind of memory. Each kind takes any number of items.
pub(crate) trait Memory: Clone + Debug + Default {
    /// For about as many items as a graph has nodes.
    type Nodes<T: Item>: Buffer<T>;
    /// For about as many items as a graph has edges.
    type Edges<T: Item>: Buffer<T>;
}

/// Plain vectors, which are the quickest once they have grown.
#[derive(Clone, Debug, Default)]
pub(crate) struct Heap;

impl Memory for Heap {
    type Nodes<T: Item> = Vec<T>;
    type Edges<T: Item> = Vec<T>;
}

/// Holds 8 nodes and a virtual one in place, and is still cheap to move.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tiny;

const TINY_EDGES: usize = 14;

impl Memory for Tiny {
    type Nodes<T: Item> = SmallVec<[T; 9]>;
    type Edges<T: Item> = SmallVec<[T; TINY_EDGES]>;
}

/// Holds 64 nodes and a virtual one in place.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stack;

impl Stack {
    /// On a larger graph it would only be a slower heap.
    #[inline]
    pub fn suits(graph: &impl FlowGraph) -> bool {
        graph.node_count() <= 64
    }
}

impl Memory for Stack {
    type Nodes<T: Item> = SmallVec<[T; 65]>;
    type Edges<T: Item> = SmallVec<[T; 128]>;
}

pub(crate) trait Item: Copy + Debug {}

impl<T: Copy + Debug> Item for T {}

/// What `Vec` and `SmallVec` have in common.
pub(crate) trait Buffer<T>: Clone + Debug + Default + DerefMut<Target = [T]> {
    fn pop(&mut self) -> Option<T>;

    fn truncate(&mut self, len: usize);

    /// Grows by an eighth, since doubling could waste as much memory as the items take.
    fn push_sparingly(&mut self, item: T);

    fn push(&mut self, item: T);

    /// Empties it, with room for `capacity` items. It takes no more memory than that.
    fn clear_for(&mut self, capacity: usize);

    /// Becomes `len` copies of `value`.
    fn reset(&mut self, len: usize, value: T);

    fn copy_from(&mut self, items: &[T]);
}

impl<T: Item> Buffer<T> for Vec<T> {
    #[inline]
    fn pop(&mut self) -> Option<T> {
        Vec::pop(self)
    }

    #[inline]
    fn truncate(&mut self, len: usize) {
        Vec::truncate(self, len);
    }

    #[inline(always)]
    fn push_sparingly(&mut self, item: T) {
        if self.len() == self.capacity() {
            cold_path();
            self.reserve_exact(self.len() / 8 + 32);
        }
        self.push(item);
    }

    #[inline]
    fn push(&mut self, item: T) {
        Vec::push(self, item);
    }

    #[inline]
    fn clear_for(&mut self, capacity: usize) {
        self.clear();
        if self.capacity() < capacity {
            *self = Vec::with_capacity(capacity);
        }
    }

    #[inline]
    fn reset(&mut self, len: usize, value: T) {
        self.clear_for(len);
        self.resize(len, value);
    }

    #[inline]
    fn copy_from(&mut self, items: &[T]) {
        self.clear_for(items.len());
        self.extend_from_slice(items);
    }
}

impl<T: Item, const N: usize> Buffer<T> for SmallVec<[T; N]> {
    #[inline]
    fn pop(&mut self) -> Option<T> {
        SmallVec::pop(self)
    }

    #[inline]
    fn truncate(&mut self, len: usize) {
        SmallVec::truncate(self, len);
    }

    #[inline(always)]
    fn push_sparingly(&mut self, item: T) {
        if self.len() == self.capacity() {
            cold_path();
            self.reserve_exact(self.len() / 8 + N);
        }
        self.push(item);
    }

    #[inline(always)]
    fn push(&mut self, item: T) {
        SmallVec::push(self, item);
    }

    #[inline]
    fn clear_for(&mut self, capacity: usize) {
        self.clear();
        if self.capacity() < capacity {
            *self = SmallVec::from_vec(Vec::with_capacity(capacity));
        }
    }

    #[inline(always)]
    fn reset(&mut self, len: usize, value: T) {
        if self.spilled() || len > N {
            on_heap(self, |items| items.reset(len, value));
        } else if N <= TINY_EDGES {
            *self = SmallVec::from_buf_and_len([value; N], len);
        } else {
            self.clear();
            for _ in 0..len {
                SmallVec::push(self, value);
            }
        }
    }

    #[inline(always)]
    fn copy_from(&mut self, items: &[T]) {
        if self.spilled() || items.len() > N {
            on_heap(self, |own| own.copy_from(items));
        } else {
            *self = SmallVec::from_slice(items);
        }
    }
}

/// Rewrites `buffer` as a `Vec`, which fills and copies several times as fast.
#[inline]
fn on_heap<T, const N: usize>(buffer: &mut SmallVec<[T; N]>, rewrite: impl FnOnce(&mut Vec<T>)) {
    let mut items = Vec::new();
    if buffer.spilled() {
        items = take(buffer).into_vec();
    }
    rewrite(&mut items);
    *buffer = SmallVec::from_vec(items);
}
