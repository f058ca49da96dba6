//! The ways in which a function can fail to be in SSA form.

use core::fmt;

/// Why a [`Destruction`](super::Destruction) refused a function. `N` is a block, and `V` a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant explains its fields")]
pub enum NotSsa<N, V> {
    /// `value` has a second definition.
    DefinedTwice { value: V },
    /// `block` uses `value`, which has no definition. A phi's input is a use in the edge's source.
    Undefined { value: V, block: N },
    /// `block` uses `value` where its definition does not dominate.
    NotDominated { value: V, block: N },
    /// `value` was given an input, but is no phi.
    NotAPhi { value: V },
    /// `phi` has an input on successor `index` of `from`, but no such edge leads to its block.
    NoSuchEdge { phi: V, from: N, index: usize },
    /// `phi` has no input on successor `index` of `from`.
    MissingInput { phi: V, from: N, index: usize },
    /// `phi` has two inputs on successor `index` of `from`.
    RepeatedInput { phi: V, from: N, index: usize },
    /// `phi` takes `input`, which is of another class.
    WrongClass { phi: V, input: V },
}

impl<N, V> NotSsa<N, V> {
    pub(super) fn map<M, W>(self, node: impl Fn(N) -> M, handle: impl Fn(V) -> W) -> NotSsa<M, W> {
        match self {
            Self::DefinedTwice { value } => NotSsa::DefinedTwice {
                value: handle(value),
            },
            Self::Undefined { value, block } => NotSsa::Undefined {
                value: handle(value),
                block: node(block),
            },
            Self::NotDominated { value, block } => NotSsa::NotDominated {
                value: handle(value),
                block: node(block),
            },
            Self::NotAPhi { value } => NotSsa::NotAPhi {
                value: handle(value),
            },
            Self::NoSuchEdge { phi, from, index } => NotSsa::NoSuchEdge {
                phi: handle(phi),
                from: node(from),
                index,
            },
            Self::MissingInput { phi, from, index } => NotSsa::MissingInput {
                phi: handle(phi),
                from: node(from),
                index,
            },
            Self::RepeatedInput { phi, from, index } => NotSsa::RepeatedInput {
                phi: handle(phi),
                from: node(from),
                index,
            },
            Self::WrongClass { phi, input } => NotSsa::WrongClass {
                phi: handle(phi),
                input: handle(input),
            },
        }
    }
}

impl<N: fmt::Debug, V: fmt::Debug> fmt::Display for NotSsa<N, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::DefinedTwice { value } => write!(f, "{value:?} is defined twice"),
            Self::Undefined { value, block } => {
                write!(f, "{value:?} is used in {block:?}, but never defined")
            }
            Self::NotDominated { value, block } => {
                write!(
                    f,
                    "the definition of {value:?} does not dominate its use in {block:?}"
                )
            }
            Self::NotAPhi { value } => write!(f, "{value:?} has an input, but is no phi"),
            Self::NoSuchEdge { phi, from, index } => {
                write!(
                    f,
                    "edge {index} of {from:?} does not lead to the phi {phi:?}"
                )
            }
            Self::MissingInput { phi, from, index } => {
                write!(
                    f,
                    "the phi {phi:?} has no input on edge {index} of {from:?}"
                )
            }
            Self::RepeatedInput { phi, from, index } => {
                write!(
                    f,
                    "the phi {phi:?} has two inputs on edge {index} of {from:?}"
                )
            }
            Self::WrongClass { phi, input } => write!(
                f,
                "the phi {phi:?} takes {input:?}, which is of another class"
            ),
        }
    }
}

impl<N: fmt::Debug, V: fmt::Debug> core::error::Error for NotSsa<N, V> {}
