//! Values that stand for others, collected so that all uses are replaced in one pass.

use cranelift_entity::{EntityRef, SecondaryMap};

#[derive(Clone, Debug)]
pub(crate) struct Aliases<V: EntityRef>(SecondaryMap<V, Option<V>>);

impl<V: EntityRef> Default for Aliases<V> {
    fn default() -> Self {
        Self(SecondaryMap::new())
    }
}

impl<V: EntityRef> Aliases<V> {
    /// The caller makes no cycle. A replacement that dominates its value never does.
    pub fn insert(&mut self, value: V, replacement: V) {
        self.0[value] = Some(replacement);
    }

    pub fn resolve(&mut self, mut value: V) -> V {
        while let Some(next) = self.0[value] {
            let further = self.0[next].unwrap_or(next);
            (self.0[value], value) = (Some(further), further);
        }
        value
    }
}
