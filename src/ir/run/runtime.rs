//! What a running program needs besides its code: linking, the heap, printing and the host.

use super::heap::Heap;
use super::{RunError, Trap};
use crate::FlowGraph;
use crate::ir::{Module, Scalar, Signature, Type};
use alloc::{boxed::Box, string::String, vec::Vec};
use core::fmt;
use cranelift_entity::PrimaryMap;
use hashbrown::HashMap;

/// How many calls may be in progress at once.
pub(crate) const MAX_CALL_DEPTH: usize = 250_000;

type HostFunction<'h> = Box<dyn FnMut(&[Scalar]) -> Result<Option<Scalar>, Trap> + 'h>;

/// The functions that define a module's declarations.
///
/// ```
/// use lindom::ir::{Host, Scalar, Trap};
///
/// let host = Host::new().with("sqrt", |args| match args {
///     [Scalar::F64(x)] => Ok(Some(Scalar::F64(x.sqrt()))),
///     _ => Err(Trap::Host),
/// });
/// ```
#[derive(Default)]
pub struct Host<'h> {
    functions: HashMap<String, HostFunction<'h>>,
}

impl<'h> Host<'h> {
    /// A host without functions.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a function. It gets arguments of the declared types, and must return the declared result.
    #[must_use]
    pub fn with(
        mut self,
        name: &str,
        function: impl FnMut(&[Scalar]) -> Result<Option<Scalar>, Trap> + 'h,
    ) -> Self {
        self.functions.insert(name.into(), Box::new(function));
        self
    }
}

impl fmt::Debug for Host<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Host").finish_non_exhaustive()
    }
}

/// A function's place in its module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FuncId(u32);
cranelift_entity::entity_impl!(FuncId);

struct Linked<'h> {
    signature: Signature,
    host: Option<HostFunction<'h>>,
    callees: Vec<FuncId>,
}

pub(crate) struct Runtime<'h> {
    pub heap: Heap,
    ids: HashMap<String, FuncId>,
    functions: PrimaryMap<FuncId, Linked<'h>>,
    /// The operands of the next `print` or host call.
    pub operands: Vec<Scalar>,
}

impl<'h> Runtime<'h> {
    pub fn link(module: &Module, mut host: Host<'h>) -> Result<Self, RunError> {
        module.verify()?;
        let ids: HashMap<String, _> = module
            .functions()
            .iter()
            .map(|func| func.name().into())
            .zip((0..).map(FuncId))
            .collect();
        let mut functions = PrimaryMap::new();
        for func in module.functions() {
            let resolve = || {
                host.functions
                    .remove(func.name())
                    .ok_or_else(|| RunError::Unresolved(func.name().into()))
            };
            let host = func.entry().is_none().then(resolve).transpose()?;
            let callees = func
                .callees
                .values()
                .map(|callee| ids[&callee.name])
                .collect();
            functions.push(Linked {
                signature: func.signature().clone(),
                host,
                callees,
            });
        }
        Ok(Self {
            heap: Heap::default(),
            ids,
            functions,
            operands: Vec::new(),
        })
    }

    /// The function that an outside call means, and the type of its result.
    pub fn entry_point(
        &self,
        name: &str,
        args: &[Scalar],
    ) -> Result<(FuncId, Option<Type>), RunError> {
        let id = self.ids.get(name).copied().filter(|&id| !self.is_host(id));
        let id = id.ok_or_else(|| RunError::NoSuchFunction(name.into()))?;
        let signature = &self.functions[id].signature;
        let fits = args
            .iter()
            .map(|arg| arg.ty())
            .eq(signature.params().iter().copied());
        if fits {
            Ok((id, signature.result()))
        } else {
            Err(RunError::Arguments(signature.clone()))
        }
    }

    /// The functions that `caller`'s callees stand for, in order.
    pub fn callees(&self, caller: FuncId) -> &[FuncId] {
        &self.functions[caller].callees
    }

    pub fn is_host(&self, id: FuncId) -> bool {
        self.functions[id].host.is_some()
    }

    pub fn call_host(&mut self, id: FuncId) -> Result<u64, Trap> {
        let Linked {
            signature, host, ..
        } = &mut self.functions[id];
        let result =
            host.as_mut().expect("it is a host function")(self.operands.drain(..).as_slice())?;
        if result.map(Scalar::ty) == signature.result() {
            Ok(result.map_or(0, Scalar::to_bits))
        } else {
            Err(Trap::Host)
        }
    }

    pub fn print(&mut self, out: &mut dyn fmt::Write) -> Result<(), Trap> {
        let mut operands = self.operands.drain(..).enumerate();
        let line = operands.try_for_each(|(index, operand)| {
            write!(out, "{}{operand}", if index == 0 { "" } else { " " })
        });
        line.and_then(|()| out.write_char('\n'))
            .map_err(|_| Trap::Output)
    }

    pub fn load(&mut self, ty: Type, address: u64) -> Result<u64, Trap> {
        Ok(Scalar::from_bits(ty, *self.heap.cell(address)?).to_bits())
    }
}
