//! Values that stand for others, collected so that all uses are replaced in one pass.

use alloc::vec::Vec;
use cranelift_entity::EntityRef;

#[derive(Clone, Debug)]
pub(crate) struct Aliases<V> {
    /// A value that has no alias is its own replacement, or lies past the end.
    replacements: Vec<V>,
}

impl<V> Default for Aliases<V> {
    fn default() -> Self {
        Self {
            replacements: Vec::new(),
        }
    }
}

impl<V: EntityRef> Aliases<V> {
    pub fn clear(&mut self) {
        self.replacements.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.replacements.is_empty()
    }

    /// The caller makes no cycle. A replacement that dominates its value never does.
    #[inline]
    pub fn insert(&mut self, value: V, replacement: V) {
        let known = self.replacements.len();
        if value.index() >= known {
            let len = (value.index() + 1).next_multiple_of(64);
            self.replacements.extend((known..len).map(V::new));
        }
        self.replacements[value.index()] = replacement;
    }

    /// Follows the aliases to their end, and halves the path on the way.
    #[inline]
    pub fn resolve(&mut self, mut value: V) -> V {
        loop {
            let next = self.replacement(value);
            let further = self.replacement(next);
            if next == further {
                return next;
            }
            self.replacements[value.index()] = further;
            value = further;
        }
    }

    #[inline]
    fn replacement(&self, value: V) -> V {
        *self.replacements.get(value.index()).unwrap_or(&value)
    }
}
