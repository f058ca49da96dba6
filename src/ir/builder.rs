//! Writing a function from top to bottom.

use super::{
    Block, Callee, Edge, Function, Inst, Instruction, Op, Scalar, Signature, Type, Value, Variable,
};
use crate::FlowGraph;

/// What most functions stay within.
const USUAL_BLOCKS: usize = 16;
const USUAL_VARIABLES: usize = 16;
const USUAL_INSTS: usize = 64;

/// Appends instructions to one block at a time, starting in the entry.
///
/// ```
/// use lindom::ir::{Builder, Condition, Op, Scalar, Signature, Type};
///
/// let mut builder = Builder::new("abs", Signature::new([Type::I64], Some(Type::I64)));
/// let x = builder.params()[0];
/// let result = builder.variable("result", Type::I64);
/// let negate = builder.block("negate");
/// let done = builder.block("done");
///
/// builder.write(result, x);
/// let zero = builder.constant(Scalar::I64(0));
/// let is_negative = builder.value(Op::Icmp(Condition::Lt), &[x, zero]);
/// builder.brif(is_negative, negate, done);
///
/// builder.switch_to(negate);
/// let negated = builder.value(Op::Isub, &[zero, x]);
/// builder.write(result, negated);
/// builder.jump(done);
///
/// builder.switch_to(done);
/// let value = builder.read(result);
/// builder.effect(Op::Return, &[value]);
/// assert!(builder.finish().verify().is_ok());
/// ```
#[derive(Clone, Debug)]
pub struct Builder {
    func: Function,
    current: Block,
}

// Where the operation is a constant, inlining leaves little but the stores.
impl Builder {
    /// Starts a function, in an entry block that has its parameters.
    pub fn new(name: &str, signature: Signature) -> Self {
        let mut func = Function::new(name, signature);
        // Growing from nothing would cost a small function as much as all its instructions.
        func.blocks.reserve(USUAL_BLOCKS);
        func.insts.reserve(USUAL_INSTS);
        func.values.reserve(USUAL_INSTS);
        func.variables.reserve(USUAL_VARIABLES);
        func.layout.reserve(USUAL_BLOCKS, USUAL_INSTS);

        let current = func.append_block("entry");
        for position in 0..func.signature.params().len() {
            func.append_param(current, "", func.signature.params()[position]);
        }
        Self { func, current }
    }

    /// The function's parameters.
    pub fn params(&self) -> &[Value] {
        self.func
            .entry()
            .map_or(&[], |entry| self.func.params(entry))
    }

    /// The function so far, for all that the builder has no shorthand for.
    pub fn func(&mut self) -> &mut Function {
        &mut self.func
    }

    /// The function, not yet verified.
    pub fn finish(self) -> Function {
        self.func
    }

    /// Adds a block, without switching to it.
    #[inline]
    pub fn block(&mut self, name: &str) -> Block {
        self.func.append_block(name)
    }

    /// Continues at the end of `block`.
    #[inline]
    pub fn switch_to(&mut self, block: Block) {
        self.current = block;
    }

    /// Whether the current block has its terminator.
    pub fn is_terminated(&self) -> bool {
        self.func.terminator(self.current).is_some()
    }

    /// Adds a mutable variable.
    #[inline]
    pub fn variable(&mut self, name: &str, ty: Type) -> Variable {
        self.func.declare_variable(name, ty)
    }

    /// Makes a function of the module available to [`Op::Call`].
    pub fn callee(&mut self, name: &str, signature: Signature) -> Callee {
        self.func.declare_callee(name, signature)
    }

    /// Appends an instruction, for its effect.
    #[inline(always)]
    pub fn effect(&mut self, op: Op, args: &[Value]) -> Inst {
        self.func.append(self.current, Instruction::new(op, args))
    }

    /// Appends an instruction, for its result.
    ///
    /// # Panics
    /// If `op` has none.
    #[inline(always)]
    pub fn value(&mut self, op: Op, args: &[Value]) -> Value {
        let inst = self.effect(op, args);
        match self.func.result(inst) {
            Some(result) => result,
            None => panic!("{:?} has no result", self.func[inst].op()),
        }
    }

    /// Appends a constant.
    pub fn constant(&mut self, scalar: Scalar) -> Value {
        self.value(Op::Const(scalar), &[])
    }

    /// Appends a read of `variable`.
    #[inline]
    pub fn read(&mut self, variable: Variable) -> Value {
        self.value(Op::Read(variable), &[])
    }

    /// Appends a write to `variable`.
    #[inline]
    pub fn write(&mut self, variable: Variable, value: Value) -> Inst {
        self.effect(Op::Write(variable), &[value])
    }

    /// Ends the block with a jump.
    pub fn jump(&mut self, edge: impl Into<Edge>) -> Inst {
        self.func
            .append(self.current, Instruction::jump(edge.into()))
    }

    /// Ends the block with a two-way branch.
    pub fn brif(
        &mut self,
        condition: Value,
        then: impl Into<Edge>,
        otherwise: impl Into<Edge>,
    ) -> Inst {
        self.func.append(
            self.current,
            Instruction::branch(Op::Brif, &[condition], [then.into(), otherwise.into()]),
        )
    }

    /// Ends the block with a branch to the case that `index` counts to from 0, or else to `default`.
    pub fn switch<E: Into<Edge>>(
        &mut self,
        index: Value,
        default: E,
        cases: impl IntoIterator<Item = E>,
    ) -> Inst {
        let edges = [default].into_iter().chain(cases).map(Into::into);
        self.func.append(
            self.current,
            Instruction::branch(Op::Switch, &[index], edges),
        )
    }
}
