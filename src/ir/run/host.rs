//! The functions that a host program defines.

use super::typed::signature_of;
use super::{Heap, Params, Returns, Trap};
use crate::ir::{Scalar, Signature};
use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;
use hashbrown::HashMap;

/// A host function as the engines call it: from the bits of its arguments to those of its result.
pub(super) type OnWords<'h> = Box<dyn FnMut(&mut Heap, &[u64]) -> Reply + 'h>;

/// A `Result<u64, Trap>` in a form that is returned in two registers, and not through memory.
pub(super) struct Reply {
    pub bits: u64,
    pub trap: Option<Trap>,
}

fn on_words<'h>(
    mut function: impl FnMut(&mut Heap, &[u64]) -> Result<u64, Trap> + 'h,
) -> OnWords<'h> {
    Box::new(move |heap, args| {
        let result = function(heap, args);
        Reply {
            bits: result.unwrap_or(0),
            trap: result.err(),
        }
    })
}

type OnScalars<'h> = Box<dyn FnMut(&[Scalar]) -> Result<Option<Scalar>, Trap> + 'h>;

pub(super) enum HostFunction<'h> {
    /// It takes whatever signature it is declared with.
    Untyped(OnScalars<'h>),
    Typed(Signature, OnWords<'h>),
}

/// The functions that define a module's declarations.
///
/// ```
/// use lindom::ir::Host;
///
/// let host = Host::new()
///     .with_typed("sqrt", |_, x: f64| Ok(x.sqrt()))
///     .with_typed("sum", |heap, (array, len): (i64, i64)| {
///         Ok(heap.cells(array, len as usize)?.iter().sum::<i64>())
///     });
/// ```
#[derive(Default)]
pub struct Host<'h> {
    pub(super) functions: HashMap<String, HostFunction<'h>>,
}

impl<'h> Host<'h> {
    /// A host without functions.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a function of any signature. It gets arguments of the declared types, and must return
    /// the declared result.
    #[must_use]
    pub fn with(
        mut self,
        name: &str,
        function: impl FnMut(&[Scalar]) -> Result<Option<Scalar>, Trap> + 'h,
    ) -> Self {
        let function = HostFunction::Untyped(Box::new(function));
        self.functions.insert(name.into(), function);
        self
    }

    /// Adds a function in Rust's own types, which also gets the program's heap. It is quicker to
    /// call, and its types are checked once, against its declaration.
    #[must_use]
    pub fn with_typed<P: Params, R: Returns>(
        mut self,
        name: &str,
        mut function: impl FnMut(&mut Heap, P) -> Result<R, Trap> + 'h,
    ) -> Self {
        let function = on_words(move |heap, args| {
            let result = function(heap, P::from_words(args))?.to_words();
            Ok(result.as_ref().first().copied().unwrap_or(0))
        });
        let function = HostFunction::Typed(signature_of::<P, R>(), function);
        self.functions.insert(name.into(), function);
        self
    }
}

impl<'h> HostFunction<'h> {
    pub fn signature(&self) -> Option<&Signature> {
        match self {
            Self::Untyped(_) => None,
            Self::Typed(signature, _) => Some(signature),
        }
    }

    pub fn declared_as(self, signature: Signature) -> OnWords<'h> {
        let mut function = match self {
            Self::Untyped(function) => function,
            Self::Typed(_, function) => return function,
        };
        let mut scalars = Vec::new();
        on_words(move |_, args| {
            scalars.clear();
            for (&ty, &bits) in signature.params().iter().zip(args) {
                scalars.push(Scalar::from_bits(ty, bits));
            }
            let result = function(&scalars)?;
            if result.map(Scalar::ty) != signature.result() {
                return Err(Trap::Host);
            }
            Ok(result.map_or(0, Scalar::to_bits))
        })
    }
}

impl fmt::Debug for Host<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Host").finish_non_exhaustive()
    }
}
