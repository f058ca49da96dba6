//! Saying which function ran off its end.
//!
//! That is the only `trap` in a program from Bril, but a trap does not tell where it happened. So
//! each gets a call before it, which hands its function's index to the host.

use crate::formats::Problem;
use crate::ir::{Function, Host, Instruction, Module, Op, Scalar, Signature, Type};
use std::cell::Cell;

/// The text form of Bril cannot spell this name.
const HOST_FUNCTION: &str = "missing return";

#[derive(Default)]
pub struct MissingReturns {
    culprit: Cell<Option<usize>>,
}

impl MissingReturns {
    pub fn instrument(module: &mut Module) {
        if module.function(HOST_FUNCTION).is_some() {
            return;
        }
        let signature = Signature::new([Type::I64], None);
        for (index, func) in (0..).zip(module.functions_mut()) {
            let last = func
                .blocks()
                .last()
                .and_then(|block| func.terminator(block));
            let Some(trap) = last.filter(|&inst| func[inst].op() == Op::Trap) else {
                continue;
            };
            let callee = func.declare_callee(HOST_FUNCTION, signature.clone());
            let index =
                func.insert_before(trap, Instruction::new(Op::Const(Scalar::I64(index)), &[]));
            let index = func.result(index);
            func.insert_before(trap, Instruction::new(Op::Call(callee), index.as_slice()));
        }
        module.push(Function::new(HOST_FUNCTION, signature));
    }

    pub fn host(&self) -> Host<'_> {
        Host::new().with_typed(HOST_FUNCTION, |_, (index,): (i64,)| {
            self.culprit.set(usize::try_from(index).ok());
            Ok(())
        })
    }

    /// The reason for a trap, if this is it.
    pub fn explain(&self, module: &Module) -> Option<Problem> {
        let name = module.functions().get(self.culprit.get()?)?.name();
        Some(Problem::rule(format!(
            "`@{name}` ends without returning its value"
        )))
    }
}
