//! An analysis that is computed on first use, in the memory of the last one.

use alloc::boxed::Box;
use core::cell::{Cell, OnceCell};

#[derive(Default)]
pub(super) struct Cached<T> {
    valid: OnceCell<Box<T>>,
    stale: Cell<Option<Box<T>>>,
}

impl<T: Default> Cached<T> {
    pub fn get(&self) -> Option<&T> {
        self.valid.get().map(Box::as_ref)
    }

    #[inline]
    pub fn get_or_compute(&self, compute: impl FnOnce(&mut T)) -> &T {
        self.valid.get_or_init(|| {
            let mut analysis = self.stale.take().unwrap_or_default();
            compute(&mut analysis);
            analysis
        })
    }

    pub fn invalidate(&mut self) {
        if let Some(analysis) = self.valid.take() {
            self.stale.set(Some(analysis));
        }
    }
}
