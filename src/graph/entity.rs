//! The entities of cranelift-entity as nodes.

/// Makes an entity a [`Node`](crate::Node): a type that was given to `entity_impl!` of any version
/// of cranelift-entity, or that implements lindom's own [`EntityRef`](crate::entity::EntityRef).
///
/// Rust's coherence rules forbid a blanket implementation beside those for `u32` and `usize`.
///
/// ```
/// #[derive(Clone, Copy, PartialEq, Eq)]
/// struct Label(u32);
/// cranelift_entity::entity_impl!(Label);
/// lindom::entity_node!(Label);
/// ```
///
/// If you implemented another `EntityRef` by hand, name it: `entity_node!(Label, my::EntityRef)`.
#[macro_export]
macro_rules! entity_node {
    ($entity:ty, $entity_ref:path) => {
        impl $crate::graph::Node for $entity {
            #[inline]
            fn to_index(self) -> usize {
                <Self as $entity_ref>::index(self)
            }

            #[inline]
            fn from_index(index: usize) -> Self {
                <Self as $entity_ref>::new(index)
            }
        }
    };
    // The trait of another version cannot be named from here, but `entity_impl!` also gives a type
    // `as_u32` and `from_u32`. Rust takes an inherent item where there is one whose bounds hold, and
    // else a trait's. That chooses between the two ways.
    ($entity:ty) => {
        #[allow(dead_code, non_upper_case_globals, clippy::wrong_self_convention)]
        const _: () = {
            struct LindomConversion<E>(::core::marker::PhantomData<E>);

            impl<E: $crate::entity::EntityRef> LindomConversion<E> {
                #[inline]
                fn to_index<Unused>(self, entity: E, _: Unused) -> usize {
                    entity.index()
                }

                #[inline]
                fn from_index<Unused>(self, index: usize, _: Unused) -> E {
                    E::new(index)
                }
            }

            trait LindomOtherVersion<E>: Sized {
                #[inline]
                fn to_index(self, entity: E, as_u32: impl Fn(E) -> u32) -> usize {
                    as_u32(entity) as usize
                }

                #[inline]
                fn from_index(self, index: usize, from_u32: impl Fn(u32) -> E) -> E {
                    from_u32(index as u32)
                }
            }
            impl<E> LindomOtherVersion<E> for LindomConversion<E> {}

            // An `EntityRef` by hand lacks the two functions, and does not need them.
            trait LindomPlaceholders {
                const as_u32: () = ();
                const from_u32: () = ();
            }
            impl<E: $crate::entity::EntityRef> LindomPlaceholders for E {}

            impl $crate::graph::Node for $entity {
                #[inline]
                fn to_index(self) -> usize {
                    let conversion = LindomConversion::<Self>(::core::marker::PhantomData);
                    conversion.to_index(self, Self::as_u32)
                }

                #[inline]
                fn from_index(index: usize) -> Self {
                    let conversion = LindomConversion::<Self>(::core::marker::PhantomData);
                    conversion.from_index(index, Self::from_u32)
                }
            }
        };
    };
}
