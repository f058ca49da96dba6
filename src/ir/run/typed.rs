//! Rust's types for the parameters and the result of a function.

use crate::ir::{Scalar, Signature, Type};
use sealed::{Primitive, Words};

/// A function's parameters, in Rust's types: `i64`, `f64`, `bool` or `char` for one, `()` for none,
/// and a tuple of those for up to 12.
pub trait Params: Words {}

/// A function's result, in Rust's types: `i64`, `f64`, `bool` or `char`, and `()` for none.
pub trait Returns: Params {}

pub(crate) fn signature_of<P: Params, R: Returns>() -> Signature {
    Signature::new(P::TYPES.iter().copied(), R::TYPES.first().copied())
}

pub(crate) mod sealed {
    use super::Type;

    pub trait Primitive: Copy {
        const TYPE: Type;
        fn to_word(self) -> u64;
        fn from_word(word: u64) -> Self;
    }

    /// Values as the engines pass them: each as the 64 bits of a word.
    pub trait Words: Sized {
        const TYPES: &[Type];
        fn to_words(self) -> impl AsRef<[u64]>;
        /// There must be at least a word for each type.
        fn from_words(words: &[u64]) -> Self;
    }
}

macro_rules! primitives {
    ($($variant:ident($ty:ty)),*) => {$(
        impl Primitive for $ty {
            const TYPE: Type = Type::$variant;

            #[inline]
            fn to_word(self) -> u64 {
                Scalar::$variant(self).to_bits()
            }

            #[inline]
            fn from_word(word: u64) -> Self {
                match Scalar::from_bits(Self::TYPE, word) {
                    Scalar::$variant(value) => value,
                    _ => unreachable!("a scalar has the type that it is made with"),
                }
            }
        }

        impl Words for $ty {
            const TYPES: &[Type] = &[Self::TYPE];

            #[inline]
            fn to_words(self) -> impl AsRef<[u64]> {
                [self.to_word()]
            }

            #[inline]
            fn from_words(words: &[u64]) -> Self {
                Self::from_word(words[0])
            }
        }

        impl Params for $ty {}
        impl Returns for $ty {}
    )*};
}

primitives!(I64(i64), F64(f64), Bool(bool), Char(char));

impl Words for () {
    const TYPES: &[Type] = &[];

    fn to_words(self) -> impl AsRef<[u64]> {
        []
    }

    fn from_words(_: &[u64]) {}
}

impl Params for () {}
impl Returns for () {}

macro_rules! tuples {
    ($($($name:ident $index:tt),*;)*) => {$(
        impl<$($name: Primitive),*> Words for ($($name,)*) {
            const TYPES: &[Type] = &[$($name::TYPE),*];

            #[inline]
            fn to_words(self) -> impl AsRef<[u64]> {
                [$(self.$index.to_word()),*]
            }

            #[inline]
            fn from_words(words: &[u64]) -> Self {
                ($($name::from_word(words[$index]),)*)
            }
        }

        impl<$($name: Primitive),*> Params for ($($name,)*) {}
    )*};
}

tuples! {
    A 0;
    A 0, B 1;
    A 0, B 1, C 2;
    A 0, B 1, C 2, D 3;
    A 0, B 1, C 2, D 3, E 4;
    A 0, B 1, C 2, D 3, E 4, F 5;
    A 0, B 1, C 2, D 3, E 4, F 5, G 6;
    A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7;
    A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7, I 8;
    A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7, I 8, J 9;
    A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7, I 8, J 9, K 10;
    A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7, I 8, J 9, K 10, L 11;
}
