//! What a running program needs besides its code: linking, the heap, printing and the host.

use super::host::{HostFunction, OnWords};
use super::{Heap, Host, RunError, Trap};
use crate::FlowGraph;
use crate::ir::{Callee, Function, Module, Scalar, Signature, VerifyError, VerifyErrorKind};
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::{self, Write};
use cranelift_entity::{EntityRef, PrimaryMap};
use hashbrown::HashMap;

/// How many calls may be in progress at once.
pub(crate) const MAX_CALL_DEPTH: usize = 250_000;

/// A function of the program or of the host. They are numbered as they are first met.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FuncId(u32);
cranelift_entity::entity_impl!(FuncId);

/// What the names in one function of a module stand for.
pub(crate) struct Links {
    #[cfg_attr(
        not(feature = "jit"),
        expect(dead_code, reason = "only the JIT reads it")
    )]
    pub id: FuncId,
    pub callees: PrimaryMap<Callee, FuncId>,
}

struct Linked<'h> {
    signature: Signature,
    host: Option<OnWords<'h>>,
}

pub(crate) struct Runtime<'h> {
    pub heap: Heap,
    ids: HashMap<String, FuncId>,
    functions: PrimaryMap<FuncId, Linked<'h>>,
    /// The host's functions that no module has declared yet.
    undeclared: Host<'h>,
    line: String,
}

impl<'h> Runtime<'h> {
    pub fn new() -> Self {
        Self {
            heap: Heap::new(),
            ids: HashMap::new(),
            functions: PrimaryMap::new(),
            undeclared: Host::new(),
            line: String::new(),
        }
    }

    /// Verifies `module`, and finds the links of each of its functions. Nothing changes until
    /// [`commit`](Self::commit).
    pub fn resolve(&self, module: &Module, host: &Host<'h>) -> Result<Vec<Links>, RunError> {
        module.verify()?;
        let mut ids = HashMap::new();
        let mut next_id = self.functions.len();
        for func in module.functions() {
            let id = self.earlier_function(func, host)?.unwrap_or_else(|| {
                next_id += 1;
                FuncId::new(next_id - 1)
            });
            ids.insert(func.name(), id);
        }
        let links_of = |func: &Function| Links {
            id: ids[func.name()],
            callees: func
                .callees
                .values()
                .map(|callee| ids[&*callee.name])
                .collect(),
        };
        Ok(module.functions().iter().map(links_of).collect())
    }

    /// Adds the functions of a module that has been resolved with this `host`.
    pub fn commit(&mut self, module: &Module, host: Host<'h>) {
        let undeclared = &mut self.undeclared.functions;
        undeclared.extend(host.functions);
        for func in module.functions() {
            if self.ids.contains_key(func.name()) {
                continue;
            }
            let signature = func.signature().clone();
            let host = undeclared
                .remove(func.name())
                .filter(|_| func.entry().is_none());
            let host = host.map(|function| function.declared_as(signature.clone()));
            let id = self.functions.push(Linked { signature, host });
            self.ids.insert(func.name().into(), id);
        }
    }

    /// The function of an earlier module that `func` declares, or `None` if `func` is new.
    fn earlier_function(
        &self,
        func: &Function,
        host: &Host<'h>,
    ) -> Result<Option<FuncId>, RunError> {
        let name = func.name();
        let earlier = self.ids.get(name).copied();
        let own_signature = match (func.entry(), earlier) {
            (Some(_), None) => None,
            (Some(_), Some(_)) => {
                return Err(
                    VerifyError::new(func, None, VerifyErrorKind::DuplicateFunction).into(),
                );
            }
            (None, Some(id)) => Some(&self.functions[id].signature),
            (None, None) => {
                let function = host
                    .functions
                    .get(name)
                    .or(self.undeclared.functions.get(name));
                HostFunction::signature(function.ok_or_else(|| RunError::Unresolved(name.into()))?)
            }
        };
        if let Some(own) = own_signature {
            check_signature(name, own, func.signature())?;
        }
        Ok(earlier)
    }

    /// The function that the host means by `name`, and its signature.
    pub fn entry_point(&self, name: &str) -> Result<(FuncId, &Signature), RunError> {
        match self.ids.get(name) {
            Some(&id) if !self.is_host(id) => Ok((id, &self.functions[id].signature)),
            _ => Err(RunError::NoSuchFunction(name.into())),
        }
    }

    pub fn is_host(&self, id: FuncId) -> bool {
        self.functions[id].host.is_some()
    }

    #[inline]
    pub fn call_host(&mut self, id: FuncId, args: &[u64]) -> Result<u64, Trap> {
        let function = self.functions[id].host.as_mut();
        let reply = function.expect("it is a host function")(&mut self.heap, args);
        reply.trap.map_or(Ok(reply.bits), Err)
    }

    /// Writes one line, all at once.
    pub fn print(
        &mut self,
        operands: impl Iterator<Item = Scalar>,
        out: &mut dyn Write,
    ) -> Result<(), Trap> {
        let print_line = || -> fmt::Result {
            self.line.clear();
            for (position, operand) in operands.enumerate() {
                if position > 0 {
                    self.line.push(' ');
                }
                match operand {
                    // This spares the commonest case a second round through the formatter.
                    Scalar::I64(number) => write!(self.line, "{number}")?,
                    other => write!(self.line, "{other}")?,
                }
            }
            self.line.push('\n');
            out.write_str(&self.line)
        };
        print_line().map_err(|_| Trap::Output)
    }
}

pub(crate) fn check_signature(
    name: &str,
    own: &Signature,
    expected: &Signature,
) -> Result<(), RunError> {
    if own == expected {
        return Ok(());
    }
    Err(RunError::Mismatch {
        function: name.into(),
        expected: expected.clone(),
        found: own.clone(),
    })
}

pub(crate) fn check_arguments(signature: &Signature, args: &[Scalar]) -> Result<(), RunError> {
    let types = args.iter().map(|arg| arg.ty());
    if types.eq(signature.params().iter().copied()) {
        Ok(())
    } else {
        Err(RunError::Arguments(signature.clone()))
    }
}
